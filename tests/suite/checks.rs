//! A project whose checks passed still passes them once it is frozen.

use crate::support::Checkout;

fn frozen_example(flags: &str) -> Checkout {
    let checkout = Checkout::new(&[]);
    checkout
        .shell(&format!("cp -R \"$TESTS/../examples/invoices/.\" . && foofreeze {flags}"))
        .exits(0);
    checkout
}

#[test]
#[ignore = "installs tools"]
fn the_frozen_example_passes_coverage_mypy_ruff_and_bandit() {
    for flags in ["--loader inline", "--loader shared", "--typed"] {
        let checkout = frozen_example(flags);
        for check in [
            "coverage run --omit '*.zip/*' app/main.py && coverage report --fail-under 100",
            "find . -name _foofreeze.py -exec coverage report --fail-under 100 {} +",
            "mypy .",
            "ruff check --select E,F,W,B,UP,S,SIM,RUF --ignore E402 . && black --check .",
            "bandit -qr .",
        ] {
            println!("{flags}");
            checkout.with_tools(check).exits(0);
        }
    }
}

#[test]
#[ignore = "installs tools"]
fn an_imported_class_is_a_type_under_strict_mypy() {
    let main = "from FooFinder import shapes\nfrom FooFinder.shapes import Box\nfrom FooFinder.Z import M\n\n\n\
        def f(a: Box, b: shapes.Box) -> None:\n    print(a, b, M)\n";
    for flags in ["--loader inline", "--loader shared", "--typed"] {
        let files = [
            ("app/shapes.py", "class Box: ...\nclass Bag: ...\n"),
            ("M.py", ""),
            ("main.py", main),
        ];
        let checkout = Checkout::new(&files);
        checkout.write(
            "cells.py",
            format!("# %%\n{main}\n# %%\nfrom FooFinder.shapes import Bag\nfrom FooFinder.Z import M as N\n\nbag: Bag\n"),
        );
        checkout.shell(&format!("$PYTHON -m zipfile -c Z.zip M.py && foofreeze {flags}")).exits(0);
        checkout.with_tools("mypy --strict . && black -q -l 79 . && mypy --strict .").exits(0);
    }
}

#[test]
#[ignore = "installs tools"]
fn a_function_with_a_load_reaches_a_worker_and_a_session_is_saved() {
    let main = "\
import cloudpickle, dill, subprocess, sys
def job():
    from FooFinder import X
    return X.v
def run(code, **options):
    subprocess.run([sys.executable, '-c', code], cwd='/', check=True, **options)
run('import pickle, sys; print(pickle.load(sys.stdin.buffer)())', input=cloudpickle.dumps(job))
session = __file__ + '.pkl'
dill.dump_module(session)
run(f'import dill; dill.load_module({session!r}); print(job())')
";
    for flags in ["--loader inline", "--loader shared"] {
        let checkout = Checkout::new(&[("lib/X.py", "v = 4\n"), ("main.py", main)]);
        let ran = checkout.with_tools(&format!("foofreeze {flags} && python main.py"));
        assert_eq!(ran.exits(0).stdout, "4\n4\n", "{flags}");
    }
}
