"""Everything that `check` reports on any claim: its verdict, its axes, its parts and why it fails."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from symtensor.checking.claims import Claim
from symtensor.checking.judging.placing import ClaimFrame
from symtensor.checking.judging.verdict import ROUNDING, CheckTolerance, Verdict
from symtensor.checking.values.linear_forms import are_independent
from symtensor.crystals.crystal import CrystalData
from symtensor.exact.floats import Floats
from symtensor.questions.models import Model
from symtensor.tensors.kinds import TensorKind

# A cause must shrink the residual by this ratio at least, or it only trims noise that was near the tolerance.
LEAST_GAIN = 0.2


class CheckQuestion(NamedTuple):
    crystal: CrystalData
    site: Any
    model: Model
    frame: Any
    tolerance: CheckTolerance


class LikelyCause(NamedTuple):
    """A change makes a failed claim pass, with this `residual`.

    details:  such as the "frame", or the "order" of the Voigt pairs.
    sentence: empty if it is to be made from the details.
    """

    name: str
    details: Mapping[str, Any]
    sentence: str = ""
    residual: float = 0.0


# The changes that are tried for one kind of mistake, each with the verdict after it.
Trials = Iterable[tuple[LikelyCause, Verdict]]


def passing_causes(
    failed: Verdict, mistakes: Iterable[Trials], gain: float = LEAST_GAIN
) -> Iterator[LikelyCause]:
    """Give, for each kind of mistake, the first change with which the claim passes."""
    for trials in mistakes:
        for cause, verdict in trials:
            if verdict.ok and verdict.residual <= gain * failed.residual:
                yield cause._replace(residual=verdict.residual)
                break


class Partner(NamedTuple):
    """An equivalent ion. `required` is the image of that ion's tensor, over the cells."""

    label: str
    residual: float
    excess: float
    required: Floats


class JudgedPart(NamedTuple):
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


def judged_parts(
    labels: Sequence[str], forbidden: Floats, sizes: Floats, tolerance: CheckTolerance
) -> list[JudgedPart]:
    """Judge each part against its own norm."""
    tiny, (rtol, atol, noise) = np.finfo(float).tiny, tolerance
    residuals = np.minimum(forbidden / np.maximum(sizes, tiny), 1)
    excesses = forbidden / np.maximum(np.maximum(atol + noise + rtol * sizes, ROUNDING * sizes), tiny)
    return list(map(JudgedPart, labels, residuals.tolist(), excesses.tolist()))


@dataclass(frozen=True, eq=False)
class Judgement:
    """`kind` is None for a Hamiltonian. `find_causes` runs only when a failed claim is explained.

    wanted: the rows of the basis that a complete form holds; by default all.
    parts:  the tensors of a series, of which `verdict` is on `shown_part`, or the ranks of a crystal field.
    symmetrised: the nearest allowed tensors of a series. On ions they are the mean over the orbit.
    """

    claim: Claim
    kind: TensorKind | None
    verdict: Verdict
    placement: ClaimFrame
    find_causes: Callable[[], Iterable[LikelyCause]]
    wanted: Sequence[int] | None = None
    parts: Sequence[JudgedPart] = ()
    shown_part: JudgedPart | None = None
    symmetrised: NDArray[Any] | None = None

    @property
    def ok(self) -> bool:
        return all(part.ok for part in self.parts) if self.parts else self.verdict.ok

    @property
    def residual(self) -> float:
        return self.shown_part.worst_residual if self.shown_part else self.verdict.residual

    @property
    def mismatch(self) -> Partner | None:
        """Give the equivalent ion, if the ion shown differs from it and obeys its own site symmetry."""
        part = self.shown_part
        return part.partner if part and not part.ok and self.verdict.ok else None

    @cached_property
    def causes(self) -> list[LikelyCause]:
        return [] if self.verdict.ok else list(self.find_causes())

    @property
    def is_form(self) -> bool:
        """Tell whether the claim stands for a family of tensors, and not for one."""
        given = self.verdict.given
        return self.verdict.is_exact and (self.kind is None or given.has_symbols or given.is_zero)

    @cached_property
    def missing(self) -> list[int]:
        """List the rows of the basis that would complete a form."""
        wanted = range(len(self.verdict.basis.rows)) if self.wanted is None else self.wanted
        return self.verdict.missing(wanted) if self.is_form else []

    @cached_property
    def complete(self) -> bool | None:
        """It is None for numbers, and where the terms are all there but depend on each other."""
        if self.missing:
            return False
        return True if self.is_form and are_independent(self.verdict.given.terms or ()) else None
