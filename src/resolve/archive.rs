//! An imported archive, as `zipimport` sees it.

use std::path::Path;

use rustc_hash::FxHashMap;

use crate::archive::{Archive, Member, Zip, bad_archive};
use crate::project::tree::Storage;
use crate::report::{Code, Problem};
use crate::source::decode::{Format, bytecode, mentions};
use crate::source::find;

/// What `zipimporter` tries for a name, in order.
const SUFFIXES: [&str; 4] = ["/__init__.pyc", "/__init__.py", ".pyc", ".py"];

#[derive(Default)]
pub struct ZipContents {
    /// The modules and packages at the top level.
    modules: Vec<String>,
    /// For a top-level name, why a member that belongs to it cannot be read.
    faults: FxHashMap<String, Problem>,
    /// The first source member that needs the hook.
    pub hooked_source: Option<String>,
    /// The first compiled member that needs the hook and has no source to rewrite.
    pub hooked_bytecode: Option<String>,
    /// Some member holds generated loads.
    pub frozen: bool,
}

impl ZipContents {
    pub fn read(storage: &dyn Storage, file: &Path) -> Result<Self, Problem> {
        let archive = Zip::open(|| storage.open(file))?;
        let mut contents = Self::default();
        let members = archive.members();
        let mut names: Vec<&str> = members.iter().map(|member| member.name.as_str()).collect();
        names.sort_unstable();
        for member in members {
            let top = member.name.split(['/', '.']).next().unwrap_or_default();
            if SUFFIXES.contains(&&member.name[top.len()..]) {
                contents.modules.push(top.into());
            }
            let source = member
                .name
                .strip_suffix('c')
                .filter(|name| name.ends_with(".py") && !name.contains("__pycache__/"));
            let read = member.fault.clone().map_or(Ok(()), Err).and_then(|()| match source {
                Some(source) if names.binary_search(&source).is_err() => {
                    contents.read_bytecode(&archive, member)
                }
                None if member.name.ends_with(".py") => contents.read_source(&archive, member),
                _ => Ok(()),
            });
            match read {
                Err(problem) if problem.code == Code::TooLarge => return Err(problem),
                Err(problem) => drop(contents.faults.entry(top.into()).or_insert(problem)),
                Ok(()) => {}
            }
        }
        Ok(contents)
    }

    /// Whether `name` is a module or package at the top level; an error if it cannot be imported.
    pub fn holds(&self, name: &str) -> Result<bool, Problem> {
        let holds = self.modules().any(|module| module == name);
        match self.faults.get(name) {
            Some(fault) if holds => Err(fault.clone()),
            _ => Ok(holds),
        }
    }

    pub fn modules(&self) -> impl Iterator<Item = &str> {
        self.modules.iter().map(String::as_str)
    }

    fn read_source(&mut self, archive: &Zip, member: &Member) -> Result<(), Problem> {
        let bytes = archive.read(member, Format::Script)?;
        if !mentions(&bytes) || find::is_hook(Path::new(&member.name)) {
            return Ok(());
        }
        let needs = find::needs(&bytes);
        self.frozen |= needs.as_ref().is_some_and(|needs| needs.has_loads);
        if needs.is_none_or(|needs| needs.needs_hook) {
            self.hooked_source.get_or_insert_with(|| member.name.clone());
        }
        Ok(())
    }

    fn read_bytecode(&mut self, archive: &Zip, member: &Member) -> Result<(), Problem> {
        let bytes = archive.read(member, Format::Script)?;
        if !bytecode::is_bytecode(&bytes) {
            return Err(bad_archive(format!(
                "the member {:?} is not Python bytecode",
                member.name
            )));
        }
        if bytecode::imports_hook(&bytes) {
            self.hooked_bytecode.get_or_insert_with(|| member.name.clone());
        }
        Ok(())
    }
}
