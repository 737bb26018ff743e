"""Every cell of the catalogue, at points drawn toward the edges of its domain."""

import pytest

from symrisk.engine.entries import entries
from tests.numeric.fast.edges.comparing import cells, error_at
from tests.reference import load

LAWS = sorted({law for _, law in cells()})
MOST_WARNINGS_A_LAW = 1


def test_the_sweep_has_every_law_and_measure_of_the_catalogue():
    assert {entry.name for entry in entries() if entry.generic is not None} == set().union(*cells())
    core = load("catalogue")
    assert {(measure, law) for measure in core["measures"] for law in core["laws"]} <= set(cells())


@pytest.mark.slow
@pytest.mark.parametrize("law", LAWS)
def test_a_value_is_right_to_1e_11_or_comes_with_a_warning(law):
    errors = [
        (error_at(*cell, point), cell, point)
        for cell, points in cells().items()
        if cell[1] == law
        for point in points
    ]
    assert not [entry for entry in errors if entry[0] is not None and not entry[0] < 1e-11]
    assert len([entry for entry in errors if entry[0] is None]) <= MOST_WARNINGS_A_LAW
