//! A notebook: the Python cells in its JSON. Only a changed cell's `source` is ever written.

use std::ops::Range;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::cell_source::{JsonStyle, offset, pieces};
use super::prompts::Prompted;
use super::script::{bom_len, utf8};
use super::{Unit, mentions};
use crate::report::{Code, Problem};
use crate::text::Place;
use crate::text::edit::{self, Edit};

/// The cell magics whose body is Python.
const PYTHON_MAGICS: [&str; 8] =
    ["time", "timeit", "capture", "prun", "debug", "python", "python3", "pypy"];

#[derive(Deserialize)]
struct RawNotebook<'a> {
    nbformat: u32,
    #[serde(default)]
    metadata: Metadata,
    #[serde(borrow, default)]
    cells: Vec<RawCell<'a>>,
}

#[derive(Deserialize, Default)]
struct Metadata {
    kernelspec: Option<Kernel>,
    language_info: Option<Language>,
}

#[derive(Deserialize)]
struct Kernel {
    language: Option<String>,
}

#[derive(Deserialize)]
struct Language {
    name: Option<String>,
}

#[derive(Deserialize)]
struct RawCell<'a> {
    cell_type: String,
    #[serde(borrow)]
    source: Option<&'a RawValue>,
}

pub struct Cell {
    number: u32,
    /// The JSON value of `source`: one string, or a list of them.
    source: Range<usize>,
    /// The lines of the file that the value's first and last strings stand on.
    file_lines: (u32, u32),
    prompted: Option<Prompted>,
}

impl Cell {
    pub fn locate(&self, place: Place) -> Place {
        let (first, last) = self.file_lines;
        Place { cell: Some(self.number), file_line: (first + place.line - 1).min(last), ..place }
    }
}

pub struct Notebook<'a> {
    bytes: &'a [u8],
}

impl<'a> Notebook<'a> {
    pub fn decode(bytes: &'a [u8]) -> Result<(Self, Vec<Unit<'a>>), Problem> {
        let skip = bom_len(bytes);
        let json = utf8(bytes, skip)?;
        let cells = cells(json, skip).or_else(|_| cells(&without_nan(json), skip))?;
        Ok((Self { bytes }, cells))
    }

    pub fn encode(&self, units: &[Unit], edits: &[Vec<Edit>]) -> Vec<u8> {
        let style = JsonStyle {
            ascii: self.bytes.is_ascii(),
            spaced: memchr::memmem::find(self.bytes, b"\"cell_type\": ").is_some(),
        };
        let changed = units.iter().zip(edits).filter(|(_, edits)| !edits.is_empty());
        let sources = changed.filter_map(|(unit, edits)| {
            let cell = unit.cell.as_ref()?;
            let range = cell.source.clone();
            let new = match &cell.prompted {
                Some(prompted) => prompted.apply(edits),
                None => edit::apply(&unit.text, edits),
            };
            let old = String::from_utf8_lossy(&self.bytes[range.clone()]);
            Some((range, style.source(&old, &new)))
        });
        edit::splice(self.bytes, sources)
    }
}

/// `skip` is the offset of `json` in the file.
fn cells(json: &str, skip: usize) -> Result<Vec<Unit<'static>>, Problem> {
    let broken = |message: String, at: usize| {
        Problem::new(Code::Syntax, message)
            .at(skip + at..skip + at + 1)
            .help("mend the notebook, or leave it out with --exclude")
    };
    let notebook: RawNotebook = serde_json::from_str(json).map_err(|error| {
        let line: usize =
            json.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let cause = error.to_string();
        let cause = cause.rsplit_once(" at line ").map_or(&*cause, |(cause, _)| cause);
        broken(
            format!("this is not a valid notebook: {cause:.200}"),
            line + error.column().saturating_sub(1),
        )
    })?;
    if notebook.nbformat != 4 {
        let problem = Problem::new(
            Code::Unsupported,
            format!("the notebook has nbformat {}, not 4", notebook.nbformat),
        );
        return Err(problem.help("convert it with `jupyter nbconvert --to notebook --inplace`"));
    }
    let Metadata { kernelspec, language_info } = notebook.metadata;
    let language = kernelspec
        .and_then(|kernel| kernel.language)
        .filter(|name| !name.is_empty())
        .or(language_info.and_then(|info| info.name));
    if language.is_some_and(|name| !name.is_empty() && !name.to_lowercase().contains("python")) {
        return Ok(Vec::new());
    }
    let newlines = |text: &str| memchr::memchr_iter(b'\n', text.as_bytes()).count() as u32;
    let (mut units, mut line, mut counted) = (Vec::new(), 1, 0);
    for (number, cell) in (1..).zip(&notebook.cells) {
        let raw = match cell.source {
            Some(source) if cell.cell_type == "code" => source.get(),
            _ => continue,
        };
        let start = offset(raw, json);
        let text: String = match pieces(raw) {
            Some(pieces) => pieces.into_iter().map(|(text, _)| text).collect(),
            None if mentions(raw.as_bytes()) => {
                return Err(broken(format!("the source of cell {number} is not text"), start));
            }
            None => continue,
        };
        let first_quote = start + raw.find('"').unwrap_or(0);
        line += newlines(&json[counted..first_quote]);
        counted = first_quote;
        if holds_python(&text) {
            let file_lines =
                (line, line + newlines(&json[first_quote..start + raw.rfind('"').unwrap_or(0)]));
            let source = skip + start..skip + start + raw.len();
            let (stripped, prompted) = Prompted::strip(&text).unzip();
            let cell = Cell { number, source, file_lines, prompted };
            units.push(Unit {
                text: stripped.unwrap_or(text).into(),
                cell: Some(cell),
                lines_before: 0,
            });
        }
    }
    Ok(units)
}

/// Cell magics stack: the body of `%%time` may start with `%%bash`.
fn holds_python(cell: &str) -> bool {
    let mut magics = cell.trim_start().lines().map_while(|line| line.strip_prefix("%%"));
    magics.all(|magic| {
        magic.split_whitespace().next().is_some_and(|name| PYTHON_MAGICS.contains(&name))
    })
}

/// Python writes `NaN` and `Infinity` into outputs, though JSON has neither. Offsets are kept.
fn without_nan(json: &str) -> String {
    let (mut bytes, mut in_string, mut at) = (json.as_bytes().to_vec(), false, 0);
    while at < bytes.len() {
        match bytes[at] {
            b'"' => in_string = !in_string,
            b'\\' => at += 1,
            b'N' | b'I' if !in_string => {
                if let Some(word) =
                    ["NaN", "Infinity"].iter().find(|word| bytes[at..].starts_with(word.as_bytes()))
                {
                    bytes[at..at + word.len()].fill(b'1');
                }
            }
            _ => {}
        }
        at += 1;
    }
    String::from_utf8(bytes).unwrap_or_default()
}
