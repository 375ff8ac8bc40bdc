"""No tell is lost or given to other solutions, whatever befalls the file of a study."""

import os
import re
import shutil
from dataclasses import dataclass

import numpy as np
import pytest
from own_problems import Counted, Uneven, assert_same, problem_of, two

import masr_repro as mr
from masr_repro.files.writing import write_or_rescue

SIZES = {"pop_size": 6, "max_evaluations": 48}
POSIX = pytest.mark.skipif(os.name != "posix", reason="needs fork, or to replace an open file")
pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:.*chooses its own batches")


@dataclass(frozen=True, kw_only=True)
class Climber(mr.Algorithm):
    """Samples about the best so far, so that every batch depends on the values before it."""

    def search(self, run):
        known = run.earlier or run.evaluate(run.stream.rand(6, 6))
        while True:
            known = known.take(known.objs.sum(axis=1).argsort()[:6])
            yield known
            steps = (run.stream.rand(6, 6) - 0.5) / (self.revision + known.objs.mean())
            known = known.join(run.evaluate(known.decs[0] + steps))


class Resumer(Climber):
    name, takes_earlier_evaluations = "Climber", True


class Revised(Resumer):
    name, revision = "Climber", 2


@pytest.fixture
def path(tmp_path):
    return tmp_path / "study"


def study(path, algorithm=None, **options):
    usual = {"lower": -1, "upper": 2, "dim": 6, "objectives": 2, "name": "mine", **SIZES}
    return mr.Optimizer(algorithm or Climber(), checkpoint=path, **usual | options)


def told(optimizer, rounds=99, function=two):
    """Ask and tell, and return the solutions."""
    batches = []
    while len(batches) < rounds and not optimizer.done:
        batches.append(optimizer.ask())
        optimizer.tell(function(batches[-1]))
    return [solution for batch in batches for solution in batch.tolist()]


def held(path):
    return mr.read_checkpoint(path).decs.tolist()


def damage(path, number):
    lines = path.read_bytes().split(b"\n")
    lines[number - 1] = lines[number - 1][:40] + bytes(9) + lines[number - 1][49:]
    path.write_bytes(b"\n".join(lines))


@pytest.mark.parametrize("room", [0, 50])
def test_a_tell_on_a_full_disk_is_written_before_anything_more_is_asked(path, disk, room):
    with study(path) as optimizer:
        first, decs = told(optimizer, 2), optimizer.ask()
        disk.room = room
        with pytest.warns(UserWarning, match="No space left"):
            optimizer.tell(two(decs))
        with pytest.raises(OSError, match="No space left"):
            optimizer.ask()
        disk.room = None
        later = told(optimizer, 2)
    assert held(path) == first + decs.tolist() + later
    with study(path) as again:
        assert_same(again.result, optimizer.result)


def test_a_study_that_is_closed_on_a_full_disk_is_saved_elsewhere(path, disk):
    optimizer = study(path)
    decs, disk.room = optimizer.ask(), 50
    with pytest.warns(UserWarning, match="No space left"):
        optimizer.tell(two(decs))
    with pytest.warns(UserWarning, match="saved as .*study-1 instead"):
        optimizer.close()
    assert held(path.with_name("study-1")) == decs.tolist()


@pytest.mark.parametrize("kept", [1, 2, 60])
@pytest.mark.parametrize("algorithm", [Climber(), Resumer()], ids=["replays", "resumes"])
def test_a_file_that_is_cut_inside_a_tell_takes_no_values_of_a_later_batch(path, algorithm, kept):
    with study(path, algorithm) as optimizer:
        lost, size = optimizer.ask(), path.stat().st_size
        optimizer.tell(two(lost))
        waiting = optimizer.ask()
    os.truncate(path, size + kept)
    with pytest.warns(UserWarning, match="damaged in line 3"):
        optimizer = study(path, algorithm)
    with pytest.raises(mr.InputError, match=r"Call ask\(\)"):
        optimizer.tell(two(waiting))
    assert np.array_equal(optimizer.ask(), lost)
    optimizer.close()
    with study(path, algorithm) as optimizer:
        optimizer.tell(two(lost))


def test_a_noisy_study_goes_on_after_a_damaged_line_is_named(path):
    def noisy(decs):
        return two(decs) + noise.random((len(decs), 2))

    noise = np.random.default_rng(1)
    with study(path) as optimizer:
        first = told(optimizer, 5, noisy)
    damage(path, 5)
    with pytest.warns(UserWarning, match="damaged in line 5.*gives its solutions again"):
        optimizer = study(path)
    later = told(optimizer, 2, noisy)
    optimizer.close()
    with study(path) as optimizer:
        later += told(optimizer, function=noisy)
    assert later[:6] == first[6:12]
    assert later[6:12] != first[12:18]
    assert sorted(held(path)) == sorted(first + later[6:])
    assert_same(study(path).result, optimizer.result)


def test_an_algorithm_that_takes_earlier_evaluations_loses_only_the_damaged_line(path):
    with study(path, Resumer()) as optimizer:
        first, waiting = told(optimizer, 4), optimizer.ask()
    damage(path, 5)
    with pytest.warns(UserWarning, match="damaged in line 5.*all its 18 stored evaluations"):
        optimizer = study(path, Resumer())
    assert optimizer.result.evaluations == 18
    optimizer.tell(two(waiting))
    later = told(optimizer, 1)
    optimizer.close()
    with study(path, Resumer()) as optimizer:
        later += told(optimizer)
    assert held(path) == first[:6] + first[12:] + waiting.tolist() + later
    assert len(held(path)) == optimizer.result.evaluations == 48


