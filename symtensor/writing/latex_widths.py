"""How wide LaTeX will set a formula or a word, estimated from above, in points of a 10 pt font.

A fragment does not know the document that it will go into. So it is laid out for the narrowest usual one,
and what is still too wide there tests the line's width and takes a smaller font.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from functools import lru_cache

from symtensor.writing.document import Line, pieces, split_outside_braces
from symtensor.writing.latex_prose import LONGEST_WORD

COLUMN_WIDTH = 246  # one of REVTeX's two columns
TEXT_WIDTH = 330  # a little less than the text of an article
SLIDE_WIDTH = 280  # beamer's, for its 11 pt font
PAGE_WIDTH = 480  # of a standalone document
SMALL = 1.08  # how much more fits in \small
FOOTNOTE = 1.12  # and in \footnotesize, whose subscripts shrink less than its letters
SCRIPT_SIZE = 1.2
_SIZES = {r"\footnotesize": FOOTNOTE, r"\scriptsize": SCRIPT_SIZE, r"\tiny": math.inf}
_SCRIPT = 0.82
_SPACE = 3.4
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")
_NO_WIDTH = re.compile(r"\\(math[a-z]+|text|boldsymbol|operatorname|bar|hat|overline|[bB]ig[lr]|left|right)")
_FUNCTION = re.compile(r"\\(cos|sin|tan|exp)")
_AROUND = {"+": 4.5, "-": 4.5, r"\times": 4.5, r"\cdot": 4.5, "=": 5.6, r"\neq": 5.6, r"\parallel": 5.6}
_MATH = {
    **dict.fromkeys("0123456789/*", 5.0),
    **dict.fromkeys("()[],.';:|il", 4.4),
    **dict.fromkeys("MW", 12.0),
    **dict.fromkeys("mw", 8.8),
    **dict.fromkeys(_AROUND, 7.8),
    r"\,": 1.7,
    r"\sqrt": 8.4,
    r"\quad": 10.0,
}
_TEXT = {
    **dict.fromkeys("ijl.,:;'", 2.9),
    **dict.fromkeys("frst()-", 4.0),
    **dict.fromkeys("mw%&#@+=<>", 8.4),
}


def _argument(tokens: Iterator[str], in_script: bool) -> float:
    token = next(tokens, "}")
    return _run(tokens, in_script) if token == "{" else _run(iter([token]), in_script)


def _symbol_width(token: str) -> float:
    if token in _MATH or _NO_WIDTH.fullmatch(token):
        return _MATH.get(token, 0.0)
    if token[0] == "\\":
        return 18.0 if _FUNCTION.fullmatch(token) else 7.5
    return 9.0 if token.isupper() else 5.7


def _run(tokens: Iterator[str], in_script: bool) -> float:
    """The width up to the closing brace. A subscript and a superscript share their room."""
    total = scripts = 0.0
    for token in tokens:
        if token == "}":
            break
        if token in "_^":
            width = 0.5 + _SCRIPT * _argument(tokens, True)
            total, scripts = total + max(width - scripts, 0), width
            continue
        scripts = 0.0
        if token == "{":
            total += _run(tokens, in_script)
        elif token in (r"\tfrac", r"\frac"):
            size = _SCRIPT if token == r"\tfrac" else 1
            total += 2.4 + size * max(_argument(tokens, True), _argument(tokens, True))
        else:
            total += _symbol_width(token) + (_AROUND.get(token, 0) if total and not in_script else 0)
    return total


@lru_cache(maxsize=16384)
def math_width(latex: str) -> float:
    """Estimate the width of a formula without a matrix. A sign with a space after it continues a formula."""
    continued = _AROUND.get(latex.partition(" ")[0], 0)
    return continued + _run(iter(_TOKEN.findall(latex)), False)


def _word_width(word: str) -> float:
    widths = (_TEXT.get(c, 10.4 if c in "MW" else 7.8 if c.isupper() else 5.4) for c in word[:LONGEST_WORD])
    return sum(widths) + 10 * sum(not c.isascii() for c in word[:LONGEST_WORD])


def word_widths(line: Line) -> Iterator[float]:
    """Of the pieces between which a line can break, each with the space or comma after it."""
    for piece in pieces(line):
        if isinstance(piece, str):
            yield from (_SPACE + _word_width(word) for word in re.findall(r"-?[^\s-]+-?|-", piece))
        else:
            parts = split_outside_braces(piece.latex, r"(?:(?<= [-+=])|(?<=,)) ")
            yield from (_SPACE + math_width(part) for part in parts)


def smaller_font(width: float, room: float, gain: float = 1) -> str:
    """Commands that shrink the font until `width` fits the line, which is `room` wide at the least.

    gain: how much more fits in the current font than in the normal one.
    """
    commands: list[str] = []
    for size, next_gain in _SIZES.items():
        if width > room * gain:
            margin = 1.04 if commands else 1
            commands.append(rf"\ifdim\linewidth<{margin * width / 10:.1f}em {size}\fi")
        gain = next_gain
    return "".join(commands)
