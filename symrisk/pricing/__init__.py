"""Densities, towers, tranches, capital and reinsurance."""

__all__: list[str] = []
