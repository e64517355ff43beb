//! Every encoding that Python has, under every name that it has for it.

use crate::support::{Checkout, pythons};

/// The codecs that must be accepted under their own names.
const KNOWN: &str = "ascii big5 cp437 cp720 cp737 cp775 cp850 cp852 cp855 cp857 cp858 \
    cp860 cp861 cp862 cp863 cp865 cp866 cp869 cp874 cp932 cp949 cp950 cp1250 cp1251 cp1252 cp1253 \
    cp1254 cp1255 cp1256 cp1257 cp1258 euc_jp euc_kr gb18030 gb2312 gbk iso2022_jp iso8859_1 \
    iso8859_2 iso8859_3 iso8859_4 iso8859_5 iso8859_6 iso8859_7 iso8859_8 iso8859_9 iso8859_10 \
    iso8859_11 iso8859_13 iso8859_14 iso8859_15 iso8859_16 koi8_r koi8_u latin_1 mac_cyrillic \
    mac_roman shift_jis tis_620 utf_8";

#[test]
fn an_encoding_is_kept_or_refused() {
    let checkout = Checkout::new(&[("папка/data.txt", "")]);
    checkout.script(&pythons::newest().path, "write_encodings.py", &[]).exits(0);
    let before = checkout.snapshot();
    let report = checkout.shell("foofreeze --format json").exits(2).json();
    for diagnostic in report["diagnostics"].as_array().unwrap() {
        assert_eq!(diagnostic["code"], "encoding", "{diagnostic}");
    }
    let changed = report["changed"].as_array().unwrap().iter().map(|file| file.as_str().unwrap());
    let modules = Vec::from_iter(changed.filter_map(|file| file.strip_suffix(".py")));
    for codec in KNOWN.split_whitespace() {
        assert!(modules.contains(&&*format!("own_{codec}")), "{codec} is refused");
    }
    let scripts = Vec::from_iter(modules.into_iter().filter(|module| !module.contains('/')));
    let run_all = format!("$PYTHON -B -X utf8 -W error -c 'import {}'", scripts.join(","));
    checkout.shell(&run_all).exits(0);
    checkout.shell("foofreeze --revert").exits(2);
    assert!(checkout.snapshot() == before);
}
