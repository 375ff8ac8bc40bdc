"""Graphs and data sets as people save them."""

import bz2
import gzip
import json
import lzma
import pickle
from pathlib import Path

import pytest
from readers import read_labelled

import masr_repro as mr
from masr_repro.files import text as text_files
from masr_repro.files.graphs import read_graph

pytestmark = pytest.mark.filterwarnings("ignore::masr_repro.files.input_file.ReadWarning")

INPUTS = Path(__file__).parent / "inputs"
EDGES = "1 2\n2 3\n3 10\n10 1\n1 3\n"
ADJACENCY = [[0, 1, 1, 1], [1, 0, 1, 0], [1, 1, 0, 1], [1, 0, 1, 0]]
TABLE = "a,b,label\n0.5,1.25,yes\n1.5,-2,no\n2.5,3e1,yes\n0,4,no\n"
FEATURES = [[0.5, 1.25], [1.5, -2], [2.5, 30], [0, 4]]


@pytest.fixture
def saved(tmp_path):
    def save(content, name="file.txt"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save


def resaved(text):
    return [
        text,
        *(text.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        text.replace("\n", "\r\n"),
        text.replace("\n", "\r"),
        text.replace("\n", "\n\n"),
        *(packer.compress(text.encode()) for packer in (gzip, bz2, lzma)),
        text.upper(),
        text.rstrip(),
        "# a remark, with 2 numbers; 3\n" + text,
    ]


@pytest.mark.parametrize(
    "content",
    [
        *resaved(EDGES),
        "0 1\n1 2\n2 3\n3 0\n0 2\n",
        EDGES + "2 1\n1 2\n3 3\n",
        "My network\nSource;Target;Weight\n"
        + EDGES.replace(" ", ";").replace("\n", ";0,5\n")
        + ";;\n",
        "Exported on 3 May, by hand\n" + EDGES.replace(" ", "\t"),
        'id,target,source\n1,"Bo B",al\n2,cy,"Bo B"\n3,di,cy\n4,al,di\n5,cy,al\n',
        "1.0,2.0\n2.0,3.0\n3.0,4.0\n4.0,1.0\n1.0,3.0\n",
        *resaved(
            "%%MatrixMarket matrix coordinate real general\n4 4 6\n2 1 1\n3 2 .5\n4 3 1\n4 1 "
            "1\n3 1 1\n2 4 0\n"
        )[:-1],
        *resaved('*Vertices 4\n1 "a b"\n2 c\n*Arcs\n1 2 1\n2 3\n*Edgeslist\n3 4 1\n4 1\n'),
        "*Vertices 4\n*Matrix\n0 1 1 1\n0 0 1 0\n0 0 0 1\n0 0 0 0\n",
        "1E+00 2\n2 3.000000e+00\n3 1e1\n10 1\n1 3\n",
        EDGES + "#2 10\n# 2 10\n",
        EDGES.replace("2\n", "2 {'weight': 1, 'kind': 'a b'}\n").replace("3\n", "3 # why\n"),
        "% sym unweighted\n% 5 4 4\n" + EDGES.replace("\n", " 1 1100000000\n"),
        "# weight source target\n7 a b\n7 b c\n8 c d\n9 d a\n7 a c\n",
        "4\n1 2\n2 3\n3 4\n4 1\n1 3\n",
        "4 4 5\n1 2\n2 3\n3 4\n4 1\n1 3\n",
        "protein1 protein2 score\na b 1\nb c 2\nc d 3\nd a 4\na c 5\n",
        "who,whom,calls\na,b,1\nb,c,2\nc,d,3\nd,a,4\na,c,5\n",
        '"from" "to"\n"1" a b\n"2" b c\n"3" c d\n"4" d a\n"5" a c\n',
        'from,to\n"a\nA",b\nb,c\nc,d\nd,"a\nA"\n"a\nA",c\n',
        "Calls,,\n,0,1\n0,1,2\n1,2,3\n2,3,4\n3,4,1\n4,1,3\n",
        "#a,#b\n#b,#c\n#c,#d\n#d,#a\n#a,#c\n",
        *resaved("4\n0: 1 2 3\n1: 0 2\n2: 0 1 3\n3: 0 2\n"),
        *resaved("4 5\n2 3 4\n1 3\n1 2 4\n1 3\n"),
        "% weighted\n4 5 11\n9 2 7 3 7 4 7\n9 1 7 3 7\n9 1 7 2 7 4 7\n9 1 7 3 7\n",
        *resaved("c a remark\np sp 4 5\nn 1 s\na 1 2 9\na 2 3 9\na 3 4 9\na 4 1 9\na 1 3 9\n"),
        *resaved("a pp b c d\nc pd b d\n"),
        *resaved("0 1 1 1\n1 0 1 0\n1 1 0 1\n1 0 1 0\n"),
        "Calls\n;d;c;b;a\na;0,5;2;3;\nb;;1;;\nc;4;;;\nd;;;;\n",
        "%MatrixMarket matrix array real symmetric\n4 4\n0\n1\n1\n1\n0\n1\n0\n0\n1\n0\n",
        'Creator "x"\ngraph\n[\n'
        + "".join(f'node [ id {k} label "same" size NaN\n]\n' for k in range(4))
        + "".join(
            f"edge [ source {a} target {b} ]\n" for a, b in ["01", "01", "12", "23", "30", "02"]
        )
        + "]\n",
    ],
    ids=lambda _: "",
)
def test_one_graph_in_many_forms(saved, content):
    assert read_graph(saved(content))[0].matrix().toarray().tolist() == ADJACENCY


@pytest.mark.parametrize(
    "content",
    [
        *resaved(TABLE),
        TABLE.replace(",", ";").replace(".", ","),
        TABLE.replace(",", "\t"),
        TABLE.replace(",", " , "),
        "sep=,\nMeasurements of 2024,,\n,,\n" + TABLE,
        TABLE.replace("label\n", "label\nmm,,\n"),
        TABLE.partition("\n")[2],
        TABLE.replace("1.5,-2,no", "1.5,-2,No"),
        ",Class,a,b\n0,1,0.5,1.25\n1,0,1.5,-2\n2,1.0,2.5,30\n3,0,0,4\n",
        *resaved("+1 1:0.5 2:1.25\n-1 1:1.5 2:-2\n1 1:2.5 2:3e1\n-1 2:4\n"),
        "Measurements,,\n" + TABLE.partition("\n")[2],
        "0,1,2\n0.5,1.25,1\n1.5,-2,0\n2.5,30,1\n0,4,0\n",
        "# class a b\n1 0.5 1.25\n0 1.5 -2\n1 2.5 30\n0 0 4\n",
        '"a" "b" "kind"\n"1" 0.5 1.25 1\n"2" 1.5 -2 0\n"3" 2.5 30 1\n"4" 0 4 0\n',
        "id,a,b,kind\n#1,0.5,1.25,1\n#2,1.5,-2,0\n#3,2.5,30,1\n#4,0,4,0\n",
        *resaved(
            "@relation r\n@attribute 'a a' real\n@attribute id string\n@attribute b real\n"
            "@attribute kind{no, 'yes, oui é'}\n@data\n0.5, 'x,', 1.25, 'yes, oui é' % why\n"
            "1.5,y,-2,no,{2}\n{0 2.5, 2 30, 3 'yes, oui é'}\n{2 4}\n"
        )[:-1],
    ],
    ids=lambda _: "",
)
def test_one_data_set_in_many_forms(saved, content):
    samples, _ = read_labelled(saved(content))
    assert samples.features.tolist() == FEATURES
    assert samples.labels.tolist() == [1, 0, 1, 0]


@pytest.mark.parametrize(
    ("name", "options", "kind"),
    [
        ("count_line.txt", {"header": True}, "edges"),
        ("edges_indexed.csv", {}, "edges"),
        ("edges_indexed.csv", {"columns": "gene_b,gene_a"}, "edges"),
        ("edges_pandas.csv", {}, "edges"),
        ("hash_names.csv", {}, "edges"),
        ("snap.txt.gz", {}, "edges"),
        ("matrix.txt", {}, "matrix"),
        ("matrix_pandas.csv", {}, "matrix"),
        ("adjacency_list.txt", {}, "adjacency"),
        ("cytoscape.sif", {}, "sif"),
        ("dimacs.txt", {}, "dimacs"),
        ("graph.gml", {}, "gml"),
        ("graph.graphml", {}, "graphml"),
        ("partition_first.paj", {}, "pajek"),
    ],
)
def test_graph_files_of_other_programs(name, options, kind):
    problem = pickle.loads(pickle.dumps(mr.CriticalNodes(INPUTS / name, **options)))
    assert (problem.read.format, problem.read.nodes, problem.read.edges) == (kind, 7, 8)
    assert sorted(problem.graph.matrix().sum(axis=0)) == [1, 2, 2, 2, 3, 3, 3]


@pytest.mark.parametrize(
    ("name", "options", "found", "note"),
    [
        ("numeric_header.csv", {}, (12, 3, 2, "label"), ""),
        ("class_first.arff", {}, (12, 3, 2, "class"), ""),
        ("numeric_classes.arff", {}, (12, 10, 3, "class"), ""),
        ("feature_named_y.csv", {"label": "Cluster"}, (12, 3, 2, "cluster"), ""),
        ("label_first.data", {}, (12, 3, 3, "4"), "the last column"),
        ("label_first.data", {"label": 1}, (12, 3, 2, "1"), ""),
        ("unnamed.csv", {}, (12, 3, 2, "class"), "column 'Unnamed: 0'"),
        ("row_numbers.data", {}, (12, 3, 2, "5"), "rows' numbers"),
        ("row_numbers.data", {"columns": "1-4"}, (12, 4, 2, "5"), ""),
        ("text_id.data", {"ignore": 1}, (12, 3, 2, "5"), "as asked: column 1"),
        ("categorical.csv", {}, (12, 6, 2, "class"), "0 and 1: column 'colour'"),
        ("missing_value.data", {"drop_incomplete": True}, (11, 3, 2, "4"), "incomplete: line 5"),
        ("missing_value.data", {"ignore": [2]}, (12, 2, 2, "4"), "column 2"),
    ],
)
def test_data_sets_of_other_programs(name, options, found, note):
    read = mr.InstanceSelection(INPUTS / name, **options).read
    assert (read.samples, read.features, read.classes, read.label) == found
    assert note in str(read)


def test_categories_become_features(saved):
    rows = "red,M,2,a\nRed,F,more,a\nblue,F,3,b\ngreen,M,more,b\n" * 3
    samples, _ = read_labelled(saved("colour,sex,doors,kind\n" + rows))
    assert samples.feature_names == [
        *("colour=blue", "colour=green", "colour=red", "sex=M"),
        *("doors=2", "doors=3", "doors=more"),
    ]
    assert samples.features[1:3].tolist() == [[0, 0, 1, 0, 0, 0, 1], [1, 0, 0, 0, 0, 1, 0]]
    assert read_labelled(saved(rows))[1].samples == 12


def test_samples_keep_their_places_when_some_are_dropped():
    problem = mr.InstanceSelection(INPUTS / "missing_value.data", drop_incomplete=True)
    assert problem.variable_names[3:5] == ("sample 4", "sample 6")


def test_a_last_column_of_measurements_is_not_taken_for_classes(saved):
    path = saved("".join(f"{k % 2},{k * k % 7},{k * k // 300}\n" for k in range(150)))
    with pytest.raises(mr.InputError, match=r"different values.*--label, and consider columns 1"):
        read_labelled(path)
    assert read_labelled(path, label=1)[1].classes == 2


@pytest.mark.parametrize(
    ("content", "settling"),
    [
        ("3 2\n1 2\n1 3\n", [({"header": True}, 3, 2), ({"header": False}, 3, 3)]),
        ("5 2\n1 2\n1 3\n", [({"header": True}, 5, 2), ({"header": False}, 4, 3)]),
        ("we,you\nal,bo\nbo,cy\n", [({"header": True}, 3, 2), ({"header": False}, 5, 3)]),
        ("1 2 3\n2 4\n3 4\n", [({"format": "adjacency"}, 4, 4), ({"format": "edges"}, 4, 3)]),
        ("1 7 8\n2 8 9\n3 9 7\n4 6 7\n", [({"columns": "2,3"}, 4, 4), ({"columns": [1, 2]}, 8, 4)]),
        ("1,2\n3,\n2,3\nNA,1\n3,4\n", [({"drop_incomplete": True}, 4, 3)]),
        ("Al,bo\nbo,al\n", [({"format": "edgelist"}, 3, 2)]),
    ],
    ids=lambda _: "",
)
def test_a_doubt_names_the_option_that_settles_it(saved, content, settling):
    flag = next(iter(settling[0][0])).replace("_", "-")
    with pytest.raises(mr.InputError, match=f"--{flag}"):
        read_graph(saved(content))
    for options, nodes, edges in settling:
        read = read_graph(saved(content), **options)[1]
        assert (read.nodes, read.edges) == (nodes, edges)


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("1 2 5\n2 3 1\n3 4 2\n4 5 3\n", 4),  # no row numbers
        ("1 2 3\n2 3 1\n1 3 2\n", 3),  # no matrix
        ("1 2 1 9\n2 3 1 9\n1 3 1 8\n3 4 1 7\n", 4),
        ("1 2\n1 3 2\n2 3\n", 3),  # no adjacency list
        ("al tea 5\nbo tea 3\nal rum 1\n", 3),  # no SIF
    ],
    ids=lambda _: "",
)
def test_weighted_edges_are_not_taken_for_another_format(saved, content, edges):
    with pytest.warns(UserWarning, match="weights are ignored"):
        read = read_graph(saved(content))[1]
    assert (read.format, read.edges) == ("edges", edges)


