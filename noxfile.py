"""The project's tasks. Arguments after `--` go to the command that a session runs."""

import argparse
import runpy
import shutil

import nox

nox.needs_version = ">=2025.2.9"
nox.options.reuse_venv = "yes"

PROJECT = nox.project.load_toml("pyproject.toml")
EVERYTHING = ".[cluster,platemo,pymoo]"
# Files go out by name. Ordered by their number of tests, the slowest would start last.
WORKERS = "--numprocesses=2", "--dist=loadfile", "--no-loadscope-reorder"
TEST = "pytest", "--oracle=fixtures", *WORKERS


def install(session: nox.Session, target: str, *groups: str) -> None:
    session.install("--editable", target, *nox.project.dependency_groups(PROJECT, *groups))


def command(name: str, description: str, *arguments: str) -> None:
    """Add a session that runs `masr-repro` with these arguments."""

    def run(session: nox.Session) -> None:
        clustered = any(argument.startswith("--scheduler") for argument in session.posargs)
        install(session, ".[cluster]" if clustered else ".")
        session.run("masr-repro", *arguments, *session.posargs)

    run.__doc__ = description
    nox.session(name=name, default=False)(run)


for number in "1234567":
    command(f"table{number}", f"Make Table {number}.", "table", number)
command("appendix", "Make Tables A1-A8.", "table", "appendix")
command("figures", "Draw Figures 5-8 and A1-A4.", "figures")
command("audit", "Judge every published cell.", "audit")
command("readings", "Measure the alternative readings of MASR-MMEA.", "readings")
command("campaign", "Compute the planned runs that are missing. It takes hours.", "campaign")


@nox.session
def lint(session: nox.Session) -> None:
    """Run Ruff on all code, and mypy and import-linter on the source."""
    install(session, ".", "lint")
    session.run("ruff", "check")
    session.run("ruff", "format", "--check")
    session.run("mypy")
    session.run("lint-imports", "--no-cache", "--no-logo")


@nox.session
def tests(session: nox.Session) -> None:
    """Run every test, with parity from the stored fixtures."""
    install(session, EVERYTHING, "test")
    session.run(*TEST, *session.posargs)


@nox.session(default=False, python="3.11", reuse_venv=False)
@nox.parametrize("target", [".[cluster,pymoo]", EVERYTHING], ids=["floors", "platemo"])
def lowest(session: nox.Session, target: str) -> None:
    """Run every test with the lowest versions allowed. The `platemo` extra needs higher ones."""
    session.install("uv")
    wanted = "--editable", target, *nox.project.dependency_groups(PROJECT, "test")
    session.run_install("uv", "pip", "install", "--resolution=lowest-direct", *wanted)
    session.run(*TEST, *session.posargs)


@nox.session(default=False)
def parity(session: nox.Session) -> None:
    """Run the parity tests against MATLAB, Octave or the fixtures: the first that is present."""
    install(session, ".", "test")
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--oracle")
    arguments = list(session.posargs)
    if parser.parse_known_args(arguments)[0].oracle == "engine" and not install_engine(session):
        arguments.append("--oracle=matlab")
    session.run("pytest", "parity_tests", "--report=parity-report.txt", *arguments)


def install_engine(session: nox.Session) -> bool:
    """Install the engine of the MATLAB that is present, or say why that cannot be done."""
    matlab = runpy.run_path("parity_tests/matlab_release.py")
    minor = session.run("python", "-c", "import sys; print(sys.version_info[1])", silent=True)
    try:
        engine = matlab["engine_for"](matlab["release"](), int(minor or 0))
        session.install(engine, env=matlab["library_path"]())
    except ValueError as error:
        session.error(str(error))
    except LookupError as reason:
        session.warn(f"{reason} Using `matlab -batch`, which runs the same cases.")
    except nox.command.CommandFailed:
        session.warn(
            "The engine did not install. Using `matlab -batch`, which runs the same cases."
        )
    else:
        return True
    return False


@nox.session(default=False)
def fixtures(session: nox.Session) -> None:
    """Regenerate the fixtures from a live source. It needs PLATEMO_HOME and LMMODE_HOME."""
    install(session, ".", "test")
    session.run("pytest", "parity_tests", "--write-fixtures", *session.posargs)


@nox.session(default=False)
def bench(session: nox.Session) -> None:
    """Measure speed, start-up, memory and scaling."""
    install(session, ".[pymoo]", "test")
    session.run("python", "-m", "benchmarks", *session.posargs)


@nox.session(default=False)
def docs(session: nox.Session) -> None:
    """Build the documentation as a site in site/. A broken link or anchor fails it."""
    install(session, ".[pymoo]", "docs")
    shutil.rmtree("site", ignore_errors=True)  # a page that is not rebuilt is not checked
    options = "--fail-on-warning", "--quiet", "--conf-dir=docs/site", "--builder=html"
    work = f"--doctree-dir={session.create_tmp()}"
    session.run("sphinx-build", *options, "--fresh-env", work, ".", "site", *session.posargs)
    session.log("Open site/index.html.")


@nox.session(default=False)
def publish(session: nox.Session) -> None:
    """Rewrite everything in tables/ from the runs in tables/runs/."""
    install(session, ".")
    session.run("python", "-m", "publishing", *session.posargs)
