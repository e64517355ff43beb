//! A process: what one script, or one file that nothing imports, can reach by imports and loads.
//! Files that share no process cannot clash.

use std::sync::Arc;

use roaring::RoaringBitmap;

/// A set of processes, by their numbers. Most modules share theirs with their importer.
#[derive(Clone, Default)]
pub struct Processes(Arc<RoaringBitmap>);

impl Processes {
    pub fn one(number: u32) -> Self {
        Self(Arc::new([number].into()))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether some process is in both sets.
    pub fn meets(&self, other: &Self) -> bool {
        !self.0.is_disjoint(&other.0)
    }

    pub fn covers(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || other.0.is_subset(&self.0)
    }

    pub fn and(&self, other: &Self) -> Self {
        Self(Arc::new(&*self.0 & &*other.0))
    }

    pub fn without(&self, other: &Self) -> Self {
        Self(Arc::new(&*self.0 - &*other.0))
    }

    /// Returns whether the set has grown.
    pub fn add(&mut self, other: &Self) -> bool {
        if self.covers(other) {
            return false;
        }
        match other.covers(self) {
            true => *self = other.clone(),
            false => *Arc::make_mut(&mut self.0) |= &*other.0,
        }
        true
    }

    /// Stores each stretch of numbers as one range, for a set that is kept.
    pub(super) fn compress(&mut self) {
        if let Some(set) = Arc::get_mut(&mut self.0) {
            set.optimize();
        }
    }
}

/// Things of one kind, each with the processes in which it occurs.
#[derive(Clone)]
pub struct Occurrences<T> {
    each: Vec<(T, Processes)>,
    all: Processes,
}

impl<T> Default for Occurrences<T> {
    fn default() -> Self {
        Self { each: Vec::new(), all: Processes::default() }
    }
}

impl<T> Occurrences<T> {
    /// A thing is kept only if it occurs in a process that had none. Returns whether it was kept.
    pub fn add(&mut self, thing: T, processes: &Processes) -> bool {
        let is_new = self.all.add(processes);
        if is_new {
            self.each.push((thing, processes.clone()));
        }
        is_new
    }

    pub fn processes(&self) -> &Processes {
        &self.all
    }

    /// The first thing that occurs in one of these processes.
    pub fn find(&self, within: &Processes) -> Option<&T> {
        if !self.all.meets(within) {
            return None;
        }
        self.each.iter().find(|(_, processes)| processes.meets(within)).map(|(thing, _)| thing)
    }
}

#[test]
fn a_thing_is_found_only_in_its_own_processes() {
    let mut things = Occurrences::default();
    assert!(things.add("a", &Processes::one(1)) && things.add("b", &Processes::one(2)));
    assert!(!things.add("again", &Processes::one(1)));
    let found = [1, 2, 3].map(|number| things.find(&Processes::one(number)).copied());
    assert_eq!(found, [Some("a"), Some("b"), None]);
}
