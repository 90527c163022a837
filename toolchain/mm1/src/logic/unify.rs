//! Makes two expressions equal, by assigning metavariables and unfolding defs.

use crate::lisp::{Cell, Target, Value, atom};
use crate::report::{Escape, Outcome, fault};
use crate::session::Session;
use foldhash::HashSet;
use mm0_library::Kind;
use std::rc::Rc;

impl Session {
    /// A proof of `goal` from a proof of `proved`, or from a function that makes one once the two have been unified.
    pub fn convert(
        &mut self,
        goal: &Value,
        proved: &Value,
        proof: impl FnOnce(&mut Self) -> Outcome<Value>,
    ) -> Outcome<Value> {
        let conversion = self.unify(goal, proved).map_err(|escape| match escape {
            Escape::Fault(mut fault) => {
                fault
                    .diagnostic
                    .details
                    .splice(..0, [("expected".into(), self.pretty(goal)), ("found".into(), self.pretty(proved))]);
                Escape::Fault(fault)
            }
            other => other,
        })?;
        let proof = proof(self)?;
        Ok(conversion.map_or(proof.clone(), |conversion| {
            Value::list([Value::atom(atom::CONV), goal.clone(), conversion, proof])
        }))
    }

    /// The conversion from `left` to `right`, or none if they are now the same.
    fn unify(&mut self, left: &Value, right: &Value) -> Outcome<Option<Value>> {
        let (first, second) = match (left.resolve(), right.resolve()) {
            (Value::Metavariable(target, _), _) => return self.solve(left, target, right).map(|()| None),
            (_, Value::Metavariable(target, _)) => return self.solve(right, target, left).map(|()| None),
            (Value::Atom(first, _), Value::Atom(second, _)) if first == second => return Ok(None),
            (Value::Pair(first), Value::Pair(second)) if Rc::ptr_eq(&first, &second) => return Ok(None),
            sides => sides,
        };
        let term = |side: &Value| {
            side.as_application().filter(|(head, _)| side.as_pair().is_some() || self.context.place(*head).is_none())
        };
        let [one, other] =
            [&first, &second].map(|side| term(side).and_then(|(head, rest)| Some((self.term_of(head)?, rest))));
        if let (Some((term, lefts)), Some((same, rights))) = (&one, &other)
            && term == same
        {
            return self.nested(|this| this.unify_arguments(*term, lefts, rights));
        }
        let def = |side: &Option<(u32, Value)>| {
            side.clone().filter(|(term, _)| self.library.terms[*term as usize].body.is_some())
        };
        match (def(&one), def(&other)) {
            (Some(one), other) if other.as_ref().is_none_or(|other| self.unfolds_first(one.0, other.0)) => {
                self.nested(|this| this.unfold(one, right)).map(Some)
            }
            (_, Some(other)) => {
                Ok(Some(Value::list([Value::atom(atom::SYM), self.nested(|this| this.unfold(other, left))?])))
            }
            _ => Err(self.clash("these do not unify", left, right)),
        }
    }

    /// The later def may unfold to the earlier. Only a spec's def that has been supplied can unfold to a later one.
    fn unfolds_first(&self, one: u32, other: u32) -> bool {
        let head = |&def: &u32| {
            let def = &self.library.terms[def as usize];
            if let Kind::Application(head) = def.scope.dag.kind(def.body?) { Some(head) } else { None }
        };
        let earlier_leads_to_later = std::iter::successors(Some(one.min(other)), head).any(|def| def == one.max(other));
        (one > other) != earlier_leads_to_later
    }

    fn clash(&self, message: &str, left: &Value, right: &Value) -> Escape {
        let (left, right) = (self.pretty(left), self.pretty(right));
        let gap = if left.len() + right.len() + 9 > self.width { "\n" } else { " " };
        fault(0, message).with("first difference", [&left, "against", &right].join(gap))
    }

    fn unify_arguments(&mut self, term: u32, lefts: &Value, rights: &Value) -> Outcome<Option<Value>> {
        let (arity, mut conversions) = (self.library.terms[term as usize].scope.arity, Vec::new());
        for (index, (left, right)) in lefts.items().zip(rights.items()).take(arity).enumerate() {
            conversions.extend(self.unify(&left, &right)?.map(|conversion| (index, conversion)));
        }
        if conversions.is_empty() {
            return Ok(None);
        }
        let mut parts: Vec<_> = lefts.items().take(arity).collect();
        conversions.into_iter().for_each(|(index, conversion)| parts[index] = conversion);
        Ok(Some(Value::cons(0, Value::atom(self.term_atoms[term as usize]), Value::list(parts))))
    }

    fn unfold(&mut self, (term, arguments): (u32, Value), other: &Value) -> Outcome<Value> {
        let def = &self.library.terms[term as usize];
        let mut values: Vec<_> = arguments.items().take(def.scope.arity + 1).collect();
        let Some(body) = def.body.filter(|_| values.len() == def.scope.arity) else {
            return Err(fault(0, format!("{} has the wrong number of arguments", def.name)));
        };
        values.extend(
            def.scope.variables[def.scope.arity..]
                .iter()
                .map(|dummy| self.context.metavariable(Target::Bound(dummy.of.sort), 0)),
        );
        let body = self.substitute(&def.scope.dag, body, &values).swap_remove(body as usize);
        let dummies = Value::list(values.drain(def.scope.arity..));
        let rest = self.unify(&body, other)?.unwrap_or(body);
        Ok(Value::list([
            Value::atom(atom::UNFOLD),
            Value::atom(self.term_atoms[term as usize]),
            arguments,
            dummies,
            rest,
        ]))
    }

    fn solve(&mut self, metavariable: &Value, target: Target, value: &Value) -> Outcome {
        let Some(cell) = metavariable.cell() else {
            return Err(self.mistyped("a reference to a metavariable", metavariable));
        };
        if let (Value::Metavariable(own, at), Some(other)) = (value.resolve(), value.cell()) {
            if Rc::ptr_eq(&cell, &other) {
                return Ok(());
            }
            self.context.aliases.insert(Rc::as_ptr(&cell), cell.clone());
            if own.sort().is_none() || matches!(target, Target::Bound(_)) {
                self.journal.write(&other, Value::Metavariable(if target.sort().is_some() { target } else { own }, at));
            }
        } else if matches!(target, Target::Bound(_)) && self.target_of(value)? != target {
            return Err(self.clash("a bound variable is needed here", metavariable, value));
        } else if value.as_pair().is_some() && occurs(&cell, value, &mut HashSet::default()) {
            return Err(self.clash("a metavariable would have to contain itself", metavariable, value));
        }
        // It is no alias of this one, so it cannot lead back to it. It skips to the end of a chain, to keep those short.
        self.journal.write(&cell, value.cell().map_or_else(|| value.clone(), Value::Ref));
        Ok(())
    }
}

/// `seen` has the shared pairs that have been searched.
fn occurs(cell: &Rc<Cell>, value: &Value, seen: &mut HashSet<usize>) -> bool {
    match value {
        // An open metavariable is the end of its chain.
        Value::Ref(_) => value.cell().is_some_and(|last| Rc::ptr_eq(cell, &last) || occurs(cell, &last.borrow(), seen)),
        Value::Pair(pair) if Rc::strong_count(pair) == 1 || seen.insert(Rc::as_ptr(pair) as usize) => {
            mm0_library::recurse(|| occurs(cell, &pair.head, seen) || occurs(cell, &pair.tail, seen))
        }
        _ => false,
    }
}