def test_an_unfinished_result_has_the_latest_values_if_the_algorithm_can_take_them():
    with study(None, Resumer(), batch_size=2) as optimizer:
        assert optimizer.result is None
        solutions = told(optimizer, 1)
        assert sorted(optimizer.result.decs.tolist()) == sorted(solutions)
        assert (optimizer.result.evaluations, optimizer.result.stopped) == (2, "unfinished")


def test_a_damaged_first_line_can_be_put_back(path):
    with study(path) as optimizer:
        told(optimizer, 2)
    damage(path, 1)
    with pytest.raises(mr.InputError, match="line 1 is damaged") as caught:
        study(path)
    header = re.search(r"\{.*", str(caught.value))[0].encode()
    path.write_bytes(header + b"\n" + path.read_bytes().partition(b"\n")[2])
    with study(path) as again:
        assert_same(again.result, optimizer.result)


def test_a_new_revision_goes_on_from_every_evaluation_and_then_replays_itself(path):
    def run(function, algorithm, **options):
        return mr.minimize(problem_of(function), algorithm, checkpoint=path, **SIZES, **options)

    run(two, Resumer(), callback=lambda generation: generation.number == 2)
    before = held(path)
    with pytest.raises(mr.InputError, match="another problem"), pytest.warns(match="revision 1"):
        run(lambda x: 2 * two(x), Revised())
    with pytest.warns(UserWarning, match="revision 1 of Climber.*all its 18 stored"):
        result = run(function := Counted(), Revised())
    assert (held(path)[:18], len(held(path)), function.count) == (before, 48, 30 + 2)
    assert_same(run(Counted(2), Revised()), result)


@POSIX
@pytest.mark.parametrize("mishap", ["replaced", "overwritten", "removed", "foreign"])
def test_a_file_that_changes_while_it_is_open_loses_no_tell(path, mishap):
    copy = path.with_name("copy")
    with study(path) as optimizer:
        solutions = told(optimizer, 1)
        shutil.copy(path, copy)
        solutions += told(optimizer, 1)
        if mishap == "foreign":
            copy.write_text("another file")
        if mishap == "removed":
            path.unlink()
        else:
            (shutil.copy if mishap == "overwritten" else os.replace)(copy, path)
        with pytest.warns(UserWarning, match="Another program has changed"):
            solutions += told(optimizer, 2)
    if mishap == "foreign":
        assert path.read_text() == "another file"
    assert held(path.with_name("study-1") if mishap == "foreign" else path) == solutions


@POSIX
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_child_is_refused(path):
    with study(path) as optimizer:
        decs = optimizer.ask()
        child = os.fork()
        if not child:
            try:
                optimizer.tell(two(decs))
            except mr.InputError:
                optimizer.close()
                os._exit(7)
            finally:
                os._exit(1)
        assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 7
        optimizer.tell(two(decs))
    assert held(path) == decs.tolist()


def test_batches_are_cut_to_a_size_that_may_change_while_one_is_out(path):
    sizes = []
    for size in [4, 2, 5] * 30:
        with study(path, Uneven(), batch_size=size) as optimizer:
            if optimizer.done:
                break
            decs = optimizer.ask()
        sizes.append(len(decs))
        assert len(decs) <= size
        with study(path, Uneven(), batch_size=3) as optimizer:
            optimizer.tell(two(decs))
    assert sizes[:2] == [4, 2]
    assert_same(optimizer.result, mr.minimize(problem_of(), Uneven(), **SIZES))


def test_a_result_that_cannot_be_written_where_asked_is_saved_beside_it(cli, tmp_path, monkeypatch):
    def as_if_open_in_excel(draft, target):
        if target.name in ("r.csv", "r.svg"):
            raise PermissionError(13, "Access is denied")
        os.replace(draft, target)  # noqa: PTH105

    (tmp_path / "r.csv").write_text("old")
    monkeypatch.setattr(type(tmp_path), "replace", as_if_open_in_excel)
    status, out, err = cli("run MP-MMEA SMMOP1 --dim 20 --pop 20 --evals 40 --out r.csv")
    assert (status, (tmp_path / "r.csv").read_text()) == (1, "old")
    assert "evaluations" in out
    assert "saved as r-1.csv" in " ".join(err.split())
    assert len((tmp_path / "r-1.csv").read_text().splitlines()) == 21


def test_a_result_whose_folder_is_full_is_saved_in_the_current_one(tmp_path, monkeypatch):
    def write(path):
        if path.parent.name == "full":
            raise OSError(28, "No space left on device")
        path.write_text("result")

    monkeypatch.chdir(tmp_path)
    with pytest.raises(OSError, match=r"No space left on device. It is saved as .*r-1.csv"):
        write_or_rescue(tmp_path / "full" / "r.csv", write)
    assert (tmp_path / "r-1.csv").read_text() == "result"


def test_scout_fills_every_batch_and_goes_on_after_damage_with_another_size(path):
    def plates(size):
        return study(path, "Scout", batch_size=size, pop_size=10, max_evaluations=200)

    with plates(16) as optimizer:
        for _ in range(5):
            assert len(told(optimizer, 1)) == 16
        waiting = optimizer.ask()
    damage(path, 7)
    with pytest.warns(UserWarning, match="all its 64 stored evaluations"):
        optimizer = plates(40)
    optimizer.tell(two(waiting))
    assert [len(told(optimizer, 1)) for _ in range(3)] == [40, 40, 40]
    assert optimizer.done
    assert len(held(path)) == 200
