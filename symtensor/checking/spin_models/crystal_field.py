"""Is this the crystal field of that site?"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from symtensor.checking.cells import WrittenComponent
from symtensor.checking.claims import Components
from symtensor.checking.judging.entries import entries_on
from symtensor.checking.judging.placing import INPUT, is_named, placed_in
from symtensor.checking.judging.sheets import ComponentLayout
from symtensor.checking.judging.spaces import Space, dense
from symtensor.checking.judging.verdict import ROUNDING, Verdict
from symtensor.checking.spin_models.field_reading import CRYSTAL_FIELD, read_field
from symtensor.checking.spin_models.judgement import Hint, ModelJudgement, Trials, frame_of, other_frames
from symtensor.crystals.crystal import CrystalData
from symtensor.errors import SymtensorError
from symtensor.exact import sparse
from symtensor.exact.floats import Floats
from symtensor.exact.numbers import reciprocal
from symtensor.exact.sparse import Row
from symtensor.groups.xyz import format_coordinates
from symtensor.models.spin_models import stevens
from symtensor.models.spin_models.crystal_field import CrystalField, crystal_field_of
from symtensor.models.spin_models.stevens import OPERATORS, RANKS

BY_LABEL = {operator.label: operator for operator in OPERATORS}


@dataclass(frozen=True, eq=False)
class FieldSheet(ComponentLayout):
    """A column for each operator. Its weight makes the norm that of the field on a sphere.

    Wybourne's parameters are taken without the Stevens factors, since each of those scales a whole rank.
    """

    is_wybourne: bool = False

    @cached_property
    def counts(self) -> list[Any]:
        ratios = [1 if self.is_wybourne else stevens.wybourne_ratio(each) for each in OPERATORS]
        return [reciprocal(x * x) * (2 if operator.q else 1) for operator, x in zip(OPERATORS, ratios)]

    @cached_property
    def places(self) -> list[tuple[int, Any]]:
        return [(OPERATORS.index(BY_LABEL[cell.label]), 1) for cell in self.cells]


def _sheet(listed: list[str], is_wybourne: bool) -> FieldSheet:
    labels = [*listed, *(label for label in BY_LABEL if label not in listed)]
    return FieldSheet((CRYSTAL_FIELD,), [WrittenComponent(label, ()) for label in labels], is_wybourne)


@dataclass(frozen=True, eq=False)
class _FieldSpace(Space):
    """Each column is its scale times a Stevens parameter."""

    scales: Sequence[Any]

    @cached_property
    def matrix(self) -> Floats:
        return dense(self.rows, len(OPERATORS))

    def seen_from(self, axes: Floats, spin_axes: Floats) -> Floats:
        if self.is_in(axes, spin_axes):
            return self.matrix
        turn = tuple(map(tuple, (axes @ self.symmetry.frame.axes.T).round(15).tolist()))
        scales = np.array(self.scales, dtype=float)
        rows = ({n: float(x) / scales[n] for n, x in row.items()} for row in self.rows)
        return dense([stevens.rotated(row, turn) for row in rows], len(OPERATORS)) * scales


def _space(field: CrystalField, basis: list[Row], is_wybourne: bool) -> Space:
    scales = [reciprocal(stevens.wybourne_factor(each)) if is_wybourne else 1 for each in OPERATORS]
    rows = sparse.echelon({n: x * scales[n] for n, x in row.items()} for row in basis)
    symmetry = field.symmetry
    return _FieldSpace((CRYSTAL_FIELD,), symmetry, symmetry.group, rows, [min(row) for row in rows], scales)


class RankVerdict(Verdict):
    """Each rank is judged by itself, since the numbers of rank 6 can be a million times smaller."""

    @cached_property
    def norms(self) -> dict[int, tuple[float, float]]:
        """For each rank, the norm of its forbidden part and of the whole, in the units of its q = 0."""
        values = dense([*map(self.sheet.averaged, self.entries.vectors)], len(OPERATORS))
        weights, found = np.array(self.sheet.counts, dtype=float), {}
        for rank in RANKS:
            own = [n for n, operator in enumerate(OPERATORS) if operator.k == rank]
            roots, scale = np.sqrt(weights[own] / weights[own[0]]), np.abs(values[:, own]).max(initial=0) or 1
            given, span = (values[:, own] / scale * roots).T, (self.basis[:, own] * roots).T
            rest = given - span @ np.linalg.lstsq(span, given, rcond=None)[0]
            found[rank] = float(scale * np.linalg.norm(rest)), float(scale * np.linalg.norm(given))
        return found

    @cached_property
    def _rounding_noise(self) -> float:
        return ROUNDING * max(size for _, size in self.norms.values())

    def passes(self, rank: int) -> bool:
        forbidden, whole = self.norms[rank]
        return forbidden <= self.atol + self.rtol * whole + self._rounding_noise

    def residual_of(self, rank: int) -> float:
        forbidden, whole = self.norms[rank]
        return forbidden / whole if forbidden > self._rounding_noise else 0.0

    @cached_property
    def ok(self) -> bool:
        return all(map(self.passes, RANKS)) if self.entries.numeric else not self.breaches

    @cached_property
    def residual(self) -> float:
        """That of the worst rank, and of those that fail if any do."""
        failing = [rank for rank in RANKS if not self.passes(rank)]
        return max(map(self.residual_of, failing or RANKS))

    @cached_property
    def breaks_own_symmetry(self) -> bool:
        return False


def _trials(source: CrystalData, field: CrystalField, verdict: Verdict) -> Iterator[Trials]:
    sheet, entries = verdict.sheet, verdict.entries
    assert isinstance(sheet, FieldSheet)
    yield other_frames(source, verdict, field.symmetry.site)

    def on_other_sites() -> Trials:
        distinct = {on.axes: on for on in reversed(field.orbit[1:])}
        for site, _, basis in reversed(distinct.values()):
            assert site is not None
            place = (
                ",".join(f"{x:.5g}" for x in site.offset)
                if site.is_measured
                else format_coordinates(site.matrix, site.offset)
            )
            hint = Hint(
                "site", f"It passes on another site of the same orbit, --site {place}.", {"site": place}
            )
            yield hint, replace(verdict, space=_space(field, basis, sheet.is_wybourne))

    yield on_other_sites()
    other = _sheet([cell.label for cell in sheet.cells], not sheet.is_wybourne)
    space = _space(field, field.basis, other.is_wybourne)
    name, example = ("Stevens", "B44") if sheet.is_wybourne else ("Wybourne", "ReW44")
    hint = Hint("normalisation", f"It passes as {name} parameters, which have names like {example}.", {})
    yield [(hint, replace(verdict, entries=replace(entries, sheet=other), space=space))]


def judge_field(
    crystal: CrystalData, values: Any, site: Any, frame: Any, rtol: float, atol: float
) -> ModelJudgement:
    claim, is_wybourne = read_field(values)
    frame = frame_of(claim, frame)
    field = crystal_field_of(crystal, site, "crystal" if is_named(frame, INPUT) else frame, exact=False)
    assert isinstance(claim.layout, Components)
    given = claim.layout.values
    entries = entries_on(_sheet(list(given), is_wybourne), list(given.values()), claim.numeric)
    if entries.is_complex:
        raise SymtensorError("these parameters are real: give an imaginary part as B4m3 or ImW43")
    placement, space = (
        placed_in(field.symmetry, frame, claim, entries.has_symbols),
        _space(field, field.basis, is_wybourne),
    )
    shown = placement.shown
    is_exact = space.is_in(shown.frame.axes, shown.spin_axes) and not claim.rounded
    entries = entries if is_exact or entries.has_symbols else entries.as_numbers()
    verdict = RankVerdict(entries, space, shown, rtol, atol)
    return ModelJudgement(
        claim,
        CRYSTAL_FIELD,
        verdict,
        None,
        placement,
        trials=partial(_trials, crystal, field, verdict),
    )
