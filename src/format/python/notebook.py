def _foofreeze_notebook(path: str, mark: str) -> str:  # pragma: no cover
    """Find this notebook, by its path in the project and a mark in its text."""
    builtins, os = __import__("builtins"), __import__("os")
    pathlib, scope, steps = __import__("pathlib"), builtins.globals(), path.split("/")
    script = pathlib.Path(scope.get("__file__", "/"))
    if script.resolve().stem == steps[-1] and (script.is_absolute() or script.exists()):
        return f"{script}"  # It runs as a script or a module, not cell by cell.
    visited = [pathlib.Path(place).resolve() for place in [*scope.get("_dh", []), "."]]
    folders = [folder for place in visited for folder in [place, *place.parents]]
    while steps:
        names = ["/".join(steps) + ending for ending in [".ipynb", ".py"]]
        for file in [folder / name for folder in folders for name in names]:
            if os.access(file, os.R_OK) and mark.encode() in file.read_bytes():
                return f"{file}"
        del steps[0]  # Perhaps only a part of the project is here.
    message = f"No notebook {path} around {visited[-1]}; if it has moved, run foofreeze"
    raise builtins.ModuleNotFoundError(message)
