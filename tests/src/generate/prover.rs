//! Proves a given formula in a random way, working backwards.

use super::dice::Slip;
use super::scope::Scope;
use super::stream::ProofStream;
use super::theory::{Expr, Shortcuts};
use crate::assembler::Proof;
use std::collections::BTreeMap;

const MAX_HYPOTHESES: usize = 4;
const MAX_SIZE: usize = 40;

pub struct Prover<'a> {
    scope: Scope<'a>,
    /// Whether the statement goes into the spec.
    public: bool,
    pub stream: ProofStream<'a>,
    pub hypotheses: Vec<Expr>,
    saved_proofs: BTreeMap<Expr, u32>,
    saved_conversions: BTreeMap<(Expr, Expr), u32>,
}

struct Conversion {
    left: Expr,
    right: Expr,
    reason: Reason,
}

enum Reason {
    Refl,
    Sym(Box<Conversion>),
    Cong(Vec<Conversion>),
    Unfold(Box<Conversion>),
}

impl Conversion {
    fn reversed(self) -> Self {
        let (left, right) = (self.right.clone(), self.left.clone());
        Self { left, right, reason: Reason::Sym(Box::new(self)) }
    }
}

impl<'a> Prover<'a> {
    pub fn new(scope: Scope<'a>) -> Self {
        Self {
            public: scope.public,
            stream: ProofStream::new(scope.dice, scope.arity),
            scope: Scope { public: false, ..scope },
            hypotheses: Vec::new(),
            saved_proofs: BTreeMap::new(),
            saved_conversions: BTreeMap::new(),
        }
    }

    pub fn build(&mut self, expr: &Expr) {
        self.stream.expr(expr, &self.scope.variables);
    }

    pub fn assume(&mut self, hypothesis: &Expr) {
        self.build(hypothesis);
        self.saved_proofs.insert(hypothesis.clone(), self.stream.push_saving(Proof::Hyp));
        self.hypotheses.push(hypothesis.clone());
    }

    /// Leaves a proof of `goal` on the stack.
    pub fn prove(&mut self, goal: &Expr, depth: usize) {
        let dice = self.scope.dice;
        if dice.slips(Slip::Sorry) {
            self.build(goal);
            return self.stream.push(Proof::Sorry);
        }
        if depth > 0 && goal.size() <= MAX_SIZE {
            let proved = match dice.below(5) {
                0 => self.by_conversion(goal, depth - 1),
                1 => self.by_theorem(goal, depth - 1),
                2 => self.after_folding(goal, depth - 1),
                _ => self.after_lemma(goal, depth - 1),
            };
            if proved.is_some() {
                return;
            }
        }
        if self.can_assume(goal) && !self.saved_proofs.contains_key(goal) && dice.one_in(2) {
            self.assume(goal);
        }
        match self.saved_proofs.get(goal) {
            Some(&index) => self.stream.push(Proof::Ref(index)),
            None => self.apply(self.shortcuts(goal).anything, std::slice::from_ref(goal), 0),
        }
    }

    fn can_assume(&self, formula: &Expr) -> bool {
        let can_be_stated = |expr: &Expr| match *expr {
            Expr::Var(index) => index < self.scope.arity,
            Expr::App(term, _) => !(self.public && self.scope.theory.terms[term].local),
        };
        self.hypotheses.len() < MAX_HYPOTHESES
            && formula.size() <= MAX_SIZE
            && formula.subterms().into_iter().all(can_be_stated)
    }

    fn shortcuts(&self, goal: &Expr) -> Shortcuts {
        let shortcuts = &self.scope.theory.shortcuts;
        // After a slip the goal's sort may be unprovable.
        *shortcuts.get(&self.scope.sort_of(goal)).unwrap_or(&shortcuts[&0])
    }

    fn by_conversion(&mut self, goal: &Expr, depth: usize) -> Option<()> {
        let conversion = self.conversion(goal, 4);
        self.convert(&conversion, depth);
        Some(())
    }

    fn by_theorem(&mut self, goal: &Expr, depth: usize) -> Option<()> {
        let theorems = &self.scope.theory.theorems;
        let matching = theorems.iter().enumerate().filter_map(|(index, theorem)| {
            let mut values = vec![None; theorem.binders.len()];
            theorem.conclusion.matches(goal, &mut values).then_some((index, values))
        });
        let (index, values) = self.scope.dice.pick(matching)?;
        let arguments = self.scope.complete(&theorems[index].binders, values)?;
        self.apply(index, &arguments, depth);
        Some(())
    }

    /// Takes a detour through any theorem, since few of them match a given goal.
    fn after_lemma(&mut self, goal: &Expr, depth: usize) -> Option<()> {
        let (theory, sort) = (self.scope.theory, self.scope.sort_of(goal));
        let theorems = theory.theorems.iter().enumerate();
        let same_sort = theorems.filter(|(_, t)| theory.sort_of(&t.conclusion, &t.binders) == sort);
        let (index, theorem) = self.scope.dice.pick(same_sort)?;
        let arguments = self.scope.complete(&theorem.binders, vec![None; theorem.binders.len()])?;
        self.apply(index, &arguments, depth);
        self.finish_detour(theorem.conclusion.substitute(&arguments), goal, depth);
        Some(())
    }

