"""Respells real packages' imports of themselves as FooFinder imports, and freezes them.

Each is respelled wholly, and again with one import in five. For each form this prints
the lines added, the warnings, and how the package's own tests do on the result. Five
larger packages are converted with --plain and with --force-plain, and then imported.
"""

from __future__ import annotations

import argparse
import ast
import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
import venv
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

from timing import Command, medians

REPOSITORY = Path(__file__).resolve().parent.parent
WORK = REPOSITORY / "target/bench/real"
PYTHON = WORK / "venv/bin/python"
PIP: list[str | Path] = [PYTHON, "-m", "pip", "-q", "--disable-pip-version-check"]
FORMS = ["--loader=shared", "--loader=inline", "--plain"]


class Package(NamedTuple):
    name: str
    version: str
    import_folder: str
    # A load gives a module a bare `__name__`, so these tests may fail with loads.
    tests_of_dotted_names: frozenset[str] = frozenset()


class TestRun(NamedTuple):
    summary: str
    total: int
    failed: frozenset[str]


# Pygments writes absolute imports, and the others relative ones.
PACKAGES = [
    Package("pygments", "2.21.0", "."),
    Package(
        "jinja2",
        "3.1.6",
        "src",
        frozenset({"test_syntax_error", "test_regular_syntax_error"}),
    ),
    Package("itsdangerous", "2.2.0", "src"),
]
LARGE_PACKAGES = [
    Package("rich", "15.0.0", "."),
    Package("docutils", "0.23.2", "."),
    Package("django", "5.2.20", "."),
    Package("networkx", "3.6.1", "."),
    Package("sympy", "1.14.0", "."),
]
# Imports the modules that it is given, and lists those that did not raise.
IMPORT_EACH = """
import contextlib, importlib, sys
with open(sys.argv[1], "w") as imported:
    for name in sys.argv[2:]:
        with contextlib.suppress(BaseException):
            importlib.import_module(name)
            print(name, file=imported)
"""


class SelfImport(NamedTuple):
    """A statement `from package.a import b`, in a file below the import folder."""

    file: str
    line: int
    module: str
    names: tuple[str, ...]


def download(package: Package) -> Path:
    """Unpacks the sdist. The package is installed too, for its metadata."""
    pinned = f"{package.name}=={package.version}"
    subprocess.run([*PIP, "install", pinned], check=True)
    source = ["--no-deps", "--no-binary", package.name, pinned]
    subprocess.run([*PIP, "download", *source], cwd=WORK, check=True)
    top = WORK / f"{package.name}-{package.version}"
    with tarfile.open(f"{top}.tar.gz") as archive:
        archive.extractall(WORK, filter="data")
    return top


def self_imports(folder: Path, name: str) -> list[SelfImport]:
    found = []
    for path in sorted(folder.glob(f"{name}/**/*.py")):
        file = path.relative_to(folder)
        for node in ast.walk(ast.parse(path.read_bytes())):
            if not isinstance(node, ast.ImportFrom):
                continue
            written = "." * node.level + (node.module or "")
            module = importlib.util.resolve_name(written, ".".join(file.parent.parts))
            names = tuple(alias.name for alias in node.names)
            if module.split(".")[0] == name and "*" not in names:
                found.append(SelfImport(str(file), node.lineno, module, names))
    return sorted(found)


def module_file(folder: Path, dotted: str) -> str | None:
    stem = dotted.replace(".", "/")
    files = [f"{stem}/__init__.py", f"{stem}.py"]
    return next((file for file in files if (folder / file).exists()), None)


def respell(original: Path, package: Package, imports: list[SelfImport]) -> Path:
    """Makes a copy in which each `from a.b` is `from FooFinder.b`. Returns its top."""
    top = WORK / "copy"
    shutil.rmtree(top, ignore_errors=True)
    shutil.copytree(original, top)
    for file, line, module, _ in imports:
        path = top / package.import_folder / file
        lines = path.read_bytes().splitlines(keepends=True)
        new = f"from FooFinder.{module.rpartition('.')[2]}".encode()
        lines[line - 1] = re.sub(rb"from \S+", new, lines[line - 1], count=1)
        path.write_bytes(b"".join(lines))
    return top


def foofreeze(tool: Path, top: Path, package: Package, *flags: str) -> Any:
    words = [
        str(tool),
        package.name,
        "--root",
        str(top),
        "--no-ignore",
        "--format=json",
    ]
    folder = top / package.import_folder
    return json.loads(subprocess.check_output([*words, *flags], cwd=folder))


def within_reach(
    tool: Path, original: Path, package: Package, imports: list[SelfImport]
) -> list[SelfImport]:
    """Those for which the search finds the files that the author meant."""
    top = respell(original, package, imports)
    folder = top / package.import_folder
    found: dict[str, list[Any]] = {}
    for entry in foofreeze(tool, top, package, "--list", "--allow-missing")["imports"]:
        found.setdefault(entry["file"], []).append(entry)
    reached = []
    for statement in imports:
        module = module_file(folder, statement.module)
        meant = [
            module_file(folder, f"{statement.module}.{name}") or module
            for name in statement.names
        ]
        if [found[statement.file].pop(0)["target"] for _ in meant] == meant:
            reached.append(statement)
    return reached


