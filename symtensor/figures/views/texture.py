"""The spin splitting 2|h(k)| and the spin texture h/|h| of H = h(k).sigma, on a sphere or a plane."""

from __future__ import annotations

import re
from functools import cached_property
from typing import Any

import numpy as np

from symtensor.errors import SymtensorError, quoted
from symtensor.exact.floats import Floats
from symtensor.exact.monomials import WAVE_VECTOR, MonomialValues
from symtensor.figures import shapes
from symtensor.figures.amplitudes import Links
from symtensor.figures.cell import axes_stage
from symtensor.figures.scene import FACE_ON, INK, NOISE, Drawing, Mesh, Scale, Stage, cameras, oblique_camera
from symtensor.figures.views.view import Settings, View, amplitude_line
from symtensor.models.kp import Expansion, collinear_axis
from symtensor.results.frame_axes import axis_along
from symtensor.results.models.terms import H_OF_K, coefficient_symbol, numbered, term_sum
from symtensor.writing import notation, polynomials
from symtensor.writing.document import Line, Math, pieces

_SIDES, _RINGS = 96, 13
_SUNK = 0.03  # A plane lies just below the two axes in it, so that they stay whole.
_UP = np.array([0, 0, 1.0])
_ARROWS = "Arrows: the direction of the spin in the upper band."
_OTHER_ARROWS = "Arrows: the direction of the rest of that spin, in the other two components."
_LONGEST_FORMULA = 95
_K_AXES = tuple(map(polynomials.symbol, WAVE_VECTOR.values()))


def _read_plane(text: Any) -> tuple[int, float]:
    found = re.fullmatch(r"\s*k?_?([xyz])\s*=\s*([-+]?(?:\d{1,3}(?:\.\d*)?|\.\d+))\s*", str(text))
    if not found:
        raise SymtensorError(f'cannot read the plane {quoted(text)}: write one like "kz=0" or "kx=0.5"')
    return "xyz".index(found[1]), float(found[2])


