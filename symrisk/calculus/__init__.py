"""Signs under assumptions, inverses, tails, integration and tidying. It knows nothing of risk."""
