"""What symrisk returns: formulas and verdicts."""

__all__: list[str] = []
