"""What surrounds a picture, and how large the whole is."""

from __future__ import annotations

import numbers
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from symtensor.errors import SymtensorError, quoted, true_or_false
from symtensor.writing.document import Line

USUAL_WIDTH = 7.0  # inches
_SMALLEST, _LARGEST = 1.5, 20.0
_PER_INCH = {"in": 1.0, "cm": 2.54, "mm": 25.4, "pt": 72.27}  # pt as in TeX, which prints \columnwidth in it
_NUMBER, _UNIT = r"(\d+\.?\d*|\.\d+)", f"({'|'.join(_PER_INCH)})"
_SIZE = re.compile(rf"{_NUMBER}\s*{_UNIT}?(?:\s*[x×]\s*{_NUMBER}\s*{_UNIT}?)?")
_LONGEST_TITLE = 200


class Sheet(NamedTuple):
    """Lengths are in inches. Without a height, the picture's shape decides it."""

    title: bool | str = True
    caption: bool = True
    width: float | None = None
    height: float | None = None

    def shown(self, title: Line, caption: Sequence[Line]) -> tuple[Line, Sequence[Line]]:
        """Give the title and the caption that are drawn in place of the usual ones."""
        usual = title if self.title else ""
        return self.title if isinstance(self.title, str) else usual, caption if self.caption else []

    def between(self, narrow: float, wide: float) -> float:
        """A measure such as a font size, from its values in a journal's column and at the usual width."""
        width = self.width or USUAL_WIDTH
        return float(np.interp(width, (3.4, USUAL_WIDTH), (narrow, wide))) * max(1, width / USUAL_WIDTH)

    def room(self, taken: float, natural: float) -> float:
        """The height of the picture, when the text has `taken` so much."""
        if self.height is None:
            return natural
        if self.height - taken < _SMALLEST / 2:
            raise SymtensorError(
                f"the text takes {taken:.1f} of the figure's {self.height:.1f} inches of height: "
                "give a larger size, or leave out the caption"
            )
        return self.height - taken


def read_sheet(title: Any, caption: Any, size: Any) -> Sheet:
    if not isinstance(title, (bool, str)) or len(str(title)) > _LONGEST_TITLE:
        raise SymtensorError(
            f"the title is True, False or a text of up to {_LONGEST_TITLE} characters, not {quoted(title)}"
        )
    caption = true_or_false("the caption", caption)
    if size is None:
        return Sheet(title, caption)
    lengths = _inches(size)
    if not all(_SMALLEST <= length <= _LARGEST for length in lengths):
        raise SymtensorError(
            f"each side of a figure must lie between {_SMALLEST:g} and {_LARGEST:g} inches, "
            f'unlike {quoted(size)}; a number without a unit such as "cm" is in inches'
        )
    return Sheet(title, caption, *map(float, lengths))


def _inches(size: Any) -> list[Any]:
    if isinstance(size, str) and (found := _SIZE.fullmatch(size.strip().lower())):
        width, width_unit, height, height_unit = found.groups()
        sides = ((width, width_unit or height_unit), (height, height_unit or width_unit))
        return [float(length) / _PER_INCH[unit or "in"] for length, unit in sides if length]
    lengths = list(size) if isinstance(size, (tuple, list)) else [size]
    if len(lengths) in (1, 2) and all(isinstance(length, numbers.Real) for length in lengths):
        return lengths
    raise SymtensorError(
        f'cannot read the size {quoted(size)}: give a width such as "8.6cm", or both sides as in "3.4x3in"'
    )
