# Imports modules by their paths, for code that foofreeze has rewritten. It imports
# its builtins, since a file that holds it inline may have redefined them.
import contextlib
import os
import sys
import types
import zipimport
from builtins import BaseException, Exception, getattr, sorted
from importlib import machinery, util


def _state() -> types.ModuleType:
    """Return what all the loaders of this process know. The first creates it."""
    if "_foofreeze_state" not in sys.modules:
        spec = os.path.__dict__["__spec__"]
        path = util.module_from_spec(spec)  # A copy of os.path, that no test mocks.
        spec.loader.exec_module(path)
        state = types.ModuleType("_foofreeze_state")
        state.__dict__.update(key_of={}, module_of={}, real={path.sep}, path=path)
        sys.modules.setdefault("_foofreeze_state", state)
    return sys.modules["_foofreeze_state"]


_path = _state().path


class _Loader:
    """Imports files by their paths from the folder of one importer."""

    Any = object  # What the annotation of a load stands for.

    def __init__(self, folder: str) -> None:
        self.folder = folder

    def load(self, name: str, path: str) -> object:
        """Return the module at `path`, and run it if this process has not yet."""
        state = _state()
        path = path or _search(name, self.folder)
        file = _path.abspath(_path.join(self.folder, path))
        key = state.key_of.get(file)
        if key in sys.modules and sys.modules[key] is state.module_of[file]:
            return sys.modules[key]
        folder = file.rpartition(_path.sep + name)[0]  # It holds the module.
        with contextlib.ExitStack() as locks:
            _lock(name, locks)
            dotted = _full_names(name, folder, file)
            for alias in dotted:
                _lock(alias, locks)
            key = _find(name, folder, file, *dotted, *_hidden_keys(name, folder))
            if key:
                _lock(key, locks)  # Another thread may still run it, and fail.
            elif state.key_of.get(file) in sys.modules:
                return state.module_of[file]  # Another object has taken its key.
            if key not in sys.modules:
                key = _run(name, folder, file, *dotted)
            module = sys.modules[key]
            with contextlib.suppress(Exception):  # A stand-in need not have a spec.
                if module.__dict__["__spec__"]._initializing:
                    return module  # It may yet fail, so it gets no new name.
            state.module_of[file] = module
            state.key_of[file] = key
            sys.modules.setdefault(name, module)
            return module

    def member(self, ref: str, ref_path: str, name: str, path: str = "") -> object:
        """Return the attribute `name` of `ref`, or else the module at `path`."""
        ref = ref.rpartition(".")[2]
        ref_file = ref_path or _search(ref, self.folder)
        module = self.load(ref, ref_file)
        absent = types.SimpleNamespace()
        attribute = getattr(module, name, absent)
        if attribute is not absent:
            return attribute
        if not ref_path:
            path = _search_down(name, _path.dirname(ref_file))
        if not path:
            message = f"No {name!r} in {ref_file}; run foofreeze"
            raise ModuleNotFoundError(message, name=name)
        module.__dict__[name] = self.load(name, path)
        return module.__dict__[name]

    def unzip(self, _ref: str, zip_path: str, name: str) -> object:
        """Return the module `name` from the top level of a zip file."""
        archive = _path.abspath(_path.join(self.folder, zip_path))
        if not sys.path_importer_cache.get(archive + _path.sep):
            with contextlib.suppress(zipimport.ZipImportError):  # load reports it.
                _add_zipimporter(archive)
        return self.load(name, f"{zip_path}/{name}.py")


def _lock(key: str, locks: contextlib.ExitStack) -> None:
    """Take the lock that Python's own import of `key` takes."""
    with contextlib.suppress(Exception):  # It may be absent, or would deadlock.
        bootstrap = sys.modules["importlib"]._bootstrap
        locks.enter_context(bootstrap._ModuleLockManager(key))


def _find(name: str, folder: str, file: str, *others: str) -> str:
    """Return the key of the module that has run `file`, or "" if none has."""
    keys = _import_keys(name, folder)
    while keys[-1] in sys.modules:  # If a key is taken, a load tries a longer one.
        keys.append(f"_foofreeze_state.{keys[-1]}")
    for key in [each for each in (*keys, *others) if each in sys.modules]:
        with contextlib.suppress(Exception):  # A stand-in may have any `__file__`.
            found = sys.modules[key].__file__
            if found == file or _stem(found) == _stem(file):
                return key
    return ""


def _import_keys(name: str, folder: str) -> "list[str]":
    """Return the keys that ordinary imports could give `name`, longest first."""
    keys = [name]
    for step in folder.split(_path.sep)[::-1]:  # Any of these may be on sys.path.
        keys.append(f"{step}.{keys[-1]}")
    return keys[::-1]


