"""The result of `directions`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from symtensor.groups.strata import Stratum
from symtensor.groups.subgroups import generator_text
from symtensor.models.classification import net_moment_directions
from symtensor.models.landau.directions import NeelState, neel_states
from symtensor.models.landau.order import LandauOrder
from symtensor.models.responses import MAIN_RESPONSES
from symtensor.questions.allowed import allowed
from symtensor.questions.symmetry import Symmetry
from symtensor.results.landau.orders import OrderStatement
from symtensor.results.result import Result
from symtensor.results.tensors.form import TensorForm, kind_data, kind_title
from symtensor.tensors.kinds import TensorKind, tensor_kind
from symtensor.writing import notation
from symtensor.writing.document import Block, Facts, Heading, Line, Part, Table, listed
from symtensor.writing.facts import Condition
from symtensor.writing.text import line_text

_SHOWN_AS_MOMENT = ("magnetization", "anomalous-hall")
_CONVENTIONS = (
    "Directions in one row are equivalent, and the rest of the row is for the first. A plane stands for its "
    "directions that no other row names. A Hall vector is allowed wherever a net moment is."
)


class NeelDirection(NamedTuple):
    """One kind of direction of the Néel vector.

    description: such as "[100], [010]" or "in (001)".
    example:     one such lattice direction, which `load` takes as `axis`. The rest is for this one.
    allows:      the names of the main responses that it allows.
    dof:         the free parameters of the tensor that was asked for; None if there was none.
    """

    description: str
    example: tuple[int, ...]
    bns: str | None
    symbol: str | None
    point_group: str
    allows: tuple[str, ...]
    dof: int | None


def stratum_line(stratum: Stratum, along: str = "") -> Line:
    """`along` stands before axes."""
    if stratum.dimension == 3:
        return "in a general direction" if along else "general"
    brackets = "[]" if stratum.dimension == 1 else "()"
    return [
        along if stratum.dimension == 1 else "in ",
        *listed([notation.indices(each, brackets) for each in stratum.indices]),
    ]


def parameters_cell(form: TensorForm) -> Line:
    return listed(form.symbols) or "forbidden"


def _moment_cell(symmetry: Symmetry) -> Line:
    directions = net_moment_directions(symmetry.crystal) or []
    return "any" if len(directions) == 3 else listed([*map(notation.indices, directions)]) or "none"


class Directions(Result):
    """The inequivalent directions of a Néel vector, each with its magnetic group and what it allows."""

    _kind = "directions"
    _statement: OrderStatement
    _states: Sequence[NeelState]
    _tensor: TensorKind | None

    def __init__(self, order: LandauOrder, kind: TensorKind | None) -> None:
        super().__init__(_statement=OrderStatement(order), _states=neel_states(order), _tensor=kind)

    @cached_property
    def _forms(self) -> list[TensorForm | None]:
        kind = self._tensor
        return [TensorForm(allowed(kind, state.symmetry)) if kind else None for state in self._states]

    @cached_property
    def rows(self) -> tuple[NeelDirection, ...]:
        """Axes first, then planes, then the general direction."""
        return tuple(
            NeelDirection(
                line_text(stratum_line(stratum)),
                stratum.example,
                symmetry.crystal.bns,
                symmetry.crystal.symbol,
                symmetry.crystal.point_group or "",
                tuple(name for name in MAIN_RESPONSES if allowed(tensor_kind(name), symmetry).dof),
                form.tensor.dof if form else None,
            )
            for (stratum, symmetry), form in zip(self._states, self._forms)
        )

    def _blocks(self) -> Iterator[Block]:
        rows = self.rows
        others = [name for name in MAIN_RESPONSES if name not in _SHOWN_AS_MOMENT]
        everywhere = [name for name in others if all(name in row.allows for row in rows)]
        nowhere = [name for name in others if not any(name in row.allows for row in rows)]
        varying = [name for name in others if name not in (*everywhere, *nowhere)]
        columns: dict[str, list[Line]] = {
            "Néel vector": [stratum_line(state.stratum) for state in self._states]
        }
        if rows[0].symbol:
            columns["Group (BNS)"] = [
                [notation.group_symbol(row.symbol or ""), f" ({row.bns})"] for row in rows
            ]
        columns["Point group"] = [notation.group_symbol(row.point_group) for row in rows]
        columns["Net moment along"] = [_moment_cell(state.symmetry) for state in self._states]
        if varying:
            columns["Also allows"] = [
                ", ".join(name for name in varying if name in row.allows) for row in rows
            ]
        if self._tensor:
            columns["Free parameters"] = [parameters_cell(form) for form in self._forms if form]
        title = "Directions of the Néel vector"
        yield Heading(title)
        yield Part("directions", title, [Table(list(columns), list(zip(*columns.values())))])
        yield Facts(
            [
                *([("Tensor", kind_title(self._tensor))] if self._tensor else ()),
                *([("Always allowed", ", ".join(everywhere))] if everywhere else []),
                *([("Never allowed", ", ".join(nowhere))] if nowhere else []),
                *self._statement.context_facts(soc=True),
                Condition("Conventions", _CONVENTIONS),
            ]
        )

    def _data(self) -> dict[str, Any]:
        return {
            **self._statement.context_data(soc=True),
            "tensor": self._tensor and kind_data(self._tensor),
            "directions": [
                {
                    **row._asdict(),
                    "example": list(row.example),
                    "allows": list(row.allows),
                    "generators": generator_text(state.symmetry.crystal.group.point_operations),
                    "net_moment": [
                        list(each) for each in net_moment_directions(state.symmetry.crystal) or []
                    ],
                    "form": form and form.data(),
                }
                for row, state, form in zip(self.rows, self._states, self._forms)
            ],
        }
