"""The file that a program wrote, judged as a whole.

1. A reader (`OutputReader`, listed in `registry.py`) recognises its file and gives a `ProgramOutput`: the
   run's cell and ions, and an `OutputQuantity` for each thing that it found. See `quantities.py`.
2. `judging.py` lays the run on the source and gives a `Finding` for each quantity. A tensor on an ion or a
   bond is judged by the symmetry of its own place, and against its equivalents.
3. `subgroup.py` finds the operations that all the numbers obey.
4. `OutputCheck` in `results/checks/output.py` shows one table. A topic has its own blocks and JSON in an
   `OutputSection`, which `api/outputs.py` lists under the topic's name.

`asking.py` picks one tensor out of an output, for `check SOURCE TENSOR FILE`. The readers of printed blocks
share `blocks.py`, and those of tables share `tables.py`.
"""
