//! Standard input, taken as if it were the file that `--stdin-filename` names.

use std::io::Read;
use std::path::Path;

use crate::decode::{Format, mentions};
use crate::diagnostic::{Code, Diagnostic, Problem};
use crate::job::{Destination, Job};
use crate::report::Report;
use crate::resolve::Resolver;
use crate::scope::Labels;
use crate::select::{Choice, Project, Role};
use crate::settings::Options;
use crate::transform::{Outcome, Transformed};
use crate::tree::path;

/// After an error the text comes back as it was, so an editor that pipes its buffer loses nothing.
pub fn run(project: &Project, options: &Options, name: &Path) -> Result<Report, Box<Diagnostic>> {
    let written = project.cwd.join(name);
    let real = path::real_so_far(&written);
    let (file, format) = (project.show(&real), Format::of(&real).unwrap_or(Format::Script));
    let mut bytes = Vec::new();
    let read = std::io::stdin().take(format.limit() + 1).read_to_end(&mut bytes);
    read.map_err(|error| Problem::io("read standard input", &error).in_file(&*file))?;
    if bytes.len() as u64 > format.limit() {
        return Err(format.too_large("the input").in_file(file).into());
    }
    let Transformed { new, outcome } = match Choice::named(project, &written, &real) {
        Err(diagnostic) => Outcome::from(*diagnostic).into(),
        Ok(Some(Choice { role: Role::Archive | Role::Wheel, .. })) => {
            let problem =
                Problem::new(Code::Unsupported, "an archive cannot come from standard input");
            Outcome::from(problem.help("name it as a PATH").in_file(&*file)).into()
        }
        Ok(Some(choice)) if mentions(&bytes) => {
            let resolver = Resolver::new(project.tree, project, &options.settings);
            let job = Job { options, resolver: &resolver, destination: Destination::InPlace };
            job.rewrite_choice(&choice, &bytes)
        }
        Ok(_) => Outcome::default().into(),
    };
    let mut report = outcome.report;
    report.files = 1;
    report.changed.extend(new.is_some().then_some(file));
    report.output = options.writes().then(|| new.unwrap_or(bytes));
    Ok(report)
}
