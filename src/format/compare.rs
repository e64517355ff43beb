//! Whether stored code is the code that this release writes.
//!
//! Formatters and import sorters restyle generated code, and a run must not undo that. So two texts
//! are the same if they have the same statements and literals. Layout, comments, the style of quotes,
//! and the order and grouping of neighbouring imports do not count.

use std::convert::Infallible;
use std::mem::{Discriminant, discriminant};
use std::ops::Range;

use rustpython_parser::ast::{Expr, Ranged, Stmt};

use crate::syntax::walk::{each_expression, each_statement};
use crate::syntax::{Dialect, Outline, Token, TokenKind, Tokens, literal, read_tree};

pub fn is_same_code(stored: &str, wanted: &str, dialect: Dialect) -> bool {
    if stored.lines().eq(wanted.lines()) {
        return true;
    }
    let stored = Essence::of(stored, dialect);
    stored.is_some() && stored == Essence::of(wanted, dialect)
}

/// What no formatter changes in a text.
#[derive(PartialEq, Default)]
struct Essence {
    /// The tokens without commas and round brackets, and a word for the depth of each line.
    words: Vec<Vec<u8>>,
    /// The kind of each expression and the words that it spans, which shows what the brackets meant.
    expressions: Vec<(Discriminant<Expr>, Range<usize>)>,
}

impl Essence {
    /// `None` if the text does not parse.
    fn of(text: &str, dialect: Dialect) -> Option<Self> {
        let outline = Outline::new(text, dialect).ok()?;
        let mut reader = WordReader::default();
        for line in 0..outline.lines.len() {
            reader.read_line(outline.lines[line].depth, &Tokens::of_line(&outline, line).ok()?);
        }
        reader.end_imports();
        let mut expressions = Vec::new();
        let read = |body: &[Stmt]| {
            let Ok(()) = each_statement::<Infallible>(body, |statement| {
                each_expression(statement, |it| expressions.extend(reader.span_of(it)));
                Ok(())
            });
        };
        read_tree(&outline, read).ok()?;
        // The tree comes in batches whose size depends on the layout.
        expressions.sort_by_key(|(_, span)| (span.start, span.end));
        Some(Self { words: reader.words, expressions })
    }
}

#[derive(Default)]
struct WordReader {
    words: Vec<Vec<u8>>,
    /// Where each word starts in the text.
    starts: Vec<usize>,
    /// One word for each name of the imports that were read last.
    imports: Vec<Vec<u8>>,
    /// Where the annotations of return values stand.
    annotations: Vec<Range<usize>>,
}

impl WordReader {
    fn read_line(&mut self, depth: u8, tokens: &[Token]) {
        let Some(first) = tokens.first() else { return };
        if first.is("import") || first.is("from") {
            return self.read_import(depth, tokens);
        }
        self.end_imports();
        self.push_between_tokens(vec![b'\n', depth]);
        let arrow = tokens.iter().position(|token| token.is("->")).unwrap_or(tokens.len());
        let (code, annotation) = tokens.split_at(arrow);
        let is_string = |token: &Token| token.kind == TokenKind::String;
        for adjacent in code.chunk_by(|a, b| is_string(a) && is_string(b)) {
            let token = &adjacent[0];
            if is_string(token) {
                self.push(string_word(adjacent), token.range().start);
            } else if !is_punctuation(token) {
                self.push(token.text.into(), token.range().start);
            }
        }
        // Fixers take the quotes off an annotation where that makes no difference.
        if let [arrow, .., last] = annotation {
            let tokens = annotation.iter().filter(|token| !is_punctuation(token));
            let word = String::from_iter(tokens.map(|token| token.text.trim_matches(['"', '\''])));
            self.push(word.into(), arrow.range().start);
            self.annotations.push(arrow.range().start..last.range().end);
        }
    }

