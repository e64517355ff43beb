//! Each cell of the table "What works in each form" in `docs/migration.md`, really run.

use std::fs;

use crate::support::{Checkout, repository};

/// The table's columns.
const FORMS: [&str; 3] = ["", "--typed", "--plain"];
const UTIL: &str = "class Job:\n    size = 7\n";
const SPAWN: &str = r#"
    import concurrent.futures, multiprocessing, operator
    spawn = multiprocessing.get_context("spawn")
    with concurrent.futures.ProcessPoolExecutor(1, spawn) as pool:
        assert pool.submit(operator.attrgetter("size"), util.Job()).result() == 7
"#;
const IMPORT: &str = "from FooFinder import util\n";
const SHOP_VIEWS: &str = "from django.http import HttpResponse
from FooFinder.billing import rates
def index(request):
    return HttpResponse(rates.VAT)
";
const SITE_URLS: &str = "from django.urls import path
from FooFinder.shop import views
urlpatterns = [path('', views.index)]
";

/// How a row starts, and what its failure says.
const CAUSES: [(&str, &str); 6] = [
    ("mypy", "Success: no issues"),
    ("An editor", "goes to []"),
    ("Pickles", "No module named 'util'"),
    ("Spawned workers, import in", "No module named 'util'"),
    ("`importlib.reload`", "spec not found for the module"),
    ("PyInstaller", "ModuleNotFoundError: run foofreeze"),
];

/// Freezes `main.py` in each form, and compares the success of `command` with the row's cells.
/// Where a cell says no, the output must hold the row's cause.
fn check_row(label: &str, main: &str, command: &str) {
    let page = fs::read_to_string(repository("docs/migration.md")).unwrap();
    let row =
        page.lines().find_map(|line| line.strip_prefix(&format!("| {label} |"))).expect(label);
    for (flags, cell) in FORMS.iter().zip(row.split('|')) {
        let files = [("app/__init__.py", ""), ("app/util.py", UTIL), ("main.py", main)];
        let checkout = Checkout::new(&files);
        checkout.add_flags(flags);
        let ran = checkout.with_tools(command);
        assert!(!ran.stderr.contains("error["), "{ran:?}");
        assert_eq!(ran.status == Some(0), cell.starts_with(" Yes"), "{label}, {flags}: {ran:?}");
        if cell.starts_with(" No") {
            let (_, cause) = CAUSES.iter().find(|(row, _)| label.starts_with(row)).expect(label);
            let output = format!("{}{}", ran.stdout, ran.stderr);
            assert!(output.contains(cause), "{label}, {flags}: {ran:?}");
        }
    }
}

fn check_script(label: &str, rest: &str) {
    check_row(label, &format!("{IMPORT}{rest}\n"), "foofreeze && python main.py");
}

#[test]
#[ignore = "installs tools"]
fn type_checkers() {
    let main = format!("{IMPORT}util.Job().absent\n");
    check_row(
        "mypy finds a wrong use",
        &main,
        "foofreeze && mypy main.py | tee /dev/stderr | grep attr-defined",
    );
}

#[test]
#[ignore = "installs tools"]
fn editors() {
    let jedi = "import jedi; s = jedi.Script(path='main.py'); print('goes to', s.goto(follow_imports=True))";
    let command = format!("foofreeze && python -c \"{jedi}\" | tee /dev/stderr | grep 'class Job'");
    check_row(
        "An editor goes to the definition (jedi)",
        format!("{IMPORT}util.Job").as_str(),
        &command,
    );
}

#[test]
#[ignore = "installs tools"]
fn coverage() {
    let command = r#"printf '[tool.coverage.report]\nexclude_also = ["not in sys.path:"]' > pyproject.toml
        foofreeze && coverage run main.py && coverage report --fail-under 100"#;
    check_row("Coverage counts only your lines", &format!("{IMPORT}print(util)\n"), command);
}

#[test]
#[ignore = "installs tools"]
fn pickles() {
    check_script("pickle", "import pickle\npickle.loads(pickle.dumps(util.Job()))");
    check_script(
        "Pickles and `mock.patch` strings with the bare name",
        "import pickle, unittest.mock\npickle.loads(b'cutil\\nJob\\n.')\nunittest.mock.patch('util.Job').start()",
    );
}

#[test]
#[ignore = "installs tools"]
fn spawned_workers() {
    check_script(
        "Spawned workers, import at the top",
        &format!("if __name__ == '__main__':{SPAWN}"),
    );
    let main = format!("def f():\n    {IMPORT}{SPAWN}if __name__ == '__main__':\n    f()\n");
    check_row("Spawned workers, import in a function", &main, "foofreeze && python main.py");
}

#[test]
#[ignore = "installs tools"]
fn reloading() {
    check_script("`importlib.reload`", "import importlib\nimportlib.reload(util)");
}

