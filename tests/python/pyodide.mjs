// Runs a script on Pyodide's CPython, with warnings as errors.
// Usage: node pyodide.mjs PYODIDE_PACKAGE_FOLDER SCRIPT
import { pathToFileURL } from "node:url";

const [folder, script] = process.argv.slice(2);
const { loadPyodide } = await import(pathToFileURL(`${folder}/pyodide.mjs`));
const python = await loadPyodide();
python.mountNodeFS("/scratch", process.cwd());
python.runPython(`
import os, runpy, sys, warnings
warnings.simplefilter("error")
sys.dont_write_bytecode = True
os.chdir("/scratch")
script = os.path.abspath(${JSON.stringify(script)})
sys.path[0] = os.path.dirname(os.path.realpath(script))
_ = runpy.run_path(script, run_name="__main__")
`);
