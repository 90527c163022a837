//! `bits`: decides goals about bounded words.
//!
//! Reasoning about any one bit, and then about whole words, gives short proofs, so those are tried first. Otherwise each atom
//! such as `bit (a + b) 7` becomes a variable of a SAT problem, and the lemmas of `proofs/words.mm1` give the clauses that
//! define it. The solver's refutation is checked, trimmed, and only then proved.

mod atoms;
mod encoding;
mod gates;
mod replay;
mod solver;
mod trace;
mod widths;
mod words;

use crate::engine::{Engine, Result, attempt, failure};
use crate::logic::Proof;
use crate::search::{Hints, Power};
use crate::terms::{Head, Term};
use encoding::Encoding;
use foldhash::HashMap;
use num_bigint::BigInt;
use solver::Verdict;

const ANY_BIT_WORK: u64 = 15_000;
const WORD_WORK: u64 = 15_000;
const LAST_WORK: u64 = 300_000;

impl Engine<'_> {
    pub fn bits(&mut self, facts: &[Proof], goal: Term) -> Result<Proof> {
        let symbols = self.symbols;
        match (self.head(goal), self.children(goal)) {
            (Head::Bind(symbol), _) if symbol == symbols.all => self.for_any(None, |this, local| {
                let body = this.open(goal, local);
                this.bits(facts, body)
            }),
            (Head::Apply(symbol), &[premise, result]) if symbol == symbols.imp => {
                self.assuming(premise, |this, assumed| this.bits(&[facts, &[assumed]].concat(), result))
            }
            _ => {
                let facts = self.all_conjuncts(facts)?;
                self.decide_words(&facts, goal)
            }
        }
    }

    fn all_conjuncts(&mut self, facts: &[Proof]) -> Result<Vec<Proof>> {
        let mut waiting = facts.to_vec();
        let mut parts = Vec::new();
        while let Some(fact) = waiting.pop() {
            if self.head(self.formula(fact)) == Head::Apply(self.symbols.and) {
                waiting.extend(self.conjuncts(fact)?);
            } else {
                parts.push(fact);
            }
        }
        parts.reverse();
        Ok(parts)
    }

    fn decide_words(&mut self, facts: &[Proof], goal: Term) -> Result<Proof> {
        if let Some(proof) = attempt(self.limited(ANY_BIT_WORK, |this| this.by_any_bit(facts, goal)))? {
            return Ok(proof);
        }
        if let Some(proof) = attempt(self.limited(WORD_WORK, |this| this.decide(Power::ARITHMETIC, facts, goal)))? {
            return Ok(proof);
        }
        let refusal = match self.by_contradiction(goal, |this, denial| this.blast(&[facts, &[denial]].concat())) {
            Err(refusal) if !refusal.is_fatal && !refusal.is_refuted && !refusal.is_limit => refusal,
            verdict => return verdict,
        };
        // Words without a bound are left, for arithmetic.
        match self.limited(LAST_WORK, |this| this.auto(facts, goal, &Hints::thorough(), true)) {
            Err(last) if !last.is_fatal && !last.is_refuted => Err(refusal),
            verdict => verdict,
        }
    }

    /// Reads each equation as one about all bits.
    fn by_any_bit(&mut self, facts: &[Proof], goal: Term) -> Result<Proof> {
        let mut rules = Vec::new();
        let extensionality = self.theorem_schema(self.gained("eq_iff_bits")?)?;
        self.add_rules(extensionality, false, &mut rules);
        let mut rewritten = Vec::new();
        for &fact in facts {
            let equivalence = self.rewrite_once(&rules, &[], self.formula(fact))?;
            rewritten.push(self.forward(equivalence, fact)?);
        }
        let hints = Hints { lemmas: vec![self.theorem_schema(self.needed("bit_of_lt")?)?], ..Hints::default() };
        let equivalence = self.rewrite_once(&rules, &[], goal)?;
        self.through(equivalence, goal, |this, goal| this.boldly(|this| this.auto(&rewritten, goal, &hints, false)))
    }

    /// A proof of `false`.
    fn blast(&mut self, facts: &[Proof]) -> Result<Proof> {
        let mut encoding = Encoding::new(self, facts)?;
        let clauses: Vec<_> = encoding.clauses.iter().map(|clause| clause.literals.clone()).collect();
        let work = encoding.engine.work_left();
        let verdict = solver::decide(encoding.atoms.len(), clauses, work, &mut |work| encoding.engine.spend(work))?;
        let values = match verdict {
            Verdict::Refuted(trace) => return encoding.replay(&trace),
            Verdict::Satisfied(values) => values,
        };
        let Encoding { atoms, words, .. } = encoding;
        let mut wishes = HashMap::<Term, BigInt>::default();
        for (atom, _) in atoms.into_iter().zip(values).filter(|own| own.1) {
            match self.as_call(self.symbols.bit, atom).and_then(|[word, index]| Some((word, self.index_of(index)?))) {
                Some((word, index)) => wishes.entry(word).or_default().set_bit(index, true),
                None => _ = wishes.insert(atom, 1.into()),
            }
        }
        let formulas: Vec<_> = facts.iter().map(|&fact| self.formula(fact)).collect();
        let mut shown = self.subterms(&formulas);
        let is_application = |term| [self.symbols.app, self.symbols.mem].map(Head::Apply).contains(&self.head(term));
        shown.retain(|&term| self.traits(term).loose == 0 && (self.is_variable(term) || is_application(term)));
        shown.sort_by_key(|&term| (!self.is_variable(term), term));
        if let Some(mut world) = self.find_world(&formulas, wishes) {
            return Err(self.refutation(&mut world, &shown));
        }
        let mut refusal = failure("no proof was found");
        for (label, terms) in [("no bound on", words.unbounded), ("not looked into", words.opaque)] {
            let names: Vec<_> = terms.into_iter().take(10).map(|term| self.show(term)).collect();
            if !names.is_empty() {
                refusal = refusal.with(label, names.join("\n"));
            }
        }
        Err(refusal)
    }

    /// The place of a bit, if it is a numeral that a word could have.
    fn index_of(&self, term: Term) -> Option<u64> {
        u64::try_from(self.number(term)?).ok().filter(|&index| index <= 2 * words::WIDEST)
    }
}
