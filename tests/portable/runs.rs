//! The main jobs, which give the same result on every system.

use crate::project::{IMPORT, Project, TARGET};

#[test]
fn the_example_is_frozen_run_and_reverted() {
    for form in ["inline", "shared"] {
        let project = Project::copy_of("examples/invoices");
        project.foofreeze(&format!("--loader {form} . Layouts.zip"), 0);
        project.foofreeze(&format!("--loader {form} --check"), 0);
        assert!(project.python("app/main.py").contains("50.64 EUR"));
        project.foofreeze("--revert", 0);
        assert!(!project.read("app/main.py").contains("foofreeze"));
    }
}

#[test]
fn a_copy_runs() {
    let project = Project::copy_of("examples/invoices");
    assert!(project.foofreeze(". --out dist/app", 0).contains("the copy is in dist"));
    assert!(project.python("dist/app/app/main.py").contains("50.64 EUR"));
}

#[test]
fn ordinary_imports_run() {
    let project = Project::copy_of("examples/workers");
    project.foofreeze("--plain", 0);
    assert!(project.read("main.py").contains("from text import words"));
    assert_eq!(project.python("main.py"), "[2, 3]\n");
}

#[test]
fn the_current_format_is_the_same_on_every_system() {
    let project = Project::copy_of("tests/fixtures/formats/6");
    for form in ["inline", "shared"] {
        let said = project.foofreeze(&format!("--check --root {form} {form}"), 0);
        assert!(said.contains("nothing to change"), "{said}");
    }
}

#[test]
fn a_wheel_and_an_sdist_are_frozen() {
    let pack = "import shutil\nshutil.make_archive('dist/app-1', 'gztar', '.', 'app')\n\
                shutil.move(shutil.make_archive('dist/w', 'zip', 'app'), 'dist/app-1-py3-none-any.whl')\n";
    let project = Project::new(&[
        ("app/lib/X.py", TARGET),
        ("app/main.py", IMPORT),
        ("app/app-1.dist-info/METADATA", ""),
        ("app/app-1.dist-info/RECORD", ""),
        ("pack.py", pack),
        ("unpack.py", "import shutil\nshutil.unpack_archive('dist/app-1.tar.gz', 'out')\n"),
    ]);
    project.python("pack.py");
    let listed = project.foofreeze("--list dist", 0);
    assert!(listed.contains("X -> dist/app-1.tar.gz/app/lib/X.py"), "{listed}");
    assert!(project.foofreeze("dist", 0).contains("2 files rewritten"));
    project.foofreeze("--check dist", 0);
    project.python("unpack.py");
    assert_eq!(project.python("out/app/main.py"), "X\n");
}

#[test]
fn reports_write_paths_with_slashes() {
    let project = Project::new(&[("app/sub/X.py", TARGET), ("app/main.py", IMPORT)]);
    assert!(project.foofreeze("--list", 0).contains("app/main.py:1: X -> app/sub/X.py"));
    assert!(project.foofreeze("--check --format github", 1).contains("file=app/main.py,"));
}
