"""`load` beside pymatgen's Structure.from_file on MAGNDATA, and against the number of atoms."""

import contextlib
import time
import warnings
from importlib.util import find_spec

from symtensor.api.sources import as_crystal
from tests.benchmarks.harness import Figure, best_time, main

# isort: split
from symtensor.crystals.loading import load, load_bytes
from tests.shared_data import MAGNDATA

RUTILE = {
    "Mn": [(0, 0, 0, 4.6), (0.5, 0.5, 0.5, -4.6)],
    "F": [(0.3046, 0.3046, 0, 0), (0.6954, 0.6954, 0, 0), (0.8046, 0.1954, 0.5, 0), (0.1954, 0.8046, 0.5, 0)],
}


def seconds(function, *arguments, **options):
    start = time.process_time()
    function(*arguments, **options)
    return time.process_time() - start


def compare_with_pymatgen(folder):
    """In turn, so that both meet the same load on the machine. Only files that both read count."""
    from pymatgen.core import Structure

    warnings.simplefilter("ignore")
    paths = sorted(folder.glob("*.mcif"))
    # Imports are not timed, and a fast reader must also be a right one.
    assert len(as_crystal(load(paths[0])).structure.positions) == len(Structure.from_file(paths[0]))
    pairs = []
    for path in paths:
        ours = seconds(load, path)
        with contextlib.suppress(Exception):
            pairs.append((ours, seconds(Structure.from_file, path)))
    ours, theirs = map(sum, zip(*pairs))
    return Figure(
        f"`load`, faster than pymatgen on the {len(pairs)} MAGNDATA files that it reads", theirs / ours, 4
    )


def supercell_files(n):
    """MnF2 repeated n x n x n times, as a POSCAR with its INCAR and as a magnetic CIF in P1."""
    cells = [(i, j, k) for i in range(n) for j in range(n) for k in range(n)]
    atoms = [
        (element, f"{(x + i) / n:.8f} {(y + j) / n:.8f} {(z + k) / n:.8f}", moment)
        for element, sites in RUTILE.items()
        for x, y, z, moment in sites
        for i, j, k in cells
    ]
    a, c = 4.87 * n, 3.31 * n
    poscar = ["MnF2", "1", f"{a} 0 0", f"0 {a} 0", f"0 0 {c}", "Mn F", f"{2 * n**3} {4 * n**3}", "Direct"]
    poscar += [place for _, place, _ in atoms]
    cif = ["data_MnF2", f"_cell_length_a {a}", f"_cell_length_b {a}", f"_cell_length_c {c}"]
    cif += [f"_cell_angle_{name} 90" for name in ("alpha", "beta", "gamma")]
    cif += ["_space_group_symop_magn_operation.xyz x,y,z,+1", "loop_", "_atom_site_label"]
    cif += [f"_atom_site_{tag}_{axis}" for tag in ("fract", "moment.crystalaxis") for axis in "xyz"]
    cif += [f"{element}{i} {place} 0 0 {moment}" for i, (element, place, moment) in enumerate(atoms)]
    incar = "MAGMOM = " + " ".join(str(moment) for *_, moment in atoms)
    return ("\n".join(lines).encode() for lines in (poscar, [incar], cif))


def seconds_per_atom(n):
    poscar, incar, cif = supercell_files(n)
    runs = (
        best_time(lambda: load_bytes(poscar, "POSCAR", incar=incar, axis="c"), 3),
        best_time(lambda: load_bytes(cif, "p1.mcif"), 3),
    )
    assert all(crystal.bns == "136.499" for _, crystal in runs)
    return max(taken for taken, _ in runs) / (6 * n**3)


def run():
    growth = seconds_per_atom(10) / seconds_per_atom(5)
    figures = [Figure("Time per atom at 6000 atoms, over that at 750", growth, 1.5, False)]
    if find_spec("pymatgen") and MAGNDATA.is_dir():
        figures.append(compare_with_pymatgen(MAGNDATA))
    return figures


if __name__ == "__main__":
    main(run)
