//! A scheme: where the members of one kind of distribution lie once it is unpacked or installed.

use std::path::{Path, PathBuf};

// The hyphen keeps this name from matching an import.
const PACKAGES: &str = "/site-packages";

pub struct MemberScheme {
    /// Where a member lies in the made-up tree.
    pub place: fn(&str) -> PathBuf,
    /// The folder that holds the code. Any other is installed at an unknown distance from it.
    pub top: PathBuf,
    /// For a wheel, whose top is on `sys.path` beside other wheels, the name of its distribution.
    pub installed_as: Option<String>,
}

/// Where a member of a wheel is installed. The top, `purelib` and `platlib` share one folder. `scripts`,
/// `data` and `headers` each get their own, since the distance between them depends on the installation.
pub fn place_in_wheel(name: &str) -> PathBuf {
    let in_data = name
        .split_once('/')
        .filter(|(top, _)| top.ends_with(".data"))
        .and_then(|(_, rest)| rest.split_once('/'));
    let path = match in_data {
        Some(("purelib" | "platlib", rest)) => format!("{PACKAGES}/{rest}"),
        Some((scheme, rest)) => format!("/data-{scheme}/{rest}"),
        None => format!("{PACKAGES}/{name}"),
    };
    // Some back ends write `a/./b`.
    Path::new(&path).components().collect()
}
