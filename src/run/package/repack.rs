//! A repack: an archive, the members that change, and the new archive that they make.

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Read, Seek, Write};
use std::path::Path;

use rustc_hash::FxHashMap;
use tempfile::SpooledTempFile;
use zip::ZipWriter;
use zip::extra_fields::ExtraField;
use zip::read::ZipFile;
use zip::result::{ZipError, ZipResult};
use zip::write::FullFileOptions;

use crate::project::tree::{Storage, Stream};
use crate::report::{Diagnostic, Problem};
use crate::rewrite::{Outcome, SourceFile, Transformed};
use crate::run::job::Job;
use crate::source::decode::{Format, bytecode, mentions};
use crate::source::find::is_hook;
use crate::source::zip::{Archive, Member, bad_archive};

/// Room for a member's bytes that spills to an unnamed file when they are many.
pub fn spool() -> SpooledTempFile {
    SpooledTempFile::new(256 << 10)
}

pub struct Addition {
    /// The index of the member that it is put before, and takes its time from.
    pub before: usize,
    pub bytes: Vec<u8>,
}

pub struct Repack {
    pub archive: Archive,
    pub members: Vec<Member>,
    by_name: FxHashMap<String, usize>,
    /// By index: a member's new bytes, or `None` if it is dropped.
    pub changes: BTreeMap<usize, Option<SpooledTempFile>>,
    /// New members, by name.
    pub additions: BTreeMap<String, Addition>,
    /// The archive as plain bytes, for what stands before its first member.
    raw: Box<dyn Stream>,
    /// The archive's path as reports show it.
    pub shown: String,
}

impl Repack {
    pub fn open(storage: &dyn Storage, file: &Path, shown: String) -> Result<Self, Problem> {
        let archive = Archive::open(storage.open(file))?;
        let members = archive.members()?;
        if archive.0.has_duplicate_names() {
            return Err(bad_archive("two members have the same name".into())
                .help("build the archive again from a folder"));
        }
        if let Some(odd) = members.iter().find(|member| is_odd(&member.name)) {
            let problem =
                bad_archive(format!("the member name {:?} is not a plain relative path", odd.name));
            return Err(
                problem.help("build the archive again, with `/` between folders and no `..`")
            );
        }
        let by_name = members.iter().map(|member| (member.name.clone(), member.index)).collect();
        Ok(Self {
            archive,
            members,
            by_name,
            changes: BTreeMap::new(),
            additions: BTreeMap::new(),
            raw: storage.open(file).map_err(|error| Problem::io("open the archive", &error))?,
            shown,
        })
    }

    pub fn has_changes(&self) -> bool {
        !(self.changes.is_empty() && self.additions.is_empty())
    }

    /// A member's path as reports show it.
    pub fn show(&self, member: &str) -> String {
        format!("{}/{member}", self.shown)
    }

    pub fn find(&self, name: &str) -> Option<Member> {
        self.by_name.get(name).map(|&index| self.members[index].clone())
    }

    pub fn replace(&mut self, member: &Member, bytes: &[u8]) -> Result<(), Problem> {
        let mut new = spool();
        new.write_all(bytes).map_err(|error| Problem::io("write a temporary file", &error))?;
        self.changes.insert(member.index, Some(new));
        Ok(())
    }

    /// Sends one member through the transform.
    pub fn rewrite(
        &mut self,
        job: &Job,
        member: &Member,
        source: &SourceFile,
    ) -> Result<Outcome, Problem> {
        let bytes = self.archive.read(member, source.format)?;
        if !mentions(&bytes) && !is_hook(source.path) {
            return Ok(Outcome::default());
        }
        let Transformed { new, outcome } =
            job.rewrite(&bytes, source, || source.file.as_bytes().into());
        if let Some(new) = new {
            self.replace(member, &new)?;
        }
        Ok(outcome)
    }

