"""`invariants`."""

from __future__ import annotations

from argparse import Namespace

import symtensor as st
from symtensor.app import options as shared
from symtensor.app.emitting import emit


def register(commands: shared.Commands) -> None:
    parser = shared.add_command(
        commands, "invariants", "the energy or a tensor as a polynomial in coupled orders", _invariants
    )
    shared.add_source(parser)
    add = parser.add_argument
    add(
        "variables", metavar="VARIABLE", nargs="*",
        help="an irrep (R4+, mL3+), a tensor (P, M, E, strain) or Q=K3 with a letter (default: moments)",
    )  # fmt: skip
    shared.add_count(parser, "--order", "the highest total degree (default 4)")
    add("--tensor", help=f"1 for the energy (default); or {shared.TENSOR_HELP}")
    shared.add_wave_vector(parser, "the wave vector of an irrep on a line")
    add("--direction", help='a direction of `subgroups`, such as "(a,0)", or its group, such as 185.198')
    add("--gradient", action="store_true", help="add the terms with one gradient, such as Lifshitz's")
    shared.add_frame(parser)
    shared.add_output(parser)


def _invariants(options: Namespace) -> None:
    options.variables = options.variables or None
    emit(shared.call(st.invariants, options), options)
