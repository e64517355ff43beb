"""Imports modules by their paths, for code that foofreeze has rewritten."""

import contextlib
import functools  # [shared]
import sys
import types
import zipimport  # [archives]
from importlib import machinery, util


def _state() -> types.ModuleType:  # pragma: no cover
    """Return what all the loaders of this process know. The first one creates it."""
    if "_foofreeze_state" not in sys.modules:
        spec = vars(__import__("os.path", fromlist=["sep"]))["__spec__"]
        path = util.module_from_spec(spec)  # A copy of os.path, that no test mocks.
        spec.loader.exec_module(path)
        state = types.ModuleType("_foofreeze_state")
        vars(state).update(key_of={}, module_of={}, real=set(), path=path)
        sys.modules.setdefault("_foofreeze_state", state)
    return sys.modules["_foofreeze_state"]


_path = _state().path


class Loader:  # pragma: no cover
    """Imports files by their paths from the folder of one importer."""

    def __init__(self, importer: str, root: str = "") -> None:
        """Find the importer's real folder. That is slow, so it is remembered."""
        if _path.dirname(importer) not in _state().real or _path.islink(importer):
            importer = _path.realpath(importer)
        self.folder: str = _path.dirname(importer)
        self.Any = object  # What the annotation of a load stands for.
        self.root = root  # [search]
        _state().real.add(self.folder)

    def load(self, name: str, path: str) -> object:
        """Return the module at `path`, and run it if this process has not yet."""
        path = path or self._search(name)  # [search]
        state, file = _state(), _path.abspath(_path.join(self.folder, path))
        known = state.key_of.get(file)
        if known in sys.modules and sys.modules[known] is state.module_of[file]:
            return sys.modules[known]
        with contextlib.ExitStack() as locks:
            _lock(name, locks)
            key = _key_for(name, file)
            if key in sys.modules:
                _lock(key, locks)  # Another thread may still run it, and fail.
            elif state.key_of.get(file) in sys.modules:
                return state.module_of[file]  # Another object has taken its key.
            key = key if key in sys.modules else _run(key, file, locks)
            module = sys.modules[key]
            with contextlib.suppress(Exception):  # A stand-in need not have a spec.
                if vars(module)["__spec__"]._initializing:
                    return module  # It may yet fail, so it gets no new name.
            state.module_of[file], state.key_of[file] = module, key
            sys.modules.setdefault(name, module)
        return module

    # [references]
    def member(self, owner: str, at: str, name: str, path: str = "") -> object:
        """Return the attribute `name` of `owner`, or else the module at `path`."""
        module = self.load(owner.rpartition(".")[2], at)
        attribute = getattr(module, name, self)
        if attribute is not self:
            return attribute
        if not path:
            raise ModuleNotFoundError(f"No {name!r} in {at or owner}", name=name)
        vars(module)[name] = self.load(name, path)
        return vars(module)[name]

    # [archives]
    def unzip(self, _archive: str, at: str, name: str) -> object:
        """Return the module `name` from the top level of the zip file `at`."""
        archive = _path.abspath(_path.join(self.folder, at))
        if not sys.path_importer_cache.get(archive + _path.sep):
            with contextlib.suppress(zipimport.ZipImportError):  # load reports it.
                _add_zipimporter(archive)
        return self.load(name, f"{at}/{name}.py")

    # [search]
    def _search(self, name: str) -> str:
        """Return the file of an optional module: here or above, up to the root."""
        folder = self.folder
        root = _path.abspath(_path.join(folder, self.root))
        while self.root:
            init = f"{folder}/__init__.py"
            if _path.basename(folder) == name and _path.isfile(init):
                return init
            spec = machinery.PathFinder.find_spec(name, [folder])
            if spec and spec.origin and spec.has_location:
                return spec.origin
            if folder in (root, _path.dirname(folder)):
                break
            folder = _path.dirname(folder)
        message = f"run foofreeze: no {name} in or above {self.folder}"
        raise ModuleNotFoundError(message, name=name)


def _lock(key: str, locks: contextlib.ExitStack) -> None:  # pragma: no cover
    """Take Python's own lock for `key`, unless it is absent or would deadlock."""
    with contextlib.suppress(Exception):
        bootstrap = sys.modules["importlib"]._bootstrap
        locks.enter_context(bootstrap._ModuleLockManager(key))


