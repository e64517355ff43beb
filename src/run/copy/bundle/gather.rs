//! Follows the imports of the source on the disk, and then those of each file that they bring.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::layout::BundleLayout;
use super::loads::LoadReader;
use crate::program::NeededImport;
use crate::project::tree::{INIT, Tree, Type};
use crate::project::{Choice, Item, Scope};
use crate::report::{ListedImport, Problem, Report};
use crate::run::candidates::is_source;
use crate::run::copy::needs::{CopiedModule, Lookup, at_import, named_data};
use crate::run::copy::selection::Selection;
use crate::run::job::Job;

pub struct Gatherer<'a> {
    selection: &'a Selection<'a>,
    pub lookup: Lookup<'a>,
    pub layout: BundleLayout<'a>,
    pub modules: Vec<CopiedModule>,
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
        let (lookup, layout) =
            (Lookup::new(selection, &job.resolver), BundleLayout::new(selection, own));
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
            let brought = bundle.layout.bring_included(&path);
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
        let folder_count =
            |it: &Lookup| it.path_folders.len() + it.import_folders.len() + it.imported.len();
        let mut followed = self.modules.len();
        loop {
            let known_folders = folder_count(&self.lookup);
            while !self.report.has_errors()
                && (followed < self.modules.len() || !self.layout.added.is_empty())
            {
                followed = self.follow_from(followed, loads);
            }
            if self.report.has_errors() || folder_count(&self.lookup) == known_folders {
                return;
            }
            // A further folder on `sys.path` can give an earlier import a target.
            followed = 0;
        }
    }

    /// Follows the added files and the modules from number `first` on. Returns where to go on.
    fn follow_from(&mut self, first: usize, loads: &mut LoadReader) -> usize {
        let found = loads.read(self.read_added());
        self.report.diagnostics.extend(found.diagnostics);
        let modules = std::mem::take(&mut self.modules);
        let path_folders = modules[first..].iter().flat_map(CopiedModule::path_folders);
        self.lookup.path_folders.extend(path_folders.cloned());
        modules[first..].iter().for_each(|module| self.follow(module));
        let next = modules.len();
        let zip_members = std::mem::replace(&mut self.modules, modules);
        self.modules.extend(zip_members);
        if !self.report.has_errors() {
            found.imports.iter().for_each(|import| self.follow_load(import));
        }
        self.report.imports.extend(found.imports);
        next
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
            Some((CopiedModule::new(place, origin, &bytes, format), file))
        };
        let (modules, mut files): (Vec<_>, Vec<_>) = files.into_par_iter().filter_map(read).unzip();
        self.modules.extend(modules);
        files.retain(|file: &Choice| self.seen.insert(file.path()));
        files
    }

    fn follow(&mut self, module: &CopiedModule) {
        for needed in module.imports() {
            if let Err(problem) = self.follow_import(module, needed) {
                self.report.diagnostics.push(at_import(problem, self.show(&module.origin), needed));
            }
        }
        if !module.is_brought() {
            return;
        }
        for way in named_data(&self.lookup, module) {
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
    fn follow_import(
        &mut self,
        module: &CopiedModule,
        needed: &NeededImport,
    ) -> Result<(), Problem> {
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
            self.lookup.imported.extend(needed.import.top_name().map(|it| found.folder.join(it)));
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
                false if part.ends_with(INIT) => self.layout.bring_lone_init(place, part)?,
                false => self.layout.bring(place, part)?,
            }
            self.read_if_zip(file);
        }
        Ok(())
    }

    fn follow_load(&mut self, import: &ListedImport) {
        for target in &import.target_files {
            let brought = self.layout.bring_target(import, target);
            self.report.diagnostics.extend(brought.err().map(|problem| import.diagnostic(problem)));
            self.read_if_zip(target);
        }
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
            self.modules.extend(CopiedModule::all_in_zip(self.tree(), &place, &origin));
        }
    }
}
