//! A build ships a package whole, but outside packages only the modules that its settings name.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use super::{LoaderChanges, Warning};
use crate::format::PREFIX;
use crate::project::layout::{Build, Layout};
use crate::project::tree::Folder;
use crate::report::{Code, Problem};
use crate::shared_loader::place::LoaderPlaces;

/// The harm of a loader beside a target that the build ships as a single module.
pub fn single_module(layout: &Layout, target: &Path) -> Option<Problem> {
    let folder = layout.tree.holder(target);
    let project = layout.of(&folder).project.clone()?;
    let name = target.file_name()?.to_str()?.strip_suffix(".py")?;
    if !layout.scope.may_be_built()
        || package_of(layout, &folder).is_some()
        || !names_module(&project.text, name)
        || ships_loader(&project)
    {
        return None;
    }
    let message = format!(
        "the loader is inline, since the build ships {} as a single module, and would leave out a file beside it",
        layout.scope.show(target)
    );
    let help =
        format!("for less code, have the build ship `{PREFIX}` too, and run --loader shared");
    Some(Problem::new(Code::LoaderPlace, message).help(help))
}

/// A warning for each new loader that `--loader-dir` has put where a build may not ship it.
pub(super) fn chosen_folders<'a>(
    places: &LoaderPlaces,
    changes: &LoaderChanges<'a>,
) -> Vec<Warning<'a>> {
    let layout = &*places.layout;
    let warning = |&loader: &&'a Path| {
        let folder = layout.tree.holder(loader);
        let is_chosen = places.serves_all_below(&layout.scope.settings(&folder), &folder);
        if !is_chosen || package_of(layout, &folder).is_some() {
            return None;
        }
        let fetches = changes.fetched.iter().filter(|(fetched, _)| fetched == loader);
        let mut projects = fetches.clone().filter_map(|(_, it)| layout.of(it).project.clone());
        projects.find(|it| (it.is_built || has_module_list(&it.text)) && !ships_loader(it))?;
        let packages = BTreeSet::from_iter(fetches.map(|(_, it)| package_of(layout, it)));
        let way_out = match Vec::from_iter(&packages)[..] {
            // The folders of an sdist cannot be named on the command line.
            [Some(package)] if !layout.scope.is_shipped() => {
                format!("put it in the package with `--loader-dir {}`", layout.scope.show(package))
            }
            _ => format!("have the build ship `{PREFIX}` too"),
        };
        let message =
            "this loader lies outside packages, so a build of the project may leave it out";
        let help = format!("if the build ships its importers, {way_out}");
        Some((loader, Problem::new(Code::LoaderPlace, message).help(help)))
    };
    changes.created.iter().filter_map(warning).collect()
}

fn package_of<'f>(layout: &Layout, folder: &'f Arc<Folder>) -> Option<&'f Path> {
    layout.outermost_package(folder, |it| layout.of(it).kind).map(|it| &*it.path)
}

/// foofreeze's own backend adds a missing loader to the wheel.
fn ships_loader(project: &Build) -> bool {
    project.text.contains(PREFIX) || project.text.contains("foofreeze.backend")
}

fn has_module_list(settings: &str) -> bool {
    settings.contains("py_modules") || settings.contains("py-modules")
}

/// Whether build settings name a module: in a string of its own, such as `"tool"` or `"src/tool.py"`,
/// or in the `py_modules` of a `setup.cfg`, which has no quotes.
fn names_module(settings: &str, name: &str) -> bool {
    let is_in_string = settings.match_indices(name).any(|(at, _)| {
        let (before, after) = (&settings[..at], &settings[at + name.len()..]);
        match after.strip_prefix(".py") {
            Some(after) => before.ends_with(['"', '\'', '/']) && after.starts_with(['"', '\'']),
            None => before.ends_with(['"', '\'']) && after.starts_with(['"', '\'']),
        }
    });
    let mut lists = settings.split("\npy_modules").skip(1).map(|rest| {
        let mut lines = rest.lines();
        lines.next().into_iter().chain(lines.take_while(|line| line.starts_with([' ', '\t'])))
    });
    let names_it = |line: &str| line.split(['=', ':', ',', ' ', '\t']).any(|word| word == name);
    is_in_string || lists.any(|mut lines| lines.any(names_it))
}

#[test]
fn a_module_is_named_by_a_string_of_its_own_or_in_a_list_of_modules() {
    for (settings, is_named) in [
        ("py-modules = [\"a\", \"tool\"]", true),
        ("only-include = ['src/tool.py']", true),
        ("[options]\npy_modules = a, tool\n", true),
        ("[options]\npy_modules =\r\n    a\r\n    tool\r\n", true),
        ("[options]\npy_modules = a\nkeywords = tool\n", false),
        ("[tool.ruff]\ndescription = \"a tool\"\nrun = \"tool:main\"", false),
    ] {
        assert_eq!(names_module(settings, "tool"), is_named, "{settings}");
    }
}
