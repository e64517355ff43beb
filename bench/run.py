"""Times foofreeze beside ruff, ripgrep, ast-grep and the hook, and prints the ratios."""

from __future__ import annotations

import argparse
import shutil
import subprocess
import sys
import venv
from collections.abc import Callable
from pathlib import Path

import bundle
import trees
from timing import Command, medians

REPOSITORY = Path(__file__).resolve().parent.parent
WORK = REPOSITORY / "target" / "bench"
PEERS = ["ruff==0.17.8", "ripgrep==15.1.0", "ast-grep-cli==0.51.3", "FooFinder==3.0.60"]
BIN = WORK / "peers" / "bin"
RUFF: list[str | Path] = [
    BIN / "ruff",
    "check",
    "--no-cache",
    "--select",
    "F401",
    "--diff",
]
RIPGREP: list[str | Path] = [BIN / "rg", "-l", "-t", "py", "FooFinder"]
AST_GREP: list[str | Path] = [
    *(BIN / "ast-grep", "run", "--lang", "python"),
    *("--pattern", "from FooFinder import $X", "--rewrite", '$X = load("$X")'),
]
SMALL, LARGE = 10_000, 100_000
MODULES, MEMBERS = 2_000, 5_000


OVER_BUDGET: list[str] = []


def row(
    work: str,
    peer: str,
    ours: float,
    theirs: float,
    budget: float | None = None,
    note: str = "",
) -> None:
    times = f"{ours * 1000:.1f} ms | {theirs * 1000:.1f} ms"
    ratio = round(ours / theirs, 2)
    print(
        f"| {work} | {peer} | {times} | {ratio:.2f}{note} | {budget or ''} |",
        flush=True,
    )
    if budget and ratio > budget:
        OVER_BUDGET.append(work)


def beside_peers(tool: Path) -> None:
    top = trees.build(WORK / "tree", len(trees.modules()), one_in=3)
    commands = [Command([tool, "--diff"], top), Command(RUFF, top, 1)]
    row("`--diff`, 1 in 3 has an import, no repeats", "ruff", *pair(commands, 21), 0.9)

    trees.build(top, SMALL, one_in=3)
    ours, ruff, ast_grep = medians([*commands, Command(AST_GREP, top)], 5)
    row("`--diff`, 1 file in 3 has an import", "ruff", ours, ruff, 0.35)
    row("The same", "ast-grep", ours, ast_grep, 0.25)

    importers = [
        trees.folder(index) / f"module{index}.py" for index in range(0, SMALL, 12)
    ]
    size = trees.MEAN_SIZE
    file = min(importers, key=lambda file: abs((top / file).stat().st_size - size))
    status = subprocess.run(
        [*RUFF, file], cwd=top, capture_output=True, check=False
    ).returncode
    commands = [
        Command([tool, "--diff", file], top),
        Command([*RUFF, file], top, status),
    ]
    row("`--diff`, one 10 kB file", "ruff", *pair(commands, 201), 0.65)

    Command([tool], top).seconds()
    commands = [Command([tool, "--check"], top), Command(RIPGREP, top, 1)]
    row("`--check`, that tree frozen", "ripgrep", *pair(commands, 21), 2.0)

    Command([tool, "--loader", "shared"], top).seconds()
    row("`--check`, frozen with the shared loader", "ripgrep", *pair(commands, 21), 2.2)

    trees.build(top, SMALL, one_in=100)
    commands = [Command([tool, "--check"], top, 1), Command(RIPGREP, top)]
    row("`--check`, 1 file in 100 has an import", "ripgrep", *pair(commands, 21), 1.8)

    trees.build(top, SMALL, one_in=1)
    commands = [Command([tool, "--diff"], top), Command(RUFF, top, 1)]
    row("`--diff`, every file has an import", "ruff", *pair(commands, 5))


def pair(commands: list[Command], rounds: int) -> tuple[float, float]:
    ours, theirs = medians(commands, rounds)
    return ours, theirs


def start_up(tool: Path) -> None:
    top = WORK / "start"
    shutil.rmtree(top, ignore_errors=True)
    (top / "app").mkdir(parents=True)
    (top / "Settings.py").write_text("DEBUG = False\n")
    (top / "plain.py").write_text("import Settings\n")
    # The loader imports this module, so it cannot start faster than this script.
    (top / "floor.py").write_text("import importlib.util\nimport Settings\n")
    for name in ("hook", "frozen"):
        (top / f"app/{name}.py").write_text("from FooFinder import Settings\n")
    (top / "app/hot.py").write_text(
        "import timeit\ndef f():\n    from FooFinder import Settings\n"
        "print(min(timeit.repeat(f, number=10_000, repeat=9)) * 100)\n"
    )
    Command([tool, "app/frozen.py", "app/hot.py"], top).seconds()
    scripts = ["app/frozen.py", "app/hook.py", "plain.py", "floor.py"]
    frozen, hook, plain, floor = medians(
        [Command([BIN / "python", s], top) for s in scripts], 201
    )
    row("Start of a script with one frozen import", "the hook", frozen, hook, 0.7)
    row("The same", "an ordinary import", frozen, plain)
    row("An ordinary import after `import importlib.util`", "the hook", floor, hook)
    hot = float(subprocess.check_output([BIN / "python", "app/hot.py"], cwd=top))
    print(f"| A repeated import in a function | | {hot:.1f} µs | | | |")


