//! Which files get a path line, where on `sys.path` it puts its folder, and how it is spelled.

mod lines;
mod need;
mod setting;

pub use lines::PathLines;
pub use need::{PathNeed, PathNeeds};
pub use setting::{LineName, LineSetting};
