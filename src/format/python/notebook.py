"""What the loader needs in a notebook, which has no `__file__`."""

import glob
import os
import pathlib


def _find_notebook(path: str, mark: str) -> str:  # pragma: no cover
    """Find this notebook, by its path in the project and a mark in its text."""
    scope, steps = _find_notebook.__globals__, path.split("/")
    script = pathlib.Path(scope.get("__file__", "/"))
    has_script = script.is_absolute() or script.exists()
    if has_script and script.resolve().stem == steps[-1]:
        return f"{script}"  # It runs as a script or a module, not cell by cell.
    places = [*scope.get("_dh", []), "."]  # IPython's earlier working folders.
    visited = [pathlib.Path(place).resolve() for place in places]
    folders = [folder for place in visited for folder in [place, *place.parents]]
    while steps:
        for folder in folders:
            stem = glob.escape(f"{folder.joinpath(*steps)}")
            books = glob.glob(f"{stem}.[iI][pP][yY][nN][bB]")
            for file in books + glob.glob(f"{stem}.[pP][yY]"):
                text = os.access(file, os.R_OK) and pathlib.Path(file).read_bytes()
                if text and mark.encode() in text:
                    return file
        del steps[0]  # Perhaps only a part of the project is here.
    message = f"No notebook {path} around {visited[-1]}"
    raise ModuleNotFoundError(f"{message}; if it has moved, run foofreeze")
