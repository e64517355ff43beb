//! An sdist: a `.tar.gz` or a `.zip` whose members lie as they do once it is unpacked.

use std::path::{Path, PathBuf};

use super::scheme::MemberScheme;
use super::{members, metadata};
use crate::archive::{Member, Repack, Tar, Zip};
use crate::project::Role;
use crate::report::Problem;
use crate::rewrite::Outcome;
use crate::run::job::Job;

pub fn rewrite(job: &Job, file: &Path, role: Role) -> Result<(Repack, Outcome), Problem> {
    let open = || job.resolver.tree().storage.open(file);
    let shown = job.resolver.scope.show(file);
    let mut repack = match role {
        Role::ZipSdist => Repack::new(Zip::open(open)?.without_duplicates()?, shown)?,
        _ => {
            let opened = open().map_err(|error| Problem::io("open the archive", &error))?;
            Repack::new(Tar::open(opened)?, shown)?
        }
    };
    let scheme = MemberScheme { place, top: top(&repack.members), installed_as: None };
    let mut outcome = members::rewrite(job, file, &mut repack, &scheme)?;
    let metadata = scheme.top.join("PKG-INFO");
    let is_metadata = |member: &&Member| member.is_file() && place(&member.name) == metadata;
    if let Some(member) = repack.members.clone().iter().find(is_metadata) {
        metadata::drop_requirement(job, &mut repack, member, &mut outcome)?;
    }
    if !repack.changes.is_empty() && !outcome.report.has_errors() {
        repack.verify()?;
    }
    Ok((repack, outcome))
}

fn place(name: &str) -> PathBuf {
    Path::new("/").join(name).components().collect()
}

/// The one folder that holds all files, such as `app-1.0`, or else the archive's own top.
fn top(members: &[Member]) -> PathBuf {
    let folder = |member: &Member| -> PathBuf {
        let path = place(&member.name);
        path.parent().unwrap_or(&path).components().take(2).collect()
    };
    let mut folders = members.iter().filter(|member| member.is_file()).map(folder);
    let first = folders.next();
    first.filter(|first| folders.all(|other| other == *first)).unwrap_or_else(|| place(""))
}
