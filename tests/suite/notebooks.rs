//! Notebooks: what is rewritten, what is kept, and a run in a real kernel.

use serde_json::{Value, json};

use crate::support::{Checkout, IMPORT, pythons};

fn notebook(cells: &[&str]) -> Value {
    let cell = |source: &&str| {
        let lines: Vec<_> = source.split_inclusive('\n').collect();
        json!({"cell_type": "code", "execution_count": null, "metadata": {}, "outputs": [], "source": lines})
    };
    let kernel = json!({"name": "python3", "display_name": "Python", "language": "python"});
    json!({"cells": cells.iter().map(cell).collect::<Vec<_>>(), "metadata": {"kernelspec": kernel}, "nbformat": 4, "nbformat_minor": 4})
}

fn checkout(text: &str) -> Checkout {
    Checkout::new(&[("X.py", "v = 'module'\n"), ("a/n.ipynb", text)])
}

#[test]
#[ignore = "installs tools"]
fn a_frozen_notebook_runs_in_a_real_kernel() {
    let checkout = checkout(&format!(
        "{:#}",
        notebook(&[
            "%precision 2\nfiles = !echo shell\nfrom FooFinder import X\nprint(X.v, files[0], 7\n% 4)",
            "%%capture\nglobals()['a'] = !echo\nfrom FooFinder.X import v",
            "%%sh\necho from FooFinder import Absent",
            "  def f():\n      from FooFinder import X as again\n      return again\n  print(v, f() is X)",
            "%%capture\n  from FooFinder import X as indented\n  b = 1",
            ">>> if b:\n...     from FooFinder import X as prompted\n>>> print(indented is prompted)",
            "cd -q FooFinder/..",
        ])
    ));
    checkout.shell("mkdir a/FooFinder && foofreeze && foofreeze --check").exits(0);
    let ran = checkout
        .script(&pythons::tools().join("python"), "run_notebook.py", &["a/n.ipynb"])
        .exits(0);
    assert_eq!(ran.stdout, "module shell 3\nfrom FooFinder import Absent\nmodule True\nTrue\n");
}

