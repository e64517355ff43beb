//! A path as foofreeze writes it: relative, with `/`.

use std::path::{Component, Path, PathBuf};

/// The way from the folder `base` to `path`. It is bytes, since a name need not be UTF-8.
pub fn relative(path: &Path, base: &Path) -> Vec<u8> {
    let below =
        path.as_os_str().as_encoded_bytes().strip_prefix(base.as_os_str().as_encoded_bytes());
    if let Some([b'/', rest @ ..]) = below {
        return rest.to_vec();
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

/// Follows a written path from `base`, without looking at the disk.
pub fn follow(base: &Path, way: &[u8]) -> PathBuf {
    #[cfg(unix)]
    let way = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(way);
    #[cfg(not(unix))]
    let way = String::from_utf8_lossy(way).into_owned();
    let mut path = base.to_path_buf();
    Path::new(&way).components().for_each(|component| step(&mut path, component));
    path
}

/// The real path of something that may not exist yet.
pub fn real_so_far(absolute: &Path) -> PathBuf {
    let mut path = PathBuf::new();
    for component in absolute.components() {
        step(&mut path, component);
        path = dunce::canonicalize(&path).unwrap_or(path);
    }
    path
}

fn step(path: &mut PathBuf, component: Component) {
    match component {
        Component::CurDir => {}
        Component::ParentDir => _ = path.pop(),
        other => path.push(other),
    }
}
