"""Expression to float64 or to many digits. It knows nothing of risk."""
