if "_foofreeze_3" not in __import__("sys").modules:  # pragma: no cover
    _foofreeze = __import__("os").path.realpath(__file__) + "/.."
    _foofreeze = __import__("importlib.machinery").machinery.PathFinder.find_spec(
        "_foofreeze", [__import__("os").path.abspath(_foofreeze)]
    )
    if _foofreeze is None:
        raise ModuleNotFoundError("run foofreeze: no _foofreeze.py")
    _foofreeze.loader.exec_module(__import__("types").ModuleType("_foofreeze"))
