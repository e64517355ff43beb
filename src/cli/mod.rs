//! The command line: arguments in; a rendered report and an exit status out.

mod advice;
mod annotations;
mod args;
mod commit_hook;
mod console;
mod diagnostics;
mod github;
mod json;
mod list;
mod printable;
mod sarif;
mod text;
#[cfg(windows)]
mod windows;

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::mem::ManuallyDrop;
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use self::annotations::annotations;
use self::args::Args;
use self::console::Console;
use crate::project::settings::{Input, Layer, Options, ReportFormat, Settings};
use crate::project::tree::path::real_so_far;
use crate::report::Report;

const CHANGES_FOUND: u8 = 1;
const FAILED: u8 = 2;
/// More threads than this only use up memory.
const MAX_JOBS: usize = 256;

/// Runs the `foofreeze` command with the arguments of this process.
pub fn main() -> ExitCode {
    let words = args::words();
    let args = Args::try_parse_from(&words).unwrap_or_else(|error| {
        if error.use_stderr() {
            give_back_piped_text(&words);
        }
        error.exit()
    });
    #[cfg(windows)]
    let args = args.with_windows_paths();
    let status = run(&args).unwrap_or_else(|error| {
        give_back_piped_text(&words);
        let _ = writeln!(io::stderr(), "error: {error}");
        ExitCode::from(FAILED)
    });
    crate::write::yield_to_signal();
    status
}

/// An editor replaces its buffer with the output, even of a run that could not start.
fn give_back_piped_text(words: &[OsString]) {
    let has = |wanted: &[&str]| {
        words.iter().any(|word| {
            word.to_str()
                .and_then(|word| word.split('=').next())
                .is_some_and(|word| wanted.contains(&word))
        })
    };
    if has(&["-", "--stdin-filename"])
        && !has(&["--check", "--diff", "--list"])
        && !io::stdin().is_terminal()
    {
        // The error that is about to be shown matters more than one here.
        let _ = io::copy(&mut io::stdin(), &mut io::stdout()).and_then(|_| io::stdout().flush());
    }
}

fn run(args: &Args) -> Result<ExitCode, String> {
    if let Some(shell) = args.completions {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Args::command(), "foofreeze", &mut script);
        let console = Console::new(&Settings::default());
        console.print(&script);
        return console.close().map(|()| ExitCode::SUCCESS);
    }
    let cwd = std::env::current_dir().and_then(std::fs::canonicalize).map_err(|error| {
        format!("cannot find the working folder: {error}; change to one that exists")
    })?;
    if args.for_backend && args.paths.is_empty() {
        let console = Console::new(&Settings::default());
        console.print(wrapped_backend(&cwd)?.as_bytes());
        return console.close().map(|()| ExitCode::SUCCESS);
    }
    let first = args
        .stdin_filename
        .as_ref()
        .or(args.paths.first())
        .map_or_else(|| cwd.clone(), |path| real_so_far(&cwd.join(path)));
    let nearest = Settings::nearest(&first, &cwd);
    let (table, folder, broken) = match nearest {
        // A build must write its wheel, even if the table says `check = true`.
        _ if args.for_backend => (None, &*cwd, None),
        Ok(Some((table, folder))) => (Some(table), folder, None),
        other => (None, &*cwd, other.err()),
    };
    let flags = args.flags();
    let below = Layer { values: &table.clone().unwrap_or_default(), folder };
    let settings = Layer { values: &flags, folder: &cwd }.over(below).values;
    let input = args.input(&settings)?;
    let is_in_commit_hook = std::env::var_os("GIT_INDEX_FILE").is_some();
    let options = Options { input, cwd, flags, settings, table, is_in_commit_hook };
    if let Some(jobs) = options.settings.jobs {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs.get().min(MAX_JOBS));
        pool.build_global().map_err(|error| {
            format!("cannot start {jobs} threads: {error}; pass a smaller --jobs")
        })?;
    }
    let console = Console::new(&options.settings);
    // Piped text must come back even then, and that run meets the broken table by itself.
    let report = match (broken, &options.input) {
        (Some(diagnostic), Input::Paths(_)) => Report::from(*diagnostic),
        _ => crate::run::run(&options, &console),
    };
    // The process ends here, which frees the report faster than dropping it would.
    let report = ManuallyDrop::new(report);
    console.hide_progress();
    render(&report, &options, &console);
    let to_stage = commit_hook::files_to_stage(&report, &options);
    if !to_stage.is_empty() {
        let files = printable::printable(&to_stage.join(", "));
        console.to_stderr(|out| {
            writeln!(out, "Not staged yet: {files}. Stage with `git add`, and commit again.")
        });
    }
    console.close()?;
    let fails_check = options.settings.check && !report.changed.is_empty();
    Ok(match (report.has_errors(), fails_check || !to_stage.is_empty()) {
        (true, _) => ExitCode::from(FAILED),
        (_, true) => ExitCode::from(CHANGES_FOUND),
        _ => ExitCode::SUCCESS,
    })
}

/// The key `backend` of the project in the working folder.
fn wrapped_backend(cwd: &Path) -> Result<String, String> {
    let table = Settings::read(cwd, cwd)
        .map_err(|broken| format!("{}: {}", broken.file, broken.problem.full_message()))?;
    let backend = table.and_then(|table| table.backend);
    backend.filter(|name| name != "foofreeze.backend").ok_or_else(|| {
        "pyproject.toml does not name the backend that foofreeze.backend should wrap; add the \
         project's own to [tool.foofreeze], as in `backend = \"setuptools.build_meta\"`"
            .into()
    })
}

fn render(report: &Report, options: &Options, console: &Console) {
    match options.settings.format.unwrap_or_default() {
        ReportFormat::Text => {
            console.print(report.output.as_deref().unwrap_or_default());
            if options.settings.list {
                console.to_stdout(|out| list::write(out, &report.imports));
            }
            console.to_stderr(|out| text::write(out, report, options, console));
        }
        ReportFormat::Json => console
            .to_stdout(|out| json::write(out, report, &options.settings, &console.kept_diff())),
        ReportFormat::Github => {
            console.to_stdout(|out| github::write(out, &annotations(report, options)))
        }
        ReportFormat::Sarif => {
            console.to_stdout(|out| sarif::write(out, &annotations(report, options)))
        }
    }
}
