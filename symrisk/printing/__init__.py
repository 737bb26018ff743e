"""Expression to LaTeX, text, Python, R and Excel."""
