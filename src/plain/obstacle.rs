//! An obstacle: the reason for which a name stays a load, as the warning `not-plain` words it.

use crate::program::LoadId;

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Obstacle {
    /// Completes "`X` stays a load: ...".
    pub cause: String,
    /// Completes "for an ordinary import, ...".
    pub way_out: String,
    /// The load that stays for a reason of its own and so holds this one back, if there is one.
    pub follows: Option<LoadId>,
    /// An ordinary import would still get the right file, so `--force-plain` writes it.
    pub can_be_forced: bool,
}

impl Obstacle {
    pub fn new(cause: impl Into<String>, way_out: impl Into<String>) -> Self {
        Self { cause: cause.into(), way_out: way_out.into(), follows: None, can_be_forced: false }
    }

    /// An obstacle that exists only because another load stays.
    pub fn following(load: LoadId, cause: String) -> Self {
        Self { follows: Some(load), ..Self::new(cause, "") }
    }

    pub fn unless_forced(self) -> Self {
        Self { can_be_forced: true, ..self }
    }

    pub fn not_rewritten() -> Self {
        Self::new(
            "its file has an error, is excluded, or has a skip comment here",
            "mend that, and run again",
        )
    }
}
