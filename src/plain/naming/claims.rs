//! A claim: in some processes, a name stands for something in one folder.

use std::path::Path;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::second_names::Cause;
use crate::plain::program::Processes;

/// Up to this many claims, going through them all is quicker than adding them up.
const FEW: usize = 16;

#[derive(Clone)]
pub struct Claim<'p> {
    /// It is empty for a library.
    pub folder: &'p Path,
    /// `None` if the folder is merely on `sys.path`.
    pub cause: Option<Cause>,
    pub processes: Processes,
}

/// All the claims on one name.
#[derive(Default)]
pub struct Claims<'p> {
    each: Vec<Claim<'p>>,
    totals: OnceLock<Box<Totals<'p>>>,
}

/// With these, a question takes the same time however many folders hold a namesake.
#[derive(Default)]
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

    /// The processes among `within` that have a claim for another folder.
    pub fn rivalled(&self, folder: &Path, within: &Processes) -> Processes {
        let mut rivalled = Processes::default();
        if self.each.len() <= FEW {
            self.rivals(folder, within).for_each(|it| _ = rivalled.add(&it.processes.and(within)));
            return rivalled;
        }
        let Totals { by_folder, any, several } = self.totals();
        rivalled = any.and(within);
        if let Some(own) = by_folder.get(folder) {
            rivalled = rivalled.without(own);
            rivalled.add(&several.and(within));
        }
        rivalled
    }

    /// The first claim for another folder in one of these processes.
    pub fn rival(&self, folder: &Path, within: &Processes) -> Option<&Claim<'p>> {
        if self.each.len() > FEW && self.rivalled(folder, within).is_empty() {
            return None;
        }
        self.rivals(folder, within).next()
    }

    /// The processes among `within` that have claims for more than one folder.
    pub fn contested(&self, within: &Processes) -> Processes {
        self.totals().several.and(within)
    }

    /// The processes among `within` that have a claim for this folder.
    pub fn of_folder(&self, folder: &Path, within: &Processes) -> Processes {
        self.totals().by_folder.get(folder).map(|it| it.and(within)).unwrap_or_default()
    }

    fn rivals(&self, folder: &Path, within: &Processes) -> impl Iterator<Item = &Claim<'p>> {
        self.each.iter().filter(move |it| it.processes.meets(within) && it.folder != folder)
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
fn only_another_folder_in_the_same_process_is_a_rival() {
    let folders = Vec::from_iter((0..2 * FEW).map(|number| number.to_string()));
    for count in [2, 2 * FEW] {
        let mut claims = Claims::default();
        let in_own_process = folders[..count].iter().zip(0..);
        for (folder, process) in in_own_process.chain([(&folders[0], 1)]) {
            let processes = Processes::one(process);
            claims.add(Claim { folder: folder.as_ref(), cause: None, processes });
        }
        let rival = |process| Some(claims.rival("0".as_ref(), &Processes::one(process))?.folder);
        assert_eq!([0, 1, 99].map(rival), [None, Some(Path::new("1")), None]);
        assert!(claims.contested(&Processes::one(0)).is_empty());
        assert!(!claims.contested(&Processes::one(1)).is_empty());
    }
}
