"""The syntax of an INCAR."""

from __future__ import annotations

import re

from symtensor.crystals.readers.vasp.tags import IncarTags
from symtensor.errors import SymtensorError, quoted

_WHERE = "the INCAR"
_ASSIGNMENT = re.compile(r"""(?:^|;)[ \t]*(\w{1,40})[ \t]*=[ \t]*(?:"([^"]*)"|([^;\n]*))""", re.M)
# A list that goes on in lines of bare numbers, without a backslash.
_LONG_LIST = re.compile(
    r"^[ \t]*(?:MAGMOM|M_CONSTR)[ \t]*=.*(?:\n[ \t]*[-+]?\.?\d[-+.,*\d \t]*$)+", re.M | re.I
)
# Only these decide the moments. Any other tag may repeat, and its first value counts.
_SWITCHES = ("LSORBIT", "LNONCOLLINEAR", "LSPIRAL", "LZEROZ")
_LISTS = ("MAGMOM", "SAXIS", "ISPIN", "QSPIRAL", "M_CONSTR", "I_CONSTRAINED_M")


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
