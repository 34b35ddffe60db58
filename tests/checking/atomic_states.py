"""Electrons on atoms as wave functions on a sphere, and the files of their tensor moments.

Nothing here comes from the package: the 3j symbols are SymPy's, and densities are integrated on a grid.
"""

import itertools
from functools import cache
from math import factorial, prod, sqrt

import numpy as np
from numpy.polynomial import legendre

PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
_Z, _WEIGHTS = legendre.leggauss(9)
_Z, _PHI = (each.ravel() for each in np.meshgrid(_Z, np.arange(17) * 2 * np.pi / 17))
POINTS = np.stack([np.sqrt(1 - _Z**2) * np.cos(_PHI), np.sqrt(1 - _Z**2) * np.sin(_PHI), _Z], axis=1)
WEIGHTS = np.tile(_WEIGHTS, 17) * 2 * np.pi / 17


def harmonics(points, highest):
    """Y_lm with the Condon-Shortley sign, a row for each l and m."""
    x, y, z = points.T
    rows = []
    for l in range(highest + 1):
        for m in range(-l, l + 1):
            norm = sqrt((2 * l + 1) / (4 * np.pi) * factorial(l - abs(m)) / factorial(l + abs(m)))
            azimuthal = (-x - 1j * y) ** m if m > 0 else (x - 1j * y) ** -m
            rows.append(norm * azimuthal * legendre.Legendre.basis(l).deriv(abs(m))(z))
    return np.array(rows)


def random_states(seed, highest=2, count=2):
    """Coefficients [state, spin, lm]."""
    return np.random.default_rng(seed).normal(size=(count, 2, (highest + 1) ** 2, 2)) @ [0.2, 0.2j]


def densities(states):
    """The density of electrons and of spin at each of the POINTS."""
    waves = states @ harmonics(POINTS, round(sqrt(states.shape[2])) - 1)
    return (abs(waves) ** 2).sum(axis=(0, 1)), np.einsum("nax,jab,nbx->xj", waves.conj(), PAULI, waves).real


def moved(states, space, spin):
    """Rotate space by one orthogonal matrix and the spins by another. An improper one reverses time."""
    highest = round(sqrt(states.shape[2])) - 1
    if np.linalg.det(spin) < 0:
        states, spin = np.einsum("ab,nbx->nax", 1j * PAULI[1], states.conj()), -spin
        waves = states @ harmonics(POINTS @ space, highest).conj()
    else:
        waves = states @ harmonics(POINTS @ space, highest)
    # The matrix u with u sigma_j = (spin e_j).sigma u.
    images = np.einsum("ij,iab->jab", spin, PAULI)
    rows = np.vstack([np.kron(np.eye(2), a.T) - np.kron(b, np.eye(2)) for a, b in zip(PAULI, images)])
    u = np.linalg.svd(rows)[2][-1].conj().reshape(2, 2) * sqrt(2)
    return np.einsum("ab,nbx->nax", u, waves) @ (harmonics(POINTS, highest).conj() * WEIGHTS).T


@cache
def _three_j(*numbers):
    from sympy import Rational
    from sympy.physics.wigner import wigner_3j

    return 0.0 if sum(numbers[3:]) else float(wigner_3j(*map(Rational, numbers)))


@cache
def operators(l1, l2, k, p):
    """Equations 20 and 24 of Bultmark et al., as [x, y, spin 2, m2, spin 1, m1]."""
    norm = sqrt(factorial(l1 + l2 - k) * factorial(l1 + l2 + k + 1)) / factorial(l1 + l2)
    found = np.zeros((2 * k + 1, 2 * p + 1, 2, 2 * l2 + 1, 2, 2 * l1 + 1))
    for (a, s2), (b, s1) in itertools.product(enumerate((0.5, -0.5)), repeat=2):
        for m2, m1 in itertools.product(range(-l2, l2 + 1), range(-l1, l1 + 1)):
            if abs(x := m2 - m1) <= k and abs(y := round(s2 - s1)) <= p:
                orbital = (-1) ** (l2 - m2) * norm * _three_j(l2, k, l1, -m2, x, m1)
                spin = (-1) ** a * sqrt(factorial(p + 2)) * _three_j(0.5, p, 0.5, -s2, y, s1)
                found[k + x, p + y, a, l2 + m2, b, l1 + m1] = orbital * spin
    return found


def uncoupled(states, l1, l2, k, p):
    kets, bras = (states[:, :, l * l : (l + 1) ** 2] for l in (l1, l2))
    return np.tensordot(operators(l1, l2, k, p), np.einsum("nam,nbo->ambo", bras.conj(), kets), 4)