def _stem(file: object) -> object:
    """Return what is the same for a module's source, bytecode and extension."""
    folder, name = _path.split(_path.realpath(file))
    return folder, name.partition(".")[0]


def _run(name: str, folder: str, file: str, *dotted: str) -> str:
    """Run `file`, and return its key. If it raises, it leaves sys.modules."""
    key = name
    while key in sys.modules:  # Another module has that key, and keeps it.
        key = f"_foofreeze_state.{key}"
    if _path.isfile(file):
        spec = util.spec_from_file_location(key, file)
    else:  # It may be compiled, or in a zip.
        spec = machinery.PathFinder.find_spec(key, [folder + _path.sep])
    if not (spec and spec.loader):
        message = f"run foofreeze: no {name} at {file}"
        raise ModuleNotFoundError(message, name=name)
    module = util.module_from_spec(spec)
    if dotted and "__path__" not in module.__dict__:  # A subpackage keeps its spec.
        _set_package(module, dotted[0], folder)
    status = module.__spec__.__dict__
    status["_initializing"] = True  # Other threads now wait.
    sys.modules[key] = module
    aliases = [alias for alias in dotted if alias not in sys.modules]
    for alias in aliases:
        sys.modules[alias] = module  # An ordinary import will not run it again.
    try:
        spec.loader.exec_module(module)
    except BaseException:
        for alias in (key, *aliases):
            sys.modules.pop(alias, None)
        raise
    status["_initializing"] = False
    for alias in aliases:
        sys.modules[alias] = sys.modules[key]  # It may have replaced itself.
    package = dotted[-1].rpartition(".")[0] if dotted else ""
    if package in sys.modules:
        sys.modules[package].__dict__.setdefault(name, sys.modules[key])
    return key


def _set_package(module: object, key: str, folder: str) -> None:
    """Allow a member its relative imports. As with `-m`, `__name__` stays."""
    spec = machinery.PathFinder.find_spec(key, [folder + _path.sep])
    if spec:
        module.__dict__.update(__spec__=spec, __loader__=spec.loader)
        module.__dict__["__package__"] = spec.parent


def _full_names(name: str, folder: str, file: str) -> "list[str]":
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


# For each folder that an import has searched, its real path if it is a package.
_searched = {}  # type: dict[str, str]


def _hidden_keys(name: str, folder: str) -> "list[str]":
    """Return the keys that `name` may have if its folder is renamed or linked."""
    above, step = _path.split(folder)
    known = [key for key in _import_keys(step, above) if key in sys.modules]
    if known or folder in sys.path:
        return []  # The path shows the folder's name.
    # Other threads may add to these dictionaries, so only copies are iterated.
    for entry in sys.path_importer_cache.copy().keys() - _searched.copy().keys():
        with contextlib.suppress(Exception):  # The working folder may be gone.
            tops = [top or _path.abspath("") for top in sys.path]
            is_package = entry not in tops and not entry.endswith(_path.sep)
            _searched[entry] = _path.realpath(entry) if is_package else ""
    if _path.realpath(folder) not in _searched.copy().values():
        return []  # No import has taken it for a package, so spare the pass below.
    return [key for key in sys.modules.copy() if key.endswith(f".{name}")]


def _add_zipimporter(archive: str) -> None:
    """Let Python import from the archive. Before 3.10, two methods are missing."""
    methods = {
        "create_module": machinery.SourceFileLoader.create_module,
        "exec_module": machinery.SourceFileLoader.exec_module,
    }
    bases = (zipimport.zipimporter,)
    finder = types.new_class("zipimporter", bases, {}, lambda c: c.update(methods))
    sys.path_importer_cache[archive + _path.sep] = finder(archive)


def _search(name: str, start: str) -> str:
    """Return the file for a load with no path: upward from `start`, then down."""
    for folder in _upward(start):
        init = f"{folder}{_path.sep}__init__.py"
        is_itself = _path.basename(folder) == name and _path.isfile(init)
        file = init if is_itself else _match(name, folder)
        if file:
            return file
    file = _search_down(name, start)
    if not file:
        message = f"run foofreeze: no {name} in, above or below {start}"
        raise ModuleNotFoundError(message, name=name)
    return file


def _search_down(name: str, start: str) -> str:
    """Return the first file for `name` in or below `start`, or else ""."""
    pending = [start]
    while pending:
        folder = pending.pop()
        entries = {}
        with contextlib.suppress(Exception):  # An unreadable folder is empty.
            entries = {entry.name: entry for entry in os.scandir(folder)}
        if ".foofreeze-copy" in entries and folder != start:
            continue
        stems = {entry.partition(".")[0] for entry in entries}
        file = _match(name, folder) if name in stems else ""
        if file:
            return file
        for step in sorted(entries, reverse=True):
            is_skipped = step.startswith(".") or step.endswith(".egg-info")
            is_skipped |= step in {"__pycache__", "egg-info"}
            if not is_skipped and entries[step].is_dir(follow_symlinks=False):
                pending.append(entries[step].path)
    return ""


