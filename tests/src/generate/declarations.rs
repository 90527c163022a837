//! Invents a theory, and writes each declaration to both files.

use super::Pair;
use super::dice::{Dice, Slip};
use super::prover::Prover;
use super::scope::{MAX_BOUND_VARIABLES, Scope};
use super::spec::SpecWriter;
use super::stream::{ProofStream, unify_stream};
use super::theory::{Body, Expr, Shortcuts, Term, Theorem, Theory};
use crate::assembler::{Binder, File, Statement, TermEntry, TheoremEntry};
use crate::assembler::{FREE, PROVABLE, PURE, STRICT};

/// Every theory starts with formulas, objects and a quantifier, so that defs can bind dummies.
const FORMULA: u8 = 0;
const OBJECT: u8 = 1;
const QUANTIFIER: usize = 0;

pub fn generate(dice: Dice) -> Pair {
    let file = File { min_width: dice.among(&[0, 0, 0, 0, 1, 2, 4]), ..File::default() };
    let spec = SpecWriter::new(&dice);
    let mut author = Author { dice: &dice, theory: Theory::default(), spec, file };
    author.foundation();
    for _ in 0..8 + dice.below(20) {
        match dice.below(16) {
            0 => author.sort(dice.below(16) as u8),
            1..=3 => author.random_term(),
            4..=7 => author.random_def(),
            8..=10 => author.random_assertion(true),
            _ => author.random_assertion(false),
        }
        author.spec.notations(&author.theory);
    }
    Pair { spec: author.spec.text, file: author.file }
}

struct Author<'a> {
    dice: &'a Dice,
    theory: Theory,
    spec: SpecWriter<'a>,
    file: File,
}

