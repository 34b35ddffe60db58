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
_WHERE = "the INCAR"
_ASSIGNMENT = re.compile(r"""(?:^|;)[ \t]*(\w{1,40})[ \t]*=[ \t]*(?:"([^"]*)"|([^;\n]*))""", re.M)
# A list that goes on in lines of bare numbers, without a backslash.
_LONG_LIST = re.compile(
    r"^[ \t]*(?:MAGMOM|M_CONSTR)[ \t]*=.*(?:\n[ \t]*[-+]?\.?\d[-+.,*\d \t]*$)+", re.M | re.I
)
# Only these decide the moments. Any other tag may repeat, and its first value counts.
_SWITCHES = ("LSORBIT", "LNONCOLLINEAR", "LSPIRAL", "LZEROZ")
_LISTS = ("MAGMOM", "SAXIS", "ISPIN", "QSPIRAL", "M_CONSTR", "I_CONSTRAINED_M")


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
        x, y, z = saxis + 0.0  # no negative zero, which would shift the azimuth by 180 degrees
        return axes_of_angles(np.arctan2(y, x), np.arctan2(np.hypot(x, y), z))

    @property
    def is_noncollinear(self) -> bool:
        return self.is_on("LNONCOLLINEAR") or self.is_on("LSORBIT")

    @property
    def is_constrained(self) -> bool:
        return bool(self.number("I_CONSTRAINED_M") and self.number("LAMBDA"))

    @property
    def is_spin_polarised(self) -> bool:
        return self.is_noncollinear or self.number("ISPIN") == 2


def axes_of_angles(alpha: float, beta: float) -> Floats:
    """Return as rows x, y, z rotated by beta about y and then by alpha about z."""
    cos_a, sin_a, cos_b, sin_b = np.cos(alpha), np.sin(alpha), np.cos(beta), np.sin(beta)
    return np.array(
        [
            [cos_b * cos_a, cos_b * sin_a, -sin_b],
            [-sin_a, cos_a, 0],
            [sin_b * cos_a, sin_b * sin_a, cos_b],
        ]
    )


def read_incar(text: str) -> IncarTags:
    text = re.sub(r"\\[ \t]*\n", " ", re.sub(r"[#!].*", "", text))
    text = _LONG_LIST.sub(lambda match: match[0].replace("\n", " "), text)
    tags = IncarTags()
    for name, in_quotes, bare in _ASSIGNMENT.findall(text):
        tag, value = name.upper(), (in_quotes or bare).strip()
        if value and tags.setdefault(tag, value) != value and not _agree(tag, tags, IncarTags({tag: value})):
            raise SymtensorError(f"the INCAR gives {tag} twice, with different values: delete one")
    _check_switches(tags)
    return tags


def _check_switches(tags: IncarTags) -> None:
    """A value that VASP would stop at must not pass for "off"."""
    for tag in _SWITCHES:
        if tags.get(tag, "F").upper().lstrip(".")[:1] not in ("T", "F"):
            raise SymtensorError(f"{tag} in the INCAR is {quoted(tags[tag])}: give .TRUE. or .FALSE.")
    if "ISPIN" in tags and tags.number("ISPIN") not in (1, 2):
        raise SymtensorError(f"ISPIN in the INCAR is {quoted(tags['ISPIN'])}: give 1 or 2")


def _agree(tag: str, one: IncarTags, other: IncarTags) -> bool:
    if tag in _SWITCHES:
        return one.is_on(tag) == other.is_on(tag)
    return tag not in _LISTS or one.numbers(tag, _WHERE).tolist() == other.numbers(tag, _WHERE).tolist()
