//! The table of what is on `sys.path` in each process, and the function that resolves a name in it.

use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::claims::{Claim, Claims};
use crate::program::code::PathOrder;
use crate::program::module::Module;
use crate::program::path_finder::{Holding, holdings};
use crate::program::processes::Processes;
use crate::project::layout::FolderKind;
use crate::resolve::Resolver;

/// Where Python finds a name, in the order in which it looks.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Rank {
    /// In `sys.modules`, where a load has put its target.
    Loaded,
    /// In a folder that `sys.path.insert(0, ...)` has added.
    Inserted,
    /// In the folder of the script, or the one that pytest or a host puts first.
    Start,
    /// In a folder that a path line has added.
    Second,
    /// In a folder that `--src` declares.
    Declared,
    /// In a folder that `sys.path.append(...)` has added, which comes after the libraries.
    Appended,
    /// As a folder with no `__init__.py`, which loses to a module anywhere.
    Namespace,
}

/// One folder on `sys.path`.
pub struct PathEntry<'p> {
    pub folder: &'p Path,
    pub rank: Rank,
    pub processes: &'p Processes,
    /// Python itself puts it there, as the folder of a script. Any other entry may be absent when
    /// an import runs, and pytest and IPython order the others in their own ways.
    pub is_sure: bool,
}

#[derive(Clone)]
pub struct SysPath<'p> {
    resolver: &'p Resolver<'p>,
    /// The processes that have each folder at each rank.
    folders: FxHashMap<&'p Path, BTreeMap<Rank, Processes>>,
    /// The processes in which each folder is sure to be there.
    sure: FxHashMap<&'p Path, Processes>,
    /// The same folders, by the names that they hold.
    names: FxHashMap<Box<str>, BTreeMap<Rank, Claims<'p>>>,
}

impl<'p> SysPath<'p> {
    /// The folders that the modules have before any load is converted.
    pub fn of(resolver: &'p Resolver<'p>, modules: &'p [Module]) -> Self {
        let (folders, sure, names) = Default::default();
        let mut table = Self { resolver, folders, sure, names };
        table.extend(modules.iter().flat_map(|module| entries(resolver, module)));
        table
    }

    pub fn extend(&mut self, entries: impl Iterator<Item = PathEntry<'p>>) {
        let mut added = FxHashMap::<_, BTreeMap<_, Processes>>::default();
        for PathEntry { folder, rank, processes, is_sure } in entries {
            added.entry(folder).or_default().entry(rank).or_default().add(processes);
            if is_sure {
                self.sure.entry(folder).or_default().add(processes);
            }
        }
        // Messages name the first claim, so the order must not depend on a hash.
        for (folder, ranks) in BTreeMap::from_iter(added) {
            for (name, held) in holdings(self.resolver, folder) {
                for (&rank, processes) in &ranks {
                    let rank = if held == Holding::Namespace { Rank::Namespace } else { rank };
                    self.claim(
                        &name,
                        rank,
                        Claim { folder, cause: None, processes: processes.clone() },
                    );
                }
            }
            for (rank, processes) in ranks {
                self.folders.entry(folder).or_default().entry(rank).or_default().add(&processes);
            }
        }
    }

    /// Records that a load registers a module under `name`.
    pub fn add_loaded(&mut self, name: &str, claim: Claim<'p>) {
        self.claim(name, Rank::Loaded, claim);
    }

    fn claim(&mut self, name: &str, rank: Rank, claim: Claim<'p>) {
        self.names.entry(name.into()).or_default().entry(rank).or_default().add(claim);
    }

    /// Resolves `name` for an import that is meant to get what `folder` holds, at the rank `own`.
    /// Gives each other folder in which Python may find the name first, in one of these processes.
    pub fn shadows<'t>(
        &'t self,
        name: &'t str,
        folder: &'t Path,
        own: Rank,
        within: &'t Processes,
    ) -> impl Iterator<Item = (Rank, &'t Claim<'p>)> {
        self.names.get(name).into_iter().flatten().flat_map(move |(&rank, claims)| {
            let within = if rank == Rank::Namespace && own != Rank::Namespace {
                Processes::default()
            } else if rank >= own && own < Rank::Appended {
                // A module beside the script wins over those in later folders, also if a host runs the
                // script and its line puts that folder at the rank `own`.
                self.unless_sure(folder, within)
            } else {
                within.clone()
            };
            claims.others(folder, within).map(move |claim| (rank, claim))
        })
    }

    /// The processes among `within` in which `folder` is not sure to be the script's own.
    pub fn unless_sure(&self, folder: &Path, within: &Processes) -> Processes {
        self.sure.get(folder).map_or_else(|| within.clone(), |sure| within.without(sure))
    }

    /// Each rank that a folder has, with the processes in which it does.
    pub fn ranks(&self, folder: &Path) -> impl Iterator<Item = (&Rank, &Processes)> {
        self.folders.get(folder).into_iter().flatten()
    }
}

