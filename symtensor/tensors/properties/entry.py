"""The short form in which a property is written down, and its expansion into a Property.

Equations share their symbols: P polarization, D displacement field, E electric field, M magnetization,
H magnetic field, sigma stress (conductivity in transport), epsilon strain (permittivity in optics),
eta impermeability, u displacement, t toroidal moment, A ferroaxial moment, T temperature, S entropy,
F free energy, j current, q heat current, J_ik the flow along i of angular momentum k, k wave vector,
m direction of the magnetization, tau torque, Omega Berry curvature (or the volume of the cell).
"""

from __future__ import annotations

import re
from typing import NamedTuple

from symtensor import greek
from symtensor.tensors.property import Property

EVEN = "The time-even part, which needs no magnetic order."
ODD = "The time-odd part, which changes sign between time-reversed domains."
_TO_LATEX = (
    (r"_([a-z]+)", r"_{\1}"),
    (r"\^([a-z]+)", r"^{\\mathrm{\1}}"),
    (rf"(?<![A-Za-z{{])({greek.ANY_NAME}|int)(?![A-Za-z])", r"\\\1"),
    (r"\bgrad(?=_)", r"\\nabla"),
    (r"\b(STF|Re|Im)\b", r"\\operatorname{\1}"),
    (r"\*", "^{*}"),
)


class Entry(NamedTuple):
    """`names` is the name and then the aliases, separated by spaces. The rest is as in Property."""

    names: str
    title: str
    jahn: str
    letter: str
    equation: str
    voigt: tuple[int, ...] = ()
    partner: str = ""
    note: str = ""
    made_from: str = ""
    field: str = ""
    cartesian: bool = False
    without_soc: str = ""

    def expanded(self, category: str) -> Property:
        fields = self._asdict()
        name, *aliases = fields.pop("names").split()
        latex = self.equation
        for pattern, replacement in _TO_LATEX:
            latex = re.sub(pattern, replacement, latex)
        return Property(name=name, aliases=tuple(aliases), category=category, equation_latex=latex, **fields)
