//! Where a path line puts its folder. That is second on `sys.path`, unless the folder holds a name
//! that the process takes from elsewhere. Then it goes last, so that it hides nothing.

use std::path::Path;

use rustc_hash::FxHashMap;

use crate::plain::conversion::{Conversion, Conversions};
use crate::plain::naming::{FixedNames, Meanings, Way};
use crate::plain::path_finder::{Holding, holding, names_in};
use crate::plain::program::{Processes, Program};
use crate::resolve::stdlib;

/// For each import folder, the processes in which it goes last.
pub struct GoesLast<'p>(FxHashMap<&'p Path, Processes>);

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
        Self(last)
    }

    pub fn holds_for(&self, conversion: &Conversion) -> bool {
        self.0.get(conversion.folder).is_some_and(|it| it.meets(&conversion.importer.processes))
    }
}
