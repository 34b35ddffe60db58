"""A scene as a Matplotlib figure.

Matplotlib's own 3D axes sort whole objects by depth, so an arrow cannot pass through a lobe. Here all
triangles are projected, shaded and sorted together. A PDF cannot mix clear and opaque triangles in one such
mesh, so clear faces are drawn first, and tint the opaque vertices that lie behind them.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection, TriMesh
from matplotlib.colors import LinearSegmentedColormap, Normalize, to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.tri import Triangulation

from symtensor.exact.floats import Floats
from symtensor.figures.lettering import matplotlib_text
from symtensor.figures.printed_sheet import lettered_figure
from symtensor.figures.scene import INK, Mesh, Scale, Scene
from symtensor.figures.shapes import Faces, unit
from symtensor.figures.sheet import USUAL_WIDTH

_PICTURE_HEIGHTS = (0.51, 0.92)  # in widths of the figure
_LEGEND_BESIDE = 5.0  # inches; a narrower figure has its legend in rows above the picture
_LIGHT = unit(np.array([-0.35, 0.55, 0.76]))
_HIGHLIGHT = unit(_LIGHT + np.array([0, 0, 1]))


def _colour_map(scale: Scale) -> ScalarMappable:
    return ScalarMappable(
        Normalize(scale.low, scale.limit), LinearSegmentedColormap.from_list("", scale.colours)
    )


def _projected(mesh: Mesh, camera: Floats, scale: Scale | None) -> tuple[Floats, Faces, Floats]:
    """The vertices in the camera's axes, the faces that can be seen, and a colour for each vertex."""
    points, faces = mesh.shape.vertices @ camera.T, mesh.shape.faces
    if isinstance(mesh.paint, str):
        colours = np.tile(to_rgb(mesh.paint), (len(points), 1))
    else:
        assert scale is not None
        colours = _colour_map(scale).to_rgba(mesh.paint)[:, :3]
    if mesh.flat:
        return points, faces, colours
    corners = points[faces]
    face_normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    # Vertices that coincide, as at a pole, share one normal.
    _, places = np.unique(points.round(9) + 0.0, axis=0, return_inverse=True)
    normals = np.zeros_like(points)
    np.add.at(normals, places.ravel()[faces], face_normals[:, None])
    normals = unit(normals)[places.ravel()]
    diffuse = 0.55 + 0.47 * np.clip(normals @ _LIGHT, 0, 1)
    gloss = 0.22 * np.clip(normals @ _HIGHLIGHT, 0, 1) ** 36
    return points, faces[face_normals[:, 2] > 0], np.clip(colours * diffuse[:, None] + gloss[:, None], 0, 1)


def _clear_faces(meshes: list[Mesh], camera: Floats) -> tuple[Floats, Floats]:
    """Triangles in the camera's axes from back to front, and the colour and opacity of each."""
    triangles, colours = [np.zeros((0, 3, 3))], [np.zeros((0, 4))]
    for mesh in meshes:
        corners = (mesh.shape.vertices @ camera.T)[mesh.shape.faces]
        normals = unit(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
        light = 0.55 + 0.55 * np.clip(normals * np.sign(normals[:, 2:]) @ _LIGHT, 0, 1)
        shaded = np.clip(np.outer(light, to_rgb(str(mesh.paint))), 0, 1)
        # Fainter faces at the back let the shape of the front be read.
        opacity = mesh.opacity * np.where(normals[:, 2] > 0, 1, 0.5)
        seen = np.abs(normals[:, 2]) > 1e-6
        triangles.append(corners[seen])
        colours.append(np.column_stack([shaded, opacity])[seen])
    order = np.argsort(np.concatenate(triangles)[:, :, 2].sum(axis=1), kind="stable")
    return np.concatenate(triangles)[order], np.concatenate(colours)[order]


def _tint(points: Floats, colours: Floats, triangles: Floats, tints: Floats) -> None:
    by_x = np.argsort(points[:, 0])
    rising = points[by_x, 0]
    for corners, tint in zip(triangles, tints):
        near = by_x[slice(*np.searchsorted(rising, [corners[:, 0].min(), corners[:, 0].max()]))]
        sides = corners[1:] - corners[0]
        shares = (points[near, :2] - corners[0, :2]) @ np.linalg.inv(sides[:, :2])
        inside = (shares >= 0).all(axis=1) & (shares.sum(axis=1) <= 1)
        behind = near[inside & (points[near, 2] < corners[0, 2] + shares @ sides[:, 2])]
        colours[behind] += tint[3] * (tint[:3] - colours[behind])


def _surfaces(scene: Scene) -> list[Any]:
    meshes = (*scene.stage.meshes, *scene.drawing.meshes)
    opaque = (_projected(mesh, scene.camera, scene.drawing.scale) for mesh in meshes if mesh.opacity == 1)
    points, faces, colours = zip(*opaque)
    starts = np.cumsum([0, *map(len, points)])
    vertices, paint = np.concatenate(points), np.concatenate(colours)
    x, y, depth = vertices.T
    triangles = np.concatenate([own + start for own, start in zip(faces, starts)])
    back_to_front = triangles[np.argsort(depth[triangles].sum(axis=1), kind="stable")]
    clear, tints = _clear_faces([mesh for mesh in meshes if mesh.opacity < 1], scene.camera)
    _tint(vertices, paint, clear, tints)
    behind = [PolyCollection(list(clear[:, :, :2]), facecolors=tints, linewidths=0)] if len(clear) else []
    return [*behind, TriMesh(Triangulation(x, y, back_to_front), facecolors=paint)]


def _add_legend(figure: Figure, scene: Scene, top: float, columns: int) -> None:
    names, colours = zip(*scene.stage.legend)
    size = scene.sheet.between(7.5, 9)
    dots = [Line2D([], [], marker="o", linestyle="", color=each, markersize=0.78 * size) for each in colours]
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (0, top), "ncols": columns}
    spacing: dict[str, Any] = {"handletextpad": 0.1, "columnspacing": 0.6, "borderaxespad": 0.2}
    figure.legend(
        dots, map(matplotlib_text, names), fontsize=size, labelcolor=INK, frameon=False, **place, **spacing
    )


