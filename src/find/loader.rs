//! The loader that a text already has.
//!
//! It is known by its header and the names of its parts. The bodies are not compared, because
//! formatters and linters may restyle them.

use std::ops::Range;

use crate::diagnostic::{Code, Problem};
use crate::frozen::{FILE, Function, HEADER, VERSION};
use crate::syntax::{Outline, Statements, Tokens};
use crate::text::{line_before, line_end, line_start, newline_len};

#[derive(Default)]
pub struct Loader {
    /// The header and each part, as whole lines, in order.
    pub pieces: Vec<Range<usize>>,
    versions: Vec<u32>,
    functions: Vec<Function>,
    variables: usize,
}

impl Loader {
    /// `lines` are those that hold a generated name.
    pub(super) fn find(outline: &Outline, lines: &[usize]) -> Result<Self, Problem> {
        let mut loader = Self::default();
        let bytes = outline.text.as_bytes();
        let whole = |start: usize, end: usize| start..end + newline_len(bytes, end);
        for at in memchr::memmem::find_iter(bytes, HEADER.0) {
            let (start, end) = (line_start(bytes, at), line_end(bytes, at));
            let version = outline.text[at + HEADER.0.len()..end]
                .split_once(HEADER.1)
                .and_then(|(version, _)| version.parse().ok());
            let above = line_before(bytes, start).map(|above| &outline.text[above..start]);
            let continues = above.is_some_and(|line| line.trim() == "\\");
            let stands_alone = outline.text[start..at].trim().is_empty()
                && outline.line_at(at).is_none()
                && !continues;
            let Some(version) = version.filter(|_| stands_alone) else { continue };
            if version > VERSION {
                let problem = Problem::new(
                    Code::Unsupported,
                    format!("this loader has format {version}; this release knows up to {VERSION}"),
                );
                return Err(problem.at(at..end).help("upgrade foofreeze"));
            }
            loader.versions.push(version);
            loader.pieces.push(whole(start, end));
        }
        for &index in lines.iter().filter(|&&index| outline.lines[index].depth == 0) {
            let last = match outline.first_word(index) {
                "def" => {
                    let name =
                        outline.code(index)["def".len()..].split('(').next().unwrap_or_default();
                    let decorated = !outline.starts_top_statement(index);
                    let Some(function) = Function::named(name.trim()).filter(|_| !decorated) else {
                        continue;
                    };
                    loader.functions.push(function);
                    outline.after_block(index) - 1
                }
                FILE if is_sole_assignment(&Tokens::of_line(outline, index)?) => {
                    loader.variables += 1;
                    index
                }
                _ => continue,
            };
            loader.pieces.push(whole(outline.lines[index].start(), outline.lines[last].end()));
        }
        loader.pieces.sort_by_key(|piece| piece.start);
        // A header that has strayed into a function goes with that function.
        loader.pieces.dedup_by(|later, earlier| later.start < earlier.end);
        loader.functions.sort();
        Ok(loader)
    }

    pub fn covers(&self, offset: usize) -> bool {
        let next = self.pieces.partition_point(|piece| piece.end <= offset);
        self.pieces.get(next).is_some_and(|piece| piece.contains(&offset))
    }

    /// Whether this is one loader of today's format, with just these functions, in order.
    pub fn is_current(&self, functions: &[Function]) -> bool {
        self.versions == [VERSION] && self.functions == functions && self.variables == 1
    }
}

fn is_sole_assignment(tokens: &Tokens) -> bool {
    tokens.get(1).is_some_and(|sign| sign.is("=")) && Statements::of(tokens).simple.len() == 1
}
