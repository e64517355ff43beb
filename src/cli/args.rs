//! The arguments, and which of them go together.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::{ArgAction, CommandFactory, Parser, ValueHint};

use crate::project::settings::Input;
use crate::project::settings::{Color, LoaderForm, ReportFormat, Settings};

const ABOUT: &str = "\
Takes Python code off the FooFinder import hook, in one of two ways:

  foofreeze --plain --loader shared
      Ordinary imports, with a sys.path line where a file needs one, and loads where no ordinary
      import is safe. A module may get a dotted name. There is no way back but version control.
  foofreeze --loader shared
      Loads: generated calls that import a file by its path. Modules keep their names, and
      --revert undoes it.

With no --loader, each file with a load gains its own loader of about 110 lines.";

const EXAMPLES: &str = "\
Examples:
  foofreeze --plain --diff   Show what --plain would change below the working folder
  foofreeze --list main.py   Explain where each import leads
  foofreeze --check          Fail in CI if a file has a FooFinder import, or a load is stale
  foofreeze . --out dist     Write a copy that needs no hook, and leave the source alone
  foofreeze dist             Rewrite the wheels and sdists in dist/

A file with loads is called frozen.

Exit status: 0 done, 1 --check found changes or a commit hook left files to stage, 2 error.
Flags can also be set under [tool.foofreeze] in pyproject.toml.";

#[derive(Parser)]
#[command(name = "foofreeze", version, about = ABOUT, after_help = EXAMPLES, max_term_width = 100)]
#[command(args_override_self = true, disable_help_flag = true, disable_version_flag = true)]
pub struct Args {
    /// Files, folders, zips, wheels or sdists; - is standard input [default: .]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,

    /// Write ordinary imports wherever the program does the same with them
    #[arg(long, help_heading = "What to write")]
    plain: bool,
    /// Like --plain, and also where only your tests can tell that it is safe
    #[arg(long, help_heading = "What to write")]
    force_plain: bool,
    /// Paste the loader into each file, or write it once as _foofreeze.py
    #[arg(long, value_name = "FORM", help_heading = "What to write")]
    loader: Option<LoaderForm>,
    /// Keep one shared loader in DIR for all importers below it
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "What to write")]
    loader_dir: Option<PathBuf>,
    /// Beside each load, add an import that only type checkers and editors see
    #[arg(long, help_heading = "What to write")]
    typed: bool,
    /// A folder that is always on sys.path, so that --plain adds no line for it; repeatable
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "What to write")]
    src: Vec<PathBuf>,

    /// Write nothing; exit 1 if a file would change
    #[arg(long, help_heading = "Modes")]
    check: bool,
    /// Write nothing; print a unified diff
    #[arg(long, help_heading = "Modes")]
    diff: bool,
    /// Write nothing; show which file each import finds, why, and any other matches
    #[arg(long, help_heading = "Modes")]
    list: bool,
    /// Turn generated loads back into FooFinder imports
    #[arg(long, help_heading = "Modes")]
    revert: bool,
    /// Leave the source alone and write a rewritten copy to DIR
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Modes")]
    out: Option<PathBuf>,
    /// Let --out replace a folder that is not empty
    #[arg(long, help_heading = "Modes")]
    clean: bool,
    /// With --out, also copy what the source imports from outside itself
    #[arg(long, help_heading = "Modes")]
    bundle: bool,

    /// Leave out the files that match, as in .gitignore; repeatable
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
    /// Never take the files that match as the target of an import; repeatable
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
        for glob in self.exclude.iter_mut().chain(&mut self.hide) {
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
