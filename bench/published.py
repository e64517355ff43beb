"""A package from PyPI whose imports of itself are respelled as FooFinder imports.

No change to foofreeze is tuned to this package: profile the generated trees instead.
"""

from __future__ import annotations

import json
import re
import shutil
import subprocess
import zipfile
from pathlib import Path

import trees
from peers import PIP, WORK

NAME, VERSION = "twisted", "25.5.0"
IMPORT = re.compile(rf"^from ({NAME}(?:\.\w+)*)\.(\w+) import (?!\*)", re.MULTILINE)


def checkout(tool: Path, top: Path) -> Path:
    wheel = WORK / f"{NAME}-{VERSION}-py3-none-any.whl"
    if not wheel.exists():
        download = ["download", "--no-deps", f"{NAME}=={VERSION}"]
        subprocess.run([*PIP, *download], cwd=WORK, check=True)
    shutil.rmtree(top, ignore_errors=True)
    with zipfile.ZipFile(wheel) as archive:
        names = [name for name in archive.namelist() if name.startswith(f"{NAME}/")]
        archive.extractall(top, names)
        for name in names:
            if name.endswith(".py"):
                (top / name).write_bytes(respelled(name, archive.read(name)))
        trees.git(top, "init")
        # A nearer file of the same name can win the search. That importer stays as it was.
        archive.extractall(top, files_with_errors(tool, top))
    trees.commit(top)
    return top


def respelled(file: str, source: bytes) -> bytes:
    """`from a.b import c` becomes `from FooFinder.b import c` in the files below `a`."""

    def respell(found: re.Match[str]) -> str:
        folder, module = found.groups()
        is_above = file.startswith(folder.replace(".", "/") + "/")
        return f"from FooFinder.{module} import " if is_above else found[0]

    return IMPORT.sub(respell, source.decode()).encode()


def files_with_errors(tool: Path, top: Path) -> set[str]:
    words = [str(tool), "--check", "--format", "json"]
    report = subprocess.run(words, cwd=top, capture_output=True, check=False).stdout
    diagnostics = json.loads(report)["diagnostics"]
    return {found["file"] for found in diagnostics if found["severity"] == "error"}
