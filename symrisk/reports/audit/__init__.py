"""Audit sheets: what a reviewer needs in order to check a formula."""
