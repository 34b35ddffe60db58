"""Multipole lobes: the surface r = |f(n)| around each site, coloured by f on one scale."""

from __future__ import annotations

import numpy as np

from symtensor.exact.floats import Floats
from symtensor.figures import shapes
from symtensor.figures.scene import NOISE, Drawing, Mesh, Scale
from symtensor.figures.site_tensors import monomials
from symtensor.figures.views.tensor_view import TensorView
from symtensor.figures.views.view import Settings
from symtensor.questions.allowed import AllowedTensor
from symtensor.writing.document import pieces

# Sides of the sphere's mesh for up to so many lobes, to rank 3 and above it.
_SIDES = ((2, 96, 120), (10, 72, 72), (20, 48, 72), (80, 24, 48), (np.inf, 24, 24))


class LobesView(TensorView):
    name = "lobes"

    def __init__(self, tensor: AllowedTensor, atom: int | None) -> None:
        super().__init__(tensor, atom)
        _, coarse, fine = next(row for row in _SIDES if len(self.centres) <= row[0])
        self._sphere = shapes.sphere(fine if tensor.kind.jahn.rank > 3 else coarse)
        self._directions = self._sphere.vertices @ self.symmetry.frame.axes
        self._faces = shapes.copies(self.centres[:, None] + self._directions, self._sphere.faces).faces
        self._tables: dict[str, Floats] = {}

    @property
    def lobe_choices(self) -> list[str]:
        return list(self.projections.choices)

    def draw(self, settings: Settings) -> Drawing:
        data = {**self.shared_data(), "directions": self._directions}
        if settings.lead is None:
            values = np.zeros((len(self.centres), len(self._directions)))
            return Drawing({**data, "values": values}, caption=list(self.amplitude_lines(settings)))
        choice = self.projections.showing(settings.lead) if settings.lobes == "auto" else settings.lobes
        projection = self.projections.choices[choice]
        if choice not in self._tables:
            self._tables[choice] = monomials(projection.monomials, self._sphere.vertices)
        on_orbit = (projection.coefficients @ settings.parameters) @ self._tables[choice]
        peak = float(np.abs(on_orbit).max())
        is_visible = peak > NOISE * np.linalg.norm(settings.parameters)
        limit, values = settings.limit(peak if is_visible else 0), on_orbit[self.site_of_centre]
        vertices = (
            self.centres[:, None] + (np.abs(values) * (self.reach / limit))[..., None] * self._directions
        )
        mesh = Mesh(shapes.Shape(vertices.reshape(-1, 3), self._faces), values.ravel(), pickable=True)
        ending = ". The radius gives the size." if is_visible else ", which vanishes for these amplitudes."
        caption = [["Lobes: ", *pieces(projection.meaning), ending], *self.amplitude_lines(settings)]
        return Drawing({**data, "values": values}, [mesh], caption, Scale(limit, projection.symbol))
