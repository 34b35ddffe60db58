"""The graph of subgroups: the parent on top, and one level for each index."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import ceil
from statistics import fmean
from typing import Any, NamedTuple

from symtensor.errors import Option, SymtensorError
from symtensor.figures.extras import require
from symtensor.figures.figure import file_format
from symtensor.figures.flat import flat_layout
from symtensor.figures.for_plotly import CONFIG, PIXELS
from symtensor.figures.lettering import matplotlib_text, plotly_text
from symtensor.figures.scene import INK, SIZE_COLOURS
from symtensor.figures.sheet import Sheet
from symtensor.files import write_whole
from symtensor.writing.document import Line
from symtensor.writing.text import line_text

MOST_ROWS, _MOST_IN_A_LEVEL = 80, 8
# In inches, for letters of _FONT points.
_FONT, _LETTER, _TEXT_ROW, _MARGIN, _NARROWEST = 8, 0.062, 0.15, 0.5, 3.4
_BETWEEN_BOXES, _FOR_A_LINE = 0.1, 0.06
_EDGE, _SWEEPS = "#7c8698", 8

# Where a line passes a level: the node that it starts from, and that level. A box is its own start.
Stop = tuple[int, int]


class GraphNode(NamedTuple):
    """`above` numbers the nodes that it hangs from, and `details` show on hover."""

    lines: Sequence[Line]
    group_index: int
    is_maximal: bool = False
    above: Sequence[int] = ()
    details: Line = ""


@dataclass(frozen=True, eq=False)
class SubgroupGraph:
    """Node 0 is the parent. A line that skips a level gets a place in it, so that it passes behind no box."""

    title: Line
    caption: Sequence[Line]
    nodes: Sequence[GraphNode]

    @cached_property
    def _rows(self) -> list[list[int]]:
        """The nodes of each level. An index with many takes several, so that the figure stays narrow."""
        rows = [[0]]
        for index in sorted({node.group_index for node in self.nodes[1:]}):
            alike = [n for n, node in enumerate(self.nodes) if n and node.group_index == index]
            count = ceil(len(alike) / _MOST_IN_A_LEVEL)
            rows += [alike[n::count] for n in range(count)]
        return rows

    @cached_property
    def _boxes(self) -> list[Stop]:
        return sorted((n, level) for level, row in enumerate(self._rows) for n in row)

    @cached_property
    def _links(self) -> list[tuple[Stop, Stop]]:
        """The lines from one node share their way down."""
        paths = (
            [*((top, level) for level in range(self._boxes[top][1], box[1])), box]
            for box, node in zip(self._boxes, self.nodes)
            for top in node.above
        )
        return [*dict.fromkeys(link for path in paths for link in pairwise(path))]

    @cached_property
    def _box_size(self) -> tuple[float, float]:
        letters = max(len(line_text(line)) for node in self.nodes for line in node.lines)
        return _LETTER * letters + 0.08, _TEXT_ROW * max(len(node.lines) for node in self.nodes) + 0.06

    def _room(self, stop: Stop) -> float:
        return self._box_size[0] + _BETWEEN_BOXES if stop == self._boxes[stop[0]] else _FOR_A_LINE

    @cached_property
    def _levels(self) -> list[list[Stop]]:
        stops = sorted({*self._boxes, *(stop for link in self._links for stop in link)})
        return [[stop for stop in stops if stop[1] == level] for level in range(len(self._rows))]

    @cached_property
    def _width(self) -> float:
        return max(_NARROWEST, _MARGIN + 0.1 + max(sum(map(self._room, level)) for level in self._levels))

    @cached_property
    def _across(self) -> dict[Stop, float]:
        """Spread each level evenly, in the order of the mean places of the neighbours above, or below."""
        across: dict[Stop, float] = {}

        def spread(level: list[Stop]) -> None:
            x, gap = _MARGIN, (self._width - _MARGIN - sum(map(self._room, level))) / (len(level) + 1)
            for stop in level:
                across[stop] = x + gap + self._room(stop) / 2
                x += gap + self._room(stop)

        for level in self._levels:
            spread(level)
        for own, other in [(0, 1), (1, 0)] * _SWEEPS:
            for level in self._levels if own else reversed(self._levels):
                near = {s: [across[link[other]] for link in self._links if link[own] == s] for s in level}
                spread(sorted(level, key=lambda stop: fmean(near[stop] or [across[stop]])))
        return across

    @property
    def _step(self) -> float:
        return self._box_size[1] + max(0.3, self._width / 18)

    @property
    def _height(self) -> float:
        return self._step * (len(self._rows) - 1) + self._box_size[1] + 0.2

    def _down(self, level: int) -> float:
        return 0.1 + self._box_size[1] / 2 + self._step * level

    def _segments(self) -> Iterator[tuple[list[float], list[float]]]:
        half = self._box_size[1] / 2
        for upper, lower in self._links:
            x, y = [self._across[upper], self._across[lower]], [self._down(upper[1]), self._down(lower[1])]
            yield [x[0], *x, x[1]], [y[0], y[0] + half, y[1] - half, y[1]]

    def _texts(self) -> Iterator[tuple[float, float, Line, Line]]:
        for level, (n, *_) in enumerate(self._rows):
            yield _MARGIN / 2, self._down(level), str(self.nodes[n].group_index) if n else "Index", ""
        for box, node in zip(self._boxes, self.nodes):
            for n, line in enumerate(node.lines):
                below = _TEXT_ROW * (n - (len(node.lines) - 1) / 2)
                yield self._across[box], self._down(box[1]) + below, line, node.details

    def _frames(self) -> Iterator[tuple[float, float, str, float]]:
        """Give the corner, the fill and the rim of each box. The rim marks it in grey print too."""
        width, height = self._box_size
        for box, node in zip(self._boxes, self.nodes):
            style = (SIZE_COLOURS[1], 1.5) if node.is_maximal else ("white", 0.5)
            yield self._across[box] - width / 2, self._down(box[1]) - height / 2, *style

    def _image(self, chosen: str) -> bytes:
        require("matplotlib")
        from matplotlib.patches import Rectangle

        from symtensor.figures.printed_sheet import lettered_figure

        figure, below, room = lettered_figure(
            Sheet(width=self._width), self.title, self.caption, self._height
        )
        axes = figure.add_axes((0, below / figure.get_figheight(), 1, room / figure.get_figheight()))
        axes.set(xlim=(0, self._width), ylim=(self._height, 0))
        axes.set_axis_off()
        for xs, ys in self._segments():
            axes.plot(xs, ys, color=_EDGE, linewidth=0.6, zorder=1)
        for x, y, fill, rim in self._frames():
            axes.add_patch(Rectangle((x, y), *self._box_size, fc=fill, ec=INK, linewidth=rim, zorder=2))
        for x, y, line, _ in self._texts():
            axes.text(x, y, matplotlib_text(line), fontsize=_FONT, color=INK, ha="center", va="center")
        figure.savefig(image := io.BytesIO(), format=chosen, dpi=300)
        return image.getvalue()

    def _html(self) -> bytes:
        require("plotly")
        import plotly.io

        (width, height), zoom = self._box_size, 1.4
        sheet = Sheet(width=zoom * self._width)
        layout: dict[str, Any] = flat_layout(sheet, self.title, self.caption, self._height / self._width, 2)
        layout["modebar"] = {"orientation": "v"}
        layout["xaxis"] = {"visible": False, "range": [0, self._width]}
        layout["yaxis"] = {"visible": False, "range": [self._height, 0]}
        layout["shapes"] = [
            {"x0": x, "y0": y, "x1": x + width, "y1": y + height, "fillcolor": fill, "opacity": 1}
            | {"line": {"color": INK, "width": 1.5 * rim}}
            for x, y, fill, rim in self._frames()
        ]
        font = {"size": zoom * _FONT * PIXELS / 72}
        layout["annotations"] += [
            {"x": x, "y": y, "text": plotly_text(line), "showarrow": False, "font": font}
            | ({"hovertext": plotly_text(details)} if details else {})
            for x, y, line, details in self._texts()
        ]
        xs, ys = ([x for each in self._segments() for x in (*each[n], None)] for n in (0, 1))
        lines = {"x": xs, "y": ys, "mode": "lines", "line": {"color": _EDGE, "width": 1}, "hoverinfo": "skip"}
        config = {**CONFIG, "modeBarButtons": [["toImage", "pan2d", "zoom2d", "resetScale2d"]]}
        figure = {"data": [lines], "layout": layout}
        return plotly.io.to_html(figure, config, validate=False, div_id="figure").encode()

    def save(self, path: str | os.PathLike[str]) -> None:
        chosen = file_format(path)
        if len(self.nodes) - 1 > MOST_ROWS:
            raise SymtensorError(
                f"{len(self.nodes) - 1} subgroups are too many to draw, and the limit is {MOST_ROWS}: "
                f"give one irrep, or use {Option('maximal')} or {Option('single-k')}"
            )
        write_whole(path, self._html() if chosen == "html" else self._image(chosen))
