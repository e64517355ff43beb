//! The cache of line shapes. A shape is a line's tokens, without the spelling of names, numbers
//! and strings.
//!
//! Whether a line parses depends on its shape alone, and code repeats few shapes. So the parser
//! sees each shape once; after that a skeleton stands in, which keeps only the line's part in the
//! structure of blocks.

use rustc_hash::FxHashSet;

use super::statements::header_len;
use super::token::{Kind, Token};
use super::tokens::Tokens;

/// Longer lines rarely repeat.
const MAX_TOKENS: usize = 96;
const MAX_SHAPES: usize = 1 << 16;

#[derive(Default)]
pub struct LineCache {
    /// A shape is entered before it is parsed, so the set must be dropped after a syntax error.
    seen: FxHashSet<Box<[u8]>>,
    shape: Vec<u8>,
}

impl LineCache {
    /// Replaces a line with its skeleton if its shape has been seen, and says whether it did.
    pub fn abridge(&mut self, line: &mut Tokens) -> bool {
        let Some(skeleton) =
            skeleton(line).filter(|_| line.len() <= MAX_TOKENS && !may_repeat_a_name(line))
        else {
            return false;
        };
        self.shape.clear();
        for token in line.iter() {
            self.shape.push(token.kind as u8);
            if matches!(token.kind, Kind::Keyword | Kind::Operator) {
                self.shape.extend_from_slice(token.text.as_bytes());
            }
        }
        if self.seen.contains(&self.shape[..]) {
            let (at, has_body) =
                (line[0].range().start, skeleton.len() == 3 && header_len(line) < line.len());
            line.0.clear();
            let body = has_body.then_some(&PASS);
            line.0.extend(
                skeleton.iter().chain(body).map(|&(kind, text)| Token::added(kind, text, at)),
            );
            return true;
        }
        if self.seen.len() < MAX_SHAPES {
            self.seen.insert(self.shape[..].into());
        }
        false
    }
}

const PASS: (Kind, &str) = (Kind::Keyword, "pass");

/// The cheapest line that can stand wherever this one can.
fn skeleton(line: &[Token]) -> Option<&'static [(Kind, &'static str)]> {
    const NAME: (Kind, &str) = (Kind::Name, "");
    const COLON: (Kind, &str) = (Kind::Operator, ":");
    let lead = line.get(usize::from(line.first()?.is("async")))?;
    Some(match (lead.kind, lead.text) {
        (Kind::Operator, "@") => &[(Kind::Operator, "@"), NAME],
        (Kind::Keyword, "if") => &[(Kind::Keyword, "if"), NAME, COLON],
        (Kind::Keyword, "elif") => &[(Kind::Keyword, "elif"), NAME, COLON],
        (Kind::Keyword, "while" | "for") => &[(Kind::Keyword, "while"), NAME, COLON],
        (Kind::Keyword, "with") => &[(Kind::Keyword, "with"), NAME, COLON],
        (Kind::Keyword, "def" | "class") => &[(Kind::Keyword, "class"), NAME, COLON],
        (Kind::Keyword, "else" | "try" | "except" | "finally" | "match" | "case") => return None,
        _ => &[PASS],
    })
}

/// The one place where spelling counts: the parser refuses `def f(a, a)` and `f(a=1, a=2)`.
fn may_repeat_a_name(line: &[Token]) -> bool {
    let (mut declares, mut names) = (false, Vec::new());
    for window in line.windows(3) {
        let [before, name, after] = window else { continue };
        declares |= before.kind == Kind::Keyword && matches!(before.text, "def" | "lambda");
        if name.kind == Kind::Name
            && (declares || after.is("="))
            && matches!(before.text, "(" | "," | "*" | "**" | "lambda")
        {
            if !name.text.is_ascii() || names.contains(&name.text) {
                return true;
            }
            names.push(name.text);
        }
    }
    false
}

#[test]
fn a_line_is_abridged_only_if_its_shape_was_seen_and_spelling_cannot_matter() {
    let text = "a = f(1)\nb = g(2)\nfor a in b: c\nfor x in y: z\nf(a=1, b=2)\nf(a=1, a=2)\n";
    let outline = super::Outline::new(text, super::Dialect::Python).unwrap();
    let mut cache = LineCache::default();
    let lines = (0..outline.lines.len()).map(|line| {
        let mut tokens = Tokens::of_line(&outline, line).unwrap();
        cache.abridge(&mut tokens);
        tokens.iter().map(|token| token.text).collect::<String>()
    });
    let expected = ["a=f(1)", "pass", "forainb:c", "while:pass", "f(a=1,b=2)", "f(a=1,a=2)"];
    assert_eq!(lines.collect::<Vec<_>>(), expected);
}
