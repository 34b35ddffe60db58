"""What the judgements of an exchange matrix and of a crystal field share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from symtensor.checking.claims import Claim
from symtensor.checking.judging.judgement import Judgement
from symtensor.checking.judging.placing import INPUT, in_axes, input_axes, is_named
from symtensor.checking.judging.verdict import Verdict
from symtensor.crystals.crystal import CrystalData
from symtensor.errors import SymtensorError
from symtensor.exact.sparse import Row
from symtensor.groups.frames.rotations import NAMED_FRAMES
from symtensor.models.spin_models.bonds import ALONG_BOND
from symtensor.models.spin_models.parent import parent_symmetry
from symtensor.questions.symmetry import Symmetry

# A change must shrink the residual by this ratio at least, or it only trims noise near the tolerance.
_LEAST_GAIN = 0.2


class Hint(NamedTuple):
    """A change that makes a failed claim pass: its kind, a sentence, and details such as the frame."""

    cause: str
    sentence: str
    details: dict[str, Any]
    residual: float = 0.0


Trials = Iterable[tuple[Hint, Verdict]]


@dataclass(frozen=True, eq=False)
class ModelJudgement(Judgement):
    """Each of the `trials` is one kind of mistake, and gives at most one hint."""

    trials: Callable[[], Iterable[Trials]] = tuple

    @cached_property
    def amplitudes(self) -> dict[str, Row]:
        return {}

    @cached_property
    def missing(self) -> list[Row]:
        return self.verdict.missing(len(self.verdict.sheet.counts)) if self.is_form else []

    @cached_property
    def hints(self) -> list[Hint]:
        def fitting(trials: Trials) -> Iterator[Hint]:
            for hint, verdict in trials:
                if verdict.ok and verdict.residual <= _LEAST_GAIN * self.residual:
                    yield hint._replace(residual=verdict.residual)

        found = (next(fitting(each), None) for each in (() if self.ok else self.trials()))
        return [hint for hint in found if hint]


def frame_of(claim: Claim, frame: Any) -> Any:
    """With the default frame, a stored result is taken to be in the named one that it states."""
    stated = claim.stated.frame if claim.stated else None
    return stated if is_named(frame, "crystal") and stated in (*NAMED_FRAMES, ALONG_BOND) else frame


def frame_hint(name: str) -> Hint:
    return Hint(
        "axes", f"It passes in the {name} frame. Give --frame {name} (frame= in Python).", {"frame": name}
    )


def other_frames(source: CrystalData, verdict: Verdict, site: Any) -> Trials:
    """The same numbers in each named frame."""
    entries, space = verdict.entries, verdict.space
    if entries.has_symbols:
        return
    others: list[tuple[str, Symmetry]] = []
    for name in NAMED_FRAMES:
        try:
            axes = parent_symmetry(source, site, name, exact=False).asked_frame.axes
        except SymtensorError:  # The frame of a site, where there is none.
            continue
        others.append((name, in_axes(space.symmetry, name, axes)))
    if source.structure is not None:
        others.insert(1, (INPUT, in_axes(space.symmetry, INPUT, input_axes(source))))
    for name, shown in others:
        if not np.allclose(shown.frame.axes, verdict.shown.frame.axes):
            yield (
                frame_hint(name),
                type(verdict)(entries.as_numbers(), space, shown, verdict.rtol, verdict.atol),
            )