impl Author<'_> {
    fn foundation(&mut self) {
        let (formula, object) = (Binder::regular(FORMULA, 0), Binder::regular(OBJECT, 0));
        self.sort(PROVABLE | self.dice.among(&[0, STRICT, FREE]));
        self.sort(self.dice.among(&[0, 0, PURE]));
        self.term(vec![Binder::bound(OBJECT, 0), Binder::regular(FORMULA, 1)], formula);
        self.term(vec![], formula);
        self.term(vec![formula, formula], formula);
        self.term(vec![object, object], formula);
        for _ in 0..self.dice.below(4) {
            let sort = self.theory.sorts.len() as u8;
            self.sort(self.dice.below(16) as u8);
            // Unary terms between sorts are what can become coercions.
            let other = self.dice.below(sort.into()) as u8;
            let (from, to) = self.dice.among(&[(sort, other), (other, sort)]);
            if !self.theory.has(to, PURE) {
                self.term(vec![Binder::regular(from, 0)], Binder::regular(to, 0));
            }
        }
        for _ in 0..self.dice.below(6) {
            self.spec.notations(&self.theory);
        }
    }

    fn sort(&mut self, modifiers: u8) {
        let sort = self.theory.sorts.len() as u8;
        self.spec.sort(sort, modifiers);
        self.theory.sorts.push(modifiers);
        self.file.sorts.push(modifiers);
        self.file.statements.push(Statement::Sort);
        if modifiers & PROVABLE != 0 {
            let (formula, first) = (Binder::regular(sort, 0), self.theory.theorems.len());
            let (p, q) = (Expr::Var(0), Expr::Var(1));
            self.assertion(vec![formula], &[], p.clone(), true, false);
            self.assertion(vec![formula; 2], &[p, q.clone()], q, true, false);
            self.theory.shortcuts.insert(sort, Shortcuts { anything: first, detour: first + 1 });
        }
    }

    /// A sort with none of the `unwanted` modifiers, and often one of the first two.
    fn sort_without(&self, unwanted: u8) -> u8 {
        let count = if self.dice.one_in(2) { 2 } else { self.theory.sorts.len() as u8 };
        let unwanted = if self.dice.slips(Slip::SortModifier) { 0 } else { unwanted };
        let sorts = (0..count).filter(|&sort| !self.theory.has(sort, unwanted));
        self.dice.pick(sorts).expect("one of the first two sorts")
    }

    fn binders(&self, count: usize) -> Vec<Binder> {
        let crowd = if self.dice.one_in(60) { MAX_BOUND_VARIABLES - self.dice.below(30) } else { 0 };
        let mut binders: Vec<_> = (0..crowd as u32).map(|i| Binder::bound(OBJECT, i)).collect();
        for _ in 0..count {
            let earlier = bound_variables(&binders);
            let index = earlier.count_ones();
            binders.push(if self.dice.one_in(3) && (index as usize) < MAX_BOUND_VARIABLES {
                Binder::bound(self.sort_without(STRICT), index)
            } else {
                Binder::regular(self.sort_without(0), self.dice.subset(earlier))
            });
        }
        binders
    }

    fn arity(&self) -> usize {
        self.dice.among(&[0, 1, 1, 2, 2, 2, 3, 3, 4, 5, 6, 9])
    }

    fn random_term(&mut self) {
        let binders = self.binders(self.arity());
        let deps = self.dice.subset(bound_variables(&binders));
        self.term(binders, Binder::regular(self.sort_without(PURE), deps));
    }

    fn term(&mut self, binders: Vec<Binder>, ret: Binder) {
        self.file.terms.push(TermEntry::term(&binders, ret));
        self.file.statements.push(Statement::Term);
        self.theory.terms.push(Term { binders, ret, body: None, local: false });
        self.spec.last_term(&self.theory, false);
    }

    fn random_def(&mut self) {
        let (local, is_abstract) = (self.dice.one_in(4), self.dice.one_in(5));
        let public_body = !local && !is_abstract;
        let Some((binders, ret, body)) = (0..8).find_map(|_| self.definition(public_body)) else {
            return;
        };
        let variables = [&binders[..], &body.dummies].concat();
        let mut stream = ProofStream::new(self.dice, binders.len());
        stream.expr(&body.value, &variables);
        let unify = unify_stream(self.dice, &variables, binders.len(), [&body.value]);
        let kind = if local { Statement::LocalDef } else { Statement::Def };
        self.file.terms.push(TermEntry::def(&binders, ret, &unify));
        self.file.statements.push(kind(stream.finish()));
        self.theory.terms.push(Term { binders, ret, body: Some(body), local });
        if !local {
            self.spec.last_term(&self.theory, public_body);
        }
    }

    fn definition(&self, public_body: bool) -> Option<(Vec<Binder>, Binder, Body)> {
        let binders = self.binders(self.arity());
        let mut scope = Scope::new(&self.theory, self.dice, &binders, public_body);
        for _ in 0..self.dice.below(4) {
            scope.new_dummy(if self.dice.one_in(2) { OBJECT } else { self.sort_without(0) });
        }
        let sort = if self.dice.one_in(2) { FORMULA } else { self.sort_without(PURE) };
        let mut value = scope.expr(sort, self.dice.among(&[0, 1, 2, 2, 3, 3]), 0)?;
        let free = |value: &Expr| self.theory.free_variables(value, &scope.variables);
        for (index, dummy) in scope.variables.iter().enumerate().skip(binders.len()) {
            if (sort, dummy.sort) == (FORMULA, OBJECT) && free(&value) & dummy.deps != 0 {
                value = Expr::App(QUANTIFIER, vec![Expr::Var(index), value]);
            }
        }
        let declared = if self.dice.slips(Slip::FreeVariable) { 0 } else { free(&value) };
        let arguments = bound_variables(&binders);
        let ret = Binder::regular(sort, declared | self.dice.subset(self.dice.subset(arguments)));
        let dummies = scope.variables[binders.len()..].to_vec();
        (declared & !arguments == 0).then_some((binders, ret, Body { dummies, value }))
    }

    fn random_assertion(&mut self, is_axiom: bool) {
        let binders = self.binders(self.arity() + self.dice.below(3));
        let local = !is_axiom && self.dice.one_in(4);
        let scope = Scope::new(&self.theory, self.dice, &binders, !local);
        let formula = || {
            let sort = match self.dice.below(3) {
                _ if self.dice.slips(Slip::SortModifier) => self.sort_without(0),
                0 => *self.dice.pick(self.theory.shortcuts.keys())?,
                _ => FORMULA,
            };
            scope.expr(sort, self.dice.below(4), 0)
        };
        let hypotheses: Vec<Expr> = (0..self.dice.below(4)).filter_map(|_| formula()).collect();
        if let Some(conclusion) = formula() {
            self.assertion(binders, &hypotheses, conclusion, is_axiom, local);
        }
    }

    /// The proof of a theorem may add hypotheses to those given.
    fn assertion(&mut self, binders: Vec<Binder>, hypotheses: &[Expr], conclusion: Expr, is_axiom: bool, local: bool) {
        let mut prover = Prover::new(Scope::new(&self.theory, self.dice, &binders, !local));
        hypotheses.iter().for_each(|hypothesis| prover.assume(hypothesis));
        let kind = if is_axiom {
            prover.build(&conclusion);
            Statement::Axiom
        } else {
            prover.prove(&conclusion, 1 + self.dice.below(3));
            if local { Statement::LocalTheorem } else { Statement::Theorem }
        };
        let Prover { stream, hypotheses, .. } = prover;
        self.file.statements.push(kind(stream.finish()));
        let formulas = [&conclusion].into_iter().chain(hypotheses.iter().rev());
        let unify = unify_stream(self.dice, &binders, binders.len(), formulas);
        self.file.theorems.push(TheoremEntry::new(&binders, &unify));
        self.theory.theorems.push(Theorem { binders, hypotheses, conclusion });
        if !local {
            self.spec.last_assertion(&self.theory, if is_axiom { "axiom" } else { "theorem" });
        }
    }
}

fn bound_variables(binders: &[Binder]) -> u64 {
    binders.iter().fold(0, |all, binder| all | binder.deps)
}
