//! An index: which folders below one folder hold which names.
//!
//! A single search down is cheapest as a walk that stops at its match. Thousands of searches from
//! one folder are cheapest with an index, so one is built once a folder has been asked a few times.

use std::ffi::OsStr;
use std::hash::BuildHasher;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxBuildHasher;

use crate::project::tree::{Folder, Tree, folders_below};

const WALKS_BEFORE_INDEXING: usize = 4;

#[derive(Default)]
pub struct NameIndex {
    asked: AtomicUsize,
    table: OnceLock<Table>,
}

struct Table {
    /// In search order.
    folders: Vec<Arc<Folder>>,
    /// The hash of a name and the position of a folder that may match it, sorted.
    rows: Vec<(u32, u32)>,
}

impl NameIndex {
    /// The folders worth probing for `name`, in search order; `None` while walking is cheaper.
    pub fn holders(&self, tree: &Tree, top: &Arc<Folder>, name: &str) -> Option<Vec<Arc<Folder>>> {
        if self.asked.fetch_add(1, Ordering::Relaxed) < WALKS_BEFORE_INDEXING {
            return None;
        }
        let Table { folders, rows } = self.table.get_or_init(|| Table::new(tree, top));
        let wanted = hash(name.as_ref());
        let from = &rows[rows.partition_point(|row| row.0 < wanted)..];
        Some(
            from.iter()
                .take_while(|row| row.0 == wanted)
                .map(|row| folders[row.1 as usize].clone())
                .collect(),
        )
    }
}

impl Table {
    fn new(tree: &Tree, top: &Arc<Folder>) -> Self {
        let folders: Vec<_> = folders_below(tree, top.clone()).collect();
        let mut rows = Vec::new();
        for (position, folder) in (0..).zip(&folders) {
            let names =
                folder.entries().iter().map(|entry| &*entry.name).chain(folder.path.file_name());
            rows.extend(names.map(|name| (hash(name), position)));
        }
        rows.sort_unstable();
        rows.dedup();
        Self { folders, rows }
    }
}

/// Hashes a file's name up to its first dot.
fn hash(name: &OsStr) -> u32 {
    FxBuildHasher.hash_one(name.as_encoded_bytes().split(|&byte| byte == b'.').next()) as u32
}
