//! `foofreeze.backend` under the real installers, over the real backends.

use crate::support::{Checkout, pythons};

const MAIN: &str =
    "from FooFinder import X\nimport sys\nprint(X.v, 'at line', sys._getframe().f_lineno)\n";
const BACKENDS: [(&str, &str); 3] = [
    ("setuptools", "setuptools.build_meta"),
    ("hatchling", "hatchling.build"),
    ("flit_core", "flit_core.buildapi"),
];

/// A checkout with a wheel of foofreeze and an empty environment beside it, and the wheel's URL.
fn with_foofreeze_wheel() -> (Checkout, String) {
    let checkout = Checkout::new(&[]);
    let wheel = "$PYTHON \"$TESTS/python/wheels.py\" foofreeze \"$TESTS/..\"";
    let line = format!("cd .. && {wheel} && python -m venv --without-pip empty && ls $PWD/*.whl");
    let url = format!("file://{}", checkout.with_tools(&line).exits(0).stdout.trim());
    (checkout, url)
}

fn project((distribution, backend): (&str, &str), dependencies: &str) -> Checkout {
    let (checkout, url) = with_foofreeze_wheel();
    let pyproject = format!(
        "[build-system]\nrequires = ['{distribution}', 'foofreeze @ {url}']\n\
         build-backend = 'foofreeze.backend'\n\
         [project]\nname = 'app'\nversion = '1'\ndescription = 'x'\ndependencies = [{dependencies}]\n\
         [tool.foofreeze]\nbackend = '{backend}'\ncheck = true\n"
    );
    checkout.write("pyproject.toml", pyproject);
    checkout.write("app/__init__.py", "");
    checkout.write("app/X.py", "v = 'X'\n");
    checkout.write("app/main.py", MAIN);
    checkout
}

const PIP: &str = "pip --python ../empty/bin/python install -q --force-reinstall";

#[test]
#[ignore = "installs tools"]
fn every_installer_gives_frozen_code_with_the_line_numbers_of_the_source() {
    let uv = "uv pip install -q --python ../empty/bin/python --reinstall --cache-dir ../cache";
    for backend in BACKENDS {
        let checkout = project(backend, "");
        checkout.shell("git add . && git commit -qm source").exits(0);
        for install in [
            format!("{PIP} git+file://$PWD"),
            format!("{uv} ."),
            // `build` makes an sdist, and then the wheel from that.
            format!("python -m build --installer uv -o ../dist && {uv} ../dist/*.whl"),
        ] {
            checkout.with_tools(&install).exits(0);
            let ran =
                checkout.shell("cd .. && empty/bin/python -m app.main && rm -r empty/lib/*/*/*");
            assert_eq!(ran.exits(0).stdout, "X at line 3\n", "{backend:?}: {install}");
            assert_eq!(checkout.read("app/main.py"), MAIN);
        }
    }
}

#[test]
#[ignore = "installs tools"]
fn a_backend_in_the_project_works_through_the_documented_module() {
    let checkout = project(BACKENDS[2], "");
    let pyproject = checkout.read("pyproject.toml").replace("flit_core.buildapi", "own");
    let in_tree = "'freezing'\nbackend-path = ['building']";
    checkout.write("pyproject.toml", pyproject.replace("'foofreeze.backend'", in_tree));
    checkout.write("building/own.py", "from flit_core.buildapi import *\n");
    checkout
        .write("building/freezing.py", "from foofreeze.backend import __getattr__, build_wheel\n");
    let ran = checkout.with_tools(&format!("{PIP} . && cd .. && empty/bin/python -m app.main"));
    assert_eq!(ran.exits(0).stdout, "X at line 3\n");
}

#[test]
#[ignore = "installs tools"]
fn an_editable_install_runs_the_source() {
    let checkout = project(BACKENDS[2], "");
    checkout.with_tools(&format!("{PIP} -e .")).exits(0);
    let ran = checkout.shell("cd .. && empty/bin/python -m app.main").exits(1);
    assert!(ran.stderr.contains("No module named 'FooFinder'"), "{ran:?}");
}

#[test]
#[ignore = "installs tools"]
fn a_requirement_stays_with_a_warning_and_an_error_fails_the_build() {
    let checkout = project(BACKENDS[2], "'FooFinder'");
    let build = |out| format!("python -m build --installer uv --wheel -o ../{out} 2>&1");
    let said = checkout.with_tools(&build("good")).exits(0).stdout;
    assert!(said.contains("the project still requires FooFinder"), "{said}");
    let unzip =
        "cd ../good && $PYTHON -m zipfile -e *.whl . && grep FooFinder *.dist-info/METADATA";
    checkout.shell(unzip).exits(0);

    checkout.shell("rm app/X.py").exits(0);
    let said = checkout.with_tools(&build("bad")).exits(1).stdout;
    assert!(said.contains("--> app/main.py:1:") && !said.contains(".whl/"), "{said}");
    assert!(said.contains("cannot find `X`") && !said.contains("Traceback"), "{said}");
    checkout.shell("ls ../bad/*.whl").exits(2);
}

#[test]
#[ignore = "installs tools"]
fn just_the_hooks_of_the_wrapped_backend_are_offered() {
    let (checkout, url) = with_foofreeze_wheel();
    checkout.with_tools(&format!("pip install -q --target ../target {url}")).exits(0);
    checkout.write(
        "own.py",
        "class hooks:\n    build_sdist = build_wheel = UnsupportedOperation = None\n",
    );
    let python = |python: &pythons::Python, words: &str| {
        checkout.shell(&format!("PYTHONPATH=../target '{}' {words}", python.path.display()))
    };
    let ask = "-c 'import foofreeze.backend as b; \
               print(b.build_sdist, b.UnsupportedOperation, hasattr(b, \"build_editable\"))'";
    let unset = python(pythons::newest(), ask).exits(1);
    assert!(unset.stderr.contains("does not name the backend"), "{unset:?}");
    checkout.write("pyproject.toml", "[tool.foofreeze]\nbackend = 'own:hooks'\n");
    for each in pythons::all() {
        assert!(python(each, "-m foofreeze --version").exits(0).stdout.starts_with("foofreeze "));
        if each.minor >= 7 {
            assert_eq!(python(each, ask).exits(0).stdout, "None None False\n");
        }
    }
}

#[test]
#[ignore = "installs tools"]
fn the_example_installs_and_runs_without_the_hook() {
    let (checkout, url) = with_foofreeze_wheel();
    let copy = "cp -R \"$TESTS/../examples/invoices/.\" .";
    checkout.shell(copy).exits(0);
    let placeholder = "git+https://example.invalid/foofreeze";
    checkout.write("pyproject.toml", checkout.read("pyproject.toml").replace(placeholder, &url));
    let ran = checkout.with_tools(&format!("{PIP} . && cd .. && empty/bin/invoices")).exits(0);
    assert!(ran.stdout.contains("50.64 EUR"));
    checkout.shell("../empty/bin/python -c 'import FooFinder'").exits(1);
}
