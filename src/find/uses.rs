//! A use of the hook that is no import statement, and so has no frozen form.

use super::{has_skip_comment, unsupported};
use crate::diagnostic::{Code, Problem};
use crate::frozen::{HOOK, Loader};
use crate::syntax::{Dialect, Kind, Outline, Statements, Token, Tokens, literal};

const WAY_OUT: &str = "write `from FooFinder import NAME` as a statement";

/// The uses of a `variable` that `import FooFinder` assigns. Scopes are not told apart, so this
/// errs towards refusing. A skip comment on the use does not help: the import would still go.
pub fn module_uses(text: &str, dialect: Dialect, variable: &str) -> Result<Vec<Problem>, Problem> {
    let outline = &Outline::new(text, dialect)?;
    let loader = Loader::find(outline)?;
    let mut problems = Vec::new();
    for line in outline.lines_with(variable) {
        if loader.covers(outline.lines[line].code()) {
            continue;
        }
        let tokens = Tokens::of_line(outline, line)?;
        let Statements { header, simple } = Statements::of(&tokens);
        let is_import = |tokens: &&[Token]| {
            tokens.first().is_some_and(|first| first.is("import") || first.is("from"))
        };
        for tokens in [header].into_iter().chain(simple).filter(|tokens| !is_import(tokens)) {
            let reads = |&index: &usize| {
                let attribute = index > 0 && tokens[index - 1].is(".");
                let written = tokens.get(index + 1).is_some_and(|next| next.is("="));
                tokens[index].is_name(variable) && !attribute && !written
            };
            problems.extend(
                (0..tokens.len())
                    .filter(reads)
                    .map(|index| module_use(&tokens[index], has_skip_comment(outline, line))),
            );
        }
    }
    Ok(problems)
}

fn module_use(token: &Token, skipped: bool) -> Problem {
    let way_out = if skipped { "move the skip comment to `import FooFinder`" } else { WAY_OUT };
    let help =
        format!("{way_out}; `# foofreeze: skip` on `import FooFinder` keeps the hook and its uses");
    Problem::new(Code::Unsupported, "a use of the FooFinder module object cannot be frozen")
        .at(token.range())
        .help(help)
}

/// `__import__("FooFinder")`, `import_module("FooFinder")` or `sys.modules["FooFinder"]`.
pub fn dynamic_import(outline: &Outline, tokens: &[Token]) -> Option<Problem> {
    let names_hook = |token: &Token| {
        token.kind == Kind::String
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
