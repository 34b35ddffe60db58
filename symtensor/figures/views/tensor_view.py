"""What the lobes and the field of a tensor share: where they stand, and what the caption says."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from symtensor.errors import Option, SymtensorError, quoted
from symtensor.exact.floats import Floats
from symtensor.figures import shapes
from symtensor.figures.cell import axes_stage
from symtensor.figures.projections import Projections
from symtensor.figures.scene import INK, Mesh, Stage, oblique_camera
from symtensor.figures.site_tensors import SiteTensors
from symtensor.figures.views.view import Settings, View, amplitude_line
from symtensor.questions.allowed import AllowedTensor
from symtensor.tensors.polarisation import is_optical
from symtensor.writing import notation
from symtensor.writing.document import Line


class TensorView(View):
    """A tensor around `centres`, each of which is the site `site_of_centre` of the orbit.

    The system's tensor, or that of one `atom`, stands `alone` at the origin and fills the unit sphere.
    """

    def __init__(self, tensor: AllowedTensor, atom: int | None) -> None:
        super().__init__(tensor.symmetry)
        self.tensors, self.atom = SiteTensors(tensor), atom
        self.links, self.projections = self.tensors.links, Projections(self.tensors, self.cell)
        count = len(self.cell.sites)
        if atom is not None and (not isinstance(atom, (int, np.integer)) or not 1 <= atom <= count):
            accepted = f"a number from 1 to {count}" if count else "a site as well"
            raise SymtensorError(f"cannot isolate the atom {quoted(atom)} of the orbit: give {accepted}")
        self.alone = atom is not None or not count
        self.centres = np.zeros((1, 3)) if self.alone else self.cell.centres
        self.site_of_centre = np.array([(atom or 1) - 1]) if self.alone else self.cell.site_of_centre
        self.reach = 1.0 if self.alone else self.cell.reach

    def start(self) -> dict[str, float]:
        return {self.projections.leading(): 1.0} if self.tensors.allowed else {}

    def shared_data(self) -> dict[str, Any]:
        return {
            **self.cell_data,
            "groups": self.tensors.group_of + 1,
            "centres": self.centres,
            "atoms": self.site_of_centre + 1,
        }

    def amplitude_lines(self, settings: Settings) -> Iterator[Line]:
        if settings.lead is None:
            yield "Symmetry forbids this tensor here, so there is nothing to draw."
            return
        values = self.links.values(settings.parameters)
        names = next(names for names in self.links.sets.values() if settings.lead in names)
        where = " on atom 1" if len(self.cell.sites) > 1 else ""
        yield amplitude_line({name: values[name] for name in names}, notation.multipole_name, where)

    def _conditions(self) -> Iterator[Line]:
        if is_optical(self.tensors.kind):
            yield (
                "This shows the tensor in three dimensions, and is not a polarisation pattern. "
                f"For one, give a face, as in {Option('face', '001')}."
            )
        yield from super()._conditions()

    def _oblique(self) -> Floats:
        return oblique_camera(self.symmetry.frame.axes) if self.alone else super()._oblique()

    def _stage(self, camera: Floats) -> Stage:
        if not self.alone:
            return self._cell_stage(camera)
        centre = Mesh(shapes.balls(self.centres, 0.06, 24), INK)
        if not self.additions.meshes:
            return axes_stage(self.symmetry.frame.axes, camera, centre=(centre,))
        stage = axes_stage(self.symmetry.frame.axes, camera, centre=(centre,), reach=2)
        return self.cell.surrounded(stage, self.additions)

    def _isolated_atom(self) -> int | None:
        if not self.alone or self.cell.structure is None:
            return None
        if not self.cell.is_on_atoms:
            raise SymtensorError(
                "this tensor stands alone and on no atom, so it has no bonds or polyhedra: "
                "give a site with atoms"
            )
        return int(self.cell.site_atoms[self.site_of_centre[0]])

    def _cell_stage(self, camera: Floats) -> Stage:
        return self.cell.stage(camera, shrink=0.5, additions=self.additions)

    def _subject(self) -> Line:
        name, site = self.tensors.kind.name, self.symmetry.site
        if site is None:
            return f": {name} of the system"
        if self.atom is None:
            return f": {name} on {site.label}"
        return [
            f": {name} on {site.label}, atom {self.atom} at ",
            notation.decimals(self.cell.sites[self.atom - 1], 3),
        ]
