//! A wheel: its modules and scripts, the zips that they import, and its metadata.

use std::path::Path;
use std::sync::Arc;

use super::installed::{Installed, WheelScope, place};
use super::repack::{Repack, spool};
use super::{libraries, loaders, metadata, record, zipped};
use crate::project::settings::Direction;
use crate::project::tree::Tree;
use crate::report::{Code, Problem};
use crate::resolve::{Importer, Resolver};
use crate::rewrite::{Origin, Outcome, SourceFile};
use crate::run::job::Job;
use crate::source::decode::{Format, has_python_shebang};
use crate::source::zip::{Archive, Member, bad_archive};
use crate::write;

pub fn rewrite(job: &Job, file: &Path) -> Result<(Repack, Outcome), Problem> {
    if job.options.direction() == Direction::Revert {
        let problem = Problem::new(
            Code::Unsupported,
            "a wheel cannot be reverted, since its FooFinder requirement is gone",
        );
        return Err(problem.help("build the wheel again from its source"));
    }
    let (disk, scope) = (job.resolver.tree(), job.resolver.scope);
    let shown = scope.show(file);
    let mut repack = Repack::open(&*disk.storage, file, shown.clone())?;
    let info = dist_info(&repack.members, file)?;
    let installed = Arc::new(Installed::new(Archive::open(disk.storage.open(file))?)?);
    let tree = Tree::new(installed.clone());
    let scope = WheelScope {
        tree: &tree,
        installed: &installed,
        shown: &shown,
        distribution: &distribution(&info),
        around: (scope, &disk.holder(file)),
    };
    let resolver = Resolver::new(&tree, &scope, &job.options.settings);
    let job = &Job::new(job.options, &resolver, job.destination);

    let mut outcome = rewrite_sources(job, &mut repack, &installed)?;
    zipped::each_imported_archive(job, &mut outcome, |zip| {
        let done = rewrite_zip(job, zip, &installed.files[zip], &mut repack);
        done.unwrap_or_else(|problem| problem.in_file(job.resolver.scope.show(zip)).into())
    });
    outcome.report.diagnostics.extend(repack.drop_stale_bytecode()?);
    let crossings = libraries::crossings(&mut repack, &info, &outcome.report.imports)?;
    outcome.report.diagnostics.extend(crossings);
    if !outcome.keeps_hook {
        update(job, &mut repack, &format!("{info}/METADATA"), &mut outcome, |old, _| {
            Ok(metadata::without_requirement(old))
        })?;
    }
    if repack.has_changes() && !outcome.report.has_errors() {
        refuse_if_signed(&repack, &info)?;
        repack.verify()?;
        update(job, &mut repack, &format!("{info}/RECORD"), &mut outcome, record::updated)?;
    }
    outcome.report.imports.iter_mut().for_each(|import| import.wheel = Some(shown.as_str().into()));
    Ok((repack, outcome))
}

fn rewrite_sources(
    job: &Job,
    repack: &mut Repack,
    installed: &Installed,
) -> Result<Outcome, Problem> {
    let mut outcome = Outcome::default();
    for member in repack
        .members
        .clone()
        .iter()
        .filter(|member| !member.is_link && !member.name.ends_with('/'))
    {
        let file = place(&member.name);
        let script = || has_python_shebang(&repack.archive.start(member)).then_some(Format::Script);
        let Some(format) = Format::of(&member.name).or_else(script) else { continue };
        let folder = job.resolver.tree().holder(&file);
        let importer =
            Importer { folder: &folder, base: &folder.path, searches_down: true, links: &[] };
        let source = SourceFile {
            file: repack.show(&member.name).into(),
            path: &file,
            format,
            importer,
            origin: Origin::File,
        };
        let done = repack.rewrite(job, member, &source)?;
        for loader in done.loaders.difference(&outcome.loaders) {
            loaders::provide(job, repack, installed, (loader, member), &mut outcome.report)?;
        }
        outcome.absorb(done);
    }
    for unused in outcome.loaders_in_doubt.difference(&outcome.loaders) {
        loaders::remove(job, repack, installed.files.get(unused), &mut outcome.report)?;
    }
    Ok(outcome)
}

fn rewrite_zip(
    job: &Job,
    zip: &Path,
    member: &Member,
    wheel: &mut Repack,
) -> Result<Outcome, Problem> {
    let (inner, outcome) = zipped::rewrite(job, zip)?;
    if inner.has_changes() {
        let mut new = spool();
        inner.write(&mut new)?;
        wheel.changes.insert(member.index, Some(new));
    }
    Ok(outcome)
}

/// Changes one of the wheel's own metadata files.
fn update(
    job: &Job,
    repack: &mut Repack,
    name: &str,
    outcome: &mut Outcome,
    change: impl FnOnce(&[u8], &mut Repack) -> Result<Vec<u8>, Problem>,
) -> Result<(), Problem> {
    let member =
        repack.find(name).ok_or_else(|| not_a_wheel(format!("the wheel has no {name}")))?;
    let old = repack.archive.read(&member, Format::Script)?;
    let new = change(&old, repack)?;
    if new == old {
        return Ok(());
    }
    if job.options.settings.diff {
        outcome.report.diff.extend(write::diff(
            repack.show(name).as_bytes(),
            Some(&old),
            Some(&new),
        ));
    }
    repack.replace(&member, &new)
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
        let project = |name: &str| {
            metadata::normalised(name.split('-').next().unwrap_or_default().as_bytes())
        };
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
    let name = metadata::normalised(info.split('-').next().unwrap_or_default().as_bytes());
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
