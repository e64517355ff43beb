//! A cell's `source` in JSON: one string or a list of them, written back the way it came.

use std::fmt::Write;

use rustc_hash::FxHashMap;
use serde_json::value::RawValue;

pub fn offset(part: &str, whole: &str) -> usize {
    part.as_ptr() as usize - whole.as_ptr() as usize
}

/// Each string of a `source` value: its text and its spelling.
pub fn pieces(source: &str) -> Option<Vec<(String, &str)>> {
    let spellings = match source.starts_with('[') {
        true => serde_json::from_str::<Vec<&RawValue>>(source)
            .ok()?
            .into_iter()
            .map(RawValue::get)
            .collect(),
        false => vec![source],
    };
    spellings.into_iter().map(|raw| Some((serde_json::from_str(raw).ok()?, raw))).collect()
}

/// The spelling of each line of one JSON string, without quotes.
fn spelled_lines(string: &str) -> impl Iterator<Item = &str> {
    let mut escaped = false;
    string[1..string.len() - 1].split_inclusive(move |letter| {
        let ends_line = escaped && letter == 'n';
        escaped = !escaped && letter == '\\';
        ends_line
    })
}

/// How the program that saved a notebook writes JSON.
pub struct JsonStyle {
    pub ascii: bool,
    /// A space follows each comma and colon.
    pub spaced: bool,
}

impl JsonStyle {
    /// `text` in the form of the value `old`, with each unchanged line spelled as it was.
    pub fn source(&self, old: &str, text: &str) -> String {
        let pieces = pieces(old).unwrap_or_default();
        let with_text = |raw| Some((serde_json::from_str(&format!("\"{raw}\"")).ok()?, raw));
        let known: FxHashMap<String, &str> =
            pieces.iter().flat_map(|(_, raw)| spelled_lines(raw)).filter_map(with_text).collect();
        let lines = text
            .split_inclusive('\n')
            .map(|line| known.get(line).map_or_else(|| self.spell(line), |&raw| raw.to_owned()));
        let (Some((_, first)), Some((_, last)), true) =
            (pieces.first(), pieces.last(), old.starts_with('['))
        else {
            return format!("\"{}\"", lines.collect::<String>());
        };
        let (open, close) = (&old[..offset(first, old)], &old[offset(last, old) + last.len()..]);
        let separator = match pieces.get(1) {
            Some((_, second)) => old[open.len() + first.len()..offset(second, old)].to_owned(),
            None if open == "[" && self.spaced => ", ".into(),
            None => open.replace('[', ","),
        };
        // Some editors end the list with an empty string.
        let lines: Vec<_> = lines
            .chain((*last == "\"\"").then(String::new))
            .map(|line| format!("\"{line}\""))
            .collect();
        if lines.is_empty() {
            "[]".into()
        } else {
            format!("{open}{}{close}", lines.join(&separator))
        }
    }

    fn spell(&self, text: &str) -> String {
        let (quoted, mut spelled) = (serde_json::Value::from(text).to_string(), String::new());
        for letter in quoted[1..quoted.len() - 1].chars() {
            if letter.is_ascii() || !self.ascii {
                spelled.push(letter);
            } else {
                for unit in letter.encode_utf16(&mut [0; 2]) {
                    let _ = write!(spelled, "\\u{unit:04x}");
                }
            }
        }
        spelled
    }
}
