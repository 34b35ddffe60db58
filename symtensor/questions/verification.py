"""Answers from the floating-point eigensolver and from SymPy, alone or as checks of the exact solver."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from symtensor.errors import Option, SymtensorError, TooLargeForSympy, quoted
from symtensor.exact.floats import Floats
from symtensor.exact.sparse import Row
from symtensor.groups.spin import ANY_ROTATION_ABOUT_Z
from symtensor.questions.allowed import (
    OWN_SOLVER,
    AllowedTensor,
    Solver,
    allowed,
    check_defined,
    is_orbit_sum,
    magnetic_sites,
)
from symtensor.questions.models import Model
from symtensor.questions.symmetry import Symmetry
from symtensor.tensors.arrays import float_rows, full_indices
from symtensor.tensors.characters import character_count
from symtensor.tensors.components import components
from symtensor.tensors.field_terms import field_terms, part_without_soc
from symtensor.tensors.kinds import TensorKind
from symtensor.tensors.numeric import MAX_NUMERIC_RANK, numeric_basis

SAME_SPAN = 1e-8
# The eigensolver uses the measured cell, whose special angles may be off by the angle tolerance.
SAME_SPAN_WITH_SPECIAL_ANGLES = 2e-3
NUMERIC_ZERO = 1e-9
_LARGEST_SPIN_GROUP = 2000


@dataclass(frozen=True)
class Verification:
    """The exact answer beside three independent ones. It is true if they agree.

    numeric_dof and deviation: from the eigensolver; None above its rank limit.
    deviation:                 the largest distance of a unit exact basis tensor from the numeric span.
    character_dof:             from the character formula; None where the model is no finite sum.
    sympy_dof:                 from SymPy's null space, whose basis must be identical; None if left out.
    without_sympy:             why it was left out.
    """

    ok: bool
    dof: int
    numeric_dof: int | None
    character_dof: int | None
    deviation: float | None
    sympy_dof: int | None = None
    without_sympy: str | None = None

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        counts = {
            "exact solver": self.dof,
            "eigensolver": self.numeric_dof,
            "character formula": self.character_dof,
            "SymPy": self.sympy_dof,
        }
        found = ", ".join(f"{method} {count}" for method, count in counts.items() if count is not None)
        spans = "" if self.deviation is None else f"; the spans differ by {self.deviation:.0e}"
        left_out = f" SymPy was left out, since {self.without_sympy}." if self.without_sympy else ""
        return f"{'Verified' if self.ok else 'NOT verified'}. Free parameters: {found}{spans}.{left_out}"


def solve(kind: TensorKind, symmetry: Symmetry, solver: object, numeric: bool = False) -> AllowedTensor:
    """Find an allowed tensor by the method that the arguments `solver` and `numeric` choose."""
    if not isinstance(solver, str) or solver not in ("builtin", "sympy"):
        raise SymtensorError(f'unknown solver {quoted(solver)}: give "builtin" or "sympy"')
    if solver == "builtin":
        return allowed_numerically(kind, symmetry) if numeric else allowed(kind, symmetry)
    if numeric:
        raise SymtensorError(f"SymPy solves exactly: leave out {Option('numeric')} or {Option('solver')}")
    from symtensor.questions.by_sympy import sympy_solver

    try:
        return allowed(kind, symmetry, sympy_solver())
    except TooLargeForSympy as error:
        raise SymtensorError(f"{error}. Leave out {Option('solver')} for the built-in solver") from None


def verify(tensor: AllowedTensor) -> Verification:
    """Compare a tensor with the other methods. For N, T and H without SOC, that is the M behind them."""
    if tensor.source:
        return verify(tensor.source)
    found = _verify_in_floats(tensor)
    if tensor.is_numeric:
        return replace(found, without_sympy="the result is numeric")
    from symtensor.questions.by_sympy import MAX_WORK_FOR_A_CHECK, sympy_solver

    try:
        basis = _solved_again(tensor, sympy_solver(MAX_WORK_FOR_A_CHECK))
    except TooLargeForSympy as error:
        return replace(found, without_sympy=str(error))
    # The result may have come from either exact solver.
    agree = basis == tensor.basis == _solved_again(tensor, OWN_SOLVER)
    return replace(found, ok=found.ok and agree, sympy_dof=len(basis))


def _solved_again(tensor: AllowedTensor, solver: Solver) -> list[Row]:
    kind = tensor.kind
    if tensor.summands is None:
        return solver.invariants(kind.jahn, tensor.group.generators, kind.mixed_traces_vanish)
    summands = [
        each._replace(tensor=replace(each.tensor, basis=_solved_again(each.tensor, solver)))
        for each in tensor.summands
    ]
    return solver.span(kind.jahn, summands)


def _verify_in_floats(tensor: AllowedTensor) -> Verification:
    kind, symmetry = _solved_kind(tensor.kind, tensor.symmetry), tensor.symmetry
    operations = None if tensor.is_orbit_sum or tensor.contributions else _finite_group(kind, symmetry)
    counted = None if operations is None else character_count(kind, operations)
    if kind.jahn.rank > MAX_NUMERIC_RANK and counted is not None:
        return Verification(counted == tensor.dof, tensor.dof, None, counted, None)
    span = (_field_span if tensor.contributions else _numeric_span)(kind, symmetry)
    exact = float_rows(tensor.kind.jahn.tree, tensor.basis)
    exact /= np.linalg.norm(exact, axis=1, keepdims=True)
    deviation = float(np.linalg.norm(exact - exact @ span.T @ span, axis=1).max(initial=0))
    tolerance = SAME_SPAN_WITH_SPECIAL_ANGLES if symmetry.frame.needs_special_angles else SAME_SPAN
    ok = len(span) == tensor.dof and counted in (None, tensor.dof) and deviation < tolerance
    return Verification(ok, tensor.dof, len(span), counted, deviation)


def _solved_kind(kind: TensorKind, symmetry: Symmetry) -> TensorKind:
    part = not symmetry.has_soc and part_without_soc(kind)
    return part.kind if part else kind


def allowed_numerically(kind: TensorKind, symmetry: Symmetry) -> AllowedTensor:
    """Give the eigensolver's answer, in the frame that was asked for even if it has no closed form."""
    if kind.mixes_spin_and_space and not symmetry.has_soc:
        raise SymtensorError(
            f"without SOC, {kind.name} is made from an M tensor: ask for that one numerically"
        )
    check_defined(kind, symmetry.model)
    tensor = AllowedTensor(kind, symmetry, [])
    if symmetry.model is Model.SPIN_GROUP and field_terms(kind):
        tensor = allowed(kind, symmetry)  # It decides which terms can be added.
    kind, symmetry = tensor.kind, replace(symmetry, frame=symmetry.asked_frame)
    span = (_field_span if tensor.contributions else _numeric_span)(_solved_kind(kind, symmetry), symmetry)
    position = {index: n for n, index in enumerate(full_indices(kind.jahn.rank))}
    rows = [
        {n: row[position[index]] for n, index in enumerate(components(kind.jahn.tree))}
        for row in span.tolist()
    ]
    return replace(tensor, symmetry=symmetry, basis=float_echelon(rows), is_numeric=True)


