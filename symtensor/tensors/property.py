"""What the catalogue records about a named physical property."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Property:
    """A named property.

    title:    its name in prose, for headings and captions.
    jahn:     its symbol, with M for an index that follows the spins, and indices in the equation's order.
    letter:   Latin, or the name of a Greek letter ("d", "alpha", "Lambda"). No underscore.
    equation: its definition as plain text; `equation_latex` is the same without dollars.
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
    equation_latex: str
    aliases: tuple[str, ...] = ()
    voigt: tuple[int, ...] = ()
    partner: str = ""
    note: str = ""
    made_from: str = ""
    field: str = ""
    cartesian: bool = False
    without_soc: str = ""
