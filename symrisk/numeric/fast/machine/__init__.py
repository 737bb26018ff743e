"""Evaluates an expression on arrays, with a running bound on the error and no limit on the range."""
