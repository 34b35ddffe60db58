"""Real solid harmonics as polynomials with whole coefficients, and their usual names.

The harmonic (l, m) is a positive multiple of r^l Y_lm, with cos(m phi) for m > 0, sin(|m| phi) for m < 0,
and no Condon-Shortley sign.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache
from typing import Any

from symtensor.exact.monomials import POSITION
from symtensor.exact.polynomials import ONE, Polynomial

R_VECTOR = {axis: Polynomial.of(variable) for axis, variable in POSITION.items()}
SHELLS = "spdfghiklmnoqrtuvwxyz"
# Each tuple runs in the order of `orders`.
_NAMES = (
    ("s",),
    ("z", "x", "y"),
    ("z2", "xz", "yz", "x2-y2", "xy"),
    ("z3", "xz2", "yz2", "z(x2-y2)", "xyz", "x(x2-3y2)", "y(3x2-y2)"),
    ("z4", "xz3", "yz3", "z2(x2-y2)", "xyz2", "xz(x2-3y2)", "yz(3x2-y2)", "x4-6x2y2+y4", "xy(x2-y2)"),
)


def orders(l: int) -> list[int]:
    """The values of m in the order 0, 1, -1, 2, -2, ...; for l = 1, the order x, y, z."""
    return [1, -1, 0] if l == 1 else [0, *(sign * m for m in range(1, l + 1) for sign in (1, -1))]


def harmonic_name(l: int, m: int) -> str:
    """`z2` or `xyz` up to l = 4, and `5,-3` above."""
    return _NAMES[l][2 * abs(m) - (m > 0)] if l < len(_NAMES) else f"{l},{m}"


def orbital_name(l: int, m: int) -> str:
    """`s`, `p_x`, `d_xy` up to l = 4, and `Y_5,-3` above."""
    return "s" if l == 0 else f"{SHELLS[l] if l < len(_NAMES) else 'Y'}_{harmonic_name(l, m)}"


@lru_cache(maxsize=64)
def r_squared(power: int) -> Polynomial:
    return r_squared(power - 1) * Polynomial.sum(x * x for x in R_VECTOR.values()) if power else ONE


def gradient(polynomial: Polynomial) -> dict[str, Polynomial]:
    return {axis: polynomial.derivative(variable) for axis, variable in POSITION.items()}


def sphere_mean(polynomial: Polynomial) -> Any:
    """Give the mean over the unit sphere."""

    def mean(powers: list[int]) -> Fraction:
        odd_numbers = (range(1, n, 2) for n in powers)
        return Fraction(math.prod(map(math.prod, odd_numbers)), math.prod(range(1, sum(powers) + 2, 2)))

    terms = (([power for _, power in monomial], x) for monomial, x in polynomial.terms.items())
    return sum(x * mean(powers) for powers, x in terms if not any(n % 2 for n in powers))


@lru_cache(maxsize=4096)
def harmonic(l: int, m: int, degree: int | None = None) -> Polynomial:
    """Give the harmonic with coprime coefficients, times the power of r^2 that brings it to `degree`."""
    if degree is not None:
        return harmonic(l, m, degree - 2) * r_squared(1) if degree > l else harmonic(l, m)
    order = abs(m)
    # The real or imaginary part of (x + iy)^order, times the order-th derivative of Legendre's P_l.
    azimuthal = Polynomial.from_indices(
        ("x" * (order - k) + "y" * k, (-1) ** (k // 2) * math.comb(order, k))
        for k in range(m < 0, order + 1, 2)
    )
    legendre = (
        (-1) ** k * math.comb(l, k) * math.comb(2 * l - 2 * k, l) * math.perm(l - 2 * k, order)
        for k in range((l - order) // 2 + 1)
    )
    polar = Polynomial.sum(
        r_squared(k) * Polynomial.from_indices([("z" * (l - 2 * k - order), x)])
        for k, x in enumerate(legendre)
    )
    product = (azimuthal * polar).sorted().terms
    divisor = math.gcd(*product.values())
    return Polynomial({monomial: x // divisor for monomial, x in product.items()})
