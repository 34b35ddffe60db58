"""The fields in which a term can be linear, and how each transforms."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from symtensor.errors import SymtensorError, quoted
from symtensor.exact.floats import Floats
from symtensor.exact.monomials import CONSTANT, Monomial, Role, Variable, monomial_of
from symtensor.groups.actions import locked_action
from symtensor.models.bands.basis import Bands, Spin
from symtensor.representations.products import Matrices, Power, Representation


class CoupledField(NamedTuple):
    """Its `components` are written after its `symbol`, and its coefficients start with `letter`."""

    name: str
    symbol: str
    components: tuple[str, ...]
    letter: str

    @property
    def keyword(self) -> str:
        return self.name.replace("-", "_")

    def variable(self, component: str) -> Variable:
        latex = r"\varepsilon" if self is STRAIN else ""
        return Variable(Role.FIELD, name=self.symbol + component, latex=latex)

    def monomial(self, component: str) -> Monomial:
        return monomial_of(self.variable(component)) if component else CONSTANT

    def values(self, tensor: Floats) -> dict[Variable, float]:
        """Read the value of each variable from a vector or a matrix."""
        return {self.variable(each): tensor[tuple(map("xyz".index, each))] for each in self.components}


NO_FIELD = CoupledField("", "", ("",), "C")
STRAIN = CoupledField("strain", "e", ("xx", "xy", "xz", "yy", "yz", "zz"), "D")
ELECTRIC = CoupledField("electric-field", "E", ("x", "y", "z"), "F")
MAGNETIC = CoupledField("magnetic-field", "B", ("x", "y", "z"), "G")
# Without SOC a magnetic field acts on the orbits and on the spin apart, and rotates with each.
ZEEMAN = CoupledField("zeeman-field", "b", ("x", "y", "z"), "Z")
FIELDS = (STRAIN, ELECTRIC, MAGNETIC, ZEEMAN)


def fields_of(bands: Bands) -> tuple[CoupledField, ...]:
    """Those that can act on these bands."""
    return FIELDS if bands.spin in (Spin.FREE, Spin.BLOCKS) else FIELDS[:-1]


def chosen_fields(linear_in: Any, bands: Bands) -> list[CoupledField]:
    """Read a `linear_in` argument."""
    items = [linear_in] if isinstance(linear_in, str) else () if linear_in is None else linear_in
    known = {field.name.removesuffix("-field"): field for field in FIELDS[:-1]}
    chosen = set()
    for item in items if isinstance(items, (Sequence, set, frozenset)) else [items]:
        for word in str(item).split(","):
            if (name := re.sub(r"[-_ ]field$", "", word.strip().lower())) not in known:
                raise SymtensorError(
                    f"terms can be linear in strain, electric-field or magnetic-field, not in {quoted(word)}"
                )
            chosen.add(known[name])
    return [field for field in fields_of(bands) if (MAGNETIC if field is ZEEMAN else field) in chosen]


def field_representation(field: CoupledField, bands: Bands) -> Representation:
    actions = [each.action for each in bands.generators]
    if field is MAGNETIC:
        actions = [locked_action(each.space, each.primed) for each in actions]
    vector = Matrices(3, tuple(each.spin if field in (MAGNETIC, ZEEMAN) else each.space for each in actions))
    return Power(vector, len(field.components[0]))
