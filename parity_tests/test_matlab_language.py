"""The files that MATLAB would load use nothing that only Octave accepts.

We can run them only under Octave, so MISS_HIT parses them as MATLAB R2020b, and each name that a
function uses has to be its own, one of our files, PlatEMO's or MATLAB's.
"""

import pytest
from miss_hit_core import m_ast as ast
from miss_hit_core.config import Config
from miss_hit_core.errors import Error, Message_Handler
from miss_hit_core.m_language import MATLAB_2020b_Language
from miss_hit_core.m_lexer import MATLAB_Lexer
from miss_hit_core.m_parser import MATLAB_Parser

from .interpreters import REFERENCE

OCTAVE_ONLY = ("octave", "octave_all", "rounding")
FILES = sorted(
    file
    for file in REFERENCE.rglob("*.m")
    if file.relative_to(REFERENCE).parts[0] not in OCTAVE_ONLY
)
#: Add a name once MathWorks' reference shows it in MATLAB itself, with no toolbox.
MATLAB = """
    abs addpath all any arrayfun cat ceil cell cellfun cos cumsum deal diag diff double end eps
    erfcinv error exist exp eye false fclose feval fileparts fileread find fix floor fopen fprintf
    fread full fullfile fwrite genpath getenv imag inf Inf isa iscell isempty isequal isfield
    isfinite isinf ismember isnan isrow isscalar length load log logical lower max mean median
    mfilename min mkdir mod mode nan NaN nargin nargout nnz norm num2cell numel ones pause pi pinv
    prod rand randi randn randperm real regexp repmat reshape rng round save setdiff sign sin size
    sort sortrows sprintf sqrt std str2func strcmp strjoin strsplit struct sum tanh tic toc true
    typecast unique version vertcat warning which xor zeros
"""
PLATEMO = """
    ALGORITHM PROBLEM SOLUTION CrowdingDistance NDSort OperatorGA OperatorGAhalf TournamentSelection
    EnvironmentalSelection SubPopRank SubPopSimility UpdateGV
"""
KNOWN = {*MATLAB.split(), *PLATEMO.split(), *(file.stem for file in FILES)}


class Nodes(ast.AST_Visitor):
    """Each node of a tree, with its parent and its part in it."""

    def __init__(self, root):
        super().__init__()
        self.all = []
        root.visit(None, self, "Root")

    def visit(self, node, n_parent, relation):
        self.all.append((node, n_parent, relation))

    def of(self, kind):
        return [node for node, _, _ in self.all if isinstance(node, kind)]


def faults(text):
    messages, config = Message_Handler("lint"), Config()
    messages.register_file("file.m")
    config.language = MATLAB_2020b_Language()
    try:
        lexer = MATLAB_Lexer(config.language, messages, text, "file.m")
        tree = Nodes(MATLAB_Parser(messages, lexer, config).parse_file())
    except Error as error:
        return [f"line {error.location.line}: {error.message}"]
    functions = tree.of(ast.Function_Definition)
    known = KNOWN | {str(function.n_sig.n_name) for function in functions}
    found = [f"{name} is not known" for each in functions for name in _unbound(each) - known]
    for node in tree.of(ast.String_Literal):
        found.append(f"{node} is text to Octave, and an object of another kind to MATLAB")
    for node in tree.of(ast.Reference | ast.Cell_Reference):
        if not isinstance(node.n_ident, _INDEXABLE):
            found.append(f"MATLAB cannot index {node.n_ident}")
    for node in tree.of(ast.Function_Call):
        found.append(f"MATLAB reads `{node}` as a command")
    for node in tree.of(ast.Char_Array_Literal):
        if node.t_string.value.startswith("Octave:") and not _only_under_octave(node):
            found.append(f"{node} is not guarded")
    return found


_INDEXABLE = ast.Identifier | ast.Selection | ast.Dynamic_Selection | ast.Cell_Reference


def _unbound(function):
    """Return the names that a function uses and never sets."""
    nodes, signature = Nodes(function), function.n_sig
    targets = [*signature.l_inputs, *signature.l_outputs]
    targets += [each.n_lhs for each in nodes.of(ast.Simple_Assignment_Statement)]
    targets += [each.n_ident for each in nodes.of(ast.For_Loop_Statement | ast.Try_Statement)]
    for kind, members in [
        (ast.Compound_Assignment_Statement, "l_lhs"),
        (ast.Global_Statement | ast.Persistent_Statement, "l_names"),
        (ast.Lambda_Function, "l_parameters"),
    ]:
        targets += [target for each in nodes.of(kind) for target in getattr(each, members)]
    bound = {str(Nodes(target).of(ast.Identifier)[0]) for target in targets if target}
    names = (node for node, _, part in nodes.all if part != "Field")
    return {str(node) for node in names if isinstance(node, ast.Identifier)} - bound


def _only_under_octave(node):
    while node := node.n_parent:
        condition = str(node.n_expr) if isinstance(node, ast.Action) else ""
        if condition.startswith("exist('OCTAVE_VERSION'"):
            return True
    return False


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.name)
def test_matlab_could_load_it(file):
    assert not faults(file.read_text("utf-8"))


@pytest.mark.parametrize(
    "statement",
    [
        "x += 1;",
        "x++;",
        "y = x != 1;",
        "y = !x;",
        "y = x ** 2;",
        "y = 1; # a comment",
        "if x, y = 1; endif",
        "y = size(x)(1);",
        "y = [1, 2](x);",
        'y = ["a", "b"];',
        "y = columns(x);",
        "printf('%d', x);",
        "warning('off', 'Octave:shadowed-function');",
        "if exist('OCTAVE_VERSION', 'builtin'), else, warning('off', 'Octave:x'); end",
    ],
)
def test_what_only_octave_accepts_is_found(statement):
    assert not faults("function y = file(x)\ny = x;\nend\n")
    assert faults(f"function y = file(x)\n{statement}\nend\n")
