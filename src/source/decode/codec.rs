//! A codec: one of Python's encodings other than UTF-8.
//!
//! Decoding pairs each distinct byte sequence of a file with a character of its own, so encoding
//! gives every byte back, even where the encoding has two spellings for one character. A sequence
//! that encoding_rs does not know gets a rare letter as a stand-in: the syntax is the same, but
//! a name that holds one cannot be searched for.

use encoding_rs::Encoding;
use rustc_hash::FxHashMap;

use crate::report::{Code, Problem};

const TABLE: &str = include_str!("codecs.txt");
/// CJK Extension B: letters, and unchanged by NFKC.
const STAND_INS: std::ops::RangeInclusive<char> = '\u{20000}'..='\u{2a6d6}';

/// What a run of letters between two shifts is decoded as.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Runs {
    AsWords,
    AsStandIns,
}

#[derive(Clone)]
pub struct Codec {
    name: &'static str,
    scheme: Scheme,
    /// ASCII characters that have other bytes, because their own byte means something else.
    moved: &'static [(char, &'static [u8])],
}

#[derive(Clone)]
enum Scheme {
    /// The characters of bytes 0x80 to 0xff.
    OneByte(Vec<Option<char>>),
    /// The function gives the length of the sequence that the bytes start with; 0 for ASCII.
    ManyBytes(fn(&[u8]) -> usize, Option<&'static Encoding>),
}

impl Codec {
    /// Looks a name up as Python does. `None` is UTF-8.
    pub fn named(declared: &str) -> Result<Option<Self>, Problem> {
        let lower = declared.to_ascii_lowercase();
        let words: Vec<&str> = lower.split(['-', '_']).filter(|word| !word.is_empty()).collect();
        // CPython lets these carry a suffix, as in Emacs's `utf-8-unix`.
        let key = match words[..] {
            ["utf", "8", ..] => return Ok(None),
            ["latin", "1", ..] | ["iso", "8859" | "latin", "1", ..] => "latin_1".into(),
            // These are the code page of whichever Windows runs the file. All agree on ASCII.
            ["mbcs" | "dbcs" | "ansi" | "oem"] => "ascii".into(),
            _ => words.join("_"),
        };
        let keys = [key.replace('.', "_"), key];
        let rows = TABLE.lines().filter(|row| !row.starts_with('#'));
        let row = rows
            .map(|row| row.split_once('\t').unwrap_or((row, "")))
            .find(|(names, _)| names.split(' ').any(|name| keys.iter().any(|key| key == name)));
        let (names, table) =
            row.ok_or_else(|| refuse(format!("Python knows no encoding `{declared}`")))?;
        let name = names.split(' ').next().unwrap_or(names);
        let many = |len, encoding| Scheme::ManyBytes(len, Some(encoding));
        let scheme = match name {
            "utf_8" | "utf_8_sig" => return Ok(None),
            _ if !table.is_empty() => Scheme::OneByte(
                table
                    .split(' ')
                    .map(|code| char::from_u32(u32::from_str_radix(code, 16).ok()?))
                    .collect(),
            ),
            "big5" | "big5hkscs" | "cp950" => many(pair, encoding_rs::BIG5),
            "cp949" | "euc_kr" => many(pair, encoding_rs::EUC_KR),
            "gb18030" | "gb2312" | "gbk" => many(gb18030, encoding_rs::GB18030),
            "euc_jp" | "euc_jis_2004" | "euc_jisx0213" => many(euc_jp, encoding_rs::EUC_JP),
            "cp932" | "shift_jis" | "shift_jis_2004" | "shift_jisx0213" => {
                many(shift_jis, encoding_rs::SHIFT_JIS)
            }
            "johab" => Scheme::ManyBytes(pair, None),
            "hz" => Scheme::ManyBytes(hz, None),
            "iso2022_kr" => Scheme::ManyBytes(iso2022, None),
            _ if name.starts_with("iso2022") => {
                Scheme::ManyBytes(iso2022, Some(encoding_rs::ISO_2022_JP))
            }
            _ => {
                return Err(refuse(format!(
                    "`{declared}` does not spell ASCII as ASCII, so the file cannot be edited"
                )));
            }
        };
        let moved: &[(char, &[u8])] = match name {
            "shift_jis_2004" | "shift_jisx0213" => &[('\\', b"\x81\x5f"), ('~', b"\x81\xb0")],
            _ => &[],
        };
        Ok(Some(Self { name, scheme, moved }))
    }

