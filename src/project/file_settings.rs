//! The settings for the files below one table on the disk, with their globs and folders checked.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::globs::Globs;
use super::scope::CodeSettings;
use super::settings::{Layered, LoaderForm};
use super::tree::path;
use crate::report::{Code, Problem};

pub struct FileSettings {
    pub(super) root: Option<PathBuf>,
    pub exclude: Globs,
    pub hide: Globs,
    pub include: Globs,
    pub force_exclude: bool,
    pub(super) no_ignore: bool,
    /// The root is not filled in here, since it may differ between the folders below the table.
    code: CodeSettings,
}

impl FileSettings {
    pub(super) fn new(layered: Layered, cwd: &Path) -> Result<Arc<Self>, Problem> {
        let values = &layered.values;
        if values.loader == Some(LoaderForm::Inline) && values.loader_dir.is_some() {
            let message = "`loader-dir` places the shared loader, but `loader` is `inline`";
            return Err(Problem::new(Code::Config, message).help("keep one of the two"));
        }
        if let Some(glob) = values.include.iter().find(|glob| glob.starts_with("../")) {
            let help = "name the path from the project's root, as in `--include /common`";
            return Err(Problem::new(Code::Config, format!("the glob {glob} goes up")).help(help));
        }
        let real = |written: &PathBuf, key: &str| real_folder(written, key, cwd);
        Ok(Arc::new(Self {
            root: values.root.as_ref().map(|it| real(it, "root")).transpose()?,
            exclude: Globs::new(&values.exclude, layered.exclude_from)?,
            hide: Globs::new(&values.hide, layered.hide_from)?,
            include: Globs::new(&values.include, layered.include_from)?,
            // A wheel that was just built must be frozen, wherever its temporary folder lies.
            force_exclude: values.force_exclude && !values.for_backend,
            no_ignore: values.no_ignore,
            code: CodeSettings {
                loader_dir: values
                    .loader_dir
                    .as_ref()
                    .map(|it| real(it, "loader-dir"))
                    .transpose()?,
                src: values.src.iter().map(|it| real(it, "src")).collect::<Result<_, _>>()?,
                ..CodeSettings::without_folders(values)
            },
        }))
    }

    /// `marked_root` is the nearest folder with `.git`, `.hg` or a table.
    pub(super) fn code(&self, marked_root: Option<&Path>, cwd: &Path) -> Arc<CodeSettings> {
        let top = self.root.as_deref().or(marked_root);
        Arc::new(CodeSettings {
            import_root: top.unwrap_or(cwd).into(),
            top: top.map(Path::to_path_buf),
            ..self.code.clone()
        })
    }
}

fn real_folder(written: &Path, key: &str, cwd: &Path) -> Result<PathBuf, Problem> {
    std::fs::canonicalize(written).ok().filter(|real| real.is_dir()).ok_or_else(|| {
        let message = format!("the {key} {} is not a folder", path::shown(written, cwd));
        Problem::new(Code::Config, message)
            .help(format!("check --{key}, or `{key}` in [tool.foofreeze]"))
    })
}
