//! The shared loaders of a wheel, which are members of it.

use std::path::Path;

use super::installed::{Installed, place};
use super::repack::{Addition, Repack};
use crate::format::shared::{FileState, file_text};
use crate::report::Problem;
use crate::report::Report;
use crate::run::job::{Job, foreign_loader};
use crate::source::decode::Format;
use crate::source::zip::Member;
use crate::write;

/// Makes the loader at an installed path current, for the first member that fetches it.
pub fn provide(
    job: &Job,
    wheel: &mut Repack,
    installed: &Installed,
    (loader, importer): (&Path, &Member),
    report: &mut Report,
) -> Result<(), Problem> {
    let new = file_text().into_bytes();
    let Some(member) = installed.files.get(loader) else {
        let name = member_name(loader, &importer.name);
        add_diff(job, &wheel.show(&name), None, Some(&new), report);
        wheel.additions.insert(name, Addition { before: importer.index, bytes: new });
        return Ok(());
    };
    let (old, shown) = (wheel.archive.read(member, Format::Script)?, wheel.show(&member.name));
    match FileState::of(&old) {
        FileState::Current => {}
        FileState::Stale => {
            add_diff(job, &shown, Some(&old), Some(&new), report);
            wheel.replace(member, &new)?;
        }
        FileState::Newer(problem) => report.diagnostics.push(problem.in_file(shown)),
        FileState::Foreign => report.diagnostics.push(foreign_loader().in_file(shown)),
    }
    Ok(())
}

pub fn remove(
    job: &Job,
    wheel: &mut Repack,
    member: Option<&Member>,
    report: &mut Report,
) -> Result<(), Problem> {
    let Some(member) = member else { return Ok(()) };
    let old = wheel.archive.read(member, Format::Script)?;
    if FileState::of(&old).is_ours() {
        add_diff(job, &wheel.show(&member.name), Some(&old), None, report);
        wheel.changes.insert(member.index, None);
    }
    Ok(())
}

/// The loader lies above its importer in the wheel as it will once installed, in the same library.
fn member_name(loader: &Path, importer: &str) -> String {
    let height = place(importer).components().count() - loader.components().count();
    let mut steps: Vec<&str> =
        importer.split('/').filter(|step| !matches!(*step, "" | ".")).collect();
    steps.truncate(steps.len() - 1 - height);
    let name = loader.file_name().unwrap_or_default().to_string_lossy();
    steps.push(&name);
    steps.join("/")
}

fn add_diff(job: &Job, shown: &str, old: Option<&[u8]>, new: Option<&[u8]>, report: &mut Report) {
    if job.options.settings.diff {
        report.diff.extend(write::diff(shown.as_bytes(), old, new));
    }
}

#[test]
fn a_new_loader_is_in_its_importers_library() {
    let loader = place("app/_foofreeze.py");
    assert_eq!(member_name(&loader, "app/./a/m.py"), "app/_foofreeze.py");
    assert_eq!(member_name(&loader, "x.data/platlib/app/m.py"), "x.data/platlib/app/_foofreeze.py");
}
