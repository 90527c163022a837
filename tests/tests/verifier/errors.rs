//! Each error that the kernel can return has a case that gives exactly that error.

use crate::limits::past_limits;
use crate::process::{SMALL_VERIFIER, run};
use mm0_tests::errors::cases;
use mm0_tests::library::*;
use mm0_verifier::Error;

#[test]
fn the_library_that_the_cases_start_from_is_valid() {
    assert_eq!(spec("").verdict(), Ok(()));
    assert_eq!(steps(&[Ref(3)]).verdict(), Ok(()));
}

#[test]
fn the_kernel_gives_each_case_its_error() {
    for (index, (error, pair)) in cases().into_iter().enumerate() {
        assert_eq!(pair.verdict(), Err(error), "case {index}: {}", pair.spec.escape_ascii());
    }
}

#[test]
fn the_binary_names_each_cause() {
    for (error, pair) in cases().into_iter().chain(past_limits()) {
        let (status, line) = run(&SMALL_VERIFIER, &pair);
        assert!(line.ends_with(&format!(": {}", error.message())), "expected {error:?}, got {line}");
        assert_eq!(status, i32::from(error.status()));
        assert_eq!(status == 4, line.contains(": limit: "), "{line}");
    }
}

#[test]
fn every_error_has_a_case() {
    let covered: Vec<Error> = cases().into_iter().chain(past_limits()).map(|(error, _)| error).collect();
    let missing: Vec<_> = Error::ALL.iter().filter(|error| !covered.contains(error)).collect();
    assert!(missing.is_empty(), "no case for {missing:?}");
}
