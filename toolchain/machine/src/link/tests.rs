use super::*;

const LOGIC: &str = "(sort wff provable) (term t () (wff ())) (term not ((p wff ())) (wff ()))";
const PART: &str = "
    (def d () (wff ()) () (not (t)))
    (axiom given ((p wff ())) () (not p))
    (local def _own () (wff ()) () (not (d)))
    (local theorem step () () (not (_own)) () (given ((_own))))
    (local theorem goal () () (not (_own)) () (step ()))";

fn compiled(declarations: &str) -> Vec<u8> {
    let library = mm0_library::mmu::read(format!("{LOGIC} {declarations}").as_bytes()).unwrap().library;
    mmb::write(&library, false).unwrap()
}

/// The names of all that the library gains by the part's goal, if that fits.
fn added(declarations: &str, assumed: &str) -> Option<Vec<String>> {
    let bytes = with_notes(compiled(PART), b"notes");
    let target = compiled(declarations);
    let mut part = Part::read(&bytes).unwrap();
    assert_eq!(part.notes, b"notes");
    part.assume(assumed);
    let mut output = Output::new(mmb::read_detached(&target).unwrap());
    let before = output.library.order.len();
    let mut link = Link::new(&part, &output);
    link.take(part.theorem("goal").filter(|&goal| link.fits(goal))?, &mut output);
    mmb::read(&output.write_part().unwrap()).unwrap();
    Some(output.library.order[before..].iter().map(|&item| output.library.name(item).to_owned()).collect())
}

const DEF: &str = "(def d () (wff ()) () (not (t)))";
const AXIOM: &str = "(axiom renamed ((q wff ())) () (not q))";

#[test]
fn lemmas_are_found_by_their_statements() {
    let added = added(&format!("(term other () (wff ())) {AXIOM} {DEF}"), "none").unwrap();
    assert_eq!(added[..2], ["_own", "step"]);
}

#[test]
fn a_changed_statement_or_def_does_not_fit() {
    assert_eq!(added(&format!("{DEF} (axiom given ((p wff ())) () p)"), "none"), None);
    assert_eq!(added(&format!("(def d () (wff ()) () (t)) {AXIOM}"), "none"), None);
    assert_eq!(added(AXIOM, "none"), None);
}

#[test]
fn an_assumed_def_may_have_another_value() {
    let moved = format!("{DEF} {AXIOM} (local def _own () (wff ()) () (t))");
    assert_eq!(added(&moved, "none"), None);
    assert_eq!(added(&moved, "_own").unwrap()[0], "step");
}

#[test]
fn a_part_that_is_cut_short_is_not_read() {
    let bytes = with_notes(compiled(PART), b"notes");
    assert!([0, 7, 8, 40].iter().all(|&length| Part::read(&bytes[..length]).is_none()));
}

#[test]
fn only_needed_local_declarations_are_written() {
    let unused = "(local def spare () (wff ()) () (t)) (local theorem idle () () (not (spare)) () (given ((spare))))";
    let (before, after) = PART.split_at(PART.find("(local def").unwrap());
    let file = compiled(&format!("{before} {unused} {}", after.replace("local theorem goal", "theorem goal")));
    let output = Output::new(mmb::read_detached(&file).unwrap());
    let kept = mmb::read(&prune::write_needed(&output.library, &output.proofs).unwrap()).unwrap();
    let names: Vec<_> = kept.order.iter().map(|&item| kept.name(item)).collect();
    assert_eq!(names, ["wff", "t", "not", "d", "given", "_own", "step", "goal"]);
}
