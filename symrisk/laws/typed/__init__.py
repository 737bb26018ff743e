"""Laws that a user types: reading them, and checking that they are laws."""
