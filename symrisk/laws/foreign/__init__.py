"""Laws taken from other libraries."""
