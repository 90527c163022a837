//! Functions, by equations whose calls make a measure smaller.
//!
//! The equations become one step function. Given the arguments, a count and the results of that many calls, it gives the
//! next call or, after the last, the value. The library runs it, and takes zero for a call that is not smaller, so it is
//! total. An equation then holds if its calls are smaller wherever their results matter.

mod coverage;
mod general;
mod induction;
mod measure;
mod overlap;
mod simple;
mod sites;
mod stepper;

use super::{Clause, Header};
use crate::engine::{Engine, Result, Tag, fail, failure};
use crate::logic::Proof;
use crate::script::Script;
use crate::search::Hints;
use crate::terms::{Head, Term};
use measure::Order;
use mm0_library::Item;
use overlap::Guard;
use sites::Survey;

const WORK: u64 = 1_000_000;

struct Equation {
    clause: Clause,
    left: Term,
    right: Term,
    /// That no earlier equation applies.
    guards: Vec<Guard>,
    survey: Survey,
}

/// One function, or several that call each other.
struct Definition {
    headers: Vec<Header>,
    equations: Vec<Equation>,
    /// For the proofs that calls are smaller.
    hints: Hints,
}

/// What a way of running the step function has made: the def of each function, and the theorem of each equation.
struct Made {
    defs: Vec<u32>,
    theorems: Vec<u32>,
    order: Order,
}

impl Equation {
    fn conditions(&self) -> Vec<Term> {
        self.guards.iter().map(|guard| guard.formula).collect()
    }
}

