//! A theorem or a fact that has been taken apart, before its variables have values.

use crate::engine::{Engine, Result, fail};
use crate::logic::Proof;
use crate::terms::{Head, Term};

pub type Values = Vec<Option<Term>>;

#[derive(Clone, Copy)]
enum Source {
    Theorem(u32),
    Fact(Proof),
}

#[derive(Clone, Copy)]
pub enum Move {
    /// With the number of the pattern variable.
    Specialise(usize),
    /// Goes past a premise, with its proof if that is known.
    Premise(Option<Proof>),
    /// Applies a lemma to what has been reached.
    Rule(&'static str),
    Symm,
    Unfold,
}

#[derive(Clone)]
pub struct Schema {
    source: Source,
    moves: Vec<Move>,
    sorts: Vec<u8>,
    pub values: Values,
    /// The premises that have no proof yet, and what is left after them.
    pub premises: Vec<Term>,
    pub formula: Term,
}

impl Schema {
    /// The same after a move that leaves this formula.
    pub fn after(&self, step: Move, formula: Term) -> Self {
        let mut next = Self { formula, ..self.clone() };
        next.moves.push(step);
        next
    }

    pub fn sort(&self, meta: usize) -> u8 {
        self.sorts[meta]
    }

    pub fn is_determined(&self) -> bool {
        !self.values.contains(&None)
    }
}

impl Engine<'_> {
    pub fn theorem_schema(&mut self, number: u32) -> Result<Schema> {
        let number = self.usable(number)?;
        let statement = self.statement(number)?;
        let (sorts, values, formula) = (statement.sorts.clone(), vec![None; statement.sorts.len()], statement.formula);
        Ok(Schema { source: Source::Theorem(number), moves: Vec::new(), sorts, values, premises: Vec::new(), formula })
    }

    pub fn fact_schema(&self, fact: Proof) -> Schema {
        let (moves, sorts, values, premises) = Default::default();
        Schema { source: Source::Fact(fact), moves, sorts, values, premises, formula: self.formula(fact) }
    }

    pub fn past_quantifier(&mut self, schema: &Schema) -> Option<Schema> {
        (self.head(schema.formula) == Head::Bind(self.symbols.all)).then(|| {
            let meta = self.make(Head::Meta(schema.sorts.len() as u32, self.symbols.nat), &[]);
            let mut next = schema.after(Move::Specialise(schema.sorts.len()), self.open(schema.formula, meta));
            next.sorts.push(self.symbols.nat);
            next.values.push(None);
            next
        })
    }

    pub fn past_premise(&self, schema: &Schema) -> Option<Schema> {
        let [premise, result] = self.as_call(self.symbols.imp, schema.formula)?;
        let mut next = schema.after(Move::Premise(None), result);
        next.premises.push(premise);
        Some(next)
    }

    /// Goes into a def that says something of all numbers.
    pub fn past_def(&mut self, schema: &Schema) -> Option<Schema> {
        let Head::Apply(symbol) = self.head(schema.formula) else { return None };
        let body = self.def_body(symbol).ok().filter(|&body| self.head(body) == Head::Bind(self.symbols.all))?;
        let arguments: Values = self.children(schema.formula).iter().copied().map(Some).collect();
        Some(schema.after(Move::Unfold, self.instantiate(body, &arguments)))
    }

    /// The ways to go on from a conjunction, or to read an equivalence or a negation as an implication.
    pub fn readings(&mut self, schema: &Schema) -> Vec<Schema> {
        let (symbols, falsity) = (self.symbols, self.constant(false));
        let ways = match (self.head(schema.formula), self.children(schema.formula)) {
            (Head::Apply(symbol), &[left, right]) if symbol == symbols.and => {
                vec![("and_left", None, left), ("and_right", None, right)]
            }
            (Head::Apply(symbol), &[left, right]) if symbol == symbols.iff => {
                vec![("iff_mp", Some(left), right), ("iff_mpr", Some(right), left)]
            }
            (Head::Apply(symbol), &[denied]) if symbol == symbols.not => vec![("not_elim", Some(denied), falsity)],
            _ => Vec::new(),
        };
        let reading = |(lemma, premise, result): (_, Option<Term>, _)| {
            schema
                .after(Move::Rule(lemma), premise.map_or(result, |premise| self.apply(symbols.imp, &[premise, result])))
        };
        ways.into_iter().map(reading).collect()
    }

    /// Takes values that have been found. A class or function stays a variable, so that it can still match its values.
    pub fn settle(&mut self, schema: &mut Schema, values: Values) {
        let plain: Values =
            values.iter().map(|value| value.filter(|&own| self.sort(own) != self.symbols.set)).collect();
        schema
            .premises
            .iter_mut()
            .chain([&mut schema.formula])
            .for_each(|part| *part = self.instantiate(*part, &plain));
        schema.values = values;
    }

    /// The proof at these values. The work proves the premises that are open.
    pub fn realise(
        &mut self,
        schema: &Schema,
        values: &[Option<Term>],
        prove: &mut dyn FnMut(&mut Self, Term) -> Result<Proof>,
    ) -> Result<Proof> {
        // A variable that is still open does not matter.
        let value = |(value, &sort): (&Option<Term>, &u8)| match value {
            Some(value) => Ok(*value),
            None if sort == self.symbols.nat => Ok(self.apply(self.symbols.digits[0], &[])),
            None if sort == self.symbols.wff => Ok(self.constant(true)),
            None => fail("nothing determines a class here; give it as an argument"),
        };
        let values = values.iter().zip(&schema.sorts).map(value).collect::<Result<Vec<_>>>()?;
        let mut proof = match schema.source {
            Source::Fact(fact) => fact,
            Source::Theorem(number) => {
                let arguments = &values[..self.statement(number)?.sorts.len()];
                let instance = self.theorem(number, arguments)?;
                let has_binder = arguments
                    .iter()
                    .any(|&own| self.sort(own) == self.symbols.set && matches!(self.head(own), Head::Bind(_)));
                let reduction = if has_binder { self.reduce(self.formula(instance))? } else { None };
                self.forward(reduction, instance)?
            }
        };
        for &step in &schema.moves {
            proof = match step {
                Move::Specialise(meta) => self.specialise(proof, values[meta])?,
                Move::Premise(known) => {
                    let wanted = self.children(self.formula(proof))[0];
                    let premise = known.map_or_else(|| prove(self, wanted), Ok)?;
                    self.mp(proof, premise)?
                }
                Move::Rule(name) => self.rule(name, &[proof], &[])?,
                Move::Symm => self.symm(proof)?,
                Move::Unfold => {
                    self.unfold(self.formula(proof)).and_then(|meaning| self.forward(Some(meaning), proof))?
                }
            };
        }
        Ok(proof)
    }

    /// Finds values for what the open premises still lack, from facts that fit them.
    pub fn complete_from(&mut self, facts: &[Proof], premises: &[Term], values: &mut Values) -> bool {
        let is_open = |this: &mut Self, premise| {
            let premise = this.instantiate(premise, values);
            this.traits(premise).has_meta
        };
        let Some(first) = premises.iter().position(|&premise| is_open(self, premise)) else { return true };
        facts.iter().rev().any(|&fact| {
            let mut tried = values.clone();
            let fits = self.spend(1).is_ok()
                && self.matches(premises[first], self.formula(fact), &mut tried)
                && mm0_library::recurse(|| self.complete_from(facts, &premises[first + 1..], &mut tried));
            fits && (*values = tried, true).1
        })
    }
}
