//! What the rewrite of one file is given: the file, and what all files of the run share.

use std::path::Path;
use std::sync::Arc;

use crate::plain::Decisions;
use crate::project::CodeSettings;
use crate::project::settings::Direction;
use crate::resolve::{Importer, Resolver};
use crate::shared_loader;
use crate::source::decode::{Document, Format};

pub struct SourceFile<'a> {
    /// The name that reports use.
    pub file: Arc<str>,
    /// Where it lies in the tree. A zip counts as a folder.
    pub path: &'a Path,
    pub format: Format,
    pub importer: Importer<'a>,
    pub origin: Origin,
}

/// Where a source comes from, which decides whether a file can be put beside it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// A file on the disk, or in a wheel.
    File,
    StandardInput,
    ZipMember,
}

/// What all the files of a run are rewritten with.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub direction: Direction,
    pub resolver: &'a Resolver<'a>,
    pub places: &'a shared_loader::LoaderPlaces<'a>,
    pub plain: &'a Decisions,
}

/// A source file as Python text, with all that decides what it becomes.
pub struct DecodedFile<'a> {
    pub source: &'a SourceFile<'a>,
    pub context: Context<'a>,
    pub document: &'a Document<'a>,
    pub settings: Arc<CodeSettings>,
}
