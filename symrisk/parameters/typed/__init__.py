"""Functions that a user types: reading their parameters, and checking their shape."""
