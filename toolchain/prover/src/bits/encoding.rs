//! The SAT problem for some facts. A clause only notes where it comes from, as few of them will need a proof.

use super::gates::Gate;
use super::trace::Literal;
use super::words::Words;
use crate::engine::{Engine, Result, failure};
use crate::logic::Proof;
use crate::terms::{Head, Term};
use foldhash::HashMap;
use std::rc::Rc;

/// Why a formula holds.
#[derive(Clone)]
pub enum Reason {
    Proved(Proof),
    /// It is what a lemma says at these arguments, after premises that are evident.
    Lemma(u32, Vec<Term>),
    Evident(Term),
    /// It says that this formula is equivalent to itself.
    Same(Term),
}

pub struct Clause {
    pub literals: Vec<Literal>,
    reason: usize,
    /// The gate that the reason is an instance of, and the place of this clause there. Without one they are the same.
    gate: Option<(Rc<Gate>, usize)>,
}

/// Values for the variables of a lemma, by name.
pub type Arguments<'a> = &'a [(&'a str, Term)];

pub struct Encoding<'e, 'h> {
    pub engine: &'e mut Engine<'h>,
    pub facts: Vec<Proof>,
    pub words: Words,
    /// The formula of each variable.
    pub atoms: Vec<Term>,
    variables: HashMap<Term, u32>,
    pub clauses: Vec<Clause>,
    reasons: Vec<Reason>,
    /// By pattern.
    gates: HashMap<Term, Rc<Gate>>,
}

impl<'e, 'h> Encoding<'e, 'h> {
    pub fn new(engine: &'e mut Engine<'h>, facts: &[Proof]) -> Result<Self> {
        let mut encoding = Self {
            engine,
            facts: facts.to_vec(),
            words: Words::default(),
            atoms: Vec::new(),
            variables: HashMap::default(),
            clauses: Vec::new(),
            reasons: Vec::new(),
            gates: HashMap::default(),
        };
        for &fact in facts {
            encoding.add_unit(encoding.engine.formula(fact), true, Reason::Proved(fact));
        }
        let mut defined = 0;
        while let Some(&atom) = encoding.atoms.get(defined) {
            encoding.engine.spend(5)?;
            encoding.define(atom)?;
            defined += 1;
        }
        Ok(encoding)
    }

    fn literal(&mut self, atom: Term, is_positive: bool) -> Literal {
        let new = || {
            self.atoms.push(atom);
            self.atoms.len() as u32 - 1
        };
        Literal::new(*self.variables.entry(atom).or_insert_with(new), is_positive)
    }

    /// The reason is for the atom, or for its negation.
    pub fn add_unit(&mut self, atom: Term, value: bool, reason: Reason) {
        let literals = vec![self.literal(atom, value)];
        self.clauses.push(Clause { literals, reason: self.reasons.len(), gate: None });
        self.reasons.push(reason);
    }

    /// The reason is for the pattern at these values.
    fn add_gate(&mut self, name: &str, pattern: Term, values: &[Option<Term>], reason: Reason) {
        let gate = self.gates.entry(pattern).or_insert_with(|| Rc::new(self.engine.gate(name.into(), pattern))).clone();
        let atoms: Vec<_> = gate.atoms.iter().map(|&atom| self.engine.instantiate(atom, values)).collect();
        for (index, signs) in gate.clauses.iter().enumerate() {
            let literals = signs.iter().map(|&(place, is_positive)| self.literal(atoms[place], is_positive)).collect();
            self.clauses.push(Clause { literals, reason: self.reasons.len(), gate: Some((gate.clone(), index)) });
        }
        self.reasons.push(reason);
    }

    fn letter(&mut self, index: u32) -> Term {
        self.engine.make(Head::Meta(index, self.engine.symbols.wff), &[])
    }

    pub fn add_equivalence(&mut self, equivalence: Proof) {
        let letters = [0, 1].map(|index| self.letter(index));
        let pattern = self.engine.equation(letters[0], letters[1]);
        self.add_gate("same", pattern, &self.engine.sides(equivalence).map(Some), Reason::Proved(equivalence));
    }

    /// Ties a formula to the parts that its connective joins.
    pub fn add_connective(&mut self, symbol: u32, formula: Term) {
        let values: Vec<_> = [formula].iter().chain(self.engine.children(formula)).copied().map(Some).collect();
        let letters: Vec<_> = (0..values.len() as u32).map(|index| self.letter(index)).collect();
        let joined = self.engine.apply(symbol, &letters[1..]);
        let pattern = self.engine.equation(letters[0], joined);
        let name = self.engine.library().terms[symbol as usize].name.clone();
        self.add_gate(&name, pattern, &values, Reason::Same(formula));
    }

    pub fn add_lemma(&mut self, name: &str, given: Arguments) -> Result {
        let (number, arguments) = self.lemma(name, given)?;
        let mut pattern = self.engine.statement(number)?.formula;
        while let Some([_, rest]) = self.engine.as_call(self.engine.symbols.imp, pattern) {
            pattern = rest;
        }
        let values: Vec<_> = arguments.iter().copied().map(Some).collect();
        self.add_gate(name, pattern, &values, Reason::Lemma(number, arguments));
        Ok(())
    }

    fn lemma(&self, name: &str, given: Arguments) -> Result<(u32, Vec<Term>)> {
        let number = self.engine.gained(&format!("_{name}"))?;
        let variables = self.engine.library().theorems[number as usize].scope.arguments();
        let arguments = variables.iter().map(|variable| Some(given.iter().find(|own| own.0 == variable.name)?.1));
        let refusal = || failure(format!("{name} does not have the form that the tactics need")).fatal();
        Ok((number, arguments.collect::<Option<_>>().ok_or_else(refusal)?))
    }

    /// What a lemma says after its premises.
    pub fn prove_lemma(&mut self, name: &str, given: Arguments) -> Result<Proof> {
        let (number, arguments) = self.lemma(name, given)?;
        self.prove_reason(Reason::Lemma(number, arguments))
    }

    fn prove_reason(&mut self, reason: Reason) -> Result<Proof> {
        match reason {
            Reason::Proved(proof) => Ok(proof),
            Reason::Evident(formula) => self.evident(formula),
            Reason::Same(formula) => self.engine.refl(formula),
            Reason::Lemma(number, arguments) => {
                let values: Vec<_> = arguments.iter().copied().map(Some).collect();
                let mut pattern = self.engine.statement(number)?.formula;
                let mut premises = Vec::new();
                while let Some([premise, rest]) = self.engine.as_call(self.engine.symbols.imp, pattern) {
                    let premise = self.engine.instantiate(premise, &values);
                    premises.push(self.evident(premise)?);
                    pattern = rest;
                }
                self.engine.rule_at(number, &premises, &arguments)
            }
        }
    }

    pub fn prove_clause(&mut self, index: usize) -> Result<Proof> {
        let Clause { reason, ref gate, .. } = self.clauses[index];
        let gate = gate.clone();
        let instance = self.prove_reason(self.reasons[reason].clone())?;
        self.reasons[reason] = Reason::Proved(instance);
        gate.map_or(Ok(instance), |(gate, place)| self.engine.gate_clause(&gate, place, instance))
    }
}
