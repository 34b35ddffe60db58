"""3x3 matrices and 3-vectors of exact numbers, as hashable tuples. Matrices act on columns."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from symtensor.exact.numbers import reciprocal

# The entries are exact.numbers.Number; in lattice coordinates, only ints and Fractions.
Vector = tuple[Any, ...]
Matrix = tuple[Vector, ...]

IDENTITY: Matrix = ((1, 0, 0), (0, 1, 0), (0, 0, 1))
INVERSION: Matrix = ((-1, 0, 0), (0, -1, 0), (0, 0, -1))
ZERO: Vector = (0, 0, 0)


def vector(entries: Iterable[Any]) -> Vector:
    """A vector with whole Fractions turned into ints, which are much faster."""
    return tuple([x.numerator if type(x) is Fraction and x.denominator == 1 else x for x in entries])


def matrix(rows: Iterable[Iterable[Any]]) -> Matrix:
    """A matrix with whole Fractions turned into ints."""
    return tuple(map(vector, rows))


def dot(u: Vector, v: Vector) -> Any:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


def cross(u: Vector, v: Vector) -> Vector:
    return (u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0])


def apply(m: Matrix, v: Vector) -> Vector:
    x, y, z = v
    if len(m) == 3:  # The usual case takes half the time without a loop.
        (a, b, c), (d, e, f), (g, h, i) = m
        return (a * x + b * y + c * z, d * x + e * y + f * z, g * x + h * y + i * z)
    return tuple([a * x + b * y + c * z for a, b, c in m])


def multiply(left: Matrix, right: Matrix) -> Matrix:
    (a, b, c), (d, e, f), (g, h, i) = right
    if len(left) == 3:
        (p, q, r), (s, t, u), (x, y, z) = left
        return (
            (p * a + q * d + r * g, p * b + q * e + r * h, p * c + q * f + r * i),
            (s * a + t * d + u * g, s * b + t * e + u * h, s * c + t * f + u * i),
            (x * a + y * d + z * g, x * b + y * e + z * h, x * c + y * f + z * i),
        )
    return tuple([(x * a + y * d + z * g, x * b + y * e + z * h, x * c + y * f + z * i) for x, y, z in left])


def product(left: Matrix, middle: Matrix, right: Matrix) -> Matrix:
    """Multiply three matrices, as a change of basis does. Whole Fractions become ints."""
    return matrix(multiply(left, multiply(middle, right)))


def negated(v: Vector) -> Vector:
    return tuple(map(operator.neg, v))


def transpose(m: Matrix) -> Matrix:
    return tuple(zip(*m))


def scaled(m: Matrix, factor: Any) -> Matrix:
    if factor == -1:
        return tuple(map(negated, m))
    return m if factor == 1 else matrix((x * factor for x in row) for row in m)


def determinant(m: Matrix) -> Any:
    (a, b, c), (d, e, f), (g, h, i) = m
    return a * (e * i - f * h) + b * (f * g - d * i) + c * (d * h - e * g)


def is_improper(orthogonal: Matrix) -> bool:
    """Whether the determinant is -1. It is 1 otherwise, so floats tell the two apart with certainty."""
    return determinant(tuple([(float(x), float(y), float(z)) for x, y, z in orthogonal])) < 0


def permutes_axes(invertible: Matrix) -> bool:
    """Whether each row has one entry."""
    x, y, z = invertible
    return (x + y + z).count(0) == 6


def trace(m: Matrix) -> Any:
    return m[0][0] + m[1][1] + m[2][2]


def inverse(m: Matrix) -> Matrix:
    adjugate = transpose((cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1])))
    return scaled(adjugate, reciprocal(determinant(m)))
