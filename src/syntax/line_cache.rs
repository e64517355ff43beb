//! The cache of line shapes. A shape is a line's tokens, without the spelling of names, numbers
//! and strings.
//!
//! Whether a line parses depends on its shape alone, and code repeats few shapes. So the parser
//! sees each shape once; after that a skeleton stands in, which keeps only the line's part in the
//! structure of blocks. Without it, `--diff` on the standard library takes 1.8 times as long.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashSet;

use super::statements::header_len;
use super::token::{Token, TokenKind};
use super::tokens::Tokens;

/// Longer lines rarely repeat.
const MAX_TOKENS: usize = 96;
const MAX_SHAPES: usize = 1 << 16;

/// The shapes that have parsed in any thread.
pub type SharedShapes = Mutex<Vec<Arc<[u8]>>>;

/// One thread's cache. A shape is entered before it is parsed, so the cache must be dropped after
/// a syntax error. The file is then parsed again in full, so that the message does not depend on
/// the order of the files.
#[derive(Default)]
pub struct LineCache {
    seen: FxHashSet<Arc<[u8]>>,
    /// The shapes that the other threads have not been given yet.
    unshared: Vec<Arc<[u8]>>,
    /// How many of the shared shapes are in `seen`.
    taken: usize,
    shape: Vec<u8>,
}

impl LineCache {
    /// Takes the shapes that other threads have found, and gives them this cache's, which must all
    /// have parsed.
    pub fn exchange(&mut self, shared: &SharedShapes) {
        let mut shared = shared.lock().unwrap_or_else(PoisonError::into_inner);
        self.seen.extend(shared[self.taken..].iter().cloned());
        shared.append(&mut self.unshared);
        self.taken = shared.len();
    }

    /// Replaces a line with its skeleton if its shape has been seen, and says whether it did.
    pub fn abridge(&mut self, line: &mut Tokens) -> bool {
        let Some(skeleton) = skeleton(line) else { return false };
        if line.len() > MAX_TOKENS || may_repeat_a_name(line) {
            return false;
        }
        write_shape(line, &mut self.shape);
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
            let shape = Arc::<[u8]>::from(&self.shape[..]);
            self.unshared.push(shape.clone());
            self.seen.insert(shape);
        }
        false
    }
}

/// A number parses wherever a string does, and adjacent strings of one kind wherever one does.
fn write_shape(line: &[Token], shape: &mut Vec<u8>) {
    shape.clear();
    let mut previous = TokenKind::Newline;
    for token in line {
        match token.kind {
            TokenKind::String | TokenKind::Bytes if token.kind == previous => {}
            TokenKind::String | TokenKind::Bytes | TokenKind::Number => {
                shape.push(TokenKind::Number as u8)
            }
            TokenKind::Keyword | TokenKind::Operator => {
                shape.push(token.kind as u8);
                shape.extend(token.text.bytes());
            }
            other => shape.push(other as u8),
        }
        previous = token.kind;
    }
}

const PASS: (TokenKind, &str) = (TokenKind::Keyword, "pass");

/// The cheapest line that can stand wherever this one can.
fn skeleton(line: &[Token]) -> Option<&'static [(TokenKind, &'static str)]> {
    const NAME: (TokenKind, &str) = (TokenKind::Name, "");
    const COLON: (TokenKind, &str) = (TokenKind::Operator, ":");
    let lead = line.get(usize::from(line.first()?.is("async")))?;
    Some(match (lead.kind, lead.text) {
        (TokenKind::Operator, "@") => &[(TokenKind::Operator, "@"), NAME],
        (TokenKind::Keyword, "if") => &[(TokenKind::Keyword, "if"), NAME, COLON],
        (TokenKind::Keyword, "elif") => &[(TokenKind::Keyword, "elif"), NAME, COLON],
        (TokenKind::Keyword, "while" | "for") => &[(TokenKind::Keyword, "while"), NAME, COLON],
        (TokenKind::Keyword, "with") => &[(TokenKind::Keyword, "with"), NAME, COLON],
        (TokenKind::Keyword, "def" | "class") => &[(TokenKind::Keyword, "class"), NAME, COLON],
        (TokenKind::Keyword, "else" | "try" | "except" | "finally" | "match" | "case") => {
            return None;
        }
        _ => &[PASS],
    })
}

/// The one place where spelling counts: the parser refuses `def f(a, a)` and `f(a=1, a=2)`.
fn may_repeat_a_name(line: &[Token]) -> bool {
    let (mut declares, mut names) = (false, Vec::new());
    for window in line.windows(3) {
        let [before, name, after] = window else { continue };
        declares |= before.kind == TokenKind::Keyword && matches!(before.text, "def" | "lambda");
        if name.kind == TokenKind::Name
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

#[cfg(test)]
mod tests {
    use super::super::{Dialect, Outline};
    use super::*;

    /// The lines as the parser gets them, without spaces.
    fn abridged(cache: &mut LineCache, text: &str) -> Vec<String> {
        let outline = Outline::new(text, Dialect::Python).unwrap();
        let lines = (0..outline.lines.len()).map(|line| {
            let mut tokens = Tokens::of_line(&outline, line).unwrap();
            cache.abridge(&mut tokens);
            tokens.iter().map(|token| token.text).collect()
        });
        lines.collect()
    }

    #[test]
    fn a_line_is_abridged_only_if_its_shape_was_seen_and_spelling_cannot_matter() {
        let text = "a = f(1)\nb = g(2)\nfor a in b: c\nfor x in y: z\nf(a=1, b=2)\nf(a=1, a=2)\n";
        let expected = ["a=f(1)", "pass", "forainb:c", "while:pass", "f(a=1,b=2)", "f(a=1,a=2)"];
        assert_eq!(abridged(&mut LineCache::default(), text), expected);
    }

    #[test]
    fn all_literals_have_one_shape_unless_they_cannot_be_joined() {
        let text = "f(1)\nf('a' 'b')\nf(b'a')\nf('a' b'b')\n";
        let expected = ["f(1)", "pass", "pass", "f('a'b'b')"];
        assert_eq!(abridged(&mut LineCache::default(), text), expected);
    }

    #[test]
    fn another_thread_gets_a_shape_only_after_an_exchange() {
        let shared = SharedShapes::default();
        let (mut first, mut second) = (LineCache::default(), LineCache::default());
        abridged(&mut first, "a = 1\n");
        first.exchange(&shared);
        abridged(&mut first, "a = = 1\n");
        second.exchange(&shared);
        assert_eq!(abridged(&mut second, "b = 2\nb = = 2\n"), ["pass", "b==2"]);
    }
}
