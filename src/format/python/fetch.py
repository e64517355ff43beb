if "_foofreeze_4" not in __import__("sys").modules:  # pragma: no cover
    _foofreeze = __import__("os").path.realpath(__file__) + "/.."
    _foofreeze = __import__("os").path.abspath(_foofreeze)
    _foofreeze = __import__("pkgutil").get_importer(_foofreeze).find_spec("_foofreeze")
    if _foofreeze is None:
        raise ModuleNotFoundError("run foofreeze: no _foofreeze.py")
    _foofreeze = __import__("importlib.util").util.module_from_spec(_foofreeze)
    _foofreeze.__loader__.exec_module(_foofreeze)
