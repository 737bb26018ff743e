"""The continuous families, grouped by kind. Each declares one function and nothing that follows from it."""
