//! A bundle of a random repository does what its service did there, or is refused.

use crate::support::{Checkout, pythons, sample_size};

/// `tests/python/random_bundles.py` takes any number of seeds, for a longer run by hand.
#[test]
fn a_random_bundle_prints_what_its_service_did_or_is_refused() {
    let (checkout, count) = (Checkout::new(&[]), sample_size(300).to_string());
    checkout.script(&pythons::newest().path, "random_bundles.py", &["0", &count]).exits(0);
}
