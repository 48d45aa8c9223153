"""What the check of a chart comes to."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypedDict

from nomograms.constructions.choose import Candidate
from nomograms.layout.drawn import DrawnChart
from nomograms.reading.check import Findings
from nomograms.reading.slips import AnswerError


class RunnerUp(TypedDict):
    construction: str
    described: str
    answer_error: dict[str, AnswerError]  # estimated from its geometry


@dataclass(frozen=True)
class Report:
    """How far a drawn chart can be trusted."""

    construction: str
    max_error_mm: float
    allowed_error_mm: float
    reading_error_percent: dict[str, float]
    reading_error_absolute: dict[str, float]
    overlaps: int
    answer_error: dict[str, AnswerError] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)  # marks that cannot be read, or that contradict each other
    runners_up: list[RunnerUp] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)  # what the input was taken to mean
    points: dict[str, list[dict[str, Any]]] | None = None  # of a points chart, as `Chart.points` lists them

    @property
    def passed(self) -> bool:
        return self.max_error_mm <= self.allowed_error_mm and not self.overlaps and not self.faults


def report_of(
    drawn: DrawnChart, findings: Findings, errors: dict[str, AnswerError], assumptions: Sequence[str]
) -> Report:
    percent = {name: float(f"{cost:.4g}") for name, (cost, absolute) in drawn.slips.items() if not absolute}
    absolute = {name: float(f"{cost:.4g}") for name, (cost, absolute) in drawn.slips.items() if absolute}
    faults = list(findings.faults)
    if drawn.plan.miss is not None and findings.error > drawn.plan.miss:
        faults.append(f"it misses by {findings.error:.2g} mm, which is more than it states")
    error, allowed = round(findings.error, 5), round(drawn.plan.tolerance, 5)
    return Report(
        construction=drawn.plan.construction,
        max_error_mm=error,
        allowed_error_mm=allowed,
        reading_error_percent=percent,
        reading_error_absolute=absolute,
        overlaps=findings.overlaps,
        answer_error=errors,
        faults=faults,
        assumptions=list(assumptions),
    )


def with_runners_up(report: Report, others: Sequence[Candidate]) -> Report:
    found = [
        RunnerUp(construction=plan.construction, described=plan.described, answer_error=rating.errors)
        for plan, rating, _ in others
    ]
    return replace(report, runners_up=found)
