//! What gets smaller in each call: some numbers, of which the first that changes goes down.

use super::sites::Site;
use super::{Definition, Equation, Header, WORK};
use crate::engine::{Engine, Result, attempt, failure};
use crate::logic::Proof;
use crate::rewriting::Simplifier;
use crate::script::{Goal, Script};
use crate::search::Hints;
use crate::terms::{Head, Term};
use std::collections::BTreeSet;

/// One number of a measure: for each function, an expression over its arguments.
pub type Column = Vec<Term>;

/// Of the ways to choose one argument of each function, so many are tried.
const MOST_GUESSES: usize = 64;

/// The measure, as the library takes it.
#[derive(Clone, Copy)]
pub struct Order {
    /// A function of the key.
    pub measure: Term,
    /// The length of its tuples. Without one it gives plain numbers.
    pub length: Option<Term>,
}

type Call<'a> = (&'a Equation, &'a Site);

impl Definition {
    fn calls(&self) -> Vec<Call<'_>> {
        self.equations
            .iter()
            .flat_map(|equation| equation.survey.sites.iter().map(move |site| (equation, site)))
            .collect()
    }
}

impl Engine<'_> {
    /// Each script is `(measure $ e $... reference...)`, for one function. A shorter one is filled up with zeros.
    pub(super) fn stated_measures(&mut self, definition: &mut Definition, scripts: &[Script]) -> Result<Vec<Column>> {
        if !scripts.is_empty() && scripts.len() < definition.headers.len() {
            return Err(failure("expected a measure for each function, in their order").at(scripts[0].at));
        }
        let mut columns = Vec::<Column>::new();
        for (function, (header, script)) in definition.headers.iter().zip(scripts).enumerate() {
            let names = header.arguments.iter().map(|&own| (self.variable_name(own), own)).collect();
            let goal = Goal { names, facts: Vec::new(), target: self.constant(true) };
            let parts = &script.items()[1..];
            let is_def = |part: &Script| part.name().is_some_and(|name| self.find_term(name).is_some());
            let count =
                1 + parts[1..].iter().take_while(|part| self.is_expression(&goal, part) && !is_def(part)).count();
            let (hints, facts) = self.hints(&goal, &parts[count..])?;
            definition.hints.defs.extend(hints.defs);
            definition.hints.lemmas.extend(hints.lemmas);
            definition.hints.lemmas.extend(facts.into_iter().map(|fact| self.fact_schema(fact)));
            columns.resize(columns.len().max(count), vec![self.small(0); scripts.len()]);
            for (column, part) in columns.iter_mut().zip(&parts[..count]) {
                column[function] = self.expression(&goal, part, Some(self.symbols.nat))?;
            }
        }
        Ok(columns)
    }

    /// That the call is smaller, or at least no larger.
    fn descent(&mut self, headers: &[Header], (equation, site): Call, columns: &[Column], is_strict: bool) -> Term {
        let symbols = self.symbols;
        let mut formula = None;
        for column in columns.iter().rev() {
            let sides = [site.call, equation.left].map(|call| {
                let function = self.callee(call);
                let pairs: Vec<_> = headers[function].numbers.iter().copied().zip(self.numbers_of(call)).collect();
                self.replace(column[function], &pairs)
            });
            formula = Some(match formula {
                None => self.apply(if is_strict { symbols.lt } else { symbols.le }, &sides),
                Some(rest) => {
                    let [less, same] = [symbols.lt, symbols.eq].map(|relation| self.apply(relation, &sides));
                    let later = self.apply(symbols.and, &[same, rest]);
                    self.apply(symbols.or, &[less, later])
                }
            });
        }
        let formula = self.wherever(&site.way, formula.expect("there is a column"));
        self.join(symbols.imp, &[equation.conditions(), vec![formula]].concat())
    }

    fn is_shown(&mut self, goal: Term, hints: &Hints) -> Result<bool> {
        Ok(attempt(self.limited(WORK / 10, |this| this.auto(&[], goal, hints, false)))?.is_some())
    }

    pub(super) fn check_measure(&mut self, definition: &Definition, columns: &[Column]) -> Result {
        for call in definition.calls() {
            let goal = self.descent(&definition.headers, call, columns, true);
            if !self.is_shown(goal, &definition.hints)? {
                let help = "(measure $ expression $... lemma...) before the equations says what gets smaller".into();
                let refusal = failure("a recursive call is not shown to be smaller");
                return Err(refusal.with("goal", self.show(goal)).with("help", help).at(call.0.clause.at));
            }
        }
        Ok(())
    }

    fn sum_of_arguments(&mut self, header: &Header) -> Term {
        if header.numbers.is_empty() { self.small(0) } else { self.join(self.symbols.add, &header.numbers) }
    }

    /// Each choice of one argument for each function, and then their sums.
    pub(super) fn guesses(&mut self, headers: &[Header]) -> Vec<Column> {
        let mut guesses = vec![Vec::new()];
        for header in headers {
            let extended =
                |start: &Column| header.numbers.iter().map(|&own| [start, &[own][..]].concat()).collect::<Vec<_>>();
            guesses = guesses.iter().flat_map(extended).take(MOST_GUESSES.max(header.numbers.len())).collect();
        }
        guesses.push(headers.iter().map(|header| self.sum_of_arguments(header)).collect());
        guesses.dedup();
        guesses
    }

    /// The calls that the columns do not make smaller, unless one of those may be larger.
    fn level_calls<'a>(
        &mut self,
        definition: &Definition,
        calls: &[Call<'a>],
        columns: &[Column],
    ) -> Result<Option<Vec<Call<'a>>>> {
        let mut level = Vec::new();
        for &call in calls {
            let [strict, weak] =
                [true, false].map(|is_strict| self.descent(&definition.headers, call, columns, is_strict));
            if self.is_shown(strict, &definition.hints)? {
                continue;
            }
            if !self.is_shown(weak, &definition.hints)? {
                return Ok(None);
            }
            level.push(call);
        }
        Ok(Some(level))
    }

    /// For each function, how many others these calls lead to. That goes down in each call that is on no cycle.
    fn ranks(&mut self, count: usize, calls: &[Call]) -> Column {
        let edges: Vec<_> =
            calls.iter().map(|(equation, site)| [equation.left, site.call].map(|own| self.callee(own))).collect();
        let rank = |start| {
            let mut reached = BTreeSet::from([start]);
            while let Some(edge) = edges.iter().find(|edge| reached.contains(&edge[0]) && !reached.contains(&edge[1])) {
                reached.insert(edge[1]);
            }
            self.small(reached.len() - 1)
        };
        (0..count).map(rank).collect()
    }

    /// Adds columns for as long as one makes some call smaller and none larger. After stated ones, only ranks are tried.
    pub(super) fn complete_measure(
        &mut self,
        definition: &Definition,
        mut columns: Vec<Column>,
    ) -> Result<Vec<Column>> {
        let mut calls = definition.calls();
        let mut guesses = Vec::new();
        if columns.is_empty() {
            guesses = self.guesses(&definition.headers);
        } else if definition.headers.len() > 1 {
            calls = self.level_calls(definition, &calls, &columns)?.unwrap_or_default();
        }
        'search: while !calls.is_empty() {
            let ranks = (definition.headers.len() > 1).then(|| self.ranks(definition.headers.len(), &calls));
            for guess in guesses.iter().chain(&ranks) {
                let level = self.level_calls(definition, &calls, std::slice::from_ref(guess))?;
                if let Some(level) = level.filter(|level| level.len() < calls.len()) {
                    calls = level;
                    columns.push(guess.clone());
                    continue 'search;
                }
            }
            break;
        }
        columns.extend(guesses.pop().filter(|_| columns.is_empty()));
        Ok(columns)
    }

    /// Its tuples are nested to the left, and start with zero.
    pub(super) fn lexicographic_order(&mut self, headers: &[Header], columns: &[Column]) -> Order {
        let symbols = self.symbols;
        let key = self.new_parameter("", symbols.nat);
        let function = self.projection(key, 0, 2);
        let tuple = if headers.len() == 1 { key } else { self.projection(key, 1, 2) };
        let mut body = None;
        for (place, header) in headers.iter().enumerate().rev() {
            let count = header.numbers.len();
            let pairs: Vec<_> =
                (0..count).map(|index| (header.numbers[index], self.projection(tuple, index, count))).collect();
            let value = columns.iter().fold(self.small(0), |front, column| self.tuple(&[front, column[place]]));
            let value = self.replace(value, &pairs);
            let place = self.small(place);
            let is_chosen = self.equation(function, place);
            body = Some(body.map_or(value, |otherwise| self.apply(symbols.choice, &[is_chosen, value, otherwise])));
        }
        let measure = self.bind(symbols.lambda, key, body.expect("there is a function"));
        Order { measure, length: Some(self.small(columns.len())) }
    }

    /// Proves what the library asks of the order for a call.
    pub(super) fn prove_smaller(&mut self, hints: &Hints, facts: &[Proof], goal: Term) -> Result<Proof> {
        let mut simplifier = Simplifier::default();
        if self.head(goal) != Head::Apply(self.symbols.lt) {
            for lemma in [self.gained("precedes_zero")?, self.gained("precedes_succ")?, self.needed("pair_inj")?] {
                let schema = self.theorem_schema(lemma)?;
                self.add_schema(&mut simplifier, schema);
            }
        }
        self.simplify_goal(&mut simplifier, goal, |this, rest| match attempt(this.auto(facts, rest, hints, false))? {
            Some(proof) => Ok(proof),
            None => Err(failure("this equation could not be proved").with("left to show", this.show(rest))),
        })
    }
}
