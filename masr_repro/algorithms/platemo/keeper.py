"""A script that runs a command, and ends it when its own input ends.

That happens however the parent goes, even when it is killed, so no interpreter is left behind. The
arguments are a scratch folder, which is removed at the end, and the command.
"""

import contextlib
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import psutil


def keep(folder: Path, command: list[str]) -> None:
    """Run the command, with its output in `log` and its exit status in `ended`."""
    with (folder / "log").open("wb") as log:
        child = subprocess.Popen(
            command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=subprocess.STDOUT
        )
    watcher = threading.Thread(target=lambda: (folder / "ended").write_text(str(child.wait())))
    watcher.start()
    sys.stdin.buffer.read(1)
    for process in psutil.Process().children(recursive=True):  # `matlab` only starts MATLAB
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()
    watcher.join()
    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    keep(Path(sys.argv[1]), sys.argv[2:])
