"""`landau`, `directions` and `switch-on`."""

from __future__ import annotations

from argparse import ArgumentParser

from symtensor.app import options as shared
from symtensor.app.options import TENSOR_HELP, add_command, printing


def register(commands: shared.Commands) -> None:
    landau = add_command(
        commands, "landau", "the energy or a tensor as a polynomial in the Néel vector", printing("landau")
    )
    directions = add_command(
        commands, "directions", "the group for each direction of the Néel vector", printing("directions")
    )
    switch = add_command(
        commands, "switch-on", "the strains and fields that allow a forbidden tensor", printing("switch_on")
    )
    for parser in (landau, directions, switch):
        shared.add_source(parser)
    landau.add_argument(
        "tensor", metavar="TENSOR", nargs="?", help=f"1 for the energy (default); {TENSOR_HELP}; or kp"
    )
    shared.add_count(landau, "--order", "the highest degree (default 4)")
    shared.add_count(landau, "--k-order", "for kp, the highest power of k (default 4)")
    landau.add_argument(
        "--on-site", metavar="SITE", help="the tensor of one atom, with its uniform and staggered terms"
    )
    landau.add_argument(
        "--transverse",
        action="store_true",
        help="only torques normal to the moment, with their effective fields",
    )
    landau.add_argument(
        "--plane", metavar="xy", help="only rigid rotations of the order in this plane of the frame"
    )
    directions.add_argument("tensor", metavar="TENSOR", nargs="?", help=f"{TENSOR_HELP}, to add as a column")
    switch.add_argument("tensor", metavar="TENSOR", help=TENSOR_HELP)
    for parser in (landau, directions):
        _add_order(parser)
    for parser in (landau, directions, switch):
        if parser is not directions:
            shared.add_no_soc(parser)
        shared.add_frame(parser)
        shared.add_output(parser)


def _add_order(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the order, for a source without moments").add_argument
    add(
        "--irrep",
        metavar="LABEL",
        help="the irrep at k = 0 of the pattern of signs, such as B2g; or ferromagnet",
    )
    hint = "; for the tensor of one atom, see --on-site" if parser.prog.endswith("landau") else ""
    add("--site", help=f"a Wyckoff position (2a) or an atom, whose orbit has moments with these signs{hint}")
    add("--signs", metavar="+-", help="one for each atom of the orbit; leave it out to see their order")
