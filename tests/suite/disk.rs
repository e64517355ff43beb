//! A disk that refuses, fills up or is shared: no file is lost or left half written.

use std::fs;
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Stdio;

use crate::support::{BINARY, Checkout, IMPORT, Ran};

const NOBODY: u32 = 65534;

fn many(count: usize) -> Checkout {
    let checkout = Checkout::new(&[("X.py", "")]);
    (0..count).for_each(|number| {
        checkout.write(format!("a{number}.py"), format!("{IMPORT}{}", "a = 1\n".repeat(200)))
    });
    checkout
}

fn is_root(checkout: &Checkout) -> bool {
    fs::metadata(checkout.scratch.path()).unwrap().uid() == 0
}

/// How many files are frozen; the others must be untouched, and no scratch file may stay.
fn count_whole(checkout: &Checkout) -> usize {
    let model = many(1);
    let old = model.read("a0.py");
    model.shell("foofreeze").exits(0);
    let (new, files) = (model.read("a0.py"), checkout.snapshot());
    for (name, bytes) in
        files.iter().filter(|(name, _)| name.to_str().unwrap().starts_with(['a', '.']))
    {
        assert!(
            name.extension().unwrap() == "py"
                && [&old, &new].iter().any(|text| text.as_bytes() == bytes),
            "{name:?}"
        );
    }
    files.values().filter(|bytes| *bytes == new.as_bytes()).count()
}

#[test]
fn a_read_only_folder_holds_back_every_file_and_an_unreadable_one_does_not() {
    let checkout = Checkout::new(&[
        ("X.py", ""),
        ("good.py", IMPORT),
        ("secret.py", IMPORT),
        ("locked/a.py", IMPORT),
        ("closed/a.py", IMPORT),
    ]);
    let binary = checkout.scratch.path().join("foofreeze");
    checkout
        .shell(&format!(
            "cp {BINARY} .. && chmod 755 .. && chmod 0 secret.py closed && chmod 555 locked"
        ))
        .exits(0);
    let mut command = checkout.command(binary);
    if is_root(&checkout) {
        checkout.shell(&format!("chown -R {NOBODY}:{NOBODY} .")).exits(0);
        command.uid(NOBODY).gid(NOBODY);
    }
    let ran = Ran::of(&mut command).exits(2);
    let text_after_failed_write = checkout.read("good.py");
    let again = Ran::of(command.args(["--exclude", "locked"])).exits(2);
    checkout.shell("chmod -R u+rwx .").exits(0);
    assert_eq!((ran.codes(), &*text_after_failed_write), (vec!["io"; 3], IMPORT));
    assert_eq!(again.codes(), ["io", "io"]);
    assert!(again.stderr.contains("Rewrote good.py"));
}

#[test]
fn the_owner_and_the_mode_stay_and_other_hard_links_keep_the_old_text() {
    let checkout = Checkout::new(&[("X.py", ""), ("a.py", IMPORT)]);
    let file = checkout.root.join("a.py");
    if is_root(&checkout) {
        chown(&file, Some(NOBODY), Some(NOBODY)).unwrap();
    }
    checkout.shell("chmod 2554 a.py && ln a.py twin.txt").exits(0);
    let identity =
        || fs::metadata(&file).map(|found| (found.uid(), found.gid(), found.mode())).unwrap();
    let before = identity();
    checkout.shell("foofreeze").exits(0);
    assert_eq!(identity(), before);
    assert!(checkout.read("a.py") != IMPORT && checkout.read("twin.txt") == IMPORT);
}

#[test]
fn a_full_disk_loses_nothing() {
    let checkout = many(2);
    for arguments in ["", "--out ../copy"] {
        let ran = checkout.shell(&format!("ulimit -f 2 && foofreeze {arguments}")).exits(2);
        assert!(ran.codes().iter().all(|&code| code == "io"));
        assert_eq!(count_whole(&checkout), 0);
        assert_eq!(checkout.shell("ls -A ..").stdout, "project\n");
    }
}

#[test]
fn an_interrupt_leaves_whole_files_and_no_scratch() {
    let checkout = many(3000);
    let interrupt = |arguments: &[&str], started: &dyn Fn() -> bool| {
        let mut child =
            checkout.command(BINARY).args(arguments).stderr(Stdio::null()).spawn().unwrap();
        while !started() && child.try_wait().unwrap().is_none() {}
        checkout.shell(&format!("kill -TERM {}", child.id()));
        assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGTERM));
    };
    interrupt(&["--out", "../copy"], &|| {
        fs::read_dir(checkout.scratch.path()).unwrap().count() > 1
    });
    assert_eq!(checkout.shell("ls -A ..").stdout, "project\n");
    let entries = || fs::read_dir(&checkout.root).unwrap().count();
    let at_start = entries();
    interrupt(&[], &|| entries() > at_start);
    assert_eq!(count_whole(&checkout), 0);
}

#[test]
fn two_runs_at_once_both_succeed() {
    let checkout = many(300);
    checkout.shell("foofreeze -q & foofreeze -q && wait $!").exits(0);
    assert_eq!(count_whole(&checkout), 300);
}

#[test]
fn a_closed_pipe_is_quiet_and_keeps_the_status() {
    let ran = many(300).shell("{ foofreeze --diff --check -q; echo $? >&2; } | head -1");
    assert_eq!((ran.stdout.as_str(), ran.stderr.as_str()), ("--- a/a0.py\n", "1\n"));
}
