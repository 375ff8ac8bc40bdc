"""`nox -s publish`: rewrite a checkout's tables/, and its README's claims, from tables/runs/."""

import re
import sys
from pathlib import Path

from masr_repro.cli import main
from masr_repro.cli.options import open_store
from masr_repro.files.writing import write_text
from masr_repro.paper.audit.claims import CLAIMS
from masr_repro.paper.audit.evidence import Evidence
from masr_repro.paper.audit.findings import findings_of
from masr_repro.paper.audit.pages import opening
from masr_repro.paper.campaign.scout import PART
from masr_repro.paper.document import markdown_page
from masr_repro.paper.published import Paper

from .opening_picture import draw_opening_picture
from .scout_table import scout_page

TABLES = Path("tables")
RUNS = TABLES / "runs"
COMMANDS = (("table", "all", "--no-check"), ("readings", "--no-runs"), ("audit",), ("figures",))
#: The commands write a table's formats side by side. The published folder sorts them.
FOLDERS = {".csv": "csv", ".tex": "latex"}
_CLAIMS = re.compile(r"(?<=<!-- claims -->\n).*?(?=<!-- end of claims -->)", re.DOTALL)


def publish() -> int:
    """Run each command on the shipped runs. Return the status of the first that fails."""
    write_text(TABLES / "scout.md", scout_page(open_store(RUNS), open_store(RUNS, PART)))
    draw_opening_picture(TABLES / "figures" / "equally_good.png")
    for command in COMMANDS:
        status = main([*command, f"--store={RUNS}", f"--out={TABLES}"])
        if status:
            return status
        for path in [path for path in TABLES.iterdir() if path.suffix in FOLDERS]:
            (TABLES / FOLDERS[path.suffix]).mkdir(exist_ok=True)
            path.replace(TABLES / FOLDERS[path.suffix] / path.name)
    readme = TABLES.parent / "README.md"
    write_text(readme, with_claims(readme.read_text("utf-8"), RUNS))
    return 0


def with_claims(readme: str, runs: Path) -> str:
    """Put the opening of the audit between the README's two markers."""
    if not _CLAIMS.search(readme):
        raise SystemExit("README.md lacks <!-- claims --> and <!-- end of claims -->.")
    evidence = Evidence(Paper.published(), lambda part: open_store(runs, part))
    findings = findings_of(evidence, [claim.finding for claim in CLAIMS if claim.finding])
    text = markdown_page(opening(evidence, findings, "tables/audit.md"))
    return _CLAIMS.sub(lambda _: f"\n{text}\n", readme)


if __name__ == "__main__":
    sys.exit(publish())