def _match(name: str, folder: str) -> str:
    """Return the file of the package or module `name` in `folder`, or else ""."""
    spec = machinery.PathFinder.find_spec(name, [_path.join(folder, "")])
    return f"{spec.origin}" if spec and spec.has_location else ""


def _upward(*starts: str) -> "list[str]":
    """Return each of these folders, followed by the folders above it."""
    folders = []
    for start in starts:
        folders.append(start)
        while _path.dirname(folders[-1]) != folders[-1]:
            folders.append(_path.dirname(folders[-1]))
    return folders


def _bind(importer: str) -> _Loader:
    """Return the loader for a file. Real folders are slow to find, so are kept."""
    folder = _path.dirname(importer)
    if folder not in _state().real or _path.islink(importer):
        folder = _path.dirname(_path.realpath(importer))
        _state().real.add(folder)
    return _Loader(folder)


_bound = {}  # type: dict[str, _Loader]


def _bind_once(importer: str) -> _Loader:
    """Return the loader for a function in a copy, which asks on each call."""
    if importer not in _bound:
        _bound[importer] = _bind(importer)
    return _bound[importer]


def _bind_notebook(path: str, target: str, mark: str, fetch: object) -> _Loader:
    """Return the loader for a notebook, which has no `__file__`."""
    # `path` is where the notebook lay in its project when foofreeze last ran, and
    # `target` is a file that it loads. Its text holds `mark`.
    *steps, name = path.lstrip("/").split("/")
    variables = getattr(fetch, "__globals__", {})
    script = variables.get("__file__", "")
    if _path.isabs(script) or _path.exists(script):
        script = _path.realpath(script)
        if _path.splitext(_path.basename(script))[0] == name:
            return _bind(script)  # It runs as a script or a module, not in cells.
    starts = [*variables.get("_dh", []), script, ""]  # IPython's earlier folders.
    tops = _upward(*[_path.realpath(start) for start in starts])
    if path.startswith("/"):  # The top of the project can be recognised.
        folders = [_path.join(top, *steps) for top in tops if _is_root(top)]
        for folder in folders:
            if _holds_mark(folder, mark):
                return _Loader(folder)
        for folder in folders:  # The notebook has been saved elsewhere.
            if _path.exists(_path.abspath(_path.join(folder, target))):
                return _Loader(folder)
    height = target.split("/").count("..")
    while True:
        for top in tops:
            if _holds_mark(_path.join(top, *steps), mark):
                return _Loader(_path.join(top, *steps))
        if not steps[height:]:
            message = f"run foofreeze: no notebook {path} around {os.getcwd()}"
            raise ModuleNotFoundError(message)
        del steps[0]  # Perhaps only a part of the project is here, with the target.


def _is_root(folder: str) -> bool:
    """Say whether `folder` is the top of a project, or of a copy of one."""
    for name in (".git", ".hg", ".foofreeze-copy"):
        if _path.exists(_path.join(folder, name)):
            return True
    return _holds(_path.join(folder, "pyproject.toml"), "[tool.foofreeze")


def _holds_mark(folder: str, mark: str) -> bool:
    """Say whether a notebook in `folder`, of any name, holds `mark`."""
    with contextlib.suppress(Exception):  # The folder may be absent.
        for name in os.listdir(folder):
            is_notebook = name.lower().endswith((".ipynb", ".py"))
            if is_notebook and _holds(_path.join(folder, name), mark):
                return True
    return False


def _holds(file: str, text: str) -> bool:
    """Say whether `file` can be read, and holds `text`."""
    with contextlib.suppress(Exception):
        return text.encode() in machinery.SourceFileLoader("", file).get_data(file)
    return False


def _publish() -> None:
    """Serve every importer of this process."""
    served = types.ModuleType("_foofreeze_6")
    served.__dict__.update(bind=_bind, bind_once=_bind_once)
    served.__dict__.update(bind_notebook=_bind_notebook)
    sys.modules.setdefault("_foofreeze_6", served)
    # An ordinary import of _foofreeze.py, as by pkgutil, takes the place of the
    # `_foofreeze` that its package's __init__.py calls. So it must act like that.
    package, _, own_name = __name__.rpartition(".")
    replaced = getattr(sys.modules.get(package), own_name, None)
    if own_name == "_foofreeze" and replaced:
        for name in ("load", "member", "unzip", "Any"):
            sys.modules[__name__].__dict__[name] = getattr(replaced, name, None)


_publish()
