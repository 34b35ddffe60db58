"""A `Calculation` as each program would print it, with the program's own order of indices."""

import tempfile
from pathlib import Path

import numpy as np

import symtensor as st
from tests.checking.claimed import contracted

BOHR = 0.529177210903


def loaded(poscar, **options):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "POSCAR").write_text(poscar)
        return st.load(path, **options)


def rows(values, pattern="{:16.9f}", start="", end=""):
    return "".join(f"{start}{''.join(map(pattern.format, row))}{end}\n" for row in np.atleast_2d(values))


def dielectric(run):
    return 30 * np.eye(3) + 5 * np.einsum("ijkk->ij", run.elastic)


def espresso_header(run, program, mass=""):
    alat = np.linalg.norm(run.lattice[0])
    axes = (f"   a({n}) = ({rows(x / alat, '{:11.6f}')[:-1]} )\n" for n, x in enumerate(run.lattice, 1))
    places = enumerate(zip(run.elements, run.positions @ run.lattice / alat), 1)
    sites = (f"  {n}  {name} {mass} tau({n:4}) = ({rows(x, '{:12.7f}')[:-1]} )\n" for n, (name, x) in places)
    return (
        f"\n     Program {program} v.7.4 starts on  1Jan2024\n     number of atoms/cell = {len(run.born)}\n"
        f"     celldm(1)= {alat / BOHR:10.6f}  celldm(2)=   0.000000\n\n"
        f"     crystal axes: (cart. coord. in units of alat)\n{''.join(axes)}\n"
        f"     site n.     atom       positions (alat units)\n{''.join(sites)}\n"
    )


def espresso_stress(run):
    stress = dielectric(run) / 1000
    both = rows(np.hstack([stress, stress * 147105]), "{:16.8f}")
    return f"!    total energy = -1.0 Ry\n   total   stress  (Ry/bohr**3)   (kbar)   P= 1.00\n{both}\n"


def pw(run):
    return espresso_header(run, "PWSCF") + espresso_stress(run) + "   JOB DONE.\n"


def ph(run):
    atoms = (
        f"   atom {n:4}  {name}    Mean Z*:  1.00000\n"
        + "".join(rows(row, "{:15.5f}", f"   E{axis}  (", " )") for axis, row in zip("xyz", z))
        for n, (name, z) in enumerate(zip(run.elements, run.born), 1)
    )
    return (
        f"{espresso_header(run, 'PHONON', '28.0855')}   Dielectric constant in cartesian axis\n\n"
        f"{rows(dielectric(run), start='  (', end=' )')}\n"
        f"   Effective charges (d Force / dE) in cartesian axis\n\n{''.join(atoms)}\n   JOB DONE.\n"
    )


def thermo_pw(run):
    stiffness = "".join(
        rows(row, "{:12.5f}", f"{n:5}") for n, row in enumerate(contracted(run.elastic, 1, 1), 1)
    )
    return (
        f"{espresso_header(run, 'THERMO_PW')}   Elastic constants C_ij (kbar)\n"
        f"    i j=  1  2  3  4  5  6\n{stiffness}\n   JOB DONE.\n"
    )


def dynamical_matrix(run):
    alat = np.linalg.norm(run.lattice[0])
    species = "".join(f"  {n}  '{name:3}'  25598.3\n" for n, name in enumerate(run.names, 1))
    places = enumerate(zip(run.elements, run.positions @ run.lattice / alat), 1)
    atoms = "".join(rows(x, start=f"{n:5}{run.names.index(name) + 1:5}") for n, (name, x) in places)
    charges = "".join(f"     atom #{n:5}\n{rows(z.T, '{:24.12E}')}" for n, z in enumerate(run.born, 1))
    return (
        f"Dynamical matrix file\n\n  {len(run.names)} {len(run.born)}  0{rows([alat / BOHR, 0, 0, 0, 0, 0])}"
        f"Basis vectors\n{rows(run.lattice / alat)}{species}{atoms}\n"
        "     Dynamical  Matrix in cartesian axes\n\n"
        f"     Effective Charges U-E: Z_{{s,alpha}}{{beta}}\n\n{charges}"
    )


