"""A wave vector with free parameters, such as (1/2, q, 0).

With the phase exp(-2 pi i k.t) taken out, the irreps of a little group are the same all along a line or a
plane. So they are solved at one generic point of it, and the parameters enter only through that phase.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from itertools import count
from typing import Any

from symtensor import greek
from symtensor.crystals.options import wave_vector
from symtensor.errors import SymtensorError
from symtensor.exact import matrices
from symtensor.exact.complexes import Phased, Scalar, phased
from symtensor.exact.matrices import ZERO, Matrix, Vector
from symtensor.exact.surds import Rational
from symtensor.groups import lattices
from symtensor.groups.group import Group
from symtensor.groups.operations import umklapp
from symtensor.groups.xyz import XYZ, parse_coordinates

_WORD = re.compile(r"[^\W\d]\w*")
_PARAMETER = re.compile("[a-df-hj-zα-ξρσ-ω][1-9xyz]?")  # e, i and pi are numbers.
_GREEK = {name: letter for letter, name in greek.NAMES.items()}
_PRIMES = (101, 103, 107)


class SymbolicK(tuple[Rational, ...]):
    """The wave vector start + sum(parameter * direction). As a tuple it is its point at the `sample`."""

    start: Vector
    directions: dict[str, Vector]
    sample: dict[str, Rational]

    @classmethod
    def of(cls, start: Vector, directions: dict[str, Vector], sample: dict[str, Rational]) -> SymbolicK:
        point = start
        for name, direction in directions.items():
            point = lattices.add(point, direction, sample[name])
        found = cls(point)
        found.start, found.directions, found.sample = start, directions, sample
        return found


def parameters_of(k: Vector | None) -> list[str]:
    return [*k.directions] if isinstance(k, SymbolicK) else []


def moved_k(change: Matrix, k: Vector) -> Vector:
    """Apply a matrix to a wave vector, which stays symbolic if it is."""
    if not isinstance(k, SymbolicK):
        return matrices.vector(matrices.apply(change, k))
    directions = {name: moved_k(change, each) for name, each in k.directions.items()}
    return SymbolicK.of(moved_k(change, k.start), directions, k.sample)


def phased_at(k: Vector | None, value: Scalar, cycles: Rational, shift: Vector) -> Phased:
    """Give value * exp(2 pi i cycles), for `cycles` that hold at the point k and grow with it as k.shift."""
    if not (value and isinstance(k, SymbolicK)):
        return phased(value, cycles if value else 0)
    slopes = tuple(
        (name, x) for name in sorted(k.directions) if (x := matrices.dot(k.directions[name], shift))
    )
    return phased(value, cycles - sum(x * k.sample[name] for name, x in slopes))._replace(slopes=slopes)


def generic_k(group: Group, start: Vector, directions: dict[str, Vector]) -> SymbolicK:
    """Take small positive values for the parameters, at which no further operation keeps the wave vector."""
    always = [
        each
        for each in group.little_group(start).cosets
        if not any(umklapp(x, each)[n] for x in directions.values() for n in range(3))
    ]
    largest = max(abs(x.numerator) for each in directions.values() for x in each)
    for scale in count(largest):
        sample: dict[str, Rational] = {x: Fraction(1, scale * n) for x, n in zip(directions, _PRIMES)}
        k = SymbolicK.of(start, directions, sample)
        if len(group.little_group(k).cosets) == len(always):
            return k
    raise AssertionError("the scales never end")


def read_symbolic_k(value: Any) -> tuple[Vector, dict[str, Vector]] | None:
    """Give the start and the direction of each parameter; None for anything but a linear form in letters.

    >>> read_symbolic_k("1/2, 1 - 2*alpha, 0")
    ((Fraction(1, 2), 1, 0), {'α': (0, -2, 0)})
    """
    text = value if isinstance(value, str) or not isinstance(value, Iterable) else ",".join(map(str, value))
    text = str(text).strip().strip("()[] ").replace(";", ",")
    text = _WORD.sub(
        lambda word: _GREEK.get(word[0], word[0]), text if "," in text else ",".join(text.split())
    )
    names = [*dict.fromkeys(_WORD.findall(text))]
    if 0 < len(names) <= 3 and all(map(_PARAMETER.fullmatch, names)):
        with suppress(SymtensorError):
            free, start = parse_coordinates(_WORD.sub(lambda word: XYZ[names.index(word[0])], text))
            directions = {name: each for name, each in zip(names, matrices.transpose(free)) if each != ZERO}
            return (wave_vector(start), directions) if directions else None
    return None
