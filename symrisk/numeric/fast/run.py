"""Runs one call of an evaluator: checks the guards, fills the result block by block, and repairs it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from sympy import Symbol

from symrisk.errors import SymriskError
from symrisk.numeric.fast.blocks import BLOCK, SLOW_BLOCK, Block, blocks, in_threads
from symrisk.numeric.fast.guards import Guard
from symrisk.numeric.fast.machine.numbers import Number, add, unshifted
from symrisk.numeric.fast.machine.operations import Frame, Operation
from symrisk.numeric.fast.repair import BESIDE_LOCATION, STRICT, TOLERANCE, Repair
from symrisk.special.float64 import Floats, least

_REPAIRED_AT_ONCE = 1 << 14
_FEW = 1 << 12
_NAMED = 5


@dataclass(frozen=True)
class Program:
    """A formula and its guards, ready to run."""

    value: Repair
    domain: Guard
    finite_if: Guard
    otherwise: Operation


class _Lost(NamedTuple):
    """Elements whose first value lacks digits."""

    positions: Floats
    parts: Floats
    """Their values, errors and shifts."""


class Run:
    def __init__(
        self, program: Program, values: Mapping[Symbol, Floats], raises: bool, origin: Sequence[int] = ()
    ) -> None:
        """`origin` is the index of the first element in a larger array, for the messages."""
        self.program = program
        self.raises = raises
        self.origin = origin
        self.shape = _broadcast_shape(values)
        self.values = {
            symbol: np.float64(x.reshape(()))
            if x.size == 1
            else x.reshape((1,) * (len(self.shape) - x.ndim) + x.shape)
            for symbol, x in values.items()
        }
        self.out = np.empty(self.shape)
        self.aim = STRICT if self.out.size < 100 else TOLERANCE
        self.constants: dict[Operation, Any] = {}
        self.overflowed: list[Floats] = []
        self.doubtful: list[Floats] = []

    def result(self, threads: int) -> Floats:
        if self.out.size:
            arrays = {symbol for symbol, x in self.values.items() if not isinstance(x, float)}
            size = BLOCK if arrays.isdisjoint(self.program.value.slow_symbols) else SLOW_BLOCK
            # A few lost elements cost little but Python's own time, so one repair serves all the threads.
            left = in_threads(self._work, list(blocks(self.shape, size)), threads)
            with np.errstate(all="ignore"):
                self._repair_all([entry for lost in left for entry in lost])
        return self.out

    def caveats(self) -> list[str]:
        messages = []
        if self.overflowed:
            messages.append(
                f"the value{self._places(self.overflowed)} is finite but too large for float64, "
                "so it is given as infinite; use evalf"
            )
        if self.doubtful:
            messages.append(
                f"the value{self._places(self.doubtful)} could not be computed to {TOLERANCE:g}, "
                "and may be wrong or NaN; check it with evalf"
            )
        return messages

    def _work(self, run: Sequence[Block]) -> list[_Lost]:
        """Fill these blocks, and return the few elements that still need repair."""
        lost: list[_Lost] = []
        with np.errstate(all="ignore"):
            for block in run:
                self._block(block, lost)
                if sum(len(entry.positions) for entry in lost) > (
                    _FEW if block is run[-1] else _REPAIRED_AT_ONCE
                ):
                    self._repair_all(lost)
                    lost = []
        return lost

    def _repair_all(self, lost: Sequence[_Lost]) -> None:
        if not lost:
            return
        positions, parts = (np.hstack(column) for column in zip(*lost, strict=True))
        for first in range(0, len(positions), _REPAIRED_AT_ONCE):
            some = slice(first, first + _REPAIRED_AT_ONCE)
            self._repair(positions[some], parts[:, some])

    def _block(self, block: Block, lost: list[_Lost]) -> None:
        program = self.program
        values = {symbol: block.of(x) for symbol, x in self.values.items()}
        out = block.view(self.out)
        frame = Frame.of(values, self.constants)
        lowest = {symbol: least(x) for symbol, x in values.items()}
        complete = not any(map(math.isnan, lowest.values()))
        if (
            complete
            and program.domain.holds_throughout(frame, lowest)
            and program.finite_if.holds_throughout(frame, lowest)
        ):
            self._store(frame[program.value.quick], values, out, block.start, None, lost)
            return
        present = np.ones(out.shape, dtype=bool)
        for x in () if complete else values.values():
            present &= ~np.isnan(x)
        valid = present & program.domain.mask(frame)
        if self.raises and (valid != present).any():
            offset = int(np.argmax(valid != present))
            point = {
                symbol: float(np.broadcast_to(x, out.shape).flat[offset]) for symbol, x in values.items()
            }
            raise SymriskError(program.domain.complaint(point, self._places([[block.start + offset]])))
        finite = np.asarray(valid & program.finite_if.mask(frame))
        infinite = np.asarray(valid & ~finite)
        out[...] = np.nan
        if infinite.any():
            out[infinite] = frame.where(infinite, program.otherwise).floats()
        if finite.any():
            part = np.empty(np.count_nonzero(finite))
            rows = {
                s: x if isinstance(x, float) else np.broadcast_to(x, out.shape)[finite]
                for s, x in values.items()
            }
            first = frame.where(finite, program.value.quick)
            self._store(first, rows, part, block.start, np.flatnonzero(finite), lost)
            out[finite] = part

    def _store(
        self,
        number: Number,
        values: Mapping[Symbol, Floats],
        out: Floats,
        start: int,
        offsets: Floats | None,
        lost: list[_Lost],
    ) -> None:
        """Write a first attempt, and note the elements that need more."""
        location = self.program.value.location
        plain = unshifted(number)
        floats = (plain or number).floats()
        if location is None:
            out[...] = floats
        else:
            np.add(floats, values[location], out=out)
        mask = np.logical_not(number.error < (self.aim if location is None else BESIDE_LOCATION))
        if plain is None or not math.isfinite(out.sum()):
            mask = mask | ~np.isfinite(out)
        for near in self.program.value.near_one(values).values():
            mask = mask | near
        if not mask.any():
            return
        found = np.flatnonzero(_spread(mask, out.shape))
        parts = np.zeros((3, len(found)))
        for row, part in zip(parts, (number.value, number.error, number.shift), strict=True):
            if part is not None:
                row[...] = part if isinstance(part, float) else _spread(part, out.shape).flat[found]
        lost.append(_Lost(start + (found if offsets is None else offsets[found]), parts))

    def _repair(self, positions: Floats, parts: Floats) -> None:
        repair = self.program.value
        index = np.unravel_index(positions, self.shape) if self.shape else ()
        values = {
            symbol: x if isinstance(x, float) else np.broadcast_to(x, self.shape)[index].astype(np.float64)
            for symbol, x in self.values.items()
        }
        first = Number(parts[0], parts[1], parts[2] if parts[2].any() else None)
        if repair.location is not None:
            first = add(first, Number(values[repair.location]))
        number = repair(first, values, len(positions), self.aim)
        floats = number.floats()
        doubtful = repair.lacking(number, values, TOLERANCE)
        # Where not even the sign is known, as at a pole, the number is only an artefact of rounding.
        self.out.reshape(-1)[positions] = np.where(doubtful & ~(number.error < 1), np.nan, floats)
        overflowed = np.isinf(floats) & np.isfinite(number.value) & ~doubtful
        for found, mask in ((self.doubtful, doubtful), (self.overflowed, overflowed)):
            if mask.any():
                found.append(positions[mask])

    def _places(self, found: Sequence[Floats]) -> str:
        if not self.shape:
            return ""
        positions = np.sort(np.concatenate(found))
        origin = self.origin or (0,) * len(self.shape)
        indices = [
            tuple(
                int(i + first)
                for i, first in zip(np.unravel_index(position, self.shape), origin, strict=True)
            )
            for position in positions[:_NAMED]
        ]
        named = ", ".join(str(index[0] if len(index) == 1 else index) for index in indices)
        more = f" and {len(positions) - _NAMED} more" if len(positions) > _NAMED else ""
        return f" at {'index' if len(positions) == 1 else 'indices'} {named}{more}"


def _spread(array: Floats, shape: tuple[int, ...]) -> Floats:
    return array if array.shape == shape else np.broadcast_to(array, shape)


def _broadcast_shape(values: Mapping[Symbol, Floats]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*(x.shape for x in values.values()))
    except ValueError:
        shapes = ", ".join(f"{symbol.name} {x.shape}" for symbol, x in values.items() if x.ndim)
        raise SymriskError(
            f"the shapes do not broadcast together: {shapes}; "
            "give equal lengths, or add an axis with [:, None] for a grid"
        ) from None
