//! Settings: the `[tool.foofreeze]` table of a `pyproject.toml`.

mod layers;
mod options;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

pub use layers::{Layer, Layered};
pub use options::{Direction, Input, Options};
use serde::Deserialize;

use crate::project::tree::path::shown;
use crate::report::{Code, Diagnostic, Problem};

pub const PYPROJECT: &str = "pyproject.toml";

#[derive(Clone, Copy, PartialEq, Eq, Default, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum ReportFormat {
    #[default]
    Text,
    Json,
    Github,
    Sarif,
}

#[derive(Clone, Copy, PartialEq, Eq, Default, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Color {
    #[default]
    Auto,
    Always,
    Never,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum LoaderForm {
    Inline,
    Shared,
}

/// The flags have this shape too. Paths are relative to the table's folder, or the working one.
#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Settings {
    // These hold for the files below the table.
    pub root: Option<PathBuf>,
    pub exclude: Vec<String>,
    pub force_exclude: bool,
    pub hide: Vec<String>,
    pub no_ignore: bool,
    pub allow_missing: bool,
    pub loader: Option<LoaderForm>,
    pub loader_dir: Option<PathBuf>,
    pub plain: bool,
    pub force_plain: bool,
    pub typed: bool,
    pub src: Vec<PathBuf>,
    // These hold for a whole run.
    pub check: bool,
    pub diff: bool,
    pub list: bool,
    pub revert: bool,
    pub refresh: bool,
    pub out: Option<PathBuf>,
    pub clean: bool,
    pub bundle: bool,
    pub include: Vec<String>,
    pub format: Option<ReportFormat>,
    pub color: Option<Color>,
    pub quiet: bool,
    pub verbose: bool,
    pub jobs: Option<NonZeroUsize>,
    /// The build backend that `foofreeze.backend` wraps.
    pub backend: Option<String>,
    /// The run freezes a wheel that was just built from the project in the working folder.
    #[serde(skip)]
    pub for_backend: bool,
}

#[derive(Deserialize)]
struct Pyproject {
    tool: Option<Tool>,
}

#[derive(Deserialize)]
struct Tool {
    foofreeze: Option<Settings>,
}

impl Settings {
    /// The table in a folder, if there is one.
    pub fn read(folder: &Path, cwd: &Path) -> Result<Option<Self>, Box<Diagnostic>> {
        let file = folder.join(PYPROJECT);
        if !file.is_file() {
            return Ok(None);
        }
        let bytes = std::fs::read(&file)
            .map_err(|error| Problem::io("read the settings", &error).in_file(shown(&file, cwd)))?;
        Self::parse(&bytes, || shown(&file, cwd))
    }

    /// The table in the bytes of a `pyproject.toml`. One that never says `foofreeze` is not parsed.
    pub fn parse(
        bytes: &[u8],
        file: impl FnOnce() -> String,
    ) -> Result<Option<Self>, Box<Diagnostic>> {
        let text = String::from_utf8_lossy(bytes);
        if !text.contains("foofreeze") {
            return Ok(None);
        }
        let pyproject: Pyproject =
            toml::from_str(&text).map_err(|error| explain(&error).in_text(file(), &text))?;
        Ok(pyproject.tool.and_then(|tool| tool.foofreeze))
    }

    /// The table of the nearest folder at or above `start`, and that folder.
    pub fn nearest<'p>(
        start: &'p Path,
        cwd: &Path,
    ) -> Result<Option<(Self, &'p Path)>, Box<Diagnostic>> {
        start
            .ancestors()
            .find_map(|folder| {
                Self::read(folder, cwd).map(|table| Some((table?, folder))).transpose()
            })
            .transpose()
    }
}

fn explain(error: &toml::de::Error) -> Problem {
    let quoted: Vec<&str> = error.message().split('`').skip(1).step_by(2).collect();
    let problem = match quoted.split_first() {
        Some((key, known)) if error.message().starts_with("unknown field") => {
            let near = known
                .iter()
                .min_by_key(|name| strsim::osa_distance(name, key))
                .filter(|name| strsim::osa_distance(name, key) <= 2);
            let help = near.map_or_else(
                || format!("the settings are {}", known.join(", ")),
                |name| format!("did you mean `{name}`?"),
            );
            Problem::new(Code::Config, format!("[tool.foofreeze] has no setting `{key}`"))
                .help(help)
        }
        _ => Problem::new(
            Code::Config,
            format!("the settings cannot be read: {}", error.message().trim()),
        )
        .help("mend the file; each setting takes what its flag takes"),
    };
    Problem { span: error.span(), ..problem }
}
