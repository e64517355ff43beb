//! A hint: what someone may have meant by a name that was not found.

use std::iter::successors;
use std::path::PathBuf;
use std::sync::Arc;

use crate::project::tree::{Folder, INIT, Tree, Type, folders_below};

/// A hint is not worth listing a whole disk for.
const MAX_FOLDERS: usize = 30_000;
/// How many names on each side of a sorted position are compared.
const NEIGHBOURS: usize = 12;

/// Every importable name in and above a folder. A typo leaves a name's start or its end intact,
/// so near names are neighbours in one of two orders, and no lookup reads the whole catalog.
pub struct Catalog {
    by_start: Vec<KnownName>,
    by_end: Vec<u32>,
}

pub struct KnownName {
    pub name: Box<str>,
    lower: Box<str>,
    pub folder: Arc<Folder>,
    /// `.py`, `.zip`, or nothing for a folder.
    pub suffix: &'static str,
}

impl KnownName {
    pub fn path(&self) -> PathBuf {
        self.folder.join(format!("{}{}", self.name, self.suffix))
    }

    pub fn is_plain_folder(&self, tree: &Tree) -> bool {
        self.suffix.is_empty() && tree.child(&self.folder, &*self.name).get(INIT).is_none()
    }
}

impl Catalog {
    pub fn new(tree: &Tree, top: Arc<Folder>) -> Self {
        let above = successors(top.parent.clone(), |folder| folder.parent.clone());
        let mut by_start = Vec::new();
        for folder in above.chain(folders_below(tree, top).take(MAX_FOLDERS)) {
            for entry in folder.entries() {
                let Some(file) = entry.name.to_str() else { continue };
                let Some(suffix) = [".py", ".zip"]
                    .into_iter()
                    .find(|suffix| file.ends_with(suffix))
                    .or((entry.kind == Type::Folder).then_some(""))
                else {
                    continue;
                };
                let name = &file[..file.len() - suffix.len()];
                by_start.push(KnownName {
                    name: name.into(),
                    lower: name.to_lowercase().into(),
                    folder: folder.clone(),
                    suffix,
                });
            }
        }
        by_start.sort_by(|a, b| a.lower.cmp(&b.lower));
        let mut by_end: Vec<u32> = (0..by_start.len() as u32).collect();
        let backward = |index: u32| by_start[index as usize].lower.bytes().rev();
        by_end.sort_by(|&a, &b| backward(a).cmp(backward(b)));
        Self { by_start, by_end }
    }

    /// The items with this name in any letter case, then those with a near name, nearest first.
    pub fn like(&self, name: &str) -> Vec<&KnownName> {
        let lower = name.to_lowercase();
        let item = |&index: &u32| &self.by_start[index as usize];
        let around =
            |at: usize| at.saturating_sub(NEIGHBOURS)..self.by_start.len().min(at + NEIGHBOURS);
        let start = self.by_start.partition_point(|item| *item.lower < *lower);
        let end = self
            .by_end
            .partition_point(|index| item(index).lower.bytes().rev().lt(lower.bytes().rev()));
        let neighbours =
            self.by_start[around(start)].iter().chain(self.by_end[around(end)].iter().map(item));
        let mut near: Vec<_> =
            neighbours.filter_map(|item| Some((distance(&lower, &item.lower)?, item))).collect();
        near.sort_by_key(|&(distance, item)| (distance, *item.name != *name));
        near.into_iter().map(|(_, item)| item).collect()
    }
}

/// The number of slips between two names, if they are near.
fn distance(a: &str, b: &str) -> Option<usize> {
    let limit = a.len().div_euclid(3).min(3);
    (a.len().abs_diff(b.len()) <= limit)
        .then(|| strsim::osa_distance(a, b))
        .filter(|&slips| slips <= limit)
}

/// The nearest of some names, if any is near.
pub fn nearest<'a>(name: &str, names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let lower = name.to_lowercase();
    names
        .filter_map(|other| Some((distance(&lower, &other.to_lowercase())?, other)))
        .min()
        .map(|(_, other)| other)
}

#[test]
fn a_near_name_is_within_a_third_of_its_letters() {
    let names = || ["Settings", "db", "Ledger"].into_iter();
    assert_eq!(nearest("setings", names()), Some("Settings"));
    assert_eq!(nearest("dc", names()), None);
}
