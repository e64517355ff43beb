//! Follows the imports of the source on the disk, and then those of each file that they bring.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::layout::Layout;
use super::loads::LoadReader;
use super::part::BundlePart;
use crate::program::NeededImport;
use crate::project::tree::{INIT, Tree, Type, path};
use crate::project::{Choice, Item, Scope};
use crate::report::{Code, ListedImport, Problem, Report};
use crate::run::candidates::is_source;
use crate::run::copy::needs::{Lookup, Module, at_import, named_data};
use crate::run::copy::omission::Omission;
use crate::run::copy::selection::Selection;
use crate::run::job::Job;

pub struct Gatherer<'a> {
    selection: &'a Selection<'a>,
    pub lookup: Lookup<'a>,
    pub layout: Layout<'a>,
    pub modules: Vec<Module>,
    /// Where each FooFinder import and load leads on the disk, and the errors so far.
    pub report: Report,
    /// The folders from which some import takes the source as a package.
    pub package_folders: FxHashSet<PathBuf>,
    /// The files on the disk whose loads have been followed, and the zips that have been read.
    seen: FxHashSet<PathBuf>,
    /// Each place that an ordinary import needs, with the path on the disk, if that had another.
    second_places: Vec<(PathBuf, PathBuf)>,
}

impl<'a> Gatherer<'a> {
    /// `own` is what the copy takes from the source.
    pub fn gather(selection: &'a Selection<'a>, job: &'a Job<'a>, own: &[Item]) -> Self {
        let bundle = Self::gather_after(&[], selection, job, own);
        // A load has put `lib/X.py` at the top before `import lib.X` was met. The load can follow the
        // file to `lib`, and must, since it knows an imported module by the folders on its path.
        match &bundle.second_places[..] {
            [] => bundle,
            first => Self::gather_after(first, selection, job, own),
        }
    }

    /// `first` are places with their paths on the disk, which are brought before any import is followed.
    fn gather_after(
        first: &[(PathBuf, PathBuf)],
        selection: &'a Selection<'a>,
        job: &'a Job<'a>,
        own: &[Item],
    ) -> Self {
        let (lookup, layout) = (Lookup::new(selection, &job.resolver), Layout::new(selection, own));
        let (modules, report, package_folders, seen, second_places) = Default::default();
        let mut bundle = Self {
            selection,
            lookup,
            layout,
            modules,
            report,
            package_folders,
            seen,
            second_places,
        };
        // The import that needs such a place reports any clash.
        first.iter().for_each(|(place, path)| _ = bundle.layout.bring(place, path));
        let loads = &mut LoadReader::new(job);
        bundle.follow_all(loads);
        // These come last, since an import or a module's data may need them in a certain place.
        for path in selection.included_outside() {
            let brought = bundle.bring_included(&path);
            bundle
                .report
                .diagnostics
                .extend(brought.err().map(|it| it.in_file(bundle.show(&path))));
        }
        bundle.follow_all(loads);
        bundle
    }