impl Engine<'_> {
    pub(super) fn define_functions(&mut self, subject: &Script, is_public: bool, parts: &[Script]) -> Result {
        let is_mutual = subject.call().is_none() && !subject.items().is_empty();
        let written = if is_mutual { subject.items() } else { std::slice::from_ref(subject) };
        let is_measure = |part: &&Script| part.call().is_some_and(|call| call.0 == "measure" && !call.1.is_empty());
        let (measures, clauses) = parts.split_at(parts.iter().take(written.len()).take_while(is_measure).count());
        let headers = self.function_headers(written, is_public, clauses)?;
        let equations = clauses.iter().map(|clause| self.function_equation(&headers, clause)).collect::<Result<_>>()?;
        let mut definition = Definition { headers, equations, hints: Hints::default() };
        for (place, header) in definition.headers.iter().enumerate() {
            if definition.equations.iter().all(|equation| self.callee(equation.left) != place) {
                return Err(failure("expected an equation").with("for", header.name.clone()).at(header.at));
            }
        }
        let stated = self.stated_measures(&mut definition, measures)?;
        let made = match self.define_simply(&mut definition, &stated)? {
            Some(made) => made,
            None => self.boldly(|this| this.define_generally(&mut definition, stated))?,
        };
        self.boldly(|this| this.declare_induction(&definition, &made))?;
        let tags: Vec<_> = definition.equations.iter().map(|equation| self.tag_for(equation)).collect();
        self.tag_theorems(made.theorems.into_iter().zip(tags));
        Ok(())
    }

    fn function_headers(&mut self, written: &[Script], is_public: bool, clauses: &[Script]) -> Result<Vec<Header>> {
        let mut headers = Vec::<Header>::new();
        for script in written {
            let mut header = self.header(script, is_public, headers.first().map_or(&[], |first| &first.fixed))?;
            if headers.iter().any(|earlier| earlier.name == header.name) {
                return Err(failure("this function is named twice").at(header.at));
            }
            if headers.first().is_some_and(|first| first.fixed != header.fixed) {
                return Err(failure("functions that are defined together have the same classes").at(header.at));
            }
            let is_its_equivalence = |clause: &Script| match clause.items().last().and_then(Script::call) {
                Some(("iff", [left, _])) => left.call().is_some_and(|call| call.0 == header.name),
                _ => false,
            };
            header.result = if clauses.iter().any(is_its_equivalence) { self.symbols.wff } else { self.symbols.nat };
            headers.push(header);
        }
        Ok(headers)
    }

    fn function_equation(&mut self, headers: &[Header], script: &Script) -> Result<Equation> {
        let clause = self.clause(headers, script)?;
        let refuse = |cause: String| Err(failure(cause).at(script.at));
        let Some([left, right]) = self.as_equation(clause.formula).filter(|&[left, _]| self.calls(left) == [left])
        else {
            let names: Vec<_> = headers.iter().map(|header| &*header.name).collect();
            return refuse(format!("expected an equation with {} and its patterns on the left", names.join(" or ")));
        };
        let matched = self.variables_of(&[left]);
        if let Some(&loose) = clause.variables.iter().find(|variable| !matched.contains(variable)) {
            return refuse(format!("{} is not on the left side", self.variable_name(loose)));
        }
        let survey = self.limited(WORK, |this| this.survey(headers, right)).map_err(|failure| failure.at(script.at))?;
        Ok(Equation { clause, left, right, guards: Vec::new(), survey })
    }

    /// With nothing but variables on its left, a recursive equation would rewrite for ever.
    fn tag_for(&self, equation: &Equation) -> Tag {
        let fits_all =
            equation.guards.is_empty() && self.numbers_of(equation.left).iter().all(|&own| self.is_variable(own));
        if fits_all && self.traits(equation.right).has_pending { Tag::Eval } else { Tag::Simp }
    }

    fn callee(&self, call: Term) -> usize {
        let Head::Pending(place, _) = self.head(call) else { unreachable!("it is a call") };
        place as usize
    }

    /// The one number that stands for a function's arguments. Among several functions it also says which.
    fn key(&mut self, headers: &[Header], function: usize, tuple: Term) -> Term {
        if headers.len() == 1 {
            return tuple;
        }
        let place = self.small(function);
        self.tuple(&[place, tuple])
    }

    fn key_of(&mut self, headers: &[Header], call: Term) -> Term {
        let tuple = self.tuple_of(call);
        self.key(headers, self.callee(call), tuple)
    }

    /// Declares each function as a call of the library's def `runner`, at the settings and its key.
    fn declare_functions(&mut self, headers: &[Header], runner: &str, settings: &[Term]) -> Result<Vec<u32>> {
        let mut defs = Vec::new();
        for (place, header) in headers.iter().enumerate() {
            let tuple = self.tuple(&header.numbers);
            let key = self.key(headers, place, tuple);
            let value = self.library_call(runner, &[settings, &[key]].concat())?;
            let one = self.small(1);
            let body = if header.result == self.symbols.wff { self.equation(value, one) } else { value };
            let def = self.declare_def(&header.name, header.role(), false, &header.arguments, body, header.at)?;
            self.tag(Item::Term(def), Tag::Opaque);
            defs.push(def);
        }
        Ok(defs)
    }

    /// `prove` is given the place of an equation, and its guards.
    fn declare_equations(
        &mut self,
        definition: &Definition,
        mut prove: impl FnMut(&mut Self, usize, &[Proof]) -> Result<Proof>,
    ) -> Result<Vec<u32>> {
        let mut theorems = Vec::new();
        for (place, equation) in definition.equations.iter().enumerate() {
            let Clause { name, at, .. } = &equation.clause;
            let proof = self.limited(WORK, |this| {
                this.assuming_all(&equation.conditions(), Vec::new(), &mut |this, guards| prove(this, place, guards))
            });
            let proof = proof.map_err(|failure| failure.at(*at))?;
            theorems.push(self.declare(name, definition.headers[0].is_public, proof, *at)?);
        }
        Ok(theorems)
    }

    /// From what the library's def comes to, to the same of the function at these arguments.
    fn through_def(&mut self, application: Term, value: Proof) -> Result<Proof> {
        let meaning = self.unfold(application)?;
        if self.sort(application) == self.symbols.nat {
            return self.trans(meaning, value);
        }
        match self.congruence(self.sides(meaning)[1], &[Some(value), None])? {
            Some(inside) => self.trans(meaning, inside),
            None => fail("expected a predicate"),
        }
    }
}
