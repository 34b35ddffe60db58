"""`info`, `tensor`, `multipoles`, `order`, `kp`, `responses` and `report`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import symtensor as st
from symtensor.app import options as shared
from symtensor.app.emitting import OUTPUT_OPTIONS, emit, to_standard_error, write_file
from symtensor.app.options import TENSOR_HELP, add_command, call, load_source, printing


def add_cubic(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--cubic", action="store_true", help="lead with the cubic multipoles, such as O_20, T_xyz and T^alpha"
    )


def register(commands: shared.Commands) -> None:
    info = add_command(commands, "info", "groups, sites, frames and the kind of magnetic order", _info)
    tensor = add_command(commands, "tensor", "the allowed form of a tensor, and its relations", _tensor)
    multipoles = add_command(
        commands, "multipoles", "channel and irreducible multipoles", printing("allowed_multipoles")
    )
    order = add_command(
        commands, "order", "how a site's multipoles order over its orbit", printing("orbit_order")
    )
    kp = add_command(commands, "kp", "the k.p spin Hamiltonian", printing("spin_hamiltonian"))
    responses = add_command(
        commands, "responses", "which named properties are allowed", printing("responses")
    )
    report = add_command(commands, "report", "a summary, then the whole analysis", _report)
    for parser in shared.asked_for(commands, info, tensor, multipoles, order, kp, responses, report):
        shared.add_source(parser, optional=parser is tensor)
        if parser in (tensor, multipoles, order):
            parser.add_argument(
                "tensor", metavar="TENSOR", nargs="?" if parser is tensor else None, help=TENSOR_HELP
            )
            parser.add_argument(
                "--solver", choices=("builtin", "sympy"), default="builtin",
                help="sympy has SymPy compute the null space: the same result, more slowly",
            )  # fmt: skip
        if parser is not info:
            shared.add_question(parser, site=parser is not kp)
        shared.add_output(parser)
    add_cubic(multipoles)
    add_cubic(order)
    info.add_argument("--site", help="show only this site, and its frame")
    shared.completes_paths(
        info.add_argument("--write-mcif", metavar="FILE", help="also write a symmetrised magnetic CIF")
    )
    tensor.add_argument("--list", action="store_true", help="list the named properties")
    tensor.add_argument("--compact", action="store_true", help="use the paper's index shorthand")
    rotating = tensor.add_mutually_exclusive_group()
    rotating.add_argument(
        "--transform", metavar="AXES",
        help='write the tensor in other axes, in the parameters of --frame: "z=[111]", "z=(101),x=[010]", '
        '"phi about z", "z=[111], 30 deg about z", a frame\'s name or a matrix',
    )  # fmt: skip
    rotating.add_argument(
        "--face", metavar="HKL",
        help="the polarisation pattern of an optical tensor on this face, such as 111, at normal incidence",
    )  # fmt: skip
    solver = tensor.add_mutually_exclusive_group()
    solver.add_argument(
        "--verify", action="store_true", help="compare with the eigensolver, characters and SymPy"
    )
    solver.add_argument(
        "--numeric", action="store_true", help="answer with the floating-point eigensolver alone"
    )
    shared.add_count(kp, "--order", "the highest power of k (default 4)")
    shared.add_wave_vector(kp, "the point to expand about")
    shared.add_count(report, "--rank", "the highest rank (default 5)")
    report.add_argument("--brief", action="store_true", help="the summary alone, in at most 50 lines")


def _info(options: Namespace) -> None:
    crystal = load_source(options)
    if options.write_mcif:
        write_file(options.write_mcif, st.to_mcif(crystal), options)
    emit(st.info(crystal, options.site), options)


def _tensor(options: Namespace) -> int:
    if options.list:
        if unused := shared.given_options(options, "tensor", apart_from=("list", *OUTPUT_OPTIONS)):
            shared.warn(f"--list names every property, and does not use {', '.join(unused)}")
        emit(st.properties(), options)
        return 0
    if options.tensor is None:
        raise st.SymtensorError("give a SOURCE and a TENSOR, as in `symtensor tensor MnF2 M3`, or --list")
    result = call(st.allowed_tensor, options)
    verification = result.verify() if options.verify else None
    if options.face is not None:
        emit(result.pattern(options.face), options)
    else:
        emit(result if options.transform is None else result.transform(options.transform), options)
    if verification is None:
        return 0
    to_standard_error(str(verification))
    return 0 if verification else 1


def _report(options: Namespace) -> None:
    emit(call(st.report, options), options, whole_document=True)
