"""Which of a graph file's numbers are an edge's ends."""

from pathlib import Path

import pytest

import masr_repro as mr
from masr_repro.files.graphs import read_graph

INPUTS = Path(__file__).parent / "inputs"
EDGES = [(1, 2), (1, 3), (2, 3), (3, 4), (4, 5), (5, 6), (5, 7), (6, 7)]

pytestmark = pytest.mark.filterwarnings("ignore:.*Only columns")


def saved(folder, header, line):
    rows = (line.format(k=k, a=a, b=b) for k, (a, b) in enumerate(EDGES))
    (path := folder / "edges.txt").write_text("\n".join([header, *rows]))
    return path


@pytest.mark.parametrize(
    ("name", "first"), [("edge_origin_destination.csv", 1), ("zero_based.dimacs", 0)]
)
def test_seven_nodes_and_eight_edges(name, first):
    problem = mr.CriticalNodes(INPUTS / name)
    assert problem.variable_names == tuple(str(first + k) for k in range(7))
    assert problem.read.edges == 8


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("edge_id,left,right", "10{k},{a},{b}"),
        ("Link No,left,right,cost", "e{k},{a},{b},0.5"),
        ("left,edge,right", "{a},10{k},{b}"),
        ("trip,init_node,term_node", "10{k},{a},{b}"),
        ("left,right,weight", "{a},{b},{k}"),
    ],
)
def test_a_header_tells_an_id_from_the_ends(tmp_path, header, line):
    read = read_graph(saved(tmp_path, header, line))[1]
    assert (read.nodes, read.edges) == (7, 8)


@pytest.mark.parametrize(
    ("header", "line"),
    [("", "10{k} {a} {b}"), ("trip,left,right", "{k}5,{a},{b}"), ("road,x,y", "R{k},n{a},n{b}")],
)
def test_what_may_be_an_id_is_not_taken_for_an_end(tmp_path, header, line):
    path = saved(tmp_path, header, line)
    with pytest.raises(mr.InputError, match="--columns 2,3"):
        read_graph(path, header=bool(header))
    read = read_graph(path, columns="2,3", header=bool(header))[1]
    assert (read.nodes, read.edges) == (7, 8)


def test_an_id_does_not_stand_in_for_a_missing_end(tmp_path):
    with pytest.raises(mr.InputError, match="needs two columns for an edge's ends"):
        read_graph(saved(tmp_path, "edge,origin", "10{k},{a}"))


def test_dimacs_counts_from_0_or_from_1_and_not_both(tmp_path):
    with pytest.raises(mr.InputError, match="line 8: '7' is not a whole number from 0 to 6"):
        read_graph(saved(tmp_path, "p edge 7 8", "e {k} {b}"))
