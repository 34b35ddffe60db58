"""What the figures in two dimensions share: a title above and a caption below."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from symtensor.figures.figure import Figure
from symtensor.figures.for_plotly import PIXELS
from symtensor.figures.lettering import plotly_rows
from symtensor.figures.scene import INK
from symtensor.figures.sheet import USUAL_WIDTH, Sheet
from symtensor.writing.document import Line

GRID = "#d5d9e0"


def flat_layout(
    sheet: Sheet, title: Line, caption: Sequence[Line], shape: float, gap: float
) -> dict[str, Any]:
    """`shape` is the plot's height over its width, and `gap` the room for its labels in font sizes."""
    font, width = round(sheet.between(9.5, 12), 1), (sheet.width or USUAL_WIDTH) * PIXELS
    letters = int((width - 28) / (0.54 * font))
    heading, rows = plotly_rows([title], int(letters / 1.5)), plotly_rows(caption, letters)
    labels = round(gap * font)
    margin = {"l": labels, "r": labels, "t": round(labels + 2.2 * font * len(heading))}
    margin["b"] = round(labels + 1.45 * font * len(rows) + 10)
    size = {}
    if sheet.width:
        taken = margin["t"] + margin["b"]
        room = PIXELS * sheet.room(taken / PIXELS, shape * (width - 2 * labels) / PIXELS)
        size = {"width": round(width), "height": round(room + taken)}
    text = {"xref": "paper", "yref": "paper", "x": 0, "xanchor": "left", "xshift": 8 - labels}
    text |= {"align": "left", "showarrow": False}
    notes = [
        {**text, "text": "<br>".join(rows) or " ", "y": 0, "yanchor": "top", "yshift": -labels},
        {
            **text, "text": "<br>".join(heading) or " ", "y": 1, "yanchor": "bottom", "yshift": 2 * font,
            "font": {"size": 1.5 * font},
        },
    ]  # fmt: skip
    return {
        "template": {},
        "font": {"family": "sans-serif", "color": INK, "size": font},
        "paper_bgcolor": "white",
        "margin": margin,
        **size,
        "annotations": notes,
    }


class FlatFigure(Figure):
    def _plotly_layout(self, shape: float, gap: float = 3) -> dict[str, Any]:
        return flat_layout(self._settings.sheet, *self._texts(), shape, gap)
