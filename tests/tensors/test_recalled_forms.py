"""Forms recalled from the standard tables, with their signs and factors of 2. None was checked in the books.

The piezoelectric and elastic ones are recalled in Nye's axes (2 along y; 3m and -6m2 with m normal to x), and
the magnetoelectric and piezomagnetic ones from International Tables, volume D.
"""

import re

import pytest
import sympy

import symtensor as st


def matrix(text, letter):
    """Rows of entries such as `-2*22`, where two digits or axes stand for the component with that index."""
    written = re.sub(r"\b([1-6]{2}|[xyz]{2})\b", rf"{letter}_\1", text)
    return sympy.Matrix([[sympy.sympify(entry) for entry in row.split()] for row in written.split("/ ")])


PIEZOELECTRIC = {
    "2": "0 0 0 14 0 16 / 21 22 23 0 25 0 / 0 0 0 34 0 36",
    "m": "11 12 13 0 15 0 / 0 0 0 24 0 26 / 31 32 33 0 35 0",
    "222": "0 0 0 14 0 0 / 0 0 0 0 25 0 / 0 0 0 0 0 36",
    "mm2": "0 0 0 0 15 0 / 0 0 0 24 0 0 / 31 32 33 0 0 0",
    "4": "0 0 0 14 15 0 / 0 0 0 15 -14 0 / 31 31 33 0 0 0",
    "-4": "0 0 0 14 15 0 / 0 0 0 -15 14 0 / 31 -31 0 0 0 36",
    "422": "0 0 0 14 0 0 / 0 0 0 0 -14 0 / 0 0 0 0 0 0",
    "-42m": "0 0 0 14 0 0 / 0 0 0 0 14 0 / 0 0 0 0 0 36",
    "3": "11 -11 0 14 15 -2*22 / -22 22 0 15 -14 -2*11 / 31 31 33 0 0 0",
    "32": "11 -11 0 14 0 0 / 0 0 0 0 -14 -2*11 / 0 0 0 0 0 0",
    "3m": "0 0 0 0 15 -2*22 / -22 22 0 15 0 0 / 31 31 33 0 0 0",
    "-6": "11 -11 0 0 0 -2*22 / -22 22 0 0 0 -2*11 / 0 0 0 0 0 0",
    "-6m2": "0 0 0 0 0 -2*22 / -22 22 0 0 0 0 / 0 0 0 0 0 0",
    "-62m": "11 -11 0 0 0 0 / 0 0 0 0 0 -2*11 / 0 0 0 0 0 0",
    "6mm": "0 0 0 0 15 0 / 0 0 0 15 0 0 / 31 31 33 0 0 0",
    "-43m": "0 0 0 14 0 0 / 0 0 0 0 14 0 / 0 0 0 0 0 14",
}
TRIGONAL = (
    "11 12 13 14 0 0 / 12 11 13 -14 0 0 / 13 13 33 0 0 0 / 14 -14 0 44 0 0 / 0 0 0 0 44 {a} / 0 0 0 0 {a} {b}"
)
AXIAL = (
    "11 12 13 0 0 {a} / 12 11 13 0 0 -{a} / 13 13 33 0 0 0 / 0 0 0 44 0 0 / 0 0 0 0 44 0 / {a} -{a} 0 0 0 {b}"
)
CUBIC = "11 12 12 0 0 0 / 12 11 12 0 0 0 / 12 12 11 0 0 0 / 0 0 0 44 0 0 / 0 0 0 0 44 0 / 0 0 0 0 0 44"
ELASTIC = {
    "2/m": "11 12 13 0 15 0 / 12 22 23 0 25 0 / 13 23 33 0 35 0 / 0 0 0 44 0 46 / "
    "15 25 35 0 55 0 / 0 0 0 46 0 66",
    "mmm": "11 12 13 0 0 0 / 12 22 23 0 0 0 / 13 23 33 0 0 0 / 0 0 0 44 0 0 / 0 0 0 0 55 0 / 0 0 0 0 0 66",
    "4/m": AXIAL.format(a=16, b=66),
    "4/mmm": AXIAL.format(a=0, b=66),
    "-3": "11 12 13 14 15 0 / 12 11 13 -14 -15 0 / 13 13 33 0 0 0 / 14 -14 0 44 0 -15 / 15 -15 0 0 44 14 / "
    "0 0 0 -15 14 (11-12)/2",
    **dict.fromkeys(["32", "3m", "-3m"], TRIGONAL.format(a=14, b="(11-12)/2")),
    **dict.fromkeys(["6", "6/mmm"], AXIAL.format(a=0, b="(11-12)/2")),
    **dict.fromkeys(["23", "m-3m"], CUBIC),
}
MAGNETOELECTRIC = {
    "2/m'": "xx 0 xz / 0 yy 0 / zx 0 zz",
    "2'/m": "0 xy 0 / yx 0 yz / 0 zy 0",
    "m'm'm'": "xx 0 0 / 0 yy 0 / 0 0 zz",
    "mmm'": "0 xy 0 / yx 0 0 / 0 0 0",
    **dict.fromkeys(["4", "3", "-3'", "6/m'"], "xx xy 0 / -xy xx 0 / 0 0 zz"),
    "-4": "xx xy 0 / xy -xx 0 / 0 0 0",
    **dict.fromkeys(["422", "-3'm'", "6m'm'"], "xx 0 0 / 0 xx 0 / 0 0 zz"),
    **dict.fromkeys(["4mm", "3m", "-3'm", "6/m'mm"], "0 xy 0 / -xy 0 0 / 0 0 0"),
    "-42m": "xx 0 0 / 0 -xx 0 / 0 0 0",
    "m'-3'm'": "xx 0 0 / 0 xx 0 / 0 0 xx",
}
CASES = [
    *[("piezoelectric", "d", *case) for case in PIEZOELECTRIC.items()],
    *[("elastic", "c", *case) for case in ELASTIC.items()],
    *[("magnetoelectric", "alpha", *case) for case in MAGNETOELECTRIC.items()],
    ("piezoelectric-stress", "e", "32", "11 -11 0 14 0 0 / 0 0 0 0 -14 -11 / 0 0 0 0 0 0"),
    ("compliance", "s", "32", TRIGONAL.format(a="2*14", b="2*(11-12)")),
    ("piezomagnetic", "Lambda", "4'/mmm'", PIEZOELECTRIC["-42m"]),
    ("piezomagnetic", "Lambda", "-3m", PIEZOELECTRIC["32"]),
]


@pytest.mark.parametrize(("tensor", "letter", "group", "recalled"), CASES)
def test_matches_the_recalled_form(tensor, letter, group, recalled):
    assert sympy.Matrix(st.allowed_tensor(group, tensor).matrix) == matrix(recalled, letter)


def test_the_array_is_cartesian_and_has_no_voigt_factor():
    d = st.allowed_tensor("32", "piezoelectric")
    assert d.array[1, 0, 1] == d.array[1, 1, 0] == -sympy.Symbol("d_11")
    assert d.to_numpy({"d_11": 2.3, "d_14": -0.7})[0, 1, 2] == pytest.approx(-0.35)
