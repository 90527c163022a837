//! Equations: of a term with itself, of a def with its value, and of terms whose parts are equal.

use super::Reasoner;
use crate::logic::{Proof, Term};
use foldhash::HashMap;
use mm0_library::{Kind, NodeId, Type, Variable};
use std::rc::Rc;

impl Reasoner<'_> {
    pub fn is_formula(&self, term: Term) -> bool {
        self.head(term).is_some_and(|symbol| self.logic.output.is_formula(symbol))
    }

    /// `term = term`, or the same with `<->`.
    pub fn refl(&mut self, term: Term) -> Proof {
        self.logic.by(if self.is_formula(term) { "iff_refl" } else { "eq_refl" }, &[], &[term])
    }

    pub(super) fn is_refl(&self, equation: Proof) -> bool {
        self.child(equation.formula, 0) == self.child(equation.formula, 1)
    }

    pub fn trans(&mut self, first: Proof, second: Proof) -> Proof {
        match self.head(first.formula) {
            _ if self.is_refl(first) => second,
            _ if self.is_refl(second) => first,
            Some(symbol) if symbol == self.words.iff => self.by("iff_trans", &[first, second], &[]),
            _ => self.by("eq_trans", &[first, second], &[]),
        }
    }

    pub fn conjuncts(&mut self, both: Proof) -> [Proof; 2] {
        ["and_left", "and_right"].map(|lemma| self.by(lemma, &[both], &[]))
    }

    /// The arguments of a term as variables from `first` on, with their sorts.
    fn generic_arguments(&self, symbol: u32, first: usize) -> Vec<(Term, Variable)> {
        let arguments = self.logic.output.library.terms[symbol as usize].scope.arguments();
        let variable = |(index, own): (usize, &Variable)| {
            (index as Term, Variable { name: format!("v{index}"), of: Type { sort: own.of.sort, ..Type::default() } })
        };
        (first..).zip(arguments).map(variable).collect()
    }

    fn relation(&self, sort: u8) -> u32 {
        if sort == self.logic.output.sort_of(self.words.truth) { self.words.iff } else { self.words.eq }
    }

    fn name_of(&self, symbol: u32) -> &str {
        &self.logic.output.library.terms[symbol as usize].name
    }

    /// That two applications of a symbol are equal, from an equation for each argument.
    pub fn congruence(&mut self, symbol: u32, equations: &[Proof]) -> Proof {
        if equations.iter().all(|&equation| self.is_refl(equation)) {
            let arguments: Vec<_> = equations.iter().map(|equation| self.child(equation.formula, 0)).collect();
            let term = self.apply(symbol, &arguments);
            return self.refl(term);
        }
        let lemma = self.made.congruences.get(&symbol).cloned().unwrap_or_else(|| self.new_congruence(symbol));
        self.by(&lemma, equations, &[])
    }

    fn new_congruence(&mut self, symbol: u32) -> Rc<str> {
        let words = self.words;
        let mut name = format!("{}_congr", self.name_of(symbol));
        if ![words.not, words.and, words.or, words.imp, words.iff].contains(&symbol) {
            name = format!("_congruent_{}", self.name_of(symbol));
            let own = self.generic_arguments(symbol, 0);
            let others = self.generic_arguments(symbol, own.len());
            let sides = [&own, &others].map(|all| self.apply(symbol, &all.iter().map(|own| own.0).collect::<Vec<_>>()));
            let mut formula = self.apply(self.relation(self.logic.output.sort_of(symbol)), &sides);
            for (left, right) in own.iter().zip(&others).rev() {
                let premise = self.apply(self.relation(left.1.of.sort), &[left.0, right.0]);
                formula = self.apply(words.imp, &[premise, formula]);
            }
            self.logic.by_tactic(&name, [own, others].concat(), formula, "cc").expect("it is a congruence");
        }
        self.made.congruences.entry(symbol).or_insert(name.into()).clone()
    }

    /// That two terms are equal, which differ only in parts that have an equation in the map.
    pub fn by_parts(&mut self, from: Term, to: Term, known: &mut HashMap<Term, Proof>) -> Proof {
        if let Some(&equation) = known.get(&from) {
            return equation;
        } else if from == to {
            return self.refl(from);
        }
        let pairs = self.children(from).into_iter().zip(self.children(to));
        let equations: Vec<_> = pairs.map(|(from, to)| self.by_parts(from, to, known)).collect();
        let equation = self.congruence(self.head(from).expect("each variable has an equation"), &equations);
        *known.entry(from).or_insert(equation)
    }

    /// `term = value`, if its head is a def without dummies that is not opaque.
    pub(super) fn unfold(&mut self, term: Term) -> Option<Proof> {
        let symbol = self.head(term)?;
        let lemma = self.made.unfoldings.get(&symbol).cloned().unwrap_or_else(|| self.new_unfolding(symbol))?;
        let arguments = self.children(term);
        Some(self.logic.by(&lemma, &[], &arguments))
    }

    fn new_unfolding(&mut self, symbol: u32) -> Option<Rc<str>> {
        let def = self.logic.output.library.terms[symbol as usize].clone();
        let is_plain = def.scope.variables.iter().all(|own| !own.of.bound) && !self.opaque.contains(&symbol);
        let lemma = def.body.filter(|_| is_plain).map(|body| {
            let variables = self.generic_arguments(symbol, 0);
            let arguments: Vec<_> = variables.iter().map(|own| own.0).collect();
            let pattern = self.logic.pattern(&def.scope.dag, body);
            let value = self.logic.instance(&pattern, &arguments.iter().copied().map(Some).collect());
            let value = value.expect("it has only its arguments");
            let applied = self.apply(symbol, &arguments);
            let relation = self.relation(def.returns.sort);
            let same = self.logic.infer(if relation == self.words.iff { "iff_refl" } else { "eq_refl" }, &[], &[value]);
            let formula = self.apply(relation, &[applied, value]);
            let proof = self.folded(same, formula);
            let name = format!("_unfolded_{}", def.name);
            self.logic.declare_with(&name, variables, &[], proof);
            Rc::from(name)
        });
        self.made.unfoldings.entry(symbol).or_insert(lemma).clone()
    }

    /// The same proof, of a formula that has defs where what it proves has their values.
    pub fn folded(&mut self, proof: NodeId, formula: Term) -> NodeId {
        let conversion = self.conversion(formula, self.logic.proved(proof));
        self.logic.terms.add(Kind::Convert, &[formula, conversion, proof])
    }

    /// The same proof, of a formula that has the values of some of its defs.
    pub fn unfolded(&mut self, proof: NodeId, formula: Term) -> NodeId {
        let conversion = self.conversion(self.logic.proved(proof), formula);
        let reversed = self.logic.terms.add(Kind::Sym, &[conversion]);
        self.logic.terms.add(Kind::Convert, &[formula, reversed, proof])
    }

    fn conversion(&mut self, folded: Term, whole: Term) -> NodeId {
        let same = self.logic.terms.add(Kind::Refl, &[whole]);
        match self.head(folded) {
            _ if folded == whole => same,
            Some(symbol) if self.head(whole) == Some(symbol) => {
                let pairs = self.children(folded).into_iter().zip(self.children(whole));
                let parts: Vec<_> = pairs.map(|(folded, whole)| self.conversion(folded, whole)).collect();
                self.logic.terms.add(Kind::Cong(symbol), &parts)
            }
            _ => self.logic.terms.add(Kind::Unfold, &[folded, whole, same]),
        }
    }
}
