//! The path line for a conversion. It puts the folder second on `sys.path`, unless that could shadow
//! a module: one that the process takes from elsewhere, or the project's installed package. Then
//! the folder goes last.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::format::path_line::{Landmark, PathLine};
use crate::plain::conversion::{Conversion, Conversions, folder_users};
use crate::plain::naming::ModuleNames;
use crate::program::{ModuleId, Processes, Program};
use crate::project::tree::path;

pub struct PathLines<'p> {
    /// For each import folder, the processes that take one of its names from elsewhere.
    last: FxHashMap<&'p Path, Processes>,
    /// For each folder, the installed packages in it.
    installed: FxHashMap<&'p Path, FxHashSet<&'p Path>>,
    /// For each importer, the outermost packages and modules of its targets.
    targets: FxHashSet<(ModuleId, &'p Path)>,
}

impl<'p> PathLines<'p> {
    pub fn new(
        program: &'p Program<'p>,
        conversions: &Conversions<'p>,
        names: &ModuleNames,
    ) -> Self {
        let mut last = folder_users(conversions);
        last.iter_mut().for_each(|(folder, users)| *users = names.must_go_last(folder, users));
        let mut installed = FxHashMap::<_, FxHashSet<_>>::default();
        for package in program.modules.iter().map(|it| &it.outermost).filter(|it| it.is_installed) {
            installed.entry(package.holder()).or_default().insert(package.stem.as_path());
        }
        let target = |it: &Conversion<'p>| (it.load.importer, it.target.outermost.stem.as_path());
        Self { last, installed, targets: conversions.iter().flatten().map(target).collect() }
    }

    pub fn of(&self, conversion: &Conversion) -> PathLine {
        let (own, folder) = (&conversion.importer.folder.path, conversion.folder);
        let above = own.ancestors().enumerate().find(|(_, it)| folder.starts_with(it));
        let (height, turn) = above.unwrap_or((0, folder));
        let way =
            |to: &Path, from: &Path| if to == from { Vec::new() } else { path::relative(to, from) };
        let root = &conversion.importer.settings.import_root;
        let top = if turn.starts_with(root) { root } else { turn };
        let is_in_zip = conversion.target.kind == crate::program::FileKind::ZipMember;
        let file = if is_in_zip { folder } else { &conversion.target.path };
        let landmark = Landmark { folder: way(folder, top), file: way(file, top) };
        PathLine {
            height,
            below: way(folder, turn),
            goes_last: self.goes_last(conversion),
            landmark,
        }
    }

    fn goes_last(&self, conversion: &Conversion) -> bool {
        let Conversion { folder, importer, load, .. } = *conversion;
        // A test must still get the project's installed package, and not the one in the checkout.
        let mut installed = self.installed.get(folder).into_iter().flatten();
        installed.any(|&package| !self.targets.contains(&(load.importer, package)))
            || self.last.get(folder).is_some_and(|it| it.meets(&importer.processes))
    }
}
