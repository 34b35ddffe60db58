"""The solver on representations that are no Jahn symbol: Landau terms, bonds and bands."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest
import sympy
from sympy.physics.quantum.spin import Rotation

from symtensor.exact import sparse
from symtensor.exact.cyclotomics import cos_2pi, sin_2pi
from symtensor.exact.matrices import IDENTITY, determinant, multiply, scaled
from symtensor.exact.numbers import from_sympy
from symtensor.exact.surds import sqrt
from symtensor.representations.invariants import TooMuchWork, invariants
from symtensor.representations.products import Matrices, Pair, Power, Product

HALF = Fraction(1, 2)
FOURFOLD = ((0, -1, 0), (1, 0, 0), (0, 0, 1))
THREEFOLD = ((-HALF, -sqrt(3) * HALF, 0), (sqrt(3) * HALF, -HALF, 0), (0, 0, 1))
DIAGONAL = ((0, 0, 1), (1, 0, 0), (0, 1, 0))
INVERSION = scaled(IDENTITY, -1)


def twofold(axis):
    return tuple(tuple((i == j) * (1 if i == axis else -1) for j in range(3)) for i in range(3))


def axial(rotation, sign=1):
    return scaled(rotation, sign * determinant(rotation))


def product(*parts):
    return Product(parts, (1,) * parts[0].generator_count)


def test_the_weak_ferromagnetism_of_rutile_is_nx_my_plus_ny_mx():
    """Dzyaloshinskii's term. The screw axes along z and x exchange the sublattices."""
    generators = [(FOURFOLD, -1), (twofold(0), -1), (INVERSION, 1)]
    neel = Matrices(3, tuple(axial(rotation, sign) for rotation, sign in generators))
    moment = Matrices(3, tuple(axial(rotation) for rotation, _ in generators))
    assert invariants(product(neel, moment)) == [{1: 1, 3: 1}]


@pytest.mark.parametrize(
    ("operation", "reverses_bond", "free"),
    [
        (INVERSION, True, ""),
        (scaled(twofold(2), -1), True, "xy"),
        (scaled(twofold(0), -1), False, "x"),
        (twofold(0), True, "yz"),
        (THREEFOLD, False, "z"),
    ],
)
def test_moriyas_five_rules_for_a_bond_along_z(operation, reverses_bond, free):
    exchange = Pair(Matrices(3, (axial(operation),)), [int(reverses_bond)])
    antisymmetric = [{3 * i + j: 1, 3 * j + i: 1} for i in range(3) for j in range(i, 3)]
    axes = {1: "z", 2: "y", 5: "x"}
    assert "".join(sorted(axes[min(row)] for row in invariants(exchange, antisymmetric))) == free


def on_hermitian_matrices(unitary, antiunitary=False):
    """X -> U X U^+, or with X conjugated first, on the real and imaginary parts of its entries."""
    size = unitary.rows
    places = [(i, j, 1) for i in range(size) for j in range(i, size)]
    places += [(i, j, sympy.I) for i, j in itertools.combinations(range(size), 2)]
    columns = []
    for i, j, unit in places:
        basis = sympy.zeros(size)
        basis[j, i], basis[i, j] = sympy.conjugate(unit), unit
        image = unitary * (basis.conjugate() if antiunitary else basis) * unitary.H
        columns.append([from_sympy(sympy.re(sympy.expand(image[a, b] / part))) for a, b, part in places])
    return tuple(zip(*columns))


def test_luttingers_model_has_three_terms_of_second_order():
    j = sympy.Rational(3, 2)
    levels = [j - n for n in range(4)]
    about_z = sympy.diag(*(sympy.I**n for n in range(4)))  # a common phase drops out
    about_y = sympy.Matrix([[Rotation.d(j, m, n, sympy.pi / 2).doit() for n in levels] for m in levels])
    turns = [
        *map(on_hermitian_matrices, (about_z, about_y, sympy.eye(4))),
        on_hermitian_matrices(about_y**2, True),
    ]
    k = Matrices(3, (FOURFOLD, ((0, 0, 1), (0, 1, 0), (-1, 0, 0)), INVERSION, INVERSION))
    counts = [len(invariants(product(Matrices(16, tuple(turns)), Power(k, order)))) for order in range(3)]
    assert counts == [1, 0, 3]


def turn(order):
    cos, sin = cos_2pi(Fraction(1, order)), sin_2pi(Fraction(1, order))
    return ((cos, -sin, 0), (sin, cos, 0), (0, 0, 1))


def random_representation(rng, generators, depth):
    """A representation, and its action on the full tensor with the projector on its index symmetry."""
    if not depth:
        size = rng.choice([2, 3]) if DIAGONAL not in generators else 3
        signs = rng.choice([(1, 1), (1, -1)])
        blocks = [tuple(row[:size] for row in scaled(g, s)[:size]) for g, s in zip(generators, signs)]
        return Matrices(size, tuple(blocks)), [np.array(b, dtype=float) for b in blocks], np.eye(size)
    part, full, projector = random_representation(rng, generators, depth - 1)
    shape = rng.choice(["product", "symmetric", "antisymmetric", "pair"])
    if shape == "product":
        other, more, second = random_representation(rng, generators, 0)
        return product(part, other), [*map(np.kron, full, more)], np.kron(projector, second)
    size, squares, both = len(projector), [np.kron(g, g) for g in full], np.kron(projector, projector)
    swap = np.eye(size**2).reshape(size, size, -1).transpose(1, 0, 2).reshape(size**2, -1)
    if shape == "pair":
        return Pair(part, [0, -1]), [squares[0], -swap @ squares[1]], both
    sign = -1 if shape == "antisymmetric" else 1
    return Power(part, 2, sign < 0), squares, (both + sign * swap @ both) / 2


@pytest.mark.parametrize("seed", range(60))
def test_random_products_agree_with_a_null_space_in_floats(seed):
    rng = random.Random(seed)
    first = rng.choice([FOURFOLD, THREEFOLD, DIAGONAL, turn(5), turn(12)])
    second = multiply(FOURFOLD, twofold(0)) if first is DIAGONAL else twofold(0)
    representation, full, projector = random_representation(rng, [first, second], rng.choice([1, 2, 2]))
    found, identity = invariants(representation), np.eye(len(projector))
    conditions = np.vstack([matrix - identity for matrix in (*full, projector)])
    assert len(found) == len(identity) - np.linalg.matrix_rank(conditions, tol=1e-9)
    for n in range(2):
        columns = sparse.transposed(representation.rows(n), representation.size)
        assert [sparse.combine(row, columns) for row in found] == found


def test_conditions_that_the_stretched_axes_would_make_irrational():
    plane = Matrices(2, (((HALF, sqrt(3) * HALF), (sqrt(3) * HALF, -HALF)),))
    unconditioned = invariants(product(plane, plane))
    (found,) = invariants(product(plane, plane), [{0: 1, 1: -1}])
    assert found[0] == found[1] and sparse.spans(unconditioned, [found])


def test_too_much_work_is_refused_before_it_starts():
    oblique = tuple(tuple(Fraction(2, 3) - (i == j) for j in range(3)) for i in range(3))
    with pytest.raises(TooMuchWork, match="steps"):
        invariants(product(*[Matrices(3, (oblique,))] * 8))
