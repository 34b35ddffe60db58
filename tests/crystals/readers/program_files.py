"""Rutile MnF2 in the layout of each program's files, with invented numbers."""

import numpy as np

from tests.crystals.readers.vasp_runs import ANTIPARALLEL, LATTICE, RUTILE, table
from tests.crystals.samples import CASES

ELEMENTS = ["Mn"] * 2 + ["F"] * 4
LABELS = ["Mn1", "Mn2"] + ["F"] * 4
MOVED = RUTILE + np.outer([0, 0, 1, 0, 0, 0], [0.02, 0.01, 0.03])


def case(name):
    return (CASES.parent / "programs" / name).read_text()


def rows(template, *columns):
    return "".join(template.format(n, *row) + "\n" for n, row in enumerate(zip(*columns), 1))


def places(positions=RUTILE):
    return table(positions).splitlines()


def _structure(name, positions):
    basis, atoms = (rows("    <v>{1} </v>", places(array)) for array in (LATTICE, positions))
    return (
        f' <structure{name}>\n  <crystal>\n   <varray name="basis" >\n{basis}   </varray>\n  </crystal>\n'
        f'  <varray name="positions" >\n{atoms}  </varray>\n </structure>\n'
    )


def vasprun(magmom="4.6 -4.6 0.6 0.6 0.6 0.6", tags="", first=MOVED, last=RUTILE):
    given = f'  <v name="MAGMOM">  {magmom}</v>\n' if magmom else ""
    steps = "".join(
        f" <calculation>\n{_structure('', positions)}<eigenvalues><r>1 1</r></eigenvalues>\n </calculation>\n"
        for positions in (first, last)
    )
    primitive = _structure(' name="primitive_cell"', MOVED[:1])
    types = rows(
        "    <rc><c>   {1}</c><c>{2}</c><c>  1.0</c><c>  7.0</c><c>  PAW_PBE {2} 06Sep2000   </c></rc>",
        (2, 4),
        ("Mn", "F"),
    )
    return (
        f'<?xml version="1.0" encoding="ISO-8859-1"?>\n<modeling>\n <incar>\n{given}{tags} </incar>\n'
        f" <primitive_cell>\n{primitive} </primitive_cell>\n"
        ' <parameters>\n  <separator name="electronic spin" >\n   <i type="int" name="ISPIN">     2</i>\n'
        '   <v name="MAGMOM"> 1.0 1.0 1.0 1.0 1.0 1.0</v>\n   <v name="SAXIS"> 0.0 0.0 1.0</v>\n'
        "  </separator>\n </parameters>\n"
        ' <atominfo>\n  <array name="atoms" >\n   <set>\n'
        + rows("    <rc><c>{1:2}</c><c>   1</c></rc>", ELEMENTS)
        + f'   </set>\n  </array>\n  <array name="atomtypes" >\n   <set>\n{types}   </set>\n  </array>\n'
        " </atominfo>\n"
        + _structure(' name="initialpos" ', first)
        + steps
        + _structure(' name="finalpos" ', last)
        + "</modeling>\n"
    )


def espresso_input(spin="nspin = 2", cell="ibrav = 6, A = 4.87, C = 3.31", card=""):
    return (
        f"&control\n  calculation = 'scf'\n/\n&system\n  {cell}\n"
        f"  nat = 6, ntyp = 3, ecutwfc = 60\n  {spin}\n"
        "  starting_magnetization(1) = 4.6\n  starting_magnetization(2) = -4.6d0 ! down\n/\n&electrons\n/\n"
        "ATOMIC_SPECIES\nMn1 54.9 Mn.upf\nMn2 54.9 Mn.upf\nF 19.0 F.upf\n"
        f"ATOMIC_POSITIONS {{crystal}}\n{rows('{1} {2}', LABELS, places())}{card}"
        "K_POINTS automatic\n4 4 6 0 0 0\n"
    )


