"""Reading the parameters of a crystal field, from a mapping, an array, text or a file."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from symtensor.checking.claims import Claim, Components
from symtensor.checking.reading import file_content, path_in
from symtensor.checking.spin_models.field_formulas import (
    hamiltonian_parameters,
    is_hamiltonian,
    with_plain_names,
)
from symtensor.checking.text.columns import side_columns, without_side_columns
from symtensor.checking.text.latex import latex_statements
from symtensor.checking.text.lines import rows_of
from symtensor.checking.text.own_output import printed_claim
from symtensor.checking.text.splitting import TextRow, with_decimal_point, with_decimal_points
from symtensor.checking.text.statements import Passage
from symtensor.checking.values.entries import Reading
from symtensor.checking.values.objects import scalar_entry
from symtensor.checking.values.settling import settled
from symtensor.checking.values.stored import from_json, stated_frame, values_of
from symtensor.errors import SymtensorError, quoted
from symtensor.models.spin_models.stevens import OPERATORS, Operator
from symtensor.tensors.jahn_reading import parse_jahn
from symtensor.tensors.kinds import TensorKind
from symtensor.tensors.property import Property

CRYSTAL_FIELD = TensorKind(
    "crystal-field", parse_jahn("1"), named=Property("crystal-field", "Crystal field", "1", "B", "", "", "")
)
_NAME = re.compile(r"(re|im)?([bw]?)([0-9])([-m]?)([0-9])(s?)")
_ROW = re.compile(r"([0-9])[\s,;]+([-+]?[0-9])[\s,;]+(\S.*)")
# A semicolon before a bare number separates the cells of one row.
_STATEMENT_END = re.compile(r";(?!\s*[-+.0-9]+(?:[,;eE]|\s*$))|\\\\|,\s*(?=\$?[A-Za-z][^=,]*=)")
_FORMATS = "text, JSON or .npy"
_ACCEPTED = (
    "write B20, B43, and B4m3, B4-3 or B43s for q = -3, or a pair (k, q); "
    "for Wybourne's parameters write W20, ReW43 and ImW43"
)


class FieldClaim(NamedTuple):
    """The layout has a value for the label of each operator that was listed."""

    claim: Claim
    is_wybourne: bool


def _operator(key: Any) -> tuple[Operator, bool]:
    """Give the operator, and whether the name is one of Wybourne's."""
    text = re.sub(
        r"\\mathrm|\\,|[\s_^{}()\[\],$&+]", "", str(key)[:60].replace("\N{MINUS SIGN}", "-")
    ).lower()
    if found := _NAME.fullmatch(text):
        part, letter, k, minus, q, sine = found.groups()
        is_plain = not (minus or sine) if letter == "w" else not (part or (minus and sine))
        if letter == "w" and q != "0" and is_plain and not part:
            raise SymtensorError(f"{quoted(key)} is complex: give its parts, as ReW{k}{q} and ImW{k}{q}")
        is_sine = bool(minus or sine or part == "im")
        operator = Operator(int(k), -int(q) if is_sine else int(q))
        if is_plain and operator in OPERATORS and not (is_sine and q == "0"):
            return operator, letter == "w"
    raise SymtensorError(f"{quoted(key)} is no parameter of rank 2, 4 or 6: {_ACCEPTED}")


def _text_pairs(text: str, reading: Reading) -> list[tuple[str, Any]]:
    """Read lines such as `B20 = 0.5`, `B20 0.5` or `2 0 0.5`, or a Hamiltonian."""
    text = printed_claim(text, reading)
    if is_hamiltonian(text):
        return hamiltonian_parameters(text, reading)
    if re.search(r"(?m)^[^#%!]*?(?:\\begin|\\\[|\$\$)", text):
        text = "\n".join(statement.text for statement in latex_statements(text, reading))
    numbered = (Passage(n, re.split("[#%!]", line)[0]) for n, line in enumerate(text.splitlines(), 1))
    lines = [line for line in numbered if line.text.strip()]
    if len(lines) > 1 and not re.search("[0-9=]", lines[0].text):
        reading.note(f"Line {lines[0].line}, {quoted(lines[0].text)}, was read as a header.")
        if any(side_columns(header.cells) for header in rows_of(lines[:1])):
            lines = [Passage(n, " ".join(row)) for n, row in without_side_columns(rows_of(lines), reading)]
        lines = lines[1:]
    rows = [
        TextRow(number, _cells(statement))
        for number, line in lines
        for piece in _STATEMENT_END.split(line)
        if (statement := piece.strip(" \t,;"))
    ]
    return [(name, value) for _, (name, value) in with_decimal_points(rows, reading)]


