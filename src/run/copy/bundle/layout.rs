//! The layout of a bundle: it gives each file or folder that comes along its place, or refuses it.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::project::tree::{INIT, Type};
use crate::project::{Item, Scope};
use crate::report::{Code, Problem};
use crate::resolve::stdlib;
use crate::run::copy::contents::{Contents, rebased};
use crate::run::copy::selection::{Selected, Selection};

pub struct BundleLayout<'a> {
    pub selection: &'a Selection<'a>,
    pub contents: Contents,
    /// What has stayed behind in the folders that were brought, and the diagnostics about that.
    pub left: Selected,
    /// The places of the files and links that were added since the caller last took them.
    pub added: Vec<PathBuf>,
    /// Each place by its [`folded`] spelling.
    spellings: FxHashMap<Vec<u8>, PathBuf>,
}

impl<'a> BundleLayout<'a> {
    /// `own` is what the copy takes from the source.
    pub fn new(selection: &'a Selection<'a>, own: &[Item]) -> Self {
        let contents = Contents::new(selection.source, own);
        let spellings = own.iter().map(|item| (folded(&item.path()), item.path())).collect();
        let added = own.iter().filter(|item| item.kind != Type::Folder).map(Item::path).collect();
        Self { selection, contents, left: Selected::default(), added, spellings }
    }

    /// Puts what `path` leads to at `place`, with the folders on the way. It passes over what the
    /// selection omits, since the check of the finished bundle reports that.
    pub fn bring(&mut self, place: &Path, path: &Path) -> Result<(), Problem> {
        let origin = &self.selection.project.tree.real(path);
        let has_it = self.contents.has_copy_at(place, origin);
        // A folder that is only on the way to something else may still have to come whole.
        if has_it && self.contents.in_copy(origin).is_some() {
            return Ok(());
        }
        if !has_it {
            self.check_name(place, origin)?;
        }
        if !self.is_available(path) || !self.is_available(origin) {
            return Ok(());
        }
        let way = place.ancestors().zip(path.ancestors()).skip(1);
        let way = Vec::from_iter(way.take_while(|(place, _)| *place != self.selection.source));
        for (place, folder) in way.into_iter().rev() {
            if self.contents.entries.get(place) != Some(&Type::Folder) {
                self.check_spelling(place, folder)?;
                self.contents.add_stand_in(place, folder, Type::Folder);
                self.spellings.insert(folded(place), place.into());
            }
        }
        self.add_whole(place, origin);
        Ok(())
    }

    /// Replaces a link with a copy of what it leads to, if that is a part of the project which the
    /// bundle lacks.
    pub fn replace_link(&mut self, link: &Path) {
        if let Ok(origin) = self.contents.on_disk(link).canonicalize()
            && self.contents.in_copy(&origin).is_none()
            && !origin.starts_with(self.selection.source)
            && self.is_available(&origin)
        {
            self.contents.entries.remove(link);
            self.add_whole(link, &origin);
        }
    }

    fn is_available(&self, path: &Path) -> bool {
        !self.selection.source.starts_with(path)
            && self.selection.omission(path).is_none()
            && path.exists()
    }

    fn add_whole(&mut self, place: &Path, origin: &Path) {
        let kind = if origin.is_dir() { Type::Folder } else { Type::File };
        self.add(place, origin, kind);
        if self.contents.entries.get(place) != Some(&Type::Folder) {
            return;
        }
        let Selected { items, omitted, diagnostics } = self.selection.below(origin);
        for item in items {
            let path = item.path();
            let inside = rebased(&path, origin, place);
            if !self.contents.holds(&inside) {
                self.add(&inside, &path, item.kind);
            }
        }
        self.left.omitted.extend(omitted);
        self.left.diagnostics.extend(diagnostics);
    }

    /// What the bundle has in another place becomes a link to that, so that a load runs it only once.
    /// A file with another name is another module, and gets a copy of its own.
    fn add(&mut self, place: &Path, origin: &Path, kind: Type) {
        let is_same =
            |other: PathBuf| kind == Type::Folder || other.file_name() == place.file_name();
        let is_new = !self.contents.entries.contains_key(place);
        if is_new && kind != Type::Link && self.contents.in_copy(origin).is_some_and(is_same) {
            self.contents.add_stand_in(place, origin, Type::Link);
        } else {
            self.contents.add(place, origin, kind);
        }
        self.spellings.insert(folded(place), place.into());
        self.added.extend((kind != Type::Folder).then(|| place.to_owned()));
    }

    fn check_name(&self, place: &Path, origin: &Path) -> Result<(), Problem> {
        self.check_spelling(place, origin)?;
        // A package hides the module of its name.
        let (module, rival) = match place.extension() {
            Some(ending) if ending == "py" && origin.is_file() => {
                (place.with_extension(""), place.with_extension("").join(INIT))
            }
            None if origin.join(INIT).is_file() => (place.into(), place.with_extension("py")),
            _ => return Ok(()),
        };
        if self.contents.holds(&rival) && !self.contents.has_copy_at(&rival, origin) {
            let rival = if rival.ends_with(INIT) { &module } else { &rival };
            return Err(self.clash(origin, &self.show(rival)));
        }
        // The top of a bundle comes before the standard library on `sys.path`.
        let name = module.file_name().unwrap_or_default().to_string_lossy();
        if module.parent() == Some(self.selection.source) && stdlib::has(&name) {
            return Err(self.clash(origin, &format!("the standard library's `{name}`")));
        }
        Ok(())
    }

    fn check_spelling(&self, place: &Path, origin: &Path) -> Result<(), Problem> {
        match self.spellings.get(&folded(place)) {
            Some(other) => Err(self.clash(origin, &self.show(other))),
            None => Ok(()),
        }
    }

    fn show(&self, place: &Path) -> String {
        self.selection.project.show(&self.contents.on_disk(place))
    }

    fn clash(&self, origin: &Path, other: &str) -> Problem {
        let own = self.selection.project.show(origin);
        let message = format!("{own} and {other} would have one name in the bundle");
        let help = format!("rename {own}, or move it into a package, which comes along whole");
        Problem::new(Code::Ambiguous, message).help(help)
    }
}

/// Two places clash if this is the same for both, since some disks ignore letter case.
fn folded(place: &Path) -> Vec<u8> {
    match place.to_str() {
        Some(text) => text.to_lowercase().into_bytes(),
        None => place.as_os_str().as_encoded_bytes().to_ascii_lowercase(),
    }
}

#[test]
#[cfg(unix)]
fn places_clash_in_any_letter_case_and_keep_their_bytes() {
    use std::os::unix::ffi::OsStrExt;
    let folded = |name: &[u8]| folded(Path::new(std::ffi::OsStr::from_bytes(name)));
    assert_eq!(folded("Äb.py".as_bytes()), folded("äB.py".as_bytes()));
    assert_ne!(folded(b"\xfe.txt"), folded(b"\xff.txt"));
}
