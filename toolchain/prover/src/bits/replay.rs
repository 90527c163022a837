//! Proves the steps that a refutation needs. A clause is a disjunction, joined to the right.

use super::encoding::Encoding;
use super::trace::{Literal, Step, Trace};
use crate::engine::{Engine, Result};
use crate::logic::Proof;
use crate::terms::Term;
use foldhash::HashMap;

/// A clause of up to so many literals gives one of them in a single inference.
const SHORT: usize = 5;

struct Replay<'a> {
    steps: &'a [Step],
    atoms: &'a [Term],
    proofs: Vec<Option<Proof>>,
    /// For each literal that holds: by a unit clause, or under the assumption of the present step.
    units: HashMap<Literal, Proof>,
    assumed: HashMap<Literal, Proof>,
    /// By the signs of a clause's literals, and the place of the one that is left, if any.
    rules: HashMap<(Vec<bool>, Option<usize>), u32>,
}

impl Encoding<'_, '_> {
    /// A proof of `false`.
    pub fn replay(&mut self, trace: &Trace) -> Result<Proof> {
        self.engine.share_across_lemmas();
        let atoms = self.atoms.clone();
        let mut replay = Replay {
            steps: &trace.steps,
            atoms: &atoms,
            proofs: vec![None; trace.steps.len()],
            units: HashMap::default(),
            assumed: HashMap::default(),
            rules: HashMap::default(),
        };
        for (index, step) in trace.steps.iter().enumerate().filter(|own| trace.is_needed[own.0]) {
            let proof =
                if step.hints.is_empty() { self.prove_clause(index)? } else { replay.derive(self.engine, step)? };
            if let [only] = step.literals[..] {
                replay.units.insert(only, proof);
            }
            replay.proofs[index] = Some(proof);
        }
        Ok(replay.proofs.pop().flatten().expect("the last step is needed"))
    }
}

impl Replay<'_> {
    fn derive(&mut self, engine: &mut Engine, step: &Step) -> Result<Proof> {
        self.assumed.clear();
        match (&step.literals[..], &step.hints[..]) {
            ([], _) => return self.conflict(engine, step),
            (&[only], &[(clause, given)])
                if given == only && self.steps[clause].literals.iter().filter(|&&own| own == only).count() == 1 =>
            {
                return self.resolve(engine, clause, Some(only));
            }
            _ => {}
        }
        let terms: Vec<_> = step.literals.iter().map(|&literal| self.term(engine, literal)).collect();
        let clause = engine.join(engine.symbols.or, &terms);
        engine.by_contradiction(clause, |engine, mut denial| {
            for (place, &literal) in step.literals.iter().enumerate() {
                let mut opposite = denial;
                if place + 1 < step.literals.len() {
                    opposite = engine.rule("not_or_left", &[denial], &[])?;
                    denial = engine.rule("not_or_right", &[denial], &[])?;
                }
                if !literal.is_positive() {
                    opposite = engine.rule("not_not_elim", &[opposite], &[])?;
                }
                self.assumed.insert(!literal, opposite);
            }
            self.conflict(engine, step)
        })
    }

    fn term(&self, engine: &mut Engine, literal: Literal) -> Term {
        engine.signed(self.atoms[literal.variable()], literal.is_positive())
    }

    fn conflict(&mut self, engine: &mut Engine, step: &Step) -> Result<Proof> {
        let (last, others) = step.hints.split_last().expect("it is not given");
        for &(clause, literal) in others {
            let proof = self.resolve(engine, clause, Some(literal))?;
            self.assumed.insert(literal, proof);
        }
        self.resolve(engine, last.0, None)
    }

    /// The literal that a clause leaves when the others are false. With none left, `false`.
    fn resolve(&mut self, engine: &mut Engine, clause: usize, left: Option<Literal>) -> Result<Proof> {
        let literals = &self.steps[clause].literals;
        let place = literals.iter().position(|&own| Some(own) == left);
        let holding =
            |literal| *self.assumed.get(&literal).or(self.units.get(&literal)).expect("the checker has seen it");
        let mut premises = vec![self.proofs[clause].expect("it is needed")];
        premises.extend(literals.iter().filter(|&&own| Some(own) != left).map(|&own| holding(!own)));
        let signs: Vec<_> = literals.iter().map(|literal| literal.is_positive()).collect();
        if literals.len() > SHORT {
            return resolve_stepwise(engine, &premises, &signs, place);
        }
        let key = (signs, place);
        let rule = match self.rules.get(&key) {
            Some(&known) => known,
            None => {
                let rule = resolution_rule(engine, &key.0, place)?;
                *self.rules.entry(key).or_insert(rule)
            }
        };
        engine.rule_by_number(rule, &premises, &[])
    }
}

fn resolution_rule(engine: &mut Engine, signs: &[bool], left: Option<usize>) -> Result<u32> {
    let spelling: String = signs.iter().map(|&is_positive| if is_positive { 'p' } else { 'n' }).collect();
    engine.generated(&format!("resolve{}_{spelling}", left.unwrap_or(signs.len())), |engine| {
        let mut literals = Vec::new();
        let mut premises = Vec::new();
        for (place, &is_positive) in signs.iter().enumerate() {
            let letter = engine.new_parameter(&format!("p{place}"), engine.symbols.wff);
            literals.push(engine.signed(letter, is_positive));
            premises.extend((Some(place) != left).then(|| engine.signed(letter, !is_positive)));
        }
        premises.insert(0, engine.join(engine.symbols.or, &literals));
        engine
            .assuming_all(&premises, Vec::new(), &mut |engine, assumed| resolve_stepwise(engine, assumed, signs, left))
    })
}

/// The premises are the clause, and the opposite of each literal but the one that is left.
fn resolve_stepwise(engine: &mut Engine, premises: &[Proof], signs: &[bool], left: Option<usize>) -> Result<Proof> {
    let mut denials = Vec::new();
    for (place, &opposite) in (0..signs.len()).filter(|&place| Some(place) != left).zip(&premises[1..]) {
        denials.push(if signs[place] { opposite } else { engine.rule("not_not_intro", &[opposite], &[])? });
    }
    let (before, after) = denials.split_at(left.unwrap_or(signs.len() - 1));
    let mut rest = premises[0];
    for &denial in before {
        rest = engine.rule("or_resolve_left", &[rest, denial], &[])?;
    }
    let Some((&last, between)) = after.split_last() else { return Ok(rest) };
    let denial = between.iter().try_rfold(last, |all, &denial| engine.rule("not_or_intro", &[denial, all], &[]))?;
    engine.rule(if left.is_some() { "or_resolve_right" } else { "absurd" }, &[rest, denial], &[])
}
