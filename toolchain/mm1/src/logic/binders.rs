//! Finds the variables that a statement uses without declaring them, and their sorts.

use super::declare::Binder;
use crate::lisp::{Atom, Target, Value, atom};
use crate::report::{Outcome, Position, fault};
use crate::session::Session;
use mm0_library::Type;

impl Session {
    /// Notes the target of each name in a pre-expression that is not a term, or that a variable hides.
    fn find_uses(
        &mut self,
        target: Target,
        source: &Value,
        variables: &[Atom],
        uses: &mut Vec<(Atom, Position, Target)>,
    ) -> Outcome {
        let Some((head, rest)) = source.as_application() else {
            return Ok(());
        };
        match self.term_of(head).filter(|_| !variables.contains(&head)) {
            Some(term) => (0..self.library.terms[term as usize].scope.arity).zip(rest.items()).try_for_each(
                |(index, argument)| {
                    let wanted = Target::of(self.library.terms[term as usize].scope.variables[index].of);
                    self.nested(|this| this.find_uses(wanted, &argument, variables, uses))
                },
            ),
            None => {
                uses.extend(rest.as_pair().is_none().then_some((head, source.position(), target)));
                Ok(())
            }
        }
    }

    /// Puts `_1`, `_2`, ... for each `_`. `count` is the last number that was used.
    fn name_holes(&mut self, source: &Value, taken: &[Atom], count: &mut usize) -> Outcome<Value> {
        let at = source.position();
        match source.as_application() {
            Some((atom::BLANK, rest)) if rest.as_pair().is_none() => loop {
                *count += 1;
                let name = self.atoms.intern(format!("_{count}").as_bytes());
                if !taken.contains(&name) && self.term_of(name).is_none() {
                    return Ok(Value::Atom(name, at));
                }
            },
            Some((head, rest)) if source.as_pair().is_some() && self.term_of(head).is_some() => {
                let mut items = vec![Value::Atom(head, at)];
                for argument in rest.items() {
                    items.push(self.nested(|this| this.name_holes(&argument, taken, count))?);
                }
                Ok(Value::list_at(at, items, Value::Nil))
            }
            _ => Ok(source.clone()),
        }
    }

    /// Fills the context's variables. Those that are not declared come first, in alphabetical order; in a def they are
    /// dummies.
    pub(super) fn infer_binders(
        &mut self,
        declared: Vec<Binder>,
        target: Target,
        formulas: &mut [Value],
        is_def: bool,
    ) -> Outcome {
        let mut uses = Vec::new();
        let mut binders = Vec::<Binder>::new();
        let dependencies = declared.iter().flat_map(|binder| &binder.of).flat_map(|of| of.items().skip(1));
        let dependencies: Vec<_> = dependencies.filter_map(|name| Some((name.as_atom()?, name.position()))).collect();
        let variables: Vec<_> = declared
            .iter()
            .map(|binder| binder.name)
            .chain(dependencies.iter().map(|dependency| dependency.0))
            .collect();
        for formula in &*formulas {
            self.find_uses(target, formula, &variables, &mut uses)?;
        }
        if uses.iter().any(|used| used.0 == atom::BLANK) {
            let taken: Vec<_> = uses.drain(..).map(|used| used.0).chain(variables.iter().copied()).collect();
            let mut count = 0;
            for formula in formulas {
                *formula = self.name_holes(formula, &taken, &mut count)?;
                self.find_uses(target, formula, &variables, &mut uses)?;
            }
        }
        let is_dependency = |name| dependencies.iter().any(|dependency| dependency.0 == name);
        for (name, at) in dependencies.iter().copied().chain(uses.iter().map(|&(name, at, _)| (name, at))) {
            if declared.iter().chain(&binders).all(|binder| binder.name != name) {
                let is_dummy = is_def && !is_dependency(name);
                binders.push(Binder { name, at, is_dummy, is_bound: is_dummy || is_dependency(name), of: None });
            }
        }
        binders.sort_by_key(|binder| self.atoms[binder.name].name.clone());
        binders.extend(declared);
        binders.sort_by_key(|binder| binder.is_dummy);
        for Binder { name, at, is_bound, is_dummy, of } in binders {
            let targets = || uses.iter().filter(|used| used.0 == name).map(|used| used.2);
            let is_bound = is_bound || of.is_none() && targets().any(|target| matches!(target, Target::Bound(_)));
            let of = match of {
                Some(of) => self.written_type(&of)?,
                None => Type { sort: self.infer_sort(name, at, &targets().collect::<Vec<_>>())?, ..Type::default() },
            };
            if is_dummy {
                self.add_dummy(name, of.sort, at)?;
            } else {
                self.add_argument(name, Type { bound: is_bound, ..of }, at)?;
            }
        }
        Ok(())
    }

    /// The sort that can be coerced to all that a variable is used as.
    fn infer_sort(&self, name: Atom, at: Position, targets: &[Target]) -> Outcome<u8> {
        let sorts: Vec<u8> = targets.iter().filter_map(|target| target.sort()).collect();
        let found = sorts.iter().copied().find(|&from| sorts.iter().all(|&to| self.path(from, to).is_some()));
        let only_provable =
            self.provable_sorts().next().filter(|_| sorts.is_empty() && self.provable_sorts().count() == 1);
        let cause = if sorts.is_empty() { "nothing shows the sort of" } else { "no sort fits all uses of" };
        found
            .or(only_provable.filter(|_| targets.contains(&Target::Provable)))
            .ok_or_else(|| fault(at, format!("{cause} {}", self.name(name))))
    }
}
