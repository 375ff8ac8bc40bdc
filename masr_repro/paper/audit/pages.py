"""The audit's two pages: the article `audit.md`, and `audit.html`, which needs no network.

Both open with the claims, and share their prose. Jinja escapes everything that it is given.
"""

import base64
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from jinja2 import Environment, PackageLoader, StrictUndefined
from markdown_it import MarkdownIt
from markupsafe import Markup

from ...core.layout import Table
from ...core.wording import capital, listing
from ...experiments.tables.render import markdown_table, markdown_text
from .. import published
from ..document import Block, Finding, Picture, markdown_page
from ..published import PaperTable
from ..readings.choices import TUNING_BINARY, TUNING_SMMOPS
from . import claims
from .causes import causes
from .cells import as_csv, command, details
from .evidence import Evidence, shares
from .findings import IN_FULL, TOPICS
from .pictures import pictures, row_label
from .verdicts import RULES, VERDICTS, Judgement

Findings = Mapping[str, Finding]

TITLE = "Audit of the MASR-MMEA paper"
CLAIMS_HEADER = ("The paper's claim", "Verdict", "The figure behind it", "Rests on our reading")
ON_OUR_READING = (
    f"The paper publishes its code, at {published.AUTHORS_CODE}, and its pseudocode, as images. We "
    "had access to neither. Our MASR-MMEA is a reading of the text, and may differ from the "
    "authors' program."
)
_CITATION = (
    f"Chen, Sun and Hua, [{published.TITLE}]({published.ADDRESS}), *Electronics* 15(3), 616 (2026)"
)
_CLAIMED: list[Block] = [
    "A problem is *sparse* if few variables of an optimal solution are not zero, and *multimodal* "
    "if several different solutions are equally good. The paper proposes MASR-MMEA for large "
    "problems that are both. It adds three components to an earlier algorithm, MP-MMEA: a "
    "dual-strategy genetic operator, an affinity-based elite strategy, and an environmental "
    "selection that a small neural network (MLP) guides.",
    "The authors report that it outperforms eight rivals on the benchmark SMMOP (Tables 1-3), and "
    "converges faster (Figure 6). They report that each component helps, the third only slightly "
    "(Table 5), and that it beats two rivals on most of ten real-world problems (Table 7). They do "
    "not claim a lead in the objective space (Table 4).",
]
_DONE: list[Block] = [
    "We wrote the paper's algorithms, problems and scores in Python, and ran them with its "
    "population sizes and budgets. Six of the rivals match PlatEMO 4.15 bit for bit, and LMMODE "
    "matches its authors' files, all under GNU Octave.",
    "We rebuilt MASR-MMEA from the paper's text. Where the text is open, a search chose a "
    f"*reading* by its fit to the printed numbers on {listing(TUNING_SMMOPS)} with np = 4, and on "
    f"{listing(TUNING_BINARY)}, with seeds that the tables do not use. The other cells are "
    "*held out*.",
    "We put each claim to our runs. " + claims.RULE,
]
_UNCHECKED_TITLE = "What we could not check"
_UNCHECKED: list[Block] = [
    "**The authors' program.** The paper publishes its code, at "
    f"[{published.AUTHORS_CODE}](https://{published.AUTHORS_CODE}), and its pseudocode, as images. "
    "We had access to neither. Where our MASR-MMEA misses a printed number, the fault may be in "
    "our reading. If you have the code, and PlatEMO with MATLAB or Octave, this command in a "
    "checkout of masr-repro runs their program beside ours, and names the step at which they part:",
    "```sh\nPLATEMO_HOME=~/PlatEMO MASR_AUTHORS_HOME=~/MASR-MMEA nox -s parity -- -k on_the_authors"
    "\n```",
    "**MATLAB.** The paper's experiments ran under MATLAB. We have run nothing under it.",
    "**CMMOGA_DLF.** We found neither the code nor a full description of this rival, and did not "
    "run it.",
    "**The speed of convergence.** We store only each run's final scores. `masr-repro figures` "
    "redraws Figures 6 and 8 from one run for each curve, which is no test.",
    "**The authors' single runs.** The paper prints means and deviations. A cause shows what would "
    "account for such a number, and does not prove what the authors did.",
]
_TERMS = {
    "cell": "One printed result: the mean and deviation of an algorithm's 30 runs on one problem.",
    "SMMOP1-8": "The benchmark problems. Each has D variables and np equally good sets of optimal "
    "solutions, its Pareto sets.",
    "CN, CD, IS": "The real-world problems: critical nodes, communities and instance selection.",
    "IGDX": "The paper's main score: how far the variables found are from a reference set. Lower "
    "is better.",
    "IGD": "The same distance between objective values. Lower is better.",
    "HV": "The hypervolume, which scores the real-world problems. Higher is better.",
    "factor": "A ratio of two algorithms' mean scores, as a geometric mean over the problems. Its "
    "95% interval follows in brackets.",
    "PlatEMO": "The MATLAB platform on which the paper's experiments ran.",
}
_MARKS = dict(zip(VERDICTS, "✓≈✕·", strict=True))


def opening(evidence: Evidence, findings: Findings, article: str = "") -> list[Block]:
    """Return the verdicts on the claims, with links into the `article`, and the shares of cells."""
    rows = []
    for claim, answer in claims.answers(evidence).items():
        title = findings[claim.finding].title if claim.finding in findings else _UNCHECKED_TITLE
        anchor = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
        figure = f"[{markdown_text(answer.figure)}]({article}#{anchor})"
        rests = "yes" if claim.rests_on_reading else "no"
        rows.append([claim.text, f"**{answer.verdict}**", figure, rests])
    counts = shares(evidence)
    return [
        markdown_table(CLAIMS_HEADER, rows),
        ON_OUR_READING,
        replace(counts, notes=()),
        *map(markdown_text, counts.notes),
    ]