/// What the start of a module and its own code put on `sys.path`.
fn entries<'p>(resolver: &Resolver, module: &'p Module) -> Vec<PathEntry<'p>> {
    let (starts, own) = (&module.starts, module.folder.path.as_path());
    let entry = |folder, rank, processes| PathEntry { folder, rank, processes, is_sure: false };
    let mut entries = Vec::new();
    if starts.by_path {
        let is_sure = !module.is_test();
        entries.push(PathEntry { is_sure, ..entry(own, Rank::Start, &starts.own_process) });
    }
    if let Some(folder) = &starts.test_folder {
        entries.push(entry(&folder.path, Rank::Start, &starts.shared_process));
    }
    if starts.by_host {
        entries.push(entry(host_folder(module), Rank::Start, &starts.shared_process));
        let is_source = resolver.layout.of(&module.folder).kind == FolderKind::Source;
        if is_source || !module.unit.is_package {
            entries.push(entry(own, Rank::Start, &starts.shared_process));
        }
    }
    for change in &module.code.path_changes {
        let rank = match change.order {
            PathOrder::First => Rank::Inserted,
            PathOrder::Second => Rank::Second,
            PathOrder::Last => Rank::Appended,
        };
        entries.extend(change.folder.iter().map(|folder| entry(folder, rank, &module.processes)));
    }
    for folder in &module.settings.src {
        entries.push(entry(folder, Rank::Declared, &module.processes));
    }
    entries
}

/// The folder that a host is likely to have on `sys.path` when it imports a module.
fn host_folder(module: &Module) -> &Path {
    module.declared_folder().unwrap_or(module.unit.holder())
}

#[test]
fn a_name_is_shadowed_by_what_python_may_come_to_first() {
    use Rank::{Appended, Declared, Inserted, Namespace, Second, Start};

    use crate::project::tree::memory::{self, Rooted};

    // The rank of what `/own` holds, and whether it is the script's folder; the other file, with the rank and
    // the process of its folder; and whether that shadows the name in process 1.
    for (own_rank, is_sure, other, rank, process, is_shadowed) in [
        (Second, true, "X.py", Inserted, 1, true),
        (Second, true, "X.py", Second, 1, false),
        (Second, true, "X.py", Declared, 1, false),
        (Second, false, "X.py", Start, 1, true),
        (Second, false, "X.py", Appended, 1, true),
        (Second, false, "X.py", Start, 2, false),
        (Second, false, "X/data.txt", Inserted, 1, false),
        (Second, false, "Y.py", Inserted, 1, false),
        (Declared, true, "X.py", Second, 1, true),
        (Appended, true, "X.py", Appended, 1, true),
        (Namespace, true, "X/__init__.py", Appended, 1, true),
        (Namespace, true, "X/data.txt", Appended, 1, true),
    ] {
        let (tree, scope, settings) =
            (memory::tree(&format!("other/{other}")), Rooted::at("/"), Default::default());
        let resolver = Resolver::new(&tree, &scope, &settings);
        let (own, ours, theirs) = (Path::new("/own"), Processes::one(1), Processes::one(process));
        let entries = [
            PathEntry { folder: own, rank: Start, processes: &ours, is_sure },
            PathEntry { folder: Path::new("/other"), rank, processes: &theirs, is_sure: false },
        ];
        let mut table = SysPath::of(&resolver, &[]);
        table.extend(entries.into_iter());
        let found = table.shadows("X", own, own_rank, &ours).next().is_some();
        assert_eq!(found, is_shadowed, "{own_rank:?} {is_sure} {other} {rank:?} {process}");
    }
}
