"""The package as users get it, and the examples and links of its pages."""

import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = {
    f"{page.name}-{number}": code
    for page in PAGES
    for number, code in enumerate(re.findall(r"(?s)```python\n(.*?)```", page.read_text("utf-8")))
    if page.name != "architecture.md"  # it has a test of its own
}


def test_the_wheel_makes_a_table_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert "masr_repro/py.typed" in wheel.namelist()
        for folder in ("bridge", "drivers", "octave", "octave_all", "statistics", "toolbox"):
            for file in (ROOT / "reference" / folder).rglob("*.m"):
                assert f"masr_repro/shipped/{file.relative_to(ROOT).as_posix()}" in wheel.namelist()
        wheel.extractall(tmp_path)
    code = (
        "import masr_repro.cli as c; print(c.__file__); "
        "c.main('table 1 --runs 1 --dims 100 --algorithms MASR-MMEA,MP-MMEA'.split()); "
        "c.main(['audit', '--check'])"
    )
    out = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, encoding="utf-8")
    assert out.startswith(str(tmp_path))
    assert "Reused 16 stored runs" in out
    assert "\n0 of " in out


@pytest.mark.parametrize("code", EXAMPLES.values(), ids=EXAMPLES)
def test_the_examples_run(code, cli, tmp_path, capfd):
    if "pymoo" in code:
        pytest.importorskip("pymoo", reason="needs the pymoo extra")
    names = {"__name__": __name__}
    exec(code, names)
    assert capfd.readouterr().out or "mr.Algorithm" in code
    if "def miss(" in code:
        assert {(0, 3, 4), (0, 11, 12)} <= {each.variables for each in names["result"].sets}
    if "class HillClimber" in code:
        (tmp_path / "mine.py").write_text(code)
        status, out, _ = cli(
            "compare mine.py:HillClimber MP-MMEA --problems SMMOP1 --evals 2000 --runs 2"
        )
        assert (status, out.count("n=2")) == (0, 2)
        assert cli("compare HillClimber").out.count("n=2") == 1


@pytest.mark.parametrize(
    "page", [*PAGES, *(ROOT / "tables").glob("[!t]*.md")], ids=lambda p: p.name
)
def test_links_lead_somewhere(page):
    for path, _, anchor in (
        link.partition("#") for link in re.findall(r"\]\(([^):]+)\)", page.read_text("utf-8"))
    ):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_index_names_every_table():
    index = (ROOT / "tables" / "README.md").read_text("utf-8")
    for path in (ROOT / "tables").iterdir():  # the site cannot link to a folder
        entry = f"| `{path.name}/` |" if path.is_dir() else f"]({path.name})"
        assert entry in index or path.name == "README.md"
