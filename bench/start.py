"""How long a frozen program takes to start."""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable
from pathlib import Path

import table
import trees
from peers import PYTHON, WORK
from timing import Command, medians

MODULES, MEMBERS = 2_000, 5_000


def script(tool: Path) -> None:
    top = trees.new_checkout(WORK / "start")
    (top / "app").mkdir()
    for name in ("hook", "frozen"):
        (top / f"app/{name}.py").write_text("from FooFinder import Settings\n")
    Command([tool, "app/frozen.py"], top).seconds()
    # pip has compiled the hook, so Python must be free to cache the loader too.
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}
    commands = [
        Command([PYTHON, f"app/{name}.py"], top, environment=environment)
        for name in ("frozen", "hook")
    ]
    table.row("Start, one load", "FooFinder", medians(commands, 101), 0.7)


def large_programs(tool: Path) -> None:
    tops = three_forms(tool, trees.program, MODULES, "import")
    rows(f"Start, {MODULES:,} modules", tops, ["main.py"], (1.65, 1.9))

    tops = three_forms(tool, trees.package, MEMBERS, "from . import")
    rows(f"Start, {MEMBERS:,}-member package", tops, ["main.py"], (3.5, 3.5))
    rows("Package, `python -c`", tops, ["-c", "import app"], (3.5, 3.5))
    rows("Package, linked", tops, ["linked.py"], (3.5, 3.5))
    for top in tops:
        shutil.rmtree(top)


def three_forms(
    tool: Path, make: Callable[[Path, int, str], Path], size: int, ordinary: str
) -> list[Path]:
    """One compiled program with ordinary imports, the shared loader and inline ones."""
    tops = [make(WORK / "ordinary", size, ordinary)]
    for form in ("shared", "inline"):
        tops.append(make(WORK / form, size, "from FooFinder import"))
        Command([tool, "--loader", form], tops[-1]).seconds()
    for top in tops:
        Command([PYTHON, "-m", "compileall", "-j0", "."], top).seconds()
    return tops


def rows(
    work: str, tops: list[Path], arguments: list[str], budgets: tuple[float, float]
) -> None:
    commands = [Command([PYTHON, *arguments], top) for top in tops]
    ordinary, shared, inline = medians(commands)
    figures = f"{table.figure((shared, ordinary))}, inline {inline / ordinary:.2f}"
    table.line(work, "imports", figures, f"{budgets[0]}, {budgets[1]}")
    table.check(work, shared / ordinary, budgets[0])
    table.check(f"{work}, inline", inline / ordinary, budgets[1])
