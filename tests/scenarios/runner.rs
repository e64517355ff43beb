//! Runs the scenarios in `tests/fixtures/scenarios`. `tests/fixtures/README.md` has their format.

use std::fs::{self, File};
use std::io::Write;
use std::process::{Command, ExitCode};

use libtest_mimic::{Arguments, Trial};

use crate::support::{Checkout, Ran, pythons, repository};

/// A title that ends so is about that form of the loader alone.
const ONE_FORM: [&str; 2] = ["(inline)", "(shared)"];

/// Each scenario is two tests, `inline::group: Title` and `shared::group: Title`.
pub fn main() -> ExitCode {
    let mut trials = Vec::new();
    for file in fs::read_dir(repository("tests/fixtures/scenarios")).unwrap() {
        let file = file.unwrap().path();
        let group = file.file_stem().unwrap().to_str().unwrap();
        let text = format!("\n{}", fs::read_to_string(&file).unwrap());
        for scenario in text.split("\n=== ").skip(1).map(str::to_owned) {
            let title = scenario.lines().next().unwrap();
            let has_one_form = ONE_FORM.iter().any(|ending| title.ends_with(ending));
            for form in ["inline", "shared"] {
                if has_one_form && !title.ends_with(&format!("({form})")) {
                    continue;
                }
                let scenario = scenario.clone();
                trials.push(Trial::test(format!("{form}::{group}: {title}"), move || {
                    run(&scenario, form == "inline");
                    Ok(())
                }));
            }
        }
    }
    assert!(!trials.is_empty());
    trials.sort_by(|a, b| a.name().cmp(b.name()));
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn run(scenario: &str, is_inline: bool) {
    let lines: Vec<&str> = scenario.trim_end().lines().collect();
    let blocks =
        lines[1..].chunk_by(|_, next| !next.starts_with("--- ") && !next.starts_with("$ "));
    let (mut checkout, mut written, mut steps) = (Checkout::new(&[]), None, 0);
    if is_inline {
        checkout.add_flags("--loader inline");
    }
    for block in blocks {
        if let Some(header) = block[0].strip_prefix("--- ") {
            add_file(&checkout, header, &block[1..]);
            written = None;
        } else if let Some(step) = block[0].strip_prefix("$ ") {
            let written = written.get_or_insert_with(|| checkout.snapshot());
            match step.split_once(' ').unwrap_or((step, "")) {
                ("unchanged", "") => assert!(checkout.snapshot() == *written, "a file has changed"),
                ("freeze", flags) => freeze(&mut checkout, flags, &block[1..]),
                ("converts", flags) => converts(&checkout, flags),
                ("python", words) => on_each_python(&checkout, words, &block[1..]),
                ("show", file) => expect(&show(&checkout, file), &block[1..]),
                _ => expect(&checkout.shell(step), &block[1..]),
            }
            steps += 1;
        }
    }
    assert!(steps > 0);
}

fn add_file(checkout: &Checkout, header: &str, lines: &[&str]) {
    if let Some((name, target)) = header.split_once(" -> ") {
        let link = checkout.root.join(name);
        fs::create_dir_all(link.parent().unwrap()).unwrap();
        return std::os::unix::fs::symlink(target, link).unwrap();
    }
    let (name, bytes) = match header.strip_suffix(" (escaped)") {
        Some(name) => (name, unescape(&lines.concat())),
        None => (
            header,
            lines.iter().flat_map(|line| [line.as_bytes(), b"\n"]).flatten().copied().collect(),
        ),
    };
    let Some((archive, member)) = name.split_once(".zip/") else {
        return checkout.write(name, bytes);
    };
    let path = checkout.root.join(format!("{archive}.zip"));
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    let mut zip = match File::options().read(true).write(true).open(&path) {
        Ok(file) => zip::ZipWriter::new_append(file).unwrap(),
        Err(_) => zip::ZipWriter::new(File::create(path).unwrap()),
    };
    zip.start_file(member, zip::write::SimpleFileOptions::default()).unwrap();
    zip.write_all(&bytes).unwrap();
    zip.finish().unwrap();
}

fn unescape(text: &str) -> Vec<u8> {
    let mut pieces = text.split('\\');
    let mut bytes = pieces.next().unwrap().as_bytes().to_vec();
    for piece in pieces {
        let (byte, len) = match &piece[..1] {
            "n" => (b'\n', 1),
            "r" => (b'\r', 1),
            "t" => (b'\t', 1),
            _ => (u8::from_str_radix(&piece[1..3], 16).unwrap(), 3),
        };
        bytes.push(byte);
        bytes.extend(piece[len..].bytes());
    }
    bytes
}

/// Something changes, a second run finds nothing to do, and the tree is moved.
fn freeze(checkout: &mut Checkout, flags: &str, expected: &[&str]) {
    let before = checkout.snapshot();
    expect(&checkout.shell(&format!("foofreeze {flags}")), expected);
    assert!(checkout.snapshot() != before, "nothing was rewritten");
    checkout.shell(&format!("foofreeze --check {flags}")).exits(0);
    let moved = checkout.root.with_extension(format!(
        "{} moved",
        checkout.root.extension().unwrap_or_default().display()
    ));
    fs::rename(&checkout.root, &moved).unwrap();
    checkout.root = moved;
}

/// `--plain` leaves no load and no FooFinder import.
fn converts(checkout: &Checkout, flags: &str) {
    let ran = checkout.shell(&format!("foofreeze --plain {flags}")).exits(0);
    let left = checkout.shell("grep -rl -e _foofreeze -e FooFinder --include '*.py' .");
    assert_eq!((left.status, &*left.stdout), (Some(1), ""), "{}", ran.stderr);
}

/// A file's text with its loader cut down to one line.
fn show(checkout: &Checkout, file: &str) -> Ran {
    checkout.shell(&format!(
        "sed -E -e '/^def _foofreeze_fetch/,/^_foofreeze = /c\\' -e '<loader>' {file}"
    ))
}

fn on_each_python(checkout: &Checkout, words: &str, expected: &[&str]) {
    let since = words
        .split(' ')
        .find_map(|word| word.strip_prefix(">=3."))
        .map_or(6, |minor| minor.parse().unwrap());
    let script = words.rsplit(' ').next().unwrap();
    // A relative path, from another folder, is the hardest way to start a script.
    let script = std::path::Path::new(checkout.root.file_name().unwrap()).join(script);
    for python in pythons::since(since) {
        let mut command = Command::new(&python.path);
        command.args(["-SBW", "error"]).arg(&script).env("LC_ALL", "C.UTF-8");
        expect(&Ran::of(command.current_dir(checkout.scratch.path())), expected);
    }
}

#[track_caller]
fn expect(ran: &Ran, lines: &[&str]) {
    let marked = |mark: char| {
        lines
            .iter()
            .filter_map(move |line| line.strip_prefix(mark))
            .map(|rest| rest.strip_prefix(' ').unwrap_or(rest))
    };
    assert!(
        lines.iter().all(|line| line.is_empty() || line.starts_with(['?', '>', '~'])),
        "{lines:?}"
    );
    let context = format!("{}\n{:.4000}{:.4000}", ran.command, ran.stdout, ran.stderr);
    let mut outcome = marked('?').next().unwrap_or("0").split(' ');
    assert_eq!(ran.status, outcome.next().and_then(|status| status.parse().ok()), "{context}");
    let (expected, mut codes) = (Vec::from_iter(outcome), ran.codes());
    // Most scenarios run in both forms with one expectation, and only one form has this warning.
    codes.retain(|code| *code != "loader-place" || expected.contains(code));
    assert_eq!(codes, expected, "{context}");
    if marked('>').next().is_some() {
        assert_eq!(Vec::from_iter(ran.stdout.lines()), Vec::from_iter(marked('>')), "{context}");
    }
    for part in marked('~') {
        assert!(ran.stdout.contains(part) || ran.stderr.contains(part), "no {part:?} in {context}");
    }
}
