"""Reading and running files of claims."""

__all__: list[str] = []
