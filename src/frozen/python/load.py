def _foofreeze_load(name: str, path: str, find=None):
    os, sys, time, thread = (__import__(m) for m in ("os", "sys", "time", "_thread"))
    importlib, me = __import__("importlib.util"), thread.get_ident()
    path = os.path.normpath(os.path.join(_foofreeze_file, "..", path))
    keys, waits = sys.__dict__.setdefault("_foofreeze_state", ({}, {}))
    waits[me], link = path, waits.setdefault(path, me)
    while link not in (None, me):  # Another thread runs it: wait, unless it awaits us.
        time.sleep(0.001)
        link = waits.get(link) or waits.setdefault(path, me)
    del waits[me]
    if keys.get(path) in sys.modules:
        return importlib.import_module(keys[path])
    try:
        if not (find or os.path.isfile(path)):
            raise ModuleNotFoundError(f"No module {name!r} at {path}", name=name)
        taken = name in sys.modules or keys.setdefault(name, path) != path
        key = f"_foofreeze_{name}_{os.fsencode(path).hex()}" if taken else name
        spec = (find or importlib.util.spec_from_file_location)(key, path)
        for key, module in sys.modules.copy().items():  # Reuse an ordinary import.
            file = key.split(".")[-1] == name and f"{getattr(module, '__file__', '')}"
            if file and os.path.realpath(file) == os.path.realpath(spec.origin):
                keys[path] = key
        if keys.get(path) not in sys.modules:
            module = importlib.util.module_from_spec(spec)
            keys[path], sys.modules[spec.name] = spec.name, module
            spec.loader.exec_module(module)
    except BaseException:
        sys.modules.pop(keys.pop(path, ""), None)
        waits.pop(path, None)
        raise
    waits[path] = None
    return importlib.import_module(keys[path])
