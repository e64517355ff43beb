//! Every encoding that Python has, under every name that it has for it.

use crate::support::{Checkout, pythons};

#[test]
fn every_encoding_is_kept() {
    let checkout = Checkout::new(&[("папка/X.py", "v = 1\n")]);
    checkout.script(&pythons::newest().path, "write_encodings.py", &[]).exits(0);
    let before = checkout.snapshot();
    assert!(before.len() > 300);
    let report = checkout.shell("foofreeze --format json").exits(0).json();
    assert_eq!(report["changed"].as_array().unwrap().len(), before.len() - 1);
    let run_all = "import glob; [__import__(file[:-3]) for file in glob.glob('in_*.py')]";
    checkout.shell(&format!("$PYTHON -X utf8 -W error -c \"{run_all}\"")).exits(0);
    checkout.shell("foofreeze --revert").exits(0);
    for (file, reverted) in checkout.snapshot() {
        assert!(reverted == before[&file], "{file:?}");
    }
}
