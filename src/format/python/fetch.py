def _foofreeze_loader() -> object:  # pragma: no cover
    import os
    import sys
    from importlib import machinery, util

    if "_foofreeze_5" not in sys.modules:  # The first importer runs the shared loader.
        here = os.path.dirname(os.path.realpath(__file__))
        folder = os.path.normpath(os.path.join(here, ".."))
        spec = machinery.PathFinder.find_spec("_foofreeze", [folder])
        if spec is None or spec.loader is None:
            raise ModuleNotFoundError(f"run foofreeze: no _foofreeze.py in {folder}")
        spec.loader.exec_module(util.module_from_spec(spec))
    return sys.modules["_foofreeze_5"].loader(__file__)
