"""What the check of a chart comes to."""

from dataclasses import dataclass, field

from nomograms.layout.drawn import DrawnChart
from nomograms.reading.check import Findings
from nomograms.reading.slips import AnswerError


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

    @property
    def passed(self) -> bool:
        return self.max_error_mm <= self.allowed_error_mm and not self.overlaps and not self.faults


def report_of(drawn: DrawnChart, findings: Findings, errors: dict[str, AnswerError]) -> Report:
    percent = {name: float(f"{cost:.4g}") for name, (cost, absolute) in drawn.slips.items() if not absolute}
    absolute = {name: float(f"{cost:.4g}") for name, (cost, absolute) in drawn.slips.items() if absolute}
    error, allowed = round(findings.error, 5), round(drawn.plan.tolerance, 5)
    return Report(
        drawn.plan.construction, error, allowed, percent, absolute, findings.overlaps, errors, findings.faults
    )
