"""Indices, and the labels of rows and columns that name them."""

from __future__ import annotations

import re
from collections.abc import Sequence

from symtensor.checking.syntax.markup import without_markup
from symtensor.checking.syntax.tokens import has_word

INDEX = r"[xyz1-6]+(?:,[xyz1-6]+)*"
_LABEL = re.compile(rf"({INDEX})|[^_]*_({INDEX})|[A-Za-z]+?\*?([1-6]+|[xyz]+)")
_UNIT = re.compile(r"(?<=[^\s^{])\s*(?:\([^()]*\)|\[[^\[\]]*\])$")
_LONGEST_LABEL = 80
_AXES = str.maketrans("123", "xyz")
_ORDERS = (
    ["x", "y", "z"],
    ["xx", "yy", "zz", "yz", "xz", "xy"],
    list("xyz456"),
    ["x", "y", "z", "yz", "xz", "xy"],  # VASP's X Y Z XY YZ ZX
)


def without_unit(label: str) -> str:
    """Drop the brackets at the end of a label, as in "C11 (GPa)"."""
    return _UNIT.sub("", label[:_LONGEST_LABEL])


def index_in(label: str) -> str | None:
    r"""Give the index in a label such as "XY", "14", "d14 (pC/N)" or "$\sigma_{xy}$", if it has one."""
    if len(label) > _LONGEST_LABEL:
        return None
    text = re.sub(r"[\s\\{}:]", "", without_unit(without_markup(label)))
    match = _LABEL.fullmatch(text.lower() if re.fullmatch("[XYZ,]+", text) else text)
    return (match[1] or match[2] or match[3]) if match else None


def names_component(label: str) -> bool:
    """Tell whether a label has an index, and is no word that happens to end like one, as "Quartz" does."""
    name = without_unit(label)
    return bool(index_in(label)) and ("_" in name or not has_word(name.removeprefix("eps")))


def _places(labels: Sequence[str]) -> list[str]:
    return ["".join(sorted((index_in(label) or "").translate(_AXES))) for label in labels]


def standard_order(labels: Sequence[str]) -> list[int] | None:
    """Find where x, y, z, or the pairs 11, 22, 33, 23, 13, 12, stand among the labels, or give None."""
    places = _places(labels[:7])
    for order in _ORDERS:
        if sorted(places) == sorted(order):
            return [places.index(place) for place in order]
    return None


def missing_labels(labels: Sequence[str]) -> list[str]:
    """List what is lacking from labels that are mostly those of the axes, or of the pairs."""
    places = _places(labels[:30])
    order = max(_ORDERS, key=lambda order: len(set(order) & set(places)))
    is_meant = 2 * len(set(order) & set(places)) > len(places)
    return [place for place in order if place not in places] if is_meant else []