    pub fn decode<'a>(&self, bytes: &'a [u8]) -> Result<(String, CharBytes<'a>), Problem> {
        let (text, spellings) = self.decode_with(bytes, Runs::AsWords)?;
        // Two words that touch cannot be told from one, and stand-ins always can.
        if spellings.words.is_empty() || spellings.encode(&text).is_ok_and(|again| again == bytes) {
            return Ok((text, spellings));
        }
        self.decode_with(bytes, Runs::AsStandIns)
    }

    fn decode_with<'a>(
        &self,
        bytes: &'a [u8],
        runs: Runs,
    ) -> Result<(String, CharBytes<'a>), Problem> {
        let (mut words, mut unknown) = (FxHashMap::default(), Vec::new());
        let mut text = String::with_capacity(bytes.len());
        let (mut letters, mut spelled) = (FxHashMap::default(), FxHashMap::default());
        letters.extend(self.moved.iter().map(|&(letter, sequence)| (sequence, letter)));
        spelled.extend(self.moved.iter().copied());
        let (mut stand_ins, mut at) = (STAND_INS, 0);
        while at < bytes.len() {
            let len = match self.scheme {
                _ if self.moved.iter().any(|(letter, _)| *letter == char::from(bytes[at])) => 1,
                Scheme::OneByte(_) => usize::from(!bytes[at].is_ascii()),
                Scheme::ManyBytes(len, _) => len(&bytes[at..]),
            };
            if len == 0 {
                text.push(char::from(bytes[at]));
                at += 1;
                continue;
            }
            let invalid = || {
                refuse(format!("the byte 0x{:02x} is not valid {}", bytes[at], self.name))
                    .at(at..at + 1)
            };
            // No sequence takes in a line end: a broken one must not swallow the next line.
            let sequence = bytes
                .get(at..at + len)
                .filter(|sequence| !sequence.contains(&b'\n'))
                .ok_or_else(invalid)?;
            if runs == Runs::AsWords
                && let Some(word) = self.shifted_word(sequence)
                && *words.entry(word.clone()).or_insert(sequence) == sequence
            {
                text += &word;
                at += len;
                continue;
            }
            if !letters.contains_key(sequence) {
                let own = match &self.scheme {
                    Scheme::OneByte(table) => {
                        Some(table[usize::from(sequence[0] - 0x80)].ok_or_else(invalid)?)
                    }
                    Scheme::ManyBytes(_, encoding) => {
                        encoding.and_then(|encoding| letter(encoding, sequence))
                    }
                };
                let free = |letter: &char| !letter.is_ascii() && !spelled.contains_key(letter);
                let letter =
                    own.filter(free).or_else(|| stand_ins.find(free)).ok_or_else(invalid)?;
                unknown.extend((own != Some(letter)).then_some(letter));
                letters.insert(sequence, letter);
                spelled.insert(letter, sequence);
            }
            text.push(letters[sequence]);
            at += len;
        }
        Ok((text, CharBytes { codec: self.clone(), spelled, words, stand_ins: unknown }))
    }

    /// The letters of a sequence that runs from a shift out of ASCII to the shift back.
    fn shifted_word(&self, sequence: &[u8]) -> Option<String> {
        let raised = |inside: &[u8]| inside.iter().map(|byte| byte | 0x80).collect::<Vec<_>>();
        let (encoding, bytes) = match sequence {
            [0x0e, inside @ .., 0x0f] | [0x1b, b'$', b')', b'C', 0x0e, inside @ .., 0x0f] => {
                (encoding_rs::EUC_KR, raised(inside))
            }
            [0x1b, ..] => (encoding_rs::ISO_2022_JP, sequence.to_vec()),
            [b'~', b'{', inside @ .., b'~', b'}'] => (encoding_rs::GBK, raised(inside)),
            _ => return None,
        };
        let word = encoding.decode_without_bom_handling_and_without_replacement(&bytes)?;
        (!word.is_empty() && !word.contains(|letter: char| letter.is_ascii()))
            .then(|| word.into_owned())
    }

    /// The bytes of a character that the file does not hold yet.
    fn spell(&self, letter: char) -> Option<Vec<u8>> {
        match &self.scheme {
            Scheme::OneByte(table) => {
                Some(vec![0x80 + table.iter().position(|&own| own == Some(letter))? as u8])
            }
            Scheme::ManyBytes(_, encoding) => {
                let text = letter.to_string();
                let (bytes, _, failed) = encoding.as_ref()?.encode(&text);
                (!failed).then(|| bytes.into_owned())
            }
        }
    }
}

