"""Everything that is read from an OUTCAR, with the terms of each sum."""

from __future__ import annotations

from collections.abc import Iterator

from symtensor.checking.outputs.blocks import as_parts, one_tensor
from symtensor.checking.outputs.quantities import OutputQuantity, ProgramOutput
from symtensor.checking.vasp.blocks import (
    DIELECTRIC,
    ELASTIC,
    PIEZOELECTRIC,
    STRESS_TENSOR,
    labelled_matrix,
    matrix_step,
    quantities_in,
)
from symtensor.checking.vasp.scanning import Scan, scanned
from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.readers.stream import FileOrBytes

_PARTS = {"elastic": ELASTIC[1:2], STRESS_TENSOR: PIEZOELECTRIC, "dielectric": DIELECTRIC}
_UNREAD = (
    "INTERNAL STRAIN",
    "CSA tensor",
    "Total hyperfine",
    "ELASTIC MODULI IONIC CONTR",
    r"MACROSCOPIC STATIC DIELECTRIC TENSOR \(excluding",
    "frequency dependent.*current-current",
)


def _parts(whole: OutputQuantity, scan: Scan) -> Iterator[OutputQuantity]:
    """Give the terms of a sum, if the OUTCAR has more than the whole."""
    for titles in _PARTS.get(whole.name, ()):
        if all(blocks := [scan.last(title) for title in titles]):
            for part, block in zip(
                ("electronic" if whole.name == "dielectric" else "clamped", "ionic"), blocks
            ):
                assert block is not None
                values, note = (
                    labelled_matrix(block, whole.series.values.shape[1:]),
                    f"Read from the OUTCAR: {block.cited}.",
                )
                yield one_tensor(
                    f"{whole.name}-{part}", whole.name, values, matrix_step(block, scan), whole.unit, note
                )
            return


def whole_outcar(source: FileOrBytes, crystal: CrystalData) -> ProgramOutput:
    """Give every tensor that is read, and name the kinds of blocks that are not."""
    scan, quantities = scanned(source), []
    for whole in quantities_in(scan):
        quantities += as_parts(whole, list(_parts(whole, scan)))
    notes = [f"The block {block.cited} is not judged." for title in _UNREAD if (block := scan.last(title))]
    if (raw := scan.last(ELASTIC[2][0])) and scan.last(f"{ELASTIC[0][0]}|{ELASTIC[1][0]}"):
        notes.append(f"The block {raw.cited}, which VASP has yet to symmetrise, is not judged.")
    if scan.is_cut_off:
        notes.append("The run is unfinished. Its last tensors are judged.")
    return ProgramOutput("OUTCAR", quantities, scan.lattice, scan.ions, (*scan.notes, *notes))
