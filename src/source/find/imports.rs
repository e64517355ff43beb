//! An import statement that names the hook.

use std::ops::Range;

use rustpython_parser::ast::{Alias, Stmt, StmtImport, StmtImportFrom};

use super::skip::unsupported;
use super::statements::{Bare, HookImport, ListItem, Name, Site};
use crate::format::{HOOK, Request};
use crate::report::Problem;
use crate::syntax::{Outline, Token, parse_statement};

pub enum Read {
    From(HookImport),
    Bare(Bare),
    Unsupported(Problem),
    /// Something else of that name, as in `from vendor import FooFinder`.
    Other,
}

pub fn read(outline: &Outline, tokens: &[Token], site: Site) -> Result<Read, Problem> {
    let range = site.range.clone();
    let read = parse_statement(tokens, |statement| match statement {
        Stmt::ImportFrom(import) => from(import, tokens, site),
        Stmt::Import(import) => bare(import, site),
        _ => Read::Other,
    })?;
    Ok(match read {
        Read::From(_) | Read::Bare(_) if outline.text[range.clone()].starts_with("lazy") => {
            Read::Unsupported(unsupported(
                range,
                "a lazy FooFinder import cannot be frozen",
                "move a plain import into the function that needs it",
            ))
        }
        read => read,
    })
}

/// `Some` if a dotted module name starts with the hook; inside, what follows the first dot.
fn below_hook(module: &str) -> Option<Option<&str>> {
    match module.strip_prefix(HOOK)? {
        "" => Some(None),
        rest => rest.strip_prefix('.').map(Some),
    }
}

fn from(import: &StmtImportFrom, tokens: &[Token], site: Site) -> Read {
    let reference = import.module.as_ref().and_then(|module| below_hook(module));
    if import.level.is_some_and(|level| level.to_u32() > 0) {
        let takes_hook =
            import.module.is_none() && import.names.iter().any(|alias| alias.name.as_str() == HOOK);
        if reference.is_none() && !takes_hook {
            return Read::Other;
        }
        return Read::Unsupported(unsupported(
            site.range,
            "a relative import of FooFinder cannot be frozen",
            "write `from FooFinder import ...`",
        ));
    }
    let Some(reference) = reference else { return Read::Other };
    if import.names.iter().any(|alias| alias.name.as_str() == "*") {
        return Read::Unsupported(unsupported(
            site.range,
            "a star import from FooFinder cannot be frozen",
            "import each name",
        ));
    }
    let keyword = tokens.iter().position(|token| token.is("import")).unwrap_or(1);
    let token_at = |offset: usize| {
        tokens[tokens.partition_point(|token| token.range().end < offset).min(tokens.len() - 1)]
            .range()
    };
    let name = |alias: &Alias| {
        let range: Range<usize> = alias.range.into();
        Name {
            request: Request {
                reference: reference.map(str::to_owned),
                name: alias.name.to_string(),
            },
            span: token_at(range.start + 1),
            reference_span: tokens[keyword - 1].range(),
            bound: Some(token_at(range.end)),
        }
    };
    let module_span = tokens[1].range().start..tokens[keyword - 1].range().end;
    Read::From(HookImport { site, module_span, names: import.names.iter().map(name).collect() })
}

fn bare(import: &StmtImport, site: Site) -> Read {
    let mut bare = Bare { site, modules: Vec::new(), variables: Vec::new() };
    for alias in &import.names {
        let below = below_hook(&alias.name);
        if let Some(Some(name)) = below {
            let way_out = format!("write `from FooFinder import {name}`");
            return Read::Unsupported(unsupported(
                alias.range.into(),
                "a dotted import of FooFinder cannot be frozen",
                &way_out,
            ));
        }
        bare.modules.push(ListItem { range: alias.range.into(), is_hook: below.is_some() });
        bare.variables
            .extend(below.map(|_| alias.asname.as_ref().unwrap_or(&alias.name).to_string()));
    }
    if bare.variables.is_empty() { Read::Other } else { Read::Bare(bare) }
}