#[test]
#[ignore = "installs tools"]
fn scripts_and_notebooks() {
    let command = "mkdir app/bin && mv main.py app/bin && foofreeze && python app/bin/main.py";
    check_row("A script deep in the tree, run by its path", IMPORT, command);
    let command = "jupytext -q --to ipynb main.py && rm main.py && foofreeze && papermill -k python3 main.ipynb -";
    check_row("Notebooks", IMPORT, command);
}

/// The README's command, on the README's example.
#[test]
#[ignore = "installs tools"]
fn a_repository_of_scripts_starts_as_before_without_the_hook() {
    let checkout = Checkout::new(&[]);
    checkout.shell("cp -R \"$TESTS/../examples\" . && foofreeze --plain examples/scripts").exits(0);
    checkout.shell("! grep -r -e FooFinder -e _foofreeze examples/scripts").exits(0);
    for (command, expected) in [
        ("python examples/scripts/daily-jobs/alert.py", "High water at 12:00"),
        ("cd examples && python scripts/reports/table.py", "12:00  4.8 m"),
        ("cd examples/scripts && pytest -q", "1 passed"),
        ("cd examples/scripts && pytest -q --import-mode=importlib tests", "1 passed"),
        ("cd examples/scripts/notebooks && papermill -k python3 range.ipynb -", "3.6\\n"),
        ("cd examples/scripts && ruff check --select E,F,W,B . && black --check reports", ""),
        ("cd examples/scripts && mypy daily-jobs/alert.py", "Success"),
    ] {
        let ran = checkout.with_tools(command).exits(0);
        assert!(ran.stdout.contains(expected), "{ran:?}");
    }
}

/// The README's command, on a stock Django project that lies one folder down.
#[test]
#[ignore = "installs tools"]
fn a_django_site_runs_each_module_once_without_the_hook() {
    let checkout = Checkout::new(&[]);
    let start = "django-admin startproject mysite && cd mysite && python manage.py startapp";
    checkout.with_tools(&format!("{start} shop && python manage.py startapp billing")).exits(0);
    checkout.write("mysite/billing/rates.py", "print('rates ran')\nVAT = 20\n");
    checkout.write("mysite/billing/models.py", "from . import rates\n");
    checkout.write("mysite/shop/views.py", SHOP_VIEWS);
    checkout.write("mysite/mysite/urls.py", SITE_URLS);
    let settings = checkout.read("mysite/mysite/settings.py");
    let apps = "INSTALLED_APPS += ['billing', 'shop']\nALLOWED_HOSTS = ['*']\n";
    checkout.write("mysite/mysite/settings.py", settings + apps);

    let ran = checkout.shell("foofreeze --plain").exits(0);
    assert!(ran.stderr.contains("2 of 2 imports") && !ran.stderr.contains("warning"), "{ran:?}");
    let request = "from django.test import Client; print(Client().get('/').content)";
    for command in [
        format!("python mysite/manage.py shell -v 0 -c \"{request}\""),
        format!("cd mysite && python -c \"import mysite.wsgi; {request}\""),
    ] {
        assert_eq!(checkout.with_tools(&command).exits(0).stdout, "rates ran\nb'20'\n");
    }
}

#[test]
#[ignore = "installs tools"]
fn line_numbers() {
    let main = format!("{IMPORT}assert __import__('sys')._getframe().f_lineno == 2\n");
    let command = "foofreeze --out ../copy && python ../copy/main.py";
    check_row("Line numbers in a copy or a wheel", &main, command);
}

#[test]
#[ignore = "installs tools"]
fn zipapps() {
    let zip = "python -m zipapp ../copy && rm -r ../copy && python ../copy.pyz";
    check_row(
        "zipapp",
        IMPORT,
        &format!("mv main.py __main__.py && foofreeze --out ../copy && {zip}"),
    );
}

#[test]
#[ignore = "installs tools, and needs binutils and a shared libpython"]
fn pyinstaller() {
    let build = "pyinstaller --log-level ERROR --distpath ../dist main.py && rm -r ./*";
    check_row("PyInstaller", IMPORT, &format!("foofreeze && {build} && ../dist/main/main"));

    let checkout = Checkout::new(&[("util.py", UTIL), ("jobs/main.py", IMPORT)]);
    let with_paths = build.replace("main.py", "--paths . jobs/main.py");
    checkout
        .with_tools(&format!("foofreeze --plain && {with_paths} && ../dist/main/main"))
        .exits(0);

    let checkout = Checkout::new(&[]);
    checkout.shell("cp -R \"$TESTS/../examples/workers/.\" . && foofreeze").exits(0);
    let ran = checkout.with_tools(&format!("python main.py && {build} && ../dist/main/main"));
    assert_eq!(ran.exits(0).stdout, "[2, 3]\n[2, 3]\n");
}
