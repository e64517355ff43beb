//! The `METADATA` of a wheel, and the `PKG-INFO` of an sdist.

use crate::archive::{Member, Repack};
use crate::project::settings::PYPROJECT;
use crate::report::{Code, Problem};
use crate::rewrite::Outcome;
use crate::run::job::Job;
use crate::run::requirements::after_hook;
use crate::source::decode::Format;
use crate::write;

/// Takes `Requires-Dist: FooFinder` out of the metadata, unless a skip comment keeps the hook.
pub fn drop_requirement(
    job: &Job,
    repack: &mut Repack,
    member: &Member,
    outcome: &mut Outcome,
) -> Result<(), Problem> {
    if outcome.keeps_hook {
        return Ok(());
    }
    if !job.options.settings.for_backend {
        return update(job, repack, member, outcome, |old, _| Ok(without_requirement(old)));
    }
    // Installers may read the metadata without building, so a backend must not change it.
    let old = repack.read(member, Format::Script)?;
    if without_requirement(&old) != old {
        let message = "the project still requires FooFinder, which this wheel does not need";
        let help = "move it from the project's dependencies to a development group";
        let problem = Problem::new(Code::UnusedRequirement, message).help(help);
        outcome.report.diagnostics.push(problem.in_file(PYPROJECT));
    }
    Ok(())
}

/// Changes one of the distribution's own metadata files.
pub fn update(
    job: &Job,
    repack: &mut Repack,
    member: &Member,
    outcome: &mut Outcome,
    change: impl FnOnce(&[u8], &mut Repack) -> Result<Vec<u8>, Problem>,
) -> Result<(), Problem> {
    let old = repack.read(member, Format::Script)?;
    let new = change(&old, repack)?;
    if new == old {
        return Ok(());
    }
    if job.options.settings.diff {
        let label = repack.show(&member.name);
        outcome.report.diff.extend(write::diff(label.as_bytes(), Some(&old), Some(&new)));
    }
    repack.replace(member, &new[..])
}

/// The metadata without its `Requires-Dist: FooFinder` fields. The description is not touched.
fn without_requirement(metadata: &[u8]) -> Vec<u8> {
    let lines: Vec<&[u8]> = metadata.split_inclusive(|&byte| byte == b'\n').collect();
    let (head, body) = lines.split_at(
        lines.iter().position(|line| matches!(*line, b"\n" | b"\r\n")).unwrap_or(lines.len()),
    );
    // An indented line continues the field before it.
    let fields = head
        .chunk_by(|_, next| next.starts_with(b" ") || next.starts_with(b"\t"))
        .map(<[_]>::concat);
    let requires_hook = |field: &Vec<u8>| {
        field.split_at_checked("Requires-Dist:".len()).is_some_and(|(key, value)| {
            key.eq_ignore_ascii_case(b"Requires-Dist:")
                && after_hook(value.trim_ascii_start()).is_some()
        })
    };
    fields.filter(|field| !requires_hook(field)).chain([body.concat()]).flatten().collect()
}
