"""The manual: its examples, its links, and the docstrings of the public names."""

import dataclasses
import doctest
import inspect
import pkgutil
import re
import shlex
import shutil
from itertools import islice
from pathlib import Path

import networkx as nx
import pytest
import typer

import masr_repro as mr
from masr_repro.cli import app
from masr_repro.core.algorithm import declared

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
#: An example in Python, and the output that a `text` block directly after it shows.
EXAMPLE = re.compile(r"```python\n(.*?)```(?:\s*```text\n(.*?)```)?", re.DOTALL)
EXAMPLES = {
    f"{page.name}-{number}": example
    for page in PAGES
    for number, example in enumerate(EXAMPLE.findall(page.read_text("utf-8")))
    if page.name != "architecture.md"  # it has a test of its own
}


def blocks(page, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", page.read_text("utf-8"))


@pytest.mark.parametrize(("code", "shown"), EXAMPLES.values(), ids=EXAMPLES)
def test_the_examples_print_what_is_shown(code, shown, cli, capfd):
    if "pymoo" in code:
        pytest.importorskip("pymoo", reason="needs the pymoo extra")
    names = {"__name__": __name__}
    exec(code, names)
    printed = capfd.readouterr().out
    assert printed or "\nclass " in code
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    assert doctest.OutputChecker().check_output(shown or "...", printed, flags), printed
    if "def miss(" in code:
        assert {(0, 3, 4), (0, 11, 12)} <= {each.variables for each in names["result"].sets}


def commands(page):
    """Return the words of each `masr-repro` command in a page's shell examples."""
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    lines = [shlex.split(line, comments=True) for line in lines]
    return [words[words.index("masr-repro") + 1 :] for words in lines if "masr-repro" in words]


@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=lambda page: page.name)
def test_every_shell_example_has_valid_options(page):
    group = typer.main.get_command(app)
    for name, *arguments in commands(page):
        group.commands[name].make_context(name, arguments)


MINE = """
import numpy as np, masr_repro as mr
problem = mr.Problem.from_function(
    lambda x: np.c_[x[:, 0], 1 - x[:, 0] + x[:, 1:].sum(axis=1)], lower=0, upper=1, dim=4
)
"""


def shortened(words):
    """Return a command with a tiny budget. None if it cannot have one, or needs an interpreter."""
    if words[0] not in ("run", "compare", "list") or "platemo:" in str(words):
        return None
    small = ["--pop", "20", "--evals", "1200" if "SMOP" in str(words) else "600", "--jobs", "1"]
    if words[0] == "run":
        return [*words, *small]
    if "--runs" in words:
        problems = [] if "--problems" in words else ["--problems", "SMMOP1"]
        return [*words, *small, *problems, "--runs", "1"]
    return words


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if any(map(shortened, commands(page))) and page.name != "importing.md"],
    ids=lambda page: page.name,
)
def test_the_first_shell_examples_that_can_be_short_run(page, cli):
    """Two commands of a page run in its order, on small files with the names that it gives."""
    if "pymoo:" in str(commands(page)):
        pytest.importorskip("pymoo", reason="needs the pymoo extra")
    classes = [code for code in blocks(page, "python") if "print(" not in code]
    Path("mine.py").write_text("\n".join([*classes, MINE]))
    graph = nx.relabel_nodes(nx.barbell_graph(4, 1), str)
    nx.write_gml(graph, "network.gml")
    nx.write_pajek(graph, "network.net")
    nx.write_edgelist(graph, "network.csv", delimiter=",", data=False)
    rows = [f"{k % 7 + k % 2},{k * k % 11},{'ab'[k % 2]}" for k in range(30)]
    Path("samples.csv").write_text("\n".join(["length,width,species", *rows]))
    shutil.copytree(ROOT / "tests" / "inputs", "tests/inputs")
    for words in islice(filter(None, map(shortened, commands(page))), 2):
        status, out, err = cli("", *words)
        assert (status, bool(out)) == (0, True), f"{shlex.join(words)}\n{err}"


def site_entries():
    """Return what the site's page of the Python interface shows, and whether users call each."""
    entries = {f"operators.{name}": True for name in mr.operators.__all__}
    page = (ROOT / "docs" / "site" / "python.rst").read_text("utf-8")
    entry = r"auto(?:function|class|exception):: (?:masr_repro\.)?([\w.]+)(.*)"
    for name, signature, members in re.findall(entry + r"(?:\n +:members: (.*))?", page):
        entries[name] = signature != "()"
        entries |= {f"{name}.{member}": True for member in re.findall(r"\w+", members)}
    return entries


def test_the_site_and_the_reference_have_every_public_name():
    assert {name for name in site_entries() if "." not in name} == {*mr.__all__} - {"operators"}
    reference = (ROOT / "docs" / "reference.md").read_text("utf-8")
    assert not [name for name in mr.__all__ if not re.search(rf"`(mr\.)?{name}`", reference)]


@pytest.mark.parametrize(("name", "called"), site_entries().items(), ids=site_entries())
def test_a_docstring_has_an_entry_for_each_argument_and_an_example(name, called):
    """`--doctest-modules` runs the examples."""
    member = pkgutil.resolve_name(f"masr_repro.{name}")
    assert member.__doc__
    text = inspect.cleandoc(member.__doc__)
    if "." not in name.removeprefix("operators."):
        assert ">>> " in text
    if not (called and callable(member) and member.__module__.startswith("masr_repro")):
        return
    section = re.search(r"(?s)Parameters\n-+\n(.*?)(?=\n\n\w[\w ]*\n-|$)", text)
    entries = set(re.findall(r"(?m)^\**(\w+)(?: : .*)?\n {4}\S", section[1] if section else ""))
    if inspect.isclass(member) and issubclass(member, mr.Algorithm):
        arguments = {field.name for field in dataclasses.fields(member)}
        entries |= {each for each in arguments if declared(member, each)}  # the site adds these
    else:
        arguments = set(inspect.signature(member).parameters) - {"self"}
    assert entries == arguments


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
