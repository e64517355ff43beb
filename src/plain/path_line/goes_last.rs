//! Where a path line puts its folder. That is second on `sys.path`, unless the folder holds a name
//! that the process takes from elsewhere, or a package that may be installed elsewhere. Then it goes last, so that it hides nothing.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::format::path_line::PathLine;
use crate::plain::conversion::{Conversion, Conversions};
use crate::plain::naming::{FixedNames, Meanings, Way};
use crate::plain::path_finder::{Holding, holding, names_in};
use crate::plain::program::{ModuleId, Processes, Program};
use crate::project::tree::path;
use crate::resolve::stdlib;

pub struct GoesLast<'p> {
    /// For each import folder, the processes that take one of its names from elsewhere.
    last: FxHashMap<&'p Path, Processes>,
    /// For each folder, the installed packages in it.
    installed: FxHashMap<&'p Path, FxHashSet<&'p Path>>,
    /// For each importer, the outermost packages and modules of its targets.
    targets: FxHashSet<(ModuleId, &'p Path)>,
}

impl<'p> GoesLast<'p> {
    pub fn new(
        program: &'p Program<'p>,
        conversions: &Conversions<'p>,
        fixed: &FixedNames<'p>,
        chosen: &Meanings<'p>,
    ) -> Self {
        let mut users = FxHashMap::<&Path, Processes>::default();
        for conversion in conversions.iter().flatten().filter(|it| it.needs_folder()) {
            users.entry(conversion.folder).or_default().add(&conversion.importer.processes);
        }
        let mut last = fixed.doubtful.clone();
        let meanings = [&fixed.meanings, chosen];
        for (folder, users) in users {
            let last = last.entry(folder).or_default();
            for name in names_in(program.resolver, folder) {
                let ways = match holding(program.resolver, folder, &name) {
                    // The standard library imports more of itself than the program shows.
                    Some(Holding::Module) if stdlib::has(&name) => {
                        last.add(&users);
                        break;
                    }
                    Some(Holding::Module) => &[Way::Imported, Way::Library][..],
                    Some(Holding::Namespace) => &[Way::Imported],
                    None => &[],
                };
                for claims in
                    ways.iter().flat_map(|&way| meanings.map(|it| it.get(way, &name))).flatten()
                {
                    last.add(&claims.rivalled(folder, &users));
                }
            }
        }
        let mut installed = FxHashMap::<_, FxHashSet<_>>::default();
        for package in program.modules.iter().map(|it| &it.outermost).filter(|it| it.is_installed) {
            installed.entry(package.holder()).or_default().insert(package.stem.as_path());
        }
        let target = |it: &Conversion<'p>| (it.load.importer, it.target.outermost.stem.as_path());
        Self { last, installed, targets: conversions.iter().flatten().map(target).collect() }
    }

    /// The line that puts a conversion's folder on `sys.path`.
    pub fn line(&self, conversion: &Conversion) -> PathLine {
        let (own, folder) = (&conversion.importer.folder.path, conversion.folder);
        let above = own.ancestors().enumerate().find(|(_, it)| folder.starts_with(it));
        let (height, turn) = above.unwrap_or((0, folder));
        let below = if turn == folder { Vec::new() } else { path::relative(folder, turn) };
        PathLine { height, below, goes_last: self.holds_for(conversion) }
    }

    fn holds_for(&self, conversion: &Conversion) -> bool {
        let Conversion { folder, importer, load, .. } = *conversion;
        // A test must still get the project's installed package, and not the one in the checkout.
        let mut installed = self.installed.get(folder).into_iter().flatten();
        installed.any(|&package| !self.targets.contains(&(load.importer, package)))
            || self.last.get(folder).is_some_and(|it| it.meets(&importer.processes))
    }
}
