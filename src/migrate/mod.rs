//! Formats 1 to 5 of the generated code. They are recognised here, so that a run can replace or revert
//! them, and no other module knows them. `tests/fixtures/formats` has what each release wrote.
//!
//! | Format | An inline loader | A fetch of the shared loader |
//! | --- | --- | --- |
//! | 1 | `_foofreeze_file`, and up to three functions that the calls name directly | None |
//! | 2 to 4 | `def _foofreeze_loader`, the handle, a `del` | An `if` block and the handle |
//! | 5 | The same | The same statements as inline |
//!
//! Each starts with a comment that gives its number. From format 2 on, a copy has a fetch in one
//! statement instead.

mod fetches;
mod names;
mod statements;

use std::ops::Range;

pub use fetches::{may_fetch, one_line_home};
pub use names::{callee, holds_key, is_generated_name, may_be_in};

use crate::format::{Home, PREFIX, loader_file, top_level};
use crate::report::Problem;
use crate::syntax::Outline;
use crate::text::{line_after, line_before, line_end, line_start};

/// What the code of an older format in a text means for its upgrade.
#[derive(Default)]
pub struct Outdated {
    /// The shared loader that it fetches at the top level.
    pub home: Option<Home>,
    pub has_one_line_fetch: bool,
    /// Formats 1 and 2 left the `# noqa` comment of a load as it had stood on the import.
    pub has_unchanged_noqa: bool,
}

/// The top-level code of older formats in a text, as whole lines. `marked` are the lines that
/// mention foofreeze.
pub fn find(outline: &Outline, marked: &[usize]) -> Result<(Vec<Range<usize>>, Outdated), Problem> {
    let (mut ranges, mut outdated) = (Vec::new(), Outdated::default());
    for (range, version) in headers(outline)? {
        ranges.push(range);
        outdated.has_unchanged_noqa |= version < 3;
    }
    for &line in marked {
        let is_candidate = outline.lines[line].depth == 0 && outline.code(line).contains(PREFIX);
        if is_candidate && statements::is_outdated(outline, line)? {
            ranges.push(top_level::whole_statement(outline, line));
            outdated.home = outdated.home.or_else(|| fetches::block_home(outline, line));
        }
    }
    Ok((ranges, outdated))
}

/// Each comment such as `# foofreeze 4: generated loader` on a line of its own, with its format.
fn headers(outline: &Outline) -> Result<Vec<(Range<usize>, u32)>, Problem> {
    let (text, bytes) = (outline.text, outline.text.as_bytes());
    let mut headers = Vec::new();
    for (at, _) in text.match_indices(loader_file::HEADER_START) {
        let (start, end) = (line_start(bytes, at), line_end(bytes, at));
        let Some(version) = loader_file::read_header(&text[at..end]) else { continue };
        let above = line_before(bytes, start).map(|above| &text[above..start]);
        let continues = above.is_some_and(|line| line.trim() == "\\");
        if continues || !text[start..at].trim().is_empty() || outline.line_at(at).is_some() {
            continue;
        }
        if loader_file::is_outdated(version).map_err(|problem| problem.at(at..end))? {
            headers.push((start..line_after(bytes, end), version));
        }
    }
    Ok(headers)
}

#[test]
fn all_the_loader_code_of_each_fixture_is_found_with_its_home() {
    use crate::syntax::Dialect;

    let formats = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/formats");
    let forms = ["2", "3", "4", "5", "5b"].map(|it| ["inline", "shared"].map(|form| (it, form)));
    for (format, form) in forms.into_iter().flatten().chain([("1", "frozen")]) {
        let text = std::fs::read_to_string(formats.join(format).join(form).join("app/main.py"));
        let text = text.unwrap();
        let outline = Outline::new(&text, Dialect::Python).unwrap();
        let (ranges, outdated) = find(&outline, &outline.lines_with(PREFIX)).unwrap();
        let rest = crate::text::blank_out(&text, ranges);
        assert!(!rest.contains("def ") && !rest.contains("modules"), "{format} {form}: {rest}");
        assert_eq!(outdated.home.map(|it| it.way), (form == "shared").then(|| "..".into()));
        assert!(may_be_in(text.as_bytes()));
    }
}
