"""The verdicts on a claim that holds several tensors: one at each frequency, or one on each ion."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from symtensor.checking.judging.judgement import JudgedPart, Judgement
from symtensor.results.checks.form import measured
from symtensor.writing.document import Block, Fact, Line, Paragraph, Table

MAX_FAILED_LISTED = 8
MAX_IONS_LISTED = 60


def part_data(part: JudgedPart) -> dict[str, Any]:
    data = {"label": part.label, "ok": part.ok, "residual": part.worst_residual}
    if not part.site:
        return data
    partner = part.partner
    return data | {
        "site": part.site,
        "site_residual": part.residual,
        "equivalent_to": partner.label if partner else None,
        "difference": partner.residual if partner else None,
    }


def part_facts(judgement: Judgement) -> Iterator[Fact]:
    parts, shown = judgement.parts, judgement.shown_part
    if shown:
        count = f"{sum(part.ok for part in parts)} of {len(parts)} pass"
        noise: Line = [
            count,
            "; a forbidden norm of ",
            measured(judgement.verdict.tolerance.noise, 2),
            " counts as noise",
        ]
        yield "Ions" if judgement.claim.is_by_ion else "Tensors", noise
        yield "Shown", f"{shown.label}, which is the worst"


def part_blocks(judgement: Judgement) -> Iterator[Block]:
    """List all ions of a small cell, or else the first tensors that fail."""
    listed = [part for part in judgement.parts if not part.ok]
    if judgement.claim.is_by_ion and len(judgement.parts) <= MAX_IONS_LISTED:
        listed = list(judgement.parts)
    elif len(listed) > MAX_FAILED_LISTED:
        yield Paragraph(f"The first {MAX_FAILED_LISTED} of the {len(listed)} that fail:")
        listed = listed[:MAX_FAILED_LISTED]
    if listed and judgement.claim.is_by_ion:
        header = ["Ion", "Site", "Residual at the site", "Equivalent to", "Difference", "Verdict"]
        yield Table(header, list(map(_ion_row, listed)))
    elif listed:
        yield Table(["Not allowed", "Residual"], [[p.label, measured(p.residual, 3)] for p in listed])


def _ion_row(part: JudgedPart) -> list[Line]:
    partner = part.partner
    between: list[Line] = [partner.label, rounded_residual(partner.residual)] if partner else ["", ""]
    return [
        part.label,
        part.site,
        rounded_residual(part.residual),
        *between,
        "allowed" if part.ok else "NOT allowed",
    ]


def rounded_residual(residual: float) -> Line:
    return measured(round(residual, 12), 2)
