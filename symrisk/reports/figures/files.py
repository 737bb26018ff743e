"""Figures as PNG, SVG or PDF. The same figure always gives the same bytes."""

from __future__ import annotations

import io
import os
import threading
from pathlib import Path
from typing import TYPE_CHECKING

from symrisk.errors import SymriskError
from symrisk.printing.files import replacing

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_WITHOUT_DATES: dict[str, dict[str, None]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
# Matplotlib's settings are global.
_SETTINGS = threading.Lock()


def format_of(path: str | os.PathLike[str]) -> str:
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in _WITHOUT_DATES:
        raise SymriskError(f"cannot tell the format of {os.fspath(path)}; end its name in .png, .svg or .pdf")
    return suffix


def figure_bytes(figure: Figure, kind: str) -> bytes:
    import matplotlib

    stream = io.BytesIO()
    with _SETTINGS, matplotlib.rc_context({"svg.hashsalt": "symrisk", "pdf.fonttype": 42}):
        figure.savefig(stream, format=kind, dpi=150, metadata=_WITHOUT_DATES[kind])
    return stream.getvalue()


def save_figure(figure: Figure | Axes, path: str | os.PathLike[str]) -> None:
    """Write a figure, or the one that holds these axes, in the format that the name ends in.

    A file that is already there is replaced only once the new one is complete.
    """
    whole = figure.get_figure(root=True) if hasattr(figure, "get_figure") else None
    if whole is None:
        raise SymriskError(f"cannot save a {type(figure).__name__}; give a Matplotlib Figure or Axes first")
    content = figure_bytes(whole, format_of(path))
    with replacing(path) as temporary:
        temporary.write_bytes(content)
