//! A run writes all files or none, whatever cuts the run short.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;
use std::time::Instant;

use crate::support::{BINARY, Checkout, IMPORT, Ran};

/// A run on this tree replaces files in several folders, creates one loader and removes another.
fn program(importers: usize) -> Checkout {
    let checkout = Checkout::new(&[("old/X.py", ""), ("old/a.py", IMPORT)]);
    checkout.shell("foofreeze").exits(0);
    checkout.write("old/a.py", "");
    checkout.write("new/X.py", "");
    checkout.write(
        "new/stays.py",
        "try:\n    from FooFinder import Y\nexcept ImportError:\n    pass\n",
    );
    for number in 0..importers {
        checkout.write(format!("new/part{}/a{number}.py", number % 7), IMPORT);
    }
    checkout
}

#[test]
fn a_signal_leaves_all_loads_written_or_none() {
    signal_at_any_point(&[]);
}

#[test]
fn a_signal_leaves_all_ordinary_imports_written_or_none() {
    signal_at_any_point(&["--plain"]);
}

fn signal_at_any_point(flags: &[&str]) {
    let checkout = program(300);
    checkout.shell("git add -A").exits(0);
    let old = checkout.snapshot();
    let started = Instant::now();
    Ran::of(checkout.command(BINARY).args(flags)).exits(0);
    let (whole_run, new) = (started.elapsed(), checkout.snapshot());
    assert!(checkout.root.join("new/_foofreeze.py").exists());
    assert!(!checkout.root.join("old/_foofreeze.py").exists());

    let mut random = fastrand::Rng::with_seed(1);
    let mut cut_short = 0;
    for round in 0..24 {
        checkout.shell("git checkout -q . && git clean -qf").exits(0);
        let signal = [libc::SIGTERM, libc::SIGALRM, libc::SIGUSR1, libc::SIGUSR2][round % 4];
        // This shell waits with the signal ready, so that it is sent with no delay.
        let mut sender = checkout.command("sh");
        sender.args(["-c", &format!("read pid && kill -{signal} $pid")]).stdin(Stdio::piped());
        let mut sender = sender.spawn().unwrap();
        let mut run = checkout.command(BINARY).args(flags).stderr(Stdio::null()).spawn().unwrap();
        if round % 3 == 0 {
            // The renames are too short a part of the run to be hit by chance.
            let first = checkout.root.join("new/part0/a0.py");
            let give_up = Instant::now() + whole_run * 100;
            while fs::read(&first).unwrap() == IMPORT.as_bytes() && Instant::now() < give_up {}
        } else {
            std::thread::sleep(whole_run.mul_f64(random.f64()));
        }
        writeln!(sender.stdin.take().unwrap(), "{}", run.id()).unwrap();
        sender.wait().unwrap();
        let status = run.wait().unwrap();
        assert!(status.success() || status.signal() == Some(signal), "{status}");
        cut_short += usize::from(!status.success());
        let now = checkout.snapshot();
        assert!(now == old || now == new, "signal {signal} in round {round} left a mixed tree");
    }
    assert!(cut_short > 0);
}

#[test]
fn a_signal_that_was_ignored_at_the_start_stays_ignored() {
    let checkout = program(300);
    let mut run = checkout.command("sh");
    run.args(["-c", "trap '' HUP; echo; exec \"$0\" -q", BINARY]).stdout(Stdio::piped());
    let mut run = run.spawn().unwrap();
    run.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    while run.try_wait().unwrap().is_none() {
        checkout.shell(&format!("kill -HUP {}", run.id()));
    }
    assert!(run.wait().unwrap().success());
    checkout.shell("foofreeze --check").exits(0);
}

#[test]
fn one_file_that_cannot_be_written_keeps_all_as_they_were() {
    let checkout = program(3);
    checkout.write("new/large.py", format!("{IMPORT}{}", "a = 1\n".repeat(20_000)));
    let before = checkout.snapshot();
    for flags in ["", "--plain"] {
        let ran = checkout.shell(&format!("ulimit -f 100 && foofreeze {flags}")).exits(2);
        assert_eq!(ran.codes(), ["io"]);
        assert!(ran.stderr.contains("writes all files or none") && !ran.stderr.contains("Rewrote"));
        assert!(checkout.snapshot() == before);
    }
}

#[test]
fn a_file_that_is_saved_while_plain_runs_keeps_all_as_they_were() {
    let checkout = program(2000);
    checkout.write("new/notes.py", "");
    let mut expected = checkout.snapshot();
    let run = checkout.command(BINARY).arg("--plain").stderr(Stdio::piped()).spawn().unwrap();
    // The file keeps changing until the run has ended, so the run cannot miss it.
    let mut notes = File::options().append(true).open(checkout.root.join("new/notes.py")).unwrap();
    let waiting = std::thread::spawn(|| run.wait_with_output().unwrap());
    while !waiting.is_finished() {
        notes.write_all(b"\n").unwrap();
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    let output = waiting.join().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("was saved after foofreeze read it"));
    expected.insert("new/notes.py".into(), checkout.read("new/notes.py").into());
    assert!(checkout.snapshot() == expected);
}
