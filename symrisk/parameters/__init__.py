"""Declared parameters and their domains, shared by laws and measures."""
