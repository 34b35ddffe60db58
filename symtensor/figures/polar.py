"""A polarisation pattern as a polar plot, in Matplotlib and in Plotly."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from symtensor.exact.floats import Floats
from symtensor.figures.extras import require
from symtensor.figures.flat import GRID, FlatFigure
from symtensor.figures.scene import INK, SIGNED_COLOURS
from symtensor.figures.sheet import USUAL_WIDTH

# The colour, and the line in Matplotlib and in Plotly, which tells the two apart in grey.
_CURVES = {"parallel": (SIGNED_COLOURS[0], "-", "solid"), "crossed": (SIGNED_COLOURS[-1], "--", "dash")}
_SPOKES = range(0, 360, 30)
_RINGS = np.array([0.25, 0.5, 0.75, 1])
_BEYOND = 1.05  # the radius of the plot over the largest intensity
_WEAK = 0.2  # of the stronger curve
_FACTORS = [digit * 10**power for power in range(4) for digit in (1, 2, 5)]


class PolarFigure(FlatFigure):
    """Both intensities on a linear scale. The outer ring is the largest."""

    def _peak(self) -> float:
        return max(float(self._drawing.data[name].max()) for name in _CURVES) or 1.0

    def _curves(self) -> Iterator[tuple[str, Floats, tuple[str, str, str]]]:
        """The label, the radii and the style of each. A weak one is magnified, and its label says so."""
        for name, style in _CURVES.items():
            radii = self._drawing.data[name]
            is_weak = 0 < radii.max() < _WEAK * self._peak()
            factor = max(n for n in _FACTORS if n * radii.max() <= self._peak()) if is_weak else 1
            yield f"{name} × {factor}" if factor > 1 else name, factor * radii, style

    def _static(self, rasterised: bool) -> Any:
        require("matplotlib")
        from symtensor.figures.printed_sheet import lettered_figure

        sheet, data = self._settings.sheet, self._drawing.data
        width, font = sheet.width or USUAL_WIDTH, sheet.between(7.5, 10)
        figure, below, room = lettered_figure(
            sheet, *self._texts(), width * sheet.between(1, 0.7) / max(1, width / USUAL_WIDTH)
        )
        height, labels, legend = figure.get_figheight(), 3 * font / 72, 1.8 * font / 72
        side = min(width, room - legend) - 2 * labels
        foot = below + (room + legend - side) / 2
        axes = figure.add_axes(
            ((1 - side / width) / 2, foot / height, side / width, side / height), polar=True
        )
        for name, radii, (colour, line, _) in self._curves():
            axes.plot(data["angles"], radii, line, color=colour, linewidth=font / 6, label=name)
            axes.fill(data["angles"], radii, color=colour, alpha=0.08, linewidth=0)
        axes.set_thetagrids(_SPOKES, fontsize=font, color=INK)  # type: ignore[attr-defined]
        axes.set(yticks=self._peak() * _RINGS, yticklabels=[], ylim=(0, _BEYOND * self._peak()))
        axes.tick_params(pad=font / 3)
        axes.grid(color=GRID, linewidth=0.6)
        axes.spines["polar"].set(color=INK, linewidth=0.6)
        place: dict[str, Any] = {
            "loc": "lower center",
            "bbox_to_anchor": (0.5, below / height),
            "borderaxespad": 0,
        }
        figure.legend(ncols=2, frameon=False, fontsize=font, labelcolor=INK, **place)
        return figure

    def _plotly(self, alone: bool = True) -> dict[str, Any]:
        data = self._drawing.data
        rings = {"range": [0, _BEYOND * self._peak()], "tickvals": (self._peak() * _RINGS).tolist()}
        rings |= {"showticklabels": False, "showline": False, "ticks": "", "gridcolor": GRID}
        traces = [
            {
                "type": "scatterpolar", "mode": "lines", "name": name, "r": radii.tolist(),
                "theta": np.degrees(data["angles"]).round(6).tolist(),
                "line": {"color": colour, "dash": dash},
            }
            for name, radii, (colour, _, dash) in self._curves()
        ]  # fmt: skip
        layout = {
            **self._plotly_layout(1),
            "legend": {"x": 1, "y": 1, "xanchor": "center", "yanchor": "middle", "bgcolor": "rgba(0,0,0,0)"},
            "polar": {"radialaxis": rings, "angularaxis": {"dtick": _SPOKES.step, "gridcolor": GRID}},
        }
        return {"data": traces, "layout": layout}
