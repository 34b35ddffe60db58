"""What a figure shows, in terms that Plotly and Matplotlib can both draw."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from symtensor.exact.floats import Floats
from symtensor.figures.shapes import Shape, unit
from symtensor.figures.sheet import Sheet
from symtensor.writing.document import Line, Math

CAMERAS = ("oblique", "ab", "ac", "bc")
FACE_ON = "face-on"  # the camera that only a plane in k has
INK = "#273142"
SIGNED_COLOURS = ("#1b5fb4", "#5b9fe0", "#f4f2ee", "#f0876a", "#c8242f")
SIZE_COLOURS = ("#fbf8ef", "#fbe3a3", "#f8bc6c", "#f08b52", "#dc5645")
GROUP_COLOURS = ("#d6249f", "#0aa5c2", "#e69500", "#3f9b45", "#7b55d4", "#d9482b", "#2f66d0", "#8a6d3b")
# Below this share of its natural size, a float is rounding noise.
NOISE = 1e-9
_MOST_COMPARED = 60


@dataclass(frozen=True, eq=False)
class Mesh:
    """A surface of one colour, or with a value at each vertex.

    `name` shows on hover, a `pickable` mesh belongs to the orbit, and a `flat` one is not shaded.
    """

    shape: Shape
    paint: str | Floats
    name: str = ""
    pickable: bool = False
    flat: bool = False
    opacity: float = 1.0


class SceneLabel(NamedTuple):
    position: Floats
    text: Math


class Scale(NamedTuple):
    """Colours from -limit to limit, or from zero if it is not `signed`. `axes` runs along the bar."""

    limit: float
    title: Line
    signed: bool = True
    axes: Line = ""

    @property
    def low(self) -> float:
        return -self.limit if self.signed else 0.0

    @property
    def colours(self) -> tuple[str, ...]:
        return SIGNED_COLOURS if self.signed else SIZE_COLOURS


@dataclass(frozen=True, eq=False)
class Stage:
    """What no slider moves. Everything lies within `margin` of the hull of the points of `outline`."""

    meshes: Sequence[Mesh]
    labels: Sequence[SceneLabel]
    legend: Sequence[tuple[str, str]]
    outline: Floats
    margin: float

    def extent(self, camera: Floats) -> tuple[Floats, Floats]:
        """The centre of the picture, and its half sizes along the camera's axes."""
        seen = self.outline @ camera.T
        low, high = seen.min(axis=0), seen.max(axis=0)
        return (low + high) / 2 @ camera, (high - low) / 2 + self.margin


@dataclass(frozen=True, eq=False)
class Drawing:
    """What the amplitudes decide."""

    data: dict[str, Any] = field(default_factory=dict)
    meshes: Sequence[Mesh] = ()
    caption: Sequence[Line] = ()
    scale: Scale | None = None


class Scene(NamedTuple):
    """`camera` has the rows right, up and towards the viewer."""

    title: Line
    caption: Sequence[Line]
    stage: Stage
    drawing: Drawing
    camera: Floats
    presets: dict[str, Floats]
    sheet: Sheet


def oblique_camera(axes: Floats, elevation: float = 24, azimuth: float = 32) -> Floats:
    """The third of these axes points up, and the first towards the viewer's left."""
    up, around = np.radians([elevation, azimuth])
    towards = np.array([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)])
    right = np.array([-np.sin(around), np.cos(around), 0])
    return np.array([right, np.cross(towards, right), towards]) @ axes


def clearest_camera(centres: Floats, radius: float) -> Floats:
    """The oblique camera in which balls around these centres hide least of one another."""
    steps = (centres[:_MOST_COMPARED, None] - centres[:_MOST_COMPARED]).reshape(-1, 3)

    def hidden(camera: Floats) -> float:
        gaps = np.linalg.norm(steps @ camera[:2].T, axis=1) / (2 * radius)
        return round(float((np.clip(1 - gaps, 0, 1) ** 2).sum()), 2)

    angles = itertools.product((24, 20, 28, 32), (24, 20, 16, 12, 28, 34, 40))
    return min((oblique_camera(np.eye(3), *pair) for pair in angles), key=hidden)


def cameras(lattice: Floats, oblique: Floats) -> dict[str, Floats]:
    """Each lattice plane is seen face on, with its first axis to the right."""
    found = {"oblique": oblique}
    for name in CAMERAS[1:]:
        first, second = (lattice["abc".index(letter)] for letter in name)
        right, towards = unit(first), unit(np.cross(first, second))
        found[name] = np.array([right, np.cross(towards, right), towards])
    return found
