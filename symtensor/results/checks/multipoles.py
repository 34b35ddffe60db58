"""What `check` adds for atomic multipoles: the computed values beside the order that symmetry allows."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from symtensor.checking.multipoles.ordering import ComputedMultiplet, computed_multiplets
from symtensor.checking.outputs.judging import JudgedOutput
from symtensor.multipoles.ordering import Ordering
from symtensor.results.checks.form import measured
from symtensor.results.checks.noise import noise_hint
from symtensor.wording import counted
from symtensor.writing import notation
from symtensor.writing.document import Block, Fact, Facts, Heading, Line, Math, Paragraph, Part, Table, listed
from symtensor.writing.facts import Condition

_MOST_IONS = 4
_MOST_FAULTS = 12
_NOTABLE = 0.1  # of the largest deviation in a multiplet
_W = Math("w^kpr", "w^{kpr}")
_CONVENTIONS: list[str | Math] = [
    *("The file's ", _W, " are taken as those of Bultmark et al., Phys. Rev. B 80, 035121, in which "),
    *(Math("w^011", "w^{011}"), " is minus the spin moment. The multipoles have the weights of "),
    "`multipoles` in the run's axes, and each is the share of one pair of shells. They are moments of the "
    "density of electrons, or of spin up less spin down, with a unit vector for r: the file has no radial "
    "integrals.",
]
_TWO_SHELLS = " Between two shells, both blocks are added, and the normalisation of the size is assumed."
_POLOIDAL = " H is the share of that w alone."
_CURRENTS = (
    "These are moments of orbital and spin currents, which the densities do not hold. They keep the real "
    "components of w, and are even or odd under time reversal. The JSON also has those between two shells."
)


def _value(value: float, digits: int = 4) -> Math:
    return measured(round(value, 8), digits)


def _rows(multiplet: ComputedMultiplet) -> Iterator[list[Line]]:
    """A forbidden multipole is shown only if it fails and is more than a trace beside its fellows."""
    moment, errors = multiplet.moment, np.abs(multiplet.values - multiplet.symmetrised).max(axis=0)
    for n, (name, order) in enumerate(zip(multiplet.names, multiplet.orders)):
        is_fault = not multiplet.ok and errors[n] > _NOTABLE * errors.max()
        if order or (is_fault and errors[n] > _NOTABLE**2 * np.abs(multiplet.values).max()):
            yield [
                notation.multipole_name(name),
                f"{moment.ranks} {moment.shells}" if moment.is_density else moment.name[1:],
                order.value if order else "forbidden",
                *map(_value, multiplet.values[:_MOST_IONS, n]),
                _value(errors[n], 2) if is_fault else "",
            ]


def _table(multiplets: Sequence[ComputedMultiplet]) -> Table:
    ions = [f"Ion {n}" for n in multiplets[0].ions[:_MOST_IONS]]
    header, rows = ["Multipole", "From", "Order", *ions, "Off by"], [r for m in multiplets for r in _rows(m)]
    width = len(header) if any(row[-1] for row in rows) else -1
    return Table(header[:width], [row[:width] for row in rows])


def _fault_row(multiplet: ComputedMultiplet) -> list[Line]:
    worst = max(multiplet.parts, key=lambda part: part.worst_excess)
    breaks = (
        f"differs from {worst.partner.label}" if worst.partner and worst.excess <= 1 else "breaks its site"
    )
    return [multiplet.moment.name, multiplet.site, _value(_size(multiplet), 2), f"{worst.label} {breaks}"]


def _size(multiplet: ComputedMultiplet) -> float:
    return float(np.linalg.norm(multiplet.deviations, axis=1).max())


class MultipoleSection:
    def __init__(self, judged: JudgedOutput) -> None:
        self._multiplets = computed_multiplets(judged)

    def _ferroic_facts(self) -> Iterator[Fact]:
        """Name the lowest magnetic multipoles that add up over an orbit."""
        for site, same in itertools.groupby(self._multiplets, lambda each: each.site):
            ferroic = [
                (m.moment.k, name)
                for m in same
                if m.moment.is_density and m.moment.p
                for name, order in zip(m.names, m.orders)
                if order in (Ordering.FERRO, Ordering.MIXED)
            ]
            if names := dict.fromkeys(name for k, name in ferroic if k == ferroic[0][0]):
                lowest = listed([*map(notation.multipole_name, names)])
                yield f"On {site}", ["the lowest magnetic multipoles with a ferroic part are ", *lowest]

    def _conventions(self) -> Fact:
        densities = [each for each in self._multiplets if each.moment.is_density]
        more = [_TWO_SHELLS] if any(m.moment.l1 != m.moment.l2 for m in densities) else []
        more += [_POLOIDAL] if any(m.names[0].startswith("H") for m in densities) else []
        return Condition("Conventions", [*_CONVENTIONS, *more])

    def _fault_blocks(self) -> Iterator[Block]:
        if faults := sorted((each for each in self._multiplets if not each.ok), key=_size, reverse=True):
            count = f"of the {len(self._multiplets)}, {counted(len(faults), 'fails', 'fail')}"
            shown = f"The worst {_MOST_FAULTS}" if faults[_MOST_FAULTS:] else "The faults"
            yield Paragraph(f"Each multiplet is judged by itself, and {count}. {shown}, in the file's units:")
            table = Table(["Multiplet", "Site", "Off by", "Fault"], [*map(_fault_row, faults[:_MOST_FAULTS])])
            yield Part("faults", "The multiplets that break the symmetry most", [table])
            yield noise_hint(2 * _size(faults[0]))

    def blocks(self) -> Iterator[Block]:
        if facts := list(self._ferroic_facts()):
            yield Facts(facts)
        yield from self._fault_blocks()
        tables, shown = [], [m for m in self._multiplets if m.moment.is_density or m.moment.l1 == m.moment.l2]
        for is_density in (True, False):
            chosen = (each for each in shown if each.moment.is_density == is_density)
            for (site, ions), same in itertools.groupby(chosen, lambda each: (each.site, each.ions)):
                if (table := _table(list(same))).rows:
                    tables.append((is_density, site, len(ions), table))
        for n, (is_density, site, count, table) in enumerate(tables):
            title = f"{'Spin and charge multipoles' if is_density else 'Currents'} on {site}"
            yield Heading(title + (f", for {_MOST_IONS} of {count} ions" if count > _MOST_IONS else ""), 2)
            if not is_density and (n == 0 or tables[n - 1][0]):
                yield Paragraph(_CURRENTS)
            name = re.sub(r"[^a-z0-9]+", "-", f"{'multipoles' if is_density else 'currents'} {site.lower()}")
            yield Part(name, title, [table], is_main=not n)
        yield Heading("The run", 2)
        yield Facts([self._conventions()])

    def data(self) -> list[dict[str, Any]]:
        return [
            {
                "name": name,
                "site": multiplet.site,
                "quantity": multiplet.moment.name,
                **multiplet.moment._asdict(),
                "density": multiplet.moment.is_density,
                "order": order and order.value,
                "ok": multiplet.ok,
                "ions": multiplet.ions,
                "values": (multiplet.values[:, n].round(14) + 0.0).tolist(),
                "symmetrised": (multiplet.symmetrised[:, n].round(14) + 0.0).tolist(),
            }
            for multiplet in self._multiplets
            for n, (name, order) in enumerate(zip(multiplet.names, multiplet.orders))
        ]
