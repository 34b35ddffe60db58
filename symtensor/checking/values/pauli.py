"""A spin Hamiltonian from a sum of Pauli terms, a 2x2 matrix, or its three parts hx, hy, hz."""

from __future__ import annotations

import re
from typing import Any

from symtensor.checking.claims import ClaimLayout, Components
from symtensor.checking.values.entries import Reading
from symtensor.errors import SymtensorError, quoted

_PAULI = re.compile(r"(?:sigma|s|S)\^?([0123xyz])")
_AXIS = {"0": 0, "1": 1, "2": 2, "3": 3, "x": 1, "y": 2, "z": 3}
_FORMS = r"a sum such as C k_x k_y \sigma_z, a 2x2 matrix, or the three parts h_x, h_y, h_z"


def wave_vector() -> tuple[Any, ...]:
    import sympy

    return tuple(sympy.symbols("kx ky kz"))


def as_hamiltonian(layout: ClaimLayout, reading: Reading) -> Components:
    """Give the coefficient of each monomial in h. The term that multiplies the identity is set aside."""
    import sympy

    identity, *parts = _parts(layout)
    if identity != 0:
        reading.note("The term that multiplies the identity does not split the spins and was set aside.")
    found: dict[str, Any] = {}
    for axis, part in zip("xyz", parts):
        for summand in filter(None, sympy.Add.make_args(_checked(part.expand(), f"h_{axis}"))):
            coefficient, monomial = summand.as_independent(*wave_vector(), as_Add=False)
            powers = monomial.as_powers_dict()
            index = axis + "".join(a * int(powers.get(k, 0)) for a, k in zip("xyz", wave_vector()))
            found[index] = found.get(index, 0) + coefficient
    return Components(found)


def _parts(layout: ClaimLayout) -> list[Any]:
    """Give the factors of the identity and of the three Pauli matrices."""
    import sympy

    if isinstance(layout, Components):
        given = {index.removeprefix("h").strip("_"): value for index, value in layout.values.items()}
        if not set(given) <= set("xyz"):
            raise SymtensorError(
                f"a Hamiltonian has no parts {quoted(', '.join(layout.values))}: give {_FORMS}"
            )
        return [0, *(in_k(given.get(axis, sympy.S.Zero)) for axis in "xyz")]
    entries = [in_k(value) for value in layout.values.flat]
    if layout.values.shape == (2, 2):
        a, b, c, d = (entry.xreplace({sympy.Symbol("I"): sympy.I}) for entry in entries)
        return [(a + d).expand(), (b + c) / 2, sympy.I * (b - c) / 2, (a - d) / 2]
    if layout.values.shape == (3,):
        return [0, *entries]
    if layout.values.shape:
        raise SymtensorError(f"an array of shape {layout.values.shape} is no spin Hamiltonian: give {_FORMS}")
    return _pauli_factors(entries[0])


def plain_name(symbol: Any) -> str:
    return re.sub(r"[\\_{}]", "", str(symbol))


def in_k(expression: Any) -> Any:
    """Replace every spelling of kx, ky, kz, k+, k- and the imaginary unit."""
    import sympy

    kx, ky, kz = wave_vector()
    meanings = {"kx": kx, "ky": ky, "kz": kz, "k+": kx + sympy.I * ky, "k-": kx - sympy.I * ky, "i": sympy.I}
    return expression.xreplace({s: meanings.get(plain_name(s), s) for s in expression.free_symbols})


def _pauli_factors(expression: Any) -> list[Any]:
    import sympy

    axes = {s: _AXIS[m[1]] for s in expression.free_symbols if (m := _PAULI.fullmatch(plain_name(s)))}
    for symbol in expression.free_symbols - set(axes):
        if plain_name(symbol).startswith("sigma"):
            raise SymtensorError(rf"{quoted(symbol)} is no Pauli matrix: use \sigma_x, \sigma_y and \sigma_z")
    if not axes and expression != 0:
        raise SymtensorError(f"{quoted(expression)} has no Pauli matrix: give {_FORMS}")
    factors: list[list[Any]] = [[], [], [], []]
    for term in sympy.Add.make_args(expression.expand()):
        matrices = [symbol for symbol in term.free_symbols if axes.get(symbol)]
        factor = term.xreplace(dict.fromkeys(axes, sympy.S.One)) if term not in axes else sympy.S.One
        if len(matrices) > 1 or (matrices and term.as_powers_dict()[matrices[0]] != 1):
            raise SymtensorError(f"the term {quoted(term)} must be linear in the Pauli matrices")
        factors[axes[matrices[0]] if matrices else 0].append(factor)
    return [sympy.Add(*terms) for terms in factors]


def _checked(part: Any, name: str) -> Any:
    import sympy

    for symbol in part.free_symbols - set(wave_vector()):
        plain = plain_name(symbol)
        if re.fullmatch(r"k(?!appa).*|I", plain) or _PAULI.fullmatch(plain):
            raise SymtensorError(
                f"{name} holds {quoted(symbol)}: write it as a polynomial in k_x, k_y and k_z"
            )
    if part.has(sympy.I):
        raise SymtensorError(
            f"the Hamiltonian is not Hermitian with real parameters: {name} is {quoted(part)}"
        )
    if not part.is_polynomial(*wave_vector()):
        raise SymtensorError(f"{name} is {quoted(part)}, which is no polynomial in k_x, k_y and k_z")
    return part
