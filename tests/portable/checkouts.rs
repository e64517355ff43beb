//! Checkouts as they are on Windows and macOS. Git's settings bring them about on Linux too.

use crate::project::{IMPORT, Project, TARGET};

/// The index says `in_git`, and the disk says `on_disk`.
fn respelled(setting: &str, in_git: &str, on_disk: &str) -> Project {
    let project = Project::new(&[("X.py", TARGET), (&format!("{in_git}/main.py"), IMPORT)]);
    project.git(&format!("config {setting} true"));
    project.git("add .");
    project.rename(in_git, on_disk);
    project
}

#[test]
fn a_tracked_file_is_found_however_git_spells_it() {
    for (setting, in_git, on_disk) in [
        ("core.ignoreCase", "Docs", "docs"),
        ("core.precomposeUnicode", "caf\u{e9}", "cafe\u{301}"),
    ] {
        let project = respelled(setting, in_git, on_disk);
        for path in [".", on_disk] {
            assert!(project.foofreeze(&format!("--check {path}"), 1).contains("1 file would be"));
        }
        project.foofreeze(". --out copy", 0);
        assert_eq!(project.python(format!("copy/{on_disk}/main.py")), "X\n");
    }
}

#[test]
fn the_search_still_matches_letter_case() {
    let project = Project::new(&[("x.py", TARGET), ("main.py", IMPORT)]);
    project.git("config core.ignoreCase true");
    assert!(project.foofreeze("--check", 2).contains("not-found"));
}

#[test]
fn a_link_that_is_checked_out_as_text_is_no_source() {
    let importer = "from FooFinder.Ref import v\n";
    let project = Project::new(&[("Ref.py", "../FooFinder/real.py"), ("main.py", importer)]);
    project.git("config core.symlinks false");
    let blob = project.git("hash-object -w Ref.py");
    project.git(&format!("update-index --add --cacheinfo 120000,{},Ref.py", blob.trim()));
    assert!(project.foofreeze(". --out copy", 2).contains("checked this link out as a text file"));
    project.foofreeze(". Ref.py", 0);
    assert_eq!(project.read("Ref.py"), "../FooFinder/real.py");
}

#[test]
fn a_checkout_with_crlf_leaves_the_embedded_python_and_the_fixtures_alone() {
    let files = ["src/format/python/loader.py", "tests/fixtures/a.py"];
    let attributes = (".gitattributes", include_str!("../../.gitattributes"));
    let project = Project::new(&[attributes, (files[0], "a\n"), (files[1], "a\n")]);
    project.git("add .");
    project.git("-c core.autocrlf=true checkout-index -a --prefix=crlf/");
    assert!(files.iter().all(|file| project.read(&format!("crlf/{file}")) == "a\n"));
}
