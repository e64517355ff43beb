//! A scheme: where the members of one kind of distribution lie once it is unpacked or installed.

use std::path::PathBuf;

pub struct MemberScheme {
    /// Where a member lies in the made-up tree.
    pub place: fn(&str) -> PathBuf,
    /// The folder that holds the code. Any other is installed at an unknown distance from it.
    pub top: PathBuf,
    /// For a wheel, whose top is on `sys.path` beside other wheels, the name of its distribution.
    pub installed_as: Option<String>,
}
