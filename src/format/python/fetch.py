if "_foofreeze_2" not in __import__("sys").modules:  # pragma: no cover
    _foofreeze_path = __import__("os").path.realpath(__file__)
    _foofreeze_home = _foofreeze_path.rsplit(__import__("os").sep, 1)[0] + "/"
    _foofreeze_finder = __import__("importlib.machinery").machinery.PathFinder
    _foofreeze_spec = _foofreeze_finder.find_spec("_foofreeze", [_foofreeze_home])
    _foofreeze_spec.loader.exec_module(__import__("types").ModuleType("_foofreeze"))
