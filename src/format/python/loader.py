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
        spec = os.path.__dict__["__spec__"]
        path = util.module_from_spec(spec)  # A copy of os.path, that no test mocks.
        spec.loader.exec_module(path)
        state = types.ModuleType("_foofreeze_state")
        state.__dict__.update(key_of={}, module_of={}, real={path.sep}, path=path)
        sys.modules.setdefault("_foofreeze_state", state)
    return sys.modules["_foofreeze_state"]


_path = _state().path


class Loader:  # pragma: no cover
    """Imports files by their paths from the folder of one importer."""

    # [types]
    Any = object  # What the annotation of a load stands for.

    # [without search] def __init__(self, importer: str) -> None:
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
        state = _state()
        file = _path.abspath(_path.join(self.folder, path))
        key = state.key_of.get(file)
        if key in sys.modules and sys.modules[key] is state.module_of[file]:
            return sys.modules[key]
        folder = file.rpartition(_path.sep + name)[0]  # It holds the module.
        with contextlib.ExitStack() as locks:
            _lock(name, locks)
            dotted = _full_names(name, folder, file)  # [packages]
            for alias in dotted:  # [packages]
                _lock(alias, locks)
            # [without packages] key = _find(name, folder, file)
            key = _find(name, folder, file, *dotted, *_hidden_keys(name, folder))
            if key:
                _lock(key, locks)  # Another thread may still run it, and fail.
            elif state.key_of.get(file) in sys.modules:
                return state.module_of[file]  # Another object has taken its key.
            if key not in sys.modules:
                # [without packages] key = _run(name, folder, file)
                key = _run(name, folder, file, *dotted)
            module = sys.modules[key]
            with contextlib.suppress(Exception):  # A stand-in need not have a spec.
                if module.__dict__["__spec__"]._initializing:
                    return module  # It may yet fail, so it gets no new name.
            state.module_of[file] = module
            state.key_of[file] = key
            sys.modules.setdefault(name, module)
            return module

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
        module.__dict__[name] = self.load(name, path)
        return module.__dict__[name]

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
            spec = machinery.PathFinder.find_spec(name, [_path.join(folder, "")])
            if spec and spec.origin and spec.has_location:
                return spec.origin
            if folder in (root, _path.dirname(folder)):
                message = f"run foofreeze: no {name} in or above {self.folder}"
                raise ModuleNotFoundError(message, name=name)
            folder = _path.dirname(folder)


def _lock(key: str, locks: contextlib.ExitStack) -> None:  # pragma: no cover
    """Take the lock that Python's own import of `key` takes."""
    with contextlib.suppress(Exception):  # It may be absent, or would deadlock.
        bootstrap = sys.modules["importlib"]._bootstrap
        locks.enter_context(bootstrap._ModuleLockManager(key))


# [without packages] def _find(name: str, folder: str, file: str) -> str:
def _find(name: str, folder: str, file: str, *others: str) -> str:  # pragma: no cover
    """Return the key of the module that has run `file`, or "" if none has."""
    keys = _import_keys(name, folder)
    while keys[-1] in sys.modules:  # If a key is taken, a load tries a longer one.
        keys.append(f"_foofreeze_state.{keys[-1]}")
    keys += others  # [packages]
    format_1_keys = sys.__dict__.get("_foofreeze_state", [{}])[0]
    keys.append(format_1_keys.get(file, ""))
    keys.append(format_1_keys.get(_path.splitext(file)[0], ""))  # [archives]
    for key in [each for each in keys if each in sys.modules]:
        with contextlib.suppress(Exception):  # A stand-in may have any `__file__`.
            found = sys.modules[key].__file__
            if found == file or _stem(found) == _stem(file):
                return key
    return ""


def _import_keys(name: str, folder: str) -> "list[str]":  # pragma: no cover
    """Return the keys that ordinary imports could give `name`, the longest first."""
    keys = [name]
    for step in folder.split(_path.sep)[::-1]:  # Any of these may be on sys.path.
        keys.append(f"{step}.{keys[-1]}")
    return keys[::-1]


