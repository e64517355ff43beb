//! What a project's build settings say about its packages: where they lie, and which are installed.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use configparser::ini::Ini;
use rustpython_parser::ast::{Expr, ExprCall, Keyword, Stmt};
use toml::{Table, Value};

use crate::project::tree::{Folder, INIT, Tree, Type, path};
use crate::source::decode::script_text;
use crate::syntax::walk::{
    each_expression, each_statement, last_name, string_value, string_values,
};
use crate::syntax::{Dialect, Outline, read_tree};

pub const BUILD_FILES: [&str; 4] = ["pyproject.toml", "setup.cfg", "setup.py", "hatch.toml"];
/// The keys below `[tool]` that name one folder of packages, or a list of such folders.
const FOLDER_KEYS: [&str; 4] = [
    "setuptools.packages.find.where",
    "pdm.build.package-dir",
    "uv.build-backend.module-root",
    "maturin.python-source",
];

#[derive(Default)]
pub struct Build {
    /// The folder that holds the settings.
    pub top: PathBuf,
    /// The project is built and installed, and not only run from its checkout.
    pub is_built: bool,
    /// It has a `setup.py` or a `[build-system]` table, without which uv does not install it.
    pub has_build_system: bool,
    /// The folders below the top that hold top-level packages: those that the settings name, and `src`.
    pub source_folders: Vec<PathBuf>,
    /// The folders whose files are installed under names that their paths do not show.
    pub renamed: Vec<PathBuf>,
    /// The text of all its build files.
    pub text: String,
    has_project_table: bool,
    /// The project's name, as its package would spell it.
    name: Option<String>,
    /// The top-level packages that the settings list. Without a list, the backend finds them.
    listed: Vec<String>,
    /// The backend looks for packages at the top.
    is_flat: bool,
}

impl Build {
    pub(super) fn of(tree: &Tree, project: &Folder) -> Self {
        let mut build = Self { top: project.path.clone(), ..Self::default() };
        type Reader = fn(&mut Build, &str) -> Option<()>;
        let readers: [(&str, Reader); 3] = [
            ("setup.py", Self::read_setup_py),
            ("setup.cfg", Self::read_setup_cfg),
            ("pyproject.toml", Self::read_pyproject),
        ];
        for (name, read) in readers.into_iter().filter(|(name, _)| project.get(name).is_some()) {
            let bytes = tree.read_source(&project.join(name)).ok();
            let text = bytes.as_deref().and_then(script_text);
            if text.and_then(|text| read(&mut build, &text)).is_none() {
                // Settings that cannot be read may rename anything.
                build.renamed.push(project.path.clone());
            }
        }
        for name in BUILD_FILES.into_iter().filter(|name| project.get(name).is_some()) {
            let bytes = tree.read_source(&project.join(name)).unwrap_or_default();
            build.text.extend([&String::from_utf8_lossy(&bytes), "\n"]);
        }
        let (src, has_src) = (project.join("src"), project.leads_to("src", Type::Folder).is_some());
        if has_src && !build.renamed.contains(&src) && !build.names_package("src".as_ref()) {
            build.source_folders.push(src);
        }
        // The `src` of an extension module holds only C or Rust.
        build.is_flat |= !build.source_folders.iter().any(|it| has_python(tree, &tree.folder(it)));
        let has_own_package = project.entries().iter().any(|entry| {
            build.is_own_name(&entry.name) && tree.child(project, &entry.name).get(INIT).is_some()
        });
        let has_code = has_own_package || has_src || !build.source_folders.is_empty();
        build.is_built = build.has_build_system || (build.has_project_table && has_code);
        build
    }

    /// Whether the settings speak of a top-level package by this name.
    pub(super) fn names_package(&self, name: &OsStr) -> bool {
        match self.listed.is_empty() {
            true => self.is_own_name(name),
            false => self.listed.iter().any(|listed| name == listed.as_str()),
        }
    }

    /// Whether the backend looks through the project's top, and may install any folder there.
    pub fn searches_top(&self) -> bool {
        self.listed.is_empty() && self.is_flat
    }

    fn is_own_name(&self, name: &OsStr) -> bool {
        self.name.as_ref().is_some_and(|own| name.eq_ignore_ascii_case(own))
    }

