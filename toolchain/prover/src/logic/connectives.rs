//! Derived rules for the connectives and the quantifiers.

use super::{Closing, Instance, Proof};
use crate::engine::{Engine, Result};
use crate::terms::{Head, Term};

impl Engine<'_> {
    /// The work proves the body at a new local.
    pub fn for_any(
        &mut self,
        name: Option<&str>,
        work: impl FnOnce(&mut Self, Term) -> Result<Proof>,
    ) -> Result<Proof> {
        self.with_local(name, |this, local| work(this, local).map(|proof| this.close(Closing::All, local, proof)))
    }

    pub fn specialise(&mut self, proof: Proof, value: Term) -> Result<Proof> {
        let instance = self.instance(Instance::All, self.formula(proof), value);
        self.mp(instance, proof)
    }

    /// Proves `exists`, which has a quantifier for each value, from what the work proves of its body.
    pub fn witness(
        &mut self,
        exists: Term,
        values: &[Term],
        work: impl FnOnce(&mut Self, Term) -> Result<Proof>,
    ) -> Result<Proof> {
        let (mut body, mut instances) = (exists, Vec::new());
        for &value in values {
            instances.push(self.instance(Instance::Exists, body, value));
            body = self.open(body, value);
        }
        instances.into_iter().try_rfold(work(self, body)?, |proof, instance| self.mp(instance, proof))
    }

    /// The work gets a value for which the body holds, and proves something that does not mention it.
    pub fn obtain(
        &mut self,
        exists: Proof,
        name: Option<&str>,
        work: impl FnOnce(&mut Self, Term, Proof) -> Result<Proof>,
    ) -> Result<Proof> {
        self.with_local(name, |this, local| {
            let body = this.open(this.formula(exists), local);
            this.with_assumption(body, |this, assumed| {
                let proof = work(this, local, assumed)?;
                if !this.depends_on(proof, assumed) {
                    return Ok(proof);
                }
                let implication = this.discharge(assumed, proof);
                let implication = this.close(Closing::Exists, local, implication);
                this.mp(implication, exists)
            })
        })
    }

    /// The work proves `false`.
    pub fn by_contradiction(
        &mut self,
        goal: Term,
        work: impl FnOnce(&mut Self, Proof) -> Result<Proof>,
    ) -> Result<Proof> {
        let negated = self.not(goal);
        let refutation = self.assuming(negated, work)?;
        self.rule("by_contradiction", &[refutation], &[])
    }

    /// From the negation of one quantifier to the other.
    pub fn push_negation(&mut self, negation: Proof) -> Result<Proof> {
        let binder = self.children(self.formula(negation))[0];
        if self.head(binder) == Head::Bind(self.symbols.ex) {
            return self.for_any(None, |this, local| {
                let instance = this.instance(Instance::Exists, binder, local);
                this.rule("modus_tollens", &[instance, negation], &[])
            });
        }
        let negated = self.not(self.children(binder)[0]);
        let exists = self.make(Head::Bind(self.symbols.ex), &[negated]);
        self.by_contradiction(exists, |this, none| {
            let all = this.for_any(None, |this, local| {
                let instance = this.instance(Instance::Exists, exists, local);
                let twice = this.rule("modus_tollens", &[instance, none], &[])?;
                this.rule("not_not_elim", &[twice], &[])
            })?;
            this.rule("absurd", &[all, negation], &[])
        })
    }

    pub fn conjuncts(&mut self, conjunction: Proof) -> Result<[Proof; 2]> {
        Ok([self.rule("and_left", &[conjunction], &[])?, self.rule("and_right", &[conjunction], &[])?])
    }

    /// Joined to the right. There is at least one.
    pub fn conjoin(&mut self, proofs: &[Proof]) -> Result<Proof> {
        let (&last, others) = proofs.split_last().expect("there is a proof");
        others.iter().try_rfold(last, |rest, &proof| self.rule("and_intro", &[proof, rest], &[]))
    }

    /// Proves a disjunction of `count` parts, joined to the right, from the part at `index`.
    pub fn disjoin(
        &mut self,
        whole: Term,
        index: usize,
        count: usize,
        work: impl FnOnce(&mut Self, Term) -> Result<Proof>,
    ) -> Result<Proof> {
        let Some([first, rest]) = self.as_call(self.symbols.or, whole).filter(|_| count > 1) else {
            return work(self, whole);
        };
        let (proof, name, other) = match index {
            0 => (work(self, first)?, "or_left", rest),
            _ => (mm0_library::recurse(|| self.disjoin(rest, index - 1, count - 1, work))?, "or_right", first),
        };
        self.rule(name, &[proof], &[other])
    }

    /// Takes a disjunction apart, all the way. The work proves that each part implies one and the same formula.
    pub fn cases(
        &mut self,
        disjunction: Proof,
        work: &mut dyn FnMut(&mut Self, Term) -> Result<Proof>,
    ) -> Result<Proof> {
        let implication = self.cases_of(self.formula(disjunction), work)?;
        self.mp(implication, disjunction)
    }

    fn cases_of(&mut self, formula: Term, work: &mut dyn FnMut(&mut Self, Term) -> Result<Proof>) -> Result<Proof> {
        let Some([first, second]) = self.as_call(self.symbols.or, formula) else { return work(self, formula) };
        let both =
            mm0_library::recurse(|| Ok::<_, Box<_>>([self.cases_of(first, work)?, self.cases_of(second, work)?]))?;
        self.rule("or_elim", &both, &[])
    }
}
