//! The path line for a conversion. It puts the folder second on `sys.path`, unless that could shadow
//! a module: one that the process takes from elsewhere, or the project's installed package. Then
//! the folder goes last.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::format::path_line::{Landmark, PathLine};
use crate::plain::conversion::{Conversion, Conversions};
use crate::program::{FileKind, ModuleId, Program, UnitId};
use crate::project::tree::path;

pub struct PathLines<'p> {
    /// For each folder, the packages in it that may be installed.
    installed: FxHashMap<&'p Path, FxHashSet<UnitId>>,
    /// For each importer, the units of its targets.
    targets: FxHashSet<(ModuleId, UnitId)>,
}

impl<'p> PathLines<'p> {
    pub fn new(program: &'p Program<'p>, conversions: &Conversions<'p>) -> Self {
        let mut installed = FxHashMap::<_, FxHashSet<_>>::default();
        for package in program.modules.iter().map(|it| &it.unit).filter(|it| it.may_be_installed) {
            installed.entry(package.holder()).or_default().insert(package.id);
        }
        let target = |it: &Conversion| (it.load.importer, it.target.unit.id);
        Self { installed, targets: conversions.iter().flatten().map(target).collect() }
    }

    /// With `may_shadow`, the folder holds a name that the process takes from elsewhere.
    pub fn of(&self, conversion: &Conversion, may_shadow: bool) -> PathLine {
        let (own, folder) = (&conversion.importer.folder.path, conversion.folder);
        let above = own.ancestors().enumerate().find(|(_, it)| folder.starts_with(it));
        let (height, turn) = above.unwrap_or((0, folder));
        let way =
            |to: &Path, from: &Path| if to == from { Vec::new() } else { path::relative(to, from) };
        let root = &conversion.importer.settings.import_root;
        let top = if turn.starts_with(root) { root } else { turn };
        let is_in_zip = conversion.target.kind == FileKind::ZipMember;
        let file = if is_in_zip { folder } else { &conversion.target.path };
        let landmark = Landmark { folder: way(folder, top), file: way(file, top) };
        PathLine {
            height,
            below: way(folder, turn),
            goes_last: may_shadow || self.may_hide_installed(conversion),
            landmark,
        }
    }

    /// A test must still get the project's installed package, and not the one in the checkout.
    fn may_hide_installed(&self, conversion: &Conversion) -> bool {
        let mut installed = self.installed.get(conversion.folder).into_iter().flatten();
        installed.any(|&package| !self.targets.contains(&(conversion.load.importer, package)))
    }
}
