"""The modules of a tree as a wheel, an sdist, a zip or notebooks."""

from __future__ import annotations

import ast
import base64
import hashlib
import io
import json
import re
import tarfile
import zipfile
from pathlib import Path

# Each module's text, by its path.
Modules = dict[str, bytes]

METADATA = b"Metadata-Version: 2.1\nName: app\nVersion: 1\nRequires-Dist: FooFinder\n"
WHEEL = b"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
# Any name can be imported from this module.
ANYTHING = "def __getattr__(name):\n    return name\n"


def write_zip(file: Path, members: Modules) -> None:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def wheel(folder: Path, modules: Modules) -> Path:
    info = "app-1.dist-info"
    members = {**modules, f"{info}/METADATA": METADATA, f"{info}/WHEEL": WHEEL}
    record = ""
    for name, content in members.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest())
        record += f"{name},sha256={digest.decode().rstrip('=')},{len(content)}\n"
    members[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()
    file = folder / "app-1-py3-none-any.whl"
    write_zip(file, members)
    return file


def sdist(folder: Path, modules: Modules) -> Path:
    file = folder / "app-1.tar.gz"
    with tarfile.open(file, "w:gz", compresslevel=6) as archive:
        for name, content in {**modules, "PKG-INFO": METADATA}.items():
            member = tarfile.TarInfo(f"app-1/{name}")
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return file


def with_one_target(folder: Path, modules: Modules) -> Modules:
    """No search finds a notebook or a zip's member, so all imports get a new target."""
    (folder / "Anything.py").write_text(ANYTHING)
    old, new = rb"from FooFinder\S* import", b"from FooFinder.Anything import"
    return {name: re.sub(old, new, text) for name, text in modules.items()}


def zip_of_modules(folder: Path, modules: Modules) -> Path:
    file = folder / "Modules.zip"
    write_zip(file, with_one_target(folder, modules))
    return file


def cell_sources(text: str) -> list[list[str]]:
    """The lines of a module, cut below each top-level function and class."""
    lines = io.StringIO(text).readlines()
    kinds = ast.FunctionDef, ast.ClassDef
    ends = [it.end_lineno for it in ast.parse(text).body if isinstance(it, kinds)]
    return [lines[start:end] for start, end in zip([0, *ends], [*ends, None])]


def notebooks(folder: Path, modules: Modules) -> None:
    output = {"output_type": "stream", "name": "stdout", "text": ["a result\n"] * 20}
    cell = {"cell_type": "code", "execution_count": 1, "outputs": [output]}
    for name, text in with_one_target(folder, modules).items():
        cells = [
            {**cell, "metadata": {}, "source": source}
            for source in cell_sources(text.decode())
        ]
        notebook = {"cells": cells, "metadata": {}, "nbformat": 4, "nbformat_minor": 4}
        file = (folder / name).with_suffix(".ipynb")
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(notebook, indent=1))
