def _foofreeze_loader() -> object:  # pragma: no cover
    import sys
    from importlib import machinery, util
    from os.path import dirname, join, normpath, realpath

    if "_foofreeze_5" not in sys.modules:  # The first importer runs the shared loader.
        folder = normpath(join(dirname(realpath(__file__)), ".."))
        spec = machinery.PathFinder.find_spec("_foofreeze", [folder])
        if spec and spec.loader:
            spec.loader.exec_module(util.module_from_spec(spec))
        if "_foofreeze_5" not in sys.modules:  # The file is missing, or too old.
            raise ModuleNotFoundError(f"run foofreeze to write {folder}/_foofreeze.py")
    return sys.modules["_foofreeze_5"].loader(__file__)
