"""How a result states the strain and the fields on its crystal."""

from __future__ import annotations

from typing import Any

from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.structure.perturbations import AppliedField, FieldRequest
from symtensor.groups.frames.frame import Frame
from symtensor.groups.xyz import format_coordinates
from symtensor.questions.symmetry import Symmetry
from symtensor.results.frame_axes import frame_axes
from symtensor.writing import notation
from symtensor.writing.document import Fact, Math, listed
from symtensor.writing.facts import brief
from symtensor.writing.text import line_text

SYMBOLS = {
    AppliedField.STRAIN: Math("eps", r"\varepsilon"),
    AppliedField.ELECTRIC: notation.plain("E"),
    AppliedField.MAGNETIC: notation.plain("B"),
}


def _direction(direction: tuple[float, ...]) -> Math:
    if all(float(x).is_integer() for x in direction):
        return notation.indices(tuple(map(int, direction)))
    return notation.plain(f"[{', '.join(f'{x:g}' for x in direction)}]")


def frame_phrase(frame: Frame) -> list[str | Math]:
    """Only the crystal frame is the same for every group, so any other comes with its axes."""
    own = [] if frame.name == "crystal" else [" of the unperturbed source (", *frame_axes(frame), ")"]
    return [f" in the {frame.name} frame", *own]


def request_line(request: FieldRequest, frame: Frame | None = None) -> list[str | Math]:
    """Write, say, "uniaxial strain along [110]". `frame` is named after Cartesian components."""
    field = request.field
    if request.direction:
        noun = f"uniaxial {field.noun}" if field is AppliedField.STRAIN else field.noun
        return [f"{noun} along ", _direction(request.direction)]
    where = frame_phrase(frame) if frame else []
    if len(request.components) == 1:
        return [f"{field.noun} ", notation.subscripted(SYMBOLS[field], request.components[0][0]), *where]
    values = [notation.subscripted(SYMBOLS[field], index) + f" = {x:g}" for index, x in request.components]
    return [f"{field.noun} in the proportions ", *listed(values), *where]


def perturbation_line(crystal: CrystalData) -> list[str | Math]:
    return listed([request_line(each.request, each.frame) for each in crystal.perturbations], " and ")


def _held(crystal: CrystalData) -> str:
    if crystal.structure is None:
        return "The order is held fixed, so the group loses operations and gains none."
    if not crystal.has_moments:
        return "The cell and the atoms are held fixed."
    held = "The cell, the atoms and the moments are held fixed"
    if crystal.magnetic_field is None:
        return f"{held}."
    return f"{held}: the moments do not follow the field, and a class of order is that without it."


def perturbation_facts(crystal: CrystalData) -> list[Fact]:
    if not crystal.perturbations:
        return []
    base = crystal.unperturbed
    line = perturbation_line(crystal)
    if crystal.group == base.group:
        limit = " with SOC" if crystal.structure and crystal.point_group else ""
        line.append(f", which changes no operation{limit}")
    elif symbol := base.symbol or base.point_group:
        lower = notation.group_symbol(crystal.symbol or crystal.point_group or "")
        line += [", which lowers ", notation.group_symbol(symbol), " to ", lower]
    return [
        brief(("Perturbation", [*line, f". {_held(crystal)}"]), [", under ", *perturbation_line(crystal)])
    ]


def _letters_note(crystal: CrystalData, label: str) -> list[str]:
    base = crystal.unperturbed
    if base.setting is None or crystal.group == base.group:
        return []
    from symtensor.groups.wyckoff.positions import wyckoff_positions

    positions = wyckoff_positions(base.group, base.setting) if label[:1].isdigit() else ()
    namesakes = (each for each in positions if each.label == label)
    remedy = next(
        (
            f"its {label}, give the site as {format_coordinates(each.matrix, each.offset)}"
            for each in namesakes
        ),
        "one of its positions, give the coordinates",
    )
    return [f"Wyckoff letters are those of the lowered group, and not of the source. For {remedy}."]


def site_notes(symmetry: Symmetry) -> list[str]:
    """A strain or a field can split an orbit, and gives the Wyckoff letters another meaning."""
    crystal = symmetry.crystal
    if symmetry.site is None or not crystal.perturbations:
        return []
    before, after = len(symmetry.unperturbed.orbit), len(symmetry.orbit)
    split = f"The perturbation splits an orbit of {before} sites, and this result is for {after} of them."
    letters = _letters_note(crystal, symmetry.site.label)
    return [split, *letters] if after < before else letters


def perturbation_data(crystal: CrystalData) -> dict[str, Any]:
    """Give the keys for the perturbations, or none for a crystal without any."""
    if not crystal.perturbations:
        return {}
    base = crystal.unperturbed
    return {
        "perturbations": [
            {
                "option": each.field.value,
                "direction": each.request.direction and list(each.request.direction),
                "components": dict(each.request.components) or None,
                "description": line_text(request_line(each.request, each.frame)),
            }
            for each in crystal.perturbations
        ],
        "held_fixed": _held(crystal),
        "unperturbed_group": {"bns": base.bns, "symbol": base.symbol, "point_group": base.point_group},
    }
