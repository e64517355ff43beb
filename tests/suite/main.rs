//! The tests that drive the built command. They are one program, so that they link once.

#![cfg(unix)]

mod backend;
mod bundles;
mod checks;
mod differential;
mod disk;
mod docs;
mod edits;
mod encodings;
mod formatters;
mod git;
mod layers;
mod lefthook;
mod limits;
mod migration;
mod notebooks;
mod plain;
mod pre_commit;
mod properties;
mod repacking;
mod reports;
mod sdists;
#[path = "../support/mod.rs"]
mod support;
mod syntax;
mod together;
