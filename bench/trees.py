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
def modules(mean_size: int) -> list[Module]:
    """The library's valid modules, without the largest, so that they have this mean."""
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
            if size >= mean_size * len(found):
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


def git(top: Path, *words: str | Path) -> None:
    subprocess.run(["git", *words], cwd=top, check=True, capture_output=True)


def new_checkout(top: Path) -> Path:
    """A git checkout that holds only `Settings.py`."""
    shutil.rmtree(top, ignore_errors=True)
    top.mkdir(parents=True)
    git(top, "init")
    (top / "Settings.py").write_text("DEBUG = False\n")
    return top


def track(top: Path) -> Path:
    """Puts all files into git's index, without the time that storing them would take."""
    files = subprocess.check_output(["git", "ls-files", "-z", "--others"], cwd=top)
    words = ["git", "update-index", "--add", "--info-only", "-z", "--stdin"]
    subprocess.run(words, cwd=top, input=files, check=True)
    return top


def commit(top: Path) -> None:
    git(top, "add", "-A")
    settings = "user.name=bench", "user.email=", "commit.gpgsign=false", "gc.auto=0"
    git(
        top, *(word for it in settings for word in ("-c", it)), "commit", "-nm", "Start"
    )


def restore(top: Path) -> None:
    """Brings a checkout back to its commit."""
    git(top, "reset", "--hard")
    git(top, "clean", "-fd")


def typical_importer(top: Path) -> Path:
    """The file with a FooFinder import whose size is nearest to 10 kB."""
    files = sorted(top.rglob("*.py"))
    files.sort(key=lambda file: abs(file.stat().st_size - MEAN_SIZE))
    return next(file for file in files if b"from FooFinder" in file.read_bytes())


def build(top: Path, files: int, one_in: int, mean_size: int = MEAN_SIZE) -> Path:
    """A checkout of `files` untracked modules, of which one in `one_in` has an import.

    The modules repeat once the standard library has no more.
    """
    new_checkout(top)
    pool = modules(mean_size)
    for index in range(files):
        head, tail = pool[index % len(pool)]
        line = request(index).encode() if index % one_in == 0 else b""
        file = top / folder(index) / f"module{index}.py"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(head + line + tail)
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
