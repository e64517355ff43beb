def _foofreeze_load(name: str, path: str, find=None):
    import os
    import sys
    import time
    from _thread import get_ident
    from importlib import import_module, util

    path, me = os.path.normpath(os.path.join(_foofreeze_file, "..", path)), get_ident()
    keys, waits = sys.__dict__.setdefault("_foofreeze_state", ({}, {}))
    waits[me], link = path, waits.setdefault(path, me)
    while link not in (None, me):  # Another thread runs it: wait, unless it awaits us.
        time.sleep(0.001)
        link = waits.get(link) or waits.setdefault(path, me)
    del waits[me]
    if keys.get(path) in sys.modules:
        return import_module(keys[path])
    try:
        if not (find or os.path.isfile(path)):
            raise ModuleNotFoundError(f"No module {name!r} at {path}", name=name)
        taken = name in sys.modules or keys.setdefault(name, path) != path
        key = f"_foofreeze_{name}_{os.fsencode(path).hex()}" if taken else name
        find = find or util.spec_from_file_location
        spec = find(key, path)
        for key, module in sys.modules.copy().items():  # Reuse an ordinary import.
            file = key.split(".")[-1] == name and f"{getattr(module, '__file__', '')}"
            if file and os.path.realpath(file) == os.path.realpath(spec.origin):
                keys[path] = key
        if keys.get(path) not in sys.modules:
            keys[path], sys.modules[spec.name] = spec.name, util.module_from_spec(spec)
            spec.loader.exec_module(sys.modules[spec.name])
    except BaseException:
        sys.modules.pop(keys.pop(path, ""), None)
        del waits[path]
        raise
    waits[path] = None
    return import_module(keys[path])