def castep(run):
    rule, atoms = f" {'=' * 60}\n", list(enumerate(run.elements, 1))
    table = "".join(
        rows(x, "{:11.6f}", f"  x  {e}  {n}  ", "   x") for (n, e), x in zip(atoms, run.positions)
    )
    charges = "".join(f"   {e}  {n}{rows(z.T, '{:12.5f}')}" for (n, e), z in zip(atoms, run.born))
    piezoelectric = "".join(rows(x, start=f" {a}") for a, x in zip("XYZ", contracted(run.piezoelectric, 1)))
    stress = "".join(rows(x, "{:14.6f}", f" *  {a}", "  *") for a, x in zip("xyz", dielectric(run)))
    return (
        " | Welcome to Academic Release CASTEP version 24.1 |\n"
        " type of calculation  : Phonon followed by E-field\n"
        f"   Real Lattice(A)   Reciprocal Lattice(1/A)\n{rows(np.hstack([run.lattice, np.eye(3)]))}\n"
        f"  x  Element    Atom   Fractional coordinates of atoms  x\n  x------x\n{table}  xxxxxxxx\n\n"
        f" ***** Stress Tensor *****\n *   *\n *  Cartesian components (GPa)  *\n * ---- *\n *  x  y  z  *\n"
        f" *   *\n{stress} *   *\n *  Pressure:  0.9455  *\n{rule}"
        f"   Optical Permittivity (f->infinity)    DC Permittivity (f=0)\n   -----   -----\n"
        f"{rows(np.hstack([dielectric(run) / 2, dielectric(run)]), '{:12.5f}')}{rule}"
        f"   Born Effective Charges\n   ------\n{charges}{rule}"
        f"   Elastic Constants Tensor (GPa)\n ------\n{rows(contracted(run.elastic, 1, 1))}{rule}"
        f"   Piezoelectric Constants Tensor (C/m^2)\n   xx  yy  zz  zy  zx  yx\n"
        f" ------\n{piezoelectric}{rule}"
        "Total time = 1.00 s\n"
    )


def vasprun(run):
    def varray(name, values):
        return f'<varray name="{name}">\n{rows(values, start="<v>", end="</v>")}</varray>\n'

    atoms = "".join(f"<rc><c>{name:2}</c><c>1</c></rc>\n" for name in run.elements)
    charges = "".join(f"<set>\n{rows(z, start='<v>', end='</v>')}</set>\n" for z in run.born)
    pairs = dielectric(run)[[0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]]
    spectrum = f"<array><set>\n{rows([[0, *pairs], [1, *pairs]], start='<r>', end='</r>')}</set></array>"
    return (
        f'<?xml version="1.0" encoding="ISO-8859-1"?>\n<modeling>\n'
        f'<atominfo><array name="atoms"><set>\n{atoms}'
        f"</set></array></atominfo>\n<calculation>\n"
        f"<structure><crystal>\n{varray('basis', run.lattice)}</crystal>\n"
        f"{varray('positions', run.positions)}</structure>\n{varray('stress', dielectric(run))}"
        f"{varray('epsilon', dielectric(run) / 4)}{varray('epsilon_ion', 3 * dielectric(run) / 4)}"
        f"<dielectricfunction><imag>{spectrum}</imag><real>{spectrum}</real></dielectricfunction>\n"
        f'<array name="born_charges">\n{charges}</array>\n</calculation>\n</modeling>\n'
    )


def phonopy_yaml(run):
    def lists(values, indent):
        return "".join(f"{indent}- [ {', '.join(f'{x:.12f}' for x in row)} ]\n" for row in values)

    points = zip(run.elements, run.positions.tolist())
    return (
        f"phonopy:\n  version: 2.7.0\nphysical_unit:\n  length: angstrom\nprimitive_cell:\n  lattice:\n"
        f"{lists(run.lattice, '  ')}  points:\n"
        + "".join(f"  - symbol: {name}\n    coordinates: {x}\n" for name, x in points)
        + "nac:\n  born_effective_charge:\n"
        + "".join(f"  - # {n}\n{lists(z, '    ')}" for n, z in enumerate(run.born, 1))
        + f"  dielectric_constant:\n{lists(dielectric(run), '    ')}  unit_conversion_factor: 14.399652\n"
    )
