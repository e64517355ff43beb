"""Respells Pygments' imports of itself as FooFinder imports, and freezes it in each form.

It prints the lines that each loader adds and how many imports `--plain` gives back as
they were written, and runs Pygments' own tests on the result.
"""

from __future__ import annotations

import ast
import json
import shutil
import subprocess
import tarfile
import venv
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

REPOSITORY = Path(__file__).resolve().parent.parent
TOOL = REPOSITORY / "target/release/foofreeze"
WORK = REPOSITORY / "target/bench/real"
PYTHON = WORK / "venv/bin/python"
VERSION = "2.21.0"


class SelfImport(NamedTuple):
    """A statement `from pygments.a.b import c`, in a file relative to the top."""

    file: str
    line: int
    module: str
    names: tuple[str, ...]


def download() -> Path:
    shutil.rmtree(WORK, ignore_errors=True)
    venv.create(WORK / "venv", symlinks=True, with_pip=True)
    pip: list[str | Path] = [PYTHON, "-m", "pip", "-q", "--disable-pip-version-check"]
    subprocess.run([*pip, "install", "pytest", "wcag-contrast-ratio"], check=True)
    source = ["--no-deps", "--no-binary", "pygments", f"pygments=={VERSION}"]
    subprocess.run([*pip, "download", *source], cwd=WORK, check=True)
    with tarfile.open(WORK / f"pygments-{VERSION}.tar.gz") as archive:
        archive.extractall(WORK, filter="data")
    return WORK / f"pygments-{VERSION}"


def self_imports(top: Path) -> list[SelfImport]:
    found = []
    for path in sorted(top.glob("pygments/**/*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if not isinstance(node, ast.ImportFrom) or not node.module:
                continue
            names = tuple(alias.name for alias in node.names)
            if node.module.split(".")[0] == "pygments" and "*" not in names:
                file = str(path.relative_to(top))
                found.append(SelfImport(file, node.lineno, node.module, names))
    return found


def module_file(top: Path, dotted: str) -> str | None:
    stem = dotted.replace(".", "/")
    files = [f"{stem}/__init__.py", f"{stem}.py"]
    return next((file for file in files if (top / file).exists()), None)


def respell(original: Path, name: str, imports: list[SelfImport]) -> Path:
    """A copy in which each `from pygments.a.b` is `from FooFinder.b`."""
    top = WORK / name
    shutil.copytree(original, top)
    for file, line, module, _ in imports:
        lines = (top / file).read_bytes().splitlines(keepends=True)
        new = f"FooFinder.{module.rpartition('.')[2]}"
        lines[line - 1] = lines[line - 1].replace(module.encode(), new.encode(), 1)
        (top / file).write_bytes(b"".join(lines))
    return top


def foofreeze(top: Path, *flags: str) -> Any:
    words: list[str | Path] = [TOOL, "pygments", "--root", ".", "--no-ignore"]
    words += ["--format", "json", *flags]
    return json.loads(subprocess.check_output(words, cwd=top))


def within_reach(original: Path, imports: list[SelfImport]) -> list[SelfImport]:
    """Those for which the search finds the files that the author meant."""
    top = respell(original, "trial", imports)
    found: dict[str, list[Any]] = {}
    for entry in foofreeze(top, "--list", "--allow-missing")["imports"]:
        found.setdefault(entry["file"], []).append(entry)
    reached = []
    for statement in sorted(imports):
        module = module_file(top, statement.module)
        meant = [
            module_file(top, f"{statement.module}.{name}") or module
            for name in statement.names
        ]
        if [found[statement.file].pop(0)["target"] for _ in meant] == meant:
            reached.append(statement)
    return reached


def count_lines(top: Path) -> int:
    return sum(file.read_bytes().count(b"\n") for file in top.glob("pygments/**/*.py"))


def run_tests(top: Path) -> str:
    words: list[str | Path] = [PYTHON, "-m", "pytest", "-q", "-p", "no:cacheprovider"]
    ran = subprocess.run(words, cwd=top, capture_output=True, text=True, check=False)
    return f"exit {ran.returncode}: {ran.stdout.splitlines()[-1]}"


def without_lines(imports: list[SelfImport]) -> Counter[SelfImport]:
    return Counter(statement._replace(line=0) for statement in imports)


def main() -> None:
    build = ["cargo", "build", "--release", "--locked"]
    subprocess.run(build, cwd=REPOSITORY, check=True)
    original = download()
    imports = self_imports(original)
    respelled = within_reach(original, imports)
    files = {statement.file for statement in respelled}
    print(
        f"{len(respelled)} of {len(imports)} imports respelled, in {len(files)} files"
    )
    for form in ("inline", "shared"):
        top = respell(original, form, respelled)
        foofreeze(top, "--loader", form)
        print(f"{form}: {count_lines(top) - count_lines(original)} lines added")

    top = respell(original, "plain", respelled)
    report = foofreeze(top, "--plain")
    lost = without_lines(imports) - without_lines(self_imports(top))
    same = [f for f in files if (top / f).read_bytes() == (original / f).read_bytes()]
    print(f"--plain: {len(respelled) - lost.total()} imports as they were written")
    print(f"--plain: {len(same)} files byte for byte as they were")
    print(f"--plain: {Counter(found['code'] for found in report['diagnostics'])}")
    print(f"Tests of the original: {run_tests(original)}")
    print(f"Tests after --plain: {run_tests(top)}")


if __name__ == "__main__":
    main()
