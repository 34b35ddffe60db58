"""The controls of the page, filled in from the URL."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from dash import dcc, html

import symtensor as st
from symtensor.app.web.panels import PANELS
from symtensor.app.web.questions import DEFAULTS, EXAMPLES, FAMILIES, FRAMES, MAX_ORDER, MAX_RANK
from symtensor.app.web.sources import CHANGES, CONTROLS, MAX_UPLOAD_BYTES
from symtensor.app.web.typesetting import formula_name, subscripted

VIEWS = {
    "lobes": "Lobes",
    "field": "Vector field",
    "sphere": "k sphere",
    "plane": "k plane",
    "structure": "Cell",
}
BLANK_FIGURE = {"data": [], "layout": {"xaxis": {"visible": False}, "yaxis": {"visible": False}}}
JOINS = {"none": "Not joined", "bonds": "Bonds", "polyhedra": "Polyhedra"}
SPINS = {"auto": "Splitting", **{axis: f"Spin {axis}" for axis in "xyz"}}
_DUALS = {"0": "μ", "1": "r × μ", "2": "r × (r × μ)"}
_SETS = {"irreducible": "Irreducible", "channel": "Channel", "coefficient": "Coefficients"}
_TYPED = {"strain": "xy"}  # The other changes are directions.
_SLIDER_LIMIT = 2
_Values = Mapping[str, Any]


def options(labels: Mapping[str, str]) -> list[dict[str, str]]:
    return [{"label": label, "value": value} for value, label in labels.items()]


def _field(title: str, control: Any, class_name: str = "") -> html.Div:
    return html.Div([html.Span(title, className="field-title"), control], className=f"field {class_name}")


def _menu(name: str, values: _Values, labels: Mapping[str, str], searchable: bool = False) -> dcc.Dropdown:
    """A value from the URL stays in the menu even if it is wrong, so that its message makes sense."""
    shown = {**labels, values[name]: labels.get(values[name], values[name])}
    return dcc.Dropdown(
        options(shown), values[name], id=name, clearable=False, searchable=searchable, maxHeight=420
    )


def _switch(
    name: str, values: _Values, labels: Mapping[str, str], class_name: str = "switch"
) -> dcc.RadioItems:
    return dcc.RadioItems(options(labels), values[name], id=name, className=class_name, inline=True)


def _slider(
    identity: Any, value: float, low: float, high: float, step: float, mode: Any = "drag"
) -> dcc.Slider:
    return dcc.Slider(low, high, step, value=value, id=identity, marks=None, updatemode=mode, included=False)


def _setting(name: str, values: _Values, low: float, high: float, step: float) -> dcc.Slider:
    try:
        value = max(low, min(high, float(values[name])))
    except ValueError:
        value = float(DEFAULTS[name])
    return _slider(name, value, low, high, step, "mouseup")


def _numbers(limit: int) -> dict[str, str]:
    return {str(n): str(n) for n in range(limit + 1)}


def sliders(sets: Mapping[str, Mapping[str, float]]) -> list[html.Div]:
    def row(name: str, value: float) -> html.Div:
        alone = html.Button(
            subscripted(name), id={"kind": "alone", "name": name}, title="Show this one alone"
        )
        slider = _slider(
            {"kind": "amplitude", "name": name}, round(value, 2), -_SLIDER_LIMIT, _SLIDER_LIMIT, 0.01
        )
        return html.Div([alone, slider], className="amplitude", title=name)

    return [
        html.Div([html.H4(_SETS[title]), *(row(*each) for each in amplitudes.items())])
        for title, amplitudes in sets.items()
        if amplitudes
    ]


def _header(values: _Values) -> html.Header:
    source = dcc.Input(values["source"], id="source", placeholder="136.499, P4_2'/mnm', D4h …")
    examples = [html.Button(formula_name(name), id={"kind": "example", "name": name}) for name in EXAMPLES]
    upload = dcc.Upload(html.Button("Upload CIF, POSCAR or OUTCAR"), id="upload")
    changes = [
        _field(title, dcc.Input(values[name], id=name, placeholder=_TYPED.get(name, "u,v,w"), debounce=True))
        for name, title in CHANGES.items()
    ]
    return html.Header(
        [
            html.H1("symtensor"),
            _field("Group or example, then Enter", source, "source"),
            _field("Examples", html.Div(examples, className="buttons")),
            _field("Your own structure", upload),
            html.Div(changes, className="row changes"),
        ]
    )


def _question(values: _Values) -> html.Section:
    tensors = {letter: f"{letter} · {name}" for letter, name in FAMILIES.items()}
    tensors |= {name: name for name in st.properties().names}
    fields = [
        _field(CONTROLS["site"], _menu("site", values, {}), "wide"),
        _field("Family or property", _menu("tensor", values, tensors, searchable=True), "wide"),
        _field("Rank", _menu("rank", values, _numbers(MAX_RANK)), "narrow for-family"),
        _field(CONTROLS["no-soc"], _switch("soc", values, {"on": "On", "off": "Off"})),
        _field(CONTROLS["frame"], _menu("frame", values, {name: name for name in FRAMES}), "middle"),
        _field(CONTROLS["order"], _menu("order", values, _numbers(MAX_ORDER)), "narrow"),
    ]
    return html.Section(
        [html.Div(fields, className="row"), html.Div(id="summary")], className="card question"
    )


def _moments() -> html.Section:
    hint = "Type each atom's moment in Bohr magnetons along a, b, c. The preview follows as you type."
    propagation = dcc.Input("", id="propagation", placeholder="0, 0, 0", debounce=0.5)
    identify = html.Button("Identify the magnetic group", id="identify", className="primary")
    form = [
        html.H3("This file has no moments"),
        html.P(hint, className="hint"),
        html.Div(id="moment-table"),
        html.Div([_field("Propagation vector", propagation, "wide"), identify], className="row"),
        html.Div(id="preview-message"),
    ]
    preview = dcc.Graph(id="preview", figure=BLANK_FIGURE, responsive=True, className="graph")
    return html.Section([html.Div(form), preview], id="moments", className="card", hidden=True)


def _answers(values: _Values) -> html.Section:
    copy = dcc.Clipboard(id="copy-latex", children="Copy LaTeX", copied_children="Copied", className="button")
    take_away = html.Div([copy, html.Button("JSON", id="download-json")], id="take-away", className="buttons")
    tabs = _switch("panel", values, {name: panel.title for name, panel in PANELS.items()}, "tabs")
    return html.Section(
        [html.Div([tabs, take_away], className="bar"), html.Div(id="answer")], className="card"
    )


def _viewer(values: _Values) -> html.Section:
    cameras = {"oblique": "3D", "ab": "ab", "ac": "ac", "bc": "bc"}
    buttons = [html.Button(label, id={"kind": "camera", "name": name}) for name, label in cameras.items()]
    buttons.append(html.Button("PNG", id="export-png"))
    settings = [
        _field(
            "Atom (or click one)", _menu("atom", values, {"all": "All atoms"}), "wide for-lobes for-field"
        ),
        _field("Lobes", _menu("lobes", values, {"auto": "auto"}), "wider for-lobes"),
        _field("Field", _switch("dual", values, _DUALS), "for-field"),
        _field("Plane", dcc.Input(values["plane"], id="plane", debounce=True), "middle for-plane"),
        _field("Colour", _menu("spin", values, SPINS), "middle for-plane for-sphere"),
        _field("Neighbours", _menu("joins", values, JOINS), "middle for-lobes for-field for-structure"),
        _field("Arrow density", _setting("density", values, 0.4, 3, 0.1), "grow for-arrows"),
        _field("Threshold", _setting("threshold", values, 0, 1, 0.01), "grow for-arrows"),
    ]
    hint = html.Span("Amplitudes are free parameters. Click a name to see it alone.", className="hint")
    footer = html.Div([hint, html.Button("Reset", id="reset")], className="row slider-footer")
    dials = html.Div([html.Div(id="sliders"), footer], className="dials")
    graph = dcc.Graph(id="graph", figure=BLANK_FIGURE, responsive=True, className="graph")
    return html.Section(
        [
            html.Div(
                [_switch("view", values, VIEWS, "tabs"), html.Div(buttons, className="buttons")],
                className="bar",
            ),
            html.Div(settings, className="row settings"),
            html.Div(id="scene-message"),
            html.Div(id="draw-message"),
            html.Div([graph, dials], className="stage"),
        ],
        className="card viewer",
    )


def page(values: _Values) -> list[Any]:
    stores = {
        "chosen": None,
        "loaded": None,
        "sent-file": None,
        "plain-file": None,
        "scene": None,
        "drawn": BLANK_FIGURE,
        "amplitudes": values["amplitudes"],
        "camera": ["oblique", 0],
        "defaults": list(DEFAULTS.items()),
        "upload-limit": MAX_UPLOAD_BYTES,
    }
    return [
        _header(values),
        _question(values),
        _moments(),
        html.Main([_answers(values), _viewer(values)]),
        dcc.Download(id="download"),
        *(dcc.Store(id=name, data=data) for name, data in stores.items()),
    ]


def shell() -> html.Div:
    """What is sent first. The browser then says what its URL asks, and gets the page."""
    return html.Div([dcc.Store(id="query"), html.Div(id="page")])
