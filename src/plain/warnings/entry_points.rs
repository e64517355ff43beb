//! `run-as-module`: a script, a notebook or a test that now needs a folder on `sys.path`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::plain::conversion::Conversion;
use crate::plain::names::can_be_imported;
use crate::plain::program::{FileKind, Importers, ModuleId, Program, Timing};
use crate::project::tree::INIT;
use crate::report::{Code, Diagnostic, Problem};

pub fn warnings(program: &Program, conversions: &[&Conversion]) -> Vec<Diagnostic> {
    let importers = Importers::new(program);
    let mut by_base = BTreeMap::<&Path, Vec<ModuleId>>::new();
    for conversion in conversions {
        by_base.entry(&conversion.name.base).or_default().push(conversion.load.importer);
    }
    let mut lacking = BTreeMap::<ModuleId, BTreeSet<&Path>>::new();
    for (base, new_users) in by_base {
        // Whoever starts those has seen to `sys.path` already.
        let old_users = importers
            .of(already_importing_from(program, base), |timing| timing == Timing::AtImport);
        for module in importers.of(new_users, |timing| timing != Timing::Never) {
            if !old_users.contains(&module) && lacks(program, module, base) {
                lacking.entry(module).or_default().insert(base);
            }
        }
    }
    let warning = |(module, bases)| warning(program, module, &bases).in_file(program.show(module));
    lacking.into_iter().map(warning).collect()
}

/// The modules that cannot run without `base` on `sys.path` as it is. An import of a name that a
/// load registers does not show that, and neither does one that the module's own folder serves.
fn already_importing_from(program: &Program, base: &Path) -> Vec<ModuleId> {
    let requests = program.loads().map(|load| &load.search.request);
    let loaded = FxHashSet::from_iter(
        requests.flat_map(|request| request.reference_name().into_iter().chain([&*request.name])),
    );
    let needs_base = |&module: &ModuleId| {
        program.imports(module).any(|(import, link)| {
            let is_loaded = import
                .absolute_steps()
                .is_some_and(|steps| steps.first().is_some_and(|top| loaded.contains(top)));
            import.is_unconditional && link.found_in.as_deref() == Some(base) && !is_loaded
        })
    };
    program.ids().filter(needs_base).collect()
}

/// Whether the module is an entry point, and is started without `base` on `sys.path`.
fn lacks(program: &Program, id: ModuleId, base: &Path) -> bool {
    let module = &program[id];
    let is_installed = program.resolver.scope.settings(&module.folder).distribution.is_some();
    if is_installed || module.first_on_sys_path() == Some(base) {
        return false;
    }
    let project = module.import_folders.project_of(base);
    if module.is_test() && !module.code.is_marked_as_script {
        return !(is_installable(program, project) || pytest_adds(program, &module.path, base));
    }
    // `python -m package` is how an installed package is run.
    module.is_script()
        && !(module.is_main() && module.is_in_package() && is_installable(program, project))
}

fn text_of(program: &Program, file: PathBuf) -> String {
    String::from_utf8_lossy(&program.tree().read_source(&file).unwrap_or_default()).into_owned()
}

fn is_installable(program: &Program, project: &Path) -> bool {
    let pyproject = text_of(program, project.join("pyproject.toml"));
    program.tree().folder(project).get("setup.py").is_some()
        || ["[project]", "[build-system]", "[tool.poetry]"]
            .iter()
            .any(|table| pyproject.contains(table))
}

/// pytest adds its setting `pythonpath`, and the folder of each `conftest.py` outside packages.
fn pytest_adds(program: &Program, test: &Path, base: &Path) -> bool {
    const SETTINGS: [&str; 5] =
        ["pyproject.toml", "pytest.ini", "pytest.toml", "setup.cfg", "tox.ini"];
    let folders = || test.ancestors().skip(1).map(|folder| program.tree().folder(folder));
    let mut settings = folders().flat_map(|folder| {
        SETTINGS.iter().filter_map(move |name| folder.get(name).map(|_| folder.join(name)))
    });
    folders().any(|folder| {
        folder.path == base && folder.get("conftest.py").is_some() && folder.get(INIT).is_none()
    }) || settings.any(|file| {
        text_of(program, file).lines().any(|line| line.trim_start().starts_with("pythonpath"))
    })
}

fn warning(program: &Program, id: ModuleId, bases: &BTreeSet<&Path>) -> Problem {
    let (module, scope) = (&program[id], program.resolver.scope);
    let shown = Vec::from_iter(bases.iter().map(|base| scope.show(base)));
    let needs = Vec::from_iter(shown.iter().map(|base| format!("`{base}`"))).join(" and ");
    let (message, help) = if module.kind == FileKind::Notebook {
        (
            format!("this notebook now needs {needs} on the kernel's sys.path"),
            "install the project into the kernel's environment, as with `pip install -e .`",
        )
    } else if module.is_test() && !module.code.is_marked_as_script {
        (
            format!(
                "this test now needs {needs} on sys.path, which bare `pytest` does not put there"
            ),
            "name that folder in pytest's setting `pythonpath`, or make the project installable and install it",
        )
    } else {
        let name = module.name.as_ref().filter(|name| {
            module.is_on_path
                && bases.iter().eq([&name.base])
                && name.steps.iter().all(|step| can_be_imported(step))
        });
        let command = match name.map(|name| name.dotted()) {
            Some(dotted) => {
                let place =
                    if shown[0] == "." { String::new() } else { format!(" in {}", shown[0]) };
                format!(
                    "`python -m {}`{place}",
                    dotted.strip_suffix(".__main__").unwrap_or(&dotted)
                )
            }
            None => format!("it with PYTHONPATH={}", shown.join(":")),
        };
        (
            format!("this script now needs {needs} on sys.path; run {command}"),
            "a script that is run by its path has only its own folder on sys.path; run it as shown, or install the project",
        )
    };
    Problem::new(Code::RunAsModule, message).help(help)
}
