"""Choosing the crystal: from the URL, by name, from an example or a file, and with typed moments."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, ctx, html, no_update

import symtensor as st
from symtensor.app.web import layout, moments, sources
from symtensor.app.web.questions import DEFAULTS, EXAMPLES, SYSTEM, read_query
from symtensor.app.web.sources import CHANGES, one_at_a_time
from symtensor.app.web.typesetting import problem, typeset
from symtensor.results.overviews.info import brief_of
from symtensor.writing import markdown
from symtensor.writing.document import Facts

_OUTPUTS = {
    "loaded": ("loaded", "data"),
    "summary": ("summary", "children"),
    "source": ("source", "value"),
    "sites": ("site", "options"),
    "site": ("site", "value"),
    "tensor": ("tensor", "value"),
    "rank": ("rank", "value"),
    "panel": ("panel", "value"),
    "plain": ("plain-file", "data"),
    "chosen": ("chosen", "data"),
    **{name: (name, "value") for name in CHANGES},
}


def _site_options(described: dict[str, Any]) -> list[dict[str, str]]:
    atoms = [
        (each["label"], " · ".join(filter(None, (each["label"], each["wyckoff"], each["symmetry"]))))
        for each in described["sites"]
    ]
    positions = [
        (each["label"], f"{each['label']} · {each['symmetry']}") for each in described["wyckoff_positions"]
    ]
    return layout.options(dict([(SYSTEM, "System"), *atoms, *positions]))


def _summary(crystal: st.Crystal) -> list[Any]:
    shown = Facts(brief_of(sources.described(crystal)))
    warnings = (html.Div(text, className="warning") for text in crystal.warnings)
    return [typeset(markdown.render([shown])), *warnings]


def _loaded(source: str, token: str, site: str | None, changes: Sequence[str] = ()) -> dict[str, Any]:
    """With no `site`, the first magnetic one is chosen. A new source drops the changes to the last one."""
    crystal = sources.crystal_of(source, token, *changes)
    described = sources.described(crystal).to_dict()
    options = _site_options(described)
    if site is None:
        magnetic = (each["label"] for each in described["sites"] if each["moment"] not in (0, [0, 0, 0]))
        site = next(magnetic, SYSTEM)
    if site not in (option["value"] for option in options):
        options.append({"label": site, "value": site})
    return {
        "chosen": [source, token],
        "loaded": [source, token, *changes],
        "summary": _summary(crystal),
        "sites": options,
        "site": site,
        **({} if changes else dict.fromkeys(CHANGES, "")),
    }


def _with_changes(source: str, token: str, site: str, changes: Sequence[str]) -> dict[str, Any]:
    """A site that has split, or has joined others, gives way to the first magnetic one."""
    described = sources.described(sources.crystal_of(source, token, *changes)).to_dict()
    is_kept = site in (option["value"] for option in _site_options(described))
    return _loaded(source, token, site if is_kept else None, changes)


def _changes(
    source: str,
    sent: dict[str, Any],
    site: str,
    chosen: list[str] | None,
    changes: list[str],
    typed: list[Any],
) -> dict[str, Any]:
    if ctx.triggered_id in list(CHANGES) and chosen:  # The id of a button cannot be hashed.
        return _with_changes(str(chosen[0]), str(chosen[1]), site, changes)
    # Controls also report when they first appear, with no value.
    trigger = ctx.triggered_id if any(each["value"] for each in ctx.triggered) else None
    if trigger == "sent-file":
        token = sources.keep(sources.decoded(sent))
        return {**_loaded("", token, None), "source": "", "plain": token}
    if trigger == "identify":
        token = sources.keep(moments.with_typed(sources.kept(str(typed[0])), *typed[1:]))
        return {**_loaded("", token, None), "source": "", "panel": "symmetry"}
    if isinstance(trigger, dict) and trigger["name"] in EXAMPLES:
        name = trigger["name"]
        site, family, rank = EXAMPLES[name]
        return {**_loaded(name, "", site), "source": name, "tensor": family, "rank": str(rank), "plain": None}
    if trigger == "source":
        return {**_loaded(str(source or ""), "", None), "plain": None}
    return {**_loaded(str(source or ""), "", site, changes), "plain": None}


@one_at_a_time
def choose_source(
    _enter: int, sent: dict[str, Any], _examples: list[int], _identify: int, *values: Any
) -> list[Any]:
    changed, (source, site, chosen, *typed) = values[: len(CHANGES)], values[len(CHANGES) :]
    try:
        changes = _changes(source, sent, site, chosen, [str(text or "") for text in changed], typed)
    except st.SymtensorError as error:
        changes = {"loaded": None, "summary": problem(error)}
    return [changes.get(name, no_update) for name in _OUTPUTS]


@one_at_a_time
def list_atoms(token: str | None) -> tuple[Any, bool]:
    try:
        atoms = moments.atoms_without_moments(sources.kept(str(token))) if token else []
    except st.SymtensorError:
        atoms = []  # The cell is too large to draw, which the figure's own message says.
    return (moments.table(atoms) if atoms else None), not atoms


@one_at_a_time
def preview(typed: list[str], propagation: str, token: str | None) -> tuple[Any, Any, Any]:
    if not token or not typed:
        return no_update, no_update, None
    try:
        crystal = sources.load_upload(moments.with_typed(sources.kept(str(token)), typed, propagation))
        figure = st.plot(crystal).to_dict()["plotly"]
    except st.SymtensorError as error:
        return no_update, no_update, problem(error)
    figure["layout"]["uirevision"] = token
    return figure, figure.pop("config"), [html.Div(text, className="warning") for text in crystal.warnings]


def register(app: Dash) -> None:
    typed = ({"kind": "moment", "n": ALL}, "value")
    app.clientside_callback(
        ClientsideFunction("symtensor", "readQuery"), Output("query", "data"), Input("page", "id")
    )
    app.callback(Output("page", "children"), Input("query", "data"))(
        lambda query: layout.page(read_query(str(query)))
    )
    app.clientside_callback(
        ClientsideFunction("symtensor", "writeQuery"),
        Input("loaded", "data"),
        Input("amplitudes", "data"),
        *(Input(name, "value") for name in DEFAULTS if name != "source"),
        State("defaults", "data"),
    )
    app.clientside_callback(
        ClientsideFunction("symtensor", "sendFile"),
        Output("sent-file", "data"),
        Input("upload", "contents"),
        State("upload", "filename"),
        State("upload-limit", "data"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        ClientsideFunction("symtensor", "showResponse"), Input({"kind": "response", "name": ALL}, "n_clicks")
    )
    app.callback(
        *(Output(*each) for each in _OUTPUTS.values()),
        Input("source", "n_submit"),
        Input("sent-file", "data"),
        Input({"kind": "example", "name": ALL}, "n_clicks"),
        Input("identify", "n_clicks"),
        *(Input(name, "value") for name in CHANGES),
        State("source", "value"),
        State("site", "value"),
        State("chosen", "data"),
        State("plain-file", "data"),
        State(*typed),
        State("propagation", "value"),
    )(choose_source)
    app.callback(
        Output("moment-table", "children"), Output("moments", "hidden"), Input("plain-file", "data")
    )(list_atoms)
    app.callback(
        Output("preview", "figure"),
        Output("preview", "config"),
        Output("preview-message", "children"),
        Input(*typed),
        Input("propagation", "value"),
        State("plain-file", "data"),
    )(preview)
