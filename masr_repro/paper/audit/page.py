"""`audit.html`: one file that needs no network. Jinja escapes everything that it is given."""

import base64
from collections import Counter

from jinja2 import Environment, PackageLoader, StrictUndefined
from markdown_it import MarkdownIt
from markupsafe import Markup

from ...core.wording import capital
from ...experiments.tables.document import Picture, Table, without_links
from ..published import PaperTable
from .causes import causes
from .details import command, details
from .evidence import Evidence
from .pictures import row_label
from .summary import TERMS, TITLE, Audit
from .verdicts import RULES, VERDICTS, Judgement

_MARKS = dict(zip(VERDICTS, "✓≈✕·", strict=True))


def as_html(audit: Audit) -> str:
    """Return the page."""
    evidence, markdown = audit.evidence, MarkdownIt("commonmark", {"html": False})
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    environment.filters["prose"] = lambda text: Markup(markdown.renderInline(without_links(text)))
    environment.filters["capital"] = capital
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
    environment.tests["table"] = lambda block: isinstance(block, Table)
    environment.tests["picture"] = lambda block: isinstance(block, Picture)
    cells = {_identifier(cell): _data(evidence, cell) for cell in evidence.cells}
    return environment.get_template("audit.html").render(
        title=TITLE,
        audit=audit,
        terms=TERMS,
        rules=RULES,
        marks=_MARKS,
        counts=Counter(cell.verdict for cell in evidence.cells),
        maps=[(table, _rows(evidence, table)) for table in evidence.paper.tables.values()],
        cells=cells,
    )


def _identifier(cell: Judgement) -> str:
    printed, row = cell.printed, cell.printed.instance
    return f"table{printed.table}/{row.problem}/{row.dim}/{row.sets}/{printed.algorithm}"


def _rows(
    evidence: Evidence, table: PaperTable
) -> list[tuple[tuple[str, str], dict[str, Judgement]]]:
    """Return each row's label, and its cells by identifier."""
    rows = []
    for row in table.instances:
        cells = (evidence.judged[table.cells[row, name]] for name in table.algorithms)
        rows.append((row_label(table, row), {_identifier(cell): cell for cell in cells}))
    return rows


def _data(evidence: Evidence, cell: Judgement) -> dict[str, object]:
    """Return what the page's script knows of a cell."""
    printed, row = cell.printed, cell.printed.instance
    true = evidence.values(printed.algorithm, row, "igdx_true") if printed.metric == "igdx" else []
    cause = causes(evidence).get(printed)
    return {
        "algorithm": printed.algorithm,
        "problem": row.problem,
        "dim": row.dim if row.sets else "",
        "place": f"Table {printed.table}, {row}",
        "metric": printed.metric.upper(),
        "published": [printed.mean, printed.std],
        "runs": [float(f"{value:.5g}") for value in cell.values],
        "trueRuns": [float(f"{value:.5g}") for value in true],
        "verdict": cell.verdict,
        "weak": bool(cell.weakness),
        "cause": cause.name if cause else "",
        "details": details(evidence, cell),
        "command": command(cell),
    }