class TextureView(View):
    """A plane is drawn as a unit disc through the origin, whatever its height.

    With `spin`, the colour is that component of h, and the arrows are the other two.
    """

    def __init__(self, expansion: Expansion, plane: Any, density: float, spin: Any = None) -> None:
        super().__init__(expansion.symmetry)
        if spin is not None and (not isinstance(spin, str) or spin not in ("x", "y", "z")):
            raise SymtensorError(
                f"the spin component is x, y or z, not {quoted(spin)}: for another axis, choose a frame"
            )
        self._spin = None if spin is None else "xyz".index(spin)
        self.name = "sphere" if plane is None else "plane"
        self._expansion = expansion
        self._terms = numbered(term for terms in expansion.terms for term in terms)
        self.links = Links({"coefficient": tuple(self._terms)}, np.eye(len(self._terms)))
        rings = shapes.ring_count(density * _RINGS)
        self._length = 0.8 * np.pi / (rings + 1)
        self._plane_axes, self._height = np.eye(3), 0.0
        if plane is None:
            self._where: Math = notation.plain("|k| = 1")
            surface, self._points = shapes.sphere(_SIDES), shapes.latitude_points(rings)
            lifted = self._points * (1 + 0.3 * self._length)
        else:
            axis, self._height = _read_plane(plane)
            self._where = _K_AXES[axis] + f" = {self._height:g}"
            self._plane_axes, self._length = np.roll(np.eye(3), 2 - axis, axis=0), 1.75 / (rings + 1)
            surface, self._points = shapes.disc(_SIDES), _disc_points(rings // 2)
            lifted = self._points + 0.3 * self._length * _UP
        to_crystal = self._plane_axes @ self.symmetry.frame.axes
        self._surface = shapes.Shape(
            (surface.vertices - (_SUNK if plane else 0) * _UP) @ to_crystal, surface.faces
        )
        self._feet = lifted @ to_crystal
        self._k, self._arrow_k = (
            (p + self._height * _UP) @ self._plane_axes for p in (surface.vertices, self._points)
        )
        self._basis, self._arrow_basis = self._fields(self._k), self._fields(self._arrow_k)

    def _fields(self, k: Floats) -> Floats:
        """[point, spin axis, coefficient], for k in the frame."""
        fields = np.zeros((len(k), 3, len(self._terms)))
        values = MonomialValues(dict(zip(WAVE_VECTOR.values(), k.T)))
        for n, term in enumerate(self._terms.values()):
            for axis, polynomial in enumerate(term.h):
                fields[:, axis, n] = polynomial.evaluate(values)
        return fields

    def start(self) -> dict[str, float]:
        lowest = min((term.power for term in self._terms.values()), default=None)
        return {name: 1.0 for name, term in self._terms.items() if term.power == lowest}

    def draw(self, settings: Settings) -> Drawing:
        h, at_arrows = (
            np.tensordot(basis, settings.parameters, 1) for basis in (self._basis, self._arrow_basis)
        )
        if self._spin is None:
            peak, arrows = _peak(h, settings), _ARROWS
            values, scale, meaning = self._splitting(h, peak, settings)
        else:
            others = np.arange(3) != self._spin
            peak, arrows, at_arrows = _peak(h * others, settings), _OTHER_ARROWS, at_arrows * others
            values, scale, meaning = self._component(h, self._spin, settings)
        sizes = np.linalg.norm(at_arrows, axis=1)
        spin_axes, axes = self.symmetry.spin_axes, self.symmetry.frame.axes
        shown = (sizes >= max(settings.threshold, NOISE) * peak) & (peak > 0)
        spins = shapes.unit(at_arrows) @ spin_axes
        meshes = [Mesh(self._surface, values, flat=self.name == "plane")]
        if shown.any():
            meshes.append(Mesh(shapes.small_arrows(self._feet[shown], self._length * spins[shown]), INK))
        data = {"k": self._k @ axes, "h": h @ spin_axes, "values": values}
        data |= {"points": self._arrow_k @ axes, "vectors": at_arrows @ spin_axes, "shown": shown}
        return Drawing(
            data, meshes, [meaning, *([arrows] if peak else []), *self._formula(settings.parameters)], scale
        )

    def _surface_words(self) -> list[str | Math]:
        return [" on the sphere " if self.name == "sphere" else " on a unit disc at ", self._where]

    def _component(self, h: Floats, axis: int, settings: Settings) -> tuple[Floats, Scale, Line]:
        letter, peak = "xyz"[axis], _peak(h[:, [axis]], settings)
        symbol = Math(f"2 h_{letter}", rf"2\,h_{{{letter}}}")
        scale = Scale(
            settings.limit(2 * peak), symbol, axes=[*pieces(self._spin_axis(axis)), ", at ", self._where]
        )
        ending: list[str | Math] = [", which vanishes", *self._surface_words(), "."]
        if peak:
            ending = [
                *self._surface_words(),
                ", the splitting times ",
                Math(f"<sigma_{letter}>", rf"\langle\sigma_{{{letter}}}\rangle"),
                " of the upper band.",
            ]
        return (2 if peak else 0) * h[:, axis], scale, ["Colour: ", symbol, *ending]

    def _spin_axis(self, axis: int) -> Line:
        """Where a spin axis points, so that the colour bar needs no caption."""
        symmetry, letter = self.symmetry, "xyz"[axis]
        named, direction = symmetry.crystal.spin_point_group, symmetry.frame.directions[axis]
        if named and collinear_axis(symmetry) is None:
            return ["spin ", notation.plain(letter), " of the superscripts"]
        if symmetry.crystal.point_group is None:
            return ["spin ", notation.plain("z"), " along the moments"]
        if not (symmetry.rules.spins_in_lattice and symmetry.frame.rotation is None and direction):
            return ["spin ", f"{letter} = " + notation.decimals(symmetry.spin_axes[axis], 2)]
        return ["spin ", *pieces(axis_along(notation.plain(letter), direction))]

    def _splitting(self, h: Floats, peak: float, settings: Settings) -> tuple[Floats, Scale, Line]:
        """Give the splitting, with a sign if all spins lie along one axis."""
        limit = settings.limit(2 * peak)
        where, size = self._surface_words(), notation.plain("2|h|")
        if not peak:
            advice = ": try another plane" if self.name == "plane" and settings.parameters.any() else ""
            return (
                0 * h[:, 0],
                Scale(limit, size, False),
                ["There is no spin splitting", *where, f"{advice}."],
            )
        squares, axes = np.linalg.eigh(h.T @ h)
        if squares[1] > NOISE * squares[2]:
            meaning: Line = ["Colour: the splitting ", size, *where, "."]
            return 2 * np.linalg.norm(h, axis=1), Scale(limit, size, False), meaning
        axis = axes[:, 2] * np.sign(axes[np.abs(axes[:, 2]).round(6).argmax(), 2])
        signed = Math("2 h.e", r"2\,h\cdot e")
        along = "e = " + notation.decimals(axis, 2)
        meaning = ["Colour: the splitting ", signed, *where, ", with ", along, "."]
        return 2 * h @ axis, Scale(limit, signed, axes=[along, ", at ", self._where]), meaning

    def _formula(self, parameters: Floats) -> list[Line]:
        if not self._terms:
            return [f"Symmetry allows no spin term up to order {self._expansion.order} in k."]
        amplitudes = self.links.values(parameters)
        terms = {name: self._terms[name] for name, value in amplitudes.items() if value}
        formula = H_OF_K + " = " + term_sum(terms, collinear_axis(self.symmetry))
        shown: list[Line] = [formula] if len(formula.text) <= _LONGEST_FORMULA else []
        return [*shown, amplitude_line(amplitudes, coefficient_symbol)]

    @cached_property
    def presets(self) -> dict[str, Floats]:
        usual = cameras(self.symmetry.frame.lattice, self._oblique())
        return usual | (
            {FACE_ON: self._plane_axes @ self.symmetry.frame.axes} if self.name == "plane" else {}
        )

    def _oblique(self) -> Floats:
        return oblique_camera(self._plane_axes @ self.symmetry.frame.axes, 52 if self.name == "plane" else 24)

    def _stage(self, camera: Floats) -> Stage:
        axes = self.symmetry.frame.axes
        if camera is not self.presets.get(FACE_ON):
            return axes_stage(axes, camera, _K_AXES)
        in_plane = self._plane_axes[:2].argmax(axis=1)
        return axes_stage(axes[in_plane], camera, tuple(_K_AXES[n] for n in in_plane), reach=1.2)

    def _subject(self) -> Line:
        at = self._expansion.at
        return ": spin splitting and texture" + (f" about ({', '.join(map(str, at))})" if any(at) else "")


def _peak(h: Floats, settings: Settings) -> float:
    peak = float(np.linalg.norm(h, axis=1).max())
    return peak if peak > NOISE * np.linalg.norm(settings.parameters) else 0.0


def _disc_points(rings: int) -> Floats:
    """Circles with 6, 12, 18, ... points inside the unit disc."""
    spots = np.concatenate(
        [n / (rings + 0.6) * np.exp(2j * np.pi * np.arange(6 * n) / (6 * n)) for n in range(1, rings + 1)]
        + [[0]]
    )
    return np.stack([spots.real, spots.imag, 0 * spots.real], 1)
