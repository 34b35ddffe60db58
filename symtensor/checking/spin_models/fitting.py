"""All bonds of a run, judged by the parent group and fitted to the parameters that `bonds` names."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from symtensor.checking.judging.judgement import CheckQuestion
from symtensor.checking.judging.places import PlacedStack
from symtensor.checking.judging.placing import INPUT, exact_frame, has_own_axes, is_named
from symtensor.checking.judging.runs import with_atoms
from symtensor.checking.outputs.judging import JudgedOutput, judge_output
from symtensor.checking.outputs.quantities import OutputReader, ProgramOutput
from symtensor.checking.spin_models.tb2j import is_exchange_out, read_exchange
from symtensor.crystals.crystal import CrystalData
from symtensor.errors import Option, SymtensorError
from symtensor.exact.floats import Floats
from symtensor.models.spin_models.atoms import parent_orbits, seeds_of
from symtensor.models.spin_models.bonds import BondSet, Shown, bond_set
from symtensor.models.spin_models.network import Link
from symtensor.models.spin_models.orbits import longest
from symtensor.models.spin_models.parent import parent_crystal
from symtensor.questions.models import Model

FROM_TB2J = -2  # TB2J has a minus sign before its sum, and counts each bond twice.
_MARGIN = 1e-3  # Angstrom


class FittedOrbit(NamedTuple):
    """`members` are the bonds of the file. `shown` is None if `bonds` does not reach the orbit."""

    members: list[int]
    length: float
    shown: Shown | None
    values: Floats


class ExchangeFit(NamedTuple):
    """`site` is what `bonds` must be given to name the orbits so, if its default does not."""

    bonds: BondSet
    site: str | None
    orbits: list[FittedOrbit]


def _site_of(source: CrystalData, placed: PlacedStack) -> str | None:
    firsts = parent_orbits(source)
    joined = {int(firsts[atom]) for key in placed.keys for atom in key[:2]}
    with suppress(SymtensorError):  # It has no moments.
        if joined <= {seed.atom for seed in seeds_of(source, None).sites}:
            return None
    return ",".join(dict.fromkeys(placed.run.structure.labels[atom][0] for atom in sorted(joined)))


def _fitted(question: CheckQuestion, judged: JudgedOutput, has_soc: bool) -> ExchangeFit:
    source, placed = question.crystal, judged.findings[0].placed
    assert placed is not None
    positions, site = placed.run.structure.positions, _site_of(source, placed)
    keys = [placed.keys[orbit.members[0]] for orbit in placed.orbits]
    ends = np.array([(positions[key[0]], positions[key[1]] + key[2:]) for key in keys])
    frame = exact_frame(question.frame)
    network = bond_set(source, None, site, has_soc, frame, None).network
    lengths = np.linalg.norm((ends[:, 1] - ends[:, 0]) @ network.lattice, axis=1)
    found = bond_set(source, min(lengths.max() + _MARGIN, longest(network)), site, has_soc, frame, None)
    by_link = {link: shown for shown in found.shown for link in shown.exchange.orbit.images}
    orbits = []
    for orbit, pair, length in zip(placed.orbits, ends, lengths.tolist()):
        start, end = map(network.locate, pair)
        assert start and end
        link, values = Link(start[0], end[0], tuple((end[1] - start[1]).tolist())), np.zeros(0)
        if shown := by_link.get(link) or by_link.get(link.reversed):
            member = shown.exchange.orbit.member(link)
            assert member is not None
            rotation = shown.exchange.axes(member) @ judged.placement.shown.frame.axes.T
            matrix = FROM_TB2J * rotation @ placed.symmetrised[orbit.members[0]].reshape(3, 3) @ rotation.T
            terms = np.array([term.matrix for term in shown.exchange.on(member)], dtype=float).reshape(-1, 9)
            values = np.linalg.lstsq(terms.T, matrix.ravel(), rcond=None)[0].round(10) + 0.0
        orbits.append(FittedOrbit(orbit.members, length, shown, values))
    order = {id(shown): n for n, shown in enumerate(found.shown)}
    return ExchangeFit(
        found, site, sorted(orbits, key=lambda o: (order.get(id(o.shown), len(order)), o.length))
    )


def _judge(question: CheckQuestion, output: ProgramOutput) -> JudgedOutput:
    """The file has its own axes, so the frame that is asked for is that of the parameters."""
    if question.crystal.structure is None:
        claim = output.claim(output.quantities[0])
        question = question._replace(crystal=with_atoms(parent_crystal(question.crystal), claim))
    if is_named(question.frame, INPUT) and has_own_axes(question.crystal):
        raise SymtensorError(
            f"the file gives its own axes, so {Option('frame')} is that of the fitted parameters, and they "
            'have no exact form in the measured "input" axes: leave it out, or name the axes, as in '
            '"x=[110],z=[001]". The symmetrised matrices are always in the axes of the file'
        )
    judged = judge_output(
        question._replace(crystal=parent_crystal(question.crystal), frame="crystal"), output
    )
    is_anisotropic = output.details
    fit = _fitted(question, judged, question.model is Model.SOC and is_anisotropic)
    return replace(judged, output=replace(output, details=fit))


TB2J_READER = OutputReader(is_exchange_out, read_exchange, "exchange", _judge)
