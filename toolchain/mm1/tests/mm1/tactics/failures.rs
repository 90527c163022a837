//! What a failure says. A line of `failures.txt` that starts with `> ` is a case, and its messages follow it.

use super::check_over_library;
use crate::check;
use crate::diagnostics::replay;
use expect_test::expect_file;

#[test]
fn each_case_gets_its_messages() {
    expect_file!["failures.txt"].assert_eq(&replay(include_str!("failures.txt"), check_over_library));
}

#[test]
fn without_the_library_it_says_what_to_import() {
    let messages = check("theorem t: $ p -> p $ = (by tauto);");
    assert!(messages[0].diagnostic.details[0].1.contains("mm0:library"), "{messages:?}");
}

#[test]
fn a_library_can_have_its_own_functions_of_these_names() {
    for name in ["by", "define-record", "define-type", "define-function", "define-predicate", "tag!", "value-of"] {
        for program in
            [format!("(def ({name} x) (+ x 1)) (print ({name} 1))"), format!("(print (let ([{name} +]) ({name} 1 1)))")]
        {
            let messages = check(&format!("do {{ {program} }};"));
            assert_eq!(messages.iter().map(|own| &own.diagnostic.message).collect::<Vec<_>>(), ["2"], "{program}");
        }
    }
}
