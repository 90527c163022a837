//! A case for each diagnostic. A line of `diagnostics.txt` that starts with `> ` is a case, and its messages follow it.

use crate::check;
use expect_test::expect_file;
use mm0_mm1::{Message, Severity};

pub fn describe(Message { severity, diagnostic, .. }: &Message) -> String {
    let marked = diagnostic.place.as_ref().map_or("", |place| &place.excerpt[place.mark.clone()]);
    let details = diagnostic.details.iter().map(|(label, text)| {
        // A line number would change with the prelude.
        let text = if text.contains("a.mm1:") { format!("{} place(s)", text.lines().count()) } else { text.clone() };
        format!("    {label}: {}\n", text.replace('\n', " / "))
    });
    format!("  {severity:?} at `{marked}`: {}\n{}", diagnostic.message, details.collect::<String>())
}

/// Each case of a snapshot, with the messages that it gets now.
pub fn replay(snapshot: &str, check: fn(&str) -> Vec<Message>) -> String {
    let report = |case| {
        let messages = check(case);
        assert!(!messages.is_empty(), "{case}");
        format!("> {case}\n{}", messages.iter().map(describe).collect::<String>())
    };
    snapshot.lines().filter_map(|line| line.strip_prefix("> ")).map(report).collect()
}

#[test]
fn each_case_gets_its_messages() {
    expect_file!["diagnostics.txt"].assert_eq(&replay(include_str!("diagnostics.txt"), check));
}

#[test]
fn input_past_a_limit_is_refused() {
    let names = |count| (0..count).map(|number| format!("v{number} ")).collect::<String>();
    let dummies = (0..56).fold("refl".to_owned(), |proof, number| format!("(!! gen d{number} {proof})"));
    let dummies = format!("(mp (mp weaken (! refl zero)) {})", dummies.replace("refl", "(! refl zero)"));
    for (statements, message) in [
        ((0..128).map(|number| format!("sort s{number};")).collect(), "more than 128 sorts"),
        (format!("term t {{{}: var}}: wff;", names(56)), "more than 55 bound variables"),
        (
            format!("theorem t: $ 0 = 0 $ = (begin (def r '{dummies}) '(mp (mp weaken refl) ,r));"),
            "more than 55 bound variables are needed",
        ),
        (format!("do {};", "9".repeat(70_000)), "this number has more than 65536 digits"),
        (format!("do {}1{};", "(list ".repeat(6000), ")".repeat(6000)), "code is nested more than 5000 deep"),
        ("do (letrec ([(f s) (f (string-append s s))]) (f \"a\"));".into(), "the string would have more than 256 MiB"),
    ] {
        let messages = check(&format!("do (set-timeout 0); {statements}"));
        assert_eq!((messages[0].severity, &*messages[0].diagnostic.message), (Severity::Error, message));
    }
}

#[test]
fn an_unfinished_statement_is_one_error_and_hides_no_other() {
    for (unfinished, last) in
        [("= '(mp weaken", "weaken"), ("= 'weaken -- comment", "weaken"), ("= (f $ p ->", "->"), ("= \"a", "a")]
    {
        let later = "theorem u: $ p -> q -> p $ = 't;\n@(list) theorem v: $ p -> q -> p $ = 'u;";
        let messages = check(&format!("do (def (annotate _ _));\ntheorem t: $ p -> q -> p $ {unfinished}\n{later}"));
        let expected =
            format!("  Error at `{last}`: the statement is not finished: a bracket, a $ or its ; is missing\n");
        let expected = if last == "a" { "  Error at `\"a`: this string is never closed\n".into() } else { expected };
        assert_eq!(messages.iter().map(describe).collect::<String>(), expected);
    }
}
