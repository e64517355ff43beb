//! `mentions-hook`: text that names the hook, and that no run can rewrite.

use crate::format::HOOK;
use crate::report::{Code, Problem};
use crate::syntax::{Token, TokenKind, is_identifier, literal};

/// A warning for each string of a statement that is the hook's name, or holds a doctest that imports it.
pub fn in_strings(tokens: &[Token]) -> Vec<Problem> {
    let mut warnings = Vec::new();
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

fn is_at_or_below_hook(dotted: &str) -> bool {
    let mut steps = dotted.split('.');
    steps.next() == Some(HOOK) && steps.all(is_identifier)
}

fn is_doctest_import(line: &str) -> bool {
    let line =
        line.trim_start_matches(['r', 'R', 'u', 'U']).trim_start_matches(['"', '\'', ' ', '\t']);
    let Some(code) = line.strip_prefix(">>>").or(line.strip_prefix("...")) else { return false };
    code.split([';', ':', '#']).any(|statement| {
        let mut words = statement
            .split([' ', '\t', ',', '\r', '\n', '"', '\''])
            .filter(|word| !word.is_empty());
        match words.next() {
            Some("from") => words.next().is_some_and(is_at_or_below_hook),
            Some("import") => words.any(is_at_or_below_hook),
            _ => false,
        }
    })
}

#[test]
fn a_name_or_a_doctest_counts_and_prose_does_not() {
    use crate::syntax::{Dialect, Outline, Tokens};

    for (text, count) in [
        ("importorskip('FooFinder'), patch('FooFinder.Ref')", 2),
        ("'\'\'\n  >>> from FooFinder.Ref import X\n  >>> import os, FooFinder\'\'\'", 2),
        ("'Once built on FooFinder.', 'FooFinder.', 'FooFinder>=3'", 0),
        ("'>>> from vendor import FooFinder'", 0),
    ] {
        let outline = Outline::new(text, Dialect::Python).unwrap();
        assert_eq!(in_strings(&Tokens::of_line(&outline, 0).unwrap()).len(), count, "{text}");
    }
}
