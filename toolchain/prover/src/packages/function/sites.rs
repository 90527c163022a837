//! Finds the recursive calls of an equation, each with the conditions under which its result matters.

use super::Header;
use crate::engine::{Engine, Result};
use crate::terms::{Head, Term};
use mm0_library::recurse;

/// A step on the way to a call.
#[derive(Clone, Copy, PartialEq)]
pub enum Passage {
    /// A condition, as it is written and with tables for its calls.
    Given(Term, Term),
    /// A binder, with a variable for its own.
    Any(Term),
}

pub struct Site {
    pub call: Term,
    pub way: Vec<Passage>,
}

/// A call as a look into a table of results.
pub struct Query {
    /// A variable for a function.
    pub table: Term,
    pub key: Term,
    /// The bound variables that the key depends on, each with a number that it is below, if there is one.
    pub ranges: Vec<(Term, Option<Term>)>,
}

#[derive(Default)]
pub struct Survey {
    pub sites: Vec<Site>,
    /// Each needs only the tables before it.
    pub queries: Vec<Query>,
    /// The whole, with a table for each call.
    pub value: Term,
}

impl Engine<'_> {
    pub(super) fn survey(&mut self, headers: &[Header], term: Term) -> Result<Survey> {
        let mut survey = Survey::default();
        survey.value = self.survey_part(headers, term, &[], &mut survey)?;
        Ok(survey)
    }

    /// If a part matters only for one value of the first part: that value, and the lemma for changing it then.
    pub(super) fn dependence(&self, term: Term, index: usize) -> Option<(bool, &'static str)> {
        let symbols = self.symbols;
        match (self.head(term), index) {
            (Head::Apply(symbol), 1) if symbol == symbols.imp => Some((true, "imp_context")),
            (Head::Apply(symbol), 1) if symbol == symbols.and => Some((true, "and_context")),
            (Head::Apply(symbol), 1) if symbol == symbols.or => Some((false, "or_context")),
            (Head::Apply(symbol), 1) if symbol == symbols.choice => Some((true, "then_context")),
            (Head::Apply(symbol), 2) if symbol == symbols.choice => Some((false, "else_context")),
            _ => None,
        }
    }

    /// For a term like `map (fun x => e) l`: the lemma that says where its function matters.
    pub(super) fn members_lemma(&mut self, term: Term) -> Option<u32> {
        let (Head::Apply(symbol), &[function, _]) = (self.head(term), self.children(term)) else { return None };
        let lemma = self.gained(&format!("{}_congr_members", self.term_name(symbol))).ok();
        lemma.filter(|_| matches!(self.head(function), Head::Bind(_)))
    }

    /// That the function matters at this value, if the other argument is `domain`.
    pub(super) fn membership(&mut self, lemma: u32, domain: Term, value: Term) -> Result<Term> {
        let statement = self.statement(lemma)?;
        let premise = self.instantiate(self.children(statement.formula)[0], &[None, None, Some(domain)]);
        let body = self.open(premise, value);
        Ok(self.children(body)[0])
    }

    fn survey_part(&mut self, headers: &[Header], term: Term, way: &[Passage], survey: &mut Survey) -> Result<Term> {
        if !self.traits(term).has_pending {
            return Ok(term);
        }
        self.spend(1 + way.len())?;
        let head = self.head(term);
        let written = self.children(term).to_vec();
        let lemma = self.members_lemma(term);
        let mut descend = |this: &mut Self, part, passages: &[Passage]| {
            recurse(|| this.survey_part(headers, part, &[way, passages].concat(), survey))
        };
        if let Head::Bind(binder) = head {
            let variable = self.new_parameter("", self.symbols.nat);
            let body = self.open(term, variable);
            let body = descend(self, body, &[Passage::Any(variable)])?;
            return Ok(self.bind(binder, variable, body));
        }
        if let Some((lemma, Head::Bind(binder))) = lemma.map(|lemma| (lemma, self.head(written[0]))) {
            let domain = descend(self, written[1], &[])?;
            let variable = self.new_parameter("", self.symbols.nat);
            let given = Passage::Given(
                self.membership(lemma, written[1], variable)?,
                self.membership(lemma, domain, variable)?,
            );
            let body = self.open(written[0], variable);
            let body = descend(self, body, &[Passage::Any(variable), given])?;
            let function = self.bind(binder, variable, body);
            return Ok(self.make(head, &[function, domain]));
        }
        let mut parts = Vec::new();
        for (index, &part) in written.iter().enumerate() {
            let given = self.dependence(term, index).map(|(value, _)| {
                let [plain, tabled] = [written[0], parts[0]].map(|condition| self.signed(condition, value));
                Passage::Given(plain, tabled)
            });
            parts.push(descend(self, part, given.as_slice())?);
        }
        let tabled = self.make(head, &parts);
        Ok(if let Head::Pending(..) = head { self.note_call(headers, [term, tabled], way, survey) } else { tabled })
    }

    /// Returns the look into its table.
    fn note_call(
        &mut self,
        headers: &[Header],
        [call, tabled]: [Term; 2],
        way: &[Passage],
        survey: &mut Survey,
    ) -> Term {
        let as_variable = |passage: &Passage| if let Passage::Any(variable) = *passage { Some(variable) } else { None };
        let bound: Vec<_> = way.iter().filter_map(as_variable).collect();
        let is_closed = |term| bound.is_empty() || !self.variables_of(&[term]).iter().any(|own| bound.contains(own));
        let mut way = way.to_vec();
        if is_closed(call) {
            way.retain(|passage| matches!(*passage, Passage::Given(condition, _) if is_closed(condition)));
        }
        let ranges: Vec<_> = (0..way.len())
            .filter_map(|place| Some((as_variable(&way[place])?, self.range_of(&way[place..]))))
            .collect();
        let key = self.key_of(headers, tabled);
        let table = match survey.queries.iter().find(|query| query.key == key && query.ranges == ranges) {
            Some(query) => query.table,
            None => {
                survey.queries.push_mut(Query { table: self.new_parameter("", self.symbols.set), key, ranges }).table
            }
        };
        if !survey.sites.iter().any(|site| site.call == call && way.starts_with(&site.way)) {
            survey.sites.push(Site { call, way });
        }
        let entry = self.apply(self.symbols.app, &[table, key]);
        let one = self.small(1);
        if self.sort(call) == self.symbols.wff { self.equation(entry, one) } else { entry }
    }

    /// A number that the conditions put above the variable with which the way starts.
    fn range_of(&mut self, way: &[Passage]) -> Option<Term> {
        let symbols = self.symbols;
        let mut variables = Vec::new();
        let mut conditions = Vec::new();
        for passage in way {
            match *passage {
                Passage::Any(variable) => variables.push(variable),
                Passage::Given(_, condition) => conditions.push(condition),
            }
        }
        while let Some(condition) = conditions.pop() {
            let (Head::Apply(symbol), &[left, right]) = (self.head(condition), self.children(condition)) else {
                continue;
            };
            if symbol == symbols.and {
                conditions.extend([left, right]);
            } else if [symbols.member, symbols.lt, symbols.le].contains(&symbol)
                && left == variables[0]
                && !variables.iter().any(|&variable| self.occurs(variable, right))
            {
                let one = self.small(1);
                return Some(self.apply(symbols.add, &[right, one]));
            }
        }
        None
    }

    /// That a formula about a call holds wherever the call matters.
    pub(super) fn wherever(&mut self, way: &[Passage], formula: Term) -> Term {
        way.iter().rfold(formula, |rest, passage| match *passage {
            Passage::Given(condition, _) => self.apply(self.symbols.imp, &[condition, rest]),
            Passage::Any(variable) => self.bind(self.symbols.all, variable, rest),
        })
    }
}
