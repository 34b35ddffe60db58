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
from symtensor.results.checks.noise import noise_hints
from symtensor.wording import counted
from symtensor.writing import notation
from symtensor.writing.document import Block, Fact, Facts, Heading, Line, Math, Paragraph, Part, Table, listed
from symtensor.writing.facts import Condition
from symtensor.writing.latex_table import fits_a_page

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
    """A number with a power of ten has fewer digits, so that a table fits a page."""
    return measured(round(value, 8), digits if abs(value) >= 1e-4 else 2)


def _rows(multiplet: ComputedMultiplet, count: int) -> Iterator[list[Line]]:
    """A forbidden multipole is shown only if it fails and is more than a trace beside its fellows."""
    moment, errors = multiplet.moment, np.abs(multiplet.values - multiplet.symmetrised).max(axis=0)
    for n, (name, order) in enumerate(zip(multiplet.names, multiplet.orders)):
        is_fault = not multiplet.ok and errors[n] > _NOTABLE * errors.max()
        if order or (is_fault and errors[n] > _NOTABLE**2 * np.abs(multiplet.values).max()):
            yield [
                notation.multipole_name(name),
                f"{moment.ranks} {moment.shells}" if moment.is_density else moment.name[1:],
                order.value if order else "forbidden",
                *map(_value, multiplet.values[:count, n]),
                _value(errors[n], 2) if is_fault else "",
            ]


def _table(multiplets: Sequence[ComputedMultiplet], count: int = _MOST_IONS) -> tuple[Table, int]:
    """Also give the number of ions shown, which is less where long cells would overfill a page."""
    ions = [f"Ion {n}" for n in multiplets[0].ions[:count]]
    header = ["Multipole", "From", "Order", *ions, "Off by"]
    rows = [row for each in multiplets for row in _rows(each, count)]
    width = len(header) if any(row[-1] for row in rows) else -1
    table = Table(header[:width], [row[:width] for row in rows])
    return (table, len(ions)) if count <= 2 or fits_a_page(table) else _table(multiplets, count - 1)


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
            largest = max(each.norm for each in self._multiplets)
            yield from noise_hints([(_size(each), each.norm) for each in faults], largest)

    def blocks(self) -> Iterator[Block]:
        if facts := list(self._ferroic_facts()):
            yield Facts(facts)
        yield from self._fault_blocks()
        tables, shown = [], [m for m in self._multiplets if m.moment.is_density or m.moment.l1 == m.moment.l2]
        for is_density in (True, False):
            chosen = (each for each in shown if each.moment.is_density == is_density)
            for (site, ions), same in itertools.groupby(chosen, lambda each: (each.site, each.ions)):
                table, count = _table(list(same))
                if table.rows:
                    some = f", for {count} of {len(ions)} ions" if count < len(ions) else ""
                    tables.append((is_density, site, some, table))
        for n, (is_density, site, some, table) in enumerate(tables):
            title = f"{'Spin and charge multipoles' if is_density else 'Currents'} on {site}"
            yield Heading(title + some, 2)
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
