//! Turns a finished proof into MM0. Parts that would pass the limits of one declaration become lemmas.

mod binders;
mod cuts;
mod names;
mod rules;
mod steps;

use crate::GENERATED;
use crate::engine::{Engine, Result, failure};
use crate::logic::Proof;
use crate::script::{Goal, Place, Script};
use crate::terms::{Head, Term};
use foldhash::{HashMap, HashSet};
use mm0_library::{Dag, DagBuilder, Kind, NodeId, Role, Scope, Theorem, Type, Variable};
use names::{Family, Writer};

/// A goal of the compiler.
pub struct Problem {
    pub variables: Vec<Variable>,
    pub dag: DagBuilder,
    pub facts: Vec<(String, NodeId)>,
    pub goal: NodeId,
    /// If the facts are a theorem's hypotheses and the goal is its conclusion, its name.
    pub theorem: Option<String>,
}

/// Its variables are the problem's and then dummies, and its hypotheses are the problem's facts.
pub struct Solution {
    pub variables: Vec<Variable>,
    pub dag: Dag,
    pub root: NodeId,
}

#[derive(Clone)]
struct Lemma {
    number: u32,
    regular: Vec<Term>,
    bound: Vec<u32>,
}

#[derive(Default)]
pub struct Lemmas {
    cuts: HashSet<Proof>,
    /// Whether a part with assumptions may become a lemma for being shared.
    shares_all: bool,
    made: HashMap<Proof, Lemma>,
    /// By theorem, number of premises, and whether they have a condition.
    rules: HashMap<(u32, usize, bool), u32>,
}

impl<'h> Engine<'h> {
    pub fn solve(&mut self, problem: Problem, steps: &[Script], at: Place) -> Result<Solution> {
        let Problem { variables, dag, facts, goal, theorem } = problem;
        let values: Vec<_> =
            variables.iter().map(|variable| Some(self.new_parameter(&variable.name, variable.of.sort))).collect();
        let formulas =
            facts.iter().map(|fact| self.import(&variables, &dag, fact.1, &values)).collect::<Result<Vec<_>>>()?;
        let target = self.import(&variables, &dag, goal, &values)?;
        // The names of the statement's binders are free for other uses.
        let free = self.subterms(&[&formulas[..], &[target]].concat());
        let named = variables
            .iter()
            .zip(values.iter().flatten())
            .filter(|(variable, value)| !variable.of.bound || free.contains(value));
        let names: Vec<_> = named.map(|(variable, &value)| (variable.name.clone(), value)).collect();
        self.terms
            .parameter_names
            .iter_mut()
            .filter(|name| names.iter().all(|own| own.0 != **name))
            .for_each(String::clear);
        let mut proof = self.assuming_all(&formulas, Vec::new(), &mut |this, assumed| {
            let facts = facts.iter().map(|fact| fact.0.clone()).zip(assumed.iter().copied()).collect();
            this.run_whole(&Goal { names: names.clone(), facts, target }, steps, at)
        })?;
        if let Some(last) = self.failures.pop() {
            return Err(last.into());
        }
        if let Some(name) = theorem.filter(|_| !facts.is_empty()) {
            let regular: Vec<_> = names.iter().map(|name| name.1).collect();
            let lemma = self.lemma(format!("{GENERATED}closed_{name}"), Role::Local, proof, regular.clone(), at)?;
            proof = self.theorem(lemma.number, &regular)?;
        }
        self.choose_cuts(proof);
        let mut writer = Writer::new(self, dag, proof);
        variables.into_iter().zip(values).for_each(|(variable, value)| _ = writer.add_variable(variable, value));
        let (lowered, stated) = (writer.proof(proof)?, facts.iter().rfold(goal, |rest, fact| writer.imp(fact.1, rest)));
        let mut root = writer.rename_to(None, lowered, stated)?;
        for (index, fact) in (0..).zip(&facts) {
            let premise = writer.dag.add(Kind::Hypothesis(index), &[fact.1]);
            root = writer.mp(None, root, premise)?;
        }
        Ok(Solution { variables: writer.variables, dag: writer.dag.finish(), root })
    }

