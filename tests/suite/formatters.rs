//! foofreeze beside the real formatters and linters, which share its commit hook.

use crate::support::Checkout;

const MAIN: &str = r#""""Doc."""

import os

from FooFinder import X
from FooFinder.Packed import M as a_variable_with_a_name_that_makes_the_line_rather_long
from FooFinder.X import Deep, v  # a comment


class Holder:
    def method(self):
        from FooFinder.X import Deep as renamed

        return renamed, os, X, Deep


print(v, a_variable_with_a_name_that_makes_the_line_rather_long.__name__)
"#;

const FORMS: [&str; 2] = ["shared", "inline"];

fn frozen(form: &str) -> Checkout {
    let deep =
        "a_long_folder_name/with_another_long_one_in_it/and_then_one_more_for_good_measure/Deep.py";
    let checkout =
        Checkout::new(&[("X.py", "v = 1\n"), (deep, ""), ("M.py", ""), ("app/main.py", MAIN)]);
    checkout.write("app/top.py", "def f():\n    from FooFinder import X\n\n    return X\n");
    checkout.write("app/cells.py", "# %%\nfrom FooFinder import X\n\nprint(X)\n");
    checkout.shell("$PYTHON -m zipfile -c Packed.zip M.py").exits(0);
    checkout.shell(&format!("foofreeze --loader {form}")).exits(0);
    checkout
}

#[test]
#[ignore = "installs tools"]
fn generated_code_is_clean_as_it_stands() {
    for checkout in FORMS.map(frozen) {
        for tool in
            ["black --diff --check", "isort --diff --check", "ruff format --diff", "ruff check"]
        {
            checkout.with_tools(&format!("{tool} .")).exits(0);
        }
    }
}

#[test]
#[ignore = "installs tools"]
fn no_formatter_starts_a_fight() {
    for tool in [
        "black -q --line-length 30",
        "black -q --preview --line-length 200",
        "isort -q --float-to-top --force-single-line-imports",
        "ruff format --config 'format.quote-style=\"single\"' --config 'format.indent-style=\"tab\"' --line-length 50",
        "ruff check --fix --exit-zero --select ALL --ignore T20",
        "ruff check --fix --exit-zero --select UP,I --target-version py314",
    ] {
        for checkout in FORMS.map(frozen) {
            let round = || {
                checkout.with_tools(&format!("{tool} . && foofreeze --check --diff")).exits(0);
                checkout.read("app/main.py")
            };
            assert_eq!(round(), round(), "{tool}");
            assert_eq!(checkout.shell("$PYTHON -W error app/main.py").exits(0).stdout, "1 M\n");
            checkout.shell("foofreeze --revert && ! grep -r _foofreeze app").exits(0);
        }
    }
}

#[test]
#[ignore = "installs tools"]
fn e402_objects_to_an_import_below_a_fetch_unless_it_is_ignored() {
    let checkout = Checkout::new(&[
        ("X.py", ""),
        ("main.py", "from FooFinder import X\nimport os\n\nprint(X, os)\n"),
    ]);
    let ruff = "foofreeze && ruff check --extend-select E402 --ignore I001 main.py";
    assert!(checkout.with_tools(ruff).exits(1).stdout.contains("E402"));
    checkout.write(
        "pyproject.toml",
        "[tool.ruff.lint.extend-per-file-ignores]\n\"*.py\" = [\"E402\"]\n",
    );
    checkout.with_tools(ruff).exits(0);
}

#[test]
#[ignore = "installs tools"]
fn a_typed_notebook_draws_no_e402_and_its_script_passes_black() {
    let checkout =
        Checkout::new(&[("X.py", ""), ("book.py", "# %%\nfrom FooFinder import X\n\nprint(X)\n")]);
    checkout.with_tools("jupytext -q --to ipynb book.py && foofreeze --typed").exits(0);
    checkout.with_tools("ruff check --select E,F,RUF && black -q --diff --check book.py").exits(0);
}

#[test]
#[ignore = "installs tools"]
fn fixing_unused_imports_does_not_reach_into_the_loader() {
    let unused = "import os, sys, time, zipimport\nfrom importlib import util\nfrom os.path import realpath\n";
    for form in FORMS {
        let checkout = frozen(form);
        let main = format!("{unused}from FooFinder.Packed import M\nprint(M.__name__)\n");
        checkout.write("app/unused.py", main);
        let fix = format!("foofreeze --loader {form} && ruff check --fix app && foofreeze --check");
        checkout.with_tools(&fix).exits(0);
        assert_eq!(checkout.shell("$PYTHON app/unused.py").exits(0).stdout, "M\n");
    }
}

#[test]
#[ignore = "installs tools"]
fn a_path_line_of_any_length_passes_the_formatters_and_stays_above_its_import() {
    let checkout = Checkout::new(&[]);
    for length in (3..70).step_by(3) {
        let folder = format!("p{length}/{}-x", "a".repeat(length));
        checkout.write(format!("{folder}/X.py"), "v = 1\n");
        checkout.write(format!("p{length}/main.py"), "from FooFinder import X\n\nprint(X.v)\n");
    }
    checkout.shell("foofreeze --plain && cp -R . ../before").exits(0);
    for tool in ["black -q .", "ruff format -q", "ruff check -q --select E,F,I", "autopep8 -ri ."] {
        checkout.with_tools(tool).exits(0);
        if !tool.starts_with("autopep8") {
            checkout.shell("diff -rx '.*' ../before .").exits(0);
        }
    }
    checkout
        .shell("foofreeze --plain --check && for f in */main.py; do $PYTHON $f || exit; done")
        .exits(0);
}
