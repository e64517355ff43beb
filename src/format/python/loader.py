"""Imports modules by their paths, for code that foofreeze has rewritten."""

import contextlib
import functools  # [shared]
import os
import sys
import types
import zipimport  # [archives]
from importlib import machinery, util


def _state() -> types.ModuleType:  # pragma: no cover
    """Return what all the loaders of this process know. The first one creates it."""
    if "_foofreeze_state" not in sys.modules:
        spec = vars(os.path)["__spec__"]
        path = util.module_from_spec(spec)  # A copy of os.path, that no test mocks.
        spec.loader.exec_module(path)
        state = types.ModuleType("_foofreeze_state")
        vars(state).update(key_of={}, module_of={}, real=set(), path=path)
        sys.modules.setdefault("_foofreeze_state", state)
    return sys.modules["_foofreeze_state"]


_path = _state().path


class Loader:  # pragma: no cover
    """Imports files by their paths from the folder of one importer."""

    Any = object  # What the annotation of a load stands for.

    def __init__(self, importer: str, root: str = "") -> None:
        """Find the importer's real folder. That is slow, so it is remembered."""
        self.folder: str = _path.dirname(importer)
        if self.folder not in _state().real or _path.islink(importer):
            self.folder = _path.dirname(_path.realpath(importer))
            _state().real.add(self.folder)
        self.root = root  # [search]

    def load(self, name: str, path: str) -> object:
        """Return the module at `path`, and run it if this process has not yet."""
        path = path or self._search(name)  # [search]
        file = _path.abspath(_path.join(self.folder, path))
        key = _state().key_of.get(file)
        if key in sys.modules and sys.modules[key] is _state().module_of[file]:
            return sys.modules[key]
        return _import(name, file)

    # [references]
    def member(self, ref: str, ref_path: str, name: str, path: str = "") -> object:
        """Return the attribute `name` of `ref`, or else the module at `path`."""
        module = self.load(ref.rpartition(".")[2], ref_path)
        absent = types.SimpleNamespace()
        attribute = getattr(module, name, absent)
        if attribute is not absent:
            return attribute
        if not path:
            message = f"No {name!r} in {ref_path or ref}"
            raise ModuleNotFoundError(message, name=name)
        vars(module)[name] = self.load(name, path)
        return vars(module)[name]

    # [archives]
    def unzip(self, _ref: str, zip_path: str, name: str) -> object:
        """Return the module `name` from the top level of a zip file."""
        archive = _path.abspath(_path.join(self.folder, zip_path))
        if not sys.path_importer_cache.get(archive + _path.sep):
            with contextlib.suppress(zipimport.ZipImportError):  # load reports it.
                _add_zipimporter(archive)
        return self.load(name, f"{zip_path}/{name}.py")

    # [search]
    def _search(self, name: str) -> str:
        """Return the file of an optional module: here or above, up to the root."""
        folder = self.folder
        root = _path.abspath(_path.join(folder, self.root))
        while True:
            init = f"{folder}{_path.sep}__init__.py"
            if _path.basename(folder) == name and _path.isfile(init):
                return init
            spec = machinery.PathFinder.find_spec(name, [folder])
            if spec and spec.origin and spec.has_location:
                return spec.origin
            if folder in (root, _path.dirname(folder)):
                message = f"run foofreeze: no {name} in or above {self.folder}"
                raise ModuleNotFoundError(message, name=name)
            folder = _path.dirname(folder)


def _import(name: str, file: str) -> object:  # pragma: no cover
    """Find the module that has run `file`, or else run it. Other threads wait."""
    state = _state()
    names = [name]
    names += _names_in_package(name, file)  # [packages]
    with contextlib.ExitStack() as locks:
        for each in names:
            _lock(each, locks)
        key = _find(names, file)
        if key:
            _lock(key, locks)  # Another thread may still run it, and fail.
        elif state.key_of.get(file) in sys.modules:
            return state.module_of[file]  # Another object has taken its key.
        if key not in sys.modules:
            key = _run(names, file)
        module = sys.modules[key]
        with contextlib.suppress(Exception):  # A stand-in need not have a spec.
            if vars(module)["__spec__"]._initializing:
                return module  # It may yet fail, so it gets no new name.
        state.module_of[file] = module
        state.key_of[file] = key
        sys.modules.setdefault(name, module)
    return module