    fn tree(&self) -> &'a Tree {
        self.selection.project.tree
    }

    fn show(&self, path: &Path) -> String {
        self.selection.project.show(path)
    }

    fn follow_all(&mut self, loads: &mut LoadReader) {
        let mut followed = self.modules.len();
        while !(self.layout.added.is_empty() && followed == self.modules.len())
            && !self.report.has_errors()
        {
            let folder_count = |it: &Lookup| it.path_folders.len() + it.import_folders.len();
            let known_folders = folder_count(&self.lookup);
            let files = self.read_added();
            let found = loads.read(files);
            self.report.diagnostics.extend(found.diagnostics);

            let modules = std::mem::take(&mut self.modules);
            self.lookup
                .path_folders
                .extend(modules[followed..].iter().flat_map(Module::path_folders).cloned());
            modules[followed..].iter().for_each(|module| self.follow(module));
            // A further folder on `sys.path` can give any import a target.
            followed = if folder_count(&self.lookup) == known_folders { modules.len() } else { 0 };
            let members = std::mem::replace(&mut self.modules, modules);
            self.modules.extend(members);

            if !self.report.has_errors() {
                found.imports.iter().for_each(|import| self.follow_load(import));
            }
            self.report.imports.extend(found.imports);
        }
    }

    /// Reads the modules among the added files, and returns those whose loads are yet to be followed.
    fn read_added(&mut self) -> Vec<Choice> {
        let mut files = Vec::new();
        while !self.layout.added.is_empty() {
            for place in std::mem::take(&mut self.layout.added) {
                let origin = self.layout.contents.on_disk(&place).into_owned();
                let holder = self.tree().holder(&origin);
                let Some(name) = origin.file_name() else { continue };
                match holder.get(name) {
                    Some(Type::Link) => self.layout.replace_link(&place),
                    _ => files.push((
                        place,
                        Item { folder: holder, name: name.into(), kind: Type::File },
                    )),
                }
            }
        }
        let project = self.selection.project;
        let read = |(place, item): (PathBuf, Item)| {
            let file = Choice::copied(item, project).filter(|file| is_source(project, file))?;
            let (origin, format) = (file.path(), file.role.format());
            // The copy reports a file that cannot be read.
            let bytes = project.tree.read(&origin, format).ok()?;
            Some((Module::new(place, origin, &bytes, format), file))
        };
        let (modules, mut files): (Vec<_>, Vec<_>) = files.into_par_iter().filter_map(read).unzip();
        self.modules.extend(modules);
        files.retain(|file: &Choice| self.seen.insert(file.path()));
        files
    }

    fn follow(&mut self, module: &Module) {
        for needed in module.imports() {
            if let Err(problem) = self.follow_import(module, needed) {
                self.report.diagnostics.push(at_import(problem, self.show(&module.origin), needed));
            }
        }
        if !module.is_brought() {
            return;
        }
        for way in named_data(self.selection, module) {
            let (place, path) =
                (module.place.with_file_name(&way), module.origin.with_file_name(&way));
            if let Err(problem) = self.layout.bring(&place, &path) {
                let message = format!(
                    "this module names its data `{}`, but {}",
                    way.display(),
                    problem.message
                );
                let problem = Problem { message, ..problem }
                    .help("rename one, or move the module and its data into a package");
                self.report.diagnostics.push(problem.in_file(self.show(&module.origin)));
            }
        }
    }

    /// What an ordinary import takes keeps its dotted name, so `lib.X` goes to `lib/X.py`.
    fn follow_import(&mut self, module: &Module, needed: &NeededImport) -> Result<(), Problem> {
        let source = self.selection.source;
        let Some(found) = self.lookup.find(module, needed) else { return Ok(()) };
        if found.names_source(source) {
            self.package_folders.insert(found.folder);
            return Ok(());
        }
        if found.is_guess {
            return Ok(());
        }
        let is_absolute = needed.import.level() == 0;
        if is_absolute
            && !found.folder.starts_with(source)
            && found.base(&self.layout.contents) == source
        {
            self.lookup.import_folders.insert(found.folder.clone());
        }
        for file in found.files.iter().flatten() {
            let contents = &self.layout.contents;
            let Some(place) = Lookup::place_of(contents, module, needed, &found, file) else {
                break;
            };
            let package = file.parent().filter(|_| file.ends_with(INIT)).zip(place.parent());
            let (place, part) = match package {
                Some((package, folder)) if !source.starts_with(package) && folder != source => {
                    (folder, package)
                }
                _ => (&*place, &**file),
            };
            let is_own = part.starts_with(source) && place == part;
            let first_place = contents.in_copy(&self.tree().real(part));
            if first_place.is_some() && !contents.holds(place) {
                self.second_places.push((place.into(), part.into()));
            }
            match is_own {
                true => {}
                false if part.ends_with(INIT) => self.bring_lone_init(place, part)?,
                false => self.layout.bring(place, part)?,
            }
            self.read_if_zip(file);
        }
        Ok(())
    }

    fn follow_load(&mut self, import: &ListedImport) {
        for target in &import.target_files {
            let brought = self.bring_target(import, target);
            self.report.diagnostics.extend(brought.err().map(|problem| import.diagnostic(problem)));
            self.read_if_zip(target);
        }
    }

    fn bring_target(&mut self, import: &ListedImport, target: &Path) -> Result<(), Problem> {
        let source = self.selection.source;
        if target.starts_with(source) {
            return Ok(());
        }
        let real = self.tree().real(target);
        if self.layout.contents.in_copy(&real).is_none() {
            let part = BundlePart::of(self.tree(), source, target);
            match part.origin.ends_with(INIT) {
                true => self.bring_lone_init(&source.join(part.name), &part.origin)?,
                false => self.layout.bring(&source.join(part.name), &part.origin)?,
            }
        }
        // The copy may have another name than the load asks for, or lie where no search from the
        // importer looks. A link at the top then leads to it.
        let contents = &self.layout.contents;
        let Some(mut place) = contents.in_copy(&real) else { return Ok(()) };
        let mut target = target.to_owned();
        if target.ends_with(INIT) && !(place.ends_with(INIT) && place.pop() && target.pop()) {
            return Ok(());
        }
        let importer = contents.in_copy(&import.importer);
        let from = importer.as_deref().and_then(Path::parent).unwrap_or(source);
        let is_in_sight = import.reference.is_some()
            || place.starts_with(from)
            || place.parent().is_some_and(|folder| from.starts_with(folder));
        let Some(name) = target.file_name().filter(|_| place != source) else { return Ok(()) };
        match (place.ends_with(name), is_in_sight) {
            (true, true) => Ok(()),
            // No link of the source has given it this place, so an ordinary import or a package has.
            (true, false) if !place.exists() => Err(self.out_of_sight(&target, &place)),
            _ => self.layout.bring(&source.join(name), &target),
        }
    }

    fn out_of_sight(&self, target: &Path, place: &Path) -> Problem {
        let (target, place) = (self.show(target), path::shown(place, self.selection.source));
        let message = format!(
            "{target} must be {place} in the bundle, where the search from this file does not find it"
        );
        Problem::new(Code::Ambiguous, message).help("import the file in one way only")
    }

    fn bring_included(&mut self, path: &Path) -> Result<(), Problem> {
        let source = self.selection.source;
        let real = self.tree().real(path);
        if self.layout.contents.in_copy(&real).is_some() {
            return Ok(());
        }
        if self.selection.omission(&real) == Some(Omission::Secret) {
            self.report.diagnostics.push(self.selection.secret_left_out(&real));
        }
        let part = BundlePart::of(self.tree(), source, path);
        self.layout.bring(&source.join(part.name), &part.origin)
    }

    /// A package that holds the source cannot come whole.
    fn bring_lone_init(&mut self, place: &Path, init: &Path) -> Result<(), Problem> {
        self.layout.bring(place, init)?;
        if init.metadata().is_ok_and(|found| found.len() == 0) && place.ends_with(INIT) {
            return Ok(());
        }
        let name = path::shown(place, self.selection.source);
        let message = format!(
            "this package holds the folder that is copied, so only this file comes along, as the module {name}"
        );
        let help = "if it needs its other files, copy the package's folder instead";
        self.report
            .diagnostics
            .push(Problem::new(Code::LeftOut, message).help(help).in_file(self.show(init)));
        Ok(())
    }

    /// The members of an imported zip have ordinary imports too.
    fn read_if_zip(&mut self, file: &Path) {
        if file.extension().is_none_or(|ending| ending != "zip") {
            return;
        }
        let origin = self.tree().real(file);
        if let Some(place) = self.layout.contents.in_copy(&origin)
            && self.seen.insert(origin.clone())
        {
            self.modules.extend(Module::all_in_zip(self.tree(), &place, &origin));
        }
    }
}