def as_markdown(evidence: Evidence, findings: Findings) -> str:
    """Return the article."""
    blocks: list[Block] = [
        f"# {TITLE}",
        f"A replication of {_CITATION}.",
        *opening(evidence, findings),
        "`masr-repro audit` derives every figure here from the printed tables and the stored runs. "
        "[audit.html](audit.html) has the evidence in full, and each cell with its runs, also as "
        "CSV. The [terms](#terms) are at the end.",
        "## What was claimed",
        *_CLAIMED,
        "## What we did",
        *_DONE,
        "We also gave each cell of Tables 1-5 and 7 a verdict, by one rule for every algorithm:",
        _defined(RULES),
        pictures(evidence).overview,
    ]
    for topic, names in TOPICS.items():
        found = [name for name in names if name in findings]
        if found:
            blocks.append(f"## What we found: {topic}")
        for name in found:
            finding = findings[name]
            blocks += [f"### {markdown_text(finding.title)}", markdown_text(finding.headline)]
            if name in IN_FULL:
                blocks += finding.blocks
    blocks += [f"## {_UNCHECKED_TITLE}", *_UNCHECKED]
    blocks += ["## Every cell", pictures(evidence).verdicts, "## Terms", _defined(_TERMS)]
    return markdown_page(blocks)


def findings_page(title: str, introduction: str, findings: Iterable[Finding]) -> str:
    """Return Markdown of some findings alone, each with its headline and evidence."""
    blocks: list[Block] = [f"# {markdown_text(title)}", introduction]
    for each in findings:
        blocks += [f"## {markdown_text(each.title)}", markdown_text(each.headline), *each.blocks]
    return markdown_page(blocks)


def _defined(terms: Mapping[str, str]) -> list[str]:
    return [f"**{capital(term)}.** {meaning}" for term, meaning in terms.items()]


def as_html(evidence: Evidence, findings: Findings) -> str:
    """Return the page. It travels alone, so it holds its pictures and `audit.csv`."""
    topics = {
        topic: {name: findings[name] for name in names if name in findings}
        for topic, names in TOPICS.items()
    }
    template = _environment().get_template("audit.html")
    return template.render(
        title=TITLE,
        citation=_CITATION,
        claims_header=CLAIMS_HEADER,
        answers=claims.answers(evidence),
        on_our_reading=ON_OUR_READING,
        shares=shares(evidence),
        overview=pictures(evidence).overview,
        findings=findings,
        topics=topics,
        done=_DONE,
        unchecked=_UNCHECKED,
        terms=_TERMS,
        rules=RULES,
        marks=_MARKS,
        maps=[(table, _map(evidence, table)) for table in evidence.paper.tables.values()],
        cells={_identifier(cell): _data(evidence, cell) for cell in evidence.cells},
        csv=as_csv(evidence).encode(),
    )


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    markdown = MarkdownIt("commonmark", {"html": False})
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    environment.filters.update(
        paragraph=lambda text: Markup(markdown.render(_without_file_links(text))),
        prose=lambda text: Markup(markdown.renderInline(_without_file_links(text))),
        capital=capital,
        base64=lambda data: base64.b64encode(data).decode(),
    )
    environment.tests["table"] = lambda block: isinstance(block, Table)
    environment.tests["picture"] = lambda block: isinstance(block, Picture)
    return environment


def _without_file_links(markdown: str) -> str:
    """Keep only the words of a link to one of the project's files, which the page cannot reach.

    >>> _without_file_links("[the method](../docs/method.md), [the paper](https://doi.org/1)")
    'the method, [the paper](https://doi.org/1)'
    """
    return re.sub(r"\[([^]]+)\]\([^):]+\)", r"\1", markdown)


def _identifier(cell: Judgement) -> str:
    printed, row = cell.printed, cell.printed.instance
    return f"table{printed.table}/{row.problem}/{row.dim}/{row.sets}/{printed.algorithm}"


def _map(evidence: Evidence, table: PaperTable) -> dict[str, dict[str, dict[str, Judgement]]]:
    """Return a table's cells by their size, then by their problem, and then by identifier."""
    sizes: dict[str, dict[str, dict[str, Judgement]]] = {}
    for row in table.instances:
        problem, size = row_label(table, row)
        cells = [evidence.judged[table.cells[row, name]] for name in table.algorithms]
        sizes.setdefault(size, {})[problem] = {_identifier(cell): cell for cell in cells}
    return sizes


def _data(evidence: Evidence, cell: Judgement) -> dict[str, object]:
    """Return what the page's script knows of a cell."""
    printed, row = cell.printed, cell.printed.instance
    cause = causes(evidence).get(printed)

    def runs(metric: str) -> dict[int, float]:
        scores = evidence.by_seed(printed.algorithm, row, metric)
        return {seed: float(f"{score:.5g}") for seed, score in scores.items()}

    return {
        "algorithm": printed.algorithm,
        "problem": row.problem,
        "dim": row.dim if row.sets else "",
        "place": f"Table {printed.table}, {row}",
        "metric": printed.metric.upper(),
        "published": [printed.mean, printed.std],
        "runs": runs(printed.metric),
        "trueRuns": runs("igdx_true") if printed.metric == "igdx" else {},
        "verdict": cell.verdict,
        "weakness": cell.weakness,
        "cause": cause.name if cause else "",
        "details": list(details(evidence, cell).items()),
        "command": command(cell),
    }
