"""Why a claim fails: the usual causes, each tried, and kept only if it makes the claim pass."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from symtensor.checking.judging import misreadings
from symtensor.checking.judging.fitting import FloatFit
from symtensor.checking.judging.misreadings import RARE_ORDERS, USUAL_ORDERS, Misreading
from symtensor.checking.judging.placing import INPUT, in_axes, input_axes
from symtensor.checking.judging.sheets import tensor_sheet
from symtensor.checking.judging.spaces import Space, same_axes
from symtensor.checking.judging.verdict import ROUNDING, Verdict
from symtensor.exact.floats import Floats
from symtensor.exact.matrices import Matrix
from symtensor.groups.closure import point_closure
from symtensor.groups.frames.metric import averaged_lattice
from symtensor.groups.frames.rotations import NAMED_FRAMES
from symtensor.groups.names.point_groups import oriented_symbol, point_group_operations
from symtensor.groups.operations import PointOperation
from symtensor.questions.models import Model
from symtensor.questions.symmetry import Symmetry, symmetry_of

MAX_COMPONENTS_SEARCHED = 800
_MAX_COMPONENTS_TURNED = 260  # Above it, only the named frames are tried.
# A cause must shrink the residual by this ratio at least, or it only trims noise that was near the tolerance.
_LEAST_GAIN = 0.2
# A random tensor shrinks its residual by a ratio r under n conditions with a chance of about r^n.
_CHANCE = 1e-6
_AS_READ = Misreading()


class Explanation(NamedTuple):
    """What makes the claim pass, and its residual then.

    frame:    a name, or exact rows in the crystal frame.
    subgroup: its operations.
    soc:      it passes with spin-orbit coupling.
    rounding: it is symbolic, and off by no more than its decimals may be.
    """

    residual: float = 0.0
    frame: str | Matrix | None = None
    reading: Misreading = _AS_READ
    subgroup: tuple[PointOperation, ...] = ()
    soc: bool = False
    rounding: bool = False


class _Trial(NamedTuple):
    cause: Explanation
    fit: FloatFit
    basis: Floats


def find_causes(
    verdict: Verdict, is_tensor: bool, solve: Callable[[Symmetry], Space], may_be_misread: bool
) -> list[Explanation]:
    """The simplest causes that fit. `solve` gives the allowed space of another symmetry."""
    if verdict.ok or len(verdict.sheet.counts) > MAX_COMPONENTS_SEARCHED:
        return []
    search = _Search(verdict, is_tensor)
    if search.residual <= verdict.tolerance:  # An exact claim that is off by less than floats can see.
        return []
    lower_symmetry: list[Iterable[_Trial]] = [search.with_soc(solve), search.subgroups()]
    for tier in itertools.chain(search.misreadings() if may_be_misread else (), [lower_symmetry]):
        if causes := [cause for cause in map(search.first_fit, tier) if cause]:
            return causes
    return []


class _Search:
    def __init__(self, verdict: Verdict, is_tensor: bool) -> None:
        self.verdict, self.shown, self.kind = verdict, verdict.shown, verdict.sheet.kinds[0]
        self.listed = verdict.sheet.cells[: verdict.entries.listed] if is_tensor else []
        self.residual = verdict.fit.residual(verdict.basis)
        self.unknowns = len(verdict.sheet.cells) if verdict.breaks_own_symmetry else verdict.fit.own_dof()
        self.oriented = self.shown.crystal.point_group is not None

    def first_fit(self, trials: Iterable[_Trial]) -> Explanation | None:
        for cause, fit, basis in trials:
            residual = fit.residual(basis)
            gain = residual / self.residual if residual > ROUNDING else 0.0
            is_evident = gain <= _LEAST_GAIN and gain ** (self.unknowns - len(basis)) <= _CHANCE
            if residual <= self.verdict.tolerance and is_evident:
                return cause._replace(residual=residual)
        return None

    def misreadings(self) -> Iterator[list[Iterable[_Trial]]]:
        """Common mistakes, then rare ones and two at once. Each iterable gives at most one cause."""
        kind, listed = self.kind, self.listed
        factors = misreadings.other_factors(kind, listed)
        usual, rare = (misreadings.other_orders(kind, listed, each) for each in (USUAL_ORDERS, RARE_ORDERS))
        common = usual if misreadings.is_contracted(listed) else []
        named = list(self._named_frames())
        yield [
            itertools.chain(self._read([_AS_READ], named), self._read([_AS_READ], self._orientations())),
            *map(self._read, (factors, common, misreadings.transpositions(listed))),
        ]
        both = [order._replace(factors=each.factors) for order in usual for each in factors]
        yield [itertools.chain(self._read([*usual, *rare, *both]), self._read([*common, *factors], named))]

    def _read(
        self, readings: list[Misreading], frames: Iterable[tuple[str | Matrix, Floats]] | None = None
    ) -> Iterator[_Trial]:
        verdict = self.verdict
        for reading in readings:
            fit = verdict.fit
            if reading != _AS_READ:
                fit = FloatFit(
                    tensor_sheet(self.kind, reading.cells(self.kind, self.listed)), verdict.entries.vectors
                )
            for frame, basis in [(None, verdict.basis)] if frames is None else frames:
                yield _Trial(Explanation(frame=frame, reading=reading), fit, basis)

    def _named_frames(self) -> Iterator[tuple[str | Matrix, Floats]]:
        space, numeric = self.verdict.space, self.verdict.entries.numeric
        crystal, site, model = self.shown.crystal, self.shown.site, self.shown.model
        for name in ("crystal", *[INPUT] * (numeric and crystal.structure is not None), *NAMED_FRAMES[1:]):
            if name == INPUT:
                other = in_axes(space.symmetry, INPUT, input_axes(crystal))
                yield name, space.seen_from(other.frame.axes, other.spin_axes)
            elif site or name != "site":
                yield name, self._seen_from(symmetry_of(crystal, site, model, name, False).asked_frame.axes)

    def _orientations(self) -> Iterator[tuple[str | Matrix, Floats]]:
        turns = misreadings.orientations() if len(self.verdict.sheet.counts) <= _MAX_COMPONENTS_TURNED else ()
        return ((turn, self._seen_from(np.array(turn, dtype=float))) for turn in turns)

    def _seen_from(self, axes: Floats) -> Floats:
        symmetry = self.verdict.space.symmetry
        return self.verdict.space.seen_from(
            axes, axes if symmetry.rules.spins_in_lattice else symmetry.spin_axes
        )

    def _in_shown_frame(self, cause: Explanation, space: Space) -> _Trial:
        return _Trial(cause, self.verdict.fit, space.seen_from(self.shown.frame.axes, self.shown.spin_axes))

    def with_soc(self, solve: Callable[[Symmetry], Space]) -> Iterator[_Trial]:
        shown = self.shown
        if shown.model is not Model.SOC and self.oriented:
            space = solve(symmetry_of(shown.crystal, shown.site, Model.SOC, "standard"))
            yield _Trial(
                Explanation(soc=True), self.verdict.fit, space.seen_from(shown.frame.axes, shown.frame.axes)
            )

    def subgroups(self) -> Iterator[_Trial]:
        """The group of all operations that the claim obeys."""
        space = self.verdict.space
        if self.shown.model is not Model.SOC:
            return
        kept = []
        for operation, action in space.group.elements.items():
            _, fit, basis = self._in_shown_frame(Explanation(), space.fixed_by((action,)))
            if fit.residual(basis) <= self.verdict.tolerance:
                kept.append(operation)
        operations = point_closure(kept)
        subgroup = space.group.subgroup(set(operations).__contains__)
        yield self._in_shown_frame(
            Explanation(subgroup=tuple(subgroup.ordered)), space.fixed_by(subgroup.generators)
        )


def setting_in(space: Space, axes: Floats) -> str | None:
    """The point group's symbol for a tensor in these axes, if it differs and one states exactly that."""
    frame = space.symmetry.frame
    if space.symmetry.model is not Model.SOC or space.symmetry.site is not None:
        return None
    own = space.symmetry.crystal.group.point_operations
    nominal = averaged_lattice(None, [operation.rotation for operation in own])
    change = np.linalg.inv(nominal.T) @ axes @ frame.lattice.T
    turned = change @ np.array([op.rotation for op in own], dtype=float) @ np.linalg.inv(change)
    if not same_axes(turned, turned.round(), 1e-6):
        return None
    operations = {
        PointOperation(tuple(map(tuple, rotation)), op.primed)
        for rotation, op in zip(turned.round().astype(int).tolist(), own)
    }
    symbol = oriented_symbol(operations)
    return symbol if set(own) != operations == set(point_group_operations(symbol) or ()) else None
