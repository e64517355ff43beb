//! Where a notebook may change its working folder, from which its path lines start.
//!
//! This reads words and not the syntax tree, because `%cd data` and `cd ..` are no Python, and a
//! notebook that is kept as a script has its magics in comments.

const MAGICS: [&str; 3] = ["cd", "pushd", "popd"];

/// The offset of the first line that may change the folder.
pub fn first_change(text: &str) -> Option<usize> {
    let mut offset = 0;
    for line in text.split_inclusive(['\n', '\r']) {
        if may_change_folder(line) {
            return Some(offset);
        }
        offset += line.len();
    }
    None
}

fn may_change_folder(line: &str) -> bool {
    let mut words = line.split(|letter: char| !(letter.is_alphanumeric() || "_%".contains(letter)));
    let is_magic = |word: &str| word.strip_prefix('%').is_some_and(|it| MAGICS.contains(&it));
    let is_call = |word: &str| matches!(word, "chdir" | "fchdir");
    // IPython takes `cd data` for `%cd data`, and exports it as `run_line_magic("cd", "data")`.
    let starts_with_magic = matches!(
        line.split_whitespace().collect::<Vec<_>>()[..],
        [first, ref rest @ ..] if MAGICS.contains(&first) && rest.first() != Some(&"=")
    );
    let calls_magic = line.contains("magic(") && words.clone().any(|it| MAGICS.contains(&it));
    starts_with_magic || calls_magic || words.any(|word| is_magic(word) || is_call(word))
}

#[test]
fn calls_and_magics_count_and_shell_lines_do_not() {
    for line in ["os.chdir('..')", "%cd ..", "cd data", "# MAGIC %cd a", "run_line_magic('cd', a)"]
    {
        assert_eq!(first_change(&format!("a\n{line}")), Some(2), "{line}");
    }
    assert_eq!(first_change("!cd data && ls\ncd = 1\nprint(cd)"), None);
}
