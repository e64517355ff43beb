//! A script has only its own folder on `sys.path`, which an ordinary import may not be found from.

use std::path::Path;

use super::ImportingFile;
use super::names::{DottedName, can_be_imported};
use crate::report::{Code, Problem};
use crate::resolve::Resolver;

impl Resolver<'_> {
    /// The warning for a script or a notebook that now needs the folders `bases` on `sys.path`.
    pub fn run_as_module(
        &self,
        script: &ImportingFile,
        bases: &[&Path],
        is_notebook: bool,
    ) -> Problem {
        let shown: Vec<String> = bases.iter().map(|base| self.scope.show(base)).collect();
        let needs = shown.iter().map(|base| format!("`{base}`")).collect::<Vec<_>>().join(" and ");
        if is_notebook {
            let message = format!("this notebook now needs {needs} on the kernel's sys.path");
            return Problem::new(Code::RunAsModule, message)
                .help("install the project, as with `pip install -e .`");
        }
        let is_module = script.path.extension().is_some_and(|ending| ending == "py");
        let name = DottedName::on_path(script.import_path, script.path)
            .filter(|name| is_module && name.steps.iter().all(|step| can_be_imported(step)));
        let file = self.scope.show(script.path);
        let command = match name.filter(|name| bases == [&name.base]) {
            Some(name) => {
                let dotted = name.dotted();
                let module = dotted.strip_suffix(".__main__").unwrap_or(&dotted);
                let place =
                    if shown[0] == "." { String::new() } else { format!(" in {}", shown[0]) };
                format!("`python -m {module}`{place}")
            }
            None => format!("`PYTHONPATH={} python {file}`", shown.join(":")),
        };
        let message = format!(
            "this script now needs {needs} on sys.path, so `python {file}` no longer runs it"
        );
        Problem::new(Code::RunAsModule, message)
            .help(format!("run {command}, or install the project"))
    }
}
