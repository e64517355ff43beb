//! A distribution: a wheel or an sdist. The search sees its contents and nothing else.

mod contents;
mod libraries;
mod members;
mod metadata;
mod record;
pub mod requirements;
mod scope;
pub mod sdist;
pub mod wheel;
