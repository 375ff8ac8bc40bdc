"""The problems and metrics against independent computations, and the paper's data."""

import functools
import hashlib
import http.server
import math
import platform
import threading

import networkx as nx
import numpy as np
import pytest
from scipy.io import savemat
from scipy.sparse import csc_matrix
from scipy.spatial.distance import cdist
from sklearn.svm import SVC

import masr_repro as mr
from masr_repro.paper.paper_table import measure
from masr_repro.paper.published import MEASURED
from masr_repro.problems.metrics.indicators import distance_to_sets, sets_found
from masr_repro.problems.real_world import instance_selection, instances, linear_svm
from masr_repro.problems.real_world.instances import DATA_SETS, REAL_WORLD
from masr_repro.registry import ALGORITHMS, load_algorithm


def subsets(dim):
    return np.random.RandomState(dim).random_sample((12, dim)) < np.linspace(0, 1, 12)[:, None]


def test_the_true_sets_score_zero_only_against_themselves():
    problem = mr.SMMOP(1)
    heads, tails = problem.positions(), problem.blocks(np.pi / 3)
    decs = np.hstack([np.tile(heads, (4, 1)), tails.repeat(len(heads), axis=0)])
    assert np.allclose(problem.evaluate(decs).sum(axis=1), 1)
    assert distance_to_sets(decs, problem.pareto_sets()) == 0
    assert distance_to_sets(decs, problem.reference_sets()) == pytest.approx(
        (np.pi / 3 - 1) * np.sqrt(10)
    )
    some = decs[:5000:97] + 0.01
    assert distance_to_sets(some, problem.pareto_sets()) == pytest.approx(
        cdist(decs, some).min(axis=1).mean()
    )
    assert sets_found(some, problem.pareto_sets()) == 2
    some[:, 1:4] = 0
    assert sets_found(some, problem.pareto_sets()) == 1


LANDSCAPES = {
    1: lambda x: x * x,
    2: lambda x: 2 * (x * x) + square(math.sin(2 * math.pi * x)),
    3: lambda x: 4 - x - 4 / math.exp(100 * (x * x)),
    4: lambda x: math.sqrt(x * x) + square(math.sin(2 * math.pi * x)),
    5: lambda x: math.exp(math.log(2) * (x * x)) * square(math.sin(6 * math.pi * x)) + x * x,
}


def square(x):
    return x * x


@pytest.mark.parametrize(("number", "inside", "outside"), [(1, 1, 2), (3, 2, 3), (8, 4, 5)])
def test_smmop_skips_only_sets_that_cannot_win(number, inside, outside):
    """Against every set priced in full, where sets tie or differ in their last bits too."""
    random, problem = np.random.RandomState(number), mr.SMMOP(number, dim=90, sets=5)
    decs = random.uniform(-1, 2, (120, 90)) * (random.rand(120, 90) < np.c_[np.linspace(0, 2, 120)])
    decs[::2, 1:46] = np.hstack([random.permutation(decs[::2, 1:10].T).T for _ in range(5)])
    decs[:, 0] = 0  # which leaves 1 + g / (D - 1) as the greater objective

    def total(landscape, values):
        return np.cumsum([LANDSCAPES[landscape](x) for x in values])[-1]

    def g(tail, block):
        return total(inside, tail[block] - np.pi / 3) + total(outside, tail[~block])

    expected = [1 + min(g(x[1:], block) for block in problem.blocks(1) == 1) / 89 for x in decs]
    assert problem.evaluate(decs).max(axis=1).tolist() == expected


@pytest.mark.parametrize("seed", range(5))
def test_critical_nodes_against_networkx(seed):
    graph = nx.gnp_random_graph(25 + seed, 0.09, seed)

    def pairs(kept):
        return sum(len(c) * (len(c) - 1) / 2 for c in nx.connected_components(graph.subgraph(kept)))

    decs = subsets(len(graph))
    expected = [[x.mean(), pairs(np.flatnonzero(~x).tolist()) / pairs(graph)] for x in decs]
    assert np.allclose(mr.CriticalNodes(nx.to_numpy_array(graph)).evaluate(decs), expected)


@pytest.mark.parametrize(
    "graph",
    [
        *(nx.connected_watts_strogatz_graph(21, 4, 0.4, seed=s) for s in range(3)),
        nx.cycle_graph(12),
    ],
)
def test_community_detection_against_networkx(graph):
    resistance = nx.resistance_distance(graph)

    def costs(x):
        centres = np.flatnonzero(x).tolist() if x.sum() > 1 else [0]
        home = {n: min(centres, key=lambda c: round(resistance[n][c], 8)) for n in graph}
        parts = [[n for n in graph if home[n] == centre] for centre in centres]
        inside = sum(2 * graph.subgraph(part).number_of_edges() / len(part) for part in parts)
        cut = sum(nx.cut_size(graph, part) / len(part) for part in parts)
        return np.array([2 * (len(graph) - len(parts)) - inside, cut])

    decs = subsets(len(graph))
    (most_kkm, least_cut), (least_kkm, most_cut) = costs(decs[0]), costs(decs[-1])
    expected = [
        (costs(x) - [least_kkm, least_cut]) / [most_kkm - least_kkm, most_cut] for x in decs
    ]
    assert np.allclose(mr.CommunityDetection(nx.to_numpy_array(graph)).evaluate(decs), expected)


