"""The benchmark's trees, made from the standard library's own modules."""

from __future__ import annotations

import ast
import shutil
import subprocess
import sysconfig
import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

MEAN_SIZE = 10_000
PER_FOLDER = 20
FOLDERS_PER_PACKAGE = 10


class Module(NamedTuple):
    """A module's text, split where an import can go."""

    head: bytes
    tail: bytes


@cache
def modules() -> list[Module]:
    """The library's valid modules, without the largest, so that they average 10 kB."""
    library = Path(sysconfig.get_path("stdlib"))
    files = (
        file for file in library.rglob("*.py") if "site-packages" not in file.parts
    )
    found, size = [], 0
    for file in sorted(files, key=lambda file: (file.stat().st_size, file)):
        module = split(file.read_bytes())
        if module:
            found.append((file, module))
            size += file.stat().st_size
            if size >= MEAN_SIZE * len(found):
                break
    return [module for _, module in sorted(found)]


def split(source: bytes) -> Module | None:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            body = ast.parse(source.decode()).body
    except (SyntaxError, ValueError):
        return None
    end = 0
    for statement in body:
        if not isinstance(statement, (ast.Import, ast.ImportFrom, ast.Expr)):
            break
        end = statement.end_lineno or end
    lines = (source.rstrip(b"\n") + b"\n").splitlines(keepends=True)
    return Module(b"".join(lines[:end]), b"".join(lines[end:]))


def folder(index: int) -> Path:
    package, part = divmod(index // PER_FOLDER, FOLDERS_PER_PACKAGE)
    return Path(f"package{package}/part{part}")


def request(index: int) -> str:
    """In turn: a target at the top, a neighbour, an alias, a file below a reference."""
    first = index - index % PER_FOLDER
    return [
        "from FooFinder import Settings\n",
        f"from FooFinder import module{first}\n",
        "from FooFinder import Settings as settings\n",
        f"from FooFinder.Settings import module{first}\n",
    ][index // 3 % 4]


def build(top: Path, files: int, one_in: int) -> Path:
    """A git checkout of `files` modules, of which one in `one_in` has an import.

    Past `len(modules())` files, the modules repeat.
    """
    shutil.rmtree(top, ignore_errors=True)
    top.mkdir(parents=True)
    subprocess.run(["git", "init", "-q"], cwd=top, check=True)
    (top / "Settings.py").write_text("DEBUG = False\n")
    pool = modules()
    for index in range(files):
        head, tail = pool[index % len(pool)]
        line = request(index).encode() if index % one_in == 0 else b""
        file = top / folder(index) / f"module{index}.py"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(head + line + tail)
    subprocess.run(["git", "add", "-A"], cwd=top, check=True)
    return top


def program(top: Path, size: int, statement: str) -> Path:
    """`main.py` imports `size` small modules, and each of those the one before it."""
    shutil.rmtree(top, ignore_errors=True)
    top.mkdir(parents=True)
    (top / "pyproject.toml").write_text("[tool.foofreeze]\nno-ignore = true\n")
    imports = [f"{statement} module{index}\n" for index in range(size + 1)]
    (top / "module0.py").write_text("")
    for index in range(1, size + 1):
        body = f"\n\ndef value():\n    return {index}\n"
        (top / f"module{index}.py").write_text(imports[index - 1] + body)
    (top / "everything.py").write_text("".join(imports))
    (top / "main.py").write_text("import everything\n")
    return top


def package(top: Path, size: int, statement: str) -> Path:
    """`main.py` imports a package, whose `__init__.py` imports `size` members.

    `linked.py` does the same, but has a link to its own folder on `sys.path`.
    """
    shutil.rmtree(top, ignore_errors=True)
    program(top / "app", size, statement)
    (top / "app/pyproject.toml").replace(top / "pyproject.toml")
    (top / "app/everything.py").replace(top / "app/__init__.py")
    (top / "app/main.py").unlink()
    (top / "main.py").write_text("import app\n")
    (top / "link").symlink_to(".")
    (top / "linked.py").write_text('import sys\nsys.path[0] += "/link"\nimport app\n')
    return top


def add_importers(top: Path, files: int, name: Callable[[int], str]) -> None:
    """One top-level importer for every folder, each asking for a name of its own."""
    for index in range(0, files, PER_FOLDER):
        (top / f"job{index}.py").write_text(f"from FooFinder import {name(index)}\n")
