//! Warns of two modules with one name, of which the hook would have loaded only the first.

use rustc_hash::{FxHashMap, FxHashSet};

use super::ListedImport;
use crate::report::{Code, Diagnostic, Problem, Weight};

/// One warning for each of the files that share a name, at the first import of that file.
pub fn clashes(imports: &[ListedImport]) -> Vec<Diagnostic> {
    let modules = || {
        imports.iter().filter(|import| import.module.is_none()).flat_map(|import| {
            import.modules.iter().map(move |(name, file)| {
                (import, (&**name, import.distribution.as_deref()), &**file)
            })
        })
    };
    // The first two files of each name.
    let mut files: FxHashMap<_, (&str, Option<&str>)> = FxHashMap::default();
    for (_, key, file) in modules() {
        let (first, second) = files.entry(key).or_insert((file, None));
        *second = second.or((*first != file).then_some(file));
    }
    let mut warned = FxHashSet::default();
    let warning = |(import, key, file): (&ListedImport, (_, _), _)| {
        let (first, second) = files[&key];
        let other = second.map(|second| if file == first { second } else { first })?;
        if !warned.insert((key, file)) {
            return None;
        }
        let problem = Problem::new(Code::NameClash, format!("`{}` is {file} here, but {other} elsewhere", key.0))
            .help("each importer gets its own file, where the hook served the first one loaded to both; rename one");
        let weight = if import.is_settled { Weight::Detail } else { Weight::Normal };
        Some(import.diagnostic(Problem { weight, ..problem }))
    };
    modules().filter_map(warning).collect()
}
