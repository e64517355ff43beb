//! A distribution: a wheel or an sdist. The search sees its contents and nothing else.

mod libraries;
mod loaders;
mod member_tree;
mod members;
mod metadata;
mod record;
mod scheme;
mod scope;
pub mod sdist;
mod settings;
mod shown_paths;
pub mod wheel;
