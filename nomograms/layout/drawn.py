"""What drawing a chart leaves for the key and the check."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from nomograms.arrays import Array
from nomograms.formula.tree import Range
from nomograms.geometry.alignment import Alignment
from nomograms.geometry.family import Locus
from nomograms.geometry.frame import Frame
from nomograms.layout.examples import Example
from nomograms.layout.ruler import Ruler
from nomograms.typeset.boxes import Box


@dataclass
class DrawnChart:
    construction: str
    reading: list[str] = field(default_factory=list)  # paragraphs on how to read it
    examples: list[Example] = field(default_factory=list)
    slips: dict[str, tuple[float, bool]] = field(default_factory=dict)  # as Scale.slip gives them
    converging: list[str] = field(default_factory=list)  # families whose slip is greater where their lines crowd
    spans: Mapping[str, Range] = field(default_factory=dict)  # of the scales as drawn
    miss: float = 0.0  # of a straightedge laid across an alignment chart, in mm
    alignment: Alignment | None = None
    frames: list[Frame] = field(default_factory=list)
    rulers: list[Ruler] = field(default_factory=list)
    curves: list[tuple[Locus, float, list[Array]]] = field(default_factory=list)  # those with a number or a name
    diagram: Box | None = None

    def note_slip(self, name: str, slip: tuple[float, bool]) -> None:
        """Keeps the worst, for a scale in several columns or a family in several panels."""
        self.slips[name] = max(slip, self.slips.get(name, slip), key=lambda s: (s[1], s[0]))
