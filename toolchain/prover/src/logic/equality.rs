//! Derived rules for the equalities of the three sorts. Where a proof is optional, none means that nothing changes.

use super::{Closing, Instance, Proof};
use crate::engine::{Engine, Result, failure};
use crate::terms::{Head, Term};
use foldhash::HashMap;
use mm0_library::recurse;

/// Proves two terms equal in its own way, or leaves them to be compared part by part.
type Leaf<'a, 'h> = &'a mut dyn FnMut(&mut Engine<'h>, Term, Term) -> Result<Option<Proof>>;

impl<'h> Engine<'h> {
    pub fn sides(&self, equation: Proof) -> [Term; 2] {
        let sides = self.children(self.formula(equation));
        [sides[0], sides[1]]
    }

    /// What a term has become.
    pub fn result(&self, term: Term, equation: Option<Proof>) -> Term {
        equation.map_or(term, |equation| self.sides(equation)[1])
    }

    /// The name of `refl`, `symm` or `trans` at a sort.
    pub fn equality_lemma(&self, sort: u8, index: usize) -> &'static str {
        match self.equality(sort).1 {
            "iff" => ["iff_refl", "iff_symm", "iff_trans"][index],
            "same" => ["same_refl", "same_symm", "same_trans"][index],
            _ => ["eq_refl", "eq_symm", "eq_trans"][index],
        }
    }

    pub fn refl(&mut self, term: Term) -> Result<Proof> {
        self.rule(self.equality_lemma(self.sort(term), 0), &[], &[term])
    }

    pub fn or_refl(&mut self, term: Term, equation: Option<Proof>) -> Result<Proof> {
        equation.map_or_else(|| self.refl(term), Ok)
    }

    pub fn symm(&mut self, equation: Proof) -> Result<Proof> {
        self.rule(self.equality_lemma(self.sort(self.sides(equation)[0]), 1), &[equation], &[])
    }

    pub fn trans(&mut self, first: Proof, second: Proof) -> Result<Proof> {
        self.rule(self.equality_lemma(self.sort(self.sides(first)[0]), 2), &[first, second], &[])
    }

    pub fn then(&mut self, first: Option<Proof>, second: Option<Proof>) -> Result<Option<Proof>> {
        first.zip(second).map_or(Ok(first.or(second)), |(first, second)| self.trans(first, second).map(Some))
    }

    /// From the left side of an equivalence to the right.
    pub fn forward(&mut self, equivalence: Option<Proof>, proof: Proof) -> Result<Proof> {
        equivalence.map_or(Ok(proof), |equivalence| self.rule("iff_mp", &[equivalence, proof], &[]))
    }

    pub fn backward(&mut self, equivalence: Option<Proof>, proof: Proof) -> Result<Proof> {
        equivalence.map_or(Ok(proof), |equivalence| self.rule("iff_mpr", &[equivalence, proof], &[]))
    }

    /// The theorem that equal arguments give equal results. A def's is made from its body.
    pub fn congruence_lemma(&mut self, symbol: u32) -> Result<u32> {
        let term = &self.library().terms[symbol as usize];
        let name = format!("{}_congr", term.name);
        if term.body.is_none() || self.find_theorem(&name).is_some() {
            return self.needed(&name);
        }
        let sorts: Vec<_> = term.scope.arguments().iter().map(|argument| argument.of.sort).collect();
        self.generated(&name, |this| {
            let sides = ["a", "b"].map(|letter| {
                (1..)
                    .zip(&sorts)
                    .map(|(index, &sort)| this.new_parameter(&format!("{letter}{index}"), sort))
                    .collect::<Vec<_>>()
            });
            let equations: Vec<_> =
                sides[0].iter().zip(&sides[1]).map(|(&left, &right)| this.equation(left, right)).collect();
            this.assuming_all(&equations, Vec::new(), &mut |this, assumed| {
                let [left, right] = sides.clone().map(|arguments| this.apply(symbol, &arguments));
                let (left, right) = (this.unfold(left)?, this.unfold(right)?);
                let (bodies, back) =
                    (this.congruent_by(this.sides(left)[1], this.sides(right)[1], assumed)?, this.symm(right)?);
                let rest = this.then(bodies, Some(back))?;
                this.trans(left, rest.unwrap_or(back))
            })
        })
    }

    /// Implications from each formula in turn. `assumed` has the proofs of those before them.
    pub fn assuming_all(
        &mut self,
        formulas: &[Term],
        mut assumed: Vec<Proof>,
        work: &mut dyn FnMut(&mut Self, &[Proof]) -> Result<Proof>,
    ) -> Result<Proof> {
        let Some((&first, rest)) = formulas.split_first() else { return work(self, &assumed) };
        self.assuming(first, |this, proof| {
            assumed.push(proof);
            this.assuming_all(rest, assumed, work)
        })
    }

    /// Changes the arguments of an application.
    pub fn congruence(&mut self, term: Term, equations: &[Option<Proof>]) -> Result<Option<Proof>> {
        let (Head::Apply(symbol), true) = (self.head(term), equations.iter().any(Option::is_some)) else {
            return Ok(None);
        };
        let arguments = self.children(term).to_vec();
        let premises = arguments
            .into_iter()
            .zip(equations)
            .map(|(argument, &own)| self.or_refl(argument, own))
            .collect::<Result<Vec<_>>>()?;
        let lemma = self.congruence_lemma(symbol)?;
        self.rule_by_number(lemma, &premises, &[]).map(Some)
    }

    /// Changes each argument, or the body, by the work.
    pub fn within(
        &mut self,
        term: Term,
        work: &mut dyn FnMut(&mut Self, Term) -> Result<Option<Proof>>,
    ) -> Result<Option<Proof>> {
        let Head::Bind(binder) = self.head(term) else {
            let arguments = self.children(term).to_vec();
            let equations =
                arguments.into_iter().map(|argument| recurse(|| work(self, argument))).collect::<Result<Vec<_>>>()?;
            return self.congruence(term, &equations);
        };
        self.with_local(None, |this, local| {
            let body = this.open(term, local);
            Ok(work(this, body)?.map(|equation| this.close(Closing::Congruence(binder), local, equation)))
        })
    }

    /// Proves two terms equal that differ only where these equations say, from left to right.
    pub fn congruent_by(&mut self, left: Term, right: Term, equations: &[Proof]) -> Result<Option<Proof>> {
        let leaf = &mut |this: &mut Self, left, right| {
            Ok(equations.iter().copied().find(|&own| this.sides(own) == [left, right]))
        };
        self.congruent(left, right, leaf, &mut HashMap::default())
    }

    fn congruent(
        &mut self,
        left: Term,
        right: Term,
        leaf: Leaf<'_, 'h>,
        seen: &mut HashMap<[Term; 2], Option<Proof>>,
    ) -> Result<Option<Proof>> {
        let equation = match self.head(left) {
            _ if left == right => return Ok(None),
            _ if let Some(&known) = seen.get(&[left, right]) => return Ok(known),
            _ if let Some(equation) = leaf(self, left, right)? => Some(equation),
            head if head != self.head(right) => return Err(failure("these differ")),
            Head::Bind(binder) => self.with_local(None, |this, local| {
                let [left, right] = [left, right].map(|side| this.open(side, local));
                let equation = this.congruent(left, right, leaf, seen)?;
                Ok::<_, Box<_>>(equation.map(|equation| this.close(Closing::Congruence(binder), local, equation)))
            })?,
            _ => {
                let mut others = self.children(right).to_vec().into_iter();
                self.within(left, &mut |this, part| this.congruent(part, others.next().unwrap_or(part), leaf, seen))?
            }
        };
        Ok(*seen.entry([left, right]).or_insert(equation))
    }

    /// One step at the root: a class or a function at a value, or a part of a pair.
    pub fn reduction(&mut self, term: Term) -> Result<Option<Proof>> {
        let symbols = self.symbols;
        Ok(match (self.head(term), self.children(term)) {
            (Head::Apply(symbol), &[value, class])
                if symbol == symbols.mem && self.head(class) == Head::Bind(symbols.class) =>
            {
                Some(self.instance(Instance::Class, class, value))
            }
            (Head::Apply(symbol), &[function, value])
                if symbol == symbols.app && self.head(function) == Head::Bind(symbols.lambda) =>
            {
                Some(self.instance(Instance::Lambda, function, value))
            }
            (Head::Apply(symbol), &[pair]) if [symbols.fst, symbols.snd].contains(&symbol) => {
                let lemma = self.find_theorem(if symbol == symbols.fst { "fst_pair" } else { "snd_pair" });
                lemma
                    .zip(self.as_call::<2>(symbols.pair, pair))
                    .map(|(lemma, parts)| self.rule_by_number(lemma, &[], &parts))
                    .transpose()?
            }
            _ => None,
        })
    }

    /// All such steps.
    pub fn reduce(&mut self, term: Term) -> Result<Option<Proof>> {
        if !self.traits(term).has_redex {
            return Ok(None);
        }
        if let Some(&known) = self.tables.reduced.get(&term) {
            return Ok(known);
        }
        let first =
            self.reduction(term)?.map_or_else(|| self.within(term, &mut Self::reduce), |step| Ok(Some(step)))?;
        let rest = if first.is_some() { recurse(|| self.reduce(self.result(term, first)))? } else { None };
        let all = self.then(first, rest)?;
        Ok(*self.tables.reduced.entry(term).or_insert(all))
    }

    /// Proves two terms equal that differ only by reductions, by arithmetic on numerals, and by how numerals are added.
    pub fn bridge(&mut self, left: Term, right: Term) -> Result<Option<Proof>> {
        if left == right {
            return Ok(None);
        }
        let (first, second) = (self.reduce(left)?, self.reduce(right)?);
        let leaf = &mut |this: &mut Self, left, right| match (this.ground_value(left), this.ground_value(right)) {
            (Some(first), Some(second)) if first == second => {
                let (first, second) = (this.evaluate_ground(left)?, this.evaluate_ground(right)?);
                let back = second.map(|second| this.symm(second)).transpose()?;
                this.then(first, back)
            }
            _ if this.differ_in_offsets(left, right) => this.ring(left, right).map(Some),
            _ => Ok(None),
        };
        let middle =
            self.congruent(self.result(left, first), self.result(right, second), leaf, &mut HashMap::default())?;
        let (most, back) = (self.then(first, middle)?, second.map(|second| self.symm(second)).transpose()?);
        self.then(most, back)
    }

    /// The proof, as one of a formula that is the same up to `bridge`.
    pub fn fit(&mut self, proof: Proof, wanted: Term) -> Result<Proof> {
        let found = self.formula(proof);
        match self.bridge(found, wanted) {
            Ok(equivalence) => self.forward(equivalence, proof),
            Err(failure) if failure.is_fatal => Err(failure),
            Err(_) => Err(failure("this proves something else")
                .with("expected", self.show(wanted))
                .with("found", self.show(found))),
        }
    }
}
