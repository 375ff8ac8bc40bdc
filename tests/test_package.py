"""The package as users get it."""

import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]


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