def _lock(key: str, locks: contextlib.ExitStack) -> None:  # pragma: no cover
    """Take the lock that Python's own import of `key` takes."""
    with contextlib.suppress(Exception):  # It may be absent, or would deadlock.
        bootstrap = sys.modules["importlib"]._bootstrap
        locks.enter_context(bootstrap._ModuleLockManager(key))


def _find(names: "list[str]", file: str) -> str:  # pragma: no cover
    """Return the key of the module that has run `file`, or "" if none has."""
    name = names[0]
    keys = _import_keys(name, _holder(name, file)) + _load_keys(name) + names
    format_1_keys = vars(sys).get("_foofreeze_state", [{}])[0]
    keys.append(format_1_keys.get(file, ""))
    keys.append(format_1_keys.get(_path.splitext(file)[0], ""))  # [archives]
    keys += _hidden_keys(name, _holder(name, file))  # [packages]
    for key in keys:
        if key in sys.modules and _has_run(sys.modules[key], file):
            return key
    return ""


def _holder(name: str, file: str) -> str:  # pragma: no cover
    """Return the folder that holds the module or the package `name`."""
    return file.rpartition(_path.sep + name)[0]


def _import_keys(name: str, folder: str) -> "list[str]":  # pragma: no cover
    """Return the keys that ordinary imports could give `name`, the longest first."""
    keys = [name]
    for step in folder.split(_path.sep)[::-1]:  # Any of these may be on sys.path.
        keys.append(f"{step}.{keys[-1]}")
    return keys[::-1]


def _load_keys(name: str) -> "list[str]":  # pragma: no cover
    """Return the keys that a load tries in turn. The last one is free."""
    keys = [name]
    while keys[-1] in sys.modules:  # Another module has that key, and keeps it.
        keys.append(f"_foofreeze_state.{keys[-1]}")
    return keys


def _has_run(module: types.ModuleType, file: str) -> bool:  # pragma: no cover
    """Say whether the module comes from `file`, or from a compiled form of it."""
    with contextlib.suppress(Exception):  # A stand-in may have any `__file__`.
        return module.__file__ == file or _stem(module.__file__) == _stem(file)
    return False


def _stem(file: object) -> object:  # pragma: no cover
    """Return what is the same for a module's source, bytecode and extension."""
    folder, name = _path.split(_path.realpath(file))
    return folder, name.partition(".")[0]


def _run(names: "list[str]", file: str) -> str:  # pragma: no cover
    """Run `file`, and return its key. If it raises, it leaves sys.modules again."""
    name = names[0]
    key = _load_keys(name)[-1]
    spec = _spec(key, file)
    if not (spec and spec.loader):
        raise ModuleNotFoundError(f"run foofreeze: no {name} at {file}", name=name)
    module = util.module_from_spec(spec)
    keys = [key]
    if names[1:]:  # [packages]
        # With these keys taken, an ordinary import does not run the file again.
        keys += [dotted for dotted in names[1:] if dotted not in sys.modules]
        _set_package(module, names[1], file)
    status = vars(module.__spec__)
    status["_initializing"] = True  # Other threads now wait.
    for each in keys:
        sys.modules[each] = module
    try:
        spec.loader.exec_module(module)
    except BaseException:
        for each in keys:
            sys.modules.pop(each, None)
        raise
    status["_initializing"] = False
    _join_package(names, keys)  # [packages]
    return key


