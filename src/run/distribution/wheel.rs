//! A wheel: its code is rewritten, and its metadata brought up to date.

use std::path::Path;

use super::scheme::{MemberScheme, place_in_wheel};
use super::{libraries, members, metadata, record};
use crate::archive::{Member, Repack, Zip, bad_archive};
use crate::report::{Code, Problem};
use crate::rewrite::Outcome;
use crate::run::job::Job;
use crate::run::requirements::normalised;

pub fn rewrite(job: &Job, file: &Path) -> Result<(Repack, Outcome), Problem> {
    let zip = Zip::open(|| job.resolver.tree().storage.open(file))?.without_duplicates()?;
    // The build backend's wheel lies in a temporary folder, which would tell the reader nothing.
    let shown = match file.file_name() {
        Some(name) if job.options.settings.for_backend => name.display().to_string(),
        _ => job.resolver.scope.show(file),
    };
    let mut repack = Repack::new(zip, shown)?;
    let info = dist_info(&repack.members, file)?;
    let own_file = |repack: &Repack, name: &str| {
        let name = format!("{info}/{name}");
        repack.find(&name).ok_or_else(|| not_a_wheel(format!("the wheel has no {name}")))
    };
    let scheme = MemberScheme {
        place: place_in_wheel,
        top: place_in_wheel(""),
        installed_as: Some(distribution(&info)),
    };
    let mut outcome = members::rewrite(job, file, &mut repack, &scheme)?;
    let crossings = libraries::crossings(&repack, &info, &outcome.report.imports)?;
    outcome.report.diagnostics.extend(crossings);
    let metadata = own_file(&repack, "METADATA")?;
    metadata::drop_requirement(job, &mut repack, &metadata, &mut outcome)?;
    if !repack.changes.is_empty() && !outcome.report.has_errors() {
        refuse_if_signed(&repack, &info)?;
        repack.verify()?;
        let record = own_file(&repack, "RECORD")?;
        metadata::update(job, &mut repack, &record, &mut outcome, record::updated)?;
    }
    Ok((repack, outcome))
}

/// The wheel's own `.dist-info` folder. A vendored package may have brought another.
fn dist_info(members: &[Member], file: &Path) -> Result<String, Problem> {
    let mut folders: Vec<&str> = members
        .iter()
        .filter_map(|member| Some(member.name.split_once('/')?.0))
        .filter(|top| top.ends_with(".dist-info"))
        .collect();
    folders.sort_unstable();
    folders.dedup();
    if folders.len() > 1 {
        let project =
            |name: &str| normalised(name.split('-').next().unwrap_or_default().as_bytes());
        folders.retain(|folder| {
            project(folder) == project(&file.file_name().unwrap_or_default().to_string_lossy())
        });
    }
    match folders[..] {
        [own] => Ok(own.into()),
        _ => Err(not_a_wheel("the wheel does not have one .dist-info folder of its own".into())),
    }
}

/// The distribution's name, as part of a module's name.
fn distribution(info: &str) -> String {
    let name = normalised(info.split('-').next().unwrap_or_default().as_bytes());
    name.into_iter()
        .map(|byte| if byte.is_ascii_alphanumeric() { byte.into() } else { '_' })
        .collect()
}

fn not_a_wheel(message: String) -> Problem {
    bad_archive(message).help("build the wheel again")
}

fn refuse_if_signed(repack: &Repack, info: &str) -> Result<(), Problem> {
    let Some(signature) =
        ["jws", "p7s"].iter().find_map(|kind| repack.find(&format!("{info}/RECORD.{kind}")))
    else {
        return Ok(());
    };
    let problem = Problem::new(
        Code::Unsupported,
        format!(
            "the wheel is signed ({}), and a rewrite would break the signature",
            signature.name
        ),
    );
    Err(problem.help("freeze the unsigned wheel, then sign it"))
}
