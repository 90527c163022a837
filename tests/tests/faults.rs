//! The table of faults still fits the verifier. `.ci/fault-check` does the slow part.

use mm0_tests::faults::FAULTS;
use mm0_tests::naive;
use std::fs;
use std::path::Path;

#[test]
fn each_edit_applies_exactly_once() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    for fault in FAULTS {
        let source = fs::read_to_string(root.join(fault.file)).unwrap();
        assert_eq!(fault.planted_in(&source).err(), None, "{}", fault.name);
    }
}

#[test]
fn the_kernel_refuses_each_pair() {
    for fault in FAULTS {
        assert_eq!((fault.pair)().verdict(), Err(fault.refusal), "{}", fault.name);
    }
}

/// It has only the logic's rules, so a pair that just meets a redundant check of the kernel would pass it.
#[test]
fn the_naive_checker_refuses_each_pair() {
    for fault in FAULTS {
        let pair = (fault.pair)();
        assert!(naive::check(&pair.spec, &pair.proof).is_err(), "{}", fault.name);
    }
}
