"""Is this the exchange matrix of that bond?"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from symtensor.checking.claims import ArrayLayout, Claim, Components
from symtensor.checking.judging.entries import tensor_entries
from symtensor.checking.judging.placing import INPUT, PRINTED_AXES, ClaimFrame, in_axes, is_named, placed_in
from symtensor.checking.judging.spaces import Space
from symtensor.checking.judging.verdict import Verdict
from symtensor.checking.reading import read_claim
from symtensor.checking.spin_models.judgement import (
    Hint,
    ModelJudgement,
    Trials,
    frame_hint,
    frame_of,
    other_frames,
)
from symtensor.crystals.crystal import CrystalData
from symtensor.errors import SymtensorError
from symtensor.exact import sparse
from symtensor.models.spin_models.bonds import ALONG_BOND, BondSet, Shown, bond_set
from symtensor.models.spin_models.exchange import Exchange, ExchangeAlongBond
from symtensor.questions.symmetry import Symmetry
from symtensor.tensors.jahn_reading import parse_jahn
from symtensor.tensors.kinds import TensorKind
from symtensor.tensors.property import Property

EXCHANGE = TensorKind(
    "exchange",
    parse_jahn("V2"),
    named=Property("exchange", "Exchange matrix", "V2", "J", "", "", "", cartesian=True),
)


def _space(shown: Shown, symmetry: Symmetry) -> Space:
    form = shown.exchange.on(shown.member)
    rows = sparse.echelon({n: x for n, x in enumerate(sum(term.matrix, ())) if x} for term in form)
    own = symmetry
    if isinstance(shown.exchange, ExchangeAlongBond):
        own = in_axes(symmetry, ALONG_BOND, shown.exchange.axes(shown.member))
    return Space((EXCHANGE,), own, symmetry.group, rows, [min(row) for row in rows])


def _ends(shown: Shown) -> str:
    return "; ".join(",".join(f"{round(x, 4) + 0.0:g}" for x in end) for end in (shown.start, shown.end))


def _trials(found: BondSet, verdict: Verdict) -> Iterator[Trials]:
    [shown], symmetry = found.shown, found.symmetry
    orbit, frame = shown.exchange.orbit, symmetry.frame

    def against(other: Shown) -> Verdict:
        space = _space(other, symmetry)
        if isinstance(other.exchange, ExchangeAlongBond):
            return replace(verdict, space=space, shown=space.symmetry)
        is_exact = space.is_in(verdict.shown.frame.axes, verdict.shown.spin_axes)
        return replace(
            verdict, space=space, entries=verdict.entries if is_exact else verdict.entries.as_numbers()
        )

    along = shown._replace(exchange=ExchangeAlongBond(orbit, frame, found.soc))
    own_axes = [] if found.is_along_bonds else [(frame_hint(ALONG_BOND), against(along))]
    yield (*other_frames(found.source, verdict, orbit.network.seeds[0]), *own_axes)
    others = (shown.at(member) for member in orbit.members)
    sentence = 'It passes on another bond of the same orbit, --bond "{}".'
    yield (
        (Hint("bond", sentence.format(_ends(each)), {"bond": _ends(each)}), against(each)) for each in others
    )
    if not found.soc:
        kind = ExchangeAlongBond if found.is_along_bonds else Exchange
        with_soc = against(shown._replace(exchange=kind(orbit, frame, True)))
        yield [(Hint("soc", "It is allowed with spin-orbit coupling.", {}), with_soc)]


def _claim(values: Any) -> Claim:
    claim = read_claim(values, EXCHANGE)
    shape = claim.layout.values.shape if isinstance(claim.layout, ArrayLayout) else (3, 3)
    if claim.series or claim.holds or shape not in ((3, 3), (9,)):
        raise SymtensorError("an exchange matrix has 3x3 entries, and one is checked at a time")
    if isinstance(claim.layout, Components) and any(map(str.isalpha, given := claim.layout.values)):
        # Beside J_xy, a J_2 in a relation is the isotropic parameter of an orbit, and no component.
        kept = {index: x for index, x in given.items() if index.isalpha() or not claim.layout.relations}
        return replace(claim, layout=replace(claim.layout, values=kept))
    return claim


def judge_exchange(
    crystal: CrystalData, values: Any, bond: Any, site: Any, soc: bool, frame: Any, rtol: float, atol: float
) -> tuple[ModelJudgement, BondSet]:
    if bond is None:
        raise SymtensorError(
            "an exchange matrix belongs to a bond: give its ends with --bond (bond=), "
            'as in "0,0,0; 1/2,1/2,1/2"'
        )
    claim = _claim(values)
    frame = frame_of(claim, frame)
    found = bond_set(
        crystal, None, site, soc, "crystal" if is_named(frame, INPUT) else frame, bond, exact=False
    )
    entries, space = tensor_entries(claim, EXCHANGE), _space(found.shown[0], found.symmetry)
    if found.is_along_bonds:
        if claim.stated and not np.allclose(claim.stated.axes, space.symmetry.frame.axes, atol=PRINTED_AXES):
            raise SymtensorError(
                "the stored result is not in the axes of this bond: give the bond that it holds"
            )
        placement = ClaimFrame(space.symmetry, space.symmetry)
    else:
        placement = placed_in(found.symmetry, frame, claim, entries.has_symbols)
    shown = placement.shown
    entries = entries if space.is_in(shown.frame.axes, shown.spin_axes) else entries.as_numbers()
    verdict = Verdict(entries, space, shown, rtol, atol)
    judgement = ModelJudgement(
        claim, EXCHANGE, verdict, None, placement, trials=partial(_trials, found, verdict)
    )
    return judgement, found
