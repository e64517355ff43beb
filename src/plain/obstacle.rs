//! An obstacle: the reason for which a name stays a load, as the warning `not-plain` words it.

use std::path::Path;

use crate::program::sys_path::Cause;
use crate::program::{ModuleId, Program};

#[derive(Clone)]
pub struct Obstacle {
    /// Completes "`X` stays a load: ...".
    pub cause: String,
    /// Completes "for an ordinary import, ...".
    pub way_out: String,
    /// An ordinary import would still get the right file, so `--force-plain` writes it.
    pub can_be_forced: bool,
}

impl Obstacle {
    pub fn new(cause: impl Into<String>, way_out: impl Into<String>) -> Self {
        Self { cause: cause.into(), way_out: way_out.into(), can_be_forced: false }
    }

    pub fn unless_forced(self) -> Self {
        Self { can_be_forced: true, ..self }
    }

    pub fn not_rewritten() -> Self {
        Self::new(
            "its file has an error, is excluded, or has a skip comment there",
            "mend that, and run again",
        )
    }

    /// The obstacle to an import of `module`, to which `cause` gives another name.
    pub fn runs_twice(program: &Program, module: ModuleId, cause: Cause) -> Self {
        let file = program.show(module);
        let obstacle = match cause {
            Cause::Import(user) => Self::new(
                format!(
                    "{} knows {file} by another name, so it could run twice",
                    program.show(user)
                ),
                "import it with FooFinder there too",
            ),
            Cause::Start(start) => Self::new(
                format!(
                    "pytest or a host may give {file} another name when it imports {}",
                    program.show(start)
                ),
                "move the code that both need into a module that no test runner or host imports",
            ),
        };
        obstacle.unless_forced()
    }

    /// A dotted name could lead to the `other` file or folder.
    pub fn could_mean(program: &Program, name: &str, other: &Path) -> Self {
        let other = program.resolver.scope.show(other);
        Self::new(
            format!("`{name}` could mean {other}"),
            "rename one of the two, in its imports too",
        )
    }
}
