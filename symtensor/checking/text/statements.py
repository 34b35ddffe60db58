"""From LaTeX or plain text to one equation, or chain of equations, at a time."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from symtensor.checking.limits import check_entry_count
from symtensor.checking.syntax.markup import without_markup
from symtensor.errors import SymtensorError, quoted

RELATION = re.compile(r"(\\neq?(?![A-Za-z])|\\not\s*=|!=|≠|==?|\\equiv|\\approx)")
_BREAK_OR_BRACKET = re.compile(
    r"(?P<stop>\\\\|&|\\q?quad|\\text\{\s*and\s*\}|(?<=\s)and(?=\s)|;|,(?![xyz]+(?![\w^]))|(?<![xyz]),)|_[0-9]+,-?[0-9]+(?![0-9.])|\\?[(\[{]|\\?[)\]}]|\\."
)
_CONTINUED_ROW = re.compile(r"\\\\(\s*)&(\s*)\\q?quad(?=\s*(?:\{\}\s*)?[+-])")


class Passage(NamedTuple):
    """The text starts on this line of the source."""

    line: int
    text: str


def statements_in(passages: list[Passage]) -> list[Passage]:
    """Split equations and chains at rows, columns and commas, and join them again where one goes on."""
    pieces = [piece for passage in passages for piece in _pieces(passage)]
    for goes_on in (_is_unfinished, _is_further_term):
        groups: list[list[Passage]] = []
        for piece in pieces:
            if groups and goes_on(groups[-1][-1].text, piece.text):
                groups[-1].append(piece)
            else:
                groups.append([piece])
        pieces = [Passage(group[0].line, " ".join(piece.text for piece in group)) for group in groups]
    return [Passage(line, text.removesuffix(".")) for line, text in pieces if text != "."]


def _pieces(passage: Passage) -> Iterator[Passage]:
    text = _CONTINUED_ROW.sub(r" \1\2", passage.text) + " ;"
    line, start, depth = passage.line, 0, 0
    breaks = list(_BREAK_OR_BRACKET.finditer(text))
    check_entry_count(sum(bool(match["stop"]) for match in breaks))
    for match in breaks:
        depth += (match[0][-1] in "([{") - (match[0][-1] in ")]}" and not match["stop"])
        if match["stop"] and (depth <= 0 or match.end() == len(text)):
            piece = text[start : match.start()]
            if plain := without_markup(piece):
                if match["stop"] in ",;" and match.end() < len(text) and _ends_open(plain):
                    raise SymtensorError(f"line {line}: {quoted(plain)} breaks off before its value ends")
                yield Passage(line + piece.count("\n", 0, len(piece) - len(piece.lstrip())), plain)
            line, start = line + piece.count("\n"), match.end()


def _ends_open(piece: str) -> bool:
    return bool(re.search(rf"(?:(?<![_^])[-+*/(]|{RELATION.pattern})$", piece[-8:]))


def _is_unfinished(before: str, piece: str) -> bool:
    return bool(_ends_open(before) or RELATION.match(piece) or piece[0] in "*)")


def _is_further_term(before: str, piece: str) -> bool:
    return piece[0] == "+" or (piece[0] == "-" and not RELATION.search(piece))
