"""`bonds` and `crystal-field`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import symtensor as st
from symtensor.app import options as shared
from symtensor.app.emitting import emit

_SAME_WITHOUT_SOC = "--no-soc changes nothing in a crystal field, which then acts on L in place of J"


def add_bond(parser: ArgumentParser, purpose: str) -> None:
    parser.add_argument(
        "--bond", metavar="ENDS",
        help=f'{purpose}: its ends in fractions of the cell, "0,0,0; 1/2,1/2,1/2", or its orbit, such as 7a',
    )  # fmt: skip


def register(commands: shared.Commands) -> None:
    bonds = shared.add_command(commands, "bonds", "the exchange matrix on each orbit of bonds", _bonds)
    bonds.epilog = "--site takes several atoms, as in Fe1,Fe2. --frame bond puts z along each bond."
    shared.add_source(bonds)
    shared.add_question(bonds, more_frames="bond, ")
    shared.unlist(bonds, "--model")
    bonds.add_argument(
        "--within",
        type=float,
        metavar="A",
        help="the greatest length, in Angstrom (default: twice the shortest)",
    )
    add_bond(bonds, "one bond alone")
    bonds.add_argument(
        "--equivalent", action="store_true", help="print the matrix on every bond of each orbit"
    )
    shared.add_output(bonds)

    field = shared.add_command(commands, "crystal-field", "the Stevens operators on a site", _crystal_field)
    shared.add_source(field)
    shared.add_question(field)
    shared.unlist(field, "--no-soc", "--model")
    field.add_argument("--j", "--J", metavar="J", help="such as 4 or 7/2, for the matrix and the levels")
    field.add_argument("--equivalent", action="store_true", help="print the field on every site of the orbit")
    shared.add_output(field)


def _refuse_model(options: Namespace) -> None:
    if options.model:
        raise st.SymtensorError("a spin model obeys the group of the paramagnet: leave out --model")


def _bonds(options: Namespace) -> None:
    _refuse_model(options)
    emit(shared.call(st.bonds, options), options)


def _crystal_field(options: Namespace) -> None:
    if not options.soc:
        shared.warn(_SAME_WITHOUT_SOC)
    _refuse_model(options)
    emit(shared.call(st.crystal_field, options), options)