@pytest.mark.parametrize("classes", [2, 3])
def test_instance_selection_fits_each_subset_once(classes, monkeypatch):
    random = np.random.RandomState(1)
    labels = np.arange(90) % classes
    features = random.random_sample((90, 3)) * 2 + labels[:, None]
    scaled = (features - features.min(axis=0)) / np.ptp(features, axis=0)
    decs = subsets(90)
    errors = [
        1 - SVC(kernel="linear").fit(scaled[x], labels[x]).score(scaled[~x], labels[~x])
        for x in decs[1:-1]
    ]
    problem = mr.InstanceSelection(features, labels)
    objs = problem.evaluate(decs)
    assert np.allclose(objs, np.c_[decs.mean(axis=1), [1, *errors, 0]])
    monkeypatch.delattr(instance_selection, "fit")
    monkeypatch.setattr(SVC, "fit", None, raising=False)
    assert np.array_equal(problem.evaluate(decs), objs)
    assert problem.evaluate((labels == 0)[None])[0, 1] == 1


@pytest.mark.skipif(
    platform.machine() not in ("x86_64", "AMD64"),
    reason="elsewhere the compiler may fuse scikit-learn's multiplications and additions",
)
@pytest.mark.parametrize("levels", [2, 5, 2**13 + 1, 10**9])
@pytest.mark.parametrize(("size", "dim"), [(2, 1), (3, 4), (33, 2), (60, 90), (250, 30), (1100, 9)])
def test_the_svm_is_scikit_learns_to_the_last_bit(size, dim, levels):
    """Few levels make ties, 2 ** 13 makes doubtful roundings, and the larger sizes shrink."""
    random = np.random.RandomState(size)
    for noise in (0.0, 0.3, 3.0):
        samples = random.randint(levels, size=(size, dim)) / (levels - 1)
        samples = samples[np.argsort(samples.sum(axis=1) + noise * random.randn(size))]
        firsts = 1 + size // 3
        model = SVC(kernel="linear").fit(samples, np.arange(size) >= firsts)
        weights, offset = linear_svm.fit(samples, linear_svm.squared_lengths(samples), firsts)
        assert np.array_equal(np.flatnonzero(weights), model.support_)
        assert np.array_equal(weights[model.support_], -model.dual_coef_[0])
        assert offset == -model.intercept_[0]


@pytest.mark.parametrize("name", REAL_WORLD)
def test_the_papers_instances(name, paper_problem):
    problem = paper_problem(name)
    assert problem.dim == REAL_WORLD[name]
    assert measure(name) == MEASURED[name]
    if problem.dim < 2000:
        result = mr.minimize(problem, "MASR-MMEA", pop_size=10, max_evaluations=40)
        assert 0 < result.metrics["hv"] < 1


@pytest.mark.parametrize(
    ("name", "file", "sizes"),
    [
        ("CN1", "Dataset_CN.mat", (9, 16)),
        ("CD2", "Dataset_CD.mat", (9, 16)),
        ("CD3", "out.arenas-email", (9, 16)),
        ("IS3", "Dataset_IS.mat", (9, 2, 2)),
    ],
)
def test_files_in_the_papers_formats_load_and_run(name, file, sizes, tmp_path, monkeypatch):
    """Made-up data, so that this runs where the real files are absent."""
    graph, path = nx.wheel_graph(9), tmp_path / file
    samples = csc_matrix(np.c_[np.arange(9), np.arange(9) % 4, np.where(np.arange(9) < 4, -1.0, 1)])
    if file.endswith(".mat"):
        matrix = samples if name == "IS3" else nx.to_numpy_array(graph)
        savemat(path, {"Dataset": {DATA_SETS[name]: matrix}})
    else:
        path.write_text(
            "% sym unweighted\n" + "".join(f"{a + 1} {b + 1}\n" for a, b in graph.edges)
        )
    digest = hashlib.sha256(path.read_bytes()).hexdigest()
    monkeypatch.setitem(instances.SOURCES, file, instances.PinnedFile("", digest))
    assert measure(name, tmp_path) == sizes
    result = mr.minimize(mr.paper_problem(name, tmp_path), pop_size=10, max_evaluations=100)
    assert 0 < result.metrics["hv"] < 1


