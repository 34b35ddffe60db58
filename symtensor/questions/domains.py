"""The tensor in each domain state: T(g) = g T, for one operation g of each coset of the subgroup."""

from __future__ import annotations

from typing import NamedTuple

from symtensor.errors import SymtensorError
from symtensor.exact import sparse
from symtensor.exact.floats import Floats
from symtensor.exact.sparse import Row
from symtensor.groups.actions import Action
from symtensor.groups.operations import PointOperation
from symtensor.groups.subgroups import coset_representatives, simplest_first
from symtensor.questions.allowed import AllowedTensor
from symtensor.questions.descent import Descent
from symtensor.questions.domain_spins import own_spin_axes
from symtensor.tensors.jahn import IndexSymmetry


class State(NamedTuple):
    """`forms` are the components in the first state's parameters.

    `equals` and `opposes` are the first state with the same and with the opposite tensor, counted from 0.
    `spin_axes` are the state's own, where no symmetry fixes them in the lattice and the tensor needs them.
    """

    operation: PointOperation
    forms: list[Row]
    equals: int
    opposes: int | None
    spin_axes: Floats | None = None


def _operations(descent: Descent, tensor: AllowedTensor) -> list[PointOperation]:
    ordered = simplest_first(descent.parent.group.elements)
    subgroup = frozenset(descent.subgroup.group.elements)
    if not tensor.kind.jahn.has(IndexSymmetry.LINKED):
        return coset_representatives(ordered, subgroup)
    # A primed operation would give the partner tensor.
    chosen = coset_representatives(sorted(ordered, key=lambda operation: operation.primed), subgroup)
    if chosen[-1].primed:
        raise SymtensorError(
            f"time reversal turns {tensor.kind.name} into its partner, which has its own parameters in "
            f"{descent.source.name}: ask for the time-even and time-odd parts, such as ordinary-seebeck "
            "and anomalous-nernst"
        )
    return chosen


def _has_spin_index(tensor: AllowedTensor) -> bool:
    """A response to a magnetic field has one in a term, and N, T and H in the M that they are made from."""
    solved = (tensor.source or tensor, *(each.tensor for each in tensor.contributions))
    return any(index.spin for each in solved if each.dof for index in each.kind.jahn.indices)


def domain_states(descent: Descent, tensor: AllowedTensor) -> list[State]:
    operations = _operations(descent, tensor)
    actions = [descent.parent.group.elements[operation] for operation in operations]
    axes: list[Floats | None] = [None] * len(operations)
    if not tensor.symmetry.rules.spins_in_lattice and _has_spin_index(tensor):
        own = own_spin_axes(tensor.symmetry, [*map(descent.placed, operations)])
        actions = [Action(action.space, spin) for action, (spin, _) in zip(actions, own)]
        axes = [each for _, each in own]
    # Tensors can be compared only in the same spin axes, which states share as one object.
    tensors = [(tensor.moved(action), id(each)) for action, each in zip(actions, axes)]
    states = []
    for operation, (forms, key), spin_axes in zip(operations, tensors, axes):
        opposite = ([sparse.times(form, -1) for form in forms], key)
        opposes = tensors.index(opposite) if tensor.dof and opposite in tensors else None
        states.append(State(operation, forms, tensors.index((forms, key)), opposes, spin_axes))
    return states
