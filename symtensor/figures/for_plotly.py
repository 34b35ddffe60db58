"""A scene as Plotly's JSON. It is written directly, since Plotly's validation would dominate a redraw."""

from __future__ import annotations

import base64
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from symtensor.exact.floats import Floats
from symtensor.figures.lettering import plotly_rows, plotly_text
from symtensor.figures.scene import INK, Mesh, Scale, Scene, Stage

# Plotly would otherwise offer to upload the figure.
CONFIG = {
    "displaylogo": False,
    "showSendToCloud": False,
    "modeBarButtons": [["toImage", "pan3d", "orbitRotation"]],
    "toImageButtonOptions": {"format": "png", "filename": "symtensor", "scale": 3},
    "responsive": True,
}
_FONT = "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif"
_CAPTION_WIDTH, _CAPTION_ROWS = 96, 4
PIXELS = 96  # in an inch, as in CSS
_SHADED = {"ambient": 0.58, "diffuse": 0.5, "specular": 0.18, "roughness": 0.45, "fresnel": 0.05}
_FLAT = {"ambient": 1, "diffuse": 0, "specular": 0, "fresnel": 0}
# The narrowest shape of the plotting area, width over height, in which the whole picture is still seen.
_NARROWEST = 1.1


def _packed(array: Any, dtype: str) -> dict[str, str]:
    return {"dtype": dtype, "bdata": base64.b64encode(array.astype("<" + dtype).tobytes()).decode("ascii")}


def _trace(mesh: Mesh, scale: Scale | None = None) -> dict[str, Any]:
    vertices, faces = mesh.shape
    trace: dict[str, Any] = {
        "type": "mesh3d",
        **{axis: _packed(column, "f4") for axis, column in zip("xyz", vertices.T)},
        **{
            key: _packed(column, "u2" if len(vertices) < 2**16 else "u4")
            for key, column in zip("ijk", faces.T)
        },
        "lighting": {**(_FLAT if mesh.flat else _SHADED), "vertexnormalsepsilon": 0, "facenormalsepsilon": 0},
        "lightposition": {"x": -6e4, "y": 1e5, "z": -400},  # An orthographic view stretches z some 500 times.
        "hoverinfo": "text" if mesh.name else "none" if mesh.pickable else "skip",
        "hovertext": plotly_text(mesh.name),
        "meta": "orbit" if mesh.pickable else "",
    }
    if mesh.opacity < 1:
        # Plotly draws the faces at the back as strongly as those in front.
        trace |= {"opacity": 0.7 * mesh.opacity, "flatshading": True}
    if isinstance(mesh.paint, str):
        return {**trace, "color": mesh.paint}
    assert scale is not None
    steps = np.linspace(0, 1, len(scale.colours)).tolist()
    return {
        **trace,
        "intensity": _packed(mesh.paint, "f4"),
        "cmin": scale.low,
        "cmax": scale.limit,
        "colorscale": [list(pair) for pair in zip(steps, scale.colours)],
        "colorbar": {
            "title": {"text": plotly_text(scale.title) + "<br>&#160;"},
            "len": 0.5,
            "thickness": 12,
            "xpad": 22 if scale.axes else 10,
            "outlinewidth": 0,
        },
    }


@lru_cache(maxsize=8)
def _stage_traces(stage: Stage) -> list[dict[str, Any]]:
    return list(map(_trace, stage.meshes))


def _xyz(vector: Floats) -> dict[str, float]:
    return dict(zip("xyz", vector.tolist()))


class _Page(NamedTuple):
    """The rows of text, Plotly's keys for the size, and the plotting area's width over its height."""

    title: list[str]
    caption: list[str]
    font: float
    size: dict[str, Any]
    shape: float


