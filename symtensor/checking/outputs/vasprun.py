"""The tensors in vasprun.xml."""

from __future__ import annotations

import re
from dataclasses import replace
from xml.etree.ElementTree import Element

import numpy as np

from symtensor.checking.claims import Ions, TensorSeries
from symtensor.checking.outputs.blocks import BORN, SYMMETRIC, as_parts, on_ions, one_tensor, rounding_step
from symtensor.checking.outputs.quantities import OutputQuantity, ProgramOutput
from symtensor.checking.syntax.labels import standard_order
from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.readers.elements import species_of
from symtensor.crystals.readers.programs.vasprun import VasprunParts, vasprun_parts
from symtensor.crystals.readers.stream import FileOrBytes
from symtensor.errors import SymtensorError, quoted
from symtensor.exact.floats import Floats
from symtensor.tensors.kinds import TensorKind, tensor_kind

_ELECTRONIC = ("epsilon", "epsilon_scf")  # from LEPSILON and from LCALCEPS
_PAIRS = ["xx", "yy", "zz", "xy", "yz", "zx"]

is_vasprun = re.compile(r"(?m)^[ \t]*(?:<\?xml[^>\n]{0,200}>)?<modeling>").search


def _name(element: Element) -> str:
    return element.get("name") or element.get("comment") or element.tag


def _rows(element: Element | None, width: int, height: int = 0, tag: str = "v") -> Floats:
    rows = [] if element is None else [(row.text or "").split() for row in element.iter(tag)]
    try:
        values = np.array(rows, dtype=float)
    except ValueError:
        values = np.zeros(0)
    if values.shape != (height or len(rows), width) or not np.isfinite(values).all():
        where = "a part" if element is None else f"the part {quoted(_name(element))}"
        raise SymtensorError(
            f"{where} of the vasprun.xml must have {height or 'its'} rows of {width} numbers"
        )
    return values


def _tensor(name: str, kind: str, element: Element, unit: str = "", *notes: str) -> OutputQuantity:
    values = _rows(element, 3, 0 if kind == BORN else 3)
    step = rounding_step(element.findtext(".//v", "").split(), 8)
    return one_tensor(
        name, kind, values, step, unit, f"Read from the array {quoted(_name(element))}.", *notes
    )


def _geometry(parts: VasprunParts) -> tuple[Floats | None, Ions | None]:
    structure = parts.first if parts.run.displaces_atoms else parts.last
    if structure is None:
        return None, None
    lattice = _rows(structure.find("crystal/varray[@name='basis']"), 3, 3)
    atoms = parts.sections.get("atominfo", Element("")).findall("array[@name='atoms']/set/rc")
    if not atoms:
        return lattice, None
    positions = _rows(structure.find("varray[@name='positions']"), 3, len(atoms))
    return lattice, Ions(positions, tuple(species_of(atom.findtext("c", "").strip()) for atom in atoms))


def _dielectric(found: dict[str, Element]) -> list[OutputQuantity]:
    names = {**dict.fromkeys(_ELECTRONIC, "electronic"), "epsilon_ion": "ionic", "epsilon_rpa": "rpa"}
    parts = {
        part: _tensor(f"dielectric-{part}", "dielectric", found[name])
        for name, part in names.items()
        if name in found
    }
    if "electronic" not in parts:
        return list(parts.values())
    whole = replace(parts["electronic"], name="dielectric")
    if "ionic" in parts:
        series = replace(whole.series, values=whole.series.values + parts["ionic"].series.values)
        whole = replace(whole, series=series, notes=("The dielectric tensor includes its ionic part.",))
    else:
        del parts["electronic"]
    return as_parts(whole, list(parts.values()))


def _dielectric_function(name: str, element: Element) -> OutputQuantity:
    real, imaginary = (_rows(element.find(part), 7, tag="r") for part in ("real", "imag"))
    fields = [(field.text or "").strip() for field in element.findall("real/array/field")]
    order = standard_order(fields[1:] or _PAIRS)
    if not order or len(order) != 6 or not np.array_equal(real[:, 0], imaginary[:, 0]):
        raise SymtensorError(
            "a dielectricfunction must have six components, at the same energies in both parts"
        )
    values = (real + 1j * imaginary)[:, 1:][:, order][:, SYMMETRIC]
    labels = tuple(f"{energy:g} eV" for energy in real[:, 0])
    step = rounding_step(element.findtext(".//r", "").split(), 4)
    notes = ("VASP writes six components of the dielectric function, so only its symmetric part is judged.",)
    series = TensorSeries(values, "energy", labels, step=step, grid={"energy": real[:, 0]})
    kind = tensor_kind("optical-permittivity")
    return OutputQuantity(name, kind, series, notes=notes)


def read_vasprun(source: FileOrBytes, crystal: CrystalData, kind: TensorKind | None = None) -> ProgramOutput:
    parts = vasprun_parts(source, with_tensors=True)
    if parts.has_more:
        raise SymtensorError("the file goes on after </modeling>: give the vasprun.xml of one run")
    found, (lattice, ions) = parts.tensors, _geometry(parts)
    quantities = _dielectric(found)
    for n, element in enumerate(parts.spectra, 1):
        name = "optical-permittivity" if n == 1 else f"optical-permittivity-{n}"
        function = _dielectric_function(name, element)
        source_note = f"{name} is read from dielectricfunction {n}, {quoted(_name(element), 100)}."
        quantities.append(replace(function, notes=(source_note, *function.notes)))
    if "born_charges" in found:
        remark = "Rows and columns are as printed. Exchanging them changes no verdict."
        charges = _tensor(BORN, BORN, found["born_charges"], "e", remark)
        if ions is None or charges.series.values.size != 9 * len(ions.elements):
            raise SymtensorError("the born_charges must have three rows for each atom that <atominfo> lists")
        series = replace(charges.series, values=charges.series.values.reshape(1, -1, 3, 3))
        quantities.append(on_ions(replace(charges, series=series), dict(enumerate(ions.elements))))
    if (stress := parts.first_stress if parts.run.displaces_atoms else found.get("stress")) is not None:
        remark = "The stress has the sign as printed, which is positive under compression."
        quantities.append(_tensor("stress", "stress", stress, "kbar", remark))
    notes = [] if parts.run.is_finished else ["The file is cut short, and was read as far as it is whole."]
    return ProgramOutput("vasprun.xml", quantities, lattice, ions, tuple(notes))
