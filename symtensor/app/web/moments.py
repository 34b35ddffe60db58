"""Moments typed for each atom of a file that has none."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from dash import dcc, html

import symtensor as st
from symtensor.app.web.sources import Upload, load_upload

MAX_TYPED_ATOMS = 120


class EditableAtom(NamedTuple):
    """`target` names this one atom in the option `moments`."""

    label: str
    position: str
    target: str


@lru_cache(maxsize=8)
def atoms_without_moments(upload: Upload) -> list[EditableAtom]:
    """The atoms of the cell; none if the file has moments of its own."""
    data = st.plot(load_upload(upload)).data
    if data["moments"].any():
        return []
    labels = set(data["labels"])
    # A POSCAR's labels are made up after its moments are placed, so the element is the safer name.
    return [
        EditableAtom(
            str(label),
            ", ".join(f"{round(x, 4):g}" for x in position),
            f"{label if element in labels else element}@{','.join(f'{x:.8f}' for x in position)}",
        )
        for label, element, position in zip(data["labels"], data["elements"], data["positions"])
    ]


def table(atoms: Sequence[EditableAtom]) -> Any:
    if len(atoms) > MAX_TYPED_ATOMS:
        text = f"The page lists up to {MAX_TYPED_ATOMS} atoms, and this cell has {len(atoms)}: use --moment."
        return html.P(text, className="hint")
    header = html.Tr(
        [html.Th("Atom"), html.Th("Position"), *(html.Th(["m", html.Sub(axis)]) for axis in "abc")]
    )
    rows = [
        html.Tr(
            [
                html.Td(atom.label),
                html.Td(atom.position),
                *(
                    html.Td(
                        dcc.Input(
                            id={"kind": "moment", "n": 3 * n + axis}, value="", placeholder="0", debounce=0.3
                        )
                    )
                    for axis in range(3)
                ),
            ]
        )
        for n, atom in enumerate(atoms)
    ]
    return html.Table([html.Thead(header), html.Tbody(rows)])


def with_typed(upload: Upload, typed: Sequence[str | None], propagation: str | None) -> Upload:
    """`typed` has three entries for each atom."""
    entries = [str(text or "").strip() for text in typed]
    moments = tuple(
        (atom.target, ",".join(entry or "0" for entry in entries[3 * n : 3 * n + 3]))
        for n, atom in enumerate(atoms_without_moments(upload))
        if any(entries[3 * n : 3 * n + 3])
    )
    return upload._replace(moments=moments, propagation=str(propagation or "").strip() or None)
