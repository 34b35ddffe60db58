"""The representative vector field mu_j(r) = T[I, j] n^I / r^(k + 1) of a tensor of rank k, and its duals."""

from __future__ import annotations

from dataclasses import replace
from functools import reduce

import numpy as np

from symtensor.errors import SymtensorError
from symtensor.exact.floats import Floats
from symtensor.figures import shapes
from symtensor.figures.cell import NEIGHBOUR_CELLS
from symtensor.figures.scene import GROUP_COLOURS, NOISE, Drawing, Mesh, Stage
from symtensor.figures.site_tensors import monomials
from symtensor.figures.views.tensor_view import TensorView
from symtensor.figures.views.view import Settings
from symtensor.questions.allowed import AllowedTensor
from symtensor.writing.document import Line, Math

# Points times sites: beyond this the sum over the images takes many seconds.
MAX_FIELD_PAIRS = 1_500_000
_SHELLS = (0.8, 1.2, 1.7)  # in units of the room around a site; one atom alone has the first two
_RINGS = ((1, 7), (12, 5), (np.inf, 3.5))  # on each shell, for up to so many centres
_FORMULAS = (
    Math("mu(r)", r"\mu(r)"),
    Math("r x mu(r)", r"r\times\mu(r)"),
    Math("r x [r x mu(r)]", r"r\times[r\times\mu(r)]"),
)
_NAMES = ("direct field", "first dual", "second dual")


class FieldView(TensorView):
    """Arrows stand on shells around the sites, so that their pattern does not hide the symmetry."""

    name = "field"

    def __init__(self, tensor: AllowedTensor, atom: int | None, dual: int, density: float) -> None:
        super().__init__(tensor, atom)
        if self.tensors.shape is None:
            raise SymtensorError(
                f"{tensor.kind.name} is not built like a moment tensor, so it has no field: draw its lobes"
            )
        self._dual = dual
        self._decay = max(tensor.kind.jahn.rank + 1, 2)
        rings = shapes.ring_count(density * next(n for most, n in _RINGS if len(self.centres) <= most))
        self._points, self._owners = self._samples(rings)
        self._length = 0.85 * np.pi / (rings + 1) * _SHELLS[0] * self.reach
        self._groups = self.tensors.group_of[self.site_of_centre[self._owners]]
        self._basis = self._basis_fields()

    def _samples(self, rings: int) -> tuple[Floats, shapes.Faces]:
        """The points, and the centre that each surrounds. Outer shells end where another site is nearer."""
        directions = shapes.latitude_points(rings) @ self.symmetry.frame.axes
        shells = np.multiply.outer(_SHELLS[:2] if self.alone else _SHELLS, self.reach * directions).reshape(
            -1, 3
        )
        points = (self.centres[:, None] + shells).reshape(-1, 3)
        owners = np.repeat(np.arange(len(self.centres)), len(shells))
        if self.alone:
            return points, owners
        if len(points) * len(self.cell.sites) > MAX_FIELD_PAIRS:
            raise SymtensorError(
                f"the field of {len(self.cell.sites)} sites at {len(points)} points is over the limit of "
                f"{MAX_FIELD_PAIRS} pairs: lower the density, or isolate one atom"
            )
        radii = np.linalg.norm(points - self.centres[owners], axis=1)
        fractions = points @ np.linalg.inv(self.cell.lattice)
        kept = (radii < self.reach) | (np.abs(fractions - 0.5) <= 0.5 + NOISE).all(axis=1)
        for site in self.cell.sites:
            nearest = np.linalg.norm(self._steps(points[kept], site), axis=2).min(axis=1)
            kept[kept] = nearest > radii[kept] * (1 - 1e-6)
        return points[kept], owners[kept]

    def _steps(self, points: Floats, site: Floats) -> Floats:
        """[point, image, axis]: from the 3x3x3 images of a site that are centred on each point."""
        lattice = self.cell.lattice
        steps = points @ np.linalg.inv(lattice) - site
        return ((steps - np.rint(steps)) @ lattice)[:, None] + NEIGHBOUR_CELLS @ lattice

    def _basis_fields(self) -> Floats:
        """[point, axis, parameter]."""
        names, coefficients = self.tensors.vector_polynomials()
        if self.alone:
            return self._field(self._points[:, None], names, coefficients[self._groups[0]])
        fields = (
            self._field(self._steps(self._points, site), names, coefficients[group])
            for site, group in zip(self.cell.sites, self.tensors.group_of)
        )
        return reduce(np.add, fields)

    def _field(self, steps: Floats, names: list[str], coefficients: Floats) -> Floats:
        """The sum over the images of one site. Each dual takes r from its own image."""
        radii = np.linalg.norm(steps, axis=2, keepdims=True)
        angular = monomials(names, steps / radii @ self.symmetry.frame.axes.T).transpose(1, 0, 2)
        images_of_axes = np.eye(3) / radii[..., None] ** self._decay
        for _ in range(self._dual):
            images_of_axes = np.cross(steps[:, :, None], images_of_axes)
        kernel = angular @ images_of_axes.reshape(*steps.shape[:2], 9)
        return np.tensordot(kernel.reshape(len(steps), len(names), 3, 3), coefficients, ([1, 2], [0, 1]))

    def draw(self, settings: Settings) -> Drawing:
        vectors = self._basis @ settings.parameters
        sizes = np.linalg.norm(vectors, axis=1)
        natural = np.linalg.norm(settings.parameters) * self.reach ** (self._dual - self._decay)
        peak = float(sizes.max()) if sizes.max() > NOISE * natural else 0.0
        shown = (sizes >= max(settings.threshold, NOISE) * peak) & (peak > 0)
        arrows = shapes.unit(vectors) * self._length * np.sqrt(sizes / settings.limit(peak))[:, None]
        meshes = []
        for n, colour in enumerate(GROUP_COLOURS):
            if (chosen := shown & (self._groups % len(GROUP_COLOURS) == n)).any():
                shape = shapes.small_arrows(self._points[chosen], arrows[chosen])
                meshes.append(Mesh(shape, colour, pickable=True))
        data = {"points": self._points, "vectors": vectors, "shown": shown, "nearest": self._owners}
        caption = [self._description(settings.threshold, peak), *self.amplitude_lines(settings)]
        return Drawing({**self.shared_data(), **data}, meshes, caption)

    def _description(self, threshold: float, peak: float) -> Line:
        decay = Math(f"mu ~ r^-{self._decay}", rf"\mu\propto r^{{-{self._decay}}}")
        summed = "" if self.alone else ", summed over 3×3×3 cells"
        ending = f"Length ∝ √size; cut at {threshold:.0%}." if peak else "It vanishes for these amplitudes."
        field: list[str | Math] = [f"Arrows: the {_NAMES[self._dual]} ", _FORMULAS[self._dual]]
        return [*field, ", with ", decay, f"{summed}. {ending}"]

    def _cell_stage(self, camera: Floats) -> Stage:
        stage = self.cell.stage(camera, shrink=0.55, moments=False, additions=self.additions)
        count = self.tensors.group_of.max() + 1
        groups = [
            (f"near group {n + 1}" + (", ..." if n + len(GROUP_COLOURS) < count else ""), colour)
            for n, colour in enumerate(GROUP_COLOURS[:count])
        ]
        return replace(stage, legend=[*stage.legend, *groups])
