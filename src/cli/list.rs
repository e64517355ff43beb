//! The list of imports: each one's target, the rule that chose it, and what it shadows.

use std::io::{self, Write};

use super::printable::{file_and_cell, printable};
use crate::report::{ListedImport, SearchRule, TargetKind};

pub fn write(out: &mut dyn Write, imports: &[ListedImport]) -> io::Result<()> {
    for import in imports {
        let ListedImport { file, place, name, .. } = import;
        let reference =
            import.reference.as_ref().map(|reference| format!("{reference}.")).unwrap_or_default();
        write!(out, "{}:{}: {reference}{} -> ", file_and_cell(file, place), place.line, name)?;
        match &import.target {
            Some(target) => writeln!(
                out,
                "{} ({})",
                printable(target),
                printable(&rule(import).unwrap_or_default())
            )?,
            None => writeln!(out, "missing")?,
        }
        if let Some(module) = import.module.as_deref() {
            writeln!(out, "    becomes {module}")?;
        }
        import
            .shadows
            .iter()
            .try_for_each(|shadowed| writeln!(out, "    shadows {}", printable(shadowed)))?;
    }
    Ok(())
}

pub fn kind(import: &ListedImport) -> &'static str {
    match import.kind {
        TargetKind::Module => "module",
        TargetKind::Package => "package",
        TargetKind::Attribute => "attribute",
        TargetKind::Archive => "archive",
        TargetKind::Missing => "missing",
    }
}

/// The rule that chose the target, in words.
pub fn rule(import: &ListedImport) -> Option<String> {
    let found = match import.rule? {
        _ if import.kind == TargetKind::Missing => return None,
        SearchRule::Up(0) => "in the importer's folder".into(),
        SearchRule::Up(1) => "1 folder up".into(),
        SearchRule::Up(height) => format!("{height} folders up"),
        SearchRule::Kept => "in git, though not checked out".into(),
        SearchRule::Down => "going down".into(),
    };
    Some(match (import.kind, &import.via) {
        (TargetKind::Attribute, _) => format!("attribute of the reference, which is found {found}"),
        (TargetKind::Archive, _) => format!("top level of the archive, which is found {found}"),
        (_, Some(via)) => {
            format!("{}, going down from {via}, which is found {found}", kind(import))
        }
        (_, None) => format!("{}, found {found}", kind(import)),
    })
}