    fn read_import(&mut self, depth: u8, tokens: &[Token]) {
        let keyword = tokens.iter().position(|token| token.is("import")).unwrap_or(0);
        let (head, names) = tokens.split_at(keyword + 1);
        for name in names.split(|token| token.is(",")) {
            let name = Vec::from_iter(name.iter().filter(|token| !is_punctuation(token)));
            if !name.is_empty() {
                let words = Vec::from_iter(head.iter().chain(name).map(|token| token.text));
                self.imports.push(format!("{depth} {}", words.join(" ")).into());
            }
        }
    }

    fn end_imports(&mut self) {
        self.imports.sort();
        for import in std::mem::take(&mut self.imports) {
            self.push_between_tokens(import);
        }
    }

    /// Adds a word that no expression spans.
    fn push_between_tokens(&mut self, word: Vec<u8>) {
        self.push(word, self.starts.last().copied().unwrap_or(0));
    }

    fn push(&mut self, word: Vec<u8>, start: usize) {
        self.words.push(word);
        self.starts.push(start);
    }

    /// `None` for a part of an annotation.
    fn span_of(&self, expression: &Expr) -> Option<(Discriminant<Expr>, Range<usize>)> {
        let Range { start, end } = expression.range().into();
        let words_before = |at: usize| self.starts.partition_point(|&start| start < at);
        let is_annotation = self.annotations.iter().any(|range| range.contains(&start));
        (!is_annotation).then(|| (discriminant(expression), words_before(start)..words_before(end)))
    }
}

fn is_punctuation(token: &Token) -> bool {
    token.is("(") || token.is(")") || token.is(",")
}

/// The value of adjacent string literals. An f-string has a mark, and the text between its quotes.
fn string_word(adjacent: &[Token]) -> Vec<u8> {
    let mut word = vec![b'"'];
    for token in adjacent {
        if let Some(value) = literal::read(token.text) {
            word.extend(value);
        } else {
            word[0] = token.text.as_bytes()[0].to_ascii_lowercase();
            let quoted = token.text.trim_start_matches(char::is_alphabetic);
            word.extend(quoted.get(1..quoted.len() - 1).unwrap_or(quoted).bytes());
        }
    }
    // A formatter may wrap a docstring.
    if adjacent[0].text.starts_with("\"\"\"") || adjacent[0].text.starts_with("'''") {
        word.retain(|byte| !byte.is_ascii_whitespace());
    }
    word
}

#[test]
fn layout_and_comments_do_not_count_and_all_else_does() {
    let wanted = "from a import b, c\nimport d\ndef f(x) -> \"list[str]\":\n    \"\"\"A doc.\"\"\"\n    \
        if not (x and b):\n        return f(g(x), f\"{x} y\"), (c,)\n    a, b = c\n";
    for (old, new, is_same) in [
        ("\n", "\r\n", true),
        ("    ", "\t", true),
        ("\"", "'", true),
        ("from a import b, c\nimport d", "import d\n\nfrom a import (c,)\nfrom a import b", true),
        ("\"list[str]\"", "list[str]", true),
        ("doc.", "doc.\n    ", true),
        ("f(g(x), f\"{x} y\")", "f(  # Why.\n g(x),\n (f\"{x}\" \" y\"),\n)", true),
        ("not (x and b)", "(\n not (x and b)\n)", true),
        ("a, b =", "(\n a,\n b,\n) =", true),
        ("not (x and b)", "not x and b", false),
        ("g(x), f\"{x} y\")", "g(x, f\"{x} y\"))", false),
        ("(c,)", "(c)", false),
        ("f\"{x} y\"", "\"{x} y\"", false),
        ("import d\n", "", false),
        ("list[str]", "other", false),
        ("        return", "        pass\n    return", false),
        ("f(x)", "f(x x)", false),
    ] {
        let stored = wanted.replace(old, new);
        assert_eq!(is_same_code(&stored, wanted, Dialect::Python), is_same, "{stored}");
    }
}
