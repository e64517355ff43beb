def _foofreeze_unzip(ref: str, ref_path: str, name: str):
    def find(key: str, path: str):
        import zipimport as _foofreeze_zip

        class Loader(_foofreeze_zip.zipimporter):  # Python 3.6 to 3.9 lack these two.
            def create_module(self, spec) -> None:
                return None

            def exec_module(self, module) -> None:
                exec(self.get_code(name), module.__dict__)  # noqa: S102

        os, sys, importlib = (__import__(m) for m in ("os", "sys", "importlib.util"))
        try:
            loader = Loader(os.path.dirname(path))
            loader.is_package(name)
        except ImportError:
            raise ModuleNotFoundError(f"No module {name!r} at {path}", name=name)
        if key != name:  # zipimporter goes by the last part of a dotted name.
            sys.modules[key], key = sys.__class__(key), f"{key}.{name}"
        return importlib.util.spec_from_loader(key, loader)

    return _foofreeze_load(name, f"{ref_path}/{name}", find)
