"""The tags of a VASP run, from its INCAR, its OUTCAR or a calculator."""

from __future__ import annotations

import re

import numpy as np

from symtensor.crystals.readers.magmom import magmom_values
from symtensor.crystals.readers.numbers import number
from symtensor.crystals.readers.text import plain
from symtensor.errors import SymtensorError, quoted
from symtensor.exact.floats import Floats

# A word that cannot begin a number, or a bracket that is no uncertainty.
_COMMENT = re.compile(r" (?![-+]* ?[\d.]|[*,])|\((?!\d)")


class IncarTags(dict[str, str]):
    """Values as text, by upper-case name."""

    def is_on(self, tag: str) -> bool:
        """Fortran reads T, .TRUE. and True alike."""
        return self.get(tag, "").upper().lstrip(".")[:1] == "T"

    def number(self, tag: str, default: float = 0.0) -> float:
        """The first number of the value."""
        value = number(re.split(r"[\s,;(]", self.get(tag, "").strip(), maxsplit=1)[0])
        return default if value is None else value

    def numbers(self, tag: str, where: str) -> Floats:
        """The numbers of the value, if the tag is there. VASP takes words after them as a comment."""
        text = " ".join(plain(self.get(tag, "")).split()).lstrip("([ ")
        value = _COMMENT.split(text, maxsplit=1)[0]
        return magmom_values(value, f"{tag} in {where}")

    def is_set(self, tag: str) -> bool:
        """Whether the value is other than zeros. Where a tag is only named, it need not be readable."""
        try:
            return tag in self and bool(self.numbers(tag, "the run").any())
        except SymtensorError:
            return True

    def spin_axes(self, where: str) -> Floats:
        """Rows: the axes in which VASP reads and writes moments. The third is SAXIS."""
        if "SAXIS" not in self:
            return np.eye(3)
        saxis = self.numbers("SAXIS", where)
        if saxis.shape != (3,) or not saxis.any():
            raise SymtensorError(
                f"SAXIS in {where} is {quoted(self['SAXIS'])}: give a direction, such as 0 0 1"
            )
        x, y, z = saxis + 0.0  # no negative zero, which would turn the azimuth by 180 degrees
        return axes_of_angles(np.arctan2(y, x), np.arctan2(np.hypot(x, y), z))

    @property
    def is_noncollinear(self) -> bool:
        return self.is_on("LNONCOLLINEAR") or self.is_on("LSORBIT")

    @property
    def is_spin_polarised(self) -> bool:
        return self.is_noncollinear or self.number("ISPIN") == 2


def axes_of_angles(alpha: float, beta: float) -> Floats:
    """Rows: x, y, z turned by beta about y and then by alpha about z."""
    cos_a, sin_a, cos_b, sin_b = np.cos(alpha), np.sin(alpha), np.cos(beta), np.sin(beta)
    return np.array(
        [
            [cos_b * cos_a, cos_b * sin_a, -sin_b],
            [-sin_a, cos_a, 0],
            [sin_b * cos_a, sin_b * sin_a, cos_b],
        ]
    )
