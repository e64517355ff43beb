//! A zip of modules, whose members search up from the folder that holds it.

use std::path::Path;

use super::archives;
use super::job::Job;
use crate::archive::{Repack, Zip};
use crate::report::{Code, Problem, Report};
use crate::resolve::Importer;
use crate::rewrite::{Origin, Outcome, SourceFile};
use crate::source::decode::Format;

pub fn rewrite(job: &Job, file: &Path) -> Result<(Repack, Outcome), Problem> {
    let tree = job.resolver.tree();
    let zip = Zip::open(|| tree.storage.open(file))?.without_duplicates()?;
    let mut repack = Repack::new(zip, job.resolver.scope.show(file))?;
    let (folder, shown) = (tree.holder(file), repack.shown.clone());
    let modules = repack.members.iter().filter(|it| it.name.ends_with(".py") && it.is_file());
    let sources = Vec::from_iter(modules.map(|member| (member.clone(), Format::Script)));
    let outcome = archives::rewrite_members(&mut repack, &sources, |member, format, bytes| {
        let as_run = file.join(&member.name);
        let source = SourceFile {
            file: format!("{shown}/{}", member.name).into(),
            path: &as_run,
            format,
            importer: Importer::in_zip(&folder, &as_run),
            origin: Origin::ZipMember,
        };
        archives::rewrite_member(job, bytes, &source)
    })?;
    if !repack.changes.is_empty() {
        // The importers have reported any bytecode that has no source.
        repack.drop_stale_bytecode()?;
        repack.verify()?;
    }
    Ok((repack, outcome))
}

/// Looks for stale loads in an archive that this run leaves alone.
pub fn check_archive(job: &Job, file: &Path) -> Outcome {
    if job.resolver.archive_needs_hook(file) {
        // Each importer has said so already.
        return Outcome::default();
    }
    let shown = job.resolver.scope.show(file);
    match rewrite(job, file) {
        Ok((repack, Outcome { report, imported_archives, .. })) => {
            let mut diagnostics = report.diagnostics;
            let stale = Problem::new(
                Code::NeedsHook,
                "the generated loads in this imported archive are out of date",
            );
            diagnostics.extend((!repack.changes.is_empty()).then(|| {
                stale.help(format!("name {shown} as a PATH, which repacks it")).in_file(shown)
            }));
            let report = Report { diagnostics, ..Report::default() };
            Outcome { report, imported_archives, ..Outcome::default() }
        }
        Err(problem) => problem.in_file(shown).into(),
    }
}
