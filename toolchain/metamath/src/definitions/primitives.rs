//! Says what a term without a definition binds: by the user's word, by the database's hints, or by a rule.

use super::binders::Signature;
use crate::database::Database;
use crate::statement::Statements;
use foldhash::HashMap;
use mm0_library::{Diagnostic, Result, Status};
use std::collections::BTreeMap;

/// The places of a variable and of an argument.
type Pair = (usize, usize);

pub struct Primitives<'a> {
    database: &'a Database<'a>,
    statements: &'a Statements<'a>,
    /// By term: where the user says that a variable is bound, and where the hints say that it is not.
    bound: BTreeMap<usize, Vec<Pair>>,
    free: HashMap<usize, Vec<Pair>>,
    /// By sort, a bit for each sort that its expressions can have in them.
    contents: Vec<u128>,
}

fn usage(message: String) -> Box<Diagnostic> {
    Diagnostic::new(Status::UsageOrIo, format!("--binds: {message}"))
}

impl<'a> Primitives<'a> {
    pub fn new(database: &'a Database<'a>, statements: &'a Statements<'a>, bindings: &[String]) -> Result<Self> {
        let contents = contents(database, statements);
        let mut this = Self { database, statements, bound: BTreeMap::new(), free: HashMap::default(), contents };
        bindings.iter().try_for_each(|binding| this.read_binding(binding))?;
        database.hints("free_var").for_each(|words| _ = this.read_hint(words, false));
        database.hints("free_var_in").for_each(|words| _ = this.read_hint(words, true));
        Ok(this)
    }

    fn term(&self, label: &[u8]) -> Option<usize> {
        let is_usable = |&number: &usize| self.statements.is_term(number) && self.statements.parsed[number].is_ok();
        self.database.assertion(label).filter(is_usable)
    }

    fn place(&self, term: usize, variable: &[u8]) -> Option<usize> {
        let floats = &self.database.assertions[term].variables;
        floats.iter().position(|&float| self.database.floats[float].variable == variable)
    }

    fn read_binding(&mut self, binding: &str) -> Result {
        let mut words = binding.split_whitespace();
        let label = words.next().unwrap_or_default();
        let term =
            self.term(label.as_bytes()).ok_or_else(|| usage(format!("no syntax axiom has the label '{label}'")))?;
        let statement = self.statements.get(term);
        let place_among = |name: &str, places: &[usize], kind: &str| {
            let place = self.place(term, name.as_bytes()).filter(|place| places.contains(place));
            place.ok_or_else(|| usage(format!("{name} is not {kind} of {label}")))
        };
        let mut pairs = Vec::new();
        if let Some(name) = words.next() {
            let variable = place_among(name, &statement.bound, "a bindable variable")?;
            for name in words {
                pairs.push((variable, place_among(name, &statement.regular, "a regular argument")?));
            }
        }
        self.bound.entry(term).or_default().extend(pairs);
        Ok(())
    }

    /// `TERM with VARIABLE...`, or with an argument before the variables. A hint that makes no sense is a comment.
    fn read_hint(&mut self, words: &[Vec<u8>], has_argument: bool) -> Option<()> {
        let [label, _, names @ ..] = words else { return None };
        let term = self.term(label)?;
        let places: Vec<_> = names.iter().map(|name| self.place(term, name)).collect::<Option<_>>()?;
        let (arguments, variables) = match has_argument {
            true => places.split_at_checked(1)?,
            false => (&self.statements.get(term).regular[..], &places[..]),
        };
        let pairs = variables.iter().flat_map(|&variable| arguments.iter().map(move |&argument| (variable, argument)));
        self.free.entry(term).or_default().extend(pairs);
        Some(())
    }

    pub fn require_primitive(&self, is_primitive: impl Fn(usize) -> bool) -> Result {
        match self.bound.keys().find(|&&term| !is_primitive(term)) {
            Some(&term) => {
                Err(usage(format!("{} is a def, so its body says what it binds", self.database.label(term))))
            }
            None => Ok(()),
        }
    }

    pub fn signature(&self, term: usize) -> Signature {
        let Self { database, statements, .. } = self;
        if let Some(pairs) = self.bound.get(&term) {
            return Signature::binding(database, statements, term, |variable, argument| {
                pairs.contains(&(variable, argument))
            });
        }
        let sort = |place: usize| statements.float_sort(database.assertions[term].variables[place]);
        let free = self.free.get(&term);
        let binds = |variable: usize, argument: usize| {
            self.contents[usize::from(sort(argument))] >> sort(variable) & 1 != 0
                && free.is_none_or(|pairs| !pairs.contains(&(variable, argument)))
        };
        let signature = Signature::binding(database, statements, term, binds);
        // Of several variables some are usually free, as the first of `[ y / x ] ph` is.
        let is_a_guess = free.is_none() && signature.arguments.iter().filter(|argument| argument.bound).count() > 1;
        if is_a_guess { Signature::cautious(database, statements, term) } else { signature }
    }
}

fn contents(database: &Database, statements: &Statements) -> Vec<u128> {
    let mut contents = vec![0u128; statements.sorts.len()];
    for term in (0..database.assertions.len()).filter(|&number| statements.is_term(number)) {
        for &float in &database.assertions[term].variables {
            contents[usize::from(statements.sort_of_term(term))] |= 1 << statements.float_sort(float);
        }
    }
    for middle in 0..contents.len() {
        let inner = contents[middle];
        contents.iter_mut().filter(|outer| **outer >> middle & 1 != 0).for_each(|outer| *outer |= inner);
    }
    contents
}
