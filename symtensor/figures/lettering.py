"""Captions for Plotly and Matplotlib. Both read markup in text, so prose is always escaped."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

from symtensor import greek
from symtensor.errors import printable
from symtensor.writing.document import Line, Math, pieces

_SYMBOLS = {
    r"\parallel": "∥",
    r"\times": " × ",
    r"\cdot ": "·",
    r"\propto": " ∝",
    r"\perp": "⊥",
    r"\circ": "∘",
    r"\sin": "sin",
    **{"\\" + name: letter for letter, name in greek.NAMES.items()},
    r"\langle": "⟨",
    r"\rangle": "⟩",
    r"\cos": "cos",
    r"\,": "\N{THIN SPACE}",
    "-": "−",
    "'": "′",
}
# Innermost braces first, again and again.
_GROUPS = (
    (r"\\(?:bar|overline)\{(\d+)\}", "\\1\N{COMBINING OVERLINE}"),
    (r"\\sqrt\{([^{}]*)\}", r"√\1"),
    (r"\\t?frac\{([^{}]*)\}\{([^{}]*)\}", r"(\1/\2)"),
    (r"\\math(?:bf|rm)\{([^{}]*)\}", r"\1"),
    (r"_\{([^{}]*)\}", r"<sub>\1</sub>"),
    (r"\^\{([^{}]*)\}", r"<sup>\1</sup>"),
    (r"_([0-9])", r"<sub>\1</sub>"),
    (r"\^([+-])", r"<sup>\1</sup>"),
)


def wrapped(lines: Iterable[Line], width: int) -> Iterator[list[str | Math]]:
    """Lines of about `width` characters. A formula is never broken."""
    for line in lines:
        row: list[str | Math] = []
        used = 0
        for piece in pieces(line):
            for word in re.findall(r"\s*\S+|\s+", piece) if isinstance(piece, str) else [piece]:
                size = len(word if isinstance(word, str) else word.text)
                if used and used + size > width and not (isinstance(word, str) and word in ".,"):
                    yield row
                    row, used = [], 0
                row.append(word.lstrip() if isinstance(word, str) and not row else word)
                used += size
        yield row


@lru_cache(maxsize=1024)
def _formula_html(latex: str) -> str:
    text, before = re.sub(r"\\big[lr]", "", latex), ""
    while text != before:
        before = text
        for pattern, replacement in _GROUPS:
            text = re.sub(pattern, replacement, text)
    for command, symbol in _SYMBOLS.items():
        text = text.replace(command, symbol)
    return re.sub(r"(<[^>]*>|cos|sin)|([A-Za-z]+)", lambda found: found[1] or f"<i>{found[2]}</i>", text)


def plotly_text(line: Line) -> str:
    return "".join(
        re.sub(r"[&<>$%]", lambda c: f"&#{ord(c[0])};", printable(piece))
        if isinstance(piece, str)
        else _formula_html(piece.latex)
        for piece in pieces(line)
    )


def plotly_rows(lines: Iterable[Line], width: int) -> list[str]:
    return [plotly_text(row) for row in wrapped(filter(None, lines), width)]


def matplotlib_text(line: Line) -> str:
    return "".join(
        printable(piece).replace("\\", "\N{SET MINUS}").replace("$", r"\$")
        if isinstance(piece, str)
        else "$" + re.sub(r"\\big[lr]", "", piece.latex).replace(r"\tfrac", r"\frac") + "$"
        for piece in pieces(line)
    )
