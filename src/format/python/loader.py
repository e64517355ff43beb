def _foofreeze_loader(caller: str) -> object:  # pragma: no cover
    """Provide `load`, which imports a file by its path from the caller's folder."""
    builtins, contextlib = __import__("builtins"), __import__("contextlib")
    os, sys, types = __import__("os"), __import__("sys"), __import__("types")
    importlib = __import__("importlib", fromlist=["machinery", "util"])
    if "_foofreeze_state" not in sys.modules:  # The first loader makes it for all.
        fresh = types.ModuleType("_foofreeze_state")
        fresh.key_of, fresh.module_of, fresh.real = {}, {}, builtins.set()
        fresh.path = importlib.util.module_from_spec(os.path.__spec__)
        fresh.path.__loader__.exec_module(fresh.path)  # An os.path that no test mocks.
        sys.modules.setdefault("_foofreeze_state", fresh)  # Another thread may win.
    state = sys.modules["_foofreeze_state"]
    is_real = state.path.dirname(caller) in state.real and not state.path.islink(caller)
    folder = state.path.dirname(caller if is_real else state.path.realpath(caller))
    state.real.add(folder)  # No link leads to it, so its files skip the slow realpath.

    def register(name: str, file: str) -> str:
        key = name
        while key in sys.modules:  # A namesake keeps its name.
            key = f"_foofreeze_state.{key}"
        spec = importlib.util.spec_from_file_location(key, file)
        if not state.path.isfile(file):  # It may be compiled, or in a zip.
            home = file.rpartition(os.sep + name)[0] + os.sep
            spec = importlib.machinery.PathFinder.find_spec(key, [home])
        if file == folder or not (spec and spec.loader):
            raise builtins.ModuleNotFoundError(f"No {name!r} at {file}", name=name)
        endings = name, os.fsencode(file).hex()  # How an import or format 1 names it.
        for known in [k for k in [*sys.modules] if name in k and k.endswith(endings)]:
            found = builtins.getattr(sys.modules.get(known), "__file__", None)
            if found and state.path.realpath(found) == state.path.realpath(spec.origin):
                return f"{known}"
        spec._initializing = True  # An import in another thread now waits.
        sys.modules[key] = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[key])
        except builtins.BaseException:
            sys.modules.pop(key, None)
            state.key_of.pop(file, None)
            raise
        spec._initializing = False
        return key

    def load(name: str, path: str) -> object:
        file = state.path.normpath(state.path.join(folder, path))
        if state.key_of.get(file) not in sys.modules:
            with contextlib.ExitStack() as held:
                with contextlib.suppress(builtins.Exception):  # No lock, or a deadlock.
                    held.enter_context(importlib._bootstrap._ModuleLockManager(name))
                key = register(name, file)
                state.module_of[file], state.key_of[file] = sys.modules[key], key
                sys.modules.setdefault(name, state.module_of[file])
        builtins.__import__(state.key_of[file])  # Wait, if another thread runs it.
        return state.module_of[file]

    def member(owner: str, owner_path: str, name: str, path: str = "") -> object:
        module = load(owner.rpartition(".")[2], owner_path)
        if not builtins.hasattr(module, name):
            if not path:
                message = f"No {name!r} in {owner_path}"
                raise builtins.ModuleNotFoundError(message, name=name)
            builtins.setattr(module, name, load(name, path))
        return builtins.getattr(module, name)

    def unzip(archive: str, archive_path: str, name: str) -> object:
        zip_file = state.path.normpath(state.path.join(folder, archive_path))
        if not sys.path_importer_cache.get(zip_file + os.sep):
            source = importlib.machinery.SourceFileLoader
            methods = {  # Before Python 3.10, zipimporter lacks these.
                "create_module": source.create_module,
                "exec_module": source.exec_module,
            }
            bases = (builtins.__import__("zipimport").zipimporter,)
            zipimporter = builtins.type("zipimporter", bases, methods)
            with contextlib.suppress(builtins.ImportError):  # `load` reports it.
                sys.path_importer_cache[zip_file + os.sep] = zipimporter(zip_file)
        return load(name, f"{archive_path}/{name}.py")

    return types.SimpleNamespace(load=load, member=member, unzip=unzip, Any=object)
