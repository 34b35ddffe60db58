"""A polarisation pattern: the intensities behind a parallel and a crossed analyser."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from symtensor.errors import SymtensorError, quoted
from symtensor.exact.floats import Floats
from symtensor.exact.series import series_to_sympy
from symtensor.figures.amplitudes import Links
from symtensor.figures.scene import NOISE, Drawing
from symtensor.figures.views.view import ANGLES, FlatView, Settings, unequal_amplitudes
from symtensor.questions.allowed import AllowedTensor
from symtensor.results.tensors.form import TensorForm
from symtensor.results.tensors.pattern import Pattern
from symtensor.results.tensors.rotated_facts import cell_line, new_axes, new_axes_line
from symtensor.results.tensors.rotated_form import RotatedForm
from symtensor.writing import notation
from symtensor.writing.document import Line, Math, listed, pieces

_LONGEST_FORMULA = 200


class PatternView(FlatView):
    name = "pattern"
    described_as = "a polarisation pattern"

    def __init__(self, tensor: AllowedTensor, face: Any) -> None:
        super().__init__(tensor.symmetry)
        self.form = TensorForm(tensor)
        self.pattern = Pattern(RotatedForm.of(self.form), face)
        self.orientation = self.pattern.on_face.orientation
        if unknown := [
            symbol for symbol in self.orientation.symbols if symbol not in self.orientation.measured
        ]:
            why = "give the angle as a number, such as 30 deg"
            if unknown[0] in self.orientation.cell_angles:
                why = 'it depends on the cell, so give a structure, or a tilt such as "40 deg about y"'
            raise SymtensorError(
                f"cannot draw the face {quoted(face)} without a value for {unknown[0]}: {why}"
            )
        self.links = Links({"parameters": tuple(self.form.names)}, np.eye(tensor.dof))
        self._present = sorted({n for row in self.pattern.rows.values() for n in row})
        self._tables = {name: self._table(row) for name, row in self.pattern.rows.items()}

    def _table(self, row: dict[int, Any]) -> Floats:
        """The amplitude at each angle, for each parameter."""
        import sympy

        table = np.zeros((len(self.form.names), len(ANGLES)))
        for n, series in row.items():
            coefficient = series_to_sympy(series).xreplace(self.orientation.measured)
            table[n] = sympy.lambdify(self.pattern.angle, coefficient, "numpy")(ANGLES)
        return table

    def start(self) -> dict[str, float]:
        return unequal_amplitudes(self.form.names[n] for n in self._present)

    def draw(self, settings: Settings) -> Drawing:
        noise = NOISE * np.linalg.norm(settings.parameters)
        amplitudes = {name: settings.parameters @ table for name, table in self._tables.items()}
        intensities = {name: np.where(np.abs(x) > noise, x**2, 0) for name, x in amplitudes.items()}
        data = {"angles": ANGLES, **intensities, "axes": np.array(new_axes(self.orientation).axes)}
        return Drawing(data, caption=list(self._caption(settings)))

    def _caption(self, settings: Settings) -> Iterator[Line]:
        if not self._present:
            yield "Symmetry allows no signal from this face at normal incidence."
            return
        equations = self.pattern.equations()
        if max(len(each.text) for each in equations) <= _LONGEST_FORMULA:
            yield from map(_breakable, equations)
        values = self.links.values(settings.parameters)
        shown = (
            self.form.symbols[n] + notation.plain(f" = {values[self.form.names[n]]:.3g}")
            for n in self._present
        )
        yield [
            "The radius is the intensity, for these free parameters (not predictions): ",
            *listed([*shown]),
            ".",
        ]

    def _subject(self) -> Line:
        return [f": {self.form.kind.name}", *pieces(self.pattern.where)]

    def _conditions(self) -> Iterator[Line]:
        yield self.pattern.geometry
        if self.orientation.is_rotated:
            yield ["Axes: ", *pieces(new_axes_line(self.orientation)), "."]
        if self.orientation.cell_angles:
            yield ["Cell: ", *pieces(cell_line(self.orientation)), "."]
        yield from self.orientation.notes
        yield from super()._conditions()

    def _frame_opening(self) -> str:
        return f"The parameters are those of the {self.symmetry.frame.name} frame: "


def _breakable(formula: Math) -> Line:
    """In terms between which a caption may start a new row. Matplotlib leaves no gap before a function."""
    spaced = re.sub(r" (?=\\(cos|sin))", r"\\,", formula.latex)
    texts, latexes = (_terms(form) for form in (formula.text, spaced))
    return listed([*map(Math, texts, latexes)], " ") if len(texts) == len(latexes) else formula


def _terms(formula: str) -> list[str]:
    terms: list[str] = []
    for part in re.split(r" (?=[-+] )", formula):
        is_open = terms and sum(map(terms[-1].count, "({")) > sum(map(terms[-1].count, ")}"))
        terms.append(f"{terms.pop()} {part}" if is_open else part)
    return terms
