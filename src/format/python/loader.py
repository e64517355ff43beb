"""Imports modules by their paths, for code that foofreeze has rewritten."""

import contextlib
import functools
import os
import sys
import types
import zipimport
from importlib import machinery, util

# All loaders in a process share this state; the first creates it.
if "_foofreeze_state" not in sys.modules:  # pragma: no cover
    _path_spec = vars(os.path)["__spec__"]  # Tests often mock os.path, so copy it.
    _path = util.module_from_spec(_path_spec)
    _path_spec.loader.exec_module(_path)
    _state = types.ModuleType("_foofreeze_state")
    vars(_state).update(key_of={}, module_of={}, real=set(), path=_path)
    sys.modules.setdefault("_foofreeze_state", _state)
_state = sys.modules["_foofreeze_state"]
_path = _state.path


class Loader:  # pragma: no cover
    """Imports files by their paths from the folder of one importer."""

    Any = object

    def __init__(self, importer: str) -> None:
        """Find the importer's real folder. That is slow, so it is remembered."""
        if _path.dirname(importer) not in _state.real or _path.islink(importer):
            importer = _path.realpath(importer)
        self.folder: str = _path.dirname(importer)
        _state.real.add(self.folder)

    def load(self, name: str, path: str) -> object:
        """Return the module at `path`, and run it if this process has not yet."""
        file = _path.abspath(_path.join(self.folder, path or "(not found)"))
        if _state.key_of.get(file) in sys.modules:
            return _state.module_of[file]
        with _import_lock(name) as locks:
            key = _key_for(name, file)
            if key != name:  # Wait while another thread imports it under that key.
                locks.enter_context(_import_lock(key))
            if key not in sys.modules:
                spec = _find_spec(key, file)
                key = _run_in_package(spec, file)
            module = sys.modules[key]
            # A module that is still running may yet fail, so it gets no new name.
            if not getattr(getattr(module, "__spec__", None), "_initializing", 0):
                _state.module_of[file], _state.key_of[file] = module, key
                sys.modules.setdefault(name, module)
        return module

    def member(self, owner: str, at: str, name: str, path: str = "") -> object:
        """Return the attribute `name` of `owner`, or else the module at `path`."""
        module = self.load(owner.rpartition(".")[2], at)
        absent = types.SimpleNamespace()
        value = getattr(module, name, absent)
        if value is not absent:
            return value
        if not path:
            raise ModuleNotFoundError(f"No {name!r} in {at}", name=name)
        vars(module)[name] = self.load(name, path)
        return vars(module)[name]

    def unzip(self, _archive: str, at: str, name: str) -> object:
        """Return the module `name` from the top level of the zip file `at`."""
        archive = _path.abspath(_path.join(self.folder, at))
        if not sys.path_importer_cache.get(archive + os.sep):
            with contextlib.suppress(zipimport.ZipImportError):  # load reports it.
                _add_zipimporter(archive)
        return self.load(name, f"{at}/{name}.py")


def _import_lock(name: str) -> contextlib.ExitStack:  # pragma: no cover
    """Take Python's own lock for `name`, unless it is absent or would deadlock."""
    held = contextlib.ExitStack()
    with contextlib.suppress(Exception):
        bootstrap = sys.modules["importlib"]._bootstrap
        held.enter_context(bootstrap._ModuleLockManager(name))
    return held


def _key_for(name: str, file: str) -> str:  # pragma: no cover
    """Return the key in sys.modules that `file` has run under, or else a free one."""
    keys = [f"_foofreeze_{name}_{os.fsencode(file).hex()}", name]  # Format 1's key.
    zipped = os.fsencode(_path.splitext(file)[0]).hex()  # Format 1's, in a zip.
    keys.insert(0, f"_foofreeze_{name}_{zipped}.{name}")
    for folder in file.rpartition(os.sep + name)[0].split(os.sep)[::-1]:
        keys.append(f"{folder}.{keys[-1]}")
    _update_index()
    keys[:0] = _keys_by_ending.get(name, ())  # As for a package behind a link.
    while name in sys.modules:  # A namesake keeps its name.
        name = f"_foofreeze_state.{name}"
        keys.append(name)
    for key in keys[::-1]:
        found = getattr(sys.modules.get(key), "__file__", None)
        stem = found and _path.splitext(_path.realpath(file))[0]
        if found and _path.realpath(found).startswith(f"{stem}."):  # Or .pyc, .so.
            return key
    return name


