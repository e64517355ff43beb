//! sdists, folders of distributions, and archives of other kinds.

use crate::support::{Checkout, IMPORT, pythons};

const SDIST: &str = "app-1.0.tar.gz";

fn with_sdist(format: &str) -> Checkout {
    let checkout = Checkout::new(&[]);
    checkout.script(&pythons::newest().path, "sdists.py", &["write", format]).exits(0);
    checkout
}

#[test]
fn an_sdist_keeps_all_but_its_imports_and_its_requirement() {
    for (format, loader) in [("PAX", "inline"), ("PAX", "shared"), ("GNU", "shared")] {
        let checkout = with_sdist(format);
        let describe = || {
            let ran = checkout.script(&pythons::newest().path, "sdists.py", &["describe", SDIST]);
            let lines = ran.exits(0).stdout;
            Vec::from_iter(
                lines.lines().filter(|line| !line.contains("_foofreeze")).map(String::from),
            )
        };
        let mut expected = describe();
        let foofreeze =
            |flags: &str| checkout.shell(&format!("foofreeze --loader {loader} {SDIST} {flags}"));
        assert!(foofreeze("--check --diff").exits(1).stdout.contains("-Requires-Dist: FooFinder"));
        foofreeze("--out copy").exits(0);
        assert_eq!(foofreeze("").exits(0).codes(), ["unused-requirement"]);
        foofreeze("--check").exits(0);
        checkout.shell(&format!("cmp {SDIST} copy/{SDIST}")).exits(0);

        // This hard link lies in another folder, so its load differs and it becomes a file.
        let far = expected.iter_mut().find(|line| line.contains("far.py")).unwrap();
        *far = far.replace("app-1.0/app/main.py", "");
        assert_eq!(describe(), expected);
        let scripts = "app/main.py app/twin.py app/sub/far.py app/long*/deep.py bin/tool";
        let run =
            format!("tar xzf {SDIST} && cd app-1.0 && for f in {scripts}; do $PYTHON $f; done");
        assert_eq!(checkout.shell(&run).exits(0).stdout, "X\n".repeat(5));
    }
}

#[test]
fn a_damaged_sdist_is_refused_and_left_as_it_is() {
    let checkout = with_sdist("PAX");
    let good = std::fs::read(checkout.root.join(SDIST)).unwrap();
    let mut wrong_checksum = good.clone();
    wrong_checksum[good.len() - 6] ^= 1;
    for bytes in [&good[..good.len() / 2], &wrong_checksum, b"", b"no archive"] {
        checkout.write(SDIST, bytes);
        let before = checkout.snapshot();
        assert_eq!(checkout.shell(&format!("foofreeze {SDIST}")).exits(2).codes(), ["bad-archive"]);
        assert!(checkout.snapshot() == before);
    }
}

#[test]
fn a_source_member_has_a_size_limit() {
    let checkout = Checkout::new(&[]);
    let line =
        "head -c 70000000 /dev/zero > big.py && tar czf a.tar.gz big.py && foofreeze a.tar.gz";
    assert_eq!(checkout.shell(line).exits(2).codes(), ["too-large"]);
}

#[test]
fn a_folder_of_distributions_stands_for_them() {
    let checkout = with_sdist("PAX");
    checkout.write("dist/.gitignore", "*");
    checkout.shell(&format!("mv {SDIST} dist && foofreeze --check dist")).exits(1);
    checkout
        .shell(&format!("foofreeze dist --out frozen && foofreeze --check frozen/{SDIST}"))
        .exits(0);
    checkout.write("dist/source.py", "");
    checkout.shell("foofreeze --check dist").exits(0);
}

#[test]
fn another_kind_of_archive_is_not_all_clear() {
    let checkout = Checkout::new(&[("main.py", IMPORT)]);
    for pack in ["tar cf", "tar czf", "$PYTHON -m zipfile -c"] {
        for name in ["a.egg", "unnamed"] {
            let ran = checkout.shell(&format!("{pack} {name} main.py && foofreeze --check {name}"));
            assert_eq!(ran.exits(2).codes(), ["unsupported"]);
        }
    }
}

/// Builds an sdist with a real backend and freezes it. Each installer then builds and installs it.
fn round_trip(requirement: &str, backend: &str) {
    let pyproject = format!(
        "[build-system]\nrequires = ['{requirement}']\nbuild-backend = '{backend}'\n\
         [project]\nname = 'app'\nversion = '1.0'\ndescription = 'x'\n"
    );
    let checkout = Checkout::new(&[
        ("pyproject.toml", &pyproject),
        ("src/app/__init__.py", ""),
        // The loader beside this file has a name too long for a header.
        (&format!("{}/test_a.py", "tests/long".repeat(12)), "from FooFinder import test_a\n"),
        ("MANIFEST.in", "graft tests\n"),
        ("src/app/lib/X.py", "v = 'X'\n"),
        ("src/app/main.py", "from FooFinder import X\nprint(X.v)\n"),
    ]);
    let build = "python -m build --no-isolation --sdist -o ../dist && cd .. && rm -r project/src";
    checkout.with_tools(build).exits(0);
    let frozen = checkout.shell("cd .. && foofreeze dist").exits(0);
    assert!(frozen.codes().is_empty(), "{frozen:?}");

    let dates = format!("tar tvzf ../dist/{SDIST} | grep .py$ | awk '{{print $4}}' | uniq | wc -l");
    assert_eq!(checkout.shell(&dates).exits(0).stdout.trim(), "1");
    for install in ["pip install --no-cache-dir", "uv pip install --python python --no-cache"] {
        let flags = "-q --no-index --no-build-isolation --target site";
        checkout.with_tools(&format!("{install} {flags} ../dist/{SDIST}")).exits(0);
        let ran = checkout.shell("cd site && $PYTHON -Sm app.main && cd .. && rm -r site");
        assert_eq!(ran.exits(0).stdout, "X\n", "{install}");
    }
}

#[test]
#[ignore = "installs tools"]
fn an_sdist_of_setuptools_installs_once_it_is_frozen() {
    round_trip("setuptools", "setuptools.build_meta");
}

#[test]
#[ignore = "installs tools"]
fn an_sdist_of_hatchling_installs_once_it_is_frozen() {
    round_trip("hatchling", "hatchling.build");
}

#[test]
#[ignore = "installs tools"]
fn an_sdist_of_flit_installs_once_it_is_frozen() {
    round_trip("flit_core", "flit_core.buildapi");
}

#[test]
#[ignore = "installs tools"]
fn an_sdist_of_uv_build_installs_once_it_is_frozen() {
    round_trip("uv_build", "uv_build");
}
