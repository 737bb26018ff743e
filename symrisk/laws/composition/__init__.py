"""Laws built from other laws. Each is an operation on pieces, so they compose freely."""
