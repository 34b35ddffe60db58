"""What a result says about a named property beside its form: its siblings, and how a field acts."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from symtensor.questions.allowed import AllowedTensor, Contribution
from symtensor.questions.siblings import allowed_siblings
from symtensor.results.context import Context
from symtensor.results.period import period_data, period_facts, tensor_period
from symtensor.results.tensors.form import kind_data
from symtensor.tensors.field_terms import field_terms
from symtensor.wording import counted
from symtensor.writing import notation
from symtensor.writing.document import Fact, Line, listed, pieces
from symtensor.writing.facts import Condition
from symtensor.writing.text import line_text


def _term(contribution: Contribution) -> Line:
    term, tensor = contribution
    return [
        notation.jahn_symbol(str(term.jahn)),
        f" on {term.acts_on} ({counted(tensor.dof, 'free parameter')})",
    ]


def left_out_line(tensor: AllowedTensor) -> Line:
    """Say so if the form is only a part of the response to a field."""
    if tensor.left_out:
        return [
            "No symmetry fixes the spin axes in the lattice, so the actions on orbits and on spins cannot "
            "be added. This form is ",
            notation.jahn_symbol(str(tensor.kind.jahn)),
            " alone. It leaves out ",
            *listed([*map(_term, tensor.left_out)], " and "),
            ": ask for each by its symbol.",
        ]
    return ""


def _field_line(tensor: AllowedTensor) -> Line:
    if tensor.symmetry.is_parent_model and (terms := field_terms(tensor.kind)):
        return f"The parent model covers the action on {terms[0].acts_on} only; a spin group covers both."
    if tensor.left_out:
        return left_out_line(tensor)
    present = [_term(each) for each in tensor.contributions if each.tensor.dof]
    return ["The sum of " if len(present) > 1 else "", *listed(present, " and "), "."] if present else ""


def field_facts(tensor: AllowedTensor) -> list[Fact]:
    return [Condition("Field", line)] if (line := _field_line(tensor)) else []


def remarks(tensor: AllowedTensor) -> Iterator[Fact]:
    yield from field_facts(tensor)
    yield from period_facts(tensor_period(tensor))
    for sibling in allowed_siblings(tensor):
        about, free = kind_data(sibling.kind), counted(sibling.dof, "free parameter")
        yield (
            "Sibling",
            f"{about['name']} ({about['title']}) is allowed, with {free}.",
        )


def subject_data(tensor: AllowedTensor, context: Context) -> dict[str, Any]:
    """Give the keys that every result about one tensor begins with."""
    said = [line_text([f"{label}: ", *pieces(line)]) for label, line in remarks(tensor)]
    siblings = ({**kind_data(each.kind), "dof": each.dof} for each in allowed_siblings(tensor))
    if said:
        context = replace(context, remarks=[*said, *context.remarks])
    return {
        **context.data(),
        "siblings": [{key: each[key] for key in ("name", "title", "dof")} for each in siblings],
        **period_data(tensor_period(tensor)),
    }
