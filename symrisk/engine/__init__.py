"""Deriving and verifying, from objects or text."""

__all__: list[str] = []
