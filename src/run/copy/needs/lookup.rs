//! Where an ordinary import of a copy leads on the disk.
//!
//! Only the importer's package, its own changes to `sys.path` and its folder are sure to count. A match
//! in any other folder is a guess, since the import may just as well mean an installed library.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::CopiedModule;
use crate::format::HOOK;
use crate::program::code::PathOrder;
use crate::program::{NeededImport, path_finder};
use crate::project::tree::INIT;
use crate::project::{Scope, Tracking};
use crate::resolve::{Resolver, stdlib};
use crate::run::copy::contents::{Contents, rebased};
use crate::run::copy::selection::Selection;
use crate::source::find::OrdinaryImport;

pub struct Lookup<'a> {
    pub selection: &'a Selection<'a>,
    /// A resolver for the disk.
    resolver: &'a Resolver<'a>,
    /// The folders that some module of the copy puts on `sys.path`.
    pub path_folders: BTreeSet<PathBuf>,
    /// The folders from which ordinary imports have brought something to the top of a bundle.
    pub import_folders: BTreeSet<PathBuf>,
    /// What those imports start with: the path of their first step, without an extension.
    pub imported: BTreeSet<PathBuf>,
    /// No guess is made from above this folder.
    pub top: PathBuf,
    is_sparse: OnceLock<bool>,
}

/// What an import finds on the disk.
pub struct Found {
    /// The folder that holds its first step, or that the dots of a relative import name.
    pub folder: PathBuf,
    /// For each step that is found, its file. A namespace package has none.
    pub files: Vec<Option<PathBuf>>,
    pub is_guess: bool,
}

impl Found {
    pub fn first_file(&self) -> Option<&Path> {
        self.files.first()?.as_deref()
    }

    pub fn last_file(&self) -> &Path {
        self.files.iter().flatten().last().unwrap_or(&self.folder)
    }

    /// Whether the import takes the source as a package, or as a part of one.
    pub fn names_source(&self, source: &Path) -> bool {
        !self.folder.starts_with(source) && self.last_file().starts_with(source)
    }

    /// The place that its folder has in the copy. It is the top, unless the copy holds that folder.
    pub fn base(&self, contents: &Contents) -> PathBuf {
        place_of_folder(contents, &self.folder).unwrap_or_else(|| contents.source.clone())
    }

    /// Whether the last step that is found is a package, in which another folder may find more.
    fn ends_in_package(&self) -> bool {
        self.files.last().is_none_or(|file| file.as_ref().is_none_or(|it| it.ends_with(INIT)))
    }
}

/// The place of a folder on `sys.path`, if it is part of the source or was brought whole.
pub fn place_of_folder(contents: &Contents, folder: &Path) -> Option<PathBuf> {
    match folder.starts_with(&contents.source) {
        true => Some(folder.into()),
        false => contents.in_copy(&folder.canonicalize().ok()?),
    }
}

impl<'a> Lookup<'a> {
    pub fn new(selection: &'a Selection<'a>, resolver: &'a Resolver<'a>) -> Self {
        let top = selection.project.program_top(&resolver.tree().folder(selection.source));
        let (path_folders, import_folders, imported, is_sparse) = Default::default();
        Self { selection, resolver, path_folders, import_folders, imported, top, is_sparse }
    }

    /// Whether the project has tracked files that are not on the disk.
    pub fn is_sparse(&self) -> bool {
        *self.is_sparse.get_or_init(|| self.selection.project.may_lack_files(&self.top))
    }

