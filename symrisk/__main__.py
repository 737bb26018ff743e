"""`python -m symrisk` runs the command line."""

from symrisk.cli.app import main

if __name__ == "__main__":
    main()
