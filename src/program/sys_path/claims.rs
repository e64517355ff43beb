//! A claim: in some processes, a name stands for something in one folder.
//!
//! `import X` in `a/run.py` claims `X` for the folder `a`, in each process that runs that file.

use std::path::Path;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use crate::program::module::ModuleId;
use crate::program::processes::Processes;

/// Stands for the folder of a module that is not in the project.
pub const LIBRARY: &str = "";
/// Up to this many claims, going through them all is quicker than adding them up.
const FEW: usize = 16;

#[derive(Clone)]
pub struct Claim<'p> {
    pub folder: &'p Path,
    /// `None` if the folder is merely on `sys.path`, or a load registers the name.
    pub cause: Option<Cause>,
    pub processes: Processes,
}

/// What gives a module a name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    /// An ordinary import in this module.
    Import(ModuleId),
    /// The import of this module by pytest or by a host.
    Start(ModuleId),
}

/// Several claims on one name.
#[derive(Default, Clone)]
pub struct Claims<'p> {
    each: Vec<Claim<'p>>,
    totals: OnceLock<Box<Totals<'p>>>,
}

/// With these, a question takes the same time however many folders hold the name.
#[derive(Default, Clone)]
struct Totals<'p> {
    by_folder: FxHashMap<&'p Path, Processes>,
    /// The processes with any claim, and those with claims for more than one folder.
    any: Processes,
    several: Processes,
}

impl<'p> Claims<'p> {
    pub fn add(&mut self, claim: Claim<'p>) {
        self.each.push(claim);
        self.totals.take();
    }

    pub fn all(&self) -> &[Claim<'p>] {
        &self.each
    }

    /// The claims for another folder in one of these processes.
    pub fn others<'c>(
        &'c self,
        folder: &'c Path,
        within: Processes,
    ) -> impl Iterator<Item = &'c Claim<'p>> {
        let has_none = self.each.len() > FEW && self.with_others(folder, &within).is_empty();
        let each = if has_none { &[] } else { &self.each[..] };
        each.iter().filter(move |it| it.processes.meets(&within) && it.folder != folder)
    }

    /// The processes among `within` that have a claim for this folder.
    pub fn with_own(&self, folder: &Path, within: &Processes) -> Processes {
        self.totals().by_folder.get(folder).map(|own| own.and(within)).unwrap_or_default()
    }

    /// The processes among `within` that have a claim for another folder.
    pub fn with_others(&self, folder: &Path, within: &Processes) -> Processes {
        let mut processes = self.totals().any.and(within).without(&self.with_own(folder, within));
        processes.add(&self.with_several(within));
        processes
    }

    /// The processes among `within` that have claims for more than one folder.
    pub fn with_several(&self, within: &Processes) -> Processes {
        self.totals().several.and(within)
    }

    fn totals(&self) -> &Totals<'p> {
        self.totals.get_or_init(|| {
            let mut totals = Totals::default();
            for claim in &self.each {
                totals.by_folder.entry(claim.folder).or_default().add(&claim.processes);
            }
            for processes in totals.by_folder.values() {
                totals.several.add(&processes.and(&totals.any));
                totals.any.add(processes);
            }
            totals.into()
        })
    }
}

#[test]
fn another_folder_counts_only_in_the_same_process() {
    let folders = Vec::from_iter((0..2 * FEW).map(|number| number.to_string()));
    for count in [2, 2 * FEW] {
        let mut claims = Claims::default();
        let in_own_process = folders[..count].iter().zip(0..);
        for (folder, process) in in_own_process.chain([(&folders[0], 1)]) {
            let processes = Processes::one(process);
            claims.add(Claim { folder: folder.as_ref(), cause: None, processes });
        }
        let other = |it| Some(claims.others("0".as_ref(), Processes::one(it)).next()?.folder);
        assert_eq!([0, 1, 99].map(other), [None, Some(Path::new("1")), None]);
        assert!(claims.with_several(&Processes::one(0)).is_empty());
        assert!(!claims.with_several(&Processes::one(1)).is_empty());
    }
}
