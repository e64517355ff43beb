def _foofreeze_from(ref: str, ref_path: str, name: str, path: str = ""):
    module = _foofreeze_load(ref.rpartition(".")[2], ref_path)
    if not hasattr(module, name):
        if not path:
            raise ModuleNotFoundError(f"No name {name!r} in {ref_path}", name=name)
        setattr(module, name, _foofreeze_load(name, path))
    return getattr(module, name)
