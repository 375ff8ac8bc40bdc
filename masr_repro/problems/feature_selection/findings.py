"""What feature selection found, and how it reads in a terminal."""

from collections import Counter, defaultdict
from dataclasses import asdict, dataclass
from typing import Any

from ...core.wording import counted, name_list, printable, wrapped

_MOST_SHOWN = 10


class NoFindingWarning(UserWarning):
    """No subset of the features beats guessing."""


@dataclass(frozen=True)
class SubsetReport:
    """A subset's errors, each with its interval. The CV interval allows for the search."""

    variables: tuple[int, ...]
    names: tuple[str, ...]
    cv_error: float
    cv_interval: tuple[float, float]
    held_out_error: float
    held_out_interval: tuple[float, float]
    #: Of the paired test against the best subset. None if no subset beats guessing.
    p_value: float | None


@dataclass(frozen=True, repr=False)
class Findings:
    """The equivalent subsets of features, and the evidence for them. Print it for a table.

    Attributes
    ----------
    subsets
        The minimal subsets that a paired test cannot tell from the best, lowest CV error first.
        Empty if nothing beats guessing. Each has `variables`, `names`, `cv_error`, `cv_interval`,
        `held_out_error`, `held_out_interval` and `p_value`.
    best, guessing
        The same for the best subset that was tried, and for no features at all.
    p_guessing
        The p-value of the claim that no subset beats guessing, allowing for the search.
    alpha
        The level of the tests. Intervals cover 1 - alpha.
    task, error, compared_by
        "classification" or "regression"; what the errors are; and what the paired test compares.
    complete
        False if the budget ran out while there were still exchanges of features to try.
    """

    subsets: tuple[SubsetReport, ...]
    best: SubsetReport
    guessing: SubsetReport
    p_guessing: float
    alpha: float
    task: str
    error: str
    compared_by: str
    complete: bool

    @property
    def stand_ins(self) -> dict[str, list[str]]:
        """For each feature, those that can take its place in a subset, the most often first."""
        places = defaultdict(list)
        for subset in self.subsets:
            for variable, name in zip(subset.variables, subset.names, strict=True):
                places[frozenset(subset.variables) - {variable}].append(name)
        found: dict[str, Counter[str]] = defaultdict(Counter)
        for names in places.values():
            for name in names:
                found[name].update(other for other in names if other != name)
        return {name: [*dict(others.most_common())] for name, others in found.items() if others}

    @property
    def verdict(self) -> str:
        """One sentence on whether any features predict the labels."""
        p = f"p {_p_text(self.p_guessing)}, allowing for the search"
        if self.subsets:
            return f"The features predict better than guessing ({p})."
        if self.p_guessing < self.alpha:
            return (
                f"Nothing is better than guessing by this error, though the predictions are "
                f"related to the labels ({p}). Try another scoring or estimator."
            )
        return f"Nothing is better than guessing ({p})."

    def leading(self, most: int) -> list[SubsetReport]:
        """Return up to `most` subsets, in order: half for their errors, and the rest for size."""
        smallest = sorted(self.subsets[most // 2 :], key=lambda each: len(each.names))
        chosen = [*self.subsets[: most // 2], *smallest][:most]
        return [each for each in self.subsets if each in chosen]

    def as_dict(self) -> dict[str, Any]:
        """Return what `run --json` prints under `findings`. The subsets are its `sets`."""
        fields = {name: value for name, value in asdict(self).items() if name != "subsets"}
        return fields | {"verdict": self.verdict, "stand_ins": self.stand_ins}

    def __repr__(self) -> str:
        lines = [wrapped(f"{self.task.capitalize()}. Error: {self.error}. {self.verdict}"), ""]
        if self.subsets:
            lines += [wrapped(self._introduction()), ""]
        cover = f"{100 * (1 - self.alpha):g}%"
        rows = [(f"CV error ({cover})", f"held-out error ({cover})", "features")]
        shown = self.leading(_MOST_SHOWN)
        rows += [_row(each, name_list(each.names, len(each.names))) for each in shown]
        if len(self.subsets) > len(shown):
            rows.append(("", "", f"and {len(self.subsets) - len(shown):,} more"))
        if self.subsets and self.best not in self.subsets:
            rows.append(
                _row(self.best, f"(the best, of {counted(len(self.best.names), 'feature')})")
            )
        elif not self.subsets and self.best.names:
            rows.append(_row(self.best, "(the best that was tried)"))
        lines += _table([*rows, _row(self.guessing, "(guessing)")])
        stand_ins = self._stand_in_rows()
        if stand_ins:
            lines += ["", *_table([("feature", "what can stand in for it"), *stand_ins])]
        note = "The search picks by CV error, which is therefore too low. Quote the held-out error."
        if not self.complete:
            note += " There may be more subsets: more evaluations would look further."
        return "\n".join([*lines, "", wrapped(note)])

    def _introduction(self) -> str:
        count = len(self.subsets)
        compared = self.compared_by if self.compared_by != self.error else "errors"
        subject = "1 minimal subset is" if count == 1 else f"{count:,} minimal subsets are"
        return (
            f"{subject} not distinguishable from the best, by a paired test of the "
            f"{compared} on the same folds at level {self.alpha:g}:"
        )

    def _stand_in_rows(self) -> list[tuple[str, ...]]:
        """Features that all stand in for each other get one row."""
        rows: dict[frozenset[str], tuple[str, ...]] = {}
        for name, others in self.stand_ins.items():
            rows.setdefault(frozenset([name, *others]), (printable(name), name_list(others, 4)))
        rest = [("", f"and {len(rows) - _MOST_SHOWN} more rows")] if len(rows) > _MOST_SHOWN else []
        return [*list(rows.values())[:_MOST_SHOWN], *rest]


def _p_text(p: float) -> str:
    return "< 0.001" if p < 0.001 else f"= {p:.2g}"


def _row(subset: SubsetReport, text: str) -> tuple[str, str, str]:
    def cell(error: float, interval: tuple[float, float]) -> str:
        form = ".3f" if error == 0 or 0.001 <= abs(error) < 10 else ".4g"
        return f"{error:{form}} ({interval[0]:{form}}, {interval[1]:{form}})"

    held_out = cell(subset.held_out_error, subset.held_out_interval)
    return cell(subset.cv_error, subset.cv_interval), held_out, text


def _table(rows: list[Any]) -> list[str]:
    """Line the columns up, and wrap the last."""
    widths = [min(30, max(map(len, column))) for column in zip(*rows, strict=True)][:-1]
    lines = []
    for *cells, last in rows:
        start = "".join(f"  {cell:<{width}}" for cell, width in zip(cells, widths, strict=True))
        lines.append(wrapped(last, f"{start}  ", indent=sum(widths) + 2 * len(widths) + 4))
    return lines
