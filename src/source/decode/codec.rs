//! A codec: an encoding other than UTF-8 that a script may declare.

use std::borrow::Cow;

use encoding_rs::Encoding;
use oem_cp::code_table::{DECODING_TABLE_CP_MAP, DECODING_TABLE_CP437, ENCODING_TABLE_CP_MAP};

use crate::report::{Code, Problem};

/// A label that encoding_rs knows, and the names that only Python has for it, without punctuation.
const ALIASES: [(&str, &[&str]); 17] = [
    ("utf-8", &["u8", "utf", "cp65001"]),
    ("iso-8859-1", &["latin", "8859", "iso8859"]),
    ("iso-8859-13", &["latin7", "l7"]),
    ("iso-8859-14", &["latin8", "l8"]),
    ("iso-8859-15", &["latin9"]),
    ("iso-8859-16", &["latin10", "l10", "iso885916"]),
    ("windows-874", &["tis620", "thai"]),
    ("macintosh", &["macroman"]),
    ("x-mac-cyrillic", &["maccyrillic"]),
    ("shift_jis", &["cp932", "932", "mskanji", "shiftjis"]),
    ("euc-jp", &["eucjp", "ujis"]),
    ("iso-2022-jp", &["iso2022jp"]),
    ("gbk", &["cp936", "936", "ms936", "euccn"]),
    ("big5", &["cp950", "950", "ms950", "big5tw"]),
    ("big5-hkscs", &["big5hkscs", "hkscs"]),
    ("euc-kr", &["euckr", "ksc5601", "ksc56011987", "ksx1001"]),
    ("windows-949", &["cp949", "949", "ms949", "uhc"]),
];

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Codec {
    Ascii,
    /// An encoding of the WHATWG standard. Some have more characters than Python's of that name,
    /// and Python's Big5 has kana and Cyrillic letters at other places.
    Web(&'static Encoding),
    /// A DOS code page, by its number.
    Dos(u16),
}

impl Codec {
    /// The codec that an encoding line names. `None` is UTF-8.
    pub fn named(declared: &str) -> Result<Option<Self>, Problem> {
        let lower = declared.to_ascii_lowercase();
        let words = Vec::from_iter(lower.split(['-', '_', '.']).filter(|word| !word.is_empty()));
        let codec = match words[..] {
            // CPython lets these two carry a suffix, as in Emacs's `utf-8-unix`.
            ["utf", "8", ..] => return Ok(None),
            ["latin", "1", ..] | ["iso", "8859" | "latin", "1", ..] => Self::web("latin1"),
            // `mbcs` is the code page of whichever Windows runs the file. All agree on ASCII.
            ["ascii" | "mbcs" | "dbcs" | "ansi" | "oem"] | ["us", "ascii"] => Some(Self::Ascii),
            _ => Self::spelled(&words),
        };
        match codec {
            Some(Self::Web(encoding)) if encoding == encoding_rs::UTF_8 => Ok(None),
            Some(codec) => Ok(Some(codec)),
            None => {
                let message = format!("foofreeze cannot edit a file in the encoding `{declared}`");
                Err(Problem::new(Code::Encoding, message)
                    .help("save the file as UTF-8, and remove its encoding line"))
            }
        }
    }

    /// Python ignores how the words of a name are joined.
    fn spelled(words: &[&str]) -> Option<Self> {
        let joined = words.concat();
        match ALIASES.iter().find(|(_, aliases)| aliases.contains(&joined.as_str())) {
            Some((label, _)) => Self::web(label),
            None => Self::dos(&joined).or(Self::web(&words.join("-"))).or(Self::web(&joined)),
        }
    }

    /// encoding_rs cannot write UTF-16, nor could Python run it.
    fn web(label: &str) -> Option<Self> {
        let encoding = Encoding::for_label(label.as_bytes())?;
        (encoding.output_encoding() == encoding).then_some(Self::Web(encoding))
    }

    fn dos(name: &str) -> Option<Self> {
        let number = name.trim_start_matches("cp").trim_start_matches("ibm").parse().ok()?;
        DECODING_TABLE_CP_MAP.contains_key(&number).then_some(Self::Dos(number))
    }

    /// `None` if the bytes are not valid in this encoding.
    pub fn decode(self, bytes: &[u8]) -> Option<Cow<'_, str>> {
        match self {
            Self::Ascii => str::from_utf8(bytes).ok().filter(|text| text.is_ascii()).map(Cow::from),
            Self::Web(encoding) => {
                encoding.decode_without_bom_handling_and_without_replacement(bytes)
            }
            Self::Dos(number) => {
                DECODING_TABLE_CP_MAP.get(&number)?.decode_string_checked(bytes).map(Cow::from)
            }
        }
    }

    /// `None` if this encoding lacks a character of the text.
    pub fn encode(self, text: &str) -> Option<Cow<'_, [u8]>> {
        match self {
            Self::Ascii => text.is_ascii().then(|| text.as_bytes().into()),
            Self::Web(encoding) => {
                let (bytes, _, has_failed) = encoding.encode(text);
                (!has_failed).then_some(bytes)
            }
            Self::Dos(number) => {
                let table = ENCODING_TABLE_CP_MAP.get(&number)?;
                oem_cp::encode_string_checked(text, table).map(Cow::from)
            }
        }
    }
}

/// The name of a zip's member that lacks the UTF-8 flag.
pub fn cp437(bytes: &[u8]) -> String {
    oem_cp::decode_string_complete_table(bytes, &DECODING_TABLE_CP437)
}

#[test]
fn a_name_is_read_as_python_reads_it() {
    let named = |name| Codec::named(name).ok();
    let web = |encoding| Some(Some(Codec::Web(encoding)));
    assert_eq!(["UTF8", "utf-8-unix", "utf_8_sig", "U8"].map(named), [Some(None); 4]);
    assert_eq!(["Latin-1-dos", "iso8859_1"].map(named), [web(encoding_rs::WINDOWS_1252); 2]);
    assert_eq!(["iso-8859-15", "latin9"].map(named), [web(encoding_rs::ISO_8859_15); 2]);
    assert_eq!(["cp850", "IBM-850", "850"].map(named), [Some(Some(Codec::Dos(850))); 3]);
    assert_eq!(["utf-16", "hz-gb-2312", "johab", "cp037"].map(named), [None; 4]);
}
