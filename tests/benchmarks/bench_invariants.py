"""The Landau theory of Ca3Mn2O7 beside CrystOD: the command of each, with its printed terms.

CrystOD also prints the conditions of Landau and Lifshitz, and symtensor each term in amplitude and phase.
"""

import re
import sys

from tests.benchmarks.bench_subgroups import CRYSTOD, crystod_python, timed
from tests.benchmarks.harness import Figure, main

OWN = "import spglib, symtensor.api.invariants\nfrom symtensor.app.cli import main"


def run():
    if not (peer := crystod_python()):
        return []
    ours, theirs = timed(
        [
            (sys.executable, OWN, "invariants sg:139 X2+ X3- GM5- --order 4"),
            (peer, CRYSTOD, "--parent I4/mmm --irrep X2+ X3- GM5- --invariants --degree 4"),
        ]
    )
    counts = re.findall(r"^degree \((\d), (\d), (\d)\): (\d+) invariant", theirs[2], re.MULTILINE)
    dof = [sum(int(n) for *degrees, n in counts if sum(map(int, degrees)) == total) for total in range(1, 5)]
    assert dof == [0, 3, 1, 12] and "1, 0, 3, 1, 12 for the degrees" in ours[2]
    return [
        Figure(f"Ca3Mn2O7 in {ours[0]:.2f} s, first question, faster than CrystOD", theirs[0] / ours[0], 3),
        Figure(f"  the whole command in {ours[1]:.2f} s, with the imports", theirs[1] / ours[1], 3),
    ]


if __name__ == "__main__":
    main(run)
