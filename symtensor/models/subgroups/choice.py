"""The order parameters that a question about subgroups means."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.disordering import paramagnet
from symtensor.errors import Option, SymtensorError, quoted
from symtensor.exact import matrices
from symtensor.exact.matrices import ZERO, Vector
from symtensor.models.irreps.groups import matching_labels
from symtensor.models.irreps.moments import moment_analysis
from symtensor.models.irreps.stars import star_irreps
from symtensor.questions.k_points import KPoint
from symtensor.questions.paramagnet import is_ordered
from symtensor.questions.standard_names import read_standard_label, wave_vector_of, wave_vector_of_label
from symtensor.questions.symmetry import Symmetry
from symtensor.representations.stars import StarIrrep

MOST_IRREPS = 6
_BETWEEN_LABELS = re.compile(r"\s*[;\N{CIRCLED PLUS}]\s*|\s*,\s*(?=[^\s\d.+-])|\s+(?=[^\s\d.,+@-])")


def grey_parent(crystal: CrystalData) -> CrystalData:
    """Return the paramagnet that an order parameter starts from."""
    if not crystal.group.periodic:
        raise SymtensorError(
            f"{crystal.name} is a point group, and this needs a space group or a structure. `irreps` lists "
            "the subgroups of a point group"
        )
    if crystal.magnetic_field:
        raise SymtensorError("an order parameter starts from a paramagnet, so leave out the magnetic field")
    is_parent = crystal.setting is not None and not is_ordered(crystal)
    return crystal if is_parent else crystal.remember("paramagnet", lambda: paramagnet(crystal))


def typed_labels(given: Any) -> list[str]:
    """Split one text or a list of them into labels."""
    texts = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not texts or not all(isinstance(each, str) and each.strip() for each in texts):
        raise SymtensorError(f'an irrep is a label such as "mL3+", or a list of them, not {quoted(given)}')
    labels = [label for each in texts for label in _BETWEEN_LABELS.split(each.strip()) if label]
    if len(labels) > MOST_IRREPS:
        raise SymtensorError(f"{len(labels)} irreps are too many to couple: the limit is {MOST_IRREPS}")
    return labels


def irreps_at(symmetry: Symmetry, k: Vector, parities: Sequence[bool] = (False, True)) -> list[StarIrrep]:
    """List the irreps of a star by their standard labels. A parity is True for the time-odd ones."""
    KPoint(symmetry, k).check()
    found = [each for magnetic in parities for each in star_irreps(symmetry, k, magnetic)]
    return sorted(found, key=lambda each: (each.magnetic, each.label.standard_place()))


def _among(irreps: Sequence[StarIrrep], typed: str) -> StarIrrep:
    """A label without a parity under time reversal is even. Our own numbers take the m as well."""
    is_numbered = re.fullmatch(r"m(r[0-9]+)+", typed)
    alike = [each for each in irreps if each.magnetic or not is_numbered]
    try:
        labels = matching_labels([each.label for each in alike], typed[1:] if is_numbered else typed)
    except SymtensorError:
        names = ", ".join(str(each.label.standard) for each in irreps)
        raise SymtensorError(f"there is no irrep {quoted(typed)} here: give one of {names}") from None
    first, *others = (each for each in alike if each.label in labels)
    if rivals := [each for each in others if each.magnetic == first.magnetic]:
        names = " or ".join(str(each.label.standard) for each in (first, *rivals))
        raise SymtensorError(f"{quoted(typed)} needs its sign here: give {names}")
    return first


def _of_label(symmetry: Symmetry, typed: str, at: Vector | None) -> StarIrrep:
    """Find the irrep of a label. One on a line or a plane needs `at`, or its own k as in DT5@0,1/4,0."""
    text, has_own_k, own_k = typed.partition("@")
    if has_own_k:
        at = wave_vector_of(symmetry.crystal, own_k)
    if (standard := read_standard_label(text)) is None:
        if at is None and re.fullmatch(r"m?(r[0-9]+)+", text):
            raise SymtensorError(f"the label {quoted(text)} needs its wave vector: give {Option('at')}")
        return _among(irreps_at(symmetry, at or ZERO), text)
    try:
        is_mulliken = at is not None and not any(at) and not has_own_k and text[0] in "ABET"
        k = ZERO if is_mulliken else wave_vector_of_label(symmetry.crystal, standard, at)
        found = _among(irreps_at(symmetry, k), text)
    except SymtensorError:
        with suppress(SymtensorError):  # Mulliken's A1 or B2- looks like a standard label.
            if not any(at or ZERO):
                return _among(irreps_at(symmetry, ZERO), text)
        raise
    if has_own_k and at is not None and not is_at(found, at):
        raise SymtensorError(f"{quoted(text)} is not an irrep of the wave vector {quoted(own_k)}")
    return found


def named_irrep(source: CrystalData, symmetry: Symmetry, typed: str, at: Vector | None) -> StarIrrep:
    """Unless a wave vector of the star is given, the star starts at the arm of the source's moments."""
    irrep = _of_label(symmetry, typed, at)
    if "@" in typed or not any(irrep.star.arms[0]) or (at is not None and is_at(irrep, at)):
        return irrep
    analysis = moment_analysis(source)
    arms = [each.k for each in analysis.irreps(soc=False) if is_at(irrep, each.k)] if analysis else []
    alike = (each for k in arms[:1] for each in irreps_at(symmetry, k, [irrep.magnetic]))
    return next((each for each in alike if each.label.standard == irrep.label.standard), irrep)


def is_at(irrep: StarIrrep, k: Vector) -> bool:
    """Say whether a wave vector is in the star of an irrep."""
    group = irrep.star.group
    return group.reduced_k(k) in {
        group.reduced_k(each) for arm in irrep.star.arms for each in (arm, matrices.negated(arm))
    }


def is_among(irrep: StarIrrep, others: Iterable[StarIrrep]) -> bool:
    """On a line the label alone does not tell the stars apart."""
    alike = (each for each in others if each.label.standard == irrep.label.standard)
    return any(is_at(each, irrep.star.arms[0]) for each in alike)


def distinct_stars(
    symmetry: Symmetry, points: Iterable[Vector], magnetic: Sequence[bool]
) -> Iterator[tuple[Vector, list[StarIrrep]]]:
    """Give each point with its irreps, unless it lies in the star of an earlier one."""
    seen: list[StarIrrep] = []
    for k in points:
        if not any(is_at(each, k) for each in seen):
            seen += (irreps := irreps_at(symmetry, k, magnetic))[:1]
            yield k, irreps