    /// Drops the bytecode of rewritten members, and any that imports the hook beside a source that
    /// does not: Python may not notice that it is stale. The errors are for that with no source.
    pub fn drop_stale_bytecode(&mut self) -> Result<Vec<Diagnostic>, Problem> {
        let mut errors = Vec::new();
        for member in self.members.clone() {
            let Some(compiled) = bytecode::compiled(Path::new(&member.name)) else { continue };
            let source = self.find(&compiled.source.to_string_lossy().replace('\\', "/"));
            let is_rewritten =
                source.as_ref().is_some_and(|source| self.changes.contains_key(&source.index));
            if !is_rewritten
                && !bytecode::imports_hook(&self.archive.read(&member, Format::Script)?)
            {
                continue;
            }
            if source.is_some() {
                self.changes.insert(member.index, None);
            } else if !compiled.is_cached {
                errors.push(bytecode::needs_hook().in_file(self.show(&member.name)));
            }
        }
        Ok(errors)
    }

    /// Checks each untouched member against its checksum, so that damage is not passed on.
    pub fn verify(&mut self) -> Result<(), Problem> {
        let mut untouched = self.members.iter().filter(|member| {
            !self.changes.contains_key(&member.index) && member.check_importable().is_ok()
        });
        untouched.try_for_each(|member| self.archive.inflate(member, &mut io::sink()))
    }

    /// Untouched members are copied as they are stored, without recompression.
    pub fn write(mut self, out: impl Write + Seek) -> Result<(), Problem> {
        let write = || -> ZipResult<()> {
            let (zip, mut out) = (&mut self.archive.0, BufWriter::new(out));
            // A zipapp has its shebang before the first member.
            let first = (0..zip.len())
                .filter_map(|index| Some(zip.by_index_data(index).ok()?.header_start()))
                .min();
            io::copy(&mut (&mut self.raw).take(first.unwrap_or(0)), &mut out)?;
            let mut writer = ZipWriter::new(out).set_auto_large_file();
            writer.set_raw_comment(zip.comment().into())?;
            for member in &self.members {
                let old = zip.by_index_raw(member.index)?;
                for (name, new) in
                    self.additions.iter().filter(|(_, new)| new.before == member.index)
                {
                    writer.start_file(name, old.options().unix_permissions(0o644))?;
                    writer.write_all(&new.bytes)?;
                }
                match self.changes.get_mut(&member.index) {
                    None => writer.raw_copy_file(old)?,
                    Some(None) => {}
                    Some(Some(new)) => {
                        writer.start_file(&member.name, options_like(&old)?)?;
                        new.rewind()?;
                        io::copy(new, &mut writer)?;
                    }
                }
            }
            Ok(writer.finish()?.flush()?)
        };
        write().map_err(|error| match error {
            ZipError::Io(error) => Problem::io("write the archive", &error),
            error => bad_archive(format!("the archive cannot be repacked: {error}")),
        })
    }
}

/// The method, mode, times and comment of the member that is being replaced.
fn options_like<R: Read>(old: &ZipFile<R>) -> ZipResult<FullFileOptions<'static, 'static>> {
    let mut options = old.options().into_full_options().with_file_comment(old.comment());
    for field in old.extra_data_fields() {
        match field {
            ExtraField::ExtendedTimestamp(times) => {
                options = options.with_extended_timestamp(
                    times.mod_time(),
                    times.ac_time(),
                    times.cr_time(),
                )?
            }
            ExtraField::Ntfs(times) => {
                options = options.with_ntfs_times(times.mtime(), times.atime(), times.ctime())?
            }
            _ => {}
        }
    }
    Ok(options)
}

fn is_odd(name: &str) -> bool {
    let absolute = name.starts_with('/') || name.as_bytes().get(1..3) == Some(b":/");
    name.is_empty()
        || absolute
        || name.contains(['\\', '\0'])
        || name.split('/').any(|step| step == "..")
}
