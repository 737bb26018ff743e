"""Arguments and options that several commands take."""

from typing import Annotated

import typer

MeasureText = Annotated[
    str,
    typer.Argument(
        metavar="MEASURE", help='Such as TVaR, "VaR(99.5%)" or "g(u) = sqrt(u)".', show_default=False
    ),
]
LawText = Annotated[
    str,
    typer.Argument(
        metavar="LAW", help='Such as GPD, "Lomax(3, s)" or "S(x) = exp(-x/s)".', show_default=False
    ),
]
At = Annotated[list[str] | None, typer.Option("--at", metavar="NAME=VALUE", help="Give a symbol a value.")]
Digits = Annotated[
    int, typer.Option("--digits", min=1, max=1000, metavar="N", help="Significant digits of a value.")
]
OwnNotation = Annotated[
    list[str] | None, typer.Option("--notation", metavar="NAME=LATEX", help="Your own LaTeX for a symbol.")
]
Title = Annotated[str | None, typer.Option("--title", metavar="TEXT", help="The heading.")]
Fragment = Annotated[
    bool, typer.Option("--fragment", help="Write a .tex file with no preamble, for \\input.")
]
