"""Isotropy subgroups beside CrystOD: the command of each, with its printed table.

pip install crystod. If it is in another Python, name that one in CRYSTOD_PYTHON. CrystOD also prints the ten
rows of the two irreps alone. symtensor also prints the cell, the origin and the secondary irreps of each row.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import time

from tests.benchmarks.harness import Figure, main

REPEATS = 5
TIMED = """
import contextlib, gc, io, json, sys, time
{imports}
gc.collect()
start, sys.argv[0] = time.process_time(), "command"
with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.suppress(SystemExit):
    main()
print(json.dumps([time.process_time() - start, printed.getvalue()]))
"""
OWN = "import spglib, symtensor.api.subgroups\nfrom symtensor.app.cli import main"
CRYSTOD = "import crystod.isotropy_subgroup\nfrom crystod.cli.group import main"


def timed(sides):
    """For each side its best CPU time after the imports, its best wall time in all, and what it printed.

    Both keep their bytecode, as they do once installed.
    """
    runs = [[] for _ in sides]
    with tempfile.TemporaryDirectory() as folder:
        environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": folder}
        for _ in range(REPEATS):
            for (python, imports, arguments), own in zip(sides, runs):
                command = [python, "-c", TIMED.format(imports=imports), *arguments.split()]
                start = time.perf_counter()
                seconds, printed = json.loads(subprocess.check_output(command, env=environment))
                own.append((seconds, time.perf_counter() - start, printed))
    return [[*map(min, zip(*own))] for own in runs]


def crystod_python():
    peer = os.environ.get("CRYSTOD_PYTHON", sys.executable)
    if subprocess.run([peer, "-c", "import crystod"], capture_output=True).returncode:
        print("left out, since it is not installed: CrystOD", file=sys.stderr)
        return None
    return peer


def run():
    ((first, whole, printed),) = timed([(sys.executable, OWN, "subgroups sg:225 mL3+")])
    assert "33 classes" in printed
    figures = [
        Figure("The subgroups of mL3+ in Fm-3m, first question", first, 1, at_least=False, unit="s"),
        Figure("  the whole command", whole, unit="s"),
    ]
    if not (peer := crystod_python()):
        return figures
    ours, theirs = timed(
        [(sys.executable, OWN, "subgroups sg:221 R4+ M3+"), (peer, CRYSTOD, "--parent Pm-3m --irrep R4+ M3+")]
    )
    rows = sorted(re.findall(r"\((\d+)\.\d+\) +(\d+) +\d+ x", ours[2]))
    assert len(rows) == 14
    assert rows == sorted(re.findall(r"^R4\S+ M3\S+ +(\d+) \S+ +\d+ +(\d+)", theirs[2], re.MULTILINE))
    return [
        *figures,
        Figure(
            f"R4+ with M3+ in {ours[0]:.2f} s, first question, faster than CrystOD", theirs[0] / ours[0], 3
        ),
        Figure(f"  the whole command in {ours[1]:.2f} s, with the imports", theirs[1] / ours[1], 3),
    ]


if __name__ == "__main__":
    main(run)
