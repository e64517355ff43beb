//! A second name: a load runs a file under its bare name, and a later ordinary import runs it again.

use rustc_hash::FxHashMap;

use super::Import;
use crate::report::{Code, Diagnostic, Problem};

/// One warning for each file that both a new ordinary import and a load lead to. `others` are the
/// imports of the files that the run leaves as they are.
pub fn second_names(imports: &[Import], others: &[Import]) -> Vec<Diagnostic> {
    if imports.iter().all(|import| import.module().is_none()) {
        return Vec::new();
    }
    let mut loaded: FxHashMap<&str, (&str, &Import)> = FxHashMap::default();
    for load in imports.iter().filter(|import| import.module().is_none()).chain(others) {
        for (name, file) in &load.modules {
            loaded.entry(file).or_insert((name, load));
        }
    }
    let mut warnings = Vec::new();
    for import in imports {
        for (dotted, file) in import.ordinary.iter().filter(|(dotted, _)| dotted.contains('.')) {
            let Some((bare, load)) = loaded.remove(&**file) else { continue };
            let message = format!(
                "{file} is `{dotted}` here, but {}:{} loads it as `{bare}`",
                load.file, load.place.line
            );
            let problem = Problem::new(Code::NameClash, message).help(
                "if that load comes first, the file runs twice; make it an ordinary import too",
            );
            warnings.push(import.diagnostic(problem));
        }
    }
    warnings
}
