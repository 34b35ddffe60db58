"""The result of `table`."""

from __future__ import annotations

import copy
import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from symtensor.groups.actions import ActionGroup
from symtensor.questions.symmetry import Symmetry
from symtensor.results.surveys.members import Members, axes_line, group_label, member_data
from symtensor.results.surveys.subjects import AllowedForm, Subject, TableHeadings, list_note
from symtensor.results.tabular import TabularResult
from symtensor.writing.captioned import CaptionedTable, TableCell
from symtensor.writing.document import Line, listed
from symtensor.writing.facts import as_notes
from symtensor.writing.text import line_text


@dataclass(frozen=True)
class TableRow:
    """The names of the groups that share a form, its number of free parameters, and the form as text."""

    groups: tuple[str, ...]
    dof: int
    form: str


def _merged(subject: Subject, members: Members) -> list[tuple[AllowedForm, list[Symmetry]]]:
    """In the order of each form's first group, and the forbidden one last."""
    forms: dict[ActionGroup, tuple[str, AllowedForm]] = {}
    rows: dict[tuple[str, str], tuple[AllowedForm, list[Symmetry]]] = {}
    share_axes = members.share_axes
    for symmetry in members.symmetries:
        if symmetry.group not in forms:  # Space groups with the same point operations share one object.
            form = subject.form(symmetry)
            forms[symmetry.group] = json.dumps([form.data, form.note]), form
        key, form = forms[symmetry.group]
        axes = "" if share_axes or not form.dof else line_text(axes_line(symmetry))
        rows.setdefault((key, axes), (form, []))[1].append(symmetry)
    return sorted(rows.values(), key=lambda row: not row[0].dof)


class GroupTable(TabularResult):
    """What symmetry allows over a set of groups, with one row for the groups that share a form.

    >>> import symtensor as st
    >>> st.table("dielectric", "laue").rows[-1].groups
    ('m-3', 'm-3m')
    """

    _kind = "table"
    _about: TableHeadings
    _members: Members
    _rows: list[tuple[AllowedForm, list[Symmetry]]]
    _notes: Sequence[str]
    _list_note: str

    def __init__(self, subject: Subject, members: Members, notes: Sequence[str] = ()) -> None:
        rows = _merged(subject, members)
        super().__init__(
            _about=subject.about,
            _members=members,
            _rows=rows,
            _notes=notes,
            _list_note=list_note(subject.kind),
        )

    @cached_property
    def rows(self) -> tuple[TableRow, ...]:
        return tuple(
            TableRow(tuple(each.crystal.name for each in sharing), form.dof, line_text(form.cell.line))
            for form, sharing in self._rows
        )

    @property
    def _left_out(self) -> list[str]:
        """Where a form is only a part of the response to a field."""
        return [
            f"{each.crystal.name}: {form.note}" for form, those in self._rows for each in those if form.note
        ]

    def _table(self) -> CaptionedTable:
        about, has_axes = self._about, not self._members.share_axes
        rows: list[list[TableCell | Line]] = [
            [
                listed([group_label(each.crystal) for each in sharing]),
                *[axes_line(sharing[0]) if form.dof else "any"] * has_axes,
                str(form.dof),
                form.cell,
            ]
            for form, sharing in self._rows
        ]
        header = ["Groups", *["Axes"] * has_axes, "Free", about.heading]
        facts = [*about.facts, *self._members.facts(), *as_notes(*self._notes)]
        facts += [("Field", note) for note in self._left_out]
        return CaptionedTable(about.title, facts, header, rows, list_note=self._list_note)

    def _data(self) -> dict[str, Any]:
        row_of = {each: n for n, (_, sharing) in enumerate(self._rows) for each in sharing}
        return {
            "title": line_text(self._about.title),
            **copy.deepcopy(self._about.data),
            **self._members.data(),
            "conventions": [f"{label}: {line_text(line)}" for label, line in self._about.facts],
            "notes": [*self._notes, *self._left_out],
            "rows": [
                {"groups": list(row.groups), "dof": row.dof, **copy.deepcopy(form.data)}
                for row, (form, _) in zip(self.rows, self._rows)
            ],
            "groups": [{**member_data(each), "row": row_of[each]} for each in self._members.symmetries],
        }
