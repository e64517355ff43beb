"""Checks that freezing changed nothing in a syntax tree but the FooFinder imports.

Usage: compare_trees.py BEFORE AFTER. Both folders hold the same files.
"""

import ast
import sys
import warnings
from pathlib import Path


class Strip(ast.NodeTransformer):
    """Drops the loader and `pass`, and turns each load back into its import."""

    def visit_Pass(self, node):
        return None

    def visit_Import(self, node):
        node.names = [alias for alias in node.names if alias.name != "FooFinder"]
        return node if node.names else None

    def visit_ImportFrom(self, node):
        if not (node.module or "").startswith("FooFinder"):
            return node
        return [load(alias.asname or alias.name, alias.name) for alias in node.names]

    def visit_FunctionDef(self, node):
        if not node.name.startswith("_foofreeze"):
            return self.generic_visit(node)
        return None

    def visit_Assign(self, node):
        variable = getattr(node.targets[0], "id", "")
        function = getattr(getattr(node.value, "func", None), "id", "")
        if function.startswith("_foofreeze"):
            name = node.value.args[0 if function == "_foofreeze_load" else 2]
            return load(variable, ast.literal_eval(name))
        return None if variable == "_foofreeze_file" else node

    def visit_Expr(self, node):
        return node


def load(variable, name):
    return ast.parse(f"import {name} as {variable}").body[0]


def outline(file):
    tree = ast.parse(file.read_bytes(), str(file))
    return ast.get_docstring(tree), ast.dump(Strip().visit(tree))


warnings.simplefilter("ignore")
sys.setrecursionlimit(5000)
before, after = map(Path, sys.argv[1:])
files = sorted(before.rglob("*.py"))
for file in files:
    assert outline(file) == outline(after / file.relative_to(before)), file
print(len(files))
