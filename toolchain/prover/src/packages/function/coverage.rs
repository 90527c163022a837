//! Proves that every value fits one of some patterns, by taking it apart as far as they do.

use crate::engine::{Engine, Result, fail};
use crate::logic::Proof;
use crate::rewriting::Simplifier;
use crate::terms::{Head, Term};

/// A pattern that the value is known not to fit.
pub struct Exclusion {
    /// With a pattern variable for each quantifier of the denial.
    pattern: Term,
    count: usize,
    /// `~E. ... value = pattern`. Without one, the search is only tried out.
    denial: Option<Proof>,
}

impl Engine<'_> {
    pub(super) fn exclusion(&mut self, pattern: Term, denial: Option<Proof>) -> Exclusion {
        let variables = self.variables_of(&[pattern]);
        let pairs: Vec<_> = (0..)
            .zip(variables)
            .map(|(index, own)| (own, self.make(Head::Meta(index, self.symbols.nat), &[])))
            .collect();
        Exclusion { pattern: self.replace(pattern, &pairs), count: pairs.len(), denial }
    }

    /// A proof of `false`. `shape` says that the value equals what is known of it so far.
    pub(super) fn exhaust(&mut self, exclusions: &[Exclusion], shape: Proof) -> Result<Proof> {
        self.spend(exclusions.len())?;
        let known = self.sides(shape)[1];
        for exclusion in exclusions {
            let mut values = vec![None; exclusion.count];
            if !self.matches(exclusion.pattern, known, &mut values) {
                continue;
            }
            let Some(denial) = exclusion.denial else {
                let falsity = self.constant(false);
                return Ok(self.failed(falsity));
            };
            let values: Vec<_> = values.into_iter().flatten().collect();
            let fits =
                self.witness(self.children(self.formula(denial))[0], &values, |this, goal| this.fit(shape, goal))?;
            return self.rule("absurd", &[fits, denial], &[]);
        }
        for exclusion in exclusions {
            if let Some(&(part, pattern)) = self.lacks(exclusion.pattern, known).unwrap_or_default().first()
                && self.is_variable(part)
                && let Some(cases) = self.cases_for(part, pattern)?
            {
                return self.cases(cases, &mut |this, case| this.exhaust_case(exclusions, shape, case));
            }
        }
        fail("a value fits no pattern")
    }

    /// `case -> false`, where that says how a variable of the shape is built.
    fn exhaust_case(&mut self, exclusions: &[Exclusion], shape: Proof, case: Term) -> Result<Proof> {
        let body = |&whole: &Term| matches!(self.head(whole), Head::Bind(_)).then(|| self.children(whole)[0]);
        let quantifiers = std::iter::successors(Some(case), body).count() - 1;
        self.assuming(case, |this, assumed| {
            this.obtain_all(assumed, quantifiers, &[], &mut |this, _, equation| {
                let [part, built] = this.sides(equation);
                let old = this.sides(shape)[1];
                let new = this.replace(old, &[(part, built)]);
                let step = this.congruent_by(old, new, &[equation])?;
                let sums = this.simplify(&mut Simplifier::default(), new)?;
                let step = this.then(step, sums)?;
                let shape = this.then(Some(shape), step)?.unwrap_or(shape);
                this.exhaust(exclusions, shape)
            })
        })
    }
}
