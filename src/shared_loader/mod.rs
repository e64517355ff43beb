//! The shared loader, `_foofreeze.py`: where it lies, which files use it, and when it is written and
//! removed. The same rules hold in a tree, a copy, a wheel and an sdist.

mod harm;
mod place;
mod state;
mod upkeep;
mod users;

pub use place::LoaderPlaces;
pub use state::FileState;
pub use upkeep::{LoaderNeeds, Upkeep};
