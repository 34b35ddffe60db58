"""A Jahn symbol as a representation: how operations act on a tensor, and which tensors they leave alone."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from symtensor.errors import SymtensorError
from symtensor.exact import matrices
from symtensor.exact.floats import Floats
from symtensor.exact.matrices import IDENTITY, INVERSION, Matrix
from symtensor.exact.sparse import Row
from symtensor.groups.actions import Action
from symtensor.representations import products
from symtensor.representations.invariants import TooMuchWork, invariants
from symtensor.representations.powers import kronecker_applied
from symtensor.representations.products import Matrices, Pair, Power, Representation
from symtensor.tensors.components import trace_conditions
from symtensor.tensors.jahn import Index, IndexProduct, IndexSymmetry, JahnSymbol, Node, factors


def _built(node: Node, space: Matrices, spin: Matrices, primes: Sequence[bool]) -> Representation:
    if isinstance(node, Index):
        return spin if node.spin else space
    if isinstance(node, IndexProduct):
        parts = tuple(_built(part, space, spin, primes) for part in node.parts)
        return products.Product(parts, (1,) * len(primes))
    part = _built(node.part, space, spin, primes)
    if node.symmetry.is_starred:
        sign = -1 if node.symmetry is IndexSymmetry.ONSAGER_ODD else 1
        return Pair(part, [sign if primed else 0 for primed in primes])
    return Power(part, node.copies, node.symmetry is IndexSymmetry.ANTISYMMETRIC)


def representation_of(jahn: JahnSymbol, generators: Sequence[Action]) -> products.Product:
    """Give the representation on the distinct components, without the conditions on their traces."""
    space, spin = (Matrices(3, tuple(action[part] for action in generators)) for part in (0, 1))
    primes = [action.primed for action in generators]
    signs = (
        (-1) ** ((jahn.axial and matrices.is_improper(action.space)) + (jahn.time_odd and primed))
        for action, primed in zip(generators, primes)
    )
    whole = _built(jahn.tree, space, spin, primes)
    return products.Product(whole.parts if type(whole) is products.Product else (whole,), tuple(signs))


def adapted_basis(jahn: JahnSymbol, generators: Sequence[Action], traces: Sequence[Row]) -> list[Row] | None:
    """The basis by way of axes that suit the generators better; None if there are none."""
    from symtensor.representations.adapted import adapted_axes

    spins = [action.spin for action in generators if any(index.spin for index in jahn.indices)]
    if (axes := adapted_axes([action.space for action in generators], spins)) is None:
        return None
    # Space and spin rotate together, so the conditions on the traces keep their form.
    adapted = representation_of(jahn, [Action(*map(axes.matrix_of, action)) for action in generators])
    return axes.rotated_back(
        representation_of(jahn, [Action(IDENTITY, IDENTITY)]), invariants(adapted, traces)
    )


def _solved(jahn: JahnSymbol, generators: Sequence[Action], traces: Sequence[Row]) -> list[Row]:
    try:
        return invariants(representation_of(jahn, generators), traces)
    except TooMuchWork:
        if (basis := adapted_basis(jahn, generators, traces)) is None:
            raise
        return basis


def parity(jahn: JahnSymbol, action: Action) -> int:
    """The sign that 1', -1 or -1' gives the whole tensor; 0 for an action that does more than that."""
    if action.space not in (IDENTITY, INVERSION) or action.spin not in (IDENTITY, INVERSION):
        return 0
    inverts, primed = action.space == INVERSION, action.spin == INVERSION
    if primed and jahn.has_starred_pair:
        return 0
    spins = jahn.indices.count(Index(spin=True))
    return (-1) ** (inverts * (jahn.rank - spins + jahn.axial) + primed * (spins + jahn.time_odd))


@lru_cache(maxsize=8192)
def invariant_basis(
    jahn: JahnSymbol, generators: tuple[Action, ...], mixed_traces_vanish: bool = False
) -> list[Row]:
    """The reduced echelon basis of the invariant tensors. The rows are shared: do not change them."""
    parities = [parity(jahn, action) for action in generators]
    if -1 in parities:
        return []
    acting = [action for action, sign in zip(generators, parities) if not sign]
    try:
        return _solved(jahn, acting, trace_conditions(jahn.tree, mixed_traces_vanish))
    except TooMuchWork as error:
        raise SymtensorError(
            f"{jahn} is too large to solve in this frame: {error}. "
            "Lower the rank, or use a frame whose z is the main axis of the group"
        ) from None


def linear_action(node: Node, space: Matrix, spin: Matrix, primed: bool) -> list[Row]:
    """The action of any two matrices, floats included, without the sign of the prefixes e and a."""
    return _built(node, Matrices(3, (space,)), Matrices(3, (spin,)), [primed]).rows(0)


def rotated_tensors(node: Node, space: Matrix, spin: Matrix, tensors: Floats) -> Floats:
    """The same for rows of floats, without a matrix over all components."""
    return kronecker_applied([linear_action(part, space, spin, False) for part in factors(node)], tensors)


@lru_cache(maxsize=512)
def action_rows(jahn: JahnSymbol, action: Action) -> list[Row]:
    """The whole action on Cartesian components. The rows are shared: do not change them."""
    representation = representation_of(jahn, [action])
    if action.permutes_axes:
        return [{source: sign} for source, sign in zip(*representation.permutation(0))]
    return representation.rows(0)
