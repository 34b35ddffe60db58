"""Whether a claim is allowed, what it breaks, and what it leaves out."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from symtensor.checking.judging.entries import ClaimVectors
from symtensor.checking.judging.fitting import FloatFit, exact_nearest, squared_norm
from symtensor.checking.judging.sheets import ComponentLayout
from symtensor.checking.judging.spaces import Space, dense, inexact
from symtensor.exact import sparse
from symtensor.exact.floats import Floats
from symtensor.exact.numbers import reciprocal
from symtensor.exact.sparse import Row
from symtensor.questions.symmetry import Symmetry

DEFAULT_RTOL = 1e-3
ROUNDING = 1e-12  # what float arithmetic leaves of a zero, relative to the largest entry
_TILT = 1e-8  # what axes from the digits of a file leave of a zero
_STEADY_PIVOT = 0.3


class Breach(NamedTuple):
    """A cell that differs from what its `relation`, a row over the free cells, makes of their values.

    `given` and `required` are rows over the terms, and `size` is their distance as Cartesian components.
    """

    cell: int
    relation: Row
    given: Row
    required: Row
    size: float

    @property
    def gap(self) -> Row:
        return _difference(self.given, self.required)


def _difference(one: Row, other: Row) -> Row:
    return sparse.combine({0: 1, 1: -1}, [one, other])


def _without_rounding(values: Floats, least: float) -> Row:
    kept = np.where(abs(values.real) > least, values.real, 0)
    if np.iscomplexobj(values):
        kept = kept + 1j * np.where(abs(values.imag) > least, values.imag, 0)
    return {n: x for n, x in enumerate(kept.tolist()) if x}


@dataclass(frozen=True, eq=False)
class Verdict:
    """Entries against a space, in the frame of `shown`. Numbers pass if |forbidden| <= atol + rtol |T|."""

    entries: ClaimVectors
    space: Space
    shown: Symmetry
    rtol: float
    atol: float
    noise: float = 0.0  # added to atol, for one tensor of many

    @property
    def sheet(self) -> ComponentLayout:
        return self.entries.sheet

    @cached_property
    def basis(self) -> Floats:
        return self.space.seen_from(self.shown.frame.axes, self.shown.spin_axes)

    @cached_property
    def fit(self) -> FloatFit:
        return FloatFit(self.sheet, self.entries.vectors)

    @cached_property
    def rounding(self) -> float:
        """What is shown as zero, relative to the largest entry."""
        is_exact = self.space.is_in(self.shown.frame.axes, self.shown.spin_axes)
        return ROUNDING if is_exact or self.rtol < DEFAULT_RTOL else _TILT

    @cached_property
    def tolerance(self) -> float:
        """The largest residual of `fit` that passes."""
        if not self.entries.numeric or not self.fit.norm:
            return ROUNDING
        return max(self.rtol + (self.atol + self.noise) / self.fit.norm / self.fit.scales.item(), ROUNDING)

    @cached_property
    def ok(self) -> bool:
        return self.residual <= self.tolerance if self.entries.numeric else not self.breaches

    @cached_property
    def residual(self) -> float:
        """For symbols, the squared norms are summed over the terms."""
        if self.entries.numeric:
            return self.fit.residual(self.basis)
        if not self.breaches:
            return 0.0
        vectors = self.entries.vectors
        forbidden = list(map(_difference, vectors, map(self.sheet.written, self.nearest)))
        ratio = squared_norm(self.sheet, forbidden) * reciprocal(squared_norm(self.sheet, vectors))
        return math.sqrt(abs(float(ratio)))

    @cached_property
    def breaks_own_symmetry(self) -> bool:
        """Whether it fails in every crystal, by its index symmetry or a trace that must vanish."""
        return not self.ok and self.fit.own_residual() > self.tolerance

    @cached_property
    def nearest(self) -> list[Row]:
        """The nearest allowed tensor: for each term, a row over the columns."""
        if not self.entries.numeric:
            return exact_nearest(self.sheet, self.space.rows, self.entries.vectors)
        nearest = _without_rounding(self.fit.nearest(self.basis)[0], self.rounding)
        return [sparse.times(nearest, self.fit.scales.item())]

    @cached_property
    def breaches(self) -> list[Breach]:
        """The largest first. Numbers that pass have some too, unless they are exact to rounding."""
        numeric, forms = self.entries.numeric, self.entries.forms
        noise = self.rounding * self.fit.scales.item() if numeric else -1
        found = []
        for cell, relation in enumerate(self._relations()):
            weights = {n: float(x) for n, x in relation.items()} if numeric else relation
            required = sparse.combine(weights, forms)
            if gap := _difference(forms[cell], required):
                size = math.hypot(*(abs(inexact(x)) for x in gap.values()))
                size /= abs(self.sheet.cells[cell].factor)
                found += [Breach(cell, relation, forms[cell], required, size)] * (size > noise)
        return sorted(found, key=lambda breach: -breach.size)

    def _relations(self) -> list[Row]:
        """Each cell as a row over the free cells."""
        sheet = self.sheet
        if self.space.is_in(self.shown.frame.axes, self.shown.spin_axes):
            free = [sheet.first_cells[column] for column in self.space.free]
            written = map(sheet.written, self.space.rows)
            rows = [sparse.times(row, reciprocal(row[cell])) for cell, row in zip(free, written)]
        else:
            matrix = dense([sheet.written(dict(enumerate(row))) for row in self.basis], len(sheet.cells))
            free = _steady_pivots(matrix)
            rows = [_without_rounding(row, self.rounding) for row in np.linalg.solve(matrix[:, free], matrix)]
        return [{free[n]: x for n, x in form.items()} for form in sparse.transposed(rows, len(sheet.cells))]

    def missing(self, columns: int) -> list[Row]:
        """Allowed tensors that no values of the symbols give, of those in the first so many columns."""
        given, wanted = self.entries.vectors, [row for row in self.space.rows if min(row) < columns]
        # With the tensors as columns, each pivot is one that those before it do not span.
        matrix = sparse.transposed([*given, *map(self.sheet.written, wanted)], len(self.sheet.cells))
        return [wanted[n - len(given)] for n in map(min, sparse.echelon(matrix)) if n >= len(given)]


def _steady_pivots(matrix: Floats) -> list[int]:
    """Early columns that fix all rows, without those that do so only through a slight tilt."""
    rest, pivots = np.linalg.qr(matrix.T)[0].T, []
    for _ in range(len(matrix)):
        norms = np.linalg.norm(rest, axis=0)
        pivots.append(int(np.argmax(norms > _STEADY_PIVOT * norms.max())))
        direction = rest[:, pivots[-1]] / norms[pivots[-1]]
        rest = rest - np.outer(direction, direction @ rest)
    return pivots
