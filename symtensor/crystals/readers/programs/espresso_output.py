"""The output of Quantum ESPRESSO's pw.x.

ASE's reader of the whole file stumbles over many tables of bands and forces, misses moments that are
vectors, and may take the wrong column. So the geometry is taken from its cards.
"""

from __future__ import annotations

import re

import numpy as np

from symtensor.crystals.readers.account import CUT_OFF, IN_FIELD, NO_SOC_NOTE, Account, Moments
from symtensor.crystals.readers.elements import element_named
from symtensor.crystals.readers.numbers import DECIMAL, THREE_DECIMALS
from symtensor.crystals.readers.programs.espresso_cards import (
    Species,
    add_hubbard,
    atomic_positions,
    cell_parameters,
    species_account,
)
from symtensor.crystals.readers.programs.espresso_cells import BOHR
from symtensor.crystals.structure.limits import check_atom_count
from symtensor.errors import SymtensorError
from symtensor.exact.floats import Floats

_AXIS = re.compile(rf"^ *a\([123]\) = \({THREE_DECIMALS}", re.M)
_SITE = re.compile(rf"^ *\d+ +(\S+) +(?:[\d.]+ +)?tau\( *\d+\) = \({THREE_DECIMALS}", re.M)
_SITE_MOMENT = re.compile(rf"^ *atom:? *(\d+)\b.{{0,80}}?magn[:=] *({DECIMAL})", re.M)
_SITE_VECTOR = re.compile(
    rf"^ *atom number +(\d+) .*\n(?:.*\n){{0,2}}? *magnetization *:{THREE_DECIMALS}", re.M
)
_ENERGY = re.compile(r"^!+ +total energy", re.M)
# With spin-orbit coupling and no moments, pw.x prints "Non magnetic calculation" instead.
_POLARISED = re.compile(
    r"Starting magnetic structure|(?:total|absolute) magnetization|SPIN UP|Spin angles Theta"
    r"|Noncollinear calculation with spin-orbit"
)
_NO_SOC = "Noncollinear calculation without spin-orbit"  # which a run without moments prints too
_DOUBTS = {
    "Adding external electric field|Using Berry phase electric field|External magnetic field"
    "|Adding charged plate": f"the run applies a field; {IN_FIELD}",
    "constraint energy": "the run constrains its moments (constrained_magnetization)",
    "the spin up/dw Fermi energies": "the run fixes its net moment (tot_magnetization)",
}
_POTENTIAL = re.compile(r"PseudoPot\. # *\d+ for .{1,4} read from file:?\s+(\S+)")
_SPECIES = re.compile(rf"^ +(\S+) +{DECIMAL} +({DECIMAL}) +(\w+) *\( *{DECIMAL}\)", re.M)
_HUBBARD = re.compile(rf"^ +(U|J0|J|alpha|beta)\((\S+?)-\d[spdf]\) *= *({DECIMAL})", re.M)


def output_account(text: str, layer: bool | None) -> Account:
    text = text[max(0, text.rfind("Program PWSCF")) :]  # the last of several runs
    energies = [match.start() for match in _ENERGY.finditer(text)]
    settled = text[: energies[-1]] if energies else text  # what follows is a step that was never computed
    cell, labels, places = last_geometry(settled)
    species = _species(text)
    is_slab = "running with the 2D cutoff" in text or "Effective Screening Medium Method" in text
    account = species_account(cell, places, labels, species, is_slab, layer)
    account.moments = lambda: _final_moments(settled, text, len(labels))
    add_hubbard(account, labels, _HUBBARD.findall(text))
    if "convergence NOT achieved" in text:
        account.warnings.append("the output says that convergence was not achieved")
    elif "JOB DONE" not in text:
        account.warnings.append(CUT_OFF)
    if "The maximum number of steps has been reached" in text and "BFGS" in text:
        account.warnings.append("the relaxation ended without reaching its accuracy")
    account.warnings += [doubt for sign, doubt in _DOUBTS.items() if re.search(sign, text)]
    return account


def _species(text: str) -> dict[str, Species]:
    table = text.partition("atomic species   valence")[2].partition("\n\n")[0]
    rows = zip(_SPECIES.findall(table), _POTENTIAL.findall(text))
    return {label: Species(float(mass), file, element_named(name)) for (label, mass, name), file in rows}


def last_geometry(text: str) -> tuple[Floats, list[str], Floats]:
    """The header gives the first geometry, and a relaxation prints each later one as cards of an input."""
    count = re.search(r"number of atoms/cell *= *(\d{1,9})", text)
    size = re.search(rf"celldm\(1\)= *({DECIMAL})", text)
    atoms = int(count[1]) if count else 0
    check_atom_count(atoms, "the output")
    axes, sites = _AXIS.findall(text)[:3], _SITE.findall(text)[:atoms]
    if not (size and len(axes) == 3 and len(sites) == atoms > 0):
        raise SymtensorError(
            "the Quantum ESPRESSO output does not list its cell and all its atoms: it may have been cut short"
        )
    alat = float(size[1]) * BOHR
    cell = np.array(axes, dtype=float) * alat
    if card := _last_card(text, "CELL_PARAMETERS", 3):
        cell = cell_parameters(card, None if re.search("=|angstrom|bohr", card[0]) else alat)
    if card := _last_card(text, "ATOMIC_POSITIONS", atoms):
        return cell, *atomic_positions(card, atoms, cell, alat)
    labels, *coordinates = zip(*sites)
    return cell, list(labels), np.column_stack(coordinates).astype(float) * alat


def _last_card(text: str, name: str, rows: int) -> list[str]:
    start = text.rfind(f"\n{name}")
    return text[start + 1 :].split("\n", rows + 1)[: rows + 1] if start >= 0 else []


def _final_moments(settled: str, text: str, atoms: int) -> Moments:
    """The last whole table before the last converged energy, if there is one."""
    for part in (settled, text):
        rows = _SITE_VECTOR.findall(part) or _SITE_MOMENT.findall(part)
        ends = [row for row, (atom, *_) in enumerate(rows, 1) if atom == str(atoms) and row >= atoms]
        table = rows[ends[-1] - atoms : ends[-1]] if ends else []
        if [row[0] for row in table] == [str(atom + 1) for atom in range(atoms)]:
            values = np.array([row[1:] for row in table], dtype=float)
            notes = [NO_SOC_NOTE] if _NO_SOC in text and values.any() else []
            return Moments(values if values.shape[1] == 3 else values[:, 0], "its moments", notes=notes)
    if _POLARISED.search(text):
        return Moments.missing("the run is spin-polarised, but its output lists no moments of atoms")
    if _NO_SOC in text and not _ENERGY.search(text):
        return Moments.missing("the run is non-collinear and may be magnetic, but lists no moments")
    return Moments()
