"""The floating-point eigensolver of Braun and Meier, which shares no step with the exact solver.

A tensor is a vector v of all 3^k components. Each constraint A_i v = 0 adds A_i^T A_i to one symmetric
matrix, whose null space is the allowed tensors:

    A^T A = sum_g (D(g) - I)^T (D(g) - I) + sum_P 2 (I -+ P) + sum_t t^T t

over the operations g, the swaps P of neighbouring parts of a bracket, and the traces t that must vanish.
A part that the symbol leaves out adds its projector.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from symtensor.errors import SymtensorError, quoted
from symtensor.exact.floats import Floats
from symtensor.tensors.jahn import IndexSymmetry, JahnSymbol, brackets, rank_of
from symtensor.tensors.kinds import TensorKind

MAX_NUMERIC_RANK = 7
# An eigenvalue is a squared residual: rounding gives about 1e-13, a forbidden tensor more than 1e-3.
NULL_EIGENVALUE = 1e-7


def numeric_basis(kind: TensorKind, operations: Sequence[tuple[Floats, Floats]]) -> Floats:
    """Orthonormal rows, of length 3^rank with the last index running fastest, that span the allowed tensors.

    An operation is a pair (R, U) of Cartesian matrices: V rotates with R and M with U, and det U < 0 means
    primed. Generators are enough, but for a linked pair the unprimed ones must generate their subgroup.

    >>> from symtensor.tensors.kinds import tensor_kind
    >>> twofold = np.diag([-1.0, -1.0, 1.0])
    >>> abs(numeric_basis(tensor_kind("V"), [(twofold, twofold)])).tolist()
    [[0.0, 0.0, 1.0]]
    """
    jahn = kind.jahn
    if jahn.rank > MAX_NUMERIC_RANK:
        raise SymtensorError(
            f"{quoted(kind.name)} has rank {jahn.rank}; the limit of the numeric solver is rank"
            f" {MAX_NUMERIC_RANK}"
        )
    identity = np.eye(3**jahn.rank)
    gram = np.zeros_like(identity)
    for space, spin in operations:
        # A primed operation turns a linked tensor into its partner, and so constrains neither.
        if np.linalg.det(spin) > 0 or not jahn.has(IndexSymmetry.LINKED):
            constraint = _representation(jahn, space, spin) - identity
            gram += constraint.T @ constraint
    for order, sign in _index_swaps(jahn):
        gram += 2 * (identity - sign * identity[order])
    for first, second in _vanishing_traces(kind):
        by_index = identity.reshape((3,) * jahn.rank + (-1,))
        trace = by_index.trace(axis1=first, axis2=second).reshape(-1, len(identity))
        gram += trace.T @ trace
    if jahn.lacks in (IndexSymmetry.SYMMETRIC, IndexSymmetry.ANTISYMMETRIC):
        gram += _total_projector(jahn.rank, -1 if jahn.lacks is IndexSymmetry.ANTISYMMETRIC else 1)
    eigenvalues, eigenvectors = np.linalg.eigh(gram)
    return eigenvectors[:, eigenvalues < NULL_EIGENVALUE].T


def _total_projector(rank: int, sign: int) -> Floats:
    """Project on the tensors that every swap of two indices multiplies by the sign."""
    projector = np.eye(3**rank)
    for placed in range(1, rank):
        moved, total = projector, projector
        for start in reversed(range(placed)):
            moved = sign * moved[_swap(rank, start, 1)]
            total = total + moved
        projector = total / (placed + 1)
    return projector


def _representation(jahn: JahnSymbol, space: Floats, spin: Floats) -> Floats:
    """D(g): the Kronecker product, with its signs and Onsager's transpositions."""
    det_space, det_spin = np.sign(np.linalg.det(space)), np.sign(np.linalg.det(spin))
    matrix = np.array([[det_space**jahn.axial * det_spin**jahn.time_odd]])
    for index in jahn.indices:
        matrix = np.kron(matrix, spin if index.spin else space)
    for pair, start in brackets(jahn.tree):
        if det_spin < 0 and pair.symmetry.is_starred:
            sign = -1 if pair.symmetry is IndexSymmetry.ONSAGER_ODD else 1
            matrix = sign * matrix[_swap(jahn.rank, start, rank_of(pair.part))]
    return matrix


def _index_swaps(jahn: JahnSymbol) -> Iterator[tuple[NDArray[np.intp], int]]:
    for bracket, start in brackets(jahn.tree):
        if not bracket.symmetry.is_starred:
            width, sign = rank_of(bracket.part), -1 if bracket.symmetry is IndexSymmetry.ANTISYMMETRIC else 1
            for copy in range(bracket.copies - 1):
                yield _swap(jahn.rank, start + copy * width, width), sign


def _vanishing_traces(kind: TensorKind) -> Iterator[tuple[int, int]]:
    """One pair of indices for each condition; index symmetry supplies the other pairs."""
    for bracket, start in brackets(kind.jahn.tree):
        if bracket.symmetry is IndexSymmetry.TRACE_FREE:
            yield start, start + 1
    if kind.mixed_traces_vanish:
        yield 0, kind.jahn.rank - 1


def _swap(rank: int, start: int, width: int) -> NDArray[np.intp]:
    """The order of the components after two neighbouring runs of `width` indices change places."""
    return np.arange(3**rank).reshape(3**start, 3**width, 3**width, -1).swapaxes(1, 2).ravel()