def float_echelon(rows: list[Row]) -> list[Row]:
    """Give the reduced echelon form of independent float rows, with rounding noise dropped."""
    matrix = np.zeros((len(rows), 1 + max((max(row) for row in rows), default=0)))
    for n, row in enumerate(rows):
        matrix[n, list(row)] = list(row.values())
    done = 0
    for column in range(matrix.shape[1]):
        sizes = np.abs(matrix[done:, column])
        if sizes.max(initial=0) > NUMERIC_ZERO:
            best = done + int(sizes.argmax())
            matrix[[done, best]] = matrix[[best, done]]
            pivot_row = matrix[done] / matrix[done, column]
            matrix -= np.outer(matrix[:, column], pivot_row)
            matrix[done] = pivot_row
            done += 1
    return [{n: float(f"{x:.10g}") for n, x in enumerate(row) if abs(x) > NUMERIC_ZERO} for row in matrix]


def _pure_spins(symmetry: Symmetry) -> list[Floats]:
    return [symmetry.measured_spin(spin) for spin in symmetry.group.spin_only]


def _continuous(symmetry: Symmetry, order: int = 0) -> list[tuple[Floats, Floats]]:
    """For a Curie group, its rotation of infinite order, or else all those of this order about its axis."""
    if not symmetry.crystal.curie:
        return []
    rotation = symmetry.frame.measured(ANY_ROTATION_ABOUT_Z)
    powers = [np.linalg.matrix_power(_finite_rotation(rotation, order), n) for n in range(order)]
    return [(each, each if symmetry.has_soc else np.eye(3)) for each in powers or [rotation]]