    /// `None` if the import leads to no file of the project, as for a library.
    pub fn find(&self, module: &CopiedModule, needed: &NeededImport) -> Option<Found> {
        let steps = needed.import.steps();
        let Some(name) = needed.import.top_name() else {
            return self.find_relative(module, needed.import.level(), &steps);
        };
        if name == HOOK {
            return None;
        }
        let mut best: Option<Found> = None;
        for folder in self.sure_folders(module, needed, name) {
            let Some(found) = self.in_folder(&folder, &steps) else { continue };
            // The parts of a split package lie in several folders.
            if best.as_ref().is_none_or(|best| found.files.len() > best.files.len()) {
                best = Some(found);
            }
        }
        let known_steps = best.as_ref().map_or(0, |best| best.files.len());
        let may_find_more = best.as_ref().is_none_or(Found::ends_in_package);
        if known_steps == steps.len() || !may_find_more || stdlib::has(name) {
            return best;
        }
        // The last step of `from a import b` may be an attribute.
        let takes_name =
            matches!(&needed.import, OrdinaryImport::From { name, .. } if &**name != "*");
        let whole_name = steps.len() - usize::from(takes_name);
        let is_whole = |found: &Found| {
            found.files.len() > known_steps
                && found.files.len() >= whole_name
                && found.files.last().is_some_and(Option::is_some)
        };
        let mut guesses = self.other_folders(module).filter_map(|it| self.in_folder(it, &steps));
        let Some(guess) = guesses.find(is_whole) else { return best };
        let is_confirmed = guess.names_source(self.selection.source)
            || self.selection.includes(guess.last_file(), false);
        Some(Found { is_guess: !is_confirmed, ..guess })
    }

    /// The neighbour that an import finds if the module's own folder is on `sys.path`, and the other
    /// file that it finds if not, in a folder that the module appends.
    pub fn neighbour_and_appended(
        &self,
        module: &CopiedModule,
        needed: &NeededImport,
    ) -> Option<[PathBuf; 2]> {
        let name = [needed.import.top_name()?];
        let file_in = |folder: &Path| Some(self.in_folder(folder, &name)?.first_file()?.to_owned());
        let changes = module.needs.path_changes.iter().take(needed.changes_before);
        let appended = changes.filter_map(|(_, it)| file_in(it.folder.as_deref()?)).next()?;
        let neighbour = file_in(module.origin.parent()?)?;
        let is_found = self.find(module, needed)?.first_file() == Some(&neighbour);
        (is_found && neighbour != appended).then_some([neighbour, appended])
    }

    fn find_relative(&self, module: &CopiedModule, level: usize, steps: &[&str]) -> Option<Found> {
        let folder = module.origin.ancestors().nth(level).filter(|_| module.zip.is_none())?;
        let package = self.resolver.tree().folder(folder);
        let mut files = vec![package.get(INIT).map(|_| package.join(INIT))];
        files.extend(self.in_folder(folder, steps).into_iter().flat_map(|found| found.files));
        let found = Found { folder: folder.into(), files, is_guess: false };
        found.files.iter().any(Option::is_some).then_some(found)
    }

    /// The folders in which Python would look for `name`, in its order.
    fn sure_folders(
        &self,
        module: &CopiedModule,
        needed: &NeededImport,
        name: &str,
    ) -> Vec<PathBuf> {
        let own = module.zip.as_deref().or(module.origin.parent()).unwrap_or(&module.origin);
        let is_named_package = |folder: &&Path| {
            folder.ends_with(name) && self.resolver.tree().folder(folder).get(INIT).is_some()
        };
        let package =
            own.ancestors().take_while(|it| it.starts_with(&self.top)).find(is_named_package);
        // A file that imports its own name means another module, as a wrapper of a library does.
        let own = (module.origin.file_stem() != Some(name.as_ref())).then_some(own);
        // The top of the source is first on `sys.path`. A folder below it is there only for a script,
        // which keeps its neighbour in the copy whatever comes along.
        let (top, below) = match own.filter(|_| !module.is_brought()) {
            Some(own) if own == self.selection.source => (Some(own), None),
            other => (None, other),
        };
        let mut folders = Vec::from_iter(top);
        for (_, change) in module.needs.path_changes.iter().take(needed.changes_before) {
            let index = match change.order {
                PathOrder::First => 0,
                PathOrder::Second => folders.len().min(1),
                PathOrder::Last => folders.len(),
            };
            folders.splice(index..index, change.folder.as_deref());
        }
        folders.extend(below);
        if !stdlib::has(name) {
            folders.extend(package.and_then(Path::parent));
            folders.extend(self.import_folder_of(module).into_iter().chain(own));
        }
        folders.into_iter().map(Path::to_owned).collect()
    }

