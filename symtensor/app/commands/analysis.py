"""`info`, `tensor`, `multipoles`, `order`, `kp`, `responses` and `report`."""

from __future__ import annotations

from argparse import Namespace

import symtensor as st
from symtensor.app import options as shared
from symtensor.app.emitting import emit, to_standard_error, write_file
from symtensor.app.options import TENSOR_HELP, add_command, load_source, question_of


def register(commands: shared.Commands) -> None:
    info = add_command(commands, "info", "groups, sites, frames and the kind of magnetic order", _info)
    tensor = add_command(commands, "tensor", "the allowed form of a tensor, and its relations", _tensor)
    multipoles = add_command(commands, "multipoles", "channel and irreducible multipoles", _multipoles)
    order = add_command(commands, "order", "how a site's multipoles order over its orbit", _order)
    kp = add_command(commands, "kp", "the k.p spin Hamiltonian", _kp)
    responses = add_command(commands, "responses", "which named properties are allowed", _responses)
    report = add_command(commands, "report", "a summary, then the whole analysis", _report)
    for parser in (info, tensor, multipoles, order, kp, responses, report):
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
    info.add_argument("--site", help="show only this site, and its frame")
    shared.completes_paths(
        info.add_argument("--write-mcif", metavar="FILE", help="also write a symmetrised magnetic CIF")
    )
    tensor.add_argument("--list", action="store_true", help="list the named properties")
    tensor.add_argument("--compact", action="store_true", help="use the paper's index shorthand")
    turning = tensor.add_mutually_exclusive_group()
    turning.add_argument(
        "--transform", metavar="AXES",
        help='write the tensor in other axes, in the parameters of --frame: "z=[111]", "z=(101),x=[010]", '
        '"phi about z", "z=[111], 30 deg about z", a frame\'s name or a matrix',
    )  # fmt: skip
    turning.add_argument(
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
    kp.add_argument("--order", type=int, default=4, metavar="N", help="the highest power of k (default 4)")
    kp.add_argument(
        "--at", metavar="k1,k2,k3", help="expand about this point, in fractions of the reciprocal cell"
    )
    report.add_argument("--rank", type=int, default=5, metavar="N", help="the highest rank (default 5)")
    report.add_argument("--brief", action="store_true", help="the summary alone, in at most 50 lines")


def _info(options: Namespace) -> None:
    crystal = load_source(options)
    if options.write_mcif:
        write_file(options.write_mcif, st.to_mcif(crystal), options)
    emit(st.info(crystal, options.site), options)


def _tensor(options: Namespace) -> int:
    if options.list:
        emit(st.properties(), options)
        return 0
    if options.tensor is None:
        raise st.SymtensorError("give a SOURCE and a TENSOR, as in `symtensor tensor MnF2 M3`, or --list")
    arguments = {"numeric": options.numeric, "compact": options.compact, **question_of(options)}
    result = st.allowed_tensor(load_source(options), options.tensor, **arguments)
    verification = result.verify() if options.verify else None
    if options.face is not None:
        emit(result.pattern(options.face), options)
    else:
        emit(result if options.transform is None else result.transform(options.transform), options)
    if verification is None:
        return 0
    to_standard_error(str(verification))
    return 0 if verification else 1


def _multipoles(options: Namespace) -> None:
    emit(st.allowed_multipoles(load_source(options), options.tensor, **question_of(options)), options)


def _order(options: Namespace) -> None:
    emit(st.orbit_order(load_source(options), options.tensor, **question_of(options)), options)


def _kp(options: Namespace) -> None:
    emit(
        st.spin_hamiltonian(load_source(options), options.order, at=options.at, **question_of(options)),
        options,
    )


def _responses(options: Namespace) -> None:
    emit(st.responses(load_source(options), **question_of(options)), options)


def _report(options: Namespace) -> None:
    emit(
        st.report(load_source(options), rank=options.rank, brief=options.brief, **question_of(options)),
        options,
        whole_document=True,
    )
