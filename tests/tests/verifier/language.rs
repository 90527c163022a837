//! Specs that must be accepted, each with the one reading that it has.

use mm0_tests::library::*;

/// Whether `formula`, after the statements in `notation`, reads as the commands `build` over `p q r: wff`.
#[track_caller]
fn reads_as(notation: &str, formula: &str, build: &[Proof]) {
    // The unify stream is the same tree in prefix order.
    let mut trees: Vec<Vec<Unify>> = Vec::new();
    for step in build {
        let tree = match *step {
            Ref(index) => vec![URef(index)],
            Term(term) => {
                let children = trees.split_off(trees.len() - if term == IMP { 2 } else { 1 });
                [vec![UTerm(term)], children.concat()].concat()
            }
            _ => unreachable!(),
        };
        trees.push(tree);
    }
    let text = format!("{notation} axiom a (p q r: wff): ${formula}$;");
    assert_eq!(pair(&text, axiom(base(), &[WFF; 3], &trees[0], build)).verdict(), Ok(()));
}

const P: Proof = Ref(0);
const Q: Proof = Ref(1);
const R: Proof = Ref(2);

#[test]
fn infix_operators_group_by_side_and_level() {
    reads_as("infixl imp: $<$ prec 5;", "p < q < r", &[P, Q, Term(IMP), R, Term(IMP)]);
    reads_as("infixr imp: $>$ prec 5;", "p > q > r", &[P, Q, R, Term(IMP), Term(IMP)]);
    reads_as("infixr imp: $>$ prec 5;", "((p > q)) > (r)", &[P, Q, Term(IMP), R, Term(IMP)]);
    reads_as("infixl imp: $<$ prec 0; infixl imp: $*$ prec 65534;", "p < q * r", &[P, Q, R, Term(IMP), Term(IMP)]);
    reads_as("infixl imp: $<$ prec 1024;", "same p < q", &[P, Term(SAME), Q, Term(IMP)]);
}

#[test]
fn a_prefix_takes_its_last_argument_at_its_own_level() {
    reads_as("prefix same: $!$ prec 5; infixr imp: $>$ prec 5;", "! p > q", &[P, Q, Term(IMP), Term(SAME)]);
    reads_as("prefix same: $!$ prec 6; infixr imp: $>$ prec 5;", "! p > q", &[P, Term(SAME), Q, Term(IMP)]);
    reads_as("prefix same: $!$ prec max;", "imp ! ! p q", &[P, Term(SAME), Term(SAME), Q, Term(IMP)]);
}

#[test]
fn a_token_may_close_a_notation_and_be_an_infix_of_the_same_level() {
    let notation = "infixr imp: $|$ prec 5; notation imp (a b: wff): wff = ($[$:max) b ($|$:5) a ($]$:0);";
    reads_as(notation, "[ p | q | r ]", &[Q, R, Term(IMP), P, Term(IMP)]);
}

#[test]
fn delimiters_split_on_their_own_side() {
    let notation = "delimiter $ [ $ $ ] $; notation same (a: wff): wff = ($if[$:max) a ($]fi$:0);";
    reads_as(notation, "if[if[p]fi]fi", &[P, Term(SAME), Term(SAME)]);
}

#[test]
fn formulas_hold_no_comments_and_may_span_lines() {
    reads_as("infixl imp: $--$ prec 1; infixl imp: $;$ prec 2;", "p --\n\n q ; r", &[P, Q, R, Term(IMP), Term(IMP)]);
}

#[test]
fn tokens_that_share_a_start_are_distinct() {
    for length in 1..=25 {
        let (short, long) = ("!".repeat(length), "!".repeat(length + 1));
        let notation = format!("prefix same: ${short}$ prec 1; prefix closed: ${long}$ prec 1;");
        reads_as(&notation, &format!("{long} {short} {long} p"), &[P, Term(CLOSED), Term(SAME), Term(CLOSED)]);
    }
}

#[test]
fn a_token_may_have_any_character_beyond_ascii() {
    reads_as("infixl imp: $∧$ prec 2; infixl imp: $∨$ prec 1;", "p ∨ q ∧ r", &[P, Q, R, Term(IMP), Term(IMP)]);
    for token in ["𝔹", "⟦a_long_token⟧", "\u{A0}", "a\u{2028}b", "\u{85}", "\u{FEFF}"] {
        reads_as(&format!("prefix same: ${token}$ prec 1;"), &format!("({token} p)"), &[P, Term(SAME)]);
    }
    let accents = "prefix same: $é$ prec 1; prefix closed: $e\u{301}$ prec 1;";
    reads_as(accents, "é e\u{301} p", &[P, Term(CLOSED), Term(SAME)]);
}

