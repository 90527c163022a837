//! Chooses how each term is printed, so that the text reads back as that term, in a spec and in MM1.

use crate::characters::printable;
use crate::{APPLICATION_LEVEL, Library, MAX_LEVEL, Notation, Role, Syntax};
use foldhash::{HashMap, HashSet};

#[derive(Clone, Copy)]
pub enum Form<'a> {
    /// Its name and then its arguments, which together have this level.
    Application {
        level: u32,
    },
    Notation(&'a Notation),
    /// Its argument alone.
    Coercion,
    /// A notation has taken its name, and none of its own can be read.
    Unwritable,
}

/// The form of each term if there were no notation.
pub fn applications<'a>(library: &Library) -> Vec<Form<'a>> {
    let level = |arity| if arity == 0 { MAX_LEVEL } else { APPLICATION_LEVEL };
    library.terms.iter().map(|term| Form::Application { level: level(term.scope.arity) }).collect()
}

/// The form of each term: its first notation that can be read, or else its name. Unless `prefers_notation`, the name
/// goes first.
pub fn choose(library: &Library, prefers_notation: bool) -> Vec<Form<'_>> {
    let syntax = &library.syntax;
    let first_tokens: HashSet<_> = syntax.notations.iter().filter_map(Notation::first_token).collect();
    let constants: HashSet<_> = syntax.constants().collect();
    let mut forms = applications(library);
    let mut namesakes = HashMap::default();
    for (number, term) in library.terms.iter().enumerate() {
        let name = term.name.as_bytes();
        if first_tokens.contains(name) {
            forms[number] = Form::Unwritable;
            // A spec cannot name a local def.
            if term.role != Role::Local {
                namesakes.insert(name, number);
            }
        } else if constants.contains(name) {
            // In MM1 such a name ends a list of arguments, so as an argument it needs parentheses.
            forms[number] = Form::Application { level: APPLICATION_LEVEL };
        }
    }
    for notation in &syntax.notations {
        let number = notation.term as usize;
        let is_wanted = match forms.get(number) {
            Some(Form::Unwritable) => prefers_notation || !notation.literals.is_empty(),
            Some(Form::Application { .. }) => prefers_notation,
            _ => false,
        };
        let namesake = notation.first_token().and_then(|token| namesakes.get(token));
        if is_wanted && namesake.is_none_or(|&other| other == number) && syntax.can_print(notation) {
            forms[number] = if notation.literals.is_empty() { Form::Coercion } else { Form::Notation(notation) };
        }
    }
    forms
}

impl Syntax {
    /// Whether all its tokens can be shown as they are, and read again.
    pub fn can_print(&self, notation: &Notation) -> bool {
        notation.constants().all(|(token, _)| printable(token).is_some() && !self.splits(token))
    }
}