def _spec(key: str, file: str) -> "machinery.ModuleSpec | None":  # pragma: no cover
    """Return how to import `file` under a key, or None if it is not there."""
    if _path.isfile(file):  # If not, it may be compiled, or in a zip.
        return util.spec_from_file_location(key, file)
    folder = _holder(key.rpartition(".")[2], file)
    return machinery.PathFinder.find_spec(key, [folder + _path.sep])


# [packages]
def _names_in_package(name: str, file: str) -> "list[str]":  # pragma: no cover
    """Return the dotted names of `file`, if the package around it is imported."""
    folder = _holder(name, file)
    init = f"{folder}{_path.sep}__init__.py"
    if not _path.isfile(init) and _path.isfile(file):
        return []  # Only compiled or zipped code has a package without that file.
    package = _find([_path.basename(folder)], init)
    if not package:
        return []
    own_name = sys.modules[package].__name__  # A load may have given it a bare one.
    if own_name == package:
        return [f"{package}.{name}"]
    return [f"{own_name}.{name}", f"{package}.{name}"]


# [packages]
_searched = set()  # type: set[str]


# [packages]
def _hidden_keys(name: str, folder: str) -> "list[str]":  # pragma: no cover
    """Return the keys that `name` may have if its folder is renamed or linked to."""
    above, step = _path.split(folder)
    if folder in sys.path or sys.modules.keys() & _import_keys(step, above):
        return []  # The path shows the folder's name.
    for entry in set(sys.path_importer_cache) - _searched:
        _searched.update([entry, _path.realpath(entry)])
    if _path.realpath(folder) not in _searched:
        return []  # No import has looked there, so spare the pass below.
    return [key for key in [*sys.modules] if key.endswith(f".{name}")]


# [packages]
def _set_package(module: object, dotted: str, file: str) -> None:  # pragma: no cover
    """Allow a member its relative imports. As under `python -m`, `__name__` stays."""
    if "__path__" in vars(module):
        return  # A subpackage's submodules would get two names.
    spec = _spec(dotted, file)
    if spec:
        vars(module).update(__spec__=spec, __loader__=spec.loader)
        vars(module)["__package__"] = spec.parent


# [packages]
def _join_package(names: "list[str]", keys: "list[str]") -> None:  # pragma: no cover
    """Set a member that has run on its package, unless that has the name itself."""
    member = sys.modules[keys[0]]  # The module may have put another object there.
    for key in keys:
        sys.modules[key] = member
    package = names[-1].rpartition(".")[0]
    if package in sys.modules:
        vars(sys.modules[package]).setdefault(names[0], member)


# [archives]
def _add_zipimporter(archive: str) -> None:  # pragma: no cover
    """Let Python import from the archive. Before 3.10, zipimporter lacks methods."""
    methods = {
        "create_module": machinery.SourceFileLoader.create_module,
        "exec_module": machinery.SourceFileLoader.exec_module,
    }
    bases = (zipimport.zipimporter,)
    finder = types.new_class("zipimporter", bases, {}, lambda c: c.update(methods))
    sys.path_importer_cache[archive + _path.sep] = finder(archive)


# [shared]
def _publish() -> None:  # pragma: no cover
    """Serve every importer of this process, those of formats 2 to 4 as well."""
    served = types.ModuleType("_foofreeze_5")
    # In a copy or a wheel, a function asks for its loader each time that it runs.
    cached = functools.lru_cache(maxsize=None)(Loader)
    vars(served).update(loader=Loader, cached=cached)
    for key in ("_foofreeze_2", "_foofreeze_3", "_foofreeze_4", "_foofreeze_5"):
        sys.modules.setdefault(key, served)


# [shared]
_publish()

# [shared]
if "__file__" in globals():  # pragma: no cover
    # An ordinary import of this file, as by pkgutil or pytest, puts it in the place of
    # the `_foofreeze` that its package's `__init__.py` calls. So it acts as that does.
    _package = sys.modules.get(__name__.rpartition(".")[0])
    _own = getattr(_package, "_foofreeze", None) or Loader(__file__)
    load, member, unzip, Any = _own.load, _own.member, _own.unzip, _own.Any
