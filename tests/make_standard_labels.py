"""Write the concordance of standard labels: python -m tests.make_standard_labels PATH/CIR_data.txt[.gz]"""

import json
import sys
from fractions import Fraction

import numpy as np

from symtensor.exact import matrices
from symtensor.groups.xyz import format_coordinates
from symtensor.representations.k_types import CONCORDANCE, space_group
from symtensor.representations.standard_labels import sorting_key
from tests.iso_ir import generic_k, read_irreps

CREDIT = (
    "The labels of Cracknell, Davies, Miller and Love, as in ISO-IR: H. T. Stokes, B. J. Campbell and "
    "R. Cordes, Acta Cryst. A69, 388 (2013). Written by tests/make_standard_labels.py. A group has its zone, "
    "and for each wave vector of that the suffixes of its irreps, in the order of their characters."
)


def _coordinates(irrep):
    start, *directions = irrep.arms[0]
    for n, direction in enumerate(directions):  # as k_types takes for granted
        first = direction.index(1)
        assert [each[first] for each in directions] == [int(m == n) for m in range(len(directions))]
    return format_coordinates(matrices.transpose((*directions, *[(0, 0, 0)] * 3)[:3]), start)


def _order(group, irreps):
    k, operations = generic_k(irreps[0].arms[0]), irreps[0].operations
    kept = {each.rotation for each in group.little_group(k).cosets}
    numbers = sorted((n for n, each in enumerate(operations) if each[0] in kept), key=operations.__getitem__)

    def key(irrep):
        assert irrep.operations == operations
        size = len(irrep.matrices[0]) // len(irrep.arms)
        traces = np.trace(irrep.matrices[numbers, :size, :size], axis1=1, axis2=2)
        cycles = [matrices.dot(k, irrep.phase_shifts[n]) - matrices.dot(k, operations[n][1]) for n in numbers]
        assert all(Fraction(x).denominator <= 24 for x in cycles), "the key must not depend on the parameters"
        return sorting_key(traces * np.exp(2j * np.pi * np.array(cycles, dtype=float)))

    return "".join(each.label.removeprefix(each.point) for each in sorted(irreps, key=key))


def concordance(path):
    zones, groups = {}, {}
    for number in range(1, 231):
        ordered = sorted(read_irreps(path, number).values(), key=lambda irreps: len(irreps[0].arms[0]))
        zone = " ".join(f"{irreps[0].point}={_coordinates(irreps[0])}" for irreps in ordered)
        orders = (_order(space_group(number), irreps) for irreps in ordered)
        groups[number] = " ".join([zones.setdefault(zone, str(number)), *orders])
    content = {"credit": CREDIT, "zones": {first: zone for zone, first in zones.items()}, "groups": groups}
    return json.dumps(content, indent=0) + "\n"


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    CONCORDANCE.write_text(concordance(sys.argv[1]), encoding="utf-8")
