"""The engine's own variables, which never collide with a user's symbols."""

from sympy import Dummy

# Fixed indices keep these equal to themselves after pickling into another process.
X = Dummy("x", dummy_index=1, real=True)
"""An amount of loss."""

U = Dummy("u", dummy_index=2, real=True)
"""A probability of exceedance: the argument of a distortion, and 1 − level."""
