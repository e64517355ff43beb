//! Which files get a path line, where on `sys.path` it puts its folder, and how it is spelled.

mod goes_last;
mod need;
mod setting;

pub use goes_last::GoesLast;
pub use need::{PathNeed, PathNeeds};
pub use setting::{LineName, LineSetting};
