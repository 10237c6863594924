"""Some habits that make code hard to read stay out of the source."""

import ast
from collections import defaultdict
from collections.abc import Iterator
from functools import cache

import pytest

from tests.builders import ROOT

_ASKING_CALLS = {"bool", "any", "all", "isinstance", "startswith", "endswith"}


@cache
def sources() -> dict[str, list[ast.AST]]:
    """All nodes of each source file's syntax tree."""
    paths = [ROOT / "app.py", *(ROOT / "twin").rglob("*.py"), *(ROOT / "pages").rglob("*.py")]
    return {str(path.relative_to(ROOT)): nodes_of(path.read_text("utf-8")) for path in paths}


def nodes_of(source: str) -> list[ast.AST]:
    return list(ast.walk(ast.parse(source)))


def name_of(node: ast.AST) -> str:
    """The name of a variable, a parameter, an attribute or a called function; else empty."""
    if isinstance(node, ast.Call):
        return name_of(node.func)
    return getattr(node, "id", None) or getattr(node, "attr", None) or getattr(node, "arg", "")


def annotations(nodes: list[ast.AST]) -> Iterator[tuple[str, ast.AST | None]]:
    for node in nodes:
        if isinstance(node, ast.FunctionDef):
            yield node.name, node.returns
        elif isinstance(node, ast.AnnAssign):
            yield name_of(node.target), node.annotation
        elif isinstance(node, ast.arg):
            yield node.arg, node.annotation


def flag_names(nodes: list[ast.AST]) -> set[str]:
    """The names that are declared as `bool` somewhere, and as `int` nowhere."""
    declared = {(name, name_of(kind)) for name, kind in annotations(nodes) if kind}
    return {name for name, kind in declared if kind == "bool" and (name, "int") not in declared}


def is_condition(node: ast.AST, flags: set[str]) -> bool:
    if isinstance(node, ast.UnaryOp):
        return isinstance(node.op, ast.Not)
    if isinstance(node, ast.BoolOp):
        return is_condition(node.values[-1], flags)
    name = name_of(node)
    asks = name in _ASKING_CALLS or name.lstrip("_").startswith(("is_", "has_"))
    return isinstance(node, ast.Compare) or asks or name in flags


def is_text_or_list(node: ast.AST) -> bool:
    if isinstance(node, ast.Constant):
        return isinstance(node.value, str | bytes)
    is_joined = isinstance(node, ast.Call) and name_of(node) in ("join", "list", "tuple", "tolist")
    return is_joined or isinstance(node, ast.List | ast.Tuple | ast.ListComp)


def is_text_times_condition(node: ast.AST, flags: set[str]) -> bool:
    if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)):
        return False
    for one, other in ((node.left, node.right), (node.right, node.left)):
        # Nothing else is a reason to multiply an f-string, or to call `bool` for a factor.
        if isinstance(one, ast.JoinedStr) or name_of(other) == "bool":
            return True
        if is_text_or_list(one) and is_condition(other, flags):
            return True
    return False


def test_no_text_or_list_is_multiplied_by_a_condition():
    flags = flag_names([node for nodes in sources().values() for node in nodes])
    found = [
        f"{path}:{node.lineno}: {ast.unparse(node)}"
        for path, nodes in sources().items()
        for node in nodes
        if is_text_times_condition(node, flags)
    ]
    assert not found, "write an `if` instead:\n" + "\n".join(found)


def test_no_variable_is_named_its():
    found = {
        f"{path}:{node.lineno}"
        for path, nodes in sources().items()
        for node in nodes
        if name_of(node) == "its"
    }
    assert not found, "say what it holds:\n" + "\n".join(sorted(found))


def test_no_two_classes_share_a_name():
    paths = defaultdict(list)
    for path, nodes in sources().items():
        for node in nodes:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                paths[node.name].append(path)
    shared = {name: where for name, where in paths.items() if len(where) > 1}
    assert not shared, "name each for what it is"


@pytest.mark.parametrize(
    ("source", "is_found"),
    [
        ('", hard" * rule.hard', True),
        ('f"{stays * 2} more" * others', True),
        ("[a] * (n == 0)", True),
        ("(not done) * (a, b)", True),
        ("words * bool(names)", True),
        ('"-" * width', False),
        ("[0] * len(cars)", False),
        ("[0] * (count or 1)", False),
        ("weights * (ages > 3)", False),
    ],
)
def test_the_check_tells_a_condition_from_a_count(source, is_found):
    nodes = nodes_of(f"hard: bool\nwidth: int\n{source}")
    assert any(is_text_times_condition(node, flag_names(nodes)) for node in nodes) == is_found
