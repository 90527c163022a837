//! Uses the library's theorems and defs.

use super::{Proof, Rule};
use crate::engine::{Engine, Result, fail, failure};
use crate::terms::{Head, Term};
use crate::{GENERATED, YIELDING};
use foldhash::HashMap;
use mm0_library::{Item, NodeId, Scope};
use std::rc::Rc;

/// A theorem, with a pattern variable for each regular variable.
pub struct Statement {
    pub formula: Term,
    pub sorts: Vec<u8>,
}

#[derive(Default)]
pub struct Statements {
    theorems: HashMap<u32, Rc<Statement>>,
    bodies: HashMap<u32, Term>,
}

impl Engine<'_> {
    pub fn find_theorem(&self, name: &str) -> Option<u32> {
        if let Some(Item::Theorem(number)) = self.host.find(name) { Some(number) } else { None }
    }

    /// One that the tactics rest on.
    pub fn needed(&self, name: &str) -> Result<u32> {
        self.find_theorem(name).ok_or_else(|| {
            let help = "import \"mm0:library\", which has what the tactics rest on".into();
            failure(format!("this needs the theorem {name}")).with("help", help).fatal()
        })
    }

    /// One of those whose plain name a file may take for itself.
    pub fn gained(&self, name: &str) -> Result<u32> {
        self.needed(&format!("{YIELDING}{name}"))
    }

    fn pattern(&mut self, scope: &Scope, root: NodeId) -> Result<Statement> {
        let mut sorts = Vec::new();
        let meta = |variable: &mm0_library::Variable| {
            (!variable.of.bound).then(|| {
                (sorts.push(variable.of.sort), self.make(Head::Meta(sorts.len() as u32 - 1, variable.of.sort), &[])).1
            })
        };
        let values: Vec<_> = scope.variables.iter().map(meta).collect();
        Ok(Statement { formula: self.import(&scope.variables, &scope.dag, root, &values)?, sorts })
    }

    /// A theorem with hypotheses stands for its form as an implication, if `by` has made that.
    pub fn usable(&self, number: u32) -> Result<u32> {
        let theorem = &self.library().theorems[number as usize];
        let closed = || self.find_theorem(&format!("{GENERATED}closed_{}", theorem.name));
        theorem.hypotheses.is_empty().then_some(number).or_else(closed).ok_or_else(|| {
            failure(format!("tactics cannot use {}, as it has hypotheses and was not proved with by", theorem.name))
        })
    }

    pub fn statement(&mut self, number: u32) -> Result<Rc<Statement>> {
        if let Some(statement) = self.statements.theorems.get(&number) {
            return Ok(statement.clone());
        }
        let theorem = &self.library().theorems[number as usize];
        let (variables, dag) = (theorem.scope.arguments().to_vec(), theorem.scope.dag.prefix(theorem.conclusion));
        let (name, scope) = (theorem.name.clone(), Scope { arity: variables.len(), variables, dag });
        let statement = Rc::new(self.pattern(&scope, theorem.conclusion).map_err(|failure| failure.with("in", name))?);
        Ok(self.statements.theorems.entry(number).or_insert(statement).clone())
    }

    pub fn def_body(&mut self, symbol: u32) -> Result<Term> {
        if let Some(&body) = self.statements.bodies.get(&symbol) {
            return Ok(body);
        }
        let term = &self.library().terms[symbol as usize];
        let Some(body) = term.body else { return fail(format!("{} is not a def", term.name)) };
        let body = self.pattern(&term.scope.clone(), body)?.formula;
        Ok(*self.statements.bodies.entry(symbol).or_insert(body))
    }

    pub fn theorem(&mut self, number: u32, arguments: &[Term]) -> Result<Proof> {
        let (statement, values) = (self.statement(number)?, arguments.iter().copied().map(Some).collect::<Vec<_>>());
        let formula = self.instantiate(statement.formula, &values);
        Ok(self.infer(Rule::Theorem(number, arguments.into(), [].into()), formula))
    }

    /// Applies a theorem to proofs of its first premises. `others` are for the variables that those leave open, in order.
    pub fn rule(&mut self, name: &str, premises: &[Proof], others: &[Term]) -> Result<Proof> {
        self.rule_by_number(self.needed(name)?, premises, others)
    }

    /// The same, with all its arguments given. The premises are known to fit.
    pub fn rule_at(&mut self, number: u32, premises: &[Proof], arguments: &[Term]) -> Result<Proof> {
        self.spend(1)?;
        let mut rest = self.statement(number)?.formula;
        for _ in premises {
            rest = self.children(rest)[1];
        }
        let values: Vec<_> = arguments.iter().copied().map(Some).collect();
        let formula = self.instantiate(rest, &values);
        Ok(self.infer(Rule::Theorem(number, arguments.into(), premises.into()), formula))
    }

    pub fn rule_by_number(&mut self, number: u32, premises: &[Proof], others: &[Term]) -> Result<Proof> {
        self.spend(1)?;
        let statement = self.statement(number)?;
        let (mut rest, mut values, mut others) =
            (Some(statement.formula), vec![None; statement.sorts.len()], others.iter());
        for &premise in premises {
            let parts = rest.and_then(|rest| self.as_call(self.symbols.imp, rest));
            rest = parts
                .filter(|&[wanted, _]| self.matches_exactly(wanted, self.formula(premise), &mut values))
                .map(|[_, rest]| rest);
        }
        values.iter_mut().for_each(|value| *value = value.or_else(|| others.next().copied()));
        let fits = |(value, &sort): (&Option<Term>, &u8)| value.filter(|&value| self.sort(value) == sort);
        let (Some(rest), Some(arguments)) =
            (rest, values.iter().zip(&statement.sorts).map(fits).collect::<Option<Box<[_]>>>())
        else {
            let given = premises.iter().map(|&premise| self.show(self.formula(premise))).collect::<Vec<_>>().join("\n");
            let name = &self.library().theorems[number as usize].name;
            return Err(failure(format!("{name} does not have the form that the tactics need"))
                .with("given", given)
                .fatal());
        };
        if self.traits(statement.formula).height > 0 {
            let instance = self.theorem(number, &arguments)?;
            return premises.iter().try_fold(instance, |implication, &premise| self.mp(implication, premise));
        }
        let formula = self.instantiate(rest, &values);
        Ok(self.infer(Rule::Theorem(number, arguments, premises.into()), formula))
    }

    /// A lemma that is proved when it is first needed, and from then on is in the library.
    pub fn generated(&mut self, name: &str, prove: impl FnOnce(&mut Self) -> Result<Proof>) -> Result<u32> {
        self.lasting_lemma(&format!("{GENERATED}{name}"), prove)
    }

    /// The same, with its whole name given.
    pub fn lasting_lemma(&mut self, name: &str, prove: impl FnOnce(&mut Self) -> Result<Proof>) -> Result<u32> {
        if let Some(number) = self.find_theorem(name) {
            return Ok(number);
        }
        let known = self.terms.parameter_names.len();
        let number = self.unlimited(|this| prove(this).and_then(|proof| this.declare(name, false, proof, this.place)));
        // Their names should not keep others from being shown.
        self.terms.parameter_names[known..].iter_mut().for_each(String::clear);
        number
    }
}