def _find_spec(key: str, file: str) -> machinery.ModuleSpec:  # pragma: no cover
    """Return the spec that runs `file` as the module `key`."""
    name = key.rpartition(".")[2]
    spec = util.spec_from_file_location(key, file)
    if spec and not _path.isfile(file):  # It may be compiled, or in a zip.
        folder = file.rpartition(os.sep + name)[0] + os.sep
        spec = machinery.PathFinder.find_spec(key, [folder])
    if not (spec and spec.loader):
        raise ModuleNotFoundError(f"run foofreeze: no {name} at {file}", name=name)
    return spec


def _run(spec: machinery.ModuleSpec, mod: types.ModuleType) -> None:  # pragma: no cover
    """Run the module. If that raises, it does not stay in sys.modules."""
    vars(mod.__spec__)["_initializing"] = True  # Imports in other threads now wait.
    sys.modules[spec.name] = mod
    try:
        vars(spec)["loader"].exec_module(mod)
    except BaseException:
        sys.modules.pop(spec.name, None)
        raise
    vars(mod.__spec__)["_initializing"] = False


def _run_in_package(spec: machinery.ModuleSpec, file: str) -> str:  # pragma: no cover
    """Run the module, as a member of its package if that is already imported."""
    name = spec.name.rpartition(".")[2]
    folder = file.rpartition(os.sep + name)[0]
    package = _key_for(_path.basename(folder), _path.join(folder, "__init__.py"))
    if package not in sys.modules:
        _index_key(spec.name)
        _run(spec, util.module_from_spec(spec))
        return spec.name
    dotted = f"{sys.modules[package].__name__}.{name}"
    with _import_lock(dotted), contextlib.ExitStack() as on_error:
        if dotted in sys.modules and _key_for(name, file) in sys.modules:
            return dotted  # Another thread has just imported it.
        module = _member(spec.name, dotted, file)
        vars(module.__spec__)["_initializing"] = True  # Before others can see it.
        # With these keys taken, an ordinary import does not run the file again.
        keys = {dotted, f"{package}.{name}"}.difference(sys.modules)
        for key in [*keys, spec.name]:
            _index_key(key)
            sys.modules[key] = module
            on_error.callback(sys.modules.pop, key, None)
        _run(spec, module)
        on_error.pop_all()
        for key in keys:
            sys.modules[key] = sys.modules[spec.name]  # It may replace itself.
    vars(sys.modules[package]).setdefault(name, sys.modules[spec.name])
    return spec.name


def _member(key: str, dotted: str, file: str) -> types.ModuleType:  # pragma: no cover
    """Return a module whose `__name__` is `key`, and whose relative imports work."""
    # As under `python -m`, relative imports follow the spec and not `__name__`.
    # A package keeps its bare spec, or its submodules would get two names.
    is_package = _path.basename(file) == "__init__.py"
    module = util.module_from_spec(_find_spec(key if is_package else dotted, file))
    module.__name__ = key
    return module


_indexed = vars(_state).setdefault("indexed", set())
_keys_by_ending = vars(_state).setdefault("keys_by_ending", {})


def _index_key(key: str) -> None:  # pragma: no cover
    """Record a key of sys.modules under its last part."""
    _keys_by_ending.setdefault(key.rpartition(".")[2], set()).add(key)
    _indexed.add(key)


def _update_index() -> None:  # pragma: no cover
    """Index what was imported since the last load, which is often nothing."""
    if len(_indexed) != len(sys.modules):
        keys = set(sys.modules)
        _indexed.intersection_update(keys)
        for key in keys - _indexed:
            _index_key(key)


def _add_zipimporter(archive: str) -> None:  # pragma: no cover
    """Let Python import from the archive. Before 3.10, zipimporter lacks methods."""
    methods = {
        "create_module": machinery.SourceFileLoader.create_module,
        "exec_module": machinery.SourceFileLoader.exec_module,
    }
    bases = (zipimport.zipimporter,)
    finder = types.new_class("zipimporter", bases, {}, lambda c: c.update(methods))
    sys.path_importer_cache[archive + os.sep] = finder(archive)


def _publish() -> None:  # pragma: no cover
    """Serve every importer of this process, those of format 2 as well."""
    served = types.ModuleType("_foofreeze_3")
    # In a copy or a wheel, a function asks for its loader each time that it runs.
    cached = functools.lru_cache(maxsize=None)(Loader)
    vars(served).update(loader=Loader, cached=cached)
    sys.modules.setdefault("_foofreeze_2", served)
    sys.modules.setdefault("_foofreeze_3", served)


_publish()

if "__file__" in globals():  # pragma: no cover
    # An ordinary import of this file, as by pkgutil or pytest, puts it in the place of
    # the `_foofreeze` that its package's `__init__.py` calls. So it acts as that does.
    _own = Loader(__file__)
    load, member, unzip = _own.load, _own.member, _own.unzip