    /// Takes a detour that proves an unfolded formula from the folded one.
    fn after_folding(&mut self, goal: &Expr, depth: usize) -> Option<()> {
        let folded = self.scope.expr(self.scope.sort_of(goal), 2, 0)?;
        let conversion = self.conversion(&folded, 4).reversed();
        self.convert(&conversion, depth);
        self.finish_detour(conversion.left, goal, depth);
        Some(())
    }

    fn finish_detour(&mut self, lemma: Expr, goal: &Expr, depth: usize) {
        self.prove(goal, depth);
        self.conclude(self.shortcuts(goal).detour, &[lemma, goal.clone()]);
    }

    fn apply(&mut self, theorem: usize, arguments: &[Expr], depth: usize) {
        for hypothesis in &self.scope.theory.theorems[theorem].hypotheses {
            self.prove(&hypothesis.substitute(arguments), self.scope.dice.below(depth + 1));
        }
        self.conclude(theorem, arguments);
    }

    fn conclude(&mut self, theorem: usize, arguments: &[Expr]) {
        let conclusion = self.scope.theory.theorems[theorem].conclusion.substitute(arguments);
        arguments.iter().chain([&conclusion]).for_each(|expr| self.build(expr));
        let index = self.stream.push_saving(Proof::ThmSave(theorem as u32));
        self.saved_proofs.insert(conclusion, index);
    }

    /// Leaves a proof of the conversion's left side on the stack.
    fn convert(&mut self, conversion: &Conversion, depth: usize) {
        self.build(&conversion.left);
        self.prove(&conversion.right, depth);
        self.stream.push(Proof::Conv);
        self.discharge(conversion);
    }

    fn conversion(&mut self, left: &Expr, depth: usize) -> Conversion {
        let dice = self.scope.dice;
        let (right, reason) = match left {
            Expr::App(term, arguments) if depth > 0 && !dice.one_in(8) => {
                if let Some(unfolded) = self.unfolded(*term, arguments).filter(|_| !dice.one_in(4)) {
                    let rest = self.conversion(&unfolded, depth - 1);
                    (rest.right.clone(), Reason::Unfold(Box::new(rest)))
                } else {
                    let parts: Vec<_> = arguments.iter().map(|e| self.conversion(e, depth - 1)).collect();
                    let rights = parts.iter().map(|part| part.right.clone()).collect();
                    (Expr::App(*term, rights), Reason::Cong(parts))
                }
            }
            _ => (left.clone(), Reason::Refl),
        };
        let conversion = Conversion { left: left.clone(), right, reason };
        if dice.one_in(12) { conversion.reversed().reversed() } else { conversion }
    }

    fn unfolded(&mut self, term: usize, arguments: &[Expr]) -> Option<Expr> {
        let body = self.scope.theory.terms[term].body.as_ref()?;
        let mut values = arguments.to_vec();
        for dummy in &body.dummies {
            let taken = values.iter().fold(0, |all, value| all | self.scope.occurring(value));
            let avoid = if self.scope.dice.slips(Slip::StaleDummy) { 0 } else { taken };
            values.push(self.scope.fresh_variable(dummy.sort, avoid)?);
        }
        Some(body.value.substitute(&values)).filter(|unfolded| unfolded.size() <= MAX_SIZE)
    }

    /// Removes the obligation for `conversion` from the top of the stack.
    fn discharge(&mut self, conversion: &Conversion) {
        let dice = self.scope.dice;
        let sides = (conversion.left.clone(), conversion.right.clone());
        if dice.slips(Slip::Sorry) {
            self.stream.push(Proof::Sorry);
        } else if let Some(&index) = self.saved_conversions.get(&sides) {
            self.stream.push(Proof::Ref(index));
        } else if dice.one_in(4) {
            self.stream.push(Proof::ConvCut);
            self.justify(&conversion.reason);
            if dice.one_in(8) {
                self.stream.push_saving(Proof::Save);
            }
            self.saved_conversions.insert(sides, self.stream.push_saving(Proof::ConvSave));
        } else {
            self.justify(&conversion.reason);
        }
    }

    fn justify(&mut self, reason: &Reason) {
        match reason {
            Reason::Refl => self.stream.push(Proof::Refl),
            Reason::Sym(reversed) => {
                self.stream.push(Proof::Sym);
                self.discharge(reversed);
            }
            Reason::Cong(parts) => {
                self.stream.push(Proof::Cong);
                parts.iter().for_each(|part| self.discharge(part));
            }
            Reason::Unfold(rest) => {
                self.build(&rest.left);
                self.stream.push(Proof::Unfold);
                self.discharge(rest);
            }
        }
    }
}