#[test]
fn a_token_need_not_be_utf8() {
    for byte in 0x80..=0xFF {
        let mut pair = pair("", axiom(base(), &[WFF], &[UTerm(SAME), URef(0)], &[P, Term(SAME)]));
        let text = b"prefix same: $?$ prec 1; axiom a (p: wff): $? p$;";
        pair.spec.extend(text.map(|own| if own == b'?' { byte } else { own }));
        assert_eq!(pair.verdict(), Ok(()), "{byte}");
    }
}

#[test]
fn a_split_token_may_be_declared_and_its_pieces_keep_their_meaning() {
    let pieces = "prefix same: $-$ prec 1; prefix closed: $>$ prec 1;";
    let whole = "prefix imp: $->$ prec 1;";
    let delimiter = "delimiter $ - $ $ $;";
    for order in [[delimiter, whole, pieces], [whole, pieces, delimiter]] {
        reads_as(&order.concat(), "-> p", &[P, Term(CLOSED), Term(SAME)]);
    }
    reads_as("prefix same: $()$ prec 1; prefix closed: $ (p) $ prec 1;", "(p)", &[P]);
}

#[test]
fn a_notation_that_starts_with_its_terms_name_replaces_the_application() {
    let prefix = "prefix same: $same$ prec 1; infixr imp: $>$ prec 5;";
    reads_as(prefix, "same same p > q", &[P, Q, Term(IMP), Term(SAME), Term(SAME)]);
    reads_as("notation imp (a b: wff): wff = ($imp$:max) b a;", "imp p q", &[Q, P, Term(IMP)]);
    let file = axiom(term(base(), &[], WFF), &[], &[UTerm(NEW)], &[Term(NEW)]);
    assert_eq!(pair("term c: wff; notation c: wff = ($c$:max) ($!$:0); axiom a: $ c ! $;", file).verdict(), Ok(()));
}

#[test]
fn a_name_that_is_a_later_token_keeps_its_application() {
    reads_as("infixl imp: $imp$ prec 1;", "imp p q imp r", &[P, Q, Term(IMP), R, Term(IMP)]);
    let notation = "notation closed (a: wff): wff = ($[$:max) a ($same$:0);";
    reads_as(notation, "[ same p same", &[P, Term(SAME), Term(CLOSED)]);
}

#[test]
fn a_variable_hides_a_term_only_within_its_statement() {
    let file = axiom(term(base(), &[], WFF), &[WFF], &[URef(0)], &[Ref(0)]);
    let file = axiom(file, &[], &[UTerm(NEW)], &[Term(NEW)]);
    assert_eq!(pair("term c: wff; axiom a (c: wff): $ c $; axiom b: $ c $;", file).verdict(), Ok(()));
}

#[test]
fn binders_and_arrows_mix() {
    let entry = TheoremEntry::new(&[WFF, OBJ, TIGHT], &[URef(0), UHyp, URef(0), UHyp, URef(0)]);
    let file = base().theorem(entry, Statement::Axiom(vec![Ref(0), Hyp, Ref(0), Hyp, Ref(0)]));
    for text in
        ["(p: wff) (h _: $ p $) (_: obj): tight > $ p $", "(p: wff) (: obj): $ p $ > obj > $ p $ > tight > $ p $"]
    {
        assert_eq!(pair(&format!("axiom a {text};"), file.clone()).verdict(), Ok(()), "{text}");
    }
}

#[test]
fn dummies_may_be_declared_in_any_order_or_not_be_used() {
    let unify = [UTerm(ALL), UDummy(1), UTerm(EQ), URef(0), URef(1)];
    let body = Statement::Def(vec![Dummy(1), Ref(0), Ref(1), Term(EQ), Term(ALL)]);
    let file = base().term(TermEntry::def(&[X], WFF_X, &unify), body);
    for text in [
        "{.z .y x: obj}: wff x = $ all y (eq x y) $",
        "{x: obj} (.y: obj): wff x = $ all y (eq x y) $",
        "{x: obj}: wff x",
    ] {
        assert_eq!(pair(&format!("def d {text};"), file.clone()).verdict(), Ok(()), "{text}");
    }
}

#[test]
fn comments_hold_any_text_and_may_end_the_file() {
    let text = "sort--\t$; é \0\ns-- x\n; prefix same: $!$ prec 1--\n;--";
    assert_eq!(pair(text, base().sort(0)).verdict(), Ok(()));
}
