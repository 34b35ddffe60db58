"""The panels of formulas. Each is one result of the public API, laid out for the page."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple

from dash import html

import symtensor as st
from symtensor.app.web.questions import PageQuestion, one_of
from symtensor.app.web.sources import described
from symtensor.app.web.typesetting import badge_legend, coloured, fitted, typeset, with_badges
from symtensor.results.result import blocks_of
from symtensor.writing.document import Block, Facts, Heading, Paragraph, pieces

_GROUP_COLOURS = 8  # the classes group-0 to group-7, which match the arrows of a field
_MOST_CARDS = 24


Writer = Callable[[Sequence[Block]], str]


def _in_colour(result: st.Result) -> Writer:
    parameters, are_calligraphic = result.to_dict()["parameters"], "\\mathcal" in result.to_markdown()
    return lambda blocks: coloured(fitted(blocks), parameters, are_calligraphic)


def _page(blocks: Sequence[Block], *more: Any, write: Writer = fitted) -> list[Any]:
    """Put the answer first, and under it what it refers to."""
    facts = next(block for block in blocks if isinstance(block, Facts))
    rest = [block for block in blocks if block is not facts]
    return [typeset(write(rest)), *more, typeset(write([facts]), "facts")]


def _sections(result: st.Result) -> list[list[Block]]:
    """Group each heading with the blocks under it."""
    sections: list[list[Block]] = []
    for block in blocks_of(result):
        if isinstance(block, Heading):
            sections.append([])
        sections[-1].append(block)
    return sections


def _position(position: list[Any]) -> str:
    return "(" + ", ".join(x if isinstance(x, str) else f"{round(x, 4):g}" for x in position) + ")"


def _atom_cards(order: Any) -> list[Any]:
    """Make a card for each group of sites with the same tensor."""
    data, write = order.to_dict(), _in_colour(order)
    _heading, *tensors = _sections(order)[1]
    cards: list[Any] = []
    for group, tensor in zip(data["groups"][:_MOST_CARDS], tensors):
        number, partner = group["group"], group["partner"]
        atoms = [
            html.Span([html.B(n), _position(site["position"])], className="atom")
            for n, site in enumerate(data["sites"], 1)
            if site["group"] == number
        ]
        opposite = [html.Span(f"opposite to group {partner}", className="hint")] if partner else []
        header = html.Div([html.Span(f"Group {number}", className="group-name"), *opposite, *atoms])
        # An opposite tensor is a sentence that opens with the group's number, which the header has.
        body = typeset(
            write([Paragraph(pieces(tensor.line)[1:]) if isinstance(tensor, Paragraph) else tensor])
        )
        cards.append(html.Div([header, body], className=f"atom-card group-{(number - 1) % _GROUP_COLOURS}"))
    if hidden := len(data["groups"]) - len(cards):
        cards.append(html.P(f"The ordering's JSON and LaTeX hold {hidden} more groups.", className="hint"))
    return [html.H3("Atoms with the same tensor"), *cards]


@lru_cache(maxsize=8)
def _order(question: PageQuestion) -> Any:
    if question.site is None:
        raise st.SymtensorError("an ordering runs over the orbit of a site: choose one instead of the system")
    return st.orbit_order(*question.arguments)


def _tensor_page(result: Any, question: PageQuestion) -> list[Any]:
    cards = _atom_cards(_order(question)) if question.site and result.dof else []
    return _page(blocks_of(result), *cards, write=_in_colour(result))


def _multipoles_page(result: Any, _: PageQuestion) -> list[Any]:
    return _page(blocks_of(result), write=_in_colour(result))


def _order_page(result: Any, _: PageQuestion) -> list[Any]:
    """The tensor of each group is on the cards of the first panel."""
    (tables, _cards, total), write = _sections(result), _in_colour(result)
    return _page([*tables, *total], badge_legend(), write=lambda blocks: with_badges(write(blocks)))


@lru_cache(maxsize=8)
def _responses(crystal: st.Crystal, soc: bool) -> list[dict[str, Any]]:
    """The parent model does not cover every property."""
    return [each for each in st.responses(crystal, soc).to_dict()["responses"] if each["dof"] is not None]


def _responses_page(result: Any, question: PageQuestion) -> list[Any]:
    listed = _responses(question.crystal, question.soc)
    rows: list[Any] = [
        html.H3(f"Responses of the system, with{'' if question.soc else 'out'} SOC"),
        html.P("Each number counts the free parameters. Click a property for its form.", className="hint"),
    ]
    for category, members in groupby(listed, lambda each: each["category"]):
        chips = [
            html.Button(
                [each["name"], html.B(each["dof"])],
                id={"kind": "response", "name": each["name"]},
                className="chip" if each["dof"] else "chip forbidden",
                title=each["title"] + (", which the paramagnet forbids" if each["new"] else ""),
            )
            for each in sorted(members, key=lambda each: (not each["new"], not each["dof"]))
        ]
        rows += [html.H4(category.capitalize()), html.Div(chips, className="chips")]
    return _page(blocks_of(result), *rows)


def _plain_page(result: Any, _: PageQuestion) -> list[Any]:
    return _page(blocks_of(result))


def _landau_page(result: Any, question: PageQuestion) -> list[Any]:
    """Collinear order also gets its table of directions."""
    blocks = blocks_of(result)
    if question.soc and len(result.variables) == 3 and "∞" not in (question.crystal.point_group or ""):
        blocks += blocks_of(st.directions(question.crystal, question.tensor, question.system_frame))[:2]
    return _page(blocks)


def _irreps(question: PageQuestion) -> Any:
    if not question.soc:
        raise st.SymtensorError("irreps are those of the magnetic group: switch spin-orbit coupling on")
    return st.irreps(question.crystal, question.tensor, site=question.site, frame=question.frame)


def _bonds(question: PageQuestion) -> Any:
    return st.bonds(question.crystal, site=question.site, soc=question.soc, frame=question.system_frame)


class Panel(NamedTuple):
    title: str
    answer: Callable[[PageQuestion], Any]
    page: Callable[[Any, PageQuestion], list[Any]]


PANELS = {
    "tensor": Panel("Tensor", lambda q: st.allowed_tensor(*q.arguments), _tensor_page),
    "multipoles": Panel("Multipoles", lambda q: st.allowed_multipoles(*q.arguments), _multipoles_page),
    "ordering": Panel("Ordering", _order, _order_page),
    "responses": Panel(
        "Responses", lambda q: st.order_parameters(q.crystal, q.system_frame), _responses_page
    ),
    "hamiltonian": Panel(
        "Hamiltonian",
        lambda q: st.spin_hamiltonian(q.crystal, q.order, q.soc, q.system_frame),
        _plain_page,
    ),
    "landau": Panel(
        "Néel vector", lambda q: st.landau(q.crystal, q.tensor, q.order, q.soc, q.system_frame), _landau_page
    ),
    "irreps": Panel("Irreps", _irreps, _plain_page),
    "bonds": Panel("Exchange", _bonds, _plain_page),
    "symmetry": Panel(
        "Symmetry",
        lambda q: described(q.crystal),
        lambda result, _: [typeset(result.to_markdown(), "summary")],
    ),
}


def panel_named(name: Any) -> Panel:
    return PANELS[one_of("panel", name, list(PANELS))]
