//! File names and messages, made safe to print on a terminal.

use crate::text::Place;

/// A file's name for the start of a line. CI runners obey a line such as `::error::` or `##vso[...]`.
pub fn file_and_cell(file: &str, place: &Place) -> String {
    let is_command = ["::", "##"].iter().any(|mark| file.trim_start().starts_with(mark));
    let folder = if is_command { "./" } else { "" };
    folder.to_owned()
        + &printable(file)
        + &place.cell.map(|cell| format!(":cell {cell}")).unwrap_or_default()
}

/// A file's name can hold anything, and must not steer the terminal.
pub fn printable(text: &str) -> String {
    if !text.contains(char::is_control) {
        return text.into();
    }
    text.chars()
        .map(
            |letter| {
                if letter.is_control() {
                    letter.escape_default().to_string()
                } else {
                    letter.into()
                }
            },
        )
        .collect()
}