def _page(scene: Scene) -> _Page:
    sheet, scale = scene.sheet, scene.drawing.scale
    font = round(sheet.between(9.5, 12), 1)
    letters = int((sheet.width * PIXELS - 28) / (0.54 * font)) if sheet.width else _CAPTION_WIDTH
    title = plotly_rows([scene.title], int(letters / 1.5) if sheet.width else 1000)
    rows = plotly_rows(scene.caption, letters)
    # A caption keeps room for a few rows, so that the picture stays in place while a slider moves.
    below = 10 + 4 / 3 * font * (max(len(rows), _CAPTION_ROWS) if rows else 0)
    right = 14 if sheet.width and not scale else 90
    above = 10 + font * (1 + 2 * len(title)) if title else 10
    margin = {"l": 14, "r": right, "t": round(above), "b": round(below)}
    if sheet.width is None:
        return _Page(title, rows, font, {"margin": margin}, _NARROWEST)
    _, half = scene.stage.extent(scene.camera)
    across, taken = sheet.width * PIXELS - 14 - right, margin["t"] + margin["b"]
    room = PIXELS * sheet.room(taken / PIXELS, across / PIXELS * float(np.clip(half[1] / half[0], 0.7, 1.3)))
    size = {"margin": margin, "width": round(sheet.width * PIXELS), "height": round(room + taken)}
    return _Page(title, rows, font, size, across / room)


def _viewpoint(stage: Stage, camera: Floats, shape: float) -> dict[str, Any]:
    """An orthographic view shows two units of the aspect ratio from top to bottom."""
    _, half = stage.extent(camera)
    zoom = 2 * _radius(stage) / max(half[1], half[0] / shape)
    eye = {"eye": _xyz(zoom * camera[2]), "up": _xyz(camera[1]), "center": _xyz(np.zeros(3))}
    return {"camera": {**eye, "projection": {"type": "orthographic"}}, "aspectratio": _xyz(np.full(3, zoom))}


def _radius(stage: Stage) -> float:
    return float(np.linalg.norm(np.ptp(stage.outline, axis=0)) / 2 + stage.margin)


def _text_block(rows: list[str], top: float) -> dict[str, Any]:
    place = {"xref": "paper", "yref": "paper", "x": 0, "y": top, "xanchor": "left", "yanchor": "top"}
    return {**place, "text": "<br>".join(rows), "align": "left", "showarrow": False}


def _layout(scene: Scene) -> dict[str, Any]:
    stage, page, scale = scene.stage, _page(scene), scene.drawing.scale
    centre, radius = stage.extent(scene.camera)[0].tolist(), _radius(stage)
    lettering = {"showarrow": False, "font": {"size": 4 / 3 * page.font}}
    labels = [
        {**_xyz(label.position), "text": plotly_text(label.text), **lettering} for label in stage.labels
    ]
    keys = [f'<span style="color:{colour}">⬤</span> {plotly_text(name)}' for name, colour in stage.legend]
    notes = [_text_block(page.caption or [" "], 0), _text_block(keys or [" "], 1)]
    if scale and scale.axes:
        beside_bar = {"x": 1.02, "y": 0.5, "yanchor": "middle", "textangle": -90}
        notes.append(_text_block([plotly_text(scale.axes)], 0) | beside_bar)
    title = {"text": "<br>".join(page.title), "x": 0, "xref": "paper", "font": {"size": 1.5 * page.font}}
    if len(page.title) > 1:
        title |= {"y": 1, "yanchor": "top", "pad": {"t": 2 * page.font}}
    return {
        "template": {},
        "title": title,
        "font": {"family": _FONT, "color": INK, "size": page.font},
        "paper_bgcolor": "white",
        **page.size,
        "annotations": notes,
        "scene": {
            **{
                f"{a}axis": {"visible": False, "showspikes": False, "range": [c - radius, c + radius]}
                for a, c in zip("xyz", centre)
            },
            **_viewpoint(stage, scene.camera, page.shape),
            "aspectmode": "manual",
            "dragmode": "orbit",
            "annotations": labels,
        },
    }


def plotly_json(scene: Scene) -> dict[str, Any]:
    moving = (_trace(mesh, scene.drawing.scale) for mesh in scene.drawing.meshes)
    return {"data": [*map(dict, _stage_traces(scene.stage)), *moving], "layout": _layout(scene)}


def with_camera_buttons(scene: Scene) -> dict[str, Any]:
    """Add the buttons for a figure with no page around it. One of a set size has none."""
    if scene.sheet.width:
        return plotly_json(scene)
    figure, shape = plotly_json(scene), _page(scene).shape
    buttons = [
        {
            "label": name,
            "method": "relayout",
            "args": [
                {f"scene.{key}": value for key, value in _viewpoint(scene.stage, camera, shape).items()}
            ],
        }
        for name, camera in scene.presets.items()
    ]
    menu = {"type": "buttons", "direction": "right", "x": 1, "y": 1, "showactive": False, "buttons": buttons}
    figure["layout"]["updatemenus"] = [menu]
    return figure