def _add_colour_bar(
    figure: Figure, scene: Scene, scale: Scale, box: tuple[float, float, float, float]
) -> None:
    axes, between = figure.add_axes(box), scene.sheet.between
    figure.colorbar(_colour_map(scale), cax=axes).outline.set_visible(False)
    axes.locator_params(nbins=5)
    axes.tick_params(labelsize=between(7, 8), length=2, pad=2, colors=INK)
    axes.set_title(matplotlib_text(scale.title), fontsize=between(8, 10), color=INK, pad=between(6, 10))
    axes.set_ylabel(matplotlib_text(scale.axes), fontsize=between(7, 9), color=INK, labelpad=3)
    axes.yaxis.set_label_position("left")


def matplotlib_figure(scene: Scene, rasterised: bool = False) -> Figure:
    """Draw a scene. With `rasterised`, surfaces become an image in a vector file, and text stays text."""
    sheet, legend, scale = scene.sheet, scene.stage.legend, scene.drawing.scale
    width, edge = sheet.width or USUAL_WIDTH, sheet.between(0.04, 0.15)
    left, above, columns = edge, 0.0, 1
    if legend and width >= _LEGEND_BESIDE:
        left = sheet.between(0.8, 0.95)
    elif legend:
        columns = max(1, int(width / (0.3 + 0.06 * max(len(name) for name, _ in legend))))
        above = 0.06 + 0.17 * -(-len(legend) // columns)
    bar = sheet.between(0.5, 0.76)
    bar_label = sheet.between(0.14, 0.2) if scale and scale.axes else 0
    right = bar + sheet.between(0.06, 0.15) + bar_label if scale else edge
    centre, half = scene.stage.extent(scene.camera)
    natural = np.clip((width - left - right) * half[1] / half[0], *np.multiply(width, _PICTURE_HEIGHTS))
    figure, below, room = lettered_figure(sheet, scene.title, scene.caption, natural + above)
    height, picture = figure.get_figheight(), max(room - above, room / 2)
    axes = figure.add_axes((left / width, below / height, 1 - (left + right) / width, picture / height))
    for surfaces in _surfaces(scene):
        surfaces.set(rasterized=rasterised, clip_on=False)
        axes.add_collection(surfaces, autolim=False)
    x, y, _ = scene.camera @ centre
    axes.set(xlim=(x - half[0], x + half[0]), ylim=(y - half[1], y + half[1]), aspect="equal")
    axes.set_axis_off()
    for label in scene.stage.labels:
        x, y, _ = scene.camera @ label.position
        text = matplotlib_text(label.text)
        axes.text(x, y, text, ha="center", va="center", fontsize=sheet.between(8, 11), color=INK)
    if legend:
        _add_legend(figure, scene, (below + room) / height, columns)
    if scale:
        length = sheet.between(0.6, 0.44) / max(1, width / USUAL_WIDTH) * picture
        foot, thickness = below + (picture - length) / 2, sheet.between(0.08, 0.126)
        _add_colour_bar(
            figure, scene, scale, (1 - bar / width, foot / height, thickness / width, length / height)
        )
    return figure
