"""The tensor moments w^{kpr} of an atom's density matrix, and how they give our multipoles.

Bultmark, Cricchio, Grånäs and Nordström (Phys. Rev. B 80, 035121) couple an orbital operator v of rank k and
a spin operator s of rank p to the rank r. With 3j symbols in round brackets,

    <l2 m2| v_x |l1 m1> = (-1)^(l2 - m2) (l2 k l1; -m2 x m1) / n(l1, l2, k)
    w_t = (-1)^(k + p) / n(k, p, r) * sum over x, y of (-1)^(x + y) (k r p; -x t -y) <v_x s_y>

and s_0 is 1 or sigma_z. Elk, VASP and multipyles all have the factor (-1)^(k + p), so w^{011} is minus the
spin moment. By the Wigner-Eckart theorem v is a multiple of the harmonic of the direction of r, wherever
that joins the two shells. Real components run as `orders` has them, with no Condon-Shortley sign.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cache
from math import factorial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symtensor.exact.floats import Floats
from symtensor.multipoles.decomposition import channel_multipoles, irreducible_multipoles
from symtensor.multipoles.harmonics import SHELLS, harmonic, harmonic_name, orbital_name, orders
from symtensor.multipoles.moments import family_by_parity
from symtensor.multipoles.order_parameters import multiplet_kind
from symtensor.tensors.components import AXES, components, multiplicities
from symtensor.tensors.jahn import Index, IndexSymmetry, JahnSymbol, bracket, product
from symtensor.tensors.kinds import TensorKind, moment_tensor


@cache
def three_j(a: int, b: int, c: int, x: int, y: int, z: int) -> float:
    """Compute Wigner's symbol (a b c; x y z) by Racah's formula, in fractions up to the last root."""
    pairs, sides = ((a, x), (b, y), (c, z)), (a + b - c, a - b + c, b + c - a)
    if x + y + z or min(sides) < 0 or any(abs(m) > j for j, m in pairs):
        return 0.0
    terms = (
        (n, c - b + x + n, c - a - y + n, sides[0] - n, a - x - n, b + y - n) for n in range(sides[0] + 1)
    )
    total = sum(Fraction((-1) ** t[0], math.prod(map(factorial, t))) for t in terms if min(t) >= 0)
    square = Fraction(math.prod(map(factorial, sides)), factorial(a + b + c + 1))
    square *= math.prod(factorial(j + m) * factorial(j - m) for j, m in pairs)
    return float((-1) ** (a - b - z) * total * math.sqrt(square))


def _double_factorial(n: int) -> int:
    return math.prod(range(n, 0, -2))


def coupling_norm(k: int, p: int, r: int) -> complex:
    """Give n(k, p, r), which is (k p r; 0 0 0) where that is not zero, and otherwise imaginary."""
    g = k + p + r
    sides = [g - 2 * n for n in (k, p, r)]
    root = math.sqrt(math.prod(map(factorial, sides)) / factorial(g + 1))
    return 1j**g * root * _double_factorial(g) / math.prod(map(_double_factorial, sides))


def orbital_norm(l1: int, l2: int, k: int) -> float:
    """Give n(l1, l2, k). Within one shell it makes v_0 equal to 1 in the state m = l."""
    return factorial(l1 + l2) / math.sqrt(factorial(l1 + l2 - k) * factorial(l1 + l2 + k + 1))


@cache
def to_real(l: int) -> NDArray[np.complex128]:
    """Give the unitary matrix from the spherical components t = -l, ..., l to the real ones."""
    matrix = np.zeros((2 * l + 1, 2 * l + 1), dtype=complex)
    for row, m in zip(matrix, orders(l)):
        sign = (-1) ** abs(m)
        row[l + m], row[l - m] = (sign, 1) if m >= 0 else (1j, -1j * sign)
        row /= np.linalg.norm(row)
    return matrix


@cache
def coupling(k: int, p: int, r: int) -> NDArray[np.complex128]:
    """Give each w_t as a row over the spherical components of <v s>, with the spin index last."""
    symbols = [
        [(-1.0) ** t * three_j(k, r, p, -x, t, -y) for x in range(-k, k + 1) for y in range(-p, p + 1)]
        for t in range(-r, r + 1)
    ]
    return np.array(symbols) * (-1) ** (k + p) / coupling_norm(k, p, r)


@cache
def real_coupling(k: int, p: int, r: int) -> Floats:
    """Give the same for the real components of both."""
    return (to_real(r) @ coupling(k, p, r) @ np.kron(to_real(k), to_real(p)).conj().T).real


@cache
def _unit_tensors(l: int) -> Floats:
    """Give the distinct components of the STF tensor of norm 1 for each real harmonic."""
    tree = bracket(Index(), l)
    counts = np.array(multiplicities(tree))
    harmonics = (harmonic(l, m).by_index() for m in orders(l))
    rows = np.array([[each.get(index, 0) for index in components(tree)] for each in harmonics]) / counts
    return rows / np.sqrt(rows**2 @ counts)[:, None]


class TensorMoment(NamedTuple):
    """One multiplet between the shells l1 <= l2. `nu` is 1 if it is odd under time reversal.

    Without SOC only k and p are good labels. Then `r` is None, and the components are those of <v s>.
    """

    l1: int
    l2: int
    nu: int
    k: int
    p: int
    r: int | None

    @property
    def shells(self) -> str:
        return f"{SHELLS[self.l1]}-{SHELLS[self.l2]}"

    @property
    def ranks(self) -> str:
        return f"{self.k}{self.p}{'' if self.r is None else self.r}"

    @property
    def name(self) -> str:
        return f"w{self.ranks} {self.shells} {'odd' if self.nu else 'even'}"

    @property
    def phase(self) -> complex:
        """Give the factor that the real components have in w. It is i only between two shells."""
        return 1j if (self.l1 + self.l2 + self.k + self.p + self.nu) % 2 else 1

    @property
    def is_density(self) -> bool:
        """Tell whether it is a moment of the charge or the spin density. The others are of currents."""
        return (self.l1 + self.l2 + self.k) % 2 == 0 and self.nu == self.p

    @property
    def kind(self) -> TensorKind:
        """Give the tensor that transforms as it does. Inversion gives the sign (-1)^(l1 + l2)."""
        l, spins = (self.k, self.p) if self.r is None else (self.r, 0)
        spatial = bracket(Index(), l, IndexSymmetry.TRACE_FREE)
        tree = product(spatial, Index(spin=True)) if spins else spatial
        jahn = JahnSymbol(tree, (self.l1 + self.l2 + l) % 2 == 1, self.nu != spins)
        return TensorKind(str(jahn), jahn) if spins else multiplet_kind(family_by_parity(jahn, l), l)

    @property
    def tensors(self) -> NDArray[np.floating]:
        """Give the tensor of that kind for each real component. They are orthonormal."""
        if self.r is None:
            return np.kron(_unit_tensors(self.k), np.eye(2 * self.p + 1))
        return _unit_tensors(self.r)

    @property
    def uncoupling(self) -> NDArray[np.floating]:
        """Give what each real component adds to those of <v s>, as rows."""
        if self.r is None:
            return np.eye((2 * self.k + 1) * (2 * self.p + 1))
        return np.linalg.pinv(real_coupling(self.k, self.p, self.r)).T


def _harmonic_over_operator(l1: int, l2: int, k: int) -> float:
    """Divide the moment of Racah's harmonic C_k by <v>. Two shells give two equal blocks of the matrix."""
    reduced = (-1) ** l2 * math.sqrt((2 * l1 + 1) * (2 * l2 + 1)) * three_j(l2, k, l1, 0, 0, 0)
    return reduced * orbital_norm(l1, l2, k) * (1 if l1 == l2 else 2)


