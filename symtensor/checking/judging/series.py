"""Many numeric tensors in one layout, each judged against its own norm: a spectrum, or one on each ion."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symtensor.checking.cells import fits
from symtensor.checking.claims import Claim
from symtensor.checking.judging.causes import find_causes
from symtensor.checking.judging.judgement import JudgedPart, Judgement, judged_parts
from symtensor.checking.judging.placing import ClaimFrame
from symtensor.checking.judging.spaces import TensorSpace, tensor_space
from symtensor.checking.judging.vectors import FloatFit, tensor_vectors
from symtensor.checking.judging.verdict import ROUNDING, CheckTolerance
from symtensor.exact.floats import Floats
from symtensor.tensors.kinds import TensorKind
from symtensor.tensors.voigt import VOIGT_PAIRS

# A spectrum is noise where it vanishes, as below a gap. Every tensor gets the tolerance of one that is this
# much smaller than the largest.
NOISE_FLOOR = 1e-3
_RANK_TOLERANCE = 1e-6


class Stack:
    """It holds the tensors of a series as rows over the same cells."""

    def __init__(self, claim: Claim, kind: TensorKind, tolerance: CheckTolerance, scale: float = 0.0) -> None:
        series = claim.series
        assert series is not None
        if not series.indices and series.values.shape[1:] == (6,) and not fits(kind, (6,)):
            series = replace(series, indices=VOIGT_PAIRS)
        self.claim, self.kind, self.series, self._tolerance = claim, kind, series, tolerance
        self._scale = scale
        self._first = tensor_vectors(Claim(series.member(0), True), kind)
        self.components = self._first.components
        self.labels = [f"{series.variable} {label}".strip() for label in series.labels]
        self.values = series.values.reshape(len(series.values), -1)

    @property
    def padded(self) -> NDArray[Any]:
        """Give the values over all cells, with zero in those that are not listed."""
        return np.pad(self.values, ((0, 0), (0, len(self.components.cells) - self.values.shape[1])))

    def norms(self, values: NDArray[Any]) -> Floats:
        """Give the norm of the full tensor for rows over the cells."""
        return np.sqrt(np.abs(values) ** 2 @ np.array(self.components.cell_weights, dtype=float))

    def laid_out(self, rows: NDArray[Any]) -> NDArray[Any]:
        """Take rows over the cells to the layout of the series. A lone tensor has no leading axis."""
        tensors = rows[:, : self.values.shape[1]].reshape(-1, *self.series.values.shape[1:])
        largest = np.abs(rows).max(axis=1).reshape(-1, *[1] * (tensors.ndim - 1))
        tensors = np.where(np.abs(tensors) > ROUNDING * largest, tensors, 0)
        return tensors if self.series.variable else tensors[0]

    def basis(self, space: TensorSpace, placement: ClaimFrame) -> Floats:
        return space.verdict(self._first, placement.shown, self._tolerance).matrix

    def tolerance(self, sizes: Floats) -> CheckTolerance:
        """Add the forbidden norm that passes in every tensor: the floor, or what printing may have caused."""
        printed = self.series.step / 2 * np.sqrt(sum(self.components.weights))
        floor = self._tolerance.rtol * max(NOISE_FLOOR * sizes.max(), self._scale)
        return self._tolerance._replace(noise=float(max(floor, printed)))

    def _completed(self, basis: Floats) -> tuple[NDArray[Any], list[str]]:
        """A spectrum seldom lists every component. The others get the values that suit those listed."""
        listed = self._first.listed
        if listed == len(self.components.cells):
            return self.values, []
        allowed = self.components.written_floats(basis)
        rest = np.linalg.pinv(allowed[:, :listed], _RANK_TOLERANCE) @ allowed[:, listed:]
        notes = ["Components without a column are not judged. They get the values that suit the others."]
        if len(basis) and np.linalg.matrix_rank(allowed[:, :listed], _RANK_TOLERANCE) == listed:
            notes.append("Symmetry puts no condition on these columns, so any values pass.")
        return np.hstack([self.values, self.values @ rest]), notes

    def judged(self, placement: ClaimFrame) -> Judgement:
        """Judge every tensor by the same symmetry."""
        basis = self.basis(tensor_space(self.kind, placement.exact), placement)
        values, notes = self._completed(basis)
        fit = FloatFit(self.components, values)
        tolerance = self.tolerance(fit.sizes)
        parts = dict(enumerate(judged_parts(self.labels, fit.forbidden_sizes(basis), fit.sizes, tolerance)))
        judgement = self.showing(worst_of(parts), parts, values, placement, tolerance)
        nearest = self.laid_out(self.components.written_floats(fit.nearest(basis) * fit.scales))
        return replace(judgement, claim=judgement.claim.with_notes(*notes), symmetrised=nearest)

    def showing(
        self,
        member: int,
        parts: Mapping[int, JudgedPart],
        values: NDArray[Any],
        placement: ClaimFrame,
        tolerance: CheckTolerance,
        space: TensorSpace | None = None,
    ) -> Judgement:
        """Report on all parts, with the full verdict on one member."""
        claim, solve = (
            replace(self.claim, layout=self.series.member(member)),
            partial(tensor_space, self.kind),
        )
        given = replace(self._first, vectors=[{n: x for n, x in enumerate(values[member].tolist()) if x}])
        space = space or solve(placement.exact)
        verdict = space.verdict(given, placement.shown, tolerance)
        causes = partial(find_causes, claim, self.kind, verdict, placement.shown, space, solve)
        is_on_bonds = bool(claim.places and claim.places[0].vector)
        return Judgement(
            claim,
            self.kind,
            verdict,
            placement,
            tuple if is_on_bonds else causes,
            None,
            list(parts.values()),
            parts[member],
        )


def worst_of(parts: Mapping[int, JudgedPart]) -> int:
    return max(parts, key=lambda n: parts[n].worst_excess)
