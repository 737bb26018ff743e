"""Kernels at any precision. Each takes an mpmath context, and treats its arguments as exact.

mpmath's own incomplete gamma and beta functions stall at large parameters, and it has no quantiles.
"""