def three_forms(
    tool: Path, make: Callable[[Path, int, str], Path], size: int, ordinary: str
) -> list[Path]:
    """One compiled program with ordinary imports, inline loaders and the shared one."""
    tops = [make(WORK / "ordinary", size, ordinary)]
    for form in ("inline", "shared"):
        tops.append(make(WORK / form, size, "from FooFinder import"))
        Command([tool, "--loader", form], tops[-1]).seconds()
    for top in tops:
        Command([BIN / "python", "-m", "compileall", "."], top).seconds()
    return tops


def start_rows(
    work: str, tops: list[Path], arguments: list[str], budgets: tuple[float, float]
) -> None:
    commands = [Command([BIN / "python", *arguments], top) for top in tops]
    ordinary, inline, shared = medians(commands, 31)
    row(f"{work}, inline loader", "ordinary imports", inline, ordinary, budgets[0])
    row(f"{work}, shared loader", "ordinary imports", shared, ordinary, budgets[1])


def large_program(tool: Path) -> None:
    tops = three_forms(tool, trees.program, MODULES, "import")
    start_rows("Start of 2,000 modules", tops, ["main.py"], (1.9, 1.65))

    tops = three_forms(tool, trees.package, MEMBERS, "from . import")
    budgets = (3.5, 3.5)
    start_rows("Start of a package of 5,000", tops, ["main.py"], budgets)
    start_rows("That package under `python -c`", tops, ["-c", "import app"], budgets)
    start_rows("That package through a link", tops, ["linked.py"], budgets)
    for top in tops:
        shutil.rmtree(top)


def plain_growth(tool: Path) -> None:
    sizes = (20_000, 2_000)
    tops = [
        trees.program(WORK / f"plain{size}", size, "from FooFinder import")
        for size in sizes
    ]
    commands = [Command([tool, "--plain", "--check"], top, 1) for top in tops]
    row("`--plain` on 40,000 imports", "4,000", *pair(commands, 5), 12)
    for top in tops:
        shutil.rmtree(top)


def bundling(tool: Path) -> None:
    work = "`--bundle` of one service among 10,000 files"
    row(work, "1,000", *bundle.times(tool, WORK), 2.0)


def growth(tool: Path) -> None:
    tops = {
        files: trees.build(WORK / f"tree{files}", files, 3) for files in (LARGE, SMALL)
    }

    def measure(work: str, flag: str, status: int) -> None:
        commands = [Command([tool, flag], top, status) for top in tops.values()]
        peak = f", peak {commands[0].megabytes():.0f} MB"
        row(f"100,000 files: {work}", "10,000", *pair(commands, 5), 12, note=peak)

    measure("`--diff`, 1 in 3 has an import", "--diff", 0)
    for top in tops.values():
        Command([tool], top).seconds()
    measure("`--check`, frozen", "--check", 0)
    for files, top in tops.items():
        trees.add_importers(top, files, "module{}".format)
    measure("5,000 more importers, each of a deep target", "--check", 1)
    for files, top in tops.items():
        trees.add_importers(top, files, "absent{}".format)
    measure("5,000 more importers, each of a missing one", "--check", 2)
    for files, top in tops.items():
        trees.build(top, files, one_in=1)
    measure("`--diff`, every file has an import", "--diff", 0)
    for top in tops.values():
        shutil.rmtree(top)


def main() -> None:
    parts = {
        "peers": beside_peers,
        "start": start_up,
        "program": large_program,
        "plain": plain_growth,
        "bundle": bundling,
        "growth": growth,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--only", choices=parts, action="append", help="run just this part"
    )
    parser.add_argument(
        "--binary", type=Path, help="time this, not a new release build"
    )
    arguments = parser.parse_args()
    if not arguments.binary:
        subprocess.run(
            ["cargo", "build", "--release", "--locked"], cwd=REPOSITORY, check=True
        )
    tool = (arguments.binary or REPOSITORY / "target/release/foofreeze").resolve()
    if not (BIN / "python").exists():
        venv.create(BIN.parent, symlinks=True, with_pip=True)
    subprocess.run(
        [BIN / "pip", "install", "-q", "--disable-pip-version-check", *PEERS],
        check=True,
    )
    print(f"Python {sys.version.split()[0]}, {len(trees.modules())} distinct modules\n")
    print("| Work | Beside | foofreeze | The peer | Ratio | Budget |")
    print("| --- " * 6 + "|")
    for name in arguments.only or parts:
        parts[name](tool)
    if OVER_BUDGET:
        sys.exit("Over budget: " + "; ".join(OVER_BUDGET))


if __name__ == "__main__":
    main()
