"""The whole audit, before it takes a format."""

from dataclasses import dataclass

from ...experiments.tables.document import Finding, Picture
from .evidence import Evidence
from .findings import LEADING, findings_of
from .pictures import overview, verdict_map

TITLE = "Audit of the MASR-MMEA paper"
#: What a reader needs in order to read the sections.
TERMS = {
    "sparse multimodal": "A problem is sparse if few variables of an optimal solution are not "
    "zero, and multimodal if several different solutions are equally good.",
    "cell": "One printed result: the mean and deviation of an algorithm's 30 runs on one problem.",
    "SMMOP1-8": "The benchmark problems. Each has D variables and np equally good sets of optimal "
    "solutions, its Pareto sets, in which only a few variables are not zero.",
    "CN, CD, IS": "The real-world problems: critical nodes, communities and instance selection.",
    "IGDX": "The paper's main score: how far the variables found are from a reference set. Lower "
    "is better.",
    "IGD": "The same distance between objective values. Lower is better.",
    "HV": "The hypervolume, which scores the real-world problems. Higher is better.",
    "PlatEMO": "The MATLAB platform on which the paper's experiments ran.",
}


@dataclass(frozen=True)
class Audit:
    """The evidence, what follows from it, and its pictures."""

    evidence: Evidence
    findings: dict[str, Finding]
    overview: Picture
    map: Picture

    @classmethod
    def of(cls, evidence: Evidence) -> "Audit":
        """Draw every finding that the evidence supports."""
        findings = findings_of(evidence)
        moved = "optimum" in findings
        caption = "Each point sets one printed benchmark result against ours."
        if moved:
            caption += " The last panel moves the benchmark's optimum; its bars are 95% intervals."
        return cls(
            evidence,
            findings,
            Picture(
                "findings", caption, lambda: overview(evidence, moved), panels=3 if moved else 2
            ),
            Picture(
                "audit",
                "Every cell's verdict. A benchmark row is named by its SMMOP number and size.",
                lambda: verdict_map(evidence),
            ),
        )

    @property
    def leading(self) -> dict[str, Finding]:
        """The findings that come first."""
        return {name: each for name, each in self.findings.items() if name in LEADING}

    @property
    def further(self) -> dict[str, Finding]:
        """The others."""
        return {name: each for name, each in self.findings.items() if name not in LEADING}

    @property
    def pictures(self) -> list[Picture]:
        """Every picture, the findings' own included."""
        own = (picture for finding in self.findings.values() for picture in finding.pictures)
        return [self.overview, self.map, *own]
