"""Executes a notebook in a real kernel, in its own folder, and prints its output."""

import sys
from pathlib import Path

import nbclient
import nbformat

file = Path(sys.argv[1])
notebook = nbformat.read(file, as_version=4)
nbformat.validate(notebook)
where = {"metadata": {"path": str(file.parent)}}
nbclient.NotebookClient(notebook, timeout=120, resources=where).execute()
for cell in notebook.cells:
    for output in cell.get("outputs", []):
        print(output.get("text", ""), end="")
