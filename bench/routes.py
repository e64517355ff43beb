"""Each way in which people call foofreeze, on a large, a small and a published tree."""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import containers
import published
import table
import trees
from peers import PYTHON, RIPGREP, RUFF, WORK
from timing import Command, medians

LARGE, SMALL = 10_000, 20
# An archive holds at most so many modules of a tree. There are as many notebooks.
MEMBERS = 1_300
SCRATCH = WORK / "scratch"


class Route(NamedTuple):
    work: str
    beside: str
    # The highest ratio that is allowed on the large tree.
    budget: float
    # From the binary and an unfrozen checkout to the commands of foofreeze and the peer.
    commands: Callable[[Path, Path], list[Command]]


def diff(tool: Path, top: Path) -> list[Command]:
    return [Command([tool, "--diff"], top), Command([*RUFF, "--diff"], top, None)]


def in_place(tool: Path, top: Path) -> list[Command]:
    def reset() -> None:
        trees.restore(top)

    return [Command([tool], top, 0, reset), Command([*RUFF, "--fix"], top, None, reset)]


def plain(tool: Path, top: Path) -> list[Command]:
    return [Command([tool, "--plain", "--check"], top, 1), Command(RUFF, top, None)]


def copy(tool: Path, top: Path) -> list[Command]:
    contents = [name for name in os.listdir(top) if name != ".git"]
    return [
        Command([tool, ".", "--out", SCRATCH], top, 0, empty_scratch),
        Command(["cp", "-r", *contents, SCRATCH], top, 0, empty_scratch),
    ]


def frozen(tool: Path, top: Path) -> list[Command]:
    freeze(tool, top)
    return [Command([tool, "--check"], top), Command(RIPGREP, top, None)]


def commit_hook(tool: Path, top: Path) -> list[Command]:
    file = freeze_all_but_one(tool, top)
    source = file.read_bytes()
    trees.git(top, "add", file)
    hook = Command(
        [tool, "--force-exclude", "--refresh", file],
        top,
        reset=lambda: file.write_bytes(source),
        environment={**os.environ, "GIT_INDEX_FILE": ".git/index"},
    )
    return [hook, Command(RIPGREP, top, None)]


def piped(words: Sequence[str | Path], top: Path, file: Path) -> Command:
    return Command([*words, "-", "--stdin-filename", file], top, None, stdin=file)


def standard_input(tool: Path, top: Path) -> list[Command]:
    """An editor saves a file of a frozen tree."""
    file = trees.typical_importer(top)
    freeze(tool, top)
    return [piped([tool], top, file), piped([*RUFF, "--fix"], top, file)]


def piped_import(tool: Path, top: Path) -> list[Command]:
    """A new import makes foofreeze search the other files for imports of the hook."""
    file = freeze_all_but_one(tool, top)
    return [piped([tool], top, file), Command(RIPGREP, top, None)]


def notebooks(tool: Path, top: Path) -> list[Command]:
    containers.notebooks(new_project(), modules(top))
    return diff(tool, SCRATCH)


def wheel(tool: Path, top: Path) -> list[Command]:
    return repack(tool, containers.wheel(new_project(), modules(top)), "zipfile")


def sdist(tool: Path, top: Path) -> list[Command]:
    return repack(tool, containers.sdist(new_project(), modules(top)), "tarfile")


def zipped(tool: Path, top: Path) -> list[Command]:
    archive = containers.zip_of_modules(new_project(), modules(top))
    return repack(tool, archive, "zipfile")


ROUTES = {
    "diff": Route("`--diff`", "ruff", 0.35, diff),
    "in-place": Route("In place", "ruff", 0.5, in_place),
    "plain": Route("`--plain --check`", "ruff", 1.0, plain),
    "out": Route("`--out`", "`cp -r`", 1.5, copy),
    "frozen": Route("`--check`, frozen", "ripgrep", 2.0, frozen),
    "hook": Route("Commit hook", "ripgrep", 3.0, commit_hook),
    "stdin": Route("Piped, frozen", "ruff", 1.0, standard_input),
    "stdin-import": Route("Piped new import", "ripgrep", 3.0, piped_import),
    "notebooks": Route("Notebooks", "ruff", 0.5, notebooks),
    "wheel": Route("Wheel", "zipfile", 1.5, wheel),
    "zip": Route("Zip", "zipfile", 2.0, zipped),
    "sdist": Route("Sdist", "tarfile", 3.0, sdist),
}


def freeze(tool: Path, top: Path) -> None:
    Command([tool], top).seconds()
    trees.git(top, "add", "-A")


def freeze_all_but_one(tool: Path, top: Path) -> Path:
    file = trees.typical_importer(top)
    source = file.read_bytes()
    freeze(tool, top)
    file.write_bytes(source)
    return file


def empty_scratch() -> None:
    shutil.rmtree(SCRATCH, ignore_errors=True)
    SCRATCH.mkdir()


def new_project() -> Path:
    """An empty checkout, so that the search stays out of foofreeze's own repository."""
    empty_scratch()
    trees.git(SCRATCH, "init")
    return SCRATCH


def modules(top: Path) -> containers.Modules:
    """The top's own modules come first, and then whole folders, so no target is cut off."""
    found: containers.Modules = {}
    for folder, children, names in os.walk(top):
        children[:] = sorted(set(children) - {".git"})
        for file in (Path(folder, name) for name in sorted(names)):
            if file.suffix == ".py":
                found[file.relative_to(top).as_posix()] = file.read_bytes()
        if len(found) >= MEMBERS:
            break
    return found


def repack(tool: Path, archive: Path, tester: str) -> list[Command]:
    """`tester` is the module of the standard library that reads and checks the archive."""
    original = archive.read_bytes()

    def reset() -> None:
        archive.write_bytes(original)

    return [
        Command([tool, archive.name], archive.parent, 0, reset),
        Command([PYTHON, "-m", tester, "-t", archive.name], archive.parent, 0, reset),
    ]


@cache
def checkouts(tool: Path) -> list[Path]:
    """The large, the small and the published tree."""
    tops = [trees.build(WORK / f"tree{files}", files, 3) for files in (LARGE, SMALL)]
    for top in tops:
        trees.commit(top)
    return [*tops, published.checkout(tool, WORK / "published")]


def measure(tool: Path, names: list[str]) -> None:
    inputs = f"{LARGE:,} files", f"{SMALL} files", published.NAME.title()
    table.header("Work", "Beside", "Budget", *inputs)
    for name in names:
        work, beside, budget, commands = ROUTES[name]
        times = []
        for top in checkouts(tool):
            times.append(medians(commands(tool, top)))
            trees.restore(top)
        large, *others = times
        figures = table.figure(large), *map(table.ratio, others)
        table.line(work, beside, str(budget), *figures)
        table.check(work, large[0] / large[1], budget)
