"""The short report that ends `nox -s parity`, for its user to send us."""

import platform
import textwrap
from collections import Counter, defaultdict
from importlib.metadata import version

import pytest

VERDICTS = EXACT, ROUNDED, FAILED, SKIPPED = "exact", "within rounding", "failed", "skipped"
_MOST_LISTED = 12
_rounded = []


def note_rounding():
    """Say that the running test has found a difference, and that it is within its tolerance."""
    _rounded.append(True)


class Report:
    """A pytest plug-in that gives each case a verdict, and sums them up at the end."""

    def __init__(self, oracle, path):
        self._oracle, self._path = oracle, path
        self._counts, self._reasons = defaultdict(Counter), {FAILED: [], SKIPPED: []}
        self._sections = {}  # the lines that tests record under a title

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self, item, call):
        outcome = yield
        self._sections.update(item.user_properties)
        case = item.callspec.params.get("case") if hasattr(item, "callspec") else None
        suite = getattr(case, "suite", None)
        if suite and not suite.other_rounding and (call.when == "call" or not outcome.passed):
            verdict = (ROUNDED if _rounded else EXACT) if outcome.passed else outcome.outcome
            whole = case.driver == "drive_run"
            self._counts[suite.name + ", whole runs" * whole][verdict] += 1
            if not outcome.passed:
                reason = " ".join(str(call.excinfo.value).split())[:200]
                self._reasons[verdict].append(
                    reason if outcome.skipped else f"{suite.name}, {case.name}: {reason}"
                )
        _rounded.clear()
        return outcome

    def pytest_terminal_summary(self, terminalreporter):
        text = "\n".join(self._lines())
        terminalreporter.section("parity report")
        terminalreporter.write_line(text)
        try:
            self._path.write_text(text + "\n", "utf-8")
        except OSError as error:
            terminalreporter.write_line(f"\nIt could not be saved: {error}")
        else:
            terminalreporter.write_line(f"\nThis is saved in {self._path}. Please send it to us.")

    def _lines(self):
        packages = ", ".join(f"{name} {version(name)}" for name in ("masr-repro", "numpy", "numba"))
        facts = {
            "Platform": platform.platform(),
            "Python": f"{platform.python_version()}, {packages}",
        }
        for label, fact in (self._oracle.describe() | facts).items():
            yield textwrap.fill(f"{label + ':':12}{fact}", 80, subsequent_indent=" " * 12)
        for title, lines in self._sections.items():
            yield f"\n{title}:"
            for line in lines:
                yield textwrap.fill(line, 80, subsequent_indent="  " if line[0] == "-" else "")
        if self._counts:
            yield from self._cases()

    def _cases(self):
        yield f"\n{'Cases':30}" + "".join(f"{verdict:>{len(verdict) + 3}}" for verdict in VERDICTS)
        for name, counts in [*self._counts.items(), ("all", sum(self._counts.values(), Counter()))]:
            yield (
                f"{name:30}"
                + "".join(f"{counts[v] or '':>{len(v) + 3}}" for v in VERDICTS).rstrip()
            )
        for verdict, reasons in self._reasons.items():
            tally = Counter(reasons)
            if tally:
                yield f"\n{verdict.capitalize()}:"
            for reason, count in tally.most_common(_MOST_LISTED):
                entry = f"- {reason}" + f" ({count} cases)" * (count > 1)
                yield textwrap.fill(entry, 80, subsequent_indent="  ")
            if len(tally) > _MOST_LISTED:
                yield f"- and {len(tally) - _MOST_LISTED} more"
