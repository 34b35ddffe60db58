"""The highest subgroup of the source that all the numbers of a run obey.

The squared norm that a subgroup H forbids in a tensor T is the mean of |hT - T|^2 / 2 over H. So each
operation is applied once, and a subgroup is then grown from those that the numbers obey best.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from copy import copy
from typing import NamedTuple

import numpy as np

from symtensor.checking.judging.moving import RunAction, pure_spin_actions
from symtensor.checking.judging.places import PlaceKey, reversed_key
from symtensor.checking.judging.vectors import FloatFit
from symtensor.checking.judging.verdict import ROUNDING
from symtensor.checking.outputs.judging import Finding, JudgedOutput
from symtensor.exact import matrices
from symtensor.exact.floats import Floats
from symtensor.exact.matrices import IDENTITY
from symtensor.groups.actions import Action
from symtensor.groups.finite import GrowingGroup
from symtensor.groups.group import Group
from symtensor.groups.operations import Operation

_MOST_OPERATIONS = 3072  # in a cell whose translations are broken
_MOST_FAILED_TRIALS = 48
_FARTHEST = 2.0  # the largest excess that one operation of an obeyed group can have


class ObeyedGroup(NamedTuple):
    """`group` is None if no subgroup is named, and `reason` then says why.

    Without SOC it holds the spatial parts of the operations. The number of its `cosets` is its index.
    """

    group: Group | None
    cosets: int = 1
    reason: str = ""


class _Numbers:
    """It gives |gT - T|^2 / 2 for each tensor of a finding, over the squared norm that would pass."""

    def __init__(self, finding: Finding, action: RunAction) -> None:
        self.kind, self.placed, self.members = finding.quantity.kind, finding.placed, finding.members
        self._keys: list[PlaceKey] = []
        if placed := self.placed:  # A run in a smaller cell repeats its numbers on the source's other atoms.
            copies = [(n, key) for n in self.members for key in placed.run.copies(placed.keys[n])]
            self.members, self._keys = [n for n, _ in copies], [key for _, key in copies]
        # Where a run has several ions on one atom, the last stands for them.
        self._member_at = dict(zip(self._keys, self.members))
        fit = FloatFit(finding.stack.components, finding.stack.padded)
        rtol, atol, noise = finding.judgement.verdict.tolerance
        allowed = np.maximum(atol + noise + max(rtol, ROUNDING) * fit.sizes, np.finfo(float).tiny)
        self._columns, self._allowed, self._action = fit.columns, allowed[self.members], action
        self._roots = np.sqrt(np.array(finding.stack.components.weights, dtype=float) / 2)

    def _excess(self, differences: Floats) -> Floats:
        sizes = np.linalg.norm(differences * self._roots, axis=-1)
        return (np.minimum(sizes, 1e6 * self._allowed) / self._allowed) ** 2

    def in_place(self, action: Action) -> Floats:
        own = self._columns[self.members]
        return self._excess(own @ self._action.of_action(self.kind, action) - own)

    def under(self, operations: Sequence[Operation]) -> Floats:
        """Give a row for each operation. An image that the file does not list counts as obeyed."""
        own, placed = self._columns[self.members], self.placed
        moved = (own @ self._action.matrix(self.kind, each) for each in operations)
        if placed is None:
            return np.array([self._excess(each - own) for each in moved])
        numbers = [placed.run.number_of[each] for each in operations]
        images = [placed.run.images(key, numbers) for key in self._keys]
        rows = []
        for n, (operation, tensors) in enumerate(zip(operations, moved)):
            backwards = (
                own @ self._action.matrix(self.kind, operation, True) if len(images[0][0]) > 1 else own
            )
            differences = np.zeros_like(tensors)
            for m, image in enumerate(each[n] for each in images):
                if (there := self._member_at.get(image)) is not None:
                    differences[m] = tensors[m] - self._columns[there]
                elif (there := self._member_at.get(reversed_key(image))) is not None:
                    differences[m] = backwards[m] - self._columns[there]
            rows.append(self._excess(differences))
        return np.array(rows)


def _grown(excess: Floats, product: Callable[[int, int], int]) -> list[int]:
    """Add each operation with which the group still passes, the best obeyed first."""
    worst, group, failures = excess.max(axis=1), GrowingGroup(0, product), 0
    for candidate in np.argsort(worst, kind="stable").tolist():
        if worst[candidate] > _FARTHEST or failures > _MOST_FAILED_TRIALS:
            break
        if candidate not in group.members:
            trial = copy(group)
            trial.add(candidate)
            if excess[list(trial.members)].mean(axis=0).max() <= 1:
                group = trial
            else:
                failures += 1
    return sorted(group.members)


def obeyed_subgroup(judged: Sequence[JudgedOutput]) -> ObeyedGroup | None:
    """Give None if no operation is broken, or if the model has no finite group of operations."""
    exact = next((each.placement.exact for each in judged if not each.ok), None)
    if exact is None or exact.is_parent_model or exact.crystal.curie:
        return None
    group, soc = exact.rules.space_group, exact.has_soc
    alike = [each for each in judged if each.placement.exact.rules.space_group == group]
    numbers = [_Numbers(f, RunAction(each.placement)) for each in alike for f in each.findings]
    pure = pure_spin_actions(exact)
    if any(each.in_place(action).max() > _FARTHEST for each in numbers for action in pure):
        return ObeyedGroup(None, reason="The numbers break the pure spin operations, as they would with SOC.")

    def excess_under(operations: Sequence[Operation]) -> Floats:
        return np.hstack([each.under(operations) for each in numbers])

    operations = list(group.operations())
    shifts = excess_under(operations[:: len(group.cosets)])
    if shifts[0].max() > 1:
        reason = "The numbers break the translations of the source's cell: give the run's cell as the source."
        return ObeyedGroup(None, reason=reason)
    keeps_lattice = shifts.mean(axis=0).max() <= 1
    if keeps_lattice:
        operations = operations[: len(group.cosets)]
    elif len(operations) > _MOST_OPERATIONS:
        return ObeyedGroup(None, reason="The numbers break translations, in a cell too large to search.")
    else:  # A rotation that does not preserve the cell does not act on it.
        operations = [op for op in operations if all(x % 1 == 0 for row in op.rotation for x in row)]
    plain = [Operation(op.rotation, op.translation, op.primed and soc) for op in operations]

    def key(operation: Operation) -> Hashable:
        return operation.point if keeps_lattice else operation.shifted()

    number = {key(operation): n for n, operation in enumerate(plain)}
    kept = _grown(excess_under(operations), lambda a, b: number[key(plain[a].after(plain[b]))])
    order = len(kept) * (len(group.translations) if keeps_lattice else 1)
    if order == group.size:
        return None
    members = [plain[n] for n in kept]
    shifts_kept = group.translations if keeps_lattice else [op for op in members if not op.primed]
    centrings = dict.fromkeys(
        matrices.vector(op.translation) for op in shifts_kept if op.rotation == IDENTITY
    )
    cosets = {op.point: op for op in reversed(members)}
    ordered = sorted(cosets.values(), key=members.index)
    return ObeyedGroup(Group(tuple(ordered), tuple(centrings), group.periodic_axes), group.size // order)
