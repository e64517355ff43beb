//! A path as foofreeze writes it: relative, with `/`.
//!
//! Inside the program a real path is whatever `canonicalize` gives. On Windows that always starts
//! with `\\?\`, so any two can be compared, however long or odd their names are.

use std::path::{Component, Path, PathBuf};

/// The way from the folder `base` to `path`. It is bytes, since a name need not be UTF-8.
pub fn relative(path: &Path, base: &Path) -> Vec<u8> {
    let below =
        path.as_os_str().as_encoded_bytes().strip_prefix(base.as_os_str().as_encoded_bytes());
    if let Some([b'/', rest @ ..]) = below {
        return rest.to_vec();
    }
    if cfg!(windows) && path.components().next() != base.components().next() {
        // No relative path leads to another drive.
        return dunce::simplified(path).to_string_lossy().replace('\\', "/").into_bytes();
    }
    let way = pathdiff::diff_paths(path, base).unwrap_or_else(|| path.into());
    let steps: Vec<&[u8]> = way.iter().map(|step| step.as_encoded_bytes()).collect();
    if steps.is_empty() { b".".to_vec() } else { steps.join(&b'/') }
}

/// [`relative`], for people to read.
pub fn shown(path: &Path, base: &Path) -> String {
    String::from_utf8(relative(path, base))
        .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
}

/// The same as `path.starts_with(folder)`, but much quicker when the answer is yes.
pub fn is_within(path: &Path, folder: &Path) -> bool {
    let rest =
        path.as_os_str().as_encoded_bytes().strip_prefix(folder.as_os_str().as_encoded_bytes());
    matches!(rest, Some([] | [b'/', ..])) || path.starts_with(folder)
}

/// Whether the name ends in `.py`.
pub fn is_py(file: &Path) -> bool {
    file.extension().is_some_and(|ending| ending == "py")
}

/// Follows a written path from `base`, without looking at the disk.
pub fn follow(base: &Path, way: &[u8]) -> PathBuf {
    #[cfg(unix)]
    let way = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(way);
    #[cfg(not(unix))]
    let way = String::from_utf8_lossy(way).replace('/', "\\");
    let mut path = base.to_path_buf();
    Path::new(&way).components().for_each(|component| step(&mut path, component));
    path
}

/// The real path of something that may not exist yet.
pub fn real_so_far(absolute: &Path) -> PathBuf {
    if let Ok(real) = std::fs::canonicalize(absolute) {
        return real;
    }
    let mut path = PathBuf::new();
    for component in absolute.components() {
        step(&mut path, component);
        path = std::fs::canonicalize(&path).unwrap_or(path);
    }
    path
}

fn step(path: &mut PathBuf, component: Component) {
    match component {
        Component::CurDir => {}
        Component::ParentDir => _ = path.pop(),
        Component::Prefix(drive) if !drive.kind().is_verbatim() => {
            let root = Path::new(drive.as_os_str()).join(Component::RootDir);
            *path = std::fs::canonicalize(&root).unwrap_or(root);
        }
        other => path.push(other),
    }
}

#[test]
fn a_path_is_within_a_folder_only_by_whole_names() {
    let is_within = |path: &str, folder: &str| is_within(path.as_ref(), folder.as_ref());
    assert!(is_within("/a/b", "/a") && is_within("/a", "/a") && is_within("/a", "/"));
    assert!(!is_within("/ab", "/a") && !is_within("/a", "/a/b"));
}

#[test]
#[cfg(windows)]
fn a_path_on_another_drive_is_shown_whole() {
    assert_eq!(shown(Path::new(r"\\?\Z:\data\a.py"), Path::new(r"\\?\C:\p")), "Z:/data/a.py");
    assert_eq!(shown(Path::new(r"\\?\C:\p\aux\a.py"), Path::new(r"\\?\C:\p")), "aux/a.py");
}