def _cells(statement: str) -> list[str]:
    """Split off a name and a value. A comma marks decimals only where none separates these."""
    row = _ROW.fullmatch(statement)
    separator = r"\s*[=:]\s*" if re.search("[=:]", statement) else r"[\s,;]+"
    cells = [f"B{row[1]}{row[2]}", row[3]] if row else re.split(separator, statement, maxsplit=1)
    is_doubtful = with_decimal_point(cells[-1]) and statement.removesuffix(cells[-1]).rstrip().endswith(",")
    if len(cells) != 2 or is_doubtful:
        raise SymtensorError(f"cannot read {quoted(statement)}: write a name and a value, as in B20 = 0.5")
    return cells


def _pairs(values: Any, reading: Reading) -> list[tuple[Any, Any]]:
    values = from_json(file_content(path, _FORMATS) if (path := path_in(values, _FORMATS)) else values)
    if isinstance(values, str):
        return _text_pairs(values, reading)
    if isinstance(values, Mapping) and values.get("result") == "check":
        values = values_of(values, reading)
    if isinstance(values, Mapping) and "format_version" in values:
        if not isinstance(values.get("stevens"), Mapping):
            raise SymtensorError(f"a {quoted(values.get('result'))} result is no crystal field")
        reading.is_symbolic, reading.stated = True, stated_frame(values)
        values = values["stevens"]
    if isinstance(values, Mapping):
        return list(values.items())
    is_array = isinstance(values, (list, tuple, np.ndarray))
    if is_array and np.array(values, dtype=object).shape == (len(OPERATORS),):
        reading.note("The 27 values are read as Stevens parameters, by k and then from q = -k to k.")
        return [((k, q), value) for (k, q), value in zip(sorted(OPERATORS), values)]
    raise SymtensorError('give a crystal field as a mapping such as {"B20": 0.5}, as text, or as 27 numbers')


def _symbolic(value: Any, reading: Reading) -> Any:
    """A formula that names a parameter is no number with a unit."""
    reading.is_symbolic |= isinstance(value, str) and bool(re.search(r"[BW][_^{]*[246]", value))
    return with_plain_names(value) if isinstance(value, str) else value


def _resolved(found: dict[str, Any]) -> dict[str, Any]:
    """In `B44 = 5 B40`, the parameter B40 has the number that is listed for it, or else is free."""
    named = {}
    for symbol in sorted(set().union(*(value.free_symbols for value in found.values())), key=str):
        with suppress(SymtensorError):
            named[symbol] = _operator(symbol)[0].label
    found = found | {label: symbol for symbol, label in named.items() if label not in found}
    numbers = {symbol: found[label] for symbol, label in named.items() if found[label].is_number}
    return {label: value.xreplace(numbers) for label, value in found.items()}


def read_field(values: Any) -> FieldClaim:
    reading, entries, notations = Reading(CRYSTAL_FIELD), {}, set()
    for key, value in _pairs(values, reading):
        operator, is_wybourne = _operator(key)
        if operator.label in entries:
            raise SymtensorError(f"the parameter {quoted(key)} is given twice")
        entries[operator.label] = scalar_entry(_symbolic(value, reading), f"parameter {quoted(key)}", reading)
        notations.add(is_wybourne)
    if len(notations) != 1:
        raise SymtensorError(
            "give either Stevens or Wybourne parameters, and not both"
            if entries
            else "there are no parameters to check"
        )
    found = dict(zip(entries, reading.values(list(entries.values()))))
    return FieldClaim(settled(Components(_resolved(found)), reading), notations.pop())
