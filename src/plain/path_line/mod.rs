//! Which files get a path line, where on `sys.path` it puts its folder, and how it is spelled.

mod goes_last;
mod imported_from;
mod need;
mod setting;

pub use goes_last::GoesLast;
pub use imported_from::ImportedFrom;
pub use need::PathNeed;
pub use setting::{LineName, LineSetting};
