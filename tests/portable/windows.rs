//! The forms that a path takes on Windows alone.

use crate::project::{IMPORT, Project, TARGET};

fn project() -> Project {
    Project::new(&[("X.py", TARGET), ("app/gen/a.py", IMPORT), ("app/[b].py", IMPORT)])
}

#[test]
fn wildcards_are_expanded_in_paths_and_not_in_globs() {
    let project = project();
    assert!(project.foofreeze(r"--check app\*.py", 1).contains("Would rewrite app/[b].py"));
    assert!(project.foofreeze(r"--check app\*.whl", 2).contains("cannot open the path"));
    project.foofreeze("--check --exclude *.py", 0);
}

#[test]
fn a_glob_may_have_backslashes() {
    let said = project().foofreeze(r"--check --exclude app\gen", 1);
    assert!(said.contains("Would rewrite app/[b].py\n1 file would be"), "{said}");
}

#[test]
fn a_path_that_needs_its_prefix_is_in_the_project() {
    // Without the prefix, `aux` is the name of a device.
    let odd = "aux/main.py";
    let project = Project::new(&[("X.py", TARGET), (odd, IMPORT)]);
    project.write("aux/X.py", TARGET);
    let file = std::fs::canonicalize(&project.root).unwrap().join(odd);
    let said = project.run(env!("CARGO_BIN_EXE_foofreeze"), [file], 0);
    assert!(said.starts_with(&format!("Created aux/_foofreeze.py\nRewrote {odd}\n")), "{said}");
}

#[test]
fn an_importer_can_be_run_by_a_verbatim_path() {
    for form in ["inline", "shared"] {
        let project = project();
        project.foofreeze(&format!("--loader {form}"), 0);
        let script = std::fs::canonicalize(project.root.join("app/gen/a.py")).unwrap();
        assert_eq!(project.python(script), "X\n");
    }
}
