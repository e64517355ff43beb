//! An obstacle: the reason for which a name stays a load, as the warning `not-plain` words it.

use super::program::LoadId;

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Obstacle {
    /// Completes "`X` stays a load: ...".
    pub cause: String,
    /// Completes "for an ordinary import, ...".
    pub way_out: &'static str,
    /// The load that stays for a reason of its own and so holds this one back, if there is one.
    pub follows: Option<LoadId>,
}

impl Obstacle {
    pub fn new(cause: impl Into<String>, way_out: &'static str) -> Self {
        Self { cause: cause.into(), way_out, follows: None }
    }

    /// An obstacle that exists only because another load stays.
    pub fn following(load: LoadId, cause: String) -> Self {
        Self { cause, way_out: "", follows: Some(load) }
    }

    pub fn not_rewritten() -> Self {
        Self::new(
            "its file has an error, is excluded, or has a skip comment here",
            "mend that, and run again",
        )
    }
}
