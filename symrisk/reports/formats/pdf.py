"""A document as PDF, by pdflatex."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from symrisk.errors import SymriskError
from symrisk.reports.blocks import Document
from symrisk.reports.figures.files import figure_bytes
from symrisk.reports.formats.latex import latex_file

INSTALL = "install TeX Live (on Debian, texlive-latex-recommended), MacTeX or MiKTeX"

_PATIENCE_IN_SECONDS = 120
# TeX may read and write only below its own folder, and stamps no date into the file.
_SETTINGS = {"openin_any": "p", "openout_any": "p", "shell_escape": "f", "SOURCE_DATE_EPOCH": "0"}


def has_tex() -> bool:
    return shutil.which("pdflatex") is not None


def pdf_bytes(document: Document) -> bytes:
    with tempfile.TemporaryDirectory(prefix="symrisk-") as name:
        folder = Path(name)
        pictures = [f"figure-{number}.pdf" for number in range(1, len(document.pictures) + 1)]
        for picture, path in zip(document.pictures, pictures, strict=True):
            (folder / path).write_bytes(figure_bytes(picture.figure, "pdf"))
        run_pdflatex(latex_file(document, pictures), folder)
        return (folder / "report.pdf").read_bytes()


def run_pdflatex(source: str, folder: Path) -> str:
    """Compile the source to report.pdf in a folder, with shell escape off, and return TeX's log."""
    (folder / "report.tex").write_text(source, encoding="utf-8")
    try:
        run = subprocess.run(
            ["pdflatex", "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", "report.tex"],
            cwd=folder,
            env=os.environ | _SETTINGS,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_PATIENCE_IN_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise SymriskError("pdflatex did not finish; check your own notation, or write a .tex file") from None
    log = run.stdout.decode(errors="replace")
    if run.returncode:
        complaint = re.search(r"^! (.*?)\.?$", log, re.MULTILINE)
        cause = complaint[1] if complaint else "no message"
        way_out = INSTALL if "not found" in cause else "check your own notation, or write a .tex file"
        raise SymriskError(f"pdflatex stopped ({cause}); {way_out}")
    return log
