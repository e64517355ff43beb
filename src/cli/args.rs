//! The arguments, and which of them go together.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::{ArgAction, CommandFactory, Parser, ValueHint};

use crate::project::settings::Input;
use crate::project::settings::{Color, LoaderForm, ReportFormat, Settings};

const ABOUT: &str = "\
Rewrites `from FooFinder import X` into a load: a call that imports the same file by its path, with
importlib. The loads share one generated file, _foofreeze.py, which you commit and ship with them.
The program then runs without the FooFinder hook, and its files are called frozen.";

const EXAMPLES: &str = "\
Examples:
  foofreeze                             Freeze every file below the working folder
  foofreeze --diff                      Show what that would change
  foofreeze --check                     Fail in CI if a file needs the hook, or a load is stale
  foofreeze --list main.py              Explain where each import leads
  foofreeze api --bundle --out api.zip  Ship one folder with what it imports
  foofreeze dist                        Freeze the wheels and sdists in dist/
  foofreeze --plain --diff              Show ordinary imports in place of loads

Exit status: 0 done, 1 --check found changes or a commit hook left files to stage, 2 error.
--include, --exclude, --hide and --src repeat. Flags are also keys of [tool.foofreeze].";

#[derive(Parser)]
#[command(name = "foofreeze", version, about = ABOUT, after_help = EXAMPLES, max_term_width = 100)]
#[command(args_override_self = true, disable_help_flag = true, disable_version_flag = true)]
pub struct Args {
    /// Files, folders, zips, wheels or sdists; - is standard input [default: .]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,

    /// Write nothing; exit 1 if a file would change
    #[arg(long, help_heading = "Modes")]
    check: bool,
    /// Write nothing; print a unified diff
    #[arg(long, help_heading = "Modes")]
    diff: bool,
    /// Write nothing; show which file each import finds, and why
    #[arg(long, help_heading = "Modes")]
    list: bool,
    /// Turn loads back into FooFinder imports
    #[arg(long, help_heading = "Modes")]
    revert: bool,

    /// Leave the source alone, and write a frozen copy to a folder or NAME.zip
    #[arg(long, value_name = "DIR", value_hint = ValueHint::AnyPath, help_heading = "Copies")]
    out: Option<PathBuf>,
    /// Replace an earlier copy; nothing else is ever deleted
    #[arg(long, help_heading = "Copies")]
    clean: bool,
    /// Also copy what the source imports from outside itself
    #[arg(long, help_heading = "Copies")]
    bundle: bool,
    /// Also copy these ignored files, secrets or, with --bundle, outside files
    #[arg(long, value_name = "GLOB", help_heading = "Copies")]
    include: Vec<String>,

    /// shared (the default), or inline: paste the loader into each file
    #[arg(long, value_name = "FORM", hide_possible_values = true, help_heading = "What to write")]
    loader: Option<LoaderForm>,
    /// Keep one loader in DIR for all importers below it
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "What to write")]
    loader_dir: Option<PathBuf>,
    /// Beside each load, add an import for type checkers and editors
    #[arg(long, help_heading = "What to write")]
    typed: bool,
    /// Write ordinary imports wherever they are safe; this has no revert
    #[arg(long, help_heading = "What to write")]
    plain: bool,
    /// Like --plain, and also where only your tests can tell
    #[arg(long, help_heading = "What to write")]
    force_plain: bool,
    /// A folder that is always on sys.path, so --plain adds no line for it
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "What to write")]
    src: Vec<PathBuf>,

    /// Leave out the files that match, as in .gitignore
    #[arg(long, value_name = "GLOB", help_heading = "Files")]
    exclude: Vec<String>,
    /// Apply --exclude to named files too
    #[arg(long, help_heading = "Files")]
    force_exclude: bool,
    /// Disregard .gitignore
    #[arg(long, help_heading = "Files")]
    no_ignore: bool,
    /// Update every frozen file below the working folder, and freeze only the PATHs given
    #[arg(long, help_heading = "Files")]
    refresh: bool,
    /// The file that standard input stands for
    #[arg(long, value_name = "PATH", help_heading = "Files")]
    pub stdin_filename: Option<PathBuf>,

    /// Make a missing target a warning; its load raises at run time
    #[arg(long, help_heading = "Search")]
    allow_missing: bool,
    /// Never take the files that match as the target of an import
    #[arg(long, value_name = "GLOB", help_heading = "Search")]
    hide: Vec<String>,
    /// The top of the project [default: the nearest .git, .hg or [tool.foofreeze]]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Search")]
    root: Option<PathBuf>,

    /// The format of the report
    #[arg(long, value_name = "FORMAT", help_heading = "Output")]
    format: Option<ReportFormat>,
    /// When to use colour; auto honours NO_COLOR
    #[arg(long, value_name = "WHEN", help_heading = "Output")]
    color: Option<Color>,
    /// Print errors only
    #[arg(long, short, conflicts_with = "verbose", help_heading = "Output")]
    quiet: bool,
    /// Also print where each import leads, and every file that changes
    #[arg(long, short, help_heading = "Output")]
    verbose: bool,

    /// How many threads to use [default: one for each core]
    #[arg(long, short, value_name = "N", help_heading = "Other")]
    jobs: Option<NonZeroUsize>,
    /// Print a completion script for a shell
    #[arg(long, value_name = "SHELL", exclusive = true, help_heading = "Other")]
    pub completions: Option<clap_complete::Shell>,
    /// Print help
    #[arg(long, short, action = ArgAction::Help, help_heading = "Other")]
    help: Option<bool>,
    /// Print version
    #[arg(long, short = 'V', action = ArgAction::Version, help_heading = "Other")]
    version: Option<bool>,
    /// Private to `foofreeze.backend`: freeze the named wheel, or with none print the key `backend`
    #[arg(long, hide = true)]
    pub for_backend: bool,
}

