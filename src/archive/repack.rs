//! A repack: an archive of any kind, and the changes to its members that have been gathered so far.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::member::{Archive, Changes, Member, bad_archive};
use super::streams::Sink;
use crate::report::{Diagnostic, Problem};
use crate::source::decode::{Format, bytecode};

pub struct Repack {
    /// The search reads it too, while the repack is under way.
    pub archive: Arc<dyn Archive>,
    pub members: Arc<[Member]>,
    by_name: FxHashMap<String, usize>,
    pub changes: Changes,
    /// The archive's path as reports show it.
    pub shown: String,
}

impl Repack {
    pub fn new(archive: impl Archive + 'static, shown: String) -> Result<Self, Problem> {
        let members: Arc<[Member]> = archive.members().into();
        if let Some(odd) = members.iter().find(|member| is_odd(&member.name)) {
            let message = format!("the member name {:?} is not a plain relative path", odd.name);
            let help = "build the archive again, with `/` between folders and no `..`";
            return Err(bad_archive(message).help(help));
        }
        let by_name = members.iter().map(|member| (member.name.clone(), member.index)).collect();
        let archive = Arc::new(archive);
        Ok(Self { archive, members, by_name, changes: Changes::default(), shown })
    }

    /// A member's path as reports show it.
    pub fn show(&self, member: &str) -> String {
        format!("{}/{member}", self.shown)
    }

    pub fn find(&self, name: &str) -> Option<Member> {
        self.by_name.get(name).map(|&index| self.members[index].clone())
    }

    pub fn read(&self, member: &Member, format: Format) -> Result<Vec<u8>, Problem> {
        self.archive.read(member, format)
    }

    pub fn replace(&mut self, member: &Member, bytes: impl Read) -> Result<(), Problem> {
        self.changes.replace(member, bytes)
    }

    pub fn add(&mut self, name: String, bytes: Vec<u8>, before: &Member) {
        self.changes.additions.entry(before.index).or_default().insert(name, bytes);
    }

    pub fn remove(&mut self, member: &Member) {
        self.changes.members.insert(member.index, None);
    }

    /// Drops the bytecode of rewritten members, and any that imports the hook beside a source that
    /// does not: Python may not notice that it is stale. The errors name the bytecode that imports the
    /// hook and has no source.
    pub fn drop_stale_bytecode(&mut self) -> Result<Vec<Diagnostic>, Problem> {
        let mut errors = Vec::new();
        for member in self.members.clone().iter().filter(|member| member.is_file()) {
            let Some(compiled) = bytecode::compiled(Path::new(&member.name)) else { continue };
            let source = self.find(&compiled.source.to_string_lossy().replace('\\', "/"));
            let is_rewritten = source
                .as_ref()
                .is_some_and(|source| self.changes.members.contains_key(&source.index));
            if !is_rewritten && !bytecode::imports_hook(&self.read(member, Format::Script)?) {
                continue;
            }
            if source.is_some() {
                self.remove(member);
            } else if !compiled.is_cached {
                errors.push(bytecode::needs_hook().in_file(self.show(&member.name)));
            }
        }
        Ok(errors)
    }

    pub fn verify(&self) -> Result<(), Problem> {
        self.archive.verify(&self.changes)
    }

    pub fn write(mut self, out: &mut dyn Sink) -> Result<(), Problem> {
        self.archive.write(&mut self.changes, out)
    }
}

fn is_odd(name: &str) -> bool {
    let absolute = name.starts_with('/') || name.as_bytes().get(1..3) == Some(b":/");
    name.is_empty()
        || absolute
        || name.contains(['\\', '\0'])
        || name.split('/').any(|step| step == "..")
}
