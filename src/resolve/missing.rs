//! A missing target, explained: where the search looked, and what may have been meant.

use std::sync::Arc;

use super::hints::{Catalog, KnownName};
use super::search::Query;
use super::{Importer, Resolution, Resolver};
use crate::project::tree::Folder;
use crate::report::{Code, Problem};

pub const NO_HINT: &str = "check the name; if the import is optional, put it in a `try` that catches ImportError, or pass --allow-missing";

pub fn not_found(message: String, hint: Option<String>) -> Problem {
    Problem { help: hint, ..Problem::new(Code::NotFound, message) }
}

/// What the load of an optional import with no target will do.
pub fn at_run_time(resolution: &Resolution) -> &'static str {
    match resolution.reference {
        Some(_) => {
            "the load raises ModuleNotFoundError, unless the reference has this name at run time; once the file exists, run foofreeze again"
        }
        None => {
            "the load looks for it at run time, and raises ModuleNotFoundError if it is not there"
        }
    }
}

impl Resolver<'_> {
    /// Nothing was found above or below the importer.
    pub(super) fn missing_around(
        &self,
        importer: &Importer,
        query: &Query,
        explain: bool,
    ) -> Problem {
        let (name, folder) = (query.name, importer.folder);
        if let Some(found) = self
            .scope
            .installed_apart(folder)
            .and_then(|apart| self.search.down(&apart, query).next())
        {
            let message = format!(
                "`{name}` is {}, and the path from here to it depends on the installation",
                self.scope.show(&found.file)
            );
            return Problem::new(Code::Unsupported, message).help("use an ordinary import here, or move the code into the package and declare an entry point");
        }
        let zip = if query.takes_archives() { format!(", {name}.zip") } else { String::new() };
        let below = if importer.searches_down { " or below" } else { "" };
        let mut message = format!(
            "cannot find `{name}`: no {name}.py{zip} or {name}/__init__.py in `{}`, above{below}",
            self.scope.show(&folder.path)
        );
        message += if importer.searches_down {
            " it"
        } else {
            " it; a module in an archive searches up only"
        };
        let reaches = |holder: &Folder| {
            folder.path.starts_with(&holder.path)
                || (importer.searches_down && holder.path.starts_with(&folder.path))
        };
        not_found(message, if explain { self.hint(folder, query, reaches) } else { None })
    }

    /// `reaches` says whether the search that failed covers a folder.
    pub(super) fn hint(
        &self,
        from: &Arc<Folder>,
        query: &Query,
        reaches: impl Fn(&Folder) -> bool,
    ) -> Option<String> {
        let (tree, top) = (self.search.tree, self.scope.hint_folder(from));
        let catalog =
            self.catalogs.get(top.path.as_os_str(), || Arc::new(Catalog::new(tree, top.clone())));
        let explain = |item: &KnownName| {
            let (path, same) = (self.scope.show(&item.path()), *item.name == *query.name);
            let importable =
                !item.is_plain_folder(tree) && (item.suffix != ".zip" || query.takes_archives());
            Some(match (same, reaches(&item.folder)) {
                (true, true) if item.is_plain_folder(tree) => {
                    format!("the folder {path} has no __init__.py; add one to make it a package")
                }
                (true, true) if !importable => {
                    format!("{path} is an archive; write `from FooFinder.{} import ...`", item.name)
                }
                _ if !importable => return None,
                (true, true) if self.scope.hides(from, &item.path()) => {
                    format!("{path} is hidden from the search by --hide or --out")
                }
                (true, true) => {
                    format!("{path} is not a file that can be read; it may be a broken link")
                }
                (true, false) => format!(
                    "{path} is in a folder that this search does not enter; move it, or write `from FooFinder.Ref import {}` with a module or package `Ref` above both",
                    item.name
                ),
                (false, true) if item.name.to_lowercase() == query.name.to_lowercase() => {
                    format!("letter case counts: did you mean `{}` ({path})?", item.name)
                }
                (false, true) => format!("did you mean `{}` ({path})?", item.name),
                (false, false) => return None,
            })
        };
        catalog.like(query.name).into_iter().find_map(explain)
    }
}
