"""Reading a Jahn symbol.

symbol = term ["-" term]                  term = {"a" | "e"} ("1" | items)
item   = atom [power] ["*"]
atom   = "V" | "M" | "[" items "]" | "{" items "}" | "<" items ">" | "(" items ")"
"""

from __future__ import annotations

import re
from dataclasses import replace
from typing import NoReturn

from symtensor.errors import SymtensorError, quoted
from symtensor.tensors.jahn import (
    MAX_RANK,
    Bracket,
    Index,
    IndexProduct,
    IndexSymmetry,
    JahnSymbol,
    Node,
    bracket,
    check_size,
    component_count,
    product,
    rank_of,
    walk,
)

MAX_LENGTH = 200
MAX_DEPTH = 12
_CLOSING = {"[": "]", "{": "}", "<": ">", "(": ")"}
_PLAIN = str.maketrans("⟨⟩∗−⁰¹²³⁴⁵⁶⁷⁸⁹", "<>*-0123456789")


def parse_jahn(text: str) -> JahnSymbol:
    """Read a symbol such as `ae[V2]V`, `ae[V^2]V`, `<V3>`, `[V2]*` or `M[V2]`."""
    return check_size(_JahnParser(text).symbol(), text)


def _removable(whole: JahnSymbol) -> dict[JahnSymbol, JahnSymbol]:
    """For each part that can be left out of a symbol, what remains."""
    tree = whole.tree
    if not isinstance(tree, IndexProduct) or not tree.parts or any(index.spin for index in whole.indices):
        return {}
    brackets = [node for node in walk(tree) if isinstance(node, Bracket)]
    symmetries = [
        symmetry
        for symmetry in (IndexSymmetry.SYMMETRIC, IndexSymmetry.ANTISYMMETRIC)
        if all(node.symmetry is symmetry and isinstance(node.part, Index) for node in brackets)
    ]
    if tree.parts == (bracket(Index(), whole.rank - 1), Index()):
        symmetries.append(IndexSymmetry.TRACE_FREE)
    parts = {
        whole.part(symmetry): replace(whole, tree=tree._replace(lacks=symmetry)) for symmetry in symmetries
    }
    return {part: rest for part, rest in parts.items() if component_count(part.tree)}


class _JahnParser:
    def __init__(self, text: str) -> None:
        self.given = text
        self.at = 0
        depth = max(text.count(opening) for opening in _CLOSING)
        if len(text) > MAX_LENGTH:
            nesting = f", and brackets nest at most {MAX_DEPTH} deep" if depth > MAX_DEPTH else ""
            self.fail(f"it has {len(text)} characters; the limit is {MAX_LENGTH}{nesting}")
        plain = re.sub(r"\^(?:\{([0-9]+)\}|([0-9]+|\*))", r"\1\2", text.translate(_PLAIN))
        self.text = "".join(plain.split())

    def fail(self, why: str) -> NoReturn:
        raise SymtensorError(f"cannot read the Jahn symbol {quoted(self.given)}: {why}")

    def take(self, pattern: str) -> str:
        found = re.compile(pattern).match(self.text, self.at)
        self.at = found.end() if found else self.at
        return found[0] if found else ""

    def symbol(self) -> JahnSymbol:
        self.text, minus, removed = self.text.partition("-")
        whole = self.term()
        if not minus:
            return whole
        choices = _removable(whole)
        self.text, self.at = removed, 0
        if not removed or (part := self.term()) not in choices:
            self.fail(
                f"a minus sign can take {' or '.join(map(str, choices)) or 'nothing'} from {whole}; "
                "it leaves out a trace, or the totally symmetric or antisymmetric part"
            )
        return choices[part]

    def term(self) -> JahnSymbol:
        prefix = self.take("ae|ea|a|e")
        if not self.text:
            self.fail("it is empty")
        items = [] if self.take("1$") else self.items("", 0)
        tree = product(*(node for node, power in items for _ in range(power)))
        if (
            sum(isinstance(node, Bracket) and node.symmetry is IndexSymmetry.LINKED for node in walk(tree))
            > 1
        ):
            self.fail("only one pair can be linked to a partner tensor")
        return JahnSymbol(tree, axial="e" in prefix, time_odd="a" in prefix)

    def items(self, closing: str, depth: int) -> list[tuple[Node, int]]:
        """Each item up to the closing bracket, with its power."""
        if depth > MAX_DEPTH:
            self.fail(f"brackets nest deeper than the limit of {MAX_DEPTH}")
        found: list[tuple[Node, int]] = []
        while self.text[self.at : self.at + 1] != closing:
            if self.at == len(self.text):
                self.fail(f'"{closing}" is missing')
            found.append(self.item(depth))
            if sum(power * max(rank_of(node), 1) for node, power in found) > MAX_RANK:
                self.fail(f"its rank is above the limit of {MAX_RANK}")
        self.at += len(closing)
        return found

    def item(self, depth: int) -> tuple[Node, int]:
        opening = self.take(r"[VM\[{<(]")
        if not opening:
            self.fail(f"found {quoted(self.text[self.at])} where V, M or an opening bracket must stand")
        node = Index(opening == "M") if opening in "VM" else self.bracketed(opening, depth)
        power = int(self.take("[0-9]+") or 1)
        if not self.take(r"\*"):
            return node, power
        if power != 2:
            self.fail("a star marks a pair: write [V2]*, {V2}* or V2*, and any further index after the star")
        return Bracket(node, 2, IndexSymmetry.LINKED), 1

    def bracketed(self, opening: str, depth: int) -> Node:
        items = self.items(_CLOSING[opening], depth + 1)
        if not items:
            self.fail("a bracket is empty")
        star = self.take(r"\*")
        if opening == "(" and not star:
            return product(*(node for node, power in items for _ in range(power)))
        if len(items) == 1:
            part, count = items[0]
        elif len(set(items)) == 1:
            part, count = product(*[items[0][0]] * items[0][1]), len(items)
        else:
            self.fail("the items in a bracket must be equal, as in [V3], [[V2][V2]] or [V2V2]")
        if star and (count != 2 or opening == "<"):
            self.fail("a star marks a pair: write [V2]*, {V2}* or V2*")
        if opening == "<" and not isinstance(part, Index):
            self.fail("a trace-free part is a power of V or M, as in <V3>")
        return bracket(part, count, IndexSymmetry(opening + _CLOSING[opening] + star))
