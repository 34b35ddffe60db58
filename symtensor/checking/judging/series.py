"""Many numeric tensors in one layout, such as one at each frequency. Each is judged against its own norm."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from symtensor.checking.cells import fits
from symtensor.checking.claims import Claim, TensorSeries
from symtensor.checking.judging.entries import ClaimVectors, tensor_entries
from symtensor.checking.judging.spaces import dense
from symtensor.checking.judging.verdict import ROUNDING
from symtensor.exact.floats import Floats
from symtensor.tensors.kinds import TensorKind
from symtensor.tensors.voigt import VOIGT_PAIRS

# A spectrum is noise where it vanishes, as below a gap. Every tensor gets the tolerance of one that is this
# much smaller than the largest.
NOISE_FLOOR = 1e-3
_RANK_TOLERANCE = 1e-6


class Partner(NamedTuple):
    """An equivalent ion, how far a tensor is from the image of that ion's, and that image over the cells."""

    label: str
    residual: float
    excess: float
    required: Floats


class JudgedMember(NamedTuple):
    """`excess` is the forbidden norm over the largest that passes. An ion has a `site`."""

    label: str
    residual: float
    excess: float
    site: str = ""
    partner: Partner | None = None

    @property
    def worst_excess(self) -> float:
        return max(self.excess, self.partner.excess if self.partner else 0)

    @property
    def worst_residual(self) -> float:
        return max(self.residual, self.partner.residual if self.partner else 0)

    @property
    def ok(self) -> bool:
        return self.worst_excess <= 1


def parts_of(
    labels: Sequence[str], forbidden: Floats, sizes: Floats, rtol: float, atol: float
) -> tuple[JudgedMember, ...]:
    tiny = np.finfo(float).tiny
    residuals = np.minimum(forbidden / np.maximum(sizes, tiny), 1)
    excesses = forbidden / np.maximum(np.maximum(atol + rtol * sizes, ROUNDING * sizes), tiny)
    return tuple(map(JudgedMember, labels, residuals.tolist(), excesses.tolist()))


def worst_of(parts: Sequence[JudgedMember]) -> int:
    return max(range(len(parts)), key=lambda n: parts[n].worst_excess)


class Stack:
    """The tensors of a series as rows over the cells of one sheet."""

    def __init__(self, series: TensorSeries, kind: TensorKind) -> None:
        if not series.indices and series.values.shape[1:] == (6,) and not fits(kind, (6,)):
            series = replace(series, indices=VOIGT_PAIRS)
        self.series = series
        self._first = tensor_entries(Claim(series.member(0), True), kind)
        self.sheet = self._first.sheet
        self.labels = [f"{series.variable} {label}" for label in series.labels]
        self.values = series.values.reshape(len(series.values), -1)

    def written(self, basis: Floats) -> Floats:
        return dense([self.sheet.written(dict(enumerate(row))) for row in basis], len(self.sheet.cells))

    def completed(self, basis: Floats) -> NDArray[Any]:
        """A spectrum seldom lists every component. The others get the values that suit those listed."""
        listed = self._first.listed
        if listed == len(self.sheet.cells):
            return self.values
        allowed = self.written(basis)
        rest = np.linalg.pinv(allowed[:, :listed], _RANK_TOLERANCE) @ allowed[:, listed:]
        return np.hstack([self.values, self.values @ rest])

    def noise(self, sizes: Floats, rtol: float) -> float:
        """The forbidden norm that passes in every tensor: the floor, or what printing may have caused."""
        printed = self.series.step / 2 * np.sqrt(sum(self.sheet.counts))
        return float(max(rtol * NOISE_FLOOR * sizes.max(), printed))

    def entries(self, values: NDArray[Any]) -> ClaimVectors:
        return replace(self._first, vectors=[{n: x for n, x in enumerate(values.tolist()) if x}])

    def notes(self, basis: Floats) -> list[str]:
        listed = self._first.listed
        if listed == len(self.sheet.cells):
            return []
        notes = ["Components without a column are not judged. They get the values that suit the others."]
        if len(basis) and np.linalg.matrix_rank(self.written(basis)[:, :listed], _RANK_TOLERANCE) == listed:
            notes.append("Symmetry puts no condition on these columns, so any values pass.")
        return notes
