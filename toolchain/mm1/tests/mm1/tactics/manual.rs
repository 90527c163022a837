//! The examples of `docs/tactics.md`.

use super::{assert_passes, check_over_library};

const MANUAL: &str = include_str!("../../../../../docs/tactics.md");

fn examples() -> String {
    MANUAL.split("```").filter_map(|block| block.strip_prefix("mm1\n")).collect()
}

#[test]
fn the_examples_pass() {
    assert_passes(examples().strip_prefix("import \"mm0:library\";").unwrap());
}

#[test]
fn the_failure_is_as_shown() {
    let blocks: Vec<_> = MANUAL.split_once("```mm1 fails\n").unwrap().1.split("```").collect();
    let [message] = &check_over_library(blocks[0])[..] else { panic!("expected one error") };
    let found = &message.diagnostic;
    let details = found.details.iter().map(|(label, text)| format!(" {label}: {text}")).collect::<String>();
    let text = format!("{}: {}{details}", found.declaration.as_ref().unwrap(), found.message);
    assert_eq!(text.split_whitespace().collect::<Vec<_>>(), blocks[2].split_whitespace().collect::<Vec<_>>());
}

#[test]
fn each_tactic_has_a_row_and_an_example() {
    let examples = examples();
    for name in mm0_mm1::tactic_names() {
        assert!([format!("| `{name}`"), format!("| `({name} ")].iter().any(|row| MANUAL.contains(row)), "{name}");
        // These three leave no proof, so they are in `failures.txt`.
        assert!(
            ["?", "sorry", "suggest"].contains(&name) || examples.split([' ', '(', ')']).any(|word| word == name),
            "{name}"
        );
    }
}
