"""Point symmetry as it acts on Cartesian tensors, with or without spin-orbit coupling."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from symtensor.exact import matrices
from symtensor.exact.matrices import IDENTITY, INVERSION, Matrix
from symtensor.groups.closure import NEUTRAL
from symtensor.groups.finite import GrowingGroup
from symtensor.groups.frames.frame import Frame
from symtensor.groups.operations import PointOperation

_CENTRAL = [
    PointOperation(rotation, primed) for rotation in (INVERSION, IDENTITY) for primed in (False, True)
]


class Action(NamedTuple):
    """Exact orthogonal matrices: `space` (R) rotates V indices and `spin` (U) rotates M indices.

    det U = -1 means time reversal. With spin-orbit coupling U = +-det(R) R.
    """

    space: Matrix
    spin: Matrix

    @property
    def primed(self) -> bool:
        return matrices.is_improper(self.spin)

    @property
    def permutes_axes(self) -> bool:
        """Whether both matrices only exchange and reverse axes, which the solver handles fastest."""
        return all(map(matrices.permutes_axes, self))


def locked_action(space: Matrix, primed: bool) -> Action:
    """The action with spin-orbit coupling, where a spin is a time-odd axial vector."""
    return _locked(space, -1 if matrices.is_improper(space) else 1, primed)


def _locked(space: Matrix, determinant: int, primed: bool) -> Action:
    return Action(space, matrices.scaled(space, -determinant if primed else determinant))


@dataclass(frozen=True, eq=False)
class ActionGroup:
    """A group of actions.

    elements:  one action for each pair (lattice rotation, primed).
    spin_only: generators of the proper spin rotations that leave space alone; none with SOC.
    continuous: for a Curie group, the rotation of infinite order that the finite `elements` lack.
    """

    elements: Mapping[PointOperation, Action]
    spin_only: tuple[Matrix, ...] = ()
    continuous: tuple[Action, ...] = ()

    @cached_property
    def central(self) -> list[PointOperation]:
        """Those of 1, 1', -1 and -1' that the group has."""
        return [operation for operation in _CENTRAL if operation in self.elements]

    def simplest_first(self, is_wanted: Callable[[PointOperation], bool] = bool) -> Iterator[PointOperation]:
        """1', -1 and -1', then the operations that permute the axes, then the others."""
        for part in (self.central, set(self.elements).difference(self.central)):
            later = []
            for operation in filter(is_wanted, sorted(part)):
                if self._permutes_axes(operation):
                    yield operation
                else:
                    later.append(operation)
            yield from later

    def _permutes_axes(self, operation: PointOperation) -> bool:
        return self.elements[operation].permutes_axes

    @cached_property
    def ordered(self) -> list[PointOperation]:
        return list(self.simplest_first())

    @cached_property
    def generators(self) -> tuple[Action, ...]:
        span = GrowingGroup(NEUTRAL, PointOperation.after, within=self.elements)
        for operation in self.simplest_first(lambda operation: operation not in span.members):
            span.add(operation)
            if len(span.members) == len(self.elements):
                break
        chosen = (self.elements[operation] for operation in span.generators)
        return (*(Action(IDENTITY, spin) for spin in self.spin_only), *chosen, *self.continuous)

    def subgroup(self, keeps: Callable[[PointOperation], bool]) -> ActionGroup:
        elements = {op: action for op, action in self.elements.items() if keeps(op)}
        return ActionGroup(elements, self.spin_only, self.continuous)

    def with_continuous(self, actions: Sequence[Action]) -> ActionGroup:
        return ActionGroup(self.elements, self.spin_only, tuple(actions)) if actions else self

    @cached_property
    def unprimed(self) -> ActionGroup:
        return self.subgroup(lambda operation: not operation.primed)


class _LockedActions(Mapping[PointOperation, Action]):
    def __init__(self, frame: Frame, operations: Iterable[PointOperation]) -> None:
        self._frame = frame
        self._actions: dict[PointOperation, Action | None] = dict.fromkeys(operations)

    def __getitem__(self, operation: PointOperation) -> Action:
        action = self._actions[operation]
        if action is None:
            rotation, primed = operation  # Its determinant is quicker in the whole numbers of the lattice.
            action = _locked(self._frame.cartesian(rotation), matrices.determinant(rotation), primed)
            self._actions[operation] = action
        return action

    def __contains__(self, operation: object) -> bool:
        return operation in self._actions

    def __iter__(self) -> Iterator[PointOperation]:
        return iter(self._actions)

    def __len__(self) -> int:
        return len(self._actions)


class LockedGroup(ActionGroup):
    """The actions with SOC. Each is made when it is asked for, since a solve needs only a few."""

    def __init__(self, frame: Frame, operations: Iterable[PointOperation]) -> None:
        super().__init__(_LockedActions(frame, operations))
        self._frame = frame

    def _permutes_axes(self, operation: PointOperation) -> bool:
        return self._frame.permutes_axes(operation.rotation)


def spin_action_group(cosets: Iterable[tuple[Matrix, Action]], pure_spins: Sequence[Matrix]) -> ActionGroup:
    """The group from one action for each lattice rotation and generators of the pure spin operations."""
    reversal = next((spin for spin in pure_spins if matrices.determinant(spin) == -1), None)
    elements = {}
    for rotation, action in cosets:
        elements[PointOperation(rotation, action.primed)] = action
        if reversal is not None:
            partner = Action(action.space, matrices.multiply(reversal, action.spin))
            elements[PointOperation(rotation, partner.primed)] = partner
    proper = list(pure_spins) if reversal is None else _proper_generators(pure_spins, reversal)
    return ActionGroup(elements, tuple(spin for spin in dict.fromkeys(proper) if spin != IDENTITY))


def _proper_generators(spins: Sequence[Matrix], reversal: Matrix) -> list[Matrix]:
    """Generators of the subgroup with det U = +1, by Schreier's lemma."""
    undo = matrices.transpose(reversal)
    found = []
    for spin in spins:
        after = matrices.multiply(reversal, spin)
        if matrices.determinant(spin) == 1:
            found += [spin, matrices.multiply(after, undo)]
        else:
            found += [matrices.multiply(spin, undo), after]
    return [matrices.matrix(spin) for spin in found]
