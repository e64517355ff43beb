# All copies of this file are alike, so the first to run serves the whole process.
if "_foofreeze_2" not in __import__("sys").modules:  # pragma: no cover
    _foofreeze_module = __import__("types").ModuleType("_foofreeze_2")
    _foofreeze_module.loader = _foofreeze_loader
    # In a copy or a wheel, a function asks for its loader each time that it runs.
    _foofreeze_cache = __import__("functools").lru_cache(maxsize=None)
    _foofreeze_module.cached = _foofreeze_cache(_foofreeze_loader)
    __import__("sys").modules.setdefault("_foofreeze_2", _foofreeze_module)
