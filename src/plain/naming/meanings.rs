//! What each top-level name may mean in each process, by the ways in which it can get a meaning.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::claims::{Claim, Claims};
use crate::plain::path_finder::{Holding, holding, names_in};
use crate::plain::program::Processes;
use crate::resolve::Resolver;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Way {
    /// An import takes it from a folder of the project, and it is then in `sys.modules`.
    Imported,
    /// An import takes it from outside the project.
    Library,
    /// A load that stays registers its target under it.
    Loaded,
    /// It is a module in a folder that can be first on `sys.path`.
    InFirstFolder,
    /// It is a module in a folder that comes after the script's own.
    InLaterFolder,
    /// It is a module in a folder that `--src` declares.
    InDeclaredFolder,
    /// It is a mere folder, in a folder on `sys.path`.
    Namespace,
}

#[derive(Default)]
pub struct Meanings<'p>(FxHashMap<Way, FxHashMap<Box<str>, Claims<'p>>>);

impl<'p> Meanings<'p> {
    pub fn get(&self, way: Way, name: &str) -> Option<&Claims<'p>> {
        self.0.get(&way)?.get(name)
    }

    pub(super) fn add(&mut self, way: Way, name: &str, claim: Claim<'p>) {
        self.0.entry(way).or_default().entry(name.into()).or_default().add(claim);
    }

    /// Records that a folder is on `sys.path`. `way` is for the modules in it.
    pub(super) fn add_folder(
        &mut self,
        resolver: &Resolver,
        way: Way,
        folder: &'p Path,
        processes: &Processes,
    ) {
        for name in names_in(resolver, folder) {
            let claim = Claim { folder, cause: None, processes: processes.clone() };
            match holding(resolver, folder, &name) {
                Some(Holding::Module) => self.add(way, &name, claim),
                Some(Holding::Namespace) => self.add(Way::Namespace, &name, claim),
                None => {}
            }
        }
    }
}
