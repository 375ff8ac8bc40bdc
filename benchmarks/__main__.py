"""Print the measured tables of the docs. Name some sections to run only those."""

import argparse
import platform

from threadpoolctl import threadpool_limits

from masr_repro.core.errors import InputError, match_name
from masr_repro.experiments.tables.render import markdown_table
from masr_repro.registry import ALGORITHMS

from . import (
    ablation,
    answers,
    costs,
    feature_selection,
    long_runs,
    outside,
    processes,
    searches,
    sets,
    store_growth,
    weak_spots,
)

_METHODS = [name for name in ALGORITHMS if not name.startswith("MASR-MMEA-")]


def _algorithm(text: str) -> str:
    try:
        return match_name("algorithm", text, ALGORITHMS)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def main() -> None:
    sections = {
        "algorithms": lambda: searches.algorithms(asked.algorithm or _METHODS),
        "steps": searches.steps,
        "svm": searches.svm,
        "costs": costs.tables,
        "others": searches.others,
        "startup": processes.startup,
        "wide": processes.wide,
        "workers": processes.workers,
        "long_run": long_runs.long_run,
        "instances": long_runs.instances,
        "sets": sets.sets,
        "sets_time": sets.sets_time,
        "store_growth": store_growth.store_growth,
        "planted_features": feature_selection.planted,
        "shuffled_labels": feature_selection.shuffled,
        "repeated_rows": feature_selection.repeated,
        "selectors": feature_selection.bundled,
        "selection_time": feature_selection.seconds,
        "answers": answers.answers,
        "completeness": answers.completeness,
        "exchanges": answers.exchanges,
        "outside": outside.outside,
        "ablation": ablation.ablation,
        "weak_spots": weak_spots.weak_spots,
    }
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("sections", nargs="*", metavar="SECTION", help=", ".join(sections))
    add("--algorithm", type=_algorithm, action="append", help="time only this one; may be repeated")
    asked = parser.parse_args()
    if unknown := set(asked.sections) - set(sections):
        parser.error(f"unknown section {unknown.pop()}; choose from {', '.join(sections)}")
    print(platform.platform(), "Python", platform.python_version())
    with threadpool_limits(1):
        for name in asked.sections or sections:
            header, *rows = sections[name]()
            print(f"\n## {name}\n\n{markdown_table(header, rows)}", flush=True)


if __name__ == "__main__":
    main()
