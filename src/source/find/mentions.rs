//! `mentions-hook`: text that names the hook, and that no run can rewrite.

use crate::format::HOOK;
use crate::report::{Code, Problem};
use crate::syntax::{Token, TokenKind, is_identifier, literal};

/// A warning for each string of a statement that is the hook's name, holds a doctest that imports
/// it, or is run by `exec` and imports it.
pub fn in_strings(tokens: &[Token]) -> Vec<Problem> {
    let mut warnings = Vec::from_iter(executed_imports(tokens).map(|token| {
        let help = "it will fail once the hook is gone; write an import statement, or add `# foofreeze: skip`";
        let problem = Problem::new(Code::MentionsHook, "this argument of `exec` imports FooFinder");
        problem.at(token.range()).help(help)
    }));
    for token in
        tokens.iter().filter(|token| token.kind == TokenKind::String && token.text.contains(HOOK))
    {
        let value = literal::read(token.text).and_then(|value| String::from_utf8(value).ok());
        if value.is_some_and(|value| is_at_or_below_hook(&value)) {
            let help = "a check for that module will fail, or skip its tests, once the hook is gone; remove it, or add `# foofreeze: skip`";
            warnings.push(
                Problem::new(Code::MentionsHook, "this string names FooFinder")
                    .at(token.range())
                    .help(help),
            );
        }
        let mut start = token.range().start;
        for line in token.text.split_inclusive(['\n', '\r']) {
            if let Some(column) = line.find(HOOK)
                && is_doctest_import(line)
            {
                let help = "it will fail once the hook is gone; write an ordinary import there, or add `# foofreeze: skip` after the string";
                let problem = Problem::new(Code::MentionsHook, "this doctest imports FooFinder");
                warnings.push(problem.at(start + column..start + column + HOOK.len()).help(help));
            }
            start += line.len();
        }
    }
    warnings
}

/// Whether a statement has `exec` run an import of the hook, which must therefore stay installed.
pub fn executes_import(tokens: &[Token]) -> bool {
    executed_imports(tokens).next().is_some()
}

/// The strings within the brackets of an `exec` call that import the hook.
fn executed_imports<'t>(tokens: &'t [Token]) -> impl Iterator<Item = &'t Token<'t>> {
    // How many brackets are open, counted from that of the call.
    let mut depth = 0;
    let in_call = tokens.windows(2).filter(move |pair| {
        if pair[1].is("(") && (depth > 0 || pair[0].is_name("exec")) {
            depth += 1;
        } else if pair[1].is(")") && depth > 0 {
            depth -= 1;
        }
        depth > 0
    });
    in_call.map(|pair| &pair[1]).filter(|token| {
        let code = token.text.split_once(['"', '\'']).map_or("", |(_prefix, code)| code);
        token.kind == TokenKind::String && imports_hook(&code.replace("\\n", "\n"))
    })
}

fn is_at_or_below_hook(dotted: &str) -> bool {
    let mut steps = dotted.split('.');
    steps.next() == Some(HOOK) && steps.all(is_identifier)
}

fn is_doctest_import(line: &str) -> bool {
    let line =
        line.trim_start_matches(['r', 'R', 'u', 'U']).trim_start_matches(['"', '\'', ' ', '\t']);
    line.strip_prefix(">>>").or(line.strip_prefix("...")).is_some_and(imports_hook)
}

/// The code may be a template, as in `from FooFinder.{reference} import %s`.
fn imports_hook(code: &str) -> bool {
    let is_hook = |word: &str| word.split('.').next() == Some(HOOK);
    code.split([';', ':', '#', '\n']).any(|statement| {
        let mut words =
            statement.split([' ', '\t', ',', '\r', '"', '\'']).filter(|word| !word.is_empty());
        match words.next() {
            Some("from") => words.next().is_some_and(is_hook),
            Some("import") => words.any(is_hook),
            _ => false,
        }
    })
}

#[test]
fn a_name_a_doctest_or_an_executed_import_counts_and_prose_does_not() {
    use crate::syntax::{Dialect, Outline, Tokens};

    for (text, count) in [
        ("importorskip('FooFinder'), patch('FooFinder.Ref')", 2),
        ("'\'\'\n  >>> from FooFinder.Ref import X\n  >>> import os, FooFinder\'\'\'", 2),
        ("'Once built on FooFinder.', 'FooFinder.', 'FooFinder>=3'", 0),
        ("exec(f'from FooFinder.{a} import {b}'), 'import FooFinder'", 1),
        ("exec(compile(r'import os\\nimport FooFinder', name(), 'exec'))", 1),
        ("exec('print(1)  # FooFinder'), print('from FooFinder import X')", 0),
        ("'>>> from vendor import FooFinder'", 0),
    ] {
        let outline = Outline::new(text, Dialect::Python).unwrap();
        assert_eq!(in_strings(&Tokens::of_line(&outline, 0).unwrap()).len(), count, "{text}");
    }
}
