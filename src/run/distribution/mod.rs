//! A distribution: a wheel or an sdist. The search sees its contents and nothing else.

mod contents;
mod libraries;
mod loaders;
mod members;
mod metadata;
mod names;
mod record;
mod scope;
pub mod sdist;
mod settings;
pub mod wheel;
