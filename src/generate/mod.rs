//! The edits that freeze, refresh or revert one text.

mod bare;
mod calls;
mod layout;
mod loader;
mod placement;
mod revert;

use std::path::Path;

use crate::diagnostic::{Code, Problem};
use crate::edit::Edit;
use crate::find::{Found, Load};
use crate::frozen::{Answer, Function, Request};
use crate::resolve::{Resolution, Shape};
use crate::syntax::{Dialect, Outline};
use crate::tree::{Storage, path};

/// A text, and how to write into it.
pub struct Page<'a> {
    pub outline: &'a Outline<'a>,
    pub found: &'a Found,
    pub dialect: Dialect,
    /// Literals must escape all but ASCII, since the file's encoding cannot spell everything.
    pub ascii: bool,
}

/// What a call should say. `base` is the importer's folder, and `old` is what the call says now.
pub fn answer(
    request: &Request,
    resolution: &Resolution,
    base: &Path,
    old: Option<&Answer>,
    storage: &dyn Storage,
) -> Answer {
    let has_reference = request.reference.is_some();
    // An optional file that only some checkouts have keeps its path in those that lack it.
    let absent = |way: &[u8]| way.is_empty() || storage.follow(&path::follow(base, way)).is_none();
    let old_path = || {
        old.map(|old| old.path.clone()).filter(|way| resolution.target().is_none() && absent(way))
    };
    let path = resolution
        .file
        .as_ref()
        .map(|found| path::relative(&found.file, base))
        .or_else(old_path)
        .unwrap_or_default();
    match (&resolution.reference, old) {
        (Some(reference), _) if reference.shape == Shape::Archive => Answer {
            function: Function::Unzip,
            reference_path: path::relative(&reference.file, base),
            path: Vec::new(),
        },
        (Some(reference), _) => Answer {
            function: Function::From,
            reference_path: path::relative(&reference.file, base),
            path,
        },
        (None, Some(old)) if has_reference && absent(&old.reference_path) => old.clone(),
        (None, _) if has_reference => {
            Answer { function: Function::From, reference_path: Vec::new(), path: Vec::new() }
        }
        (None, _) => Answer { function: Function::Load, reference_path: Vec::new(), path },
    }
}

impl Page<'_> {
    /// `imports` has the answers for each import's names, and `loads` one answer for each load.
    pub fn freeze(&self, imports: &[Vec<Answer>], loads: &[Answer]) -> Result<Vec<Edit>, Problem> {
        let mut edits = self.remove_bare_imports()?;
        let mut needs = Vec::new();
        for (import, answers) in self.found.imports.iter().zip(imports) {
            edits.push(self.replace_import(import, answers));
            needs.extend(answers.iter().map(|answer| (import.site.line, answer.function)));
        }
        for (load, answer) in self.found.loads.iter().zip(loads) {
            edits.extend((load.answer != *answer).then(|| self.replace_load(load, answer)));
            needs.push((load.site.line, answer.function));
        }
        self.with_loader(edits, &needs)
    }

    pub fn revert(&self) -> Result<Vec<Edit>, Problem> {
        let (pinned, free): (Vec<&Load>, _) = self.found.loads.iter().partition(|load| load.pinned);
        let needs: Vec<_> =
            pinned.iter().map(|load| (load.site.line, load.answer.function)).collect();
        self.with_loader(free.into_iter().map(|load| self.restore_import(load)).collect(), &needs)
    }

    /// Adds the edits that leave just the loader that `needs` calls for: a line and a function each.
    fn with_loader(
        &self,
        mut edits: Vec<Edit>,
        needs: &[(usize, Function)],
    ) -> Result<Vec<Edit>, Problem> {
        edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
        let mut functions: Vec<Function> =
            needs.iter().flat_map(|need| [Function::Load, need.1]).collect();
        functions.sort();
        functions.dedup();
        let loader = match needs.iter().map(|need| need.0).min() {
            Some(first) => self.provide_loader(first, &functions, &edits)?,
            None => self.remove_loader(),
        };
        edits.extend(loader);
        edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
        if let Some(pair) = edits.windows(2).find(|pair| pair[1].range.start < pair[0].range.end) {
            let problem = Problem::new(Code::Unsupported, "two rewrites overlap here");
            return Err(problem
                .at(pair[1].range.clone())
                .help("give each statement a plain line of its own"));
        }
        Ok(edits)
    }
}
