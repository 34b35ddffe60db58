"""CASTEP's .castep files. ASE's reader needs a finished run, an energy, and a task that it has heard of."""

from __future__ import annotations

import re

import numpy as np

from symtensor.crystals.readers.account import CUT_OFF, IN_FIELD, Account, Moments
from symtensor.crystals.readers.numbers import DECIMAL, THREE_DECIMALS
from symtensor.crystals.readers.programs.castep import Ion, ions_account, length_unit
from symtensor.crystals.structure.limits import check_atom_count
from symtensor.errors import SymtensorError
from symtensor.exact.floats import Floats

_SPECIES = r"([A-Za-z]\S*)(?: +\[[^\]\n]*\])?"  # a label of one atom may follow in brackets
START = re.compile(r"(?:Welcome to|Materials Studio).{0,60}CASTEP")
_LATTICE = re.compile(r"Real Lattice *\((\w+)\).*\n" + rf"{THREE_DECIMALS}.*\n" * 3)
_ATOMS = re.compile(r"^ *x +Element .*Fractional coordinates.*\n((?: *x.*\n)*)", re.M)
_MIXTURES = re.compile(r"^ *x +Mixture .*Fractional coordinates.*\n((?: *x.*\n)*)", re.M)
_ATOM = re.compile(rf"^ *x +{_SPECIES} +\d+ {THREE_DECIMALS} +x", re.M)
_COMPONENT = re.compile(rf"^ *x(?: +(\d+) {THREE_DECIMALS})? +{_SPECIES} +({DECIMAL}) +x", re.M)
_ENERGY = re.compile(r"^ *(?:Final energy|\w+: Final Enthalpy)", re.M)
MOVES_ATOMS = re.compile(r"type of calculation *: *(?:geometry|molecular|transition)", re.I)
_POPULATIONS = re.compile(r"Atomic Populations \(Mulliken\).*\n.*\n.*Spin *\((\S+)\).*\n *=+ *\n([^=]*)=")
_SPIN = re.compile(rf"^ *{_SPECIES} +\d+ .* ({DECIMAL}) *$", re.M)
_SPECIES_TABLES = {"potentials": "Files used for pseudopotentials:", "masses": "Mass of species in"}
_DOUBTS = {
    "Hubbard U data has reduced the symmetry": "the Hubbard U, which lowers the symmetry, was not applied",
    "Geometry optimization failed to converge": "the relaxation ended without reaching its accuracy",
    "has not reached the groundstate": "the output says that convergence was not achieved",
    r"External (?:electric|magnetic) field.*\n?[-+0. ]*[1-9]": (f"the run applies a field; {IN_FIELD}"),
}


def output_account(text: str) -> Account:
    runs = START.split(text)  # CASTEP appends each run to the file
    text = next((run for run in reversed(runs) if _ATOMS.search(run) or _MIXTURES.search(run)), "") + "\n"
    lattice, ions = run_geometry(text)
    tables = {
        name: [
            line.split()
            for line in re.split(r"\n *\n", text.partition(heading)[2])[0].split("\n")[1:]
            if line.strip()
        ]
        for name, heading in _SPECIES_TABLES.items()
    }
    account, members = ions_account(lattice, ions, tables)
    account.moments = lambda: _mulliken_spins(text, [ions[rows[0]].species for rows in members])
    if "Finalisation time" not in runs[-1] and "Total time" not in runs[-1]:
        account.warnings.append(CUT_OFF)
    account.warnings += [doubt for sign, doubt in _DOUBTS.items() if re.search(sign, text)]
    return account


def run_geometry(text: str) -> tuple[Floats, list[Ion]]:
    """The last one that has an energy. A run that only displaces its atoms to probe them gives its first."""
    energies = [match.start() for match in _ENERGY.finditer(text)]
    is_moved = bool(energies and MOVES_ATOMS.search(text))
    lattice, atoms, mixtures = (
        (pattern.findall(text, 0, energies[-1])[-1:] if is_moved else pattern.findall(text)[:1])
        for pattern in (_LATTICE, _ATOMS, _MIXTURES)
    )
    rows, components = _ATOM.findall("".join(atoms)), _COMPONENT.findall("".join(mixtures))
    is_whole = all(re.search(r"xxx *\n\Z", table) for table in atoms + mixtures)
    lines = sum(bool(re.search(r"\d\.\d|\*\*", line)) for line in "".join(atoms + mixtures).split("\n"))
    if not (lattice and is_whole and 0 < lines == len(rows) + len(components)) or (
        components and not components[0][0]
    ):
        raise SymtensorError(
            "the CASTEP output does not list its cell and all its atoms: it may have been cut short"
        )
    check_atom_count(lines, "the output")
    unit, *entries = lattice[0]
    cell = np.array(entries, dtype=float).reshape(3, 3) * length_unit(unit)
    mixed: list[Ion] = []
    for serial, *position, species, weight in components:
        if serial:
            mixed.append(Ion(species, np.array(position, dtype=float) @ cell, float(serial), float(weight)))
        else:  # a further component of the mixture above
            mixed.append(mixed[-1]._replace(species=species, weight=float(weight)))
    taken = {tuple(ion.place) for ion in mixed}
    pure = [Ion(species, np.array(position, dtype=float) @ cell) for species, *position in rows]
    return cell, [ion for ion in pure if tuple(ion.place) not in taken] + mixed


def _mulliken_spins(text: str, species: list[str]) -> Moments:
    if re.search("treating system as non-?collinear", text):
        return Moments.missing("the run is non-collinear, and its spin vectors are not read")
    for unit, table in _POPULATIONS.findall(text)[-1:]:
        rows = _SPIN.findall(table)
        if [name.partition(":")[0] for name, _ in rows] == [name.partition(":")[0] for name in species]:
            spins = np.array([spin for _, spin in rows], dtype=float)
            return Moments(spins * (2 if unit == "hbar" else 1), "its Mulliken spins")
    if "treating system as spin-polarized" in text:
        return Moments.missing("the run is spin-polarised, but lists no Mulliken spins at its end")
    return Moments()