    /// Adds a proof without assumptions to the library. Its variables come in alphabetical order, and then its binders'.
    pub fn declare(&mut self, name: &str, is_public: bool, proof: Proof, at: Place) -> Result<u32> {
        let mut regular = self.variables_of(&[self.formula(proof)]);
        regular.sort_by_key(|&variable| self.variable_name(variable));
        self.choose_cuts(proof);
        Ok(self.lemma(name.into(), if is_public { Role::Public } else { Role::Local }, proof, regular, at)?.number)
    }

    pub fn variables_of(&self, terms: &[Term]) -> Vec<Term> {
        self.subterms(terms).into_iter().filter(|&term| self.is_variable(term)).collect()
    }

    pub fn variable_name(&self, variable: Term) -> String {
        match self.head(variable) {
            Head::Parameter(index, _) => self.terms.parameter_names[index as usize].clone(),
            _ => format!("_a{variable}"),
        }
    }

    fn lemma(&mut self, name: String, role: Role, proof: Proof, regular: Vec<Term>, at: Place) -> Result<Lemma> {
        let mut writer = self.writer_over(&regular, proof);
        let (condition, formula) =
            (writer.condition(writer.engine.context_of(proof))?, writer.expression(writer.engine.formula(proof))?);
        let (conclusion, arity) = (writer.under(condition, formula), writer.variables.len());
        let mut bound: Vec<_> = writer.names.iter().map(|(&(_, height), &node)| (node, height)).collect();
        bound.sort_unstable();
        let root = writer.proof(proof)?;
        let Writer { mut variables, dag, .. } = writer;
        (0..).zip(&mut variables[regular.len()..arity]).for_each(|(bit, variable)| variable.of.dependencies = 1 << bit);
        let scope = Scope { variables, arity, dag: dag.finish() };
        let theorem =
            Theorem { name, doc: String::new(), role, scope, hypotheses: Vec::new(), conclusion, proof: Some(root) };
        let number = self.host.add_theorem(theorem, at).map_err(|cause| failure(cause).at(at))?;
        Ok(Lemma { number, regular, bound: bound.into_iter().map(|own| own.1).collect() })
    }

    fn writer_over(&mut self, regular: &[Term], root: Proof) -> Writer<'_, 'h> {
        let mut writer = Writer::new(self, DagBuilder::default(), root);
        for &term in regular {
            let of = Type { sort: writer.engine.sort(term), ..Type::default() };
            writer.add_variable(Variable { name: writer.engine.variable_name(term), of }, Some(term));
        }
        writer
    }

    /// Adds a def over these variables. A public one is abstract unless `is_shown`.
    pub fn declare_def(
        &mut self,
        name: &str,
        role: Role,
        is_shown: bool,
        regular: &[Term],
        body: Term,
        at: Place,
    ) -> Result<u32> {
        let (root, returns) = (self.failed(body), Type { sort: self.sort(body), ..Type::default() });
        let mut writer = self.writer_over(regular, root);
        let body = Some(writer.expression(body)?);
        let scope = Scope { variables: writer.variables, arity: regular.len(), dag: writer.dag.finish() };
        let term = mm0_library::Term { name: name.into(), doc: String::new(), role, scope, returns, body };
        self.host.add_term(term, role == Role::Public && !is_shown, at).map_err(|cause| failure(cause).at(at))
    }
}

impl Writer<'_, '_> {
    /// In the lemma, the locals of its statement are regular variables, of which there may be any number.
    fn use_lemma(&mut self, proof: Proof) -> Result<NodeId> {
        let (context, engine) = (self.engine.context_of(proof), &mut *self.engine);
        if !engine.lemmas.made.contains_key(&proof) {
            let contexts = std::iter::successors(Some(context), |&own| Some(engine.assumption(own).parent))
                .take_while(|&own| own != 0);
            let formulas: Vec<_> =
                contexts.map(|own| engine.assumption(own).formula).chain([engine.formula(proof)]).collect();
            let lemma = engine.lemma("_".into(), Role::Local, proof, engine.variables_of(&formulas), engine.place)?;
            engine.lemmas.made.insert(proof, lemma);
        }
        let Lemma { number, regular, bound } = engine.lemmas.made[&proof].clone();
        let (condition, formula) = (self.condition(context)?, self.expression(self.engine.formula(proof))?);
        let mut children = vec![self.under(condition, formula)];
        for term in regular {
            children.push(self.expression(term)?);
        }
        for height in bound {
            children.push(self.name(Family::Usual, height)?);
        }
        Ok(self.dag.add(Kind::Step(number), &children))
    }
}
