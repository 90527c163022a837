//! Adjusts a library so that it can be written as a spec, whose language is stricter than MM1.

use crate::names::{Namespace, is_identifier};
use crate::{Library, Literal, MAX_LEVEL, Notation, Role, Syntax};
use foldhash::{HashMap, HashSet};

/// Leaves out the delimiters and the notation that a spec cannot have or cannot use.
pub fn fit_notation(library: &mut Library) {
    let notations = std::mem::take(&mut library.syntax.notations);
    let mut kept = Kept::default();
    let public = library.terms.iter().filter(|term| term.role != Role::Local);
    let names: HashSet<_> = public.map(|term| term.name.as_bytes()).collect();
    for notation in notations {
        let term = &library.terms[notation.term as usize];
        let is_another_name = |token| token != term.name.as_bytes() && names.contains(token);
        if term.role != Role::Local
            && library.syntax.can_print(&notation)
            && !notation.first_token().is_some_and(is_another_name)
            && has_a_statement(&notation)
        {
            kept.add_unless_ambiguous(notation);
        }
    }
    library.syntax.notations = kept.notations;
    fit_delimiters(&mut library.syntax);
}

/// Only an infix operator starts with an operand, and no token after an operand has precedence `max`.
fn has_a_statement(notation: &Notation) -> bool {
    if notation.literals.is_empty() || notation.is_simple() {
        return true;
    }
    let closes_at_max =
        |pair: &[Literal; 2]| matches!(pair, [Literal::Operand { level: MAX_LEVEL, .. }, Literal::Constant(_)]);
    notation.first_token().is_some() && !notation.literals.array_windows().any(closes_at_max)
}

/// Notations that together leave each formula one reading.
#[derive(Default)]
struct Kept {
    notations: Vec<Notation>,
    /// Whether each level associates to the left.
    sides: HashMap<u32, bool>,
    first_tokens: HashSet<Vec<u8>>,
    /// The tokens that follow an operand.
    continuations: HashSet<Vec<u8>>,
}

impl Kept {
    fn add_unless_ambiguous(&mut self, notation: Notation) {
        let after_operand = |pair: &[Literal; 2]| match pair {
            [Literal::Operand { .. }, Literal::Constant(token)] => Some(token.clone()),
            _ => None,
        };
        let continuations: Vec<_> = notation.literals.array_windows().filter_map(after_operand).collect();
        let first = notation.first_token().map(<[u8]>::to_vec);
        let side = notation.is_left_associative();
        let known_side = self.sides.get(&notation.level);
        if side.zip(known_side).is_some_and(|(side, &known)| side != known)
            || first.iter().any(|token| self.continuations.contains(token) || continuations.contains(token))
            || continuations.iter().any(|token| self.first_tokens.contains(token))
        {
            return;
        }
        self.sides.extend(side.map(|side| (notation.level, side)));
        self.first_tokens.extend(first);
        self.continuations.extend(continuations);
        self.notations.push(notation);
    }
}

/// Keeps the punctuation, and adds each parenthesis unless it would split a token.
fn fit_delimiters(syntax: &mut Syntax) {
    let is_allowed = |byte: &u8| byte.is_ascii_punctuation() && !b"_$".contains(byte);
    syntax.left_delimiters.retain(is_allowed);
    syntax.right_delimiters.retain(is_allowed);
    let would_split = syntax.constants().any(|token| token[..token.len() - 1].contains(&b'('));
    if !would_split && !syntax.left_delimiters.contains(&b'(') {
        syntax.left_delimiters.push(b'(');
    }
    let would_split = syntax.constants().any(|token| token[1..].contains(&b')'));
    if !would_split && !syntax.right_delimiters.contains(&b')') {
        syntax.right_delimiters.push(b')');
    }
}

/// Makes each name an identifier, and renames the variables that would hide a term or a token.
pub fn fit_names(library: &mut Library) {
    let mut reserved: HashSet<String> = library.syntax.constants().map(crate::visible).collect();
    let (good, bad): (Vec<_>, Vec<_>) = library.order.iter().partition(|&&item| is_identifier(library.name(item)));
    let mut taken = Namespace::default();
    for item in good {
        taken.claim(library.name(item));
    }
    for item in bad {
        *library.name_mut(item) = taken.claim_unless(library.name(item), |name| reserved.contains(name));
    }
    let public = library.terms.iter().filter(|term| term.role != Role::Local);
    reserved.extend(public.map(|term| term.name.clone()));
    let scopes = library.terms.iter_mut().map(|term| (&mut term.scope, true));
    for (scope, has_dummies) in scopes.chain(library.theorems.iter_mut().map(|theorem| (&mut theorem.scope, false))) {
        let count = if has_dummies { scope.variables.len() } else { scope.arity };
        let mut own = Namespace::default();
        for (index, variable) in scope.variables[..count].iter_mut().enumerate() {
            let wanted = if variable.name == "_" { format!("a{}", index + 1) } else { variable.name.clone() };
            variable.name = own.claim_unless(&wanted, |name| reserved.contains(name));
        }
    }
}