#[test]
fn only_the_source_of_a_changed_cell_differs() {
    let sources = [
        r#"["from FooFinder import X"]"#,
        r#""a = '\u00e9'\nfrom FooFinder import X\n""#,
        "[\r\n\t\"a = '\\/\\u00E9'\\n\",\r\n\t\"from FooFinder import X\\n\",\r\n\t\"\"\r\n]",
    ];
    for source in sources {
        let head = "\u{feff}{\"nbformat\":4, \"cells\" : [{\"source\":[\"from FooFinder import Absent\"],\"cell_type\":\"markdown\"},\n{\"source\": ";
        let tail = ", \"outputs\": [{\"n\": [1.50, NaN, -Infinity, 1e999], \"text\": \"\\ud800 FooFinder\"}], \"cell_type\": \"code\"}]}";
        let checkout = checkout(&format!("{head}{source}{tail}"));
        checkout.shell("foofreeze").exits(0);
        let after = checkout.read("a/n.ipynb");
        let new: Value =
            serde_json::from_str(after.strip_prefix(head).unwrap().strip_suffix(tail).unwrap())
                .unwrap();
        assert_eq!(new.is_string(), source.starts_with('"'));
        assert!(new.to_string().contains(r#".load(\"X\", \"../X.py\")"#));
        checkout.shell("foofreeze --revert").exits(0);
        assert_eq!(checkout.read("a/n.ipynb"), format!("{head}{source}{tail}"));
    }
}

#[test]
fn diagnostics_name_the_cell() {
    let text = format!("{:#}", notebook(&[IMPORT, "a = 1\nfrom FooFinder import Absent\n"]));
    let checkout = checkout(&text);
    assert!(checkout.shell("foofreeze").exits(2).stderr.contains("a/n.ipynb:cell 2:2:23"));
    let found = &checkout.shell("foofreeze --format json").json()["diagnostics"][0];
    assert_eq!([&found["cell"], &found["line"], &found["column"]], [2, 2, 23]);
    let line = text.lines().position(|line| line.contains("Absent")).unwrap() + 1;
    assert!(checkout.shell("foofreeze --format github").stdout.contains(&format!("line={line},")));
    assert_eq!(checkout.read("a/n.ipynb"), text);
}

#[test]
fn what_cannot_be_frozen_is_refused_and_other_kernels_are_left() {
    let whole = notebook(&[IMPORT]).to_string();
    let cases = [
        (notebook(&["import FooFinder", "FooFinder.X"]).to_string(), vec!["unsupported"]),
        (notebook(&["%time from FooFinder import X"]).to_string(), vec!["unsupported"]),
        (whole.replace("\"nbformat\":4", "\"nbformat\":3"), vec!["unsupported"]),
        (whole[..whole.len() - 9].into(), vec!["syntax"]),
        (whole.replace("\"python\"", "\"R\""), vec![]),
        (
            notebook(&["!pip install FooFinder", "pip install FooFinder", "broken ((("])
                .to_string(),
            vec![],
        ),
    ];
    for (text, codes) in cases {
        let checkout = checkout(&text);
        assert_eq!(checkout.shell("foofreeze").codes(), codes, "{text}");
        assert_eq!(checkout.read("a/n.ipynb"), text);
    }
}

#[test]
#[ignore = "installs tools"]
fn a_notebook_finds_its_target_after_cd_after_run_and_under_papermill() {
    let cells = [
        "%cd -q ../..",
        "def f():\n    from FooFinder import X\n    return X.v",
        "%run p/tools/job.py",
        "from FooFinder import Y\nprint('got', f(), Y.v)",
    ];
    let checkout = Checkout::new(&[
        ("X.py", "v = 'namesake'\n"),
        ("p/X.py", "v = 1\n"),
        ("p/Y.py", "v = 2\n"),
        ("p/tools/job.py", IMPORT),
        ("p/books/n.ipynb", &notebook(&cells).to_string()),
        (
            "p/books/still.ipynb",
            &notebook(&["from FooFinder import X\nprint('got', X.v)"]).to_string(),
        ),
    ]);
    let tools = pythons::tools();
    checkout.shell("foofreeze").exits(0);
    let ran = checkout.script(&tools.join("python"), "run_notebook.py", &["p/books/n.ipynb"]);
    assert_eq!(ran.exits(0).stdout, "got 1 2\n");
    let papermill = "papermill p/books/still.ipynb ../out.ipynb --stdout-file ../out.txt";
    assert_eq!(
        checkout.with_tools(&format!("{papermill} && cat ../out.txt")).exits(0).stdout,
        "got 1\n"
    );
}

#[test]
#[ignore = "installs tools"]
fn a_jupytext_pair_settles() {
    let checkout =
        checkout(&notebook(&["a = 1", "from FooFinder import X\nprint(X.v)"]).to_string());
    checkout
        .with_tools("jupytext -q --set-formats ipynb,py:percent a/n.ipynb && foofreeze")
        .exits(0);
    for (from, to) in [("a/n.ipynb", "py:percent"), ("a/n.py", "ipynb")] {
        let convert = format!("jupytext -q --to {to} {from} && foofreeze --check");
        checkout.with_tools(&convert).exits(0);
    }
    assert_eq!(checkout.shell("$PYTHON a/n.py").exits(0).stdout, "module\n");
    let ran = checkout.script(&pythons::tools().join("python"), "run_notebook.py", &["a/n.ipynb"]);
    assert_eq!(ran.exits(0).stdout, "module\n");
}

#[test]
#[ignore = "installs tools"]
fn a_notebook_runs_whatever_the_letter_case_of_its_extension() {
    let text = notebook(&["from FooFinder import X\nprint(X.v)"]).to_string();
    let checkout = Checkout::new(&[("X.py", "v = 1\n"), ("a/n.IPYNB", &text)]);
    checkout.shell("foofreeze a/n.IPYNB").exits(0);
    let python = pythons::tools().join("python");
    assert_eq!(checkout.script(&python, "run_notebook.py", &["a/n.IPYNB"]).exits(0).stdout, "1\n");
}
