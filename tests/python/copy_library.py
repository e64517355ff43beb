"""Copies each valid standard-library module into a folder, with FooFinder imports.

Usage: copy_library.py FOLDER [SEED]. With no seed one import is appended. With one,
a few go in before statements of any depth.
"""

import ast
import random
import sys
import sysconfig
import warnings
from pathlib import Path

IMPORTS = [
    b"@from FooFinder import X\n",
    b"@from FooFinder import X, X as Y  # Two.\n",
    b"@from FooFinder.X import (\n@    v,\n@    v as w,\n@)\n",
    b"@import FooFinder\n@from FooFinder \\\n import X\n",
    b"@if X: from FooFinder import X\n",
]


def places(source):
    """The line and indentation of each statement that an import may precede."""
    lines, tree = source.splitlines(), ast.parse(source)
    futures = [n.lineno for n in tree.body if getattr(n, "module", "") == "__future__"]
    for node in ast.walk(tree):
        if not isinstance(node, ast.stmt) or node.lineno <= max([2, *futures]):
            continue
        line = lines[node.lineno - 1]
        indent, rest = line[: node.col_offset], line[node.col_offset :]
        continues = rest.startswith(b"elif") or lines[node.lineno - 2].endswith(b"\\")
        if not (indent.strip() or continues or getattr(node, "decorator_list", [])):
            yield node.lineno - 1, indent


def scatter(source, chance):
    lines, spots = source.splitlines(keepends=True), sorted(places(source))
    for line, indent in chance.sample(spots, min(len(spots), chance.randint(1, 4))):
        lines[line] = chance.choice(IMPORTS).replace(b"@", indent) + lines[line]
    return b"".join(lines)


warnings.simplefilter("ignore")
out = Path(sys.argv[1])
out.mkdir()
chance = random.Random(sys.argv[2]) if sys.argv[2:] else None
for number, file in enumerate(sorted(Path(sysconfig.get_path("stdlib")).rglob("*.py"))):
    if "site-packages" in file.parts or (chance and "test" in file.parts):
        continue
    source = file.read_bytes()
    try:
        ast.parse(source)
    except (SyntaxError, ValueError):
        continue
    source = scatter(source, chance) if chance else source + b"\n" + IMPORTS[0][1:]
    (out / f"{file.stem}-{number}.py").write_bytes(source)