def _stem(file: object) -> object:  # pragma: no cover
    """Return what is the same for a module's source, bytecode and extension."""
    folder, name = _path.split(_path.realpath(file))
    return folder, name.partition(".")[0]


# [without packages] def _run(name: str, folder: str, file: str) -> str:
def _run(name: str, folder: str, file: str, *dotted: str) -> str:  # pragma: no cover
    """Run `file`, and return its key. If it raises, it leaves sys.modules again."""
    key = name
    while key in sys.modules:  # Another module has that key, and keeps it.
        key = f"_foofreeze_state.{key}"
    if _path.isfile(file):
        spec = util.spec_from_file_location(key, file)
    else:  # It may be compiled, or in a zip.
        spec = machinery.PathFinder.find_spec(key, [folder + _path.sep])
    if not (spec and spec.loader):
        raise ModuleNotFoundError(f"run foofreeze: no {name} at {file}", name=name)
    module = util.module_from_spec(spec)
    # [packages]
    if dotted and "__path__" not in module.__dict__:  # A subpackage keeps its spec.
        _set_package(module, dotted[0], folder)
    status = module.__spec__.__dict__
    status["_initializing"] = True  # Other threads now wait.
    sys.modules[key] = module
    aliases = [alias for alias in dotted if alias not in sys.modules]  # [packages]
    for alias in aliases:  # [packages]
        sys.modules[alias] = module  # An ordinary import will not run it again.
    try:
        spec.loader.exec_module(module)
    except BaseException:
        sys.modules.pop(key, None)
        for alias in aliases:  # [packages]
            sys.modules.pop(alias, None)
        raise
    status["_initializing"] = False
    for alias in aliases:  # [packages]
        sys.modules[alias] = sys.modules[key]  # It may have replaced itself.
    package = dotted[-1].rpartition(".")[0] if dotted else ""  # [packages]
    if package in sys.modules:  # [packages]
        sys.modules[package].__dict__.setdefault(name, sys.modules[key])
    return key


# [packages]
def _set_package(module: object, key: str, folder: str) -> None:  # pragma: no cover
    """Allow a member its relative imports. As under `python -m`, `__name__` stays."""
    spec = machinery.PathFinder.find_spec(key, [folder + _path.sep])
    if spec:
        module.__dict__.update(__spec__=spec, __loader__=spec.loader)
        module.__dict__["__package__"] = spec.parent


# [packages]
def _full_names(name: str, folder: str, file: str) -> "list[str]":  # pragma: no cover
    """Return the dotted names of `file`, if the package around it is imported."""
    init = f"{folder}{_path.sep}__init__.py"
    if not _path.isfile(init) and _path.isfile(file):
        return []  # Only compiled or zipped code has a package without that file.
    above, step = _path.split(folder)
    package = _find(step, above, init)
    package = package or _find(step, above, init, *_hidden_keys(step, above))
    if not package:
        return []
    own_name = sys.modules[package].__name__  # A load may have given it a bare one.
    return [f"{own_name}.{name}", f"{package}.{name}"]


# [packages]
_searched = {}  # type: dict[str, str]


# [packages]
def _hidden_keys(name: str, folder: str) -> "list[str]":  # pragma: no cover
    """Return the keys that `name` may have if its folder is renamed or linked to."""
    above, step = _path.split(folder)
    if folder in sys.path or sys.modules.keys() & _import_keys(step, above):
        return []  # The path shows the folder's name.
    for entry in sys.path_importer_cache.keys() - _searched.keys():
        with contextlib.suppress(Exception):  # The working folder may be gone.
            tops = [top or _path.abspath("") for top in sys.path]
            is_package = entry not in tops and not entry.endswith(_path.sep)
            _searched[entry] = _path.realpath(entry) if is_package else ""
    if _path.realpath(folder) not in _searched.values():
        return []  # No import has taken it for a package, so spare the pass below.
    return [key for key in [*sys.modules] if key.endswith(f".{name}")]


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
    served.__dict__.update(loader=Loader, cached=cached)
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
