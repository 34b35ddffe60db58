"""Exact matrices of an angular momentum j, in units of hbar.

The basis is m = j, j - 1, ..., -j. The phases are Condon and Shortley's: J+ has no negative entry.
"""

from __future__ import annotations

from fractions import Fraction

from symtensor.exact import split
from symtensor.exact.matrices import Matrix, matrix
from symtensor.exact.split import Split
from symtensor.exact.surds import Rational, simplest, sqrt


def projections(j: Rational) -> list[Rational]:
    """The value of m for each basis state."""
    if j < 0 or (2 * j).denominator != 1:
        raise ValueError(f"an angular momentum is 0, 1/2, 1, ..., not {j}")
    return [simplest(j - n) for n in range(int(2 * j) + 1)]


def raising(j: Rational) -> Matrix:
    """J+ = Jx + i Jy. Its transpose is J-."""
    ms = projections(j)
    return matrix((sqrt((j - m) * (j + m + 1)) if above == m + 1 else 0 for m in ms) for above in ms)


def momentum_of(twice_j: int) -> tuple[Split, ...]:
    """Jx, Jy and Jz."""
    up = {place: x * Fraction(1, 2) for place, x in split.from_rows(raising(Fraction(twice_j, 2))).items()}
    across = split.times_phase(up, Fraction(-1, 4))
    along = {(n, n, 0): Fraction(twice_j - 2 * n, 2) for n in range(twice_j + 1) if twice_j != 2 * n}
    return up | split.adjoint(up), across | split.adjoint(across), along
