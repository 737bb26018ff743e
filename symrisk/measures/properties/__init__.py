"""What can be proved of a measure itself, whatever the law."""
