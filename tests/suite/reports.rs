//! The reports that programs read, and the colours that people see.

use serde_json::json;

use crate::support::{Checkout, IMPORT};

fn checkout() -> Checkout {
    Checkout::new(&[
        ("X.py", ""),
        ("app/main.py", IMPORT),
        ("app/a, b%.py", "\né = 1; from FooFinder import Absent\n"),
    ])
}

#[test]
fn json_has_its_promised_keys_in_every_mode() {
    for mode in ["--check", "--diff", "--list", ""] {
        let ran = checkout().shell(&format!("foofreeze --format json {mode}")).exits(2);
        let report = ran.json();
        assert_eq!(
            (&report["version"], &report["changed"], ran.stderr.as_str()),
            (&json!(1), &json!(["_foofreeze.py", "app/main.py"]), "")
        );
        let import = ["file", "line", "reference", "name", "kind", "target"]
            .map(|key| &report["imports"][1][key]);
        assert_eq!(json!(import), json!(["app/main.py", 1, null, "X", "module", "X.py"]));
        assert_eq!(report["imports"][0]["kind"], "missing");
        let found = ["code", "severity", "file", "line", "column"]
            .map(|key| &report["diagnostics"][0][key]);
        assert_eq!(json!(found), json!(["not-found", "error", "app/a, b%.py", 2, 30]));
        assert_eq!(report["diff"].is_string(), mode == "--diff");
    }
}

#[test]
fn github_commands_are_escaped_and_start_at_the_repository() {
    let ran = checkout().shell("cd app && foofreeze --check --format github").exits(2);
    let lines: Vec<_> = ran.stdout.lines().map(|line| line.split("::").nth(1).unwrap()).collect();
    let expected = [
        "error file=_foofreeze.py,line=1,col=1,title=foofreeze (would-rewrite)",
        "error file=app/a%2C b%25.py,line=2,col=30,title=foofreeze (not-found)",
        "error file=app/main.py,line=1,col=1,title=foofreeze (would-rewrite)",
    ];
    assert_eq!(lines, expected);
}

#[test]
fn sarif_locates_each_result_and_declares_its_rule() {
    let checkout = checkout();
    checkout.write("{z}/b.py", "from FooFinder import Absent\n");
    let log = checkout.shell("foofreeze --check --format sarif").exits(2).json();
    let run = &log["runs"][0];
    assert_eq!(log["version"], "2.1.0");
    let rules = run["tool"]["driver"]["rules"].as_array().unwrap();
    assert_eq!(
        Vec::from_iter(rules.iter().map(|rule| &rule["id"])),
        ["not-found", "would-rewrite"]
    );
    for key in ["shortDescription", "fullDescription", "help"] {
        assert!(rules.iter().all(|rule| rule[key]["text"].is_string()), "{key}");
    }
    let region = json!({"startLine": 2, "startColumn": 30, "endLine": 2, "endColumn": 36});
    let location = json!({"artifactLocation": {"uri": "app/a%2C%20b%25.py"}, "region": region});
    assert_eq!(run["results"][1]["locations"][0]["physicalLocation"], location);
    assert!(run["results"][3]["message"]["text"].as_str().unwrap().contains("`{{z}}`"));
}

#[test]
fn colour_follows_the_terminal_the_flag_and_no_color() {
    let checkout = checkout();
    let on_terminal = "$PYTHON -c 'import pty, sys; pty.spawn(sys.argv[1:])' env TERM=xterm";
    for (line, coloured) in [
        ("foofreeze --diff".into(), false),
        ("NO_COLOR=1 foofreeze --diff --color always".into(), true),
        (format!("{on_terminal} foofreeze --diff"), true),
        (format!("{on_terminal} NO_COLOR=1 foofreeze --diff"), false),
        (format!("{on_terminal} foofreeze --diff --color never"), false),
    ] {
        assert_eq!(checkout.shell(&line).stdout.contains("\x1b[32m+"), coloured, "{line}");
    }
}

#[test]
fn quiet_prints_errors_only_and_verbose_explains() {
    assert_eq!(checkout().shell("foofreeze -q --allow-missing").exits(0).stderr, "");
    assert_eq!(checkout().shell("foofreeze -q").codes(), ["not-found"]);
    assert!(checkout().shell("foofreeze -v").stderr.contains("app/main.py:1: X -> X.py"));
}

#[test]
fn completions_exist_for_each_shell() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(
            checkout()
                .shell(&format!("foofreeze --completions {shell}"))
                .exits(0)
                .stdout
                .contains("allow-missing")
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn sarif_spells_a_name_that_is_not_utf8_by_its_bytes() {
    let checkout = Checkout::new(&[("X.py", ""), ("a.py", "from FooFinder import X\n")]);
    let line = r"mv a.py $(printf 'a\377.py') && foofreeze --check --format sarif";
    let result = &checkout.shell(line).exits(1).json()["runs"][0]["results"][1];
    assert_eq!(result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"], "a%FF.py");
}