    fn read_pyproject(&mut self, text: &str) -> Option<()> {
        let table = Value::Table(text.parse::<Table>().ok()?);
        let get = |key: &str| key.split('.').try_fold(&table, |table, step| table.get(step));
        let tool = |key: &str| get(&format!("tool.{key}"));
        let is_off = |key: &str| tool(key).and_then(Value::as_bool) == Some(false);
        if is_off("uv.package") || is_off("poetry.package-mode") {
            return Some(());
        }
        self.has_build_system |= get("build-system").is_some();
        self.has_project_table = get("project").is_some();
        strings(get("project.name").or(tool("poetry.name"))).for_each(|name| self.set_name(name));
        for folder in FOLDER_KEYS.into_iter().flat_map(|key| strings(tool(key))) {
            self.place("", folder);
        }
        let package_dir = tool("setuptools.package-dir").and_then(Value::as_table);
        for (package, folder) in package_dir.into_iter().flatten() {
            self.place(package, folder.as_str()?);
        }
        strings(tool("setuptools.packages")).for_each(|package| self.list(package));
        for key in ["hatch.build.packages", "hatch.build.targets.wheel.packages"] {
            for folder in strings(tool(key)) {
                let name = Path::new(folder).file_name()?.to_str()?;
                self.place(name, folder);
                self.list(name);
            }
        }
        for key in ["hatch.build.sources", "hatch.build.targets.wheel.sources"] {
            for (folder, package) in tool(key).and_then(Value::as_table).into_iter().flatten() {
                self.place(&package.as_str()?.replace('/', "."), folder);
            }
        }
        for package in tool("poetry.packages").and_then(Value::as_array).into_iter().flatten() {
            self.list(package.get("include")?.as_str()?);
            let text = |key| package.get(key).and_then(Value::as_str);
            if text("from").or(text("to")).is_some() {
                self.place(text("to").unwrap_or(""), text("from").unwrap_or("."));
            }
        }
        Some(())
    }

    fn read_setup_cfg(&mut self, text: &str) -> Option<()> {
        let mut settings = Ini::new();
        settings.set_multiline(true);
        settings.read(text.into()).ok()?;
        settings.get("metadata", "name").iter().for_each(|name| self.set_name(name));
        let packages = settings.get("options", "packages").unwrap_or_default();
        // `find:` and `find_namespace:` are no names.
        for package in packages.split([',', '\n']).map(str::trim) {
            if !package.is_empty() && !package.ends_with(':') {
                self.list(package);
            }
        }
        let package_dir = settings.get("options", "package_dir").unwrap_or_default();
        for entry in package_dir.split([',', '\n']).filter(|entry| !entry.trim().is_empty()) {
            let (package, folder) = entry.split_once('=')?;
            self.place(package.trim(), folder.trim());
        }
        Some(())
    }

    /// Only literal arguments of `setup(...)` can be understood.
    fn read_setup_py(&mut self, text: &str) -> Option<()> {
        self.has_build_system = true;
        let mut entries = None;
        let mut read_argument = |call: &ExprCall, Keyword { arg, value, .. }: &Keyword| {
            let is_setup = last_name(&call.func) == Some("setup");
            match arg.as_deref() {
                Some("package_dir") => entries = literal_entries(text, value),
                Some("name") if is_setup => {
                    string_value(text, value).iter().for_each(|name| self.set_name(name))
                }
                Some("packages") if is_setup => {
                    string_values(text, value).iter().flatten().for_each(|it| self.list(it))
                }
                _ => {}
            }
        };
        let mut read_statement = |statement: &Stmt| {
            each_expression(statement, |expression| {
                if let Expr::Call(call) = expression {
                    call.keywords.iter().for_each(|keyword| read_argument(call, keyword));
                }
            });
            Ok::<(), ()>(())
        };
        let is_read = Outline::new(text, Dialect::Python)
            .and_then(|it| read_tree(&it, |body| _ = each_statement(body, &mut read_statement)))
            .is_ok();
        if !text.contains("package_dir") {
            return Some(());
        }
        entries?.iter().for_each(|(package, folder)| self.place(package, folder));
        is_read.then_some(())
    }

    fn set_name(&mut self, name: &str) {
        self.name = Some(name.replace(['-', '.'], "_"));
    }

