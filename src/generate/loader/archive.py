def _foofreeze_unzip(ref: str, ref_path: str, name: str):
    def find(key: str, path: str):
        import os
        import sys
        import types
        import zipimport
        from importlib import util

        class Loader(zipimport.zipimporter):  # Python 3.6 to 3.9 lack these methods.
            def create_module(self, spec) -> None:
                return None

            def exec_module(self, module) -> None:
                exec(self.get_code(name), module.__dict__)  # noqa: S102

        try:
            loader = Loader(os.path.dirname(path))
            loader.is_package(name)
        except zipimport.ZipImportError:
            raise ModuleNotFoundError(f"No module {name!r} at {path}", name=name)
        if key != name:  # zipimporter goes by the last part of a dotted name.
            sys.modules[key], key = types.ModuleType(key), f"{key}.{name}"
        return util.spec_from_loader(key, loader)

    return _foofreeze_load(name, f"{ref_path}/{name}", find)
