//! The settings that hold inside a wheel or an sdist: the flags over an sdist's own table, or else
//! those of the project around the archive.

use std::path::{Path, PathBuf};

use super::scheme::MemberScheme;
use crate::project::settings::{Layer, PYPROJECT, Settings};
use crate::project::tree::{Tree, Type, path};
use crate::project::{CodeSettings, Globs};
use crate::report::{Diagnostic, Problem};

pub struct InnerSettings {
    pub code: CodeSettings,
    /// `None` without a table of its own. The globs of the project around it then hold.
    pub hide: Option<Globs>,
}

impl InnerSettings {
    pub fn new(
        tree: &Tree,
        scheme: &MemberScheme,
        flags: &Settings,
        outer: &CodeSettings,
        show: impl Fn(&Path) -> String,
    ) -> Result<Self, Box<Diagnostic>> {
        let MemberScheme { top, installed_as, .. } = scheme;
        let file = top.join(PYPROJECT);
        let mut own = None;
        if installed_as.is_none() && tree.storage.follow(&file).is_some() {
            let unreadable = |error| Problem::io("read the settings", &error).in_file(show(&file));
            own = Settings::parse(&tree.read_source(&file).map_err(unreadable)?, || show(&file))?;
        }
        let has_table = own.is_some();
        let table = Layer { values: &own.unwrap_or_default(), folder: top };
        let values = Layer { values: flags, folder: top }.over(table).values;
        // A build may leave out a folder that the table names.
        let existing = |written: &PathBuf| {
            let way = written.strip_prefix(top).ok()?;
            let folder = path::follow(top, way.as_os_str().as_encoded_bytes());
            (folder == *top || tree.storage.follow(&folder) == Some(Type::Folder)).then_some(folder)
        };
        let code = CodeSettings {
            // Only the shared loader keeps the line numbers of the source.
            // The flag names a folder on the disk.
            loader_dir: match flags.loader_dir {
                Some(_) => None,
                None => values.loader_dir.as_ref().and_then(existing),
            },
            src: match installed_as {
                Some(_) => vec![top.clone()],
                None => values.src.iter().filter_map(existing).collect(),
            },
            import_root: top.clone(),
            top: Some(top.clone()),
            distribution: installed_as.clone(),
            ..if has_table { CodeSettings::without_folders(&values) } else { outer.clone() }
        };
        let hide = has_table.then(|| Globs::new(&values.hide, top)).transpose();
        Ok(Self { code, hide: hide.map_err(|problem| problem.in_file(show(&file)))? })
    }
}
