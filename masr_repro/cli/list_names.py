"""`masr-repro list`."""

import dataclasses
import inspect
import math
from typing import TYPE_CHECKING, Annotated, Literal, get_args, get_origin, get_type_hints

from typer import Argument

from .. import registry

if TYPE_CHECKING:
    from ..core.algorithm import Algorithm


def list_names(
    name: Annotated[
        str | None,
        Argument(metavar="[ALGORITHM]", help="Explain its settings. It may be file.py:name."),
    ] = None,
) -> None:
    """List the algorithms, with their settings, the problems and the metrics."""
    from ..core.layout import say

    if name:
        _explain(registry.load_algorithm(name))
        return
    width = max(map(len, [*registry.ALGORITHMS, "file.py:name:min"])) + 2

    def item(name: str, text: str, style: str = "") -> None:
        say(text, 2, style, lead=name.ljust(width))

    say("Algorithms", style="bold")
    algorithms = [registry.load_algorithm(each) for each in registry.ALGORITHMS]
    for k, algorithm in enumerate(algorithms):
        item(algorithm.name, _paragraphs(algorithm)[0])
        parent = next((each for each in algorithms[:k] if isinstance(algorithm, type(each))), None)
        values = dataclasses.asdict(algorithm).items()
        own = [f"{n}={value}" for n, value in values if getattr(parent, n, ...) != value]
        item("", " ".join(own), "dim")
    for missing, reason in registry.NOT_REPRODUCED.items():
        item(missing, f"Not implemented: {reason}.")
    item("platemo:NAME", "Any algorithm of PlatEMO's, under MATLAB or Octave, from PLATEMO_HOME.")
    item("pymoo:NAME", "Any algorithm of pymoo's, such as pymoo:NSGA2.")
    say("Problems", style="bold")
    for suite in dict.fromkeys(registry.suites().values()):
        say(" ".join(suite.names), 2)
        item("", _paragraphs(suite)[0])
    item("CN, CD, IS, FS", "Those, and feature selection, on your own data, with --data FILE.")
    item("file.py:name", "Your own Problem, or a pymoo problem.")
    say("Metrics", style="bold")
    for key in registry.METRICS | registry.FURTHER_METRICS:
        metric = registry.metric(key)
        item(key, f"{metric.title}; {'more' if metric.more_is_better else 'less'} is better.")
    item("file.py:name:min", "Your function of a Result, in `compare`; or :max.")
    print()
    say("`masr-repro list ALGORITHM` explains an algorithm's settings.")


def _explain(algorithm: "Algorithm") -> None:
    from ..core.algorithm import declared
    from ..core.layout import say

    say(f"{algorithm.name}, revision {algorithm.revision}", style="bold")
    for paragraph in _paragraphs(algorithm):
        say(paragraph)
    print()
    settings, kinds = dataclasses.fields(algorithm), get_type_hints(type(algorithm))
    say("Settings, for --set NAME=VALUE" if settings else "It has no settings.", style="bold")
    for field in settings:
        declaration, kind = declared(type(algorithm), field.name), kinds[field.name]
        least, most = declaration.get("range", (-math.inf, math.inf))
        limits = [
            f"{word} {x:g}" for word, x in (("from", least), ("to", most)) if math.isfinite(x)
        ]
        choices = get_args(kind) if get_origin(kind) is Literal else ()
        allowed = ", ".join(map(str, choices)) or " ".join(limits)
        default = f"{field.name}={getattr(algorithm, field.name)}"
        say(f"{default}  ({allowed})" if allowed else default, 2)
        say(declaration.get("about", ""), 6)


def _paragraphs(documented: object) -> list[str]:
    """Return the prose of a docstring, without its sections."""
    paragraphs = inspect.cleandoc(documented.__doc__ or "").split("\n\n")
    sections = [k for k, paragraph in enumerate(paragraphs) if "\n---" in paragraph]
    return [" ".join(each.split()) for each in paragraphs[: min(sections, default=None)]]
