"""A document's figures as files."""

from symrisk.reports.blocks import Picture


def picture_bytes(picture: Picture, kind: str) -> bytes:
    from symrisk.reports.figures.files import figure_bytes

    return figure_bytes(picture.figure, kind)
