"""What a format's own library writes reads back the same, and no damage gives a traceback."""

import gzip
import io

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from readers import read_labelled
from scipy.io import mmwrite
from sklearn.datasets import dump_svmlight_file

from masr_repro import InputError
from masr_repro.files.graphs import read_graph

pytestmark = pytest.mark.filterwarnings("ignore::masr_repro.files.input_file.ReadWarning")


def lines(*parts):
    return "".join(f"{line}\n" for part in parts for line in part).encode()


def dimacs(graph, file):
    edges = [f"e {a + 1} {b + 1}" for a, b in graph.edges]
    file.write(lines([f"p edge {len(graph)} {len(edges)}"], edges))


def metis(graph, file):
    lists = (" ".join(str(other + 1) for other in graph[node]) for node in graph)
    file.write(lines([f"{len(graph)} {len(graph.edges)}"], lists))


def sif(graph, file):
    file.write(lines(map(str, graph), (f"{a}\tpp\t{b}" for a, b in graph.edges)))


def arff(features, labels, file):
    head = [f"@attribute f{k} numeric" for k in range(features.shape[1])]
    rows = (
        ",".join(map(repr, [*row, c]))
        for row, c in zip(features.tolist(), labels.tolist(), strict=True)
    )
    file.write(lines(["@relation r", *head, "@attribute kind {0,1,2}", "@data"], rows))


# No library that we depend on writes DIMACS, METIS, SIF or ARFF.
GRAPH_WRITERS = {
    "edges.txt": nx.write_edgelist,
    "edges.csv": lambda graph, file: nx.write_edgelist(graph, file, delimiter=",", data=False),
    "graph.adjlist": lambda graph, file: file.write(lines(nx.generate_adjlist(graph))),
    "graph.gml": nx.write_gml,
    "graph.graphml": nx.write_graphml,
    "graph.net": nx.write_pajek,
    "sparse.mtx": lambda graph, file: mmwrite(file, nx.to_scipy_sparse_array(graph)),
    "dense.mtx": lambda graph, file: mmwrite(file, nx.to_numpy_array(graph)),
    "matrix.txt": lambda graph, file: np.savetxt(file, nx.to_numpy_array(graph)),
    "graph.col": dimacs,
    "graph.graph": metis,
    "graph.sif": sif,
}
DATA_WRITERS = {
    "data.csv": lambda x, y, file: np.savetxt(file, np.c_[x, y], delimiter=","),
    "data.txt": lambda x, y, file: np.savetxt(file, np.c_[x, y], header="Some samples"),
    "data.svm": lambda x, y, file: dump_svmlight_file(x, y, file, zero_based=False),
    "data.arff": arff,
}
TRIALS = 120
SEEDS = st.integers(0, 2**32 - 1)


def random_graph(seed):
    random = np.random.default_rng(seed)
    size = int(random.integers(3, 13))
    graph = nx.gnm_random_graph(size, int(random.integers(1, 3 * size)), seed)
    if seed % 2:
        nx.set_edge_attributes(
            graph, {e: int(random.integers(1, 9)) for e in graph.edges}, "weight"
        )
    return graph


def random_data(seed):
    random = np.random.default_rng(seed)
    count, width = random.integers((6, 1), (20, 6))
    features = random.normal(size=(count, width)) * 10.0 ** random.integers(-6, 7, width)
    features[1:][random.random((count - 1, width)) < 0.3] = 0
    return features, random.permutation(count) % 3


def written(name, seed):
    file = io.BytesIO()
    if name in GRAPH_WRITERS:
        GRAPH_WRITERS[name](random_graph(seed), file)
    else:
        DATA_WRITERS[name](*random_data(seed), file)
    return file.getvalue()


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")

    def save(name, content, packed=False):
        path = folder / (name + ".gz" * packed)
        path.write_bytes(gzip.compress(content) if packed else content)
        return path

    return save


@pytest.mark.parametrize("name", GRAPH_WRITERS)
@settings(max_examples=25)
@given(seed=SEEDS, packed=st.booleans())
def test_a_graph_reads_back(save, name, seed, packed):
    graph, path = random_graph(seed), save(name, written(name, seed), packed)
    try:
        found, _ = read_graph(path)
    except InputError as error:
        if not name.startswith("edges") or "the numbers of nodes and edges" not in str(error):
            raise
        found, _ = read_graph(path, header=False)
    nodes = [node for node in graph if graph.degree[node] or not name.startswith("edges")]
    assert (found.matrix().toarray() == nx.to_numpy_array(graph, nodes, weight=None)).all()


@pytest.mark.parametrize("name", DATA_WRITERS)
@settings(max_examples=25)
@given(seed=SEEDS, packed=st.booleans())
def test_a_data_set_reads_back(save, name, seed, packed):
    features, labels = random_data(seed)
    samples, _ = read_labelled(save(name, written(name, seed), packed))
    np.testing.assert_allclose(samples.features, features, rtol=1e-15)
    assert samples.labels.tolist() == labels.tolist()


PIECES = [
    *(bytes([byte]) for byte in b"\n\t ,;:\"'#%*{}[]<>@?-.0e\0\xff"),
    *(b"", b"9" * 25, b"1e999", b"nan", b"\n\n", b"\n1\n", b"label", "²".encode(), b"\n,\n"),
]
OPTIONS = [
    *({}, {}, {}, {"header": True}, {"header": False}, {"drop_incomplete": True}),
    *({"columns": "2,3"}, {"columns": "a,1"}, {"ignore": "1"}, {"ignore": "1-2"}),
]
GRAPH_FORMATS = [
    "edges",
    "adjacency",
    "matrix",
    "sif",
    "dimacs",
    "metis",
    "gml",
    "graphml",
    "pajek",
    "mtx",
]


@pytest.mark.parametrize("name", [*GRAPH_WRITERS, *DATA_WRITERS])
def test_damage_gives_a_problem_or_a_message(save, name):
    random, outcomes = np.random.default_rng(1), set()
    read, formats = read_graph, GRAPH_FORMATS
    if name in DATA_WRITERS:
        read, formats = read_labelled, ["csv", "arff", "libsvm"]
    for trial in range(TRIALS):
        content = bytearray(written(name, trial % 50))
        for _ in range(random.integers(0, 4)):
            start = int(random.random() ** 2 * len(content))
            length = random.choice([0, 1, 1, 2, 9, len(content)])
            content[start : start + length] = PIECES[random.integers(len(PIECES))]
        options = OPTIONS[random.integers(len(OPTIONS))]
        options = options | {"format": random.choice(formats) if trial % 4 == 3 else None}
        try:
            outcomes.add(type(read(save(name, content), **options)))
        except InputError:
            outcomes.add(InputError)
    assert outcomes == {tuple, InputError}