def _numeric_span(kind: TensorKind, symmetry: Symmetry) -> Floats:
    if not is_orbit_sum(kind.jahn, symmetry):
        pure = [(np.eye(3), spin) for spin in _pure_spins(symmetry)]
        return numeric_basis(kind, symmetry.measured_operations() + pure + _continuous(symmetry))
    # A sum over an orbit is the projection on what the magnetic group allows.
    system = numeric_basis(kind, symmetry.locked_operations(symmetry.crystal.group.point_operations))
    local = [_numeric_span(kind, symmetry.at(site)) for site in magnetic_sites(symmetry)]
    return _orthonormal(np.vstack([0 * system, *local]) @ system.T @ system)


def _field_span(kind: TensorKind, symmetry: Symmetry) -> Floats:
    """Give the span of every action of a magnetic field on orbits and spins."""
    entries = np.arange(3**kind.jahn.rank).reshape((3,) * kind.jahn.rank)
    spans = []
    for term in field_terms(kind):
        span = _numeric_span(term.kind, symmetry)
        spans.append(np.sum([span[:, entries.transpose(order).ravel()] for order in term.orders], axis=0))
    return _orthonormal(np.vstack(spans))


def _orthonormal(rows: Floats) -> Floats:
    _, sizes, directions = np.linalg.svd(rows, full_matrices=False)
    return directions[sizes > 1e-6]


def _finite_group(kind: TensorKind, symmetry: Symmetry) -> list[tuple[Floats, Floats]] | None:
    """List every pair (R, U), with enough rotations about a spin axis standing for all; None for SO(3)."""
    if symmetry.crystal.curie:
        rotations = _continuous(symmetry, kind.jahn.rank + 1)
        products = [(a @ r, b @ u) for r, u in symmetry.measured_operations() for a, b in rotations]
        return None if symmetry.crystal.curie.is_isotropic else products
    order = 1 + sum(index.spin for index in kind.jahn.indices)
    generators = [_finite_rotation(spin, order) for spin in _pure_spins(symmetry)]
    spins, seen = [np.eye(3)], {_rounded(np.eye(3))}
    for spin in spins:
        for product in (spin @ generator for generator in generators):
            if _rounded(product) not in seen:
                seen.add(_rounded(product))
                spins.append(product)
        if len(spins) > _LARGEST_SPIN_GROUP:
            return None
    return [(space, pure @ spin) for space, spin in symmetry.measured_operations() for pure in spins]


def _rounded(matrix: Floats) -> bytes:
    return (matrix.round(6) + 0.0).tobytes()


def _finite_rotation(spin: Floats, order: int) -> Floats:
    """Replace the rotation with the cosine 3/5, which stands for every angle, by one of this order."""
    if not np.isclose(np.trace(spin), 1 + 6 / 5):
        return spin
    generator, angle = (spin - spin.T) * 5 / 8, 2 * np.pi / order
    return np.eye(3) + np.sin(angle) * generator + (1 - np.cos(angle)) * generator @ generator
