"""The files of further programs, from which ASE reads the geometry."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from symtensor.crystals.readers.account import Account, Moments, starting_guess
from symtensor.crystals.readers.elements import species_of
from symtensor.crystals.readers.formats import Format
from symtensor.crystals.readers.numbers import number
from symtensor.crystals.readers.objects.ase_atoms import ase_account
from symtensor.crystals.readers.programs.namelists import unrepeated
from symtensor.crystals.readers.programs.through_ase import read_atoms
from symtensor.crystals.structure.limits import MAX_VALUES
from symtensor.errors import SymtensorError


class Reader(NamedTuple):
    """`magnetism` finds moments that ASE does not read, and `prepare` gives the text that ASE needs."""

    ase_format: str
    magnetism: str = r"(?!)"
    prepare: Callable[[str], str] = str


def geometry_account(found: Format, text: str, layer: bool | None) -> Account:
    reader = READERS[found]
    text = reader.prepare(text)
    options = {"include_wannier_function_centers": False} if found is Format.WANNIER90 else {}
    atoms = read_atoms(text, found, reader.ase_format, **options)
    if not atoms.numbers.all():
        raise SymtensorError(
            f"ASE finds no element for atom {atoms.numbers.argmin() + 1} of the {found.value} file"
        )
    account = ase_account(atoms, layer)
    own = account.moments()
    if re.search(reader.magnetism, text, re.I | re.M):
        own = Moments.missing("the file has spins or magnetic fields, which are not read from it")
    elif not own.origin and own.values is not None and own.values.any():
        own.origin = "its initial moments"
        own.notes.append(starting_guess("those with which the run starts"))
    account.moments = lambda: own
    return account


def _refuse_keywords(program: str, keywords: str, text: str) -> None:
    """ASE would pass over these in silence, and give another crystal."""
    if match := re.search(rf"(?<!\S)(?:{keywords})(?!\S)", text, re.I):
        raise SymtensorError(
            f"ASE does not apply {match[0].split()[0]} in an input of {program}: "
            "give the structure as a CIF or a POSCAR"
        )


def _plain_number(word: str) -> str:
    return word if word.isdecimal() or number(word) is None else repr(number(word)).removesuffix(".0")


def _abinit(text: str) -> str:
    words = unrepeated(re.sub(r"[#!].*", "", text.lower()).replace("=", " ").split(), MAX_VALUES)
    text = " ".join(map(_plain_number, words))
    _refuse_keywords(
        "ABINIT",
        r"angdeg|scalecart|spgroup|natrd|nobj|vacnum|supercell_latt|npsp|include|structure|brvltt"
        r"|(?:acell|rprim|angdeg|xred|xcart|xangst|natom|typat|spinat|nsppol|nspden)[\d:+*?]+",
        text,
    )
    # ASE knows Angstrom after acell alone.
    _refuse_keywords("ABINIT", r"angs\w*|nm", re.sub(r"\bacell(?: \S+){3} angs\w*", "", text))
    # An antiferromagnet may have one spin channel and two densities.
    spin = "nsppol 2 " if " nspden 2 " in f" {text} " and "spinat" in words else ""
    return f"{spin}{text} rprim 1 0 0 0 1 0 0 0 1 acell 1 1 1 bohr"  # the first of each counts


def _elk(text: str) -> str:
    """ASE finds a species by the comment that Elk writes in GEOMETRY.OUT."""
    text = re.sub(r"(?<=[\d.])[dD](?=[-+]?\d)", "e", re.sub(r"[:!].*", "", text))
    _refuse_keywords("Elk", r"molecule\s+\.?t\S*|avecref|scale[xyz]|rotavec|axang", text)
    text = re.sub(
        r"""['"](?:\S*/)?(\w+)\.in['"]""", lambda name: f"'{species_of(name[1])}.in' : spfname", text
    )
    text = "\n".join(line.strip() for line in text.split("\n") if line.strip())
    start, name, atoms = text.partition("spfname")
    # ASE needs the three columns of the field on all atoms or on none. The lattice may follow the atoms.
    atoms = re.sub(
        r"(?m)(^avec(?:\n.*){3})|^(?:[-+.\de]+[ \t]+){2}[-+.\de]+$",
        lambda row: row[1] or f"{row[0]} 0 0 0",
        atoms,
    )
    return start + name + atoms


def _wien2k(text: str) -> str:
    """ASE takes two characters of an atom's name for its element, which fails for O1."""
    return re.sub(r"(?m)^([A-Za-z])[^A-Za-z\n](?=.{8} ?NPT=)", r"\1 ", text)


def _cp2k(text: str) -> str:
    """ASE's reader never returns from a section that has no end, and takes Fe_up for no element."""
    if not re.search(r"&END SUBSYS", text.partition("&SUBSYS")[2]):
        raise SymtensorError("the CP2K restart file has no whole section &SUBSYS: it may have been cut short")
    start, heading, rest = text.partition("&COORD")
    atoms, end, rest = rest.partition("&END")
    _refuse_keywords("CP2K", r"scaled(?! +\.?f)|unit(?! +angstrom)", atoms)
    _refuse_keywords("CP2K", r"multiple_unit_cell(?! +1 +1 +1\s)", text)
    rows = [row for row in map(str.split, atoms.split("\n")) if len(row) > 3]
    atoms = "".join(f"\n{species_of(name)} {' '.join(words)}" for name, *words in rows)
    return f"{start}{heading}{atoms}\n{end}{rest}" + "\n&END" * text.count("&")


READERS = {
    Format.ABINIT: Reader("abinit-in", r"\bnspden 4\b|\A(?!.*\bnsppol 2\b).*\bspinat\b", _abinit),
    Format.ELK: Reader("elk", r"^(?:spinpol|spinsprl)\n\.?t|^bfieldc|^(?:[-+.\de]+ +){3}[-+.0 ]*[1-9]", _elk),
    Format.WIEN2K: Reader("struct", prepare=_wien2k),
    Format.SIESTA_XV: Reader("siesta-xv"),
    Format.SIESTA_STRUCT: Reader("struct_out", prepare=str.rstrip),
    Format.CP2K: Reader("cp2k-restart", r"^[ \t]*(?:MAGNETIZATION|&BS|(?:UKS|LSD)[ \t]*(?:\.?T|$))", _cp2k),
    Format.GPAW: Reader("gpaw-out", r"non-?collinear"),
    Format.DFTB: Reader("gen"),
    Format.CRYSTAL: Reader("crystal"),
    Format.CASTEP_STEPS: Reader("castep-geom", prepare=lambda text: text.rstrip() + "\n\n"),
    Format.MAGRES: Reader("magres"),
    Format.WANNIER90: Reader("wout"),
}
