"""What the catalogue records about a named physical property.

Equations share their symbols: P polarization, D displacement field, E electric field, M magnetization,
H magnetic field, sigma stress (conductivity in transport), epsilon strain (permittivity in optics),
eta impermeability, u displacement, t toroidal moment, A ferroaxial moment, T temperature, S entropy,
F free energy, j current, q heat current, J_ik the flow along i of angular momentum k, k wave vector,
m direction of the magnetization, tau torque, Omega Berry curvature (or the volume of the cell).
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from symtensor import greek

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


@dataclass(frozen=True)
class Property:
    """A named property.

    title:    its name in prose, for headings and captions.
    jahn:     its symbol, with M for an index that follows the spins, and indices in the equation's order.
    letter:   Latin, or the name of a Greek letter ("d", "alpha", "Lambda"). No underscore.
    equation: its definition as plain text; `latex` is the same, where the rules for typesetting fail.
    voigt:    for each [V2] pair in order, the factor on its shear entries 4, 5, 6; empty for all ones.
    partner:  for a linked pair (V2*), the name of the other property.
    note:     a convention or caveat that is printed with every result.
    made_from: for a multipole that mixes spin and space, the moment tensor that holds it without SOC.
    field:    the indices, as the equation names them, of a magnetic field or moment that is both orbital
              and spin. The symbol shows one of the two, and without SOC the terms of both are added.
    cartesian: True for a tensor like V[V2] whose components go by axes, as chi_xzx, and not by Voigt digits.
    without_soc: the symbol of the part that is left without SOC, where that has more index symmetry.
    """

    name: str
    title: str
    jahn: str
    letter: str
    category: str
    equation: str
    latex: str = ""
    aliases: tuple[str, ...] = ()
    voigt: tuple[int, ...] = ()
    partner: str = ""
    note: str = ""
    made_from: str = ""
    field: str = ""
    cartesian: bool = False
    without_soc: str = ""

    @cached_property
    def equation_latex(self) -> str:
        """Typeset the equation, without dollars."""
        latex = self.equation
        for pattern, replacement in _TO_LATEX:
            latex = re.sub(pattern, replacement, latex)
        return self.latex or latex


def entry(
    names: str, title: str, jahn: str, letter: str, equation: str, voigt: tuple[int, ...] = (), **details: Any
) -> Callable[[str], Property]:
    """Write down a property, but for its category. `names` has the name and then the aliases, with spaces."""
    name, *aliases = names.split()
    return partial(
        Property, name, title, jahn, letter, equation=equation, aliases=tuple(aliases), voigt=voigt, **details
    )