def count_lines(top: Path) -> int:
    return sum(file.read_bytes().count(b"\n") for file in top.rglob("*.py"))


def run_tests(top: Path, package: Package) -> TestRun:
    words: list[str | Path] = [PYTHON, "-m", "pytest", "-q", "-p", "no:cacheprovider"]
    env = {**os.environ, "PYTHONPATH": str(top / package.import_folder)}
    ran = subprocess.run(words, cwd=top, env=env, capture_output=True, check=False)
    report = (ran.stdout or ran.stderr).decode()
    summary = report.splitlines()[-1].partition(" in ")[0]
    counts = re.findall(r"(\d+) (?:passed|failed)", summary)
    failed = re.findall(r"^(?:FAILED|ERROR) \S*?(\w+)(?: |\[|$)", report, re.MULTILINE)
    return TestRun(summary, sum(map(int, counts)), frozenset(failed))


def measure(tool: Path, package: Package) -> bool:
    """Whether the tests do the same in every form as in the original."""
    original = download(package)
    imports = self_imports(original / package.import_folder, package.name)
    reached = within_reach(tool, original, package, imports)
    before = run_tests(original, package)
    print(f"{package.name}, {len(imports)} imports of itself: {before.summary}")
    is_same = before.total > 0
    for respelled in (reached, reached[::5]):
        for form in FORMS:
            top = respell(original, package, respelled)
            report = foofreeze(tool, top, package, form)
            warnings = dict(Counter(found["code"] for found in report["diagnostics"]))
            added = count_lines(top) - count_lines(original)
            after = run_tests(top, package)
            print(
                f"  {len(respelled)} respelled, {form}: {added} lines added,",
                f"warnings {warnings}, {after.summary}",
                flush=True,
            )
            newly_failed = after.failed - before.failed
            if form != "--plain":
                newly_failed -= package.tests_of_dotted_names
            if newly_failed or after.total != before.total:
                print("    differs from the original:", *sorted(newly_failed))
                is_same = False
    return is_same


def importable(top: Path, package: Package) -> set[str]:
    """The modules that one process can import, leaving out tests and commands."""
    files = sorted(top.glob(f"{package.name}/**/*.py"))
    steps = [file.relative_to(top).with_suffix("").parts for file in files]
    wanted = [each for each in steps if not {"__main__", "tests"} & set(each)]
    names = sorted(".".join(each).removesuffix(".__init__") for each in wanted)
    result = WORK / "imported.txt"
    words: list[str | Path] = [PYTHON, "-Bc", IMPORT_EACH, result, *names]
    subprocess.run(words, cwd=top, capture_output=True, check=True)
    return set(result.read_text().split())


def measure_large(tool: Path, package: Package) -> bool:
    """Whether every module that could be imported still can after --force-plain."""
    original = download(package)
    imports = self_imports(original, package.name)
    reached = within_reach(tool, original, package, imports)
    top = respell(original, package, reached)
    check = ["--root", ".", "--no-ignore", "--plain", "--check", "--quiet"]
    ruff: list[str | Path] = [PYTHON.with_name("ruff"), "check", "-nq", "--exit-zero"]
    commands = [
        Command([tool, *check, package.name], top, 1),
        Command([*ruff, "--isolated"], top),
    ]
    ours, theirs = medians(commands, 5)
    before = importable(original, package)
    print(
        f"{package.name}, {len(before)} modules: --plain --check takes {ours:.2f} s,",
        f"which is {ours / theirs:.1f} times ruff's {theirs:.2f} s",
    )
    for flag in ("--plain", "--force-plain"):
        top = respell(original, package, reached)
        names = foofreeze(tool, top, package, flag)["imports"]
        share = sum("module" in name for name in names) / len(names)
        lost = before - importable(top, package)
        print(
            f"  {flag}: {share:.1%} of {len(names)} imported names become ordinary,",
            f"and {len(lost)} modules no longer import",
            flush=True,
        )
    return package.name in before and not lost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, help="use this, not a new release build")
    binary = parser.parse_args().binary
    if not binary:
        build = ["cargo", "build", "--release", "--locked"]
        subprocess.run(build, cwd=REPOSITORY, check=True)
    tool = (binary or REPOSITORY / "target/release/foofreeze").resolve()
    shutil.rmtree(WORK, ignore_errors=True)
    venv.create(WORK / "venv", symlinks=True, with_pip=True)
    test_tools = ["pytest", "wcag-contrast-ratio", "trio", "freezegun", "ruff==0.17.8"]
    subprocess.run([*PIP, "install", *test_tools], check=True)
    changed = [package.name for package in PACKAGES if not measure(tool, package)]
    changed += [each.name for each in LARGE_PACKAGES if not measure_large(tool, each)]
    if changed:
        sys.exit(f"These differ from their originals: {', '.join(changed)}")


if __name__ == "__main__":
    main()
