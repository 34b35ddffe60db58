"""What the views share. A view computes its basis once, and then draws any amplitudes from it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from symtensor.errors import SymtensorError, quoted
from symtensor.exact.floats import Floats
from symtensor.figures.amplitudes import Links
from symtensor.figures.cell import NO_ADDITIONS, Additions, DrawnCell
from symtensor.figures.coordination import Coordination, Joins
from symtensor.figures.scene import Drawing, Stage, cameras
from symtensor.figures.sheet import Sheet
from symtensor.questions.models import Model
from symtensor.questions.symmetry import Symmetry
from symtensor.results.context import Context
from symtensor.results.frame_axes import frame_definition, spin_axes_line
from symtensor.wording import and_more
from symtensor.writing import notation
from symtensor.writing.document import Line, Math, listed, pieces

ANGLES = np.radians(np.linspace(0, 360, 721))
_MOST_LISTED = 6


class Settings(NamedTuple):
    """`lead` is the amplitude named first, and `full` the norm of parameters that fill the picture."""

    parameters: Floats
    lead: str | None
    full: float
    lobes: str
    threshold: float
    camera: str
    sheet: Sheet

    def limit(self, peak: float) -> float:
        """The value that gets the full size and colour. Amplitudes below the first ones look smaller."""
        return peak * max(1, self.full / float(np.linalg.norm(self.parameters))) if peak else 1.0


class View:
    """The cell with its atoms and moments, which the other views build on."""

    name = "structure"
    links = Links({}, np.zeros((0, 0)))

    def __init__(self, symmetry: Symmetry) -> None:
        self.symmetry = symmetry
        self._stages: dict[str, Stage] = {}
        self._coordination: Coordination | None = None

    def join(self, joins: Joins) -> None:
        """Add bonds and polyhedra, before anything is drawn."""
        self._coordination = Coordination(self.cell, joins, self._isolated_atom())

    def _isolated_atom(self) -> int | None:
        return None

    @cached_property
    def additions(self) -> Additions:
        return self._coordination.additions() if self._coordination else NO_ADDITIONS

    @cached_property
    def cell_data(self) -> dict[str, Floats]:
        return self.cell.data() | (self._coordination.data() if self._coordination else {})

    @cached_property
    def cell(self) -> DrawnCell:
        return DrawnCell(self.symmetry)

    @cached_property
    def presets(self) -> dict[str, Floats]:
        return cameras(self.symmetry.frame.lattice, self._oblique())

    @property
    def lobe_choices(self) -> list[str]:
        return []

    def start(self) -> dict[str, float]:
        """The amplitudes when none are given."""
        return {}

    def check(self, settings: Settings) -> None:
        if not isinstance(settings.camera, str) or settings.camera not in self.presets:
            raise SymtensorError(f"unknown camera {quoted(settings.camera)}: give {', '.join(self.presets)}")
        if settings.lobes not in ("auto", *self.lobe_choices):
            choices = ", ".join(("auto", *self.lobe_choices))
            raise SymtensorError(f"the lobes cannot show {quoted(settings.lobes)} here: choose {choices}")

    def draw(self, settings: Settings) -> Drawing:
        return Drawing(self.cell_data)

    def stage(self, camera: str) -> Stage:
        if camera not in self._stages:
            self._stages[camera] = self._stage(self.presets[camera])
        return self._stages[camera]

    @cached_property
    def title(self) -> Line:
        crystal = self.symmetry.crystal
        symbol = crystal.symbol or crystal.point_group
        if symbol and crystal.structure is None:
            return [notation.group_symbol(symbol), *pieces(self._subject())]
        group: list[str | Math] = [" (", notation.group_symbol(symbol), ")"] if symbol else []
        return [crystal.name, *group, *pieces(self._subject())]

    @cached_property
    def conditions(self) -> list[Line]:
        """The axes, and whatever else a reader must know."""
        return list(self._conditions())

    def _oblique(self) -> Floats:
        return self.cell.clearest_camera()

    def _stage(self, camera: Floats) -> Stage:
        return self.cell.stage(camera, additions=self.additions)

    def _subject(self) -> Line:
        return ""

    def _model(self) -> str:
        return "" if self.name == "structure" else f". {_MODELS[self.symmetry.model]}"

    def _frame_opening(self) -> str:
        return f"{self.symmetry.frame.name.capitalize()} frame: "

    def _conditions(self) -> Iterator[Line]:
        symmetry, structure = self.symmetry, self.symmetry.crystal.structure
        yield from self._coordination.caption() if self._coordination else ()
        yield [self._frame_opening(), *pieces(frame_definition(symmetry.frame)), f"{self._model()}."]
        if not symmetry.rules.spins_in_lattice or (structure and not structure.oriented):
            yield ["Spin axes: ", *pieces(spin_axes_line(symmetry)), "."]
        if structure is None and symmetry.site is not None:
            yield "The cell is nominal, and free coordinates have generic values."
        yield from Context(symmetry.crystal, caveats=symmetry.frame.notes).short_caption()


class FlatView(View):
    """A plot against an angle, which has no camera and no lobes."""

    described_as: str

    def check(self, settings: Settings) -> None:
        if settings.camera != "oblique" or settings.lobes != "auto":
            raise SymtensorError(f"{self.described_as} is flat, and has no camera or lobes: leave them out")


def unequal_amplitudes(names: Iterable[str]) -> dict[str, float]:
    """Give values to start from. Equal ones could give a picture of higher symmetry."""
    return {name: round(1 / count, 2) for count, name in enumerate(names, 1)}


_MODELS = {
    Model.SOC: "With spin-orbit coupling",
    Model.SPIN_GROUP: "Without spin-orbit coupling (spin group)",
    Model.PARENT: "Without spin-orbit coupling (parent model)",
}


def amplitude_line(amplitudes: dict[str, float], symbol: Callable[[str], Math], where: str = "") -> Line:
    """The amplitudes that are not zero; `symbol` writes a name."""
    largest_first = sorted(filter(amplitudes.get, amplitudes), key=lambda name: -abs(amplitudes[name]))
    terms = [symbol(name) + notation.plain(f" = {amplitudes[name]:.3g}") for name in largest_first]
    more = and_more(len(terms), _MOST_LISTED)
    shown = listed(terms[:_MOST_LISTED]) or ["all zero"]
    return [f"Amplitudes{where} (free parameters, not predictions): ", *shown, f"{more}."]