def _key_for(name: str, file: str) -> str:  # pragma: no cover
    """Return the key in sys.modules that `file` has run under, or else a free one."""
    keys = [vars(sys).get("_foofreeze_state", [{}])[0].get(file), name]  # Format 1.
    # [archives]
    keys.insert(0, vars(sys).get("_foofreeze_state", [{}])[0].get(file[:-3]))
    for folder in file.rpartition(_path.sep + name)[0].split(_path.sep)[::-1]:
        keys.append(f"{folder}.{keys[-1]}")
    is_on_path = file.rpartition(_path.sep)[0] in sys.path  # [packages]
    if not is_on_path and f".{name} " in " ".join([*sys.modules, ""]):  # [packages]
        # Its package may have a name that the path does not show, as behind a link.
        keys[:0] = [key for key in [*sys.modules] if key.endswith(f".{name}")]
    while name in sys.modules:  # Another module has that name, and keeps it.
        name = f"_foofreeze_state.{name}"
        keys.append(name)
    for key in [key for key in keys[::-1] if key in sys.modules]:
        stem = _path.splitext(_path.realpath(file))[0] + "."  # .py, .pyc or .so
        with contextlib.suppress(Exception):  # A stand-in may have any `__file__`.
            found = _path.realpath(sys.modules[key].__file__)
            if found.startswith(stem) and _path.sep not in found.split(stem)[1]:
                return f"{key}"
    return name


def _run(key: str, file: str, locks: contextlib.ExitStack) -> str:  # pragma: no cover
    """Run `file`, and return its key. If it raises, it leaves sys.modules again."""
    name = key.rpartition(".")[2]
    folder = file.rpartition(_path.sep + name)[0]
    spec = util.spec_from_file_location(key, file)
    if not _path.isfile(file):  # It may be compiled, or in a zip.
        spec = machinery.PathFinder.find_spec(key, [folder + _path.sep])
    if not (spec and spec.loader):
        raise ModuleNotFoundError(f"run foofreeze: no {name} at {file}", name=name)
    module = util.module_from_spec(spec)
    init = f"{folder}{_path.sep}__init__.py"  # [packages]
    package = _key_for(_path.basename(folder), init)  # [packages]
    is_member, aliases = package in sys.modules, set()  # [packages]
    if is_member:  # [packages]
        dotted = f"{sys.modules[package].__name__}.{name}"
        _lock(dotted, locks)
        if dotted in sys.modules and _key_for(name, file) in sys.modules:
            return dotted  # Another thread has just imported it.
        # With these keys taken, an ordinary import does not run the file again.
        aliases = {dotted, f"{package}.{name}"}.difference(sys.modules)
        # As under `python -m`, relative imports follow the spec, not `__name__`.
        # A subpackage keeps its bare spec, or its submodules would get two names.
        if not spec.submodule_search_locations:
            member = machinery.PathFinder.find_spec(dotted, [folder]) or spec
            vars(module).update(__spec__=member, __loader__=member.loader)
            module.__package__ = member.parent
    vars(module.__spec__)["_initializing"] = True  # Other threads now wait.
    sys.modules[key] = module
    sys.modules.update({alias: module for alias in aliases})  # [packages]
    try:
        spec.loader.exec_module(module)
    except BaseException:
        sys.modules.pop(key, None)
        for alias in aliases:  # [packages]
            sys.modules.pop(alias, None)
        raise
    vars(module.__spec__)["_initializing"] = False
    if is_member and package in sys.modules:  # [packages]
        # The module may have put another object in its place.
        sys.modules.update({alias: sys.modules[key] for alias in aliases})
        vars(sys.modules[package]).setdefault(name, sys.modules[key])
    return key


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
    """Serve every importer of this process, those of formats 2 and 3 as well."""
    served = types.ModuleType("_foofreeze_4")
    # In a copy or a wheel, a function asks for its loader each time that it runs.
    cached = functools.lru_cache(maxsize=None)(Loader)
    vars(served).update(loader=Loader, cached=cached)
    for key in ("_foofreeze_2", "_foofreeze_3", "_foofreeze_4"):
        sys.modules.setdefault(key, served)


# [shared]
_publish()

# [shared]
if "__file__" in globals():  # pragma: no cover
    # An ordinary import of this file, as by pkgutil or pytest, puts it in the place of
    # the `_foofreeze` that its package's `__init__.py` calls. So it acts as that does.
    _own = Loader(__file__)
    load, member, unzip, Any = _own.load, _own.member, _own.unzip, _own.Any
