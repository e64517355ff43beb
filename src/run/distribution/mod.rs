//! A distribution: a wheel or an sdist. The search sees its contents and nothing else.

mod contents;
mod libraries;
mod members;
pub mod metadata;
mod record;
mod scope;
pub mod wheel;