/// The bytes behind each character of one decoded file.
pub struct CharBytes<'a> {
    codec: Codec,
    spelled: FxHashMap<char, &'a [u8]>,
    /// In a shifting encoding, each run of letters.
    words: FxHashMap<String, &'a [u8]>,
    pub stand_ins: Vec<char>,
}

impl CharBytes<'_> {
    pub fn encode(&self, text: &str) -> Result<Vec<u8>, Problem> {
        let mut bytes = Vec::with_capacity(text.len());
        let mut rest = text;
        while let Some(letter) = rest.chars().next() {
            let word = match self.words.is_empty() {
                true => "",
                false => rest
                    .split(|letter: char| letter.is_ascii() || self.stand_ins.contains(&letter))
                    .next()
                    .unwrap_or(rest),
            };
            if let Some(sequence) = self.words.get(word) {
                bytes.extend_from_slice(sequence);
                rest = &rest[word.len()..];
                continue;
            }
            rest = &rest[letter.len_utf8()..];
            if let Some(sequence) = self.spelled.get(&letter) {
                bytes.extend_from_slice(sequence);
            } else if letter.is_ascii() {
                bytes.push(letter as u8);
            } else {
                bytes.extend(self.codec.spell(letter).ok_or_else(|| {
                    Problem::new(
                        Code::Encoding,
                        format!("{} cannot spell {letter:?}", self.codec.name),
                    )
                    .help("save the file as UTF-8")
                })?);
            }
        }
        Ok(bytes)
    }
}

/// The name of a zip's member that lacks the UTF-8 flag.
pub fn cp437(bytes: &[u8]) -> String {
    let decoded = || Some(Codec::named("cp437").ok()??.decode(bytes).ok()?.0);
    (!bytes.is_ascii())
        .then(decoded)
        .flatten()
        .unwrap_or_else(|| String::from_utf8_lossy(bytes).into_owned())
}

fn refuse(message: String) -> Problem {
    Problem::new(Code::Encoding, message)
        .help("correct the encoding line, or save the file as UTF-8")
}

fn letter(encoding: &'static Encoding, sequence: &[u8]) -> Option<char> {
    encoding.decode_without_bom_handling_and_without_replacement(sequence)?.parse().ok()
}

fn pair(rest: &[u8]) -> usize {
    if rest[0].is_ascii() { 0 } else { 2 }
}

fn gb18030(rest: &[u8]) -> usize {
    if matches!(rest, [0x80..=0xff, b'0'..=b'9', ..]) { 4 } else { pair(rest) }
}

fn euc_jp(rest: &[u8]) -> usize {
    if rest[0] == 0x8f { 3 } else { pair(rest) }
}

fn shift_jis(rest: &[u8]) -> usize {
    if matches!(rest[0], 0x80 | 0xa0..=0xdf | 0xfd..) { 1 } else { pair(rest) }
}

/// In the shifting encodings, all from a shift out of ASCII to the shift back is one sequence.
fn shifted(rest: &[u8], back: &[&[u8]]) -> usize {
    let end = (1..rest.len())
        .find_map(|at| Some(at + back.iter().find(|mark| rest[at..].starts_with(mark))?.len()));
    end.unwrap_or(rest.len())
}

fn iso2022(rest: &[u8]) -> usize {
    match rest {
        // Korean text announces its character set once, before the first shift.
        [0x1b, b'$', b')', _, 0x0e, ..] => shifted(rest, &[b"\x0f"]),
        [0x1b, b'$', b')', ..] => 4,
        [0x1b, b'(' | b'.' | b'N', ..] if !rest.starts_with(b"\x1b(I") => 3,
        [0x1b, ..] => shifted(rest, &[b"\x1b(B", b"\x1b(J"]),
        [0x0e, ..] => shifted(rest, &[b"\x0f"]),
        _ => usize::from(!rest[0].is_ascii()),
    }
}

fn hz(rest: &[u8]) -> usize {
    match rest {
        [b'~', b'{', ..] => shifted(rest, &[b"~}"]),
        _ => usize::from(!rest[0].is_ascii()),
    }
}
