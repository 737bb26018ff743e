"""Reading, estimating, fitting and calibrating."""

__all__: list[str] = []
