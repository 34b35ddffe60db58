"""From a file of another program to its atoms and moments."""

from __future__ import annotations

import re

import numpy as np

from symtensor.crystals.options import Options
from symtensor.crystals.readers.account import Account, Moments
from symtensor.crystals.readers.formats import Format
from symtensor.crystals.readers.objects.ase_atoms import ase_account
from symtensor.crystals.readers.programs import (
    aims,
    castep,
    castep_output,
    espresso_input,
    espresso_output,
    geometries,
    phonopy,
    tb2j,
)
from symtensor.crystals.readers.programs.through_ase import read_atoms, require, with_ase_warnings
from symtensor.crystals.readers.programs.vasprun import vasprun_account
from symtensor.crystals.readers.stream import FileOrBytes, opened
from symtensor.crystals.readers.text import decode
from symtensor.crystals.readers.vasp.folder import RunFiles
from symtensor.crystals.structure.limits import MAX_FILE_BYTES
from symtensor.errors import Option, SymtensorError


def program_account(found: Format, source: FileOrBytes, files: RunFiles, options: Options) -> Account:
    if found is Format.PHONOPY:
        require(found, "yaml", "PyYAML")
    elif found not in (Format.AIMS, Format.TB2J):
        require(found)
    return with_ase_warnings(lambda: _account(found, source, files, options))


def _account(found: Format, source: FileOrBytes, files: RunFiles, options: Options) -> Account:
    if found is Format.VASPRUN:
        return vasprun_account(source, files, options.moments_from)
    with opened(source) as file:
        data = file.read(MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise SymtensorError(
            f"the {found.value} file is larger than the limit of {MAX_FILE_BYTES // 2**20} MB: "
            "in Python, read it with ASE and give the atoms"
        )
    if found is Format.TRAJECTORY:  # its mark is that of ASE's own binary format, and not of the pickled one
        account = ase_account(read_atoms(data, found, "traj"), options.layer)
    elif found is Format.XSF:
        account = _xsf(decode(data), options)
    elif found in geometries.READERS:
        account = geometries.geometry_account(found, decode(data), options.layer)
    elif found in _SLAB_READERS:
        account = _SLAB_READERS[found](decode(data), options.layer)
    else:
        account = _BULK_READERS[found](decode(data))
    account.understood = found.value
    return account


def _xsf(text: str, options: Options) -> Account:
    """By the format's rules the vectors on the atoms are forces, but viewers are often given spins there."""
    from ase.units import Hartree

    start = re.search(r"^[ \t]*(?:ANIMSTEPS|CRYSTAL|SLAB|POLYMER)\b", text, re.M)
    atoms = read_atoms(text[start.start() if start else 0 :], Format.XSF, "xsf")
    vectors = np.zeros((len(atoms), 3)) if atoms.calc is None else atoms.calc.results["forces"] / Hartree
    atoms.calc = None
    account = ase_account(atoms, options.layer)
    account.choices = ("vectors", "none")

    def moments() -> Moments:
        if options.moments_from == "vectors":
            if vectors.shape != (len(atoms), 3) or not vectors.any():
                raise SymtensorError("the XSF file has no vector of three numbers on its atoms")
            return Moments(vectors, "its vectors as moments")
        doubt = (
            "the vectors on the atoms were taken as forces, as XSF defines them, and the atoms as "
            f"nonmagnetic; if they are moments, give {Option('moments-from', 'vectors')}"
        )
        return Moments(warnings=[doubt] if vectors.any() else [])

    account.moments = moments
    return account


def _extended_xyz(text: str, layer: bool | None) -> Account:
    # ASE would take a column of this name for the net moment.
    text = text if ":magmoms:" in text else re.sub(r":magmom(?=:R:)", ":magmoms", text)
    return ase_account(read_atoms(text, Format.EXTXYZ, "extxyz"), layer)


# These formats can say that a cell is periodic in two directions only, which the option layer overrides.
_SLAB_READERS = {
    Format.ESPRESSO_IN: espresso_input.input_account,
    Format.ESPRESSO_OUT: espresso_output.output_account,
    Format.PHONOPY: phonopy.yaml_account,
    Format.EXTXYZ: _extended_xyz,
}
_BULK_READERS = {
    Format.CASTEP_CELL: castep.cell_account,
    Format.CASTEP_OUT: castep_output.output_account,
    Format.AIMS: aims.geometry_account,
    Format.TB2J: tb2j.exchange_account,
}
