//! What wheels and sdists have in common: their sources, the zips that those import, their shared
//! loaders, their bytecode and their requirement on the hook.

use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError};

use super::contents::Contents;
use super::names::{BuiltFrom, Names};
use super::scope::{DistributionScope, Layout};
use super::settings::InnerSettings;
use super::{loaders, metadata};
use crate::archive::{Member, Repack, Spool};
use crate::plain::ProgramFile;
use crate::project::Scope;
use crate::project::settings::{Direction, PYPROJECT};
use crate::project::tree::Tree;
use crate::report::{Code, Problem};
use crate::resolve::Importer;
use crate::rewrite::{Origin, Outcome, SourceFile};
use crate::run::job::Job;
use crate::run::requirements::{self, Rewritten};
use crate::run::zip;
use crate::source::decode::{Format, has_python_shebang};
use crate::write::{self, Destination, PendingFiles};

/// Records in `repack` how the code of the distribution at `file` changes.
pub fn rewrite(
    outer: &Job,
    file: &Path,
    repack: &mut Repack,
    layout: &Layout,
) -> Result<Outcome, Problem> {
    if outer.options.direction() == Direction::Revert {
        let message =
            "a wheel or an sdist cannot be reverted, since its FooFinder requirement is gone";
        return Err(Problem::new(Code::Unsupported, message).help("build it again from its source"));
    }
    let contents = Arc::new(Contents::new(repack, layout.place)?);
    let tree = Tree::new(contents.clone());
    let shown = repack.shown.clone();
    let (disk, flags) = (outer.resolver.tree(), &outer.options.settings);
    let built_from =
        flags.for_backend.then(|| BuiltFrom::new(&outer.resolver.layout, &outer.options.cwd));
    let names = Names { contents: &contents, layout, archive: shown.clone(), built_from };
    let settings_from =
        &if flags.for_backend { disk.folder(&outer.options.cwd) } else { disk.holder(file) };
    let around = outer.resolver.scope.settings(settings_from);
    let settings = match InnerSettings::new(&tree, layout, flags, &around, |it| names.show(it)) {
        Ok(settings) => settings,
        Err(diagnostic) => return Ok((*diagnostic).into()),
    };
    let scope = DistributionScope {
        tree: &tree,
        layout,
        names,
        settings,
        outer: outer.resolver.scope,
        settings_from,
    };
    let loaders = PendingFiles::default();
    let mut job = Job::new(outer.options, &tree, &scope, Destination::Archive(&loaders));
    let sources = sources(repack);
    if scope.settings.code.plain {
        let in_run = |(member, format): &(Member, Format)| {
            ProgramFile::in_run((layout.place)(&member.name), *format)
        };
        job.decide_plain(sources.iter().map(in_run).collect());
    }
    let job = &job;

    let mut outcome = Outcome::default();
    for (member, format) in sources {
        let path = (layout.place)(&member.name);
        let folder = tree.holder(&path);
        let source = SourceFile {
            file: scope.show(&path).into(),
            path: &path,
            format,
            importer: Importer::in_folder(&folder),
            origin: Origin::File,
        };
        outcome.absorb(job.rewrite_member(repack, &member, &source)?);
    }
    zip::each_imported_archive(job, &mut outcome, |zip| {
        let done = rewrite_zip(job, zip, &contents.files[zip], repack);
        done.unwrap_or_else(|problem| problem.in_file(job.resolver.scope.show(zip)).into())
    });
    job.finish(&mut outcome);
    let pending = std::mem::take(&mut *loaders.lock().unwrap_or_else(PoisonError::into_inner));
    loaders::apply(repack, &contents, pending)?;
    outcome.report.diagnostics.extend(repack.drop_stale_bytecode()?);
    // A wheel is built from an sdist's own list of requirements, and not from its metadata.
    let is_sdist = layout.installed_as.is_none();
    if is_sdist && !repack.changes.is_empty() && !outcome.keeps_hook && !outcome.report.has_errors()
    {
        let at_top = contents.files.keys().filter(|file| file.parent() == Some(&layout.top));
        let unused =
            |file: &PathBuf| requirements::unused(file, &*contents, &scope, Rewritten::Shipped);
        outcome.report.diagnostics.extend(at_top.filter_map(unused));
    }
    outcome
        .report
        .imports
        .iter_mut()
        .for_each(|import| import.distribution = Some(shown.as_str().into()));
    Ok(outcome)
}

/// The members that are Python by their names or their shebangs.
fn sources(repack: &Repack) -> Vec<(Member, Format)> {
    let source = |member: &Member| {
        let is_script = || has_python_shebang(&repack.archive.lock().start(member));
        let format = Format::of(&member.name).or_else(|| is_script().then_some(Format::Script))?;
        Some((member.clone(), format))
    };
    repack.members.iter().filter(|member| member.is_file()).filter_map(source).collect()
}

fn rewrite_zip(
    job: &Job,
    zip: &Path,
    member: &Member,
    repack: &mut Repack,
) -> Result<Outcome, Problem> {
    let (inner, outcome) = zip::rewrite(job, zip)?;
    if !inner.changes.is_empty() {
        // A zip records offsets from the start of its file, so it is first written to one of its own.
        let mut new = Spool::default();
        new.append(|to| inner.write(to))?;
        let new = new.into_file().map_err(|error| Problem::io("read a temporary file", &error))?;
        repack.replace(member, new)?;
    }
    Ok(outcome)
}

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
        return update(job, repack, member, outcome, |old, _| {
            Ok(metadata::without_requirement(old))
        });
    }
    // Installers may read the metadata without building, so a backend must not change it.
    let old = repack.read(member, Format::Script)?;
    if metadata::without_requirement(&old) != old {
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
