"""The result of `properties`: the named properties that a TENSOR argument accepts."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from symtensor.questions.siblings import siblings_of
from symtensor.results.result import Result
from symtensor.tensors.catalogue import all_properties
from symtensor.tensors.properties.evidence import evidence_for
from symtensor.writing import notation
from symtensor.writing.document import Block, Heading, Line, Math, Paragraph, Part, Table


class Catalogue(Result):
    """Each named property with its title, Jahn symbol, defining equation, Voigt factors and aliases."""

    _kind = "properties"

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(each.name for each in all_properties())

    def _blocks(self) -> Iterator[Block]:
        yield Heading(f"{len(self.names)} named properties")
        yield Paragraph(
            "Voigt gives the factor on entries 4 to 6 of each symmetric pair, where any is not 1."
        )
        for category, members in groupby(all_properties(), lambda each: each.category):
            rows: list[list[Line]] = [
                [
                    f"{each.title}: {each.name}" + (f" ({', '.join(each.aliases)})" if each.aliases else ""),
                    notation.jahn_symbol(each.jahn),
                    Math(each.equation, each.equation_latex),
                    ",".join(map(str, each.voigt)),
                ]
                for each in members
            ]
            yield Heading(category.capitalize(), 2)
            table = Table(["Property: name (aliases)", "Jahn symbol", "Definition", "Voigt"], rows)
            yield Part(category.lower().replace(" ", "-"), f"Named properties: {category}", [table])

    def _data(self) -> dict[str, Any]:
        keys = ("name", "title", "jahn", "letter", "category", "equation", "partner", "note")
        return {
            "properties": [
                {
                    **{key: getattr(each, key) for key in keys},
                    "aliases": list(each.aliases),
                    "voigt_factors": list(each.voigt),
                    "siblings": siblings_of(each.name),
                    "evidence": evidence_for(each.name),
                }
                for each in all_properties()
            ]
        }
