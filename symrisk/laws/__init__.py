"""Loss laws: catalogued, typed and composed."""

__all__: list[str] = []
