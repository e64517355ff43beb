//! `--plain`: which FooFinder imports and loads become ordinary imports.
//!
//! An ordinary import differs from a load in three ways. It finds its file by a dotted name on
//! `sys.path`, it runs the packages on the way, and it does not register the bare name. Whether
//! that changes a program depends on its other files, so the whole program is decided at once:
//!
//! ```text
//! program -> analysis -> conversion -> rules -> naming -> path_line -> warnings
//! ```
//!
//! `decide` has the steps. These words recur:
//!
//! | Word | Meaning | Example |
//! | --- | --- | --- |
//! | Bare name | The name under which a load registers a file | `X` for `pkg/X.py` |
//! | Unit | An outermost package, or a module outside packages | `pkg` for `pkg/sub/X.py` |
//! | Conversion | The ordinary import that a load would become | `from pkg import X` |
//! | Obstacle | A reason for which a load stays | `pkg/__init__.py` says `X = 1` |

mod analysis;
mod conversion;
mod decide;
mod decisions;
mod naming;
mod obstacle;
mod path_line;
mod rules;
#[cfg(test)]
mod testing;
mod ties;
mod warnings;

pub use decisions::{Decisions, Plain};
pub use path_line::{LineName, LineSetting};
