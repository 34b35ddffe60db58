"""The question that the page's controls ask, its limits, and its form in a URL."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

import symtensor as st
from symtensor.app.web.sources import CHANGES, crystal_of
from symtensor.errors import quoted
from symtensor.tensors.kinds import FAMILY_NAMES

MAX_RANK, MAX_ORDER = 6, 8
FAMILIES = {letter: FAMILY_NAMES[letter] for letter in "MDTGHENQ"}  # In the order of the menu
FRAMES = ("crystal", "standard", "magnetic", "site", "birss", "ieee")
SYSTEM = "system"
# Each example opens with the site and the tensor that show it best.
EXAMPLES = {
    "BaTiO3": ("Ti", "D", 1),
    "PbZrO3": ("Pb1", "D", 1),
    "Cr2O3": ("Cr1", "M", 2),
    "MnF2": ("Mn1", "M", 3),
    "MnTe": ("Mn1", "M", 5),
    "Mn3IrSi": ("Mn1", "M", 3),
}
# The controls that a URL restores. `tensor` is a family's letter or a property's name.
DEFAULTS = {
    "source": "MnF2",
    "site": SYSTEM,
    "tensor": "M",
    "rank": "3",
    "soc": "on",
    "frame": "crystal",
    "order": "4",
    "panel": "tensor",
    "view": "lobes",
    "lobes": "auto",
    "dual": "0",
    "atom": "all",
    "plane": "kz=0.5",
    "density": "1",
    "threshold": "0.2",
    "joins": "none",
    "spin": "auto",
    **dict.fromkeys(CHANGES, ""),
}
# The controls behind a Question, after the source.
ASKING = ("site", "tensor", "rank", "soc", "frame", "order")


def read_query(query: str) -> dict[str, Any]:
    """The value of each control. Values are checked where they are used, so that the page can show why."""
    given = dict(parse_qsl(query.removeprefix("?")))
    values: dict[str, Any] = {name: given.get(name, default) for name, default in DEFAULTS.items()}
    if "source" not in given:
        values["site"] = given.get("site", EXAMPLES[values["source"]][0])
    try:
        amplitudes = json.loads(given.get("amplitudes", "null"))
    except (ValueError, RecursionError):
        amplitudes = None
    return {**values, "amplitudes": amplitudes if isinstance(amplitudes, dict) else None}


def one_of(name: str, value: Any, accepted: Sequence[str]) -> str:
    if value not in accepted:
        raise st.SymtensorError(f"the page takes the {name} {', '.join(accepted)}, not {quoted(value)}")
    return value


def whole_number(name: str, value: Any, limit: int) -> int:
    if str(value) not in map(str, range(limit + 1)):
        raise st.SymtensorError(
            f"the {name} must be a whole number up to the page's limit of {limit}, not {quoted(value)}"
        )
    return int(value)


class PageQuestion(NamedTuple):
    crystal: st.Crystal
    tensor: str
    site: str | None
    soc: bool
    frame: str
    order: int

    @property
    def system_frame(self) -> str:
        """The system has no site frame."""
        return "magnetic" if self.frame == "site" else self.frame

    @property
    def arguments(self) -> tuple[Any, ...]:
        return self.crystal, self.tensor, self.site, self.soc, self.frame


def question_of(
    loaded: Sequence[str], site: Any, tensor: Any, rank: Any, soc: Any, frame: Any, order: Any
) -> PageQuestion:
    """Only listed tensors and frames pass, so a request cannot ask for a long computation."""
    if str(tensor) in FAMILIES:
        tensor = f"{tensor}{whole_number('rank', rank, MAX_RANK)}"
    elif tensor not in st.properties().names:
        raise st.SymtensorError(f"the page takes a family or a named property, not {quoted(tensor)}")
    return PageQuestion(
        crystal_of(*map(str, loaded)),
        tensor,
        None if site in (SYSTEM, None) else str(site),
        one_of("SOC setting", soc, ("on", "off")) == "on",
        one_of("frame", frame, FRAMES),
        whole_number("order", order, MAX_ORDER),
    )