    /// Records that `folder` is installed as `package`. With no name, it holds top-level packages.
    fn place(&mut self, package: &str, folder: &str) {
        let folder = path::follow(&self.top, folder.as_bytes());
        let steps: PathBuf = package.split('.').filter(|step| !step.is_empty()).collect();
        match folder.ancestors().nth(steps.iter().count()) {
            Some(holder) if folder.ends_with(&steps) && holder == self.top => self.is_flat = true,
            Some(holder) if folder.ends_with(&steps) && holder.starts_with(&self.top) => {
                self.source_folders.push(holder.into())
            }
            _ => self.renamed.push(folder),
        }
    }

    fn list(&mut self, package: &str) {
        self.listed.extend(package.split(['.', '/']).next().map(str::to_owned));
    }
}

/// Whether a folder holds a module or a package.
fn has_python(tree: &Tree, folder: &Folder) -> bool {
    folder.entries().iter().any(|entry| match entry.kind {
        Type::Folder => tree.child(folder, &entry.name).get(INIT).is_some(),
        _ => Path::new(&entry.name).extension().is_some_and(|ending| ending == "py"),
    })
}

/// A string, or the strings of an array.
fn strings(value: Option<&Value>) -> impl Iterator<Item = &str> {
    let items =
        value.map(|value| value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice));
    items.into_iter().flatten().filter_map(Value::as_str)
}

fn literal_entries(text: &str, dictionary: &Expr) -> Option<Vec<(String, String)>> {
    let dictionary = dictionary.as_dict_expr()?;
    let entry = |(key, value): (&Option<Expr>, &Expr)| {
        Some((string_value(text, key.as_ref()?)?, string_value(text, value)?))
    };
    dictionary.keys.iter().zip(&dictionary.values).map(entry).collect()
}

#[test]
fn each_backend_can_name_a_folder_of_packages() {
    type Reader = fn(&mut Build, &str) -> Option<()>;
    let cases: [(Reader, &str); 6] = [
        (Build::read_pyproject, "tool.setuptools.package-dir = {'' = 'lib'}"),
        (Build::read_pyproject, "tool.setuptools.package-dir = {'a.b' = 'lib/a/b'}"),
        (Build::read_pyproject, "tool.hatch.build.targets.wheel.packages = ['lib/app']"),
        (Build::read_pyproject, "tool.poetry.packages = [{include = 'app', from = 'lib'}]"),
        (Build::read_setup_cfg, "[options]\npackage_dir =\n    =lib\n"),
        (Build::read_setup_py, "setup(package_dir={'': 'lib'})"),
    ];
    for (read, text) in cases {
        let mut build = Build { top: "/p".into(), ..Build::default() };
        assert_eq!(read(&mut build, text), Some(()), "{text}");
        assert_eq!(build.source_folders, [Path::new("/p/lib")], "{text}");
    }
}

#[test]
fn a_package_is_named_only_where_the_settings_spell_it_out() {
    type Reader = fn(&mut Build, &str) -> Option<()>;
    let cases: [(Reader, &str, bool); 8] = [
        (Build::read_pyproject, "project.name = 'My-App'", true),
        (Build::read_pyproject, "tool.poetry.name = 'my-app'", true),
        (Build::read_setup_cfg, "[options]\npackages =\n    my_app\n", true),
        (Build::read_setup_cfg, "[metadata]\nname = my-app\n[options]\npackages = find:", true),
        (Build::read_setup_py, "setup(name='my-app')", true),
        (Build::read_setup_py, "setup(name='a', packages=['my_app.core'])", true),
        (Build::read_setup_py, "setup(name='my-app', packages=['a'])", false),
        (Build::read_setup_py, "setup(name=NAME, packages=find_packages())", false),
    ];
    for (read, text, is_named) in cases {
        let mut build = Build::default();
        assert_eq!(read(&mut build, text), Some(()), "{text}");
        assert_eq!(build.names_package("my_app".as_ref()), is_named, "{text}");
    }
}

#[test]
fn a_renamed_or_computed_layout_names_no_folder() {
    let mut build = Build { top: "/p".into(), ..Build::default() };
    build.read_pyproject("tool.setuptools.package-dir = {app = 'source'}");
    build.read_pyproject("tool.hatch.build.sources = {lib = 'app'}");
    build.read_pyproject("tool.poetry.packages = [{include = 'a', from = 'code', to = 'app'}]");
    assert_eq!(build.renamed, ["/p/source", "/p/lib", "/p/code"].map(Path::new));
    assert_eq!(build.read_setup_py("setup(package_dir=layout)"), None);
    assert!(build.source_folders.is_empty());
}
