//! The `console` examples of the README and the docs say what really happens.

use std::fs;

use crate::support::{Checkout, Ran, repository};

#[test]
fn every_console_example_gives_its_output() {
    let pages = fs::read_dir(repository("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut commands = 0;
    for page in pages.chain([repository("README.md")]) {
        let text = fs::read_to_string(&page).unwrap();
        for block in text.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap())
        {
            let checkout = Checkout::new(&[]);
            checkout.shell("cp -R \"$TESTS/../examples\" .").exits(0);
            let mut examples = block.split("\n$ ").skip(1).peekable();
            while let Some(example) = examples.next() {
                let (command, expected) = example.split_once('\n').unwrap_or((example, ""));
                // An example that fails must show its status.
                let shown = examples.next_if(|next| next.starts_with("echo $?\n"));
                let status =
                    shown.map_or(0, |echo| echo["echo $?".len()..].trim().parse().unwrap());
                let line = format!("exec 2>&1; set -o pipefail; {command}");
                let ran = Ran::of(checkout.command("bash").args(["-c", &line])).exits(status);
                assert_eq!(ran.stdout.trim_end(), expected.trim_end(), "{page:?}: {command}");
                commands += 1;
            }
        }
    }
    assert!(commands > 5);
}
