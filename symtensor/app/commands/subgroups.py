"""`subgroups`."""

from __future__ import annotations

import os
from argparse import Namespace

import symtensor as st
from symtensor.app import options as shared
from symtensor.app.emitting import emit, to_standard_error, write_file
from symtensor.errors import quoted
from symtensor.files import reporting_failure
from symtensor.wording import counted


def register(commands: shared.Commands) -> None:
    parser = shared.add_command(
        commands, "subgroups", "the subgroups that irreps lead to, at any wave vector", _subgroups
    )
    shared.add_source(parser)
    shared.unlist(parser, "--parent")
    add = parser.add_argument
    add("irreps", metavar="IRREP", nargs="*", help="a label such as R4+ or mL3+; several are coupled")
    add("--irrep", action="append", help="the same as IRREP")
    shared.unlist(parser, "--irrep")
    shared.add_wave_vector(parser, "the wave vector")
    add("--site", help="show how this site splits, and which of its moments are free")
    add("--maximal", action="store_true", help="only the maximal subgroups")
    add("--single-k", action="store_true", help="only the directions with one arm of each star")
    add("--to", metavar="GROUP", help="only the subgroups of this type, and so the irreps that lead to it")
    add("--tensor", action="append", help=f"a column for {shared.TENSOR_HELP}; repeatable")
    shared.add_frame(parser)
    shared.completes_paths(add("--write", metavar="FOLDER", help="write a magnetic CIF for each row"))
    shared.add_output(parser, (*shared.FORMATS, "csv"))


def _write_candidates(found: st.Subgroups, options: Namespace) -> None:
    width, written = len(str(len(found))), 0
    for number, row in enumerate(found, 1):
        if not row.sites:
            shared.warn(f"row {number} was not written: the moments of the magnetic sites cannot take it")
            continue
        with reporting_failure(options.write):
            os.makedirs(options.write, exist_ok=True)
        name = "_".join([f"{number:0{width}}", *row.irreps, f"{row.bns}.mcif"])
        write_file(os.path.join(options.write, name), st.to_mcif(row), options)
        written += 1
    to_standard_error(f"symtensor: wrote {counted(written, 'file')} to {quoted(options.write, 200)}")


def _subgroups(options: Namespace) -> None:
    crystal = shared.load_source(options)
    if options.write and not crystal.sites:
        raise st.SymtensorError(f"--write needs atoms, and {crystal.name} is a bare group: give a structure")
    options.irrep = [*options.irreps, *(options.irrep or ())] or None
    found = shared.call(st.subgroups, options, crystal=crystal)
    emit(found, options)
    if options.write:
        _write_candidates(found, options)
