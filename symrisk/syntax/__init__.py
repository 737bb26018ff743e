"""Text to expressions. The caller supplies the table of names."""