def test_numbers_may_head_columns_or_be_a_sample(saved):
    path = saved("450,550,kind\n" + TABLE.partition("\n")[2])
    with pytest.raises(mr.InputError, match="--header or --no-header"):
        read_labelled(path)
    assert read_labelled(path, header=True)[0].feature_names == ["450", "550"]
    assert read_labelled(path, label="kind")[1].samples == 4


def test_nodes_that_differ_by_a_stray_mark_are_noted(saved):
    with pytest.warns(UserWarning, match="'Bern' and 'Bern.' are read as two nodes"):
        assert mr.CriticalNodes(saved("from,to\nBern,Basel\nBasel,Chur\nChur,Bern.\n")).dim == 4


def test_a_row_that_is_commented_out_is_noted(saved):
    with pytest.warns(UserWarning, match="shaped like data: line 6"):
        assert read_labelled(saved(TABLE + "#1,2,yes\n# the end\n"))[1].samples == 4


@pytest.mark.parametrize(
    ("problem", "content", "message"),
    [
        (mr.CommunityDetection, "1 2\n3 4\n", "disconnected.*'1' to '3'"),
        (mr.CriticalNodes, "", "no data"),
        (mr.CriticalNodes, "1 1\n", "no edge"),
        (mr.CriticalNodes, "1,2\n3,\n2,3\n", "line 2"),
        (mr.CriticalNodes, "Al,bo\nbo,al\n", "letter case"),
        (mr.CriticalNodes, "sender,receiver\nal,bo\nbo,cy\n", "header or an edge"),
        (mr.CriticalNodes, "0 1 1 1\n1 0 1 0\n1 1 0 1\n", "adjacency matrix"),
        (mr.CriticalNodes, (INPUTS / "blank_node.csv").read_bytes(), "line 1.*lacks a node"),
        (mr.CriticalNodes, "p edge 3 3\ne 1 2\n", "cut off"),
        (mr.CriticalNodes, "digraph G {\na -> b;\n}\n", "is DOT"),
        (mr.CriticalNodes, "graph [\nnode [ id 1 ]\n", "not valid GML"),
        (mr.CriticalNodes, gzip.compress(EDGES.encode())[:-9], "damaged"),
        (mr.InstanceSelection, (INPUTS / "text_id.data").read_bytes(), "--ignore 1"),
        (mr.InstanceSelection, (INPUTS / "feature_named_y.csv").read_bytes(), "--label.*'y'"),
        (mr.InstanceSelection, "0.5,?,yes\n1,2,no\n", "line 1.*missing value.*--drop-incomplete"),
        (mr.CriticalNodes, "zoë,al\nal,zoë\n".encode("cp1252"), "line 1.*--encoding"),
        (mr.CriticalNodes, b"PK\x03\x04\x14\0", "workbook"),
        (
            mr.CriticalNodes,
            "%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n",
            "cut off",
        ),
        (mr.CriticalNodes, "*Vertices 2\n*Edges\n1 3\n", "line 3: '3'"),
        (mr.InstanceSelection, TABLE.replace("-2", "?"), r"line 3: '\?' in column 'b'"),
        (mr.InstanceSelection, TABLE.replace("1.25", ""), "line 2: '' in column 'b'"),
        (mr.InstanceSelection, TABLE.replace("3e1", '"1,234"'), "line 4: '1,234' is ambiguous"),
        (mr.InstanceSelection, TABLE.replace("1.5,", "#DIV/0!,"), "line 3: '#DIV/0!'"),
        (mr.InstanceSelection, TABLE + "1,2\n", "line 6: 2 cells"),
        (mr.InstanceSelection, TABLE.replace("no", "yes"), "1 distinct labels"),
        (mr.InstanceSelection, "1 1:1\n0 1:nan\n", "line 2"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_explained(saved, problem, content, message):
    with pytest.raises(mr.InputError, match=message):
        problem(saved(content))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_size_limit(saved, pack):
    with pytest.raises(mr.InputError, match="limit of 1 MiB"):
        text_files.require_readable(saved(pack(b"x" * (2**20 + 1))), 2**20)


def test_node_names_come_back_as_text(cli, saved, tmp_path):
    star = saved("".join(f"=zoë $\\x$,leaf{k}\n" for k in range(7)).encode("cp1252"))
    command = "run SparseEA CN --pop 10 --evals 300 --json --encoding cp1252 --out o.csv"
    status, out, _ = cli(command, "--plot=o.png", "--data", star)
    assert status == 0
    assert ["=zoë $\\x$"] in [each["names"] for each in json.loads(out)["sets"]]
    assert (tmp_path / "o.csv").read_text("utf-8").startswith("'=zoë")


def test_run_says_what_was_read(cli, refused):
    command = "run SparseEA IS --pop 4 --evals 4 --json --data"
    status, out, err = cli(command, INPUTS / "missing_value.data", "--drop-incomplete")
    assert status == 0
    assert "11 samples, 3 features, 2 classes" in " ".join(err.split())
    assert "Left out as incomplete: line 5." in err
    read = json.loads(out)["read"]
    assert [read[key] for key in ("format", "samples", "label", "nodes")] == ["csv", 11, "4", None]
    assert "--ignore goes with CN" in refused("run SparseEA SMMOP1 --ignore 1")
    assert "no labels" in refused("run SparseEA CN --label 1 --data", INPUTS / "dimacs.txt")
