//! The form of a file's loader, and where a shared one lies.

use std::path::{Path, PathBuf};

use super::{FilePass, Origin};
use crate::format::{Anchor, Answer, Form, Home, PREFIX};
use crate::project::CodeSettings;
use crate::project::settings::LoaderForm;
use crate::project::tree::{INIT, Tree, path};
use crate::source::find::Inventory;

impl FilePass<'_> {
    pub(super) fn form<'a>(
        &self,
        found: &Inventory,
        answers: impl Iterator<Item = &'a Answer>,
    ) -> Form {
        if self.document.is_notebook {
            return Form::Notebook(anchor(
                self.source.path,
                self.settings.top.as_deref(),
                found.loader.anchor(),
            ));
        }
        let stays_inline = match self.settings.loader {
            Some(form) => form == LoaderForm::Inline,
            None => found.loader.is_inline(),
        };
        if stays_inline || self.source.origin == Origin::ZipMember {
            return Form::Inline;
        }
        let base = self.source.importer.base;
        let ways = answers.flat_map(|answer| [&answer.reference_path, &answer.path]);
        let targets = ways.filter(|way| !way.is_empty()).map(|way| path::follow(base, way));
        let home = home(self.resolver.tree(), &self.settings, base, targets);
        let was_shared = found.homes().next().is_some();
        let is_there = || self.resolver.is_shared_loader(&home.file(base));
        let shares = match self.source.origin {
            // Nothing can be written beside piped text, but an editor must not undo a run's work.
            Origin::StandardInput => was_shared && is_there(),
            _ => self.settings.loader.is_some() || was_shared || is_there(),
        };
        if shares {
            Form::Shared { home, in_package_file: self.source.path.ends_with(INIT) }
        } else {
            Form::Inline
        }
    }

    /// In a copy or a wheel the shared form keeps line numbers, and so it does in a file from one.
    pub(super) fn keeps_lines(&self, found: &Inventory, form: &Form) -> bool {
        form.home().is_some() && (self.resolver.scope.is_shipped() || !found.fetches.is_empty())
    }
}

/// The lowest folder that holds the importer and its targets, raised to the top-level package, and
/// never above the top. So whatever ships those files by folder ships the loader.
fn home(
    tree: &Tree,
    style: &CodeSettings,
    base: &Path,
    targets: impl Iterator<Item = PathBuf>,
) -> Home {
    let top = style.top.as_deref().filter(|top| base.starts_with(top));
    let folders: Vec<&Path> = base
        .ancestors()
        .take_while(|folder| top.is_none_or(|top| folder.starts_with(top)))
        .collect();
    let holding = |target: PathBuf| folders.iter().position(|folder| target.starts_with(folder));
    let lowest =
        targets.map(|target| holding(target).unwrap_or(folders.len() - 1)).max().unwrap_or(0);
    let is_package = |height: &usize| tree.folder(folders[*height]).get(INIT).is_some();
    // Above a folder that is on sys.path, a stray `__init__.py` makes no package of ours.
    let is_on_path =
        |height: &usize| style.import_path.folders.iter().any(|src| src == folders[*height]);
    let heights =
        (lowest..folders.len()).take_while(|height| is_package(height) || !is_on_path(height));
    let height = heights.filter(is_package).last().unwrap_or(lowest);
    let module = match &style.distribution {
        // Other wheels are installed into the same folder.
        Some(name) if !is_package(&height) || height + 1 == folders.len() => {
            format!("{PREFIX}_{name}")
        }
        _ => PREFIX.into(),
    };
    Home { height, module }
}

/// Where there is no project, an old anchor stays for as long as it is true.
fn anchor(file: &Path, top: Option<&Path>, old: Option<&Anchor>) -> Anchor {
    let stem = file.with_extension("");
    if let Some(top) = top.filter(|top| file.starts_with(top)) {
        return Anchor(path::relative(&stem, top));
    }
    let is_true =
        |old: &&Anchor| !old.0.is_empty() && stem.ends_with(path::follow(Path::new(""), &old.0));
    old.filter(is_true)
        .cloned()
        .unwrap_or_else(|| Anchor(path::relative(&stem, stem.parent().unwrap_or(&stem))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::project::ImportPath;

    #[test]
    fn the_home_holds_importer_and_target_and_is_raised_to_the_package() {
        let tree = crate::project::tree::memory::tree(
            "p/__init__.py p/src/app/__init__.py p/src/app/a/b/__init__.py",
        );
        let top = Path::new("/p");
        let style = CodeSettings {
            allow_missing: false,
            loader: None,
            plain: false,
            typed: false,
            import_path: ImportPath::default_at(top),
            top: Some(top.into()),
            distribution: None,
        };
        for (base, target, expected) in [
            ("/p/src/app/a/b", "/p/src/app/a/b/X.py", "/p/src/app"),
            ("/p/src/app/a", "/p/src/X.py", "/p/src"),
            ("/p/src/jobs", "/p/src/jobs/deep/X.py", "/p/src/jobs"),
            ("/p/src/jobs", "/X.py", "/p"),
        ] {
            let home = home(&tree, &style, Path::new(base), [target.into()].into_iter());
            assert_eq!(home.file(Path::new(base)), Path::new(expected).join("_foofreeze.py"));
        }
    }

    #[test]
    fn an_anchor_starts_at_the_top_if_there_is_one() {
        let (file, old) = (Path::new("/p/books/a.b.ipynb"), Anchor("books/a.b".into()));
        assert_eq!(anchor(file, Some(Path::new("/p")), None), old);
        assert_eq!(anchor(file, None, Some(&old)), old);
        assert_eq!(anchor(file, None, Some(&Anchor("other/a.b".into()))).0, b"a.b");
    }
}
