"""MASR-MMEA as an `Algorithm`, with the paper's ablations and our variant for any bounds."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, Self

from ...core.population import Solutions
from ...core.run import Run
from ..operators.steps import packed_steps
from ..operators.subpopulations import FIRST_COUNT
from .algorithm1_framework import framework
from .steps import Steps

_REVISION_3: dict[str, object] = {
    "substages": "share",
    "gdv_steers": "masks",
    "network_sees": "reals",
    "scaled_network": False,
    "epochs": 5,
    "mask_index": "split",
    "mutants": "all",
    "tournament": "guided",
    "round_substages": "no",
    "alpha_against": "avgs",
    "acc_falls": "below",
    "acc_from": "last",
}
#: The settings under which MASR-MMEA and its ablations run as an earlier revision did.
REVISIONS: dict[int, dict[str, object]] = {
    4: {"share_of": "subpopulation", "substages": "share"},
    3: _REVISION_3,
    2: _REVISION_3
    | {
        "gdv_steers": "values",
        "gdv_chance": "falling",
        "epochs": 20,
        "gradient": "mean",
        "excess": "any",
    },
}


@dataclass(frozen=True, kw_only=True)
class MASRMMEA(Steps):
    """MASR-MMEA as we read the paper's text. We had no access to the authors' published code.

    It writes normalised values back into the children, which confines them to [0, 1] in stage one.
    Use `Scout` on your own problems. `masr-repro list MASR-MMEA` explains the settings.

    Examples
    --------
    >>> import masr_repro as mr
    >>> problem = mr.SMMOP(1, dim=20)
    >>> result = mr.minimize(problem, mr.MASRMMEA(acc=0.7), pop_size=20, max_evaluations=400)
    >>> result.decs.shape[1]
    20
    """

    name = "MASR-MMEA"
    revision = 5
    min_pop_size = 2 * FIRST_COUNT

    def search(self, run: Run) -> Iterator[Solutions]:
        """Yield the population after the start and after each generation."""
        return framework(run, packed_steps(self))

    def at_revision(self, revision: int) -> Self | None:
        """Return a copy with an earlier revision's defaults. Settings that were given stay.

        Parameters
        ----------
        revision
            From 2 to the current one. Any other gives None.

        Examples
        --------
        >>> MASRMMEA().at_revision(4).share_of
        'subpopulation'
        """
        if revision < self.revision and revision in REVISIONS:
            return self.with_defaults(REVISIONS[revision])
        return super().at_revision(revision)

    @property
    def confines_values(self) -> bool:
        """Whether it pushes real values into [0, 1], whatever the bounds."""
        steers_values = self.mlp_stage and self.gdv_steers not in ("guide", "masks")
        return (self.affinity and self.write_back) or (steers_values and not self.scaled_network)


@dataclass(frozen=True, kw_only=True)
class MASRMMEA1(MASRMMEA):
    """The ablation with MP-MMEA's operator in place of Algorithm 2."""

    name = "MASR-MMEA-1"
    dual_operator: bool = False


@dataclass(frozen=True, kw_only=True)
class MASRMMEA2(MASRMMEA):
    """The ablation without Algorithm 3."""

    name = "MASR-MMEA-2"
    affinity: bool = False


@dataclass(frozen=True, kw_only=True)
class MASRMMEA3(MASRMMEA):
    """The ablation with MP-MMEA's operator and selection in stage two."""

    name = "MASR-MMEA-3"
    mlp_stage: bool = False


@dataclass(frozen=True, kw_only=True)
class MASRMMEASafe(MASRMMEA):
    """Our variant of MASR-MMEA for any bounds. It departs from the paper's text.

    It keeps the original values, and normalises by columns, so that no variable's unit matters.
    Its other defaults are mostly those of MASR-MMEA's revision 2.

    Examples
    --------
    >>> import masr_repro as mr
    >>> problem = mr.SMMOP(1, dim=20, target=1.6)
    >>> result = mr.minimize(problem, mr.MASRMMEASafe(), pop_size=20, max_evaluations=400)
    >>> bool(result.decs.max() > 1)
    True
    """

    name = "MASR-MMEA-safe"
    revision = 2
    normalise: Literal["columns", "rows", "matrix"] = "columns"
    write_back: bool = False

    share_of: Literal["subpopulation", "population", "pop_size"] = "subpopulation"
    substages: Literal["share", "ratio", "pop_size"] = "share"
    gdv_steers: Literal["both", "lasting", "alone", "values", "guide", "masks"] = "values"
    gdv_chance: Literal["falling", "rising"] = "falling"
    network_sees: Literal["solutions", "reals"] = "reals"
    epochs: int = 20
    gradient: Literal["mean", "sum"] = "mean"
    excess: Literal["whole", "any"] = "any"
    mask_index: Literal["random", "split", "top", "all"] = "split"
    mutants: Literal["half", "all"] = "all"
    tournament: Literal["guided", "prose"] = "guided"
    round_substages: Literal["up", "down", "no"] = "no"
    alpha_against: Literal["sparsity", "avgs"] = "avgs"
    acc_falls: Literal["below", "above"] = "below"
    acc_from: Literal["start", "last"] = "last"