    /// The folder from which an ordinary import has brought the module, which is thus on `sys.path`.
    fn import_folder_of<'m>(&self, module: &'m CopiedModule) -> Option<&'m Path> {
        let depth = module.place.parent()?.strip_prefix(self.selection.source).ok()?.iter().count();
        module.origin.ancestors().nth(depth).filter(|top| self.imported.contains(*top))?.parent()
    }

    /// The folders that something else may have put on `sys.path`.
    fn other_folders<'s>(&'s self, module: &'s CopiedModule) -> impl Iterator<Item = &'s Path> {
        let source = self.selection.source;
        let is_within = move |it: &&Path| it.starts_with(&self.top) || it.starts_with(source);
        let above = module.origin.ancestors().skip(2).take_while(is_within);
        above.chain([source]).chain(self.path_folders.iter().map(PathBuf::as_path))
    }

    fn in_folder(&self, folder: &Path, steps: &[&str]) -> Option<Found> {
        let mut files = Vec::new();
        if path_finder::is_zip(self.resolver, folder) {
            let names = path_finder::names_in(self.resolver, folder);
            files.extend(
                names.iter().any(|it| Some(&&**it) == steps.first()).then(|| Some(folder.into())),
            );
        } else {
            let found = path_finder::follow(self.resolver.tree(), &[folder], steps);
            files.extend(found.into_iter().map(|step| step.file));
            let is_empty =
                |it: &Path| self.resolver.tree().folder(it).listing().is_ok_and(<[_]>::is_empty);
            // A submodule that is not checked out is an empty folder.
            let may_be_absent = || self.is_sparse() || !files.is_empty() || is_empty(folder);
            if files.iter().all(Option::is_none) && may_be_absent() {
                files = self.not_checked_out(folder, steps);
            }
        }
        let found = Found { folder: folder.into(), files, is_guess: false };
        let has_file = found.files.iter().any(Option::is_some);
        // `--hide` does not keep a file of the source out of the copy, where the import will find it.
        let (selection, file) = (self.selection, found.last_file());
        let is_copied = || file.starts_with(selection.source) && selection.omission(file).is_none();
        (has_file && (!selection.hides(file) || is_copied())).then_some(found)
    }

    /// The files of the steps, if git has one that the disk lacks.
    fn not_checked_out(&self, folder: &Path, steps: &[&str]) -> Vec<Option<PathBuf>> {
        let (project, mut path) = (self.selection.project, folder.to_owned());
        let is_absent = |file: &PathBuf| project.tracking(file) == Tracking::NotCheckedOut;
        for (number, step) in steps.iter().enumerate() {
            path.push(step);
            if let Some(file) =
                [path.join(INIT), path.with_extension("py")].into_iter().find(is_absent)
            {
                return [vec![None; number], vec![Some(file)]].concat();
            }
        }
        Vec::new()
    }

    /// The place that a file of `found` must have for the import to work in the copy. `None` if the
    /// import is a relative one that would need the top of the copy to be a package.
    pub fn place_of(
        contents: &Contents,
        module: &CopiedModule,
        needed: &NeededImport,
        found: &Found,
        file: &Path,
    ) -> Option<PathBuf> {
        let base = match needed.import.level() {
            // A zip on `sys.path` goes to the top, unless the copy has it.
            0 if file == found.folder => {
                let top = || Some(contents.source.join(file.file_name()?));
                return place_of_folder(contents, file).or_else(top);
            }
            0 => found.base(contents),
            level => {
                let base = module.place.ancestors().nth(level)?;
                let is_top = base == contents.source && module.is_brought();
                (base.starts_with(&contents.source) && !is_top).then(|| base.to_owned())?
            }
        };
        Some(rebased(file, &found.folder, &base))
    }
}