/// The words of the command line. pre-commit passes file names with no `--` before them, so a word
/// such as `-x.py`, which is a file and no flag, is spelled as a path.
pub fn words() -> Vec<OsString> {
    let is_flag = |word: &str| {
        let mut command = Args::command();
        command.build();
        let name = word.split('=').next().unwrap_or(word);
        let mut flags = command.get_arguments();
        flags.any(|flag| {
            flag.get_long().is_some_and(|long| name == format!("--{long}"))
                || flag.get_short().is_some_and(|short| name == format!("-{short}"))
        })
    };
    let spell = |word: OsString| {
        let text = word.to_string_lossy();
        let is_file =
            text.starts_with('-') && !matches!(&*text, "-" | "--") && Path::new(&word).is_file();
        if is_file && !is_flag(&text) { Path::new(".").join(word).into() } else { word }
    };
    std::env::args_os().map(spell).collect()
}

impl Args {
    #[cfg(windows)]
    pub fn with_windows_paths(mut self) -> Self {
        use super::windows::{expand, with_slashes};
        self.paths = self.paths.iter().flat_map(|path| expand(path)).collect();
        for glob in self.exclude.iter_mut().chain(&mut self.hide).chain(&mut self.include) {
            *glob = with_slashes(glob);
        }
        self
    }

    pub fn flags(&self) -> Settings {
        Settings {
            root: self.root.clone(),
            exclude: self.exclude.clone(),
            force_exclude: self.force_exclude,
            hide: self.hide.clone(),
            no_ignore: self.no_ignore,
            allow_missing: self.allow_missing,
            loader: self.loader,
            loader_dir: self.loader_dir.clone(),
            plain: self.plain,
            force_plain: self.force_plain,
            typed: self.typed,
            src: self.src.clone(),
            check: self.check,
            diff: self.diff,
            list: self.list,
            revert: self.revert,
            refresh: self.refresh,
            out: self.out.clone(),
            clean: self.clean,
            bundle: self.bundle,
            include: self.include.clone(),
            format: self.format,
            color: self.color,
            quiet: self.quiet,
            verbose: self.verbose,
            jobs: self.jobs,
            backend: None,
            for_backend: self.for_backend,
        }
    }

    /// What to read, or why these flags and settings do not go together.
    pub fn input(&self, settings: &Settings) -> Result<Input, &'static str> {
        let Settings { check, diff, list, revert, .. } = *settings;
        let (copies, dash) =
            (settings.out.is_some(), self.paths.iter().any(|path| path == Path::new("-")));
        let piped = dash || (self.paths.is_empty() && self.stdin_filename.is_some());
        let annotates = matches!(settings.format, Some(ReportFormat::Github | ReportFormat::Sarif));
        let conflicts = [
            (list && diff, "--list and --diff both print to standard output; choose one"),
            (revert && list, "--revert goes with --check and --diff, not with --list"),
            (
                revert && copies,
                "--out makes a copy that needs no hook, so it does not go with --revert",
            ),
            (
                revert && (self.plain || self.force_plain),
                "--plain has no revert; use version control to go back",
            ),
            (self.clean && !copies, "--clean needs --out DIR"),
            (self.bundle && !copies, "--bundle needs --out DIR"),
            (!self.include.is_empty() && !copies, "--include needs --out DIR"),
            (piped && self.paths.len() > 1, "- (standard input) must be the only PATH"),
            (piped && copies, "standard input cannot be copied with --out"),
            (
                piped && annotates && !(check || diff || list),
                "standard output holds the rewritten text; add --check to get this report",
            ),
            (!piped && self.stdin_filename.is_some(), "--stdin-filename goes with - as the PATH"),
        ];
        if let Some((_, reason)) = conflicts.into_iter().find(|conflict| conflict.0) {
            return Err(reason);
        }
        if piped {
            return self.stdin_filename.clone().map(Input::Stdin).ok_or(
                "- needs --stdin-filename PATH, since the search starts from the file's folder",
            );
        }
        Ok(Input::Paths(if self.paths.is_empty() && (copies || !self.refresh) {
            vec![".".into()]
        } else {
            self.paths.clone()
        }))
    }
}
