"""A sweep over the catalogue's cells, drawn toward the edges of their domains."""
