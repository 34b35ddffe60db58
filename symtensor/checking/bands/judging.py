"""Is this the Hamiltonian of those bands?"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from symtensor.checking.bands.reading import BandClaim, band_claim
from symtensor.checking.claims import Claim
from symtensor.checking.judging.components import labelled_components
from symtensor.checking.judging.judgement import Judgement, LikelyCause, passing_causes
from symtensor.checking.judging.placing import ClaimFrame
from symtensor.checking.judging.vectors import ClaimVectors
from symtensor.checking.judging.verdict import ROUNDING, AllowedBasis, CheckTolerance, Verdict
from symtensor.checking.limits import MAX_MAGNITUDE
from symtensor.errors import Option, SymtensorError, whole_number
from symtensor.exact import split
from symtensor.exact.monomials import Role, indices_of
from symtensor.exact.numbers import terms_of
from symtensor.exact.polynomial_matrices import NumericHamiltonian, PolynomialMatrix, flattened, matrix_of
from symtensor.exact.sparse import Row
from symtensor.models.bands.basis import BandGenerator, Bands
from symtensor.models.bands.fields import ELECTRIC, MAGNETIC, NO_FIELD, STRAIN, ZEEMAN
from symtensor.models.bands.model import BandModel, band_model
from symtensor.models.kp import MAX_ORDER
from symtensor.representations.powers import orderings

_BROKEN = 1e-6
_REVERSED = LikelyCause("reversed", {}, "It is allowed with the states in the opposite order.")
_CONJUGATED = LikelyCause(
    "conjugated", {}, "Its complex conjugate is allowed, so its basis may be the conjugate of this one."
)


@dataclass(frozen=True, eq=False)
class BandVerdict(Verdict):
    """A large model is too wide for a dense fit, so decimals are projected exactly, as they are written."""

    is_rounded: bool = False

    @property
    def is_exact(self) -> bool:
        return not self.is_rounded

    def _norm(self, vectors: list[Row]) -> float:
        weights = self.components.weights
        return math.hypot(*(float(x) * math.sqrt(weights[n]) for row in vectors for n, x in row.items()))

    @cached_property
    def ok(self) -> bool:
        if self.is_exact:
            return not any(self.forbidden)
        rtol, atol, _ = self.tolerance
        return self._norm(self.forbidden) <= atol + max(rtol, ROUNDING) * self._norm(self.given.vectors)

    @cached_property
    def residual(self) -> float:
        return self._norm(self.forbidden) / (self._norm(self.given.vectors) or 1)

    def matrices(self, vectors: list[Row]) -> list[PolynomialMatrix]:
        """Take rows over the cells back to matrices."""
        return [matrix_of((self.components.cells[n].label, x) for n, x in row.items()) for row in vectors]


def _verdict(
    read: BandClaim, model: BandModel, tolerance: CheckTolerance, matrices: Iterable[PolynomialMatrix]
) -> BandVerdict:
    claimed, allowed = [*map(flattened, matrices)], [flattened(term.matrix) for term in model.named.values()]
    columns = {
        key: n for n, key in enumerate(dict.fromkeys(key for each in (*allowed, *claimed) for key in each))
    }
    # These weights make the norm that of the full tensor, which no rotation changes.
    weights = {
        (place, m): Fraction(
            1, orderings(indices_of(m, Role.FIELD)) * orderings(indices_of(m, Role.COORDINATE))
        )
        for place, m in columns
    }
    vectors, rows = (
        [{columns[key]: x for key, x in each.items()} for each in part] for part in (claimed, allowed)
    )
    given = ClaimVectors(labelled_components(weights), list(read.matrices), vectors, len(columns))
    return BandVerdict(given, AllowedBasis(rows), tolerance, read.is_rounded)


def _causes(read: BandClaim, model: BandModel, failed: Verdict) -> Iterator[LikelyCause]:
    """Try the usual ways in which a basis differs from ours."""
    judge, last = partial(_verdict, read, model, failed.tolerance), model.bands.size - 1
    flipped = ({(last - i, last - j): x for (i, j), x in each.items()} for each in read.matrices.values())
    conjugate = ({place: x.conjugate() for place, x in each.items()} for each in read.matrices.values())
    return passing_causes(
        failed, [[(_REVERSED, judge(flipped))], [(_CONJUGATED, judge(conjugate))]], math.inf
    )


def obeys(matrices: Iterable[PolynomialMatrix], generator: BandGenerator, size: int) -> bool:
    """Tell whether all matrices obey one generator, at a k and in fields that are chosen at random."""
    random = np.random.default_rng(0)
    k, vector, strain = random.normal(size=3), random.normal(size=3), random.normal(size=(3, 3))
    space, spin = (np.array(each, dtype=float) for each in generator.action)
    sign, matrix = (-1) ** generator.action.primed, split.approximate(generator.matrix, size)
    strain = strain + strain.T
    fields = STRAIN.values(strain) | ELECTRIC.values(vector) | MAGNETIC.values(vector) | ZEEMAN.values(vector)
    moved = STRAIN.values(space @ strain @ space.T) | ELECTRIC.values(space @ vector)
    moved |= MAGNETIC.values(sign * np.linalg.det(space) * space @ vector) | ZEEMAN.values(spin @ vector)
    for hamiltonian in (NumericHamiltonian([(1, each)], size) for each in matrices):
        before = hamiltonian(k, fields)
        image = matrix @ (before.conj() if generator.action.primed else before) @ matrix.conj().T
        if np.linalg.norm(image - hamiltonian(sign * space @ k, moved)) > _BROKEN * np.linalg.norm(before):
            return False
    return True


class JudgedBands(NamedTuple):
    """Every power that is written is judged, and completeness up to `order`."""

    judgement: Judgement
    model: BandModel
    order: int
    is_hermitian: bool


def judge_bands(claim: Claim, bands: Bands, order: Any, tolerance: CheckTolerance) -> JudgedBands:
    symmetry = bands.point.symmetry
    if claim.stated and not np.allclose(claim.stated.axes, symmetry.frame.axes):
        raise SymtensorError(f"this result was made in other axes: give its frame with {Option('frame')}")
    read = band_claim(claim, bands)
    entries = [(m, x) for matrix in read.matrices.values() for (_, m), x in flattened(matrix).items()]
    if any(max(q, -q) > MAX_MAGNITUDE for _, x in entries for q, _, _ in terms_of(x)):
        raise SymtensorError(f"a coefficient is above the limit of {MAX_MAGNITUDE:g}")
    powers = {(indices_of(m, Role.FIELD), len(indices_of(m, Role.COORDINATE))) for m, _ in entries}
    plain = max((power for field, power in powers if not field), default=0)
    in_fields = max((power for field, power in powers if field), default=0)
    order = plain if order is None else whole_number("the order", order, MAX_ORDER)
    model = band_model(bands, max(order, plain), read.fields, in_fields)
    verdict = _verdict(read, model, tolerance, read.matrices.values())
    wanted = [n for n, t in enumerate(model.named.values()) if t.field is not NO_FIELD or t.power <= order]
    causes, placement = partial(_causes, read, model, verdict), ClaimFrame(symmetry, symmetry)
    judgement = Judgement(claim.with_notes(*read.notes), None, verdict, placement, causes, wanted)
    return JudgedBands(judgement, model, order, read.is_hermitian)
