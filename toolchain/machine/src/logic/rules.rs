//! Runs lemmas as a logic program. The rules for a judgement `j` are the theorems named `j_by_...`, in their order.
//!
//! An argument is given if the premises before it have fixed its variables, and is otherwise to be found. The first rule
//! whose premises hold decides it. A few judgements about arithmetic are built in.

use super::lemmas::{Lemma, Pattern, Values};
use super::{Logic, Proof, Term};
use mm0_library::Kind;
use std::rc::Rc;

/// What runs the rules, with its own judgements.
pub trait Solver<'a> {
    fn logic(&mut self) -> &mut Logic<'a>;
    fn solve(&mut self, judgement: u32, arguments: &[Option<Term>]) -> Option<Proof>;
}

impl<'a> Solver<'a> for Logic<'a> {
    fn logic(&mut self) -> &mut Self {
        self
    }

    fn solve(&mut self, judgement: u32, arguments: &[Option<Term>]) -> Option<Proof> {
        Self::solve(self, judgement, arguments)
    }
}

pub fn by_rules<'a>(solver: &mut impl Solver<'a>, judgement: u32, arguments: &[Option<Term>]) -> Option<Proof> {
    solver.logic().rules(judgement).iter().find_map(|rule| try_rule(solver, rule, arguments))
}

fn try_rule<'a>(solver: &mut impl Solver<'a>, rule: &Lemma, arguments: &[Option<Term>]) -> Option<Proof> {
    let logic = solver.logic();
    let (mut head, mut count) = (&rule.conclusion, 0);
    while matches!(head, Pattern::Apply(symbol, _) if *symbol == logic.symbols.imp) {
        (head, count) = (head.after(1), count + 1);
    }
    let mut values = vec![None; rule.arity];
    let mut given = head.parts().iter().zip(arguments).rev();
    given.all(|(part, own)| own.is_none_or(|own| logic.matches(part, own, &mut values))).then_some(())?;
    let mut premises = Vec::with_capacity(count);
    for index in 0..count {
        let premise = &rule.conclusion.after(index).parts()[0];
        let Pattern::Apply(judgement, parts) = premise else { return None };
        let logic = solver.logic();
        let arguments: Vec<_> = parts.iter().map(|part| logic.instance(part, &values)).collect();
        let proof = if [logic.symbols.le, logic.symbols.lt, logic.symbols.eq].contains(judgement) {
            logic.about_numerals(*judgement, parts, &arguments, &values)?
        } else {
            solver.solve(*judgement, &arguments)?
        };
        solver.logic().matches(premise, proof.formula, &mut values).then(|| premises.push(proof))?;
    }
    solver.logic().conclude(rule, &premises, &values)
}

impl Logic<'_> {
    pub fn solve(&mut self, judgement: u32, arguments: &[Option<Term>]) -> Option<Proof> {
        let symbols = self.symbols;
        match *arguments {
            [Some(value), _] if judgement == symbols.evaluates => return self.evaluate(value),
            [Some(first), Some(second)] if judgement == symbols.coincide => return self.coincide(first, second),
            [Some(value), ..] if judgement == symbols.lies_between => return self.enclose(value),
            [Some(mask), ..] if judgement == symbols.is_run => return self.find_run(mask),
            _ if [symbols.nonneg, symbols.int_le, symbols.int_lt].contains(&judgement) => {
                let formula = self.terms.apply(judgement, &arguments.iter().copied().collect::<Option<Vec<_>>>()?);
                return self.show(formula);
            }
            _ => {}
        }
        by_rules(self, judgement, arguments)
    }

    fn rules(&mut self, judgement: u32) -> Rc<[Rc<Lemma>]> {
        if let Some(known) = self.lemmas.rules.get(&judgement) {
            return known.clone();
        }
        let prefix = format!("{}_by_", self.output.library.terms[judgement as usize].name);
        let names = self.output.stated_names().filter(|name| name.starts_with(&prefix)).map(str::to_owned);
        let rules = names.collect::<Vec<_>>().iter().map(|name| self.lemma(name)).collect();
        self.lemmas.rules.entry(judgement).or_insert(rules).clone()
    }

    /// A premise that is `<=`, `<` or `=`.
    fn about_numerals(
        &mut self,
        relation: u32,
        parts: &[Pattern],
        arguments: &[Option<Term>],
        values: &Values,
    ) -> Option<Proof> {
        let symbols = self.symbols;
        let value = |index: usize| self.value(arguments[index]?);
        let formula = match relation {
            own if own == symbols.le && value(0)? <= value(1)? || own == symbols.lt && value(0)? < value(1)? => {
                self.terms.apply(own, &[arguments[0]?, arguments[1]?])
            }
            own if own == symbols.eq => {
                // What is to be found is the right side, or else the second summand on the left.
                let left = arguments[0].or_else(|| {
                    let first = self.instance(parts[0].parts().first()?, values)?;
                    let second = self.value(arguments[1]?)? - self.value(first)?;
                    let second = (second >= 0).then(|| self.terms.numeral(second))?;
                    Some(self.terms.apply(symbols.add, &[first, second]))
                })?;
                let right = self.terms.numeral(self.value(left)?);
                self.terms.apply(own, &[left, right])
            }
            _ => return None,
        };
        Some(self.left_open(formula))
    }

    fn value(&self, term: Term) -> Option<i128> {
        self.terms.number(term).or_else(|| {
            let (symbol, &[left, right]) = (self.terms.head(term)?, self.terms.children(term)) else { return None };
            let (left, right) = (self.value(left)?, self.value(right)?);
            if symbol == self.symbols.pow {
                return left.checked_pow(right.try_into().ok()?);
            }
            if symbol == self.symbols.mul {
                return left.checked_mul(right);
            }
            (symbol == self.symbols.add).then(|| left.checked_add(right))?
        })
    }

    /// A formula that is proved only if it gets into a theorem. It then has to be a true one about numerals.
    pub fn left_open(&mut self, formula: Term) -> Proof {
        let node = if self.is_proving { self.terms.add(Kind::Sorry, &[formula]) } else { 0 };
        Proof { formula, context: None, node }
    }

    /// `left operator right = result`
    pub fn equation(&mut self, operator: u32, numbers: [i128; 3]) -> Proof {
        let [left, right, result] = numbers.map(|number| self.terms.numeral(number));
        let left = self.terms.apply(operator, &[left, right]);
        let formula = self.terms.apply(self.symbols.eq, &[left, result]);
        self.left_open(formula)
    }

    pub fn find_run(&mut self, mask: Term) -> Option<Proof> {
        let (mask, symbols) = (self.terms.number(mask)?, self.symbols);
        let low = (mask & -mask).max(1);
        let [first, last] = [low, mask + low].map(|power| i128::from(power.ilog2()));
        let premises = [
            (symbols.pow, [2, first, low]),
            (symbols.add, [first, last - first, last]),
            (symbols.pow, [2, last, mask + low]),
            (symbols.add, [mask, low, mask + low]),
        ];
        (1 << last == mask + low).then(|| {
            let premises = premises.map(|(operator, numbers)| self.equation(operator, numbers));
            self.by("is_run_intro", &premises, &[])
        })
    }
}