@cache
def conversion(moment: TensorMoment) -> tuple[list[str], Floats]:
    """Name our multipoles, and give their values for each real component, as rows.

    They are those of Qk or M(k+1) on the unit sphere. A current has none, and keeps its real components.
    """
    l1, l2, _, k, p, r = moment
    if not moment.is_density:
        if r is None:
            axes = [f" s_{axis}" for axis in AXES] if p else [""]
            names = [orbital_name(k, m) + axis for m in orders(k) for axis in axes]
        else:
            names = [f"w_{harmonic_name(r, m)}" for m in orders(r)]
        return names, np.eye(len(names))
    kind = moment_tensor("M", k + 1) if p else moment_tensor("Q", k)
    if p and r is None:
        found = [each for each in channel_multipoles(kind) if each.l == k]
    else:
        l = k if r is None else r
        family = "Q" if not p else "T" if l == k else "H" if 0 < l < k else "M"
        found = [each for each in irreducible_multipoles(kind) if (each.family, each.l) == (family, l)]
    # The STF part of k unit vectors has this norm.
    size = math.sqrt(factorial(k) / _double_factorial(2 * k - 1)) * _harmonic_over_operator(l1, l2, k)
    tensors = size * moment.uncoupling @ moment._replace(r=None).tensors
    weights = [[float(each.weights.get(n, 0)) for each in found] for n in range(tensors.shape[1])]
    return [each.name for each in found], tensors @ weights
