"""Risk measures, premium principles and their properties."""

__all__: list[str] = []
