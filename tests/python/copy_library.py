"""Copies each valid standard-library module into a folder, with an import appended."""

import ast
import sys
import sysconfig
import warnings
from pathlib import Path

warnings.simplefilter("ignore")
out = Path(sys.argv[1])
out.mkdir()
for number, file in enumerate(Path(sysconfig.get_path("stdlib")).rglob("*.py")):
    if "site-packages" not in file.parts:
        source = file.read_bytes() + b"\nfrom FooFinder import X\n"
        try:
            ast.parse(source)
        except (SyntaxError, ValueError):
            continue
        (out / f"{file.stem}-{number}.py").write_bytes(source)
