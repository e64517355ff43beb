//! The code of a wheel or an sdist: its sources, the zips that those import, its shared loaders and
//! its bytecode.

use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError};

use rayon::prelude::*;

use super::loaders;
use super::member_tree::MemberTree;
use super::scheme::MemberScheme;
use super::scope::DistributionScope;
use super::settings::InnerSettings;
use super::shown_paths::{BuiltFrom, ShownPaths};
use crate::archive::{Member, Repack, Spool};
use crate::program::ProgramFile;
use crate::project::Scope;
use crate::project::settings::Direction;
use crate::project::tree::Tree;
use crate::report::{Code, Problem};
use crate::resolve::Importer;
use crate::rewrite::{Origin, Outcome, SourceFile};
use crate::run::job::Job;
use crate::run::pass::{self, FileSet};
use crate::run::requirements::{self, Rewritten};
use crate::run::{archives, zip};
use crate::source::decode::{Format, has_python_shebang};
use crate::write::{Destination, PendingFiles};

/// Records in `repack` how the code of the distribution at `file` changes.
pub fn rewrite(
    outer: &Job,
    file: &Path,
    repack: &mut Repack,
    scheme: &MemberScheme,
) -> Result<Outcome, Problem> {
    if outer.options.direction() == Direction::Revert {
        let message =
            "a wheel or an sdist cannot be reverted, since its FooFinder requirement is gone";
        return Err(Problem::new(Code::Unsupported, message).help("build it again from its source"));
    }
    let contents = Arc::new(MemberTree::new(repack, scheme.place)?);
    let tree = Tree::new(contents.clone());
    let shown = repack.shown.clone();
    let (disk, flags) = (outer.resolver.tree(), &outer.options.flags);
    let built_from = flags.for_backend.then_some(BuiltFrom { disk, project: &outer.options.cwd });
    let names = ShownPaths { contents: &contents, scheme, archive: shown.clone(), built_from };
    let settings_from =
        &if flags.for_backend { disk.folder(&outer.options.cwd) } else { disk.holder(file) };
    let around = outer.resolver.scope.settings(settings_from);
    let settings = match InnerSettings::new(&tree, scheme, flags, &around, |it| names.show(it)) {
        Ok(settings) => settings,
        Err(diagnostic) => return Ok((*diagnostic).into()),
    };
    let scope = DistributionScope {
        tree: &tree,
        scheme,
        names,
        settings,
        outer: outer.resolver.scope,
        settings_from,
    };
    let loaders = PendingFiles::default();
    let mut job = Job::new(outer.options, &tree, &scope, Destination::Archive(&loaders));
    let sources = sources(repack);
    let mut members = Members { repack, sources, contents: &contents, scope: &scope };
    let mut outcome = pass::run(&mut job, &mut members)?;
    let pending = std::mem::take(&mut *loaders.lock().unwrap_or_else(PoisonError::into_inner));
    loaders::apply(repack, &contents, pending)?;
    outcome.report.diagnostics.extend(repack.drop_stale_bytecode()?);
    // A wheel is built from an sdist's own list of requirements, and not from its metadata.
    let is_sdist = scheme.installed_as.is_none();
    if is_sdist && !repack.changes.is_empty() && !outcome.keeps_hook && !outcome.report.has_errors()
    {
        let at_top = contents.files.keys().filter(|file| file.parent() == Some(&scheme.top));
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

struct Members<'a> {
    repack: &'a mut Repack,
    sources: Vec<(Member, Format)>,
    contents: &'a MemberTree,
    scope: &'a DistributionScope<'a>,
}

impl FileSet for Members<'_> {
    type Failure = Problem;

    fn wants_plain(&self, _: &Job) -> bool {
        self.scope.settings.code.plain
    }

    fn sources(&self, _: &Job) -> Vec<ProgramFile<'static>> {
        let in_run = |(member, format): &(Member, Format)| {
            ProgramFile::in_run((self.scope.scheme.place)(&member.name), *format)
        };
        self.sources.iter().map(in_run).collect()
    }

    fn rewrite_files(&mut self, job: &Job) -> Result<Outcome, Problem> {
        let scope = self.scope;
        archives::rewrite_members(self.repack, &self.sources, |member, format, bytes| {
            let path = (scope.scheme.place)(&member.name);
            let folder = scope.tree.holder(&path);
            let source = SourceFile {
                file: scope.show(&path).into(),
                path: &path,
                format,
                importer: Importer::in_folder(&folder),
                origin: Origin::File,
            };
            archives::rewrite_member(job, bytes, &source)
        })
    }

    fn visit_zip(&mut self, job: &Job, zip: &Path) -> Outcome {
        let done = rewrite_zip(job, zip, &self.contents.files[zip], self.repack);
        done.unwrap_or_else(|problem| problem.in_file(self.scope.show(zip)).into())
    }
}

/// The members that are Python by their names or their shebangs.
fn sources(repack: &Repack) -> Vec<(Member, Format)> {
    let source = |member: &Member| {
        let is_script = || has_python_shebang(&repack.archive.start(member));
        let format = Format::of(&member.name).or_else(|| is_script().then_some(Format::Script))?;
        Some((member.clone(), format))
    };
    repack.members.par_iter().filter(|member| member.is_file()).filter_map(source).collect()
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
