"""Triangle meshes of spheres, arrows, rods and polyhedra. Faces run anticlockwise as seen from outside."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symtensor.exact.floats import Floats

Faces = NDArray[np.intp]
_TINY = 1e-300


class Shape(NamedTuple):
    vertices: Floats
    faces: Faces


def unit(vectors: Floats) -> Floats:
    """Each vector scaled to length 1; zero stays zero."""
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), _TINY)


def across(directions: Floats) -> tuple[Floats, Floats]:
    """Two unit vectors that make a right-handed set with each unit direction."""
    first = unit(np.cross(directions, np.eye(3)[np.abs(directions).argmin(axis=-1)]))
    return first, np.cross(directions, first)


@lru_cache(maxsize=32)
def ring_faces(rings: int, sides: int) -> Faces:
    """The faces between closed rings that follow one another along their axis."""
    here = np.arange((rings - 1) * sides)
    beside = here - here % sides + (here + 1) % sides
    return np.stack([here, beside, beside + sides, here, beside + sides, here + sides], 1).reshape(-1, 3)


def copies(vertices: Floats, faces: Faces) -> Shape:
    """One mesh from vertices of shape (copies, n, 3) that share their faces."""
    shifts = np.arange(len(vertices)) * vertices.shape[1]
    return Shape(vertices.reshape(-1, 3), (faces + shifts[:, None, None]).reshape(-1, 3))


def _circles(radii: Floats, heights: Floats, sides: int) -> Floats:
    angles = np.arange(sides) * 2 * np.pi / sides
    x, y = np.outer(radii, np.cos(angles)), np.outer(radii, np.sin(angles))
    return np.stack([x.ravel(), y.ravel(), np.repeat(heights, sides)], 1)


@lru_cache(maxsize=8)
def sphere(sides: int) -> Shape:
    """The unit sphere. If 24 divides `sides`, its vertices have the symmetry of 4/mmm and 6/mmm."""
    latitudes = np.linspace(-np.pi / 2, np.pi / 2, sides // 2 + 1)
    return Shape(_circles(np.cos(latitudes), np.sin(latitudes), sides), ring_faces(len(latitudes), sides))


def disc(sides: int) -> Shape:
    """The unit disc in the xy plane."""
    radii = np.linspace(1, 0, sides // 3)
    return Shape(_circles(radii, 0 * radii, sides), ring_faces(len(radii), sides))


def ring_count(about: float) -> int:
    """The nearest odd number, so that one ring is the equator."""
    return 2 * int(about / 2) + 1


def latitude_points(rings: int) -> Floats:
    """Evenly spaced directions on circles about z, in multiples of 4 or 6, with the two poles."""
    points = [np.array([[0.0, 0.0, 1.0], [0.0, 0.0, -1.0]])]
    for polar in np.arange(1, rings + 1) * np.pi / (rings + 1):
        wanted = 2 * (rings + 1) * np.sin(polar)
        sides = min((max(1, round(wanted / n)) * n for n in (6, 4)), key=lambda count: abs(count - wanted))
        points.append(_circles(np.sin([polar]), np.cos([polar]), sides))
    return np.concatenate(points)


def balls(centres: Floats, radius: float, sides: int) -> Shape:
    ball = sphere(sides)
    return copies(centres[:, None] + radius * ball.vertices, ball.faces)


def _revolved(
    starts: Floats, vectors: Floats, widths: Floats, profile: Sequence[tuple[float, float]], sides: int
) -> Shape:
    """Revolve a profile of (radius, height) pairs about each vector."""
    radii, heights = np.array(profile).T
    first, second = across(unit(vectors))
    axes = np.stack([first * widths[:, None], second * widths[:, None], vectors], 1)
    return copies(starts[:, None] + _circles(radii, heights, sides) @ axes, ring_faces(len(profile), sides))


def arrows(starts: Floats, vectors: Floats, slenderness: float, sides: int = 12, pieces: int = 8) -> Shape:
    """`slenderness` is the shaft's radius over the length. Short pieces sort well by depth."""
    neck = 1 - min(0.42, max(0.035, 7 * slenderness))
    shaft = [(1.0, height) for height in np.linspace(0, neck, pieces + 1)]
    widths = slenderness * np.linalg.norm(vectors, axis=1)
    return _revolved(
        starts, vectors, widths, [(0, 0), *shaft, (2.4 if slenderness > 0.01 else 3.6, neck), (0, 1)], sides
    )


def cones(starts: Floats, vectors: Floats, slenderness: float) -> Shape:
    """`slenderness` is the radius of the base over the height."""
    widths = slenderness * np.linalg.norm(vectors, axis=1)
    return _revolved(starts, vectors, widths, [(0, 0), (1, 0), (0, 1)], 12)


def small_arrows(centres: Floats, vectors: Floats) -> Shape:
    """Plain arrows for a field, each centred on its point."""
    return arrows(centres - vectors / 2, vectors, 0.065, sides=6, pieces=1)


def rods(starts: Floats, vectors: Floats, radius: float, sides: int = 4, pieces: int = 24) -> Shape:
    profile = [(1.0, height) for height in np.linspace(0, 1, pieces + 1)]
    return _revolved(starts, vectors, np.full(len(starts), radius), profile, sides)


def hull(points: Floats, tolerance: float) -> list[Faces]:
    """The faces of the convex hull of a few points, each as its corners in order.

    Corners within `tolerance` of one plane make one face. Points in a plane give one face, on a line none.
    """
    triples = points[np.array(list(itertools.combinations(range(len(points)), 3)), dtype=int).reshape(-1, 3)]
    normals = np.cross(triples[:, 1] - triples[:, 0], triples[:, 2] - triples[:, 0])
    is_triangle = np.linalg.norm(normals, axis=1) > tolerance * np.ptp(points, axis=0).max()
    triples, normals = triples[is_triangle], unit(normals[is_triangle])
    heights = np.einsum("tpi,ti->tp", points - triples[:, :1], normals)
    planes: dict[frozenset[int], Floats] = {}
    for sign in (1, -1):
        for n in np.flatnonzero((sign * heights).max(axis=1) <= tolerance):
            corners = frozenset(np.flatnonzero(np.abs(heights[n]) <= tolerance).tolist())
            planes.setdefault(corners, sign * normals[n])
    faces = []
    for corners, normal in planes.items():
        if not any(corners < other for other in planes):
            face = np.array(sorted(corners))
            x, y = np.array(across(normal)) @ (points[face] - points[face].mean(axis=0)).T
            faces.append(face[np.argsort(np.arctan2(y, x))])
    return faces
