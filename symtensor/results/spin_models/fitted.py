"""What `check` adds for the exchange of a whole run: each orbit's verdict and its parameters."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from symtensor.checking.outputs.judging import JudgedOutput
from symtensor.checking.spin_models.fitting import ExchangeFit, FittedOrbit
from symtensor.errors import Option
from symtensor.models.spin_models.exchange import ANISOTROPIC, ISOTROPIC, MORIYA
from symtensor.results.checks.form import measured
from symtensor.results.checks.noise import noise_hints
from symtensor.results.frame_axes import StatedFrame, axes_of, frame_data
from symtensor.results.spin_models import bond, bond_text
from symtensor.writing.document import Block, Fact, Facts, Heading, Line, Paragraph, Part, Table
from symtensor.writing.facts import Condition, as_notes

_PARTS = {ISOTROPIC: "isotropic", ANISOTROPIC: "anisotropic", MORIYA: "dm_vector"}
_CONVERSION = (
    " The parameters are in meV and in this frame, which need not be the file's. The spins have length 1: "
    "for others, divide by the lengths of both. TB2J has a minus sign before its sum and counts each bond "
    "twice, so its values were multiplied by -2. A trace of J_ani counts as isotropic. Parameters that "
    "are not listed are zero."
)


class ExchangeSection:
    def __init__(self, judged: JudgedOutput) -> None:
        [finding] = judged.findings
        assert finding.placed is not None
        self._fit: ExchangeFit = judged.output.details
        self._parts = finding.placed.parts
        self._values = finding.quantity.series.values
        self._errors = self._values - finding.nearest.reshape(-1, 3, 3)

    def _deviations(self, orbit: FittedOrbit) -> dict[str, float]:
        """Give the largest entry of each part by which a bond differs from its symmetrised matrix."""
        errors = self._errors[orbit.members]
        isotropic = np.trace(errors, axis1=1, axis2=2) / 3
        symmetric = (errors + errors.transpose(0, 2, 1)) / 2
        parts = (isotropic, symmetric - isotropic[:, None, None] * np.eye(3), errors - symmetric)
        return {name: round(float(np.abs(part).max()), 10) for name, part in zip(_PARTS.values(), parts)}

    def _is_ok(self, orbit: FittedOrbit) -> bool:
        return all(self._parts[n].ok for n in orbit.members)

    def _verdict_row(self, orbit: FittedOrbit) -> list[Line]:
        worst = max((self._parts[n] for n in orbit.members), key=lambda part: part.worst_excess)
        return [
            orbit.shown.exchange.orbit.name if orbit.shown else "",
            f"{orbit.length:.4f}",
            str(len(orbit.members)),
            *(measured(round(size, 6), 2) for size in self._deviations(orbit).values()),
            "allowed" if worst.ok else "NOT allowed",
            "" if worst.ok else worst.label.removeprefix("bond "),
        ]

    def _parameter_rows(self, orbit: FittedOrbit) -> Iterator[list[Line]]:
        if orbit.shown:
            exchange, ends = orbit.shown.exchange, bond_text.ends_line(orbit.shown)
            for n, (symbol, value) in enumerate(zip(bond.parameter_symbols(exchange), orbit.values)):
                if round(value, 6) or not n:
                    yield [symbol, measured(round(value, 6), 5), "" if n else ends]

    def _facts(self) -> list[Fact]:
        found, site = self._fit.bonds, self._fit.site
        frame = list(StatedFrame(found.symmetry).facts())
        if found.is_along_bonds:
            frame = [Condition("Frame", bond_text.ALONG_BONDS)]
        is_whole = all(orbit.shown for orbit in self._fit.orbits)
        return [
            *frame,
            Condition("Conventions", [*bond_text.CONVENTIONS, _CONVERSION]),
            *as_notes(
                site and f"The names are those that `bonds` gives with {Option('site', site)}.",
                None
                if is_whole
                else "Orbits beyond the limit of `bonds`, or across a vacuum, have no names.",
            ),
        ]

    def blocks(self) -> Iterator[Block]:
        header = ["Orbit", "Length", "Bonds", "J", "G", "D", "Verdict", "Worst bond"]
        table = Table(header, [*map(self._verdict_row, self._fit.orbits)])
        yield Part("orbits", "The verdict on each orbit of bonds", [table])
        yield Paragraph(
            "J, G and D are the largest deviations from symmetry in the isotropic part, the symmetric "
            "part and the DM vector, in the meV and the axes of the file."
        )
        errors, norms = (np.linalg.norm(each, axis=(1, 2)) for each in (self._errors, self._values))
        failed = [orbit.members for orbit in self._fit.orbits if not self._is_ok(orbit)]
        yield from noise_hints([(errors[each].max(), norms[each].max()) for each in failed], norms.max())
        yield Heading("The parameters that fit best", 2)
        rows = [row for orbit in self._fit.orbits for row in self._parameter_rows(orbit)]
        table, facts = Table(["Parameter", "meV", "First bond"], rows), self._facts()
        yield Part("parameters", "The fitted exchange parameters", [table], facts, is_main=True)
        yield Facts(facts)
        yield Heading("The run", 2)

    def _orbit_data(self, orbit: FittedOrbit) -> dict[str, Any]:
        shown = orbit.shown
        return {
            "name": shown and shown.exchange.orbit.name,
            "length": orbit.length,
            "start": shown and list(bond.coordinates(shown.start)),
            "end": shown and list(bond.coordinates(shown.end)),
            "bonds": sorted(orbit.members),
            "ok": self._is_ok(orbit),
            "deviations": self._deviations(orbit),
            "parameters": dict(zip(bond.parameter_names(shown.exchange), orbit.values.tolist()))
            if shown
            else {},
        }

    def data(self) -> dict[str, Any]:
        found, orbits = self._fit.bonds, [*map(self._orbit_data, self._fit.orbits)]
        return {
            "unit": "meV",
            "frame": {"name": "bond"} if found.is_along_bonds else frame_data(axes_of(found.symmetry)),
            "site": self._fit.site,
            "parameters": {name: x for orbit in orbits for name, x in orbit["parameters"].items()},
            "orbits": orbits,
        }
