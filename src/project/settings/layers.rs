//! The flags laid over one table. A flag replaces its key, and tables are never merged.

use std::path::{Path, PathBuf};

use super::{LoaderForm, Settings};
use crate::project::tree::path::real_so_far;

/// The flags or a table, with the folder from which their paths and globs start.
#[derive(Clone, Copy)]
pub struct Layer<'a> {
    pub values: &'a Settings,
    pub folder: &'a Path,
}

pub struct Layered<'a> {
    /// Each path in these settings is absolute, except that of the flag `--out`.
    pub values: Settings,
    /// The folders from which the globs of `exclude`, `hide` and `include` start.
    pub exclude_from: &'a Path,
    pub hide_from: &'a Path,
    pub include_from: &'a Path,
}

impl<'a> Layer<'a> {
    /// `self` holds the flags.
    pub fn over(self, below: Self) -> Layered<'a> {
        let (flags, table) = (self.values, below.values);
        let list = |is_empty: fn(&Settings) -> bool| if is_empty(flags) { below } else { self };
        let exclude = list(|it| it.exclude.is_empty());
        let hide = list(|it| it.hide.is_empty());
        let include = list(|it| it.include.is_empty());
        let src = list(|it| it.src.is_empty());
        let (loader, loader_dir) = self.loader_over(below);
        // A flag cannot switch a mode off, so naming any mode sets aside those of the table.
        let names_mode =
            flags.check || flags.diff || flags.list || flags.revert || flags.out.is_some();
        let modes = if names_mode { flags } else { table };
        let values = Settings {
            root: self.path(&flags.root).or(below.path(&table.root)),
            exclude: exclude.values.exclude.clone(),
            force_exclude: flags.force_exclude || table.force_exclude,
            hide: hide.values.hide.clone(),
            no_ignore: flags.no_ignore || table.no_ignore,
            allow_missing: flags.allow_missing || table.allow_missing,
            loader,
            loader_dir,
            plain: flags.plain || table.plain,
            force_plain: flags.force_plain || table.force_plain,
            typed: flags.typed || table.typed,
            src: src.values.src.iter().map(|folder| src.folder.join(folder)).collect(),
            check: modes.check,
            diff: modes.diff,
            list: modes.list,
            revert: modes.revert,
            refresh: flags.refresh || table.refresh,
            out: if names_mode { flags.out.clone() } else { below.path(&table.out) },
            clean: flags.clean || (table.clean && !self.replaces_out(below)),
            bundle: flags.bundle || table.bundle,
            include: include.values.include.clone(),
            format: flags.format.or(table.format),
            color: flags.color.or(table.color),
            quiet: flags.quiet || (table.quiet && !flags.verbose),
            verbose: flags.verbose || (table.verbose && !flags.quiet),
            jobs: flags.jobs.or(table.jobs),
            backend: table.backend.clone(),
            for_backend: flags.for_backend,
        };
        Layered {
            values,
            exclude_from: exclude.folder,
            hide_from: hide.folder,
            include_from: include.folder,
        }
    }

    /// Either flag replaces the key `loader`, and `--loader inline` sets `loader-dir` aside.
    fn loader_over(self, below: Self) -> (Option<LoaderForm>, Option<PathBuf>) {
        let flags = self.values;
        let mut folder = self.path(&flags.loader_dir);
        let has_flag = flags.loader.is_some() || folder.is_some();
        let form = if has_flag { flags.loader } else { below.values.loader };
        if flags.loader != Some(LoaderForm::Inline) {
            folder = folder.or(below.path(&below.values.loader_dir));
        }
        match (form, &folder) {
            (None, Some(_)) => (Some(LoaderForm::Shared), folder),
            _ => (form, folder),
        }
    }

    /// The key `clean` speaks of the table's own `out`, and must not wipe another folder.
    fn replaces_out(self, below: Self) -> bool {
        let [flag, key] = [self, below].map(|layer| layer.path(&layer.values.out));
        flag.zip(key).is_some_and(|(flag, key)| real_so_far(&flag) != real_so_far(&key))
    }

    fn path(self, written: &Option<PathBuf>) -> Option<PathBuf> {
        Some(self.folder.join(written.as_ref()?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn layered(flags: &str, table: &str) -> Settings {
        let [flags, table] = [flags, table].map(|text| toml::from_str(text).unwrap());
        let table = Layer { values: &table, folder: Path::new("/table") };
        Layer { values: &flags, folder: Path::new("/cwd") }.over(table).values
    }

    #[test]
    fn a_flag_replaces_its_key_and_each_path_starts_where_it_was_written() {
        let values = layered("src = ['a']\ndiff = true", "src = ['b']\nroot = 'c'\ncheck = true");
        assert_eq!((values.src, values.root), (vec!["/cwd/a".into()], Some("/table/c".into())));
        assert!(values.diff && !values.check);
    }

    #[test]
    fn a_loader_folder_means_shared_unless_a_flag_says_inline() {
        let values = layered("loader-dir = 'a'", "loader = 'inline'");
        assert!(values.loader == Some(LoaderForm::Shared));
        assert_eq!(layered("loader = 'inline'", "loader-dir = 'a'").loader_dir, None);
    }
}
