"""Expression to float64.

The names load on first use, so that the exports can share `stable` without importing NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from symrisk.numeric.fast.evaluator import Evaluator
    from symrisk.numeric.fast.unguarded import vectorise

__all__ = ["Evaluator", "vectorise"]

_MODULES = {"Evaluator": "evaluator", "vectorise": "unguarded"}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
