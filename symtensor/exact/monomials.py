"""Named variables and their products.

The imaginary unit is a variable too, with i^2 = -1. So every coefficient is real, and stays a short sum of
square roots, where a `Complex` that holds sqrt(35) would have hundreds of terms.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from enum import IntEnum, auto
from functools import lru_cache
from typing import Any, NamedTuple


class Role(IntEnum):
    """What a variable stands for. The factors of a product are written in this order."""

    UNIT = auto()
    PARAMETER = auto()
    FIELD = auto()
    PHASE = auto()  # a number of modulus 1, such as exp(i k.a); all other variables are real
    COORDINATE = auto()  # of k or of r
    ORDER_PARAMETER = auto()
    MIXED = auto()  # a sum in brackets, whose variables have several roles
    COMPONENT = auto()  # of a tensor
    MATRIX = auto()  # It commutes like a number, so a product of matrices must be one variable.


class Variable(NamedTuple):
    """Variables sort by `role`, then by `place`, then by `name`, which is the one in SymPy and JSON.

    Without a `text`, it is written as a letter and a subscript: kx, and k_{x}. `latex` is then that letter.
    """

    role: Role
    place: tuple[Any, ...] = ()
    name: str = ""
    text: str | None = None
    latex: str = ""


# Pairs (variable, power), where a power may be negative. Unlike a tuple, a frozenset remembers its hash.
Monomial = frozenset[tuple[Variable, int]]

I_UNIT = Variable(Role.UNIT, name="I", text="i", latex="i")


def vector_variables(role: Role, letter: str, latex: str = "") -> dict[str, Variable]:
    """Give the three components of a vector, by their axes."""
    return {axis: Variable(role, name=letter + axis, latex=latex) for axis in "xyz"}


POSITION = vector_variables(Role.COORDINATE, "")
WAVE_VECTOR = vector_variables(Role.COORDINATE, "k")


@lru_cache(maxsize=65536)
def _shared(monomial: Monomial) -> Monomial:
    """Equal monomials become one object, which a dict finds without comparing its factors."""
    return monomial


@lru_cache(maxsize=8192)
def monomial_of(*factors: Variable) -> Monomial:
    """Multiply variables, which may repeat."""
    return _shared(frozenset(Counter(factors).items()))


CONSTANT = monomial_of()


@lru_cache(maxsize=8192)
def monomial_at(index: str, letter: str = "") -> Monomial:
    """Give x^2 z for the tensor index "xxz", or with the letter k, kx^2 kz."""
    return monomial_of(*(Variable(Role.COORDINATE, name=letter + axis) for axis in index))


@lru_cache(maxsize=8192)
def index_of(monomial: Monomial) -> str:
    """Give the tensor index of a monomial in the components of a vector: "xxz" for kx^2 kz."""
    return "".join(variable.name[-1] * power for variable, power in sorted(monomial))


def is_imaginary(monomial: Monomial) -> bool:
    return (I_UNIT, 1) in monomial


def indices_of(monomial: Monomial, role: Role) -> str:
    """Join the axes of the factors in one role: "xy" for the strain exy, and "xxz" for kx^2 kz."""
    return "".join(v.name[1:] * power for v, power in sorted(monomial) if v.role is role)


@lru_cache(maxsize=65536)
def product(left: Monomial, right: Monomial) -> tuple[Monomial, bool]:
    """Multiply two monomials, and say whether i^2 has changed the sign."""
    powers = dict(left)
    for variable, power in right:
        powers[variable] = powers.get(variable, 0) + power
    is_negated = False
    if I_UNIT in powers:
        is_negated, powers[I_UNIT] = powers[I_UNIT] % 4 > 1, powers[I_UNIT] % 2
    return _shared(frozenset([(variable, power) for variable, power in powers.items() if power])), is_negated


@lru_cache(maxsize=16384)
def lowered(monomial: Monomial, variable: Variable) -> tuple[Monomial, int]:
    """Divide a monomial by a variable, and give the power that the variable had."""
    return product(monomial, frozenset({(variable, -1)}))[0], dict(monomial).get(variable, 0)


@lru_cache(maxsize=16384)
def split_monomial(monomial: Monomial, roles: tuple[Role, ...]) -> tuple[Monomial, Monomial]:
    """Give the factors that have one of the roles, and the others."""
    chosen = frozenset([(variable, power) for variable, power in monomial if variable.role in roles])
    return _shared(chosen), _shared(monomial - chosen)


@lru_cache(maxsize=16384)
def dictionary_order(monomial: Monomial) -> tuple[Any, ...]:
    """Sort role by role, and in each as words: 1, x, x^2, xy, y, and then the same times i."""
    words: list[tuple[Variable, ...]] = [()] * len(Role)
    for variable, power in sorted(monomial):
        words[variable.role - 1] += (variable,) * abs(power)
    return *words, sorted(monomial)


class MonomialValues(dict[Monomial, Any]):
    """The value of each monomial, for given values of the variables, which may be arrays or series."""

    def __init__(self, values: Mapping[Variable, Any], one: Any = 1) -> None:
        self[CONSTANT], self._values = one, {I_UNIT: 1j, **values}

    def __missing__(self, monomial: Monomial) -> Any:
        # One product makes it from a monomial of lower degree, which most others need as well.
        variable, power = max(monomial)
        step, value = (1, self._values[variable]) if power > 0 else (-1, 1 / self._values[variable])
        lower, _ = product(monomial, frozenset({(variable, -step)}))
        return self.setdefault(monomial, self[lower] * value)