def espresso_output(style):
    """Two electronic steps, each with a table of moments in the "old", "new" or "vector" style."""
    heading, row = {
        "old": (
            "Magnetic moment per site:",
            "     atom: {:4}    charge:   12.0000    magn: {:9.4f}    constr:    0.0000",
        ),
        "new": (
            "Magnetic moment per site  (integrated on atomic sphere of radius R)",
            "     atom {:3} (R=0.177)  charge= 12.0000  magn={:8.4f}",
        ),
        "vector": (
            "",
            "     atom number {:4} relative position :    0.0000   0.0000   0.0000\n"
            "     charge :    12.000000  (integrated on a sphere of radius 0.177)\n"
            "     magnetization :          0.000000    0.000000{:12.6f}\n"
            "     magnetization/charge:    0.000000    0.000000    0.300000",
        ),
        "none": ("", ""),
    }[style]
    tables = "".join(f"\n     {heading}\n{rows(row, moments)}" for moments in ([1.0] * 6, ANTIPARALLEL))
    return (
        "\n     Program PWSCF v.7.2 starts on  1Jan2024 at 12: 0: 0\n\n"
        "     number of atoms/cell      =            6\n     number of atomic types    =            3\n"
        "     celldm(1)=   9.202966  celldm(2)=   0.000000  celldm(3)=   0.679671\n\n"
        "     crystal axes: (cart. coord. in units of alat)\n"
        + rows("               a({}) = ( {} )", places(LATTICE / 4.87))
        + "\n     Starting magnetic structure\n\n"
        "     site n.     atom                  positions (alat units)\n"
        + rows("{0:10}        {1:3}    tau({0:4}) = ( {2}  )", LABELS, places(RUTILE @ LATTICE / 4.87))
        + f"\n     number of k points=    18\n{tables}\n     End of self-consistent calculation\n\n"
        "!    total energy              =    -620.12345678 Ry\n\n   JOB DONE.\n"
    )


def castep_cell(up="SPIN=4.6", down="spin : -4.6"):
    return (
        f"! MnF2\n%block lattice_cart\nang\n{table(LATTICE)}%endblock lattice_cart\n\n%BLOCK POSITIONS_FRAC\n"
        + rows("{1} {2} {3}", ["Mn:1", "Mn:2", *ELEMENTS[2:]], places(), [up, down, "", "", "", "# SPIN=1"])
        + "%ENDBLOCK POSITIONS_FRAC\n\nkpoint_mp_grid 4 4 6\nsymmetry_generate\n"
    )


def castep_output(treatment="spin-polarized"):
    serials = [1, 2, 1, 2, 3, 4]
    populations = rows(
        "  {1:2}    {2:11}   up:     0.340   0.263   4.512   0.000   5.115     0.000 {3:12.3f}\n"
        "        {2:11}   dn:     0.359   0.400   2.126   0.000   2.885",
        ELEMENTS,
        serials,
        ANTIPARALLEL,
    )
    return (
        " |      Welcome to Academic Release CASTEP version 22.11   |\n\n"
        f" {'*' * 36} Title {'*' * 36}\n\n {'*' * 28} Electronic Parameters {'*' * 28}\n\n"
        f" treating system as {treatment}\n\n {'*' * 79}\n\n"
        "                                      Unit Cell\n"
        "        Real Lattice(A)     Reciprocal Lattice(1/A)\n"
        + table(np.hstack([LATTICE, 2 * np.pi * np.linalg.inv(LATTICE)]))
        + "\n                                     Cell Contents\n                           ---------\n"
        "                         Total number of ions in cell =    6\n\n"
        "            x  Element    Atom        Fractional coordinates of atoms  x\n"
        "            x            Number           u          v          w      x\n"
        + rows("            x  {1:2} {2:11} {3}   x", ELEMENTS, serials, places())
        + f"            {'x' * 60}\n\n                       Number of kpoints used =             18\n\n"
        "Final energy, E             =  -8000.123456789     eV\n\n"
        "     Atomic Populations (Mulliken)\n     -----------------------------\n"
        "Species          Ion Spin      s       p       d       f      Total   Charge(e)   Spin(hbar/2)\n"
        f"{'=' * 94}\n{populations}{'=' * 94}\n\n"
        "Finalisation time   =      0.03 s\nTotal time          =     90.00 s\n"
    )


AIMS = "# MnF2\n" + rows("lattice_vector {1}", places(LATTICE))
AIMS += rows("atom_frac {1} {2}\n    initial_moment {3}", places(), ELEMENTS, ANTIPARALLEL)
XSF = f"# MnF2\nCRYSTAL\nPRIMVEC\n{table(LATTICE)}CONVVEC\n{table(LATTICE)}PRIMCOORD\n 6 1\n"
XSF += rows("{1} {2} 0.0 0.0 {3}", [25, 25, 9, 9, 9, 9], places(RUTILE @ LATTICE), ANTIPARALLEL)


def extended_xyz(column):
    return (
        f'6\nLattice="4.87 0 0 0 4.87 0 0 0 3.31" Properties=species:S:1:pos:R:3:{column}:R:1 pbc="T T T"\n'
        + rows("{1} {2} {3}", ELEMENTS, places(RUTILE @ LATTICE), ANTIPARALLEL)
    )
