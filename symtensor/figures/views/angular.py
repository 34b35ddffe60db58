"""How the components of a tensor vary as the order parameter rotates in a plane."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from symtensor.exact.floats import Floats
from symtensor.exact.monomials import MonomialValues
from symtensor.figures.amplitudes import Links
from symtensor.figures.scene import GROUP_COLOURS, NOISE, Drawing
from symtensor.figures.views.view import ANGLES, FlatView, Settings, amplitude_line, unequal_amplitudes
from symtensor.groups.spin import SPANNED
from symtensor.models.landau.expansion import LandauExpansion
from symtensor.models.landau.plane import read_plane
from symtensor.results.landau.orders import OrderStatement
from symtensor.results.landau.restrictions import Restrictions
from symtensor.results.landau.spelling import Spelling
from symtensor.results.models.terms import coefficient_symbol
from symtensor.writing import notation
from symtensor.writing.document import Line, Math, listed
from symtensor.writing.facts import sentence


class AngularView(FlatView):
    name = "angular"
    described_as = "an angular plot"

    def __init__(self, expansion: LandauExpansion, plane: Any) -> None:
        super().__init__(expansion.order.symmetry)
        self._expansion, self._plane = expansion, "xy" if plane is None else read_plane(plane)
        self._spelling, self._statement = Spelling(expansion), OrderStatement(expansion.order)
        self._restrictions = Restrictions(self._spelling, {})
        self.links = Links(
            {"coefficient": tuple(f"C{n + 1}" for n in range(len(expansion.terms)))},
            np.eye(len(expansion.terms)),
        )
        self._indices = sorted({index for term in expansion.terms for index in term.polynomials})
        values = MonomialValues(dict(zip(expansion.variables, self._variables())))
        self._table = np.zeros((len(expansion.terms), len(self._indices), len(ANGLES)))
        for n, term in enumerate(expansion.terms):
            for index, polynomial in term.polynomials.items():
                self._table[n, self._indices.index(index)] = polynomial.evaluate(values)

    def _variables(self) -> Floats:
        """Each variable at each angle. Several vectors start as the source has them, or along x, y and z."""
        order, (first, second) = self._expansion.order, map("xyz".index, self._plane)
        start = np.eye(3)[[first] if order.vectors == 1 else list(SPANNED[order.group.order])]
        if order.vectors > 1 and order.state is not None:
            start = order.state
        rotations = np.tile(np.eye(3), (len(ANGLES), 1, 1))
        rotations[:, first, first] = rotations[:, second, second] = np.cos(ANGLES)
        rotations[:, second, first], rotations[:, first, second] = np.sin(ANGLES), -np.sin(ANGLES)
        return np.einsum("tij,aj->ait", rotations, start).reshape(-1, len(ANGLES))

    def start(self) -> dict[str, float]:
        """The terms of the lowest degree that varies in this plane, with unequal values."""
        terms = self._expansion.terms
        varying = [n for n in range(len(terms)) if np.ptp(self._table[n], axis=1).max() > NOISE]
        lowest = [n for n in varying if terms[n].degree == terms[varying[0]].degree]
        return unequal_amplitudes(f"C{n + 1}" for n in lowest)

    def draw(self, settings: Settings) -> Drawing:
        curves = np.tensordot(settings.parameters, self._table, 1)
        curves[np.abs(curves) <= NOISE * np.linalg.norm(settings.parameters)] = 0
        data = {index or "value": curve for index, curve in zip(self._indices, curves) if curve.any()}
        amplitudes = self.links.values(settings.parameters)
        caption: list[Line] = [amplitude_line(amplitudes, coefficient_symbol)]
        if not self.start():
            caption.insert(
                0, f"To degree {self._expansion.highest} nothing varies in this plane: raise the order."
            )
        if len(data) > len(GROUP_COLOURS):
            caption.append(f"The first {len(GROUP_COLOURS)} of {len(data)} components are drawn.")
        terms = zip(amplitudes.items(), self._expansion.terms)
        shown = [
            coefficient_symbol(name) + ": " + self._spelling.coupling(term) for (name, x), term in terms if x
        ]
        if 0 < len(shown) <= 3 and max(len(each.text) for each in shown) < 60:
            caption.append(["The terms are ", *listed(shown, "; "), "."])
        return Drawing({"angles": ANGLES, **data}, caption=caption)

    def curve_label(self, name: str) -> Math:
        return self._spelling.component("" if name == "value" else name)

    @property
    def angle_label(self) -> str:
        what = "Angle of N" if self._expansion.order.vectors == 1 else "Rotation of the order"
        return f"{what} from {self._plane[0]} towards {self._plane[1]} (degrees)"

    @property
    def title(self) -> Line:
        kind = self._expansion.kind
        name = "energy" if self._spelling.is_energy or kind is None else kind.name
        group = notation.group_symbol(self._statement.groups[0])
        source = (
            [self.symmetry.crystal.name, " (", group, ")"]
            if self.symmetry.crystal.has_spin_group
            else [group]
        )
        return [*source, f": {name}{self._restrictions.title}"]

    def _conditions(self) -> Iterator[Line]:
        context = self._statement.context(self._expansion.soc)
        yield from (sentence(fact) for fact in self._statement.order_facts())
        yield from map(sentence, self._restrictions.facts())
        yield from context.caption()
