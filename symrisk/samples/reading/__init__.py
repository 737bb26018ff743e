"""Losses from files as people save them."""

from symrisk.samples.reading.losses import read_losses

__all__ = ["read_losses"]
