//! A use of the hook that is no import statement, and so has no frozen form.

use super::skip::unsupported;
use crate::format::HOOK;
use crate::report::Problem;
use crate::syntax::{Outline, Token, TokenKind, Tokens, literal};

pub(super) const WAY_OUT: &str = "write `from FooFinder import NAME` as a statement";

/// `__import__("FooFinder")`, `import_module("FooFinder")` or `sys.modules["FooFinder"]`.
pub fn dynamic_import(outline: &Outline, tokens: &[Token]) -> Option<Problem> {
    let names_hook = |token: &Token| {
        token.kind == TokenKind::String
            && token.text.contains(HOOK)
            && literal::read(token.text).is_some_and(|value| {
                value.split(|&byte| byte == b'.').next() == Some(HOOK.as_bytes())
            })
    };
    let imports = |function: &Token| {
        ["__import__", "import_module"]
            .iter()
            .any(|name| function.is_name(name) || is_alias(outline, name, function.text))
    };
    let index =
        (0..tokens.len()).filter(|&index| names_hook(&tokens[index])).find(
            |&index| match &tokens[..index] {
                [.., function, open, keyword, sign] if keyword.is_name("name") && sign.is("=") => {
                    open.is("(") && imports(function)
                }
                [.., before, open] => {
                    (open.is("(") && imports(before)) || (open.is("[") && before.is_name("modules"))
                }
                _ => false,
            },
        )?;
    Some(unsupported(
        tokens[index].range(),
        "a dynamic import of FooFinder cannot be frozen",
        WAY_OUT,
    ))
}

/// Whether the text holds `name as alias`.
fn is_alias(outline: &Outline, name: &str, alias: &str) -> bool {
    let mut lines =
        outline.lines_with(name).into_iter().filter_map(|line| Tokens::of_line(outline, line).ok());
    lines.any(|tokens| {
        tokens
            .windows(3)
            .any(|three| three[0].is_name(name) && three[1].is("as") && three[2].is_name(alias))
    })
}

/// `%time from FooFinder import X`. Shell lines, such as `!pip install FooFinder`, are no use.
pub fn in_magic(outline: &Outline, line: usize) -> Option<Problem> {
    let code = outline.code(line);
    let words: Vec<&str> =
        code.split([' ', '\t', '.', ';']).filter(|word| !word.is_empty()).collect();
    let imports = words.windows(2).any(|pair| matches!(pair, ["from" | "import", HOOK]));
    let span = outline.lines[line].code()..outline.lines[line].end();
    (code.starts_with('%') && imports).then(|| {
        unsupported(
            span,
            "an import inside a line magic cannot be frozen",
            "give the import a line of its own",
        )
    })
}
