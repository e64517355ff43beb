//! Tells an import of one of the project's files from an import of a library with that name.

use std::path::Path;

use super::code::Import;
use super::module::Module;
use crate::project::tree::INIT;
use crate::resolve::Resolver;
use crate::source::find::Bound;

/// Whether the first step of an `import` in `module` may mean `file`. It does not if the code takes
/// attributes from the imported module, and the file has none of them.
pub fn may_mean(resolver: &Resolver, module: &Module, import: &Import, file: &Path) -> bool {
    let attributes = match (import.steps().get(1), &import.variable) {
        (Some(second), _) => vec![*second],
        (None, Some(variable)) => module.details(resolver.tree()).attributes_of(variable).collect(),
        (None, None) => Vec::new(),
    };
    let has = |name: &&str| {
        (file.ends_with(INIT) && resolver.tree().holder(file).has_name_like(name))
            || resolver.bindings_of(file).bound(name) != Bound::Never
    };
    attributes.is_empty() || attributes.iter().any(has)
}
