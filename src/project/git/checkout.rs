//! What the disk under a repository can and cannot tell apart, according to git's settings.

#[derive(Clone, Copy)]
pub struct Checkout {
    /// `core.ignoreCase`: the index may say `Docs` where the disk says `docs`.
    pub ignores_case: bool,
    /// `core.precomposeUnicode`: git says `é` where the disk may say `e` and an accent.
    pub composes_accents: bool,
    /// `core.symlinks`: a link is checked out as one, and not as a text file.
    pub has_links: bool,
}

impl Checkout {
    pub const QUESTION: [&str; 4] =
        ["config", "--bool", "--get-regexp", r"^core.(ignorecase|precomposeunicode|symlinks)$"];

    /// Of several lines with one key, the last counts.
    pub fn from_answer(answer: &[u8]) -> Self {
        let answer = String::from_utf8_lossy(answer);
        let setting = |key: &str| {
            answer.lines().rev().find_map(|line| Some(line.strip_prefix(key)?.trim() == "true"))
        };
        Self {
            ignores_case: setting("core.ignorecase").unwrap_or(false),
            composes_accents: setting("core.precomposeunicode").unwrap_or(false),
            has_links: setting("core.symlinks").unwrap_or(true),
        }
    }
}

#[test]
fn the_last_setting_counts() {
    let checkout = Checkout::from_answer(b"core.symlinks true\ncore.symlinks false\n");
    assert!(!checkout.has_links && !checkout.ignores_case);
}
