"""The derivation, on plain expressions: split, tails, integrate, tidy, check."""
