"""Rewrites a result toward what a textbook prints. Every rewrite keeps the value under the given facts."""

from symrisk.calculus.tidy.rewriting import tidy, tidy_product

__all__ = ["tidy", "tidy_product"]
