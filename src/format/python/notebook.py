"""What the loader needs in a notebook, which has no `__file__`."""

import glob
import os
import pathlib


def _find_notebook(path: str, mark: str) -> str:  # pragma: no cover
    """Find this notebook, by its path in the project and a mark in its text."""
    variables = _find_notebook.__globals__
    steps = path.split("/")
    script = pathlib.Path(variables.get("__file__", "/"))
    if _is_script_named(script, steps[-1]):
        return f"{script}"  # It runs as a script or a module, not cell by cell.
    visited = variables.get("_dh", [])  # IPython's earlier working folders.
    folders = _at_or_above([*visited, "."])
    while steps:
        for folder in folders:
            file = _marked_file(folder.joinpath(*steps), mark)
            if file:
                return file
        del steps[0]  # Perhaps only a part of the project is here.
    message = f"No notebook {path} around {pathlib.Path.cwd()}"
    raise ModuleNotFoundError(f"{message}; if it has moved, run foofreeze")


def _is_script_named(script: pathlib.Path, stem: str) -> bool:  # pragma: no cover
    """Say whether `__file__` is this notebook, and not a tool that runs its cells."""
    is_known = script.is_absolute() or script.exists()
    return is_known and script.resolve().stem == stem


def _at_or_above(places: "list[str]") -> "list[pathlib.Path]":  # pragma: no cover
    """Return each of these folders, followed by the folders above it."""
    folders = []
    for place in places:
        folder = pathlib.Path(place).resolve()
        folders += [folder, *folder.parents]
    return folders


def _marked_file(stem: pathlib.Path, mark: str) -> str:  # pragma: no cover
    """Return the notebook or script at `stem` that holds the mark, or else ""."""
    for ending in (".[iI][pP][yY][nN][bB]", ".[pP][yY]"):
        for file in glob.glob(glob.escape(f"{stem}") + ending):
            is_readable = os.access(file, os.R_OK)
            if is_readable and mark.encode() in pathlib.Path(file).read_bytes():
                return file
    return ""
