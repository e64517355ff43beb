//! The settings that hold inside a wheel or an sdist. They are those of the project around it, and
//! an sdist's own `[tool.foofreeze]` comes before that project's. Flags come before both.

use std::path::{Path, PathBuf};

use super::scheme::Scheme;
use crate::project::settings::{LoaderForm, PYPROJECT, Settings};
use crate::project::tree::{Tree, Type, path};
use crate::project::{CodeSettings, Globs};
use crate::report::{Diagnostic, Problem};

pub struct InnerSettings {
    pub code: CodeSettings,
    pub hide: Globs,
}

impl InnerSettings {
    pub fn new(
        tree: &Tree,
        scheme: &Scheme,
        flags: &Settings,
        outer: &CodeSettings,
        show: impl Fn(&Path) -> String,
    ) -> Result<Self, Box<Diagnostic>> {
        let Scheme { top, installed_as, .. } = scheme;
        let file = top.join(PYPROJECT);
        let mut own = Settings::default();
        if installed_as.is_none() && tree.storage.follow(&file).is_some() {
            let unreadable = |error| Problem::io("read the settings", &error).in_file(show(&file));
            let bytes = tree.read_source(&file).map_err(unreadable)?;
            own = Settings::parse(&bytes, || show(&file))?.unwrap_or_default();
        }
        // A build may leave out a folder that the table names.
        let folder = |written: &PathBuf| {
            let folder = path::follow(top, written.as_os_str().as_encoded_bytes());
            (folder == *top || tree.storage.follow(&folder) == Some(Type::Folder)).then_some(folder)
        };
        let src = if flags.src.is_empty() { &own.src } else { &flags.src };
        if flags.loader.is_some() || flags.loader_dir.is_some() {
            own.loader = outer.loader;
            own.loader_dir.take_if(|_| flags.loader_dir.is_some());
        }
        let loader = own.loader.or(own.loader_dir.as_ref().map(|_| LoaderForm::Shared));
        let loader_dir = own.loader_dir.filter(|_| loader == Some(LoaderForm::Shared));
        let code = CodeSettings {
            allow_missing: outer.allow_missing || own.allow_missing,
            loader: loader.or(outer.loader),
            // Only the shared loader keeps the line numbers of the source.
            shares_new_loads: flags.for_backend,
            plain: outer.plain || own.plain || own.force_plain,
            force_plain: outer.force_plain || own.force_plain,
            typed: outer.typed || own.typed,
            loader_dir: loader_dir.as_ref().and_then(folder),
            src: match installed_as {
                Some(_) => vec![top.clone()],
                None => src.iter().filter_map(folder).collect(),
            },
            import_root: top.clone(),
            top: Some(top.clone()),
            distribution: installed_as.clone(),
        };
        let hide = if flags.hide.is_empty() { &own.hide[..] } else { &[] };
        let hide = Globs::new(hide, top).map_err(|problem| problem.in_file(show(&file)))?;
        Ok(Self { code, hide })
    }
}