@pytest.mark.parametrize("name", ALGORITHMS)
def test_algorithms_run_on_binary_problems_or_refuse(name):
    problem, algorithm = (
        mr.CriticalNodes(nx.to_numpy_array(nx.star_graph(15))),
        load_algorithm(name),
    )
    if algorithm.takes_binary:
        result = mr.minimize(problem, algorithm, pop_size=20, max_evaluations=3000)
        assert [1 / 16, 0] in result.objs.tolist()
    else:
        with pytest.raises(mr.InputError, match="cannot take binary"):
            mr.minimize(problem, algorithm)


CONTENT = b"1 2\n2 3\n" * 500


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A loopback server whose `reply` is the body and the length that it claims.

    It first answers with each of its `statuses`.
    """

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            httpd.requests += 1
            if httpd.statuses:
                self.send_error(httpd.statuses.pop(0))
                return
            self.send_response(200)
            self.send_header("Content-Length", str(httpd.reply[1]))
            self.end_headers()
            self.wfile.write(httpd.reply[0])

    httpd = http.server.HTTPServer(("127.0.0.1", 0), Handler)
    httpd.requests, httpd.reply = 0, (CONTENT, len(CONTENT))
    httpd.statuses = []
    monkeypatch.setattr(instances, "_PAUSES", (0, 0))
    threading.Thread(target=functools.partial(httpd.serve_forever, 0.01), daemon=True).start()
    source = instances.PinnedFile(
        f"http://127.0.0.1:{httpd.server_port}", hashlib.sha256(CONTENT).hexdigest()
    )
    monkeypatch.setitem(instances.SOURCES, "edges", source)
    monkeypatch.delenv("MASR_DATA_MIRROR")
    monkeypatch.setattr(instances.platformdirs, "user_cache_path", lambda _: tmp_path)
    yield httpd
    httpd.shutdown()
    httpd.server_close()


def test_data_is_downloaded_once(server):
    assert [instances.data_file("edges").read_bytes() for _ in range(2)] == [CONTENT] * 2
    assert server.requests == 1


@pytest.mark.parametrize(
    "reply", [(CONTENT[::-1], len(CONTENT)), (CONTENT[:99], len(CONTENT))], ids=["corrupt", "cut"]
)
def test_a_bad_download_leaves_nothing_behind(server, tmp_path, reply):
    server.reply = reply
    with pytest.raises(mr.InputError, match=r"Get it from .*/edges and put it in"):
        instances.data_file("edges")
    assert not list((tmp_path / "data").iterdir())
    server.reply = CONTENT, len(CONTENT)
    assert instances.data_file("edges").read_bytes() == CONTENT


def test_a_download_is_tried_again_after_a_passing_fault(server):
    server.statuses = [429, 503]
    assert instances.data_file("edges").read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("status", "cause", "tries"), [(404, "404 Not Found", 1), (429, "429 Too Many Requests", 3)]
)
def test_a_failed_download_gives_the_status(server, status, cause, tries):
    server.statuses = [status] * 9
    with pytest.raises(mr.InputError, match=cause):
        instances.data_file("edges")
    assert server.requests == tries


def test_a_data_folder_may_start_with_a_tilde(server, tmp_path, monkeypatch):
    (tmp_path / "edges").write_bytes(CONTENT)
    for variable in "HOME", "USERPROFILE":
        monkeypatch.setenv(variable, str(tmp_path))
    assert instances.data_file("edges", "~") == tmp_path / "edges"
    monkeypatch.setenv("MASR_DATA_DIR", "~")
    assert instances.data_file("edges") == tmp_path / "edges"


def test_local_data_comes_first_and_is_checked(server, tmp_path, monkeypatch):
    folder = tmp_path / "PlatEMO/Problems/Multi-objective optimization/Real-world MOPs"
    folder.mkdir(parents=True)
    (folder / "edges").write_bytes(CONTENT)
    monkeypatch.setenv("PLATEMO_HOME", str(tmp_path))
    assert instances.data_file("edges") == folder / "edges"
    (tmp_path / "edges").write_bytes(b"other")
    with pytest.raises(mr.InputError, match="checksum differs"):
        instances.data_file("edges", tmp_path)
    assert server.requests == 0


def test_without_a_network_the_message_says_what_to_put_where(refused, tmp_path, monkeypatch):
    monkeypatch.setattr(instances.platformdirs, "user_cache_path", lambda _: tmp_path)
    for variable in ("MASR_DATA_DIR", "PLATEMO_HOME"):
        monkeypatch.delenv(variable, raising=False)
    assert f"Dataset_CN.mat and put it in {tmp_path}" in refused("run MASR-MMEA CN1")
