"""Checks that freezing changed nothing in a syntax tree but the FooFinder imports.

Usage: compare_trees.py BEFORE AFTER [--lines]. AFTER holds the files of BEFORE.
With --lines, every other statement must also have kept its line number.
"""

import ast
import sys
import warnings
from pathlib import Path


class Strip(ast.NodeTransformer):
    """Drops the loader, twins and `pass`, and turns each load back into its import."""

    def __init__(self, text):
        self.lines = text.splitlines()

    def visit_Pass(self, node):
        return None

    def visit_Import(self, node):
        node.names = [alias for alias in node.names if alias.name != "FooFinder"]
        return node if node.names else None

    def visit_ImportFrom(self, node):
        if b"# foofreeze" in self.lines[node.lineno - 1] and node.module == "typing":
            return None
        if not (node.module or "").startswith("FooFinder"):
            return node
        return [load(alias.asname or alias.name, alias.name) for alias in node.names]

    def visit_FunctionDef(self, node):
        return None if node.name == "_foofreeze_fetch" else self.generic_visit(node)

    def visit_If(self, node):
        test = ast.unparse(node.test)
        if test == "TYPE_CHECKING" and node.orelse and is_load(node.orelse[0]):
            return [self.visit(load) for load in node.orelse]
        return self.generic_visit(node)

    def visit_Assign(self, node):
        target = node.targets[0] if isinstance(node, ast.Assign) else node.target
        if is_load(node):
            name = node.value.args[0 if node.value.func.attr == "load" else 2]
            return load(target.id, ast.literal_eval(name))
        return None if is_handle(target) else node

    visit_AnnAssign = visit_Assign

    def visit_Expr(self, node):
        return node


def is_handle(node):
    return isinstance(node, ast.Name) and node.id == "_foofreeze"


def is_load(node):
    function = getattr(getattr(node, "value", None), "func", None)
    return isinstance(function, ast.Attribute) and is_handle(function.value)


def load(variable, name):
    """It has line 0, since an import's names may move within its lines."""
    return ast.Import([ast.alias(name, variable)], lineno=0)


def outline(file, with_lines):
    text = file.read_bytes()
    tree = ast.parse(text, str(file))
    docstring, rest = ast.get_docstring(tree), Strip(text).visit(tree)
    statements = [node for node in ast.walk(rest) if isinstance(node, ast.stmt)]
    lines = [node.lineno for node in statements if with_lines]
    return docstring, ast.dump(rest), lines


warnings.simplefilter("ignore")
sys.setrecursionlimit(5000)
before, after = map(Path, sys.argv[1:3])
with_lines = "--lines" in sys.argv
files = sorted(file for file in before.rglob("*.py") if file.name != "_foofreeze.py")
for file in files:
    frozen = after / file.relative_to(before)
    is_same = outline(file, with_lines) == outline(frozen, with_lines)
    assert is_same, (file, file.read_bytes()[-1000:], frozen.read_bytes()[-1000:])
print(len(files))