@cache
def coupling(k, p, r):
    """The 3j symbols [t, x, y] of their equation 26."""
    ranges = [range(-n, n + 1) for n in (r, k, p)]
    symbols = [_three_j(k, r, p, -x, t, -y) for t, x, y in itertools.product(*ranges)]
    return np.reshape(symbols, [*map(len, ranges)])


def coupled(states, l1, l2, k, p, r):
    g = k + p + r
    sides = [g - 2 * k, g - 2 * p, g - 2 * r]
    double = prod(prod(range(n, 0, -2)) for n in sides) / prod(range(g, 0, -2))
    norm = 1j**-g * sqrt(factorial(g + 1) / prod(map(factorial, sides))) * double
    signs = (-1.0) ** (k + p + np.arange(-r, r + 1))
    return norm * signs * np.tensordot(coupling(k, p, r), uncoupled(states, l1, l2, k, p))


def ranks(l1, l2):
    for k, p in itertools.product(range(abs(l1 - l2), l1 + l2 + 1), (0, 1)):
        yield from ((k, p, r) for r in range(abs(k - p), k + p + 1))


def multiplets(atoms, shells):
    """Give atom, nu, l1, l2, k, p, r and the w_t, for the states on each atom."""
    for atom, states in enumerate(atoms):
        reverse = moved(states, np.eye(3), -np.eye(3))
        for nu, l1, l2 in itertools.product((0, 1), shells, shells):
            for kpr in ranks(l1, l2):
                own, other = (coupled(each, l1, l2, *kpr) for each in (states, reverse))
                yield atom, nu, l1, l2, *kpr, (own + (-1) ** nu * other) / 2


def tensmom(atoms, shells):
    return "".join(
        f" atom{atom + 1:5} nu={nu:2} L1={l1:3} L2={l2:3}   kprt{k:3}{p:3}{r:3}{t:3}"
        f"{w.real:20.12f}{w.imag:20.12f}\n"
        for atom, nu, l1, l2, k, p, r, values in multiplets(atoms, shells)
        for t, w in enumerate(values, -r)
    )


def table(atoms, shells, is_real=False):
    rows = []
    for *labels, r, values in multiplets(atoms, shells):
        if is_real:
            sines = [1j * (values[r - m] - (-1) ** m * values[r + m]) / sqrt(2) for m in range(r, 0, -1)]
            cosines = [(values[r - m] + (-1) ** m * values[r + m]) / sqrt(2) for m in range(1, r + 1)]
            values = np.array([*sines, values[r], *cosines])
            values = values.real if len(shells) == 1 else values
        rows += [",".join(map(str, [1, *labels, r, t, w])) for t, w in enumerate(values.tolist(), -r)]
    return ",species,atom,nu,l1,l2,k,p,r,t,value\n" + "".join(f"{n},{row}\n" for n, row in enumerate(rows))


def elk(atoms, element, l, style):
    """The style is "complex", "uncoupled", or "real" as the manual of Elk defines it."""
    lines = []
    for atom, states in enumerate(atoms, 1):
        lines += ["", f"Species :    1 ({element}), atom : {atom:4}", f" l = {l}"]
        shell = states[:, :, l * l : (l + 1) ** 2].reshape(len(states), -1)
        for k, p, r in ranks(l, l):
            if style == "uncoupled" and r == k + p:
                lines += [f"  k = {k:2}, p = {p:2}", "   W.W =    1.00000000", ""]
                for (x, y), w in np.ndenumerate(uncoupled(states, l, l, k, p)):
                    lines.append(f"    x = {x - k:2}    y = {y - p:2} : {w.real:14.8f}{w.imag:14.8f}")
            elif style != "uncoupled":
                lines += ["", f"  k = {k}, p = {p}, r = {r}"]
                matrices = np.tensordot(coupling(k, p, r), operators(l, l, k, p)).reshape(
                    2 * r + 1, 4 * l + 2, -1
                )
                for t, (w, matrix) in enumerate(zip(coupled(states, l, l, k, p, r), matrices), -r):
                    gamma = matrix.T * sqrt(4 * l + 2) / np.linalg.norm(matrix)
                    hermitian = (gamma + gamma.T) / 2 + 1j * (gamma - gamma.T) / 2
                    real = np.einsum("na,ab,nb", shell.conj(), hermitian, shell).real
                    numbers = [real] if style == "real" else [w.real, w.imag]
                    lines.append(f"   t = {t:2} : " + "".join(f"{x:14.8f}" for x in numbers))
    return "\n".join(lines) + "\n"
