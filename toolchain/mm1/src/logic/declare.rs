//! Elaborates a `term`, `def`, `axiom` or `theorem`, and infers the binders that it leaves out.

use super::context::Fact;
use super::goals::Goals;
use super::lower::Lowering;
use super::proofs::Proof;
use crate::lisp::{Atom, Target, Value, atom};
use crate::report::{Outcome, Position, Severity, fail, fault, limit};
use crate::session::Session;
use crate::supply::Stated;
use mm0_library::{Hypothesis, Item, Kind, MAX_BOUND_VARIABLES, PURE, Role, Scope, Term, Theorem, Type};

/// The start of the names that declarations named `_` get.
pub const ANONYMOUS: &str = mm0_prover::GENERATED;

pub struct Declaration {
    pub keyword: Atom,
    pub name: Atom,
    pub at: Position,
    pub visibility: Option<Atom>,
    pub doc: String,
    pub binders: Vec<Binder>,
    /// The return type or the conclusion.
    pub last: Option<Value>,
    pub value: Option<Value>,
}

#[derive(Clone)]
pub struct Binder {
    pub name: Atom,
    pub at: Position,
    pub is_bound: bool,
    pub is_dummy: bool,
    /// A formula, or a list of a sort and its dependencies.
    pub of: Option<Value>,
}

/// What every declaration has, however it was made.
pub struct Heading {
    pub name: Atom,
    pub at: Position,
    pub visibility: Option<Atom>,
    pub doc: String,
}

fn is_formula(of: &Option<Value>) -> bool {
    matches!(of, Some(Value::Formula(..)))
}

/// The Lisp `':sorry`, which stands for a proof that is left out.
fn sorry(at: Position) -> Value {
    Value::list_at(at, vec![Value::Atom(atom::QUOTE, at), Value::Atom(atom::SORRY, at)], Value::Nil)
}

impl Session {
    pub fn declare(&mut self, declaration: Declaration) -> Outcome<Atom> {
        let written: Vec<_> = declaration.binders.iter().map(|binder| (binder.name, binder.at)).collect();
        self.elaborate_declaration(declaration).inspect(|&name| self.lint(name, &written))
    }

    fn elaborate_declaration(&mut self, declaration: Declaration) -> Outcome<Atom> {
        let Declaration { keyword, name, at, mut visibility, doc, mut binders, mut last, value } = declaration;
        // A supplier may leave its statement to the spec.
        let is_unstated = last.is_none() && value.is_some() && binders.iter().all(|binder| binder.is_dummy);
        let mut stated = None;
        match (keyword, self.stub(name).filter(|_| is_unstated)) {
            (atom::DEF, Some(stub @ Item::Term(number))) => {
                binders.splice(..0, self.spec_binders(stub, at));
                last = Some(self.spec_return_type(number));
            }
            (atom::THEOREM, Some(stub @ Item::Theorem(number))) => {
                binders.splice(..0, self.spec_binders(stub, at));
                stated = Some(self.spec_formulas(number));
            }
            (atom::THEOREM, _) if is_unstated => {
                self.claim(&Heading { name, at, visibility, doc }, false)?;
                let similar = self.similar_names(&self.name(name), |other| self.stub(other).is_some());
                let refusal = fault(at, "expected a formula to assert");
                return Err(if similar.is_empty() { refusal } else { refusal.with("open in the spec", similar) });
            }
            _ => {}
        }
        let is_spec = self.sources.own.is_spec();
        let is_term = matches!(keyword, atom::TERM | atom::DEF);
        let (hypotheses, binders): (Vec<_>, Vec<_>) = binders.into_iter().partition(|binder| is_formula(&binder.of));
        if is_term && (is_formula(&last) || !hypotheses.is_empty())
            || !is_term && !is_formula(&last) && stated.is_none()
        {
            return fail(
                at,
                if is_term { "a term or def has types, not formulas" } else { "expected a formula to assert" },
            );
        }
        match (keyword, &value, visibility) {
            (atom::TERM | atom::AXIOM, Some(_), _) => return fail(at, "a term or axiom has no value"),
            (atom::TERM | atom::AXIOM, _, Some(_)) | (atom::THEOREM, _, Some(atom::ABSTRACT)) => {
                return fail(at, "this declaration cannot have this visibility");
            }
            (atom::THEOREM, None, _) if is_spec => visibility = Some(atom::PUB),
            (atom::DEF, None, _) if is_spec => visibility = Some(atom::ABSTRACT),
            (atom::DEF, None, _) => self.reports.say(Severity::Warning, at, "this has no value, so it is assumed"),
            _ => {}
        }
        let heading = Heading { name, at, visibility, doc };
        if is_term {
            let mut body = value.map(|value| self.evaluate(&value)).transpose()?;
            let sort = last.as_ref().map(|of| self.want_sort(&of.items().next().unwrap_or_default())).transpose()?;
            let target = sort.map_or(Target::Unknown, Target::Regular);
            self.infer_binders(binders, target, body.as_mut_slice(), true)?;
            let returns = last.map(|of| self.written_type(&of)).transpose()?;
            let body = body.map(|body| self.elaborate(target, &body)).transpose()?;
            return self.finish_term(heading, returns, body);
        }
        let (hypotheses, conclusion) = match stated {
            Some(formulas) => self.infer_binders(binders, Target::Provable, &mut [], false).map(|()| formulas)?,
            None => self.written_formulas(binders, &hypotheses, last)?,
        };
        let is_theorem = keyword == atom::THEOREM;
        let prove = is_theorem.then_some(move |this: &mut Self, goal: Value| {
            let value = value.unwrap_or_else(|| sorry(at));
            this.note_tactic(value.position());
            let result = this.evaluate(&value).inspect_err(|_| this.rehearse(&value))?;
            this.refine_if_defined(result, value.position().max(at))?;
            this.require_no_goals(at).map(|()| goal)
        });
        self.finish_theorem(heading, hypotheses, conclusion, prove)
    }

    /// Declares the variables, and returns the hypotheses with their names, and the conclusion.
    fn written_formulas(
        &mut self,
        binders: Vec<Binder>,
        hypotheses: &[Binder],
        last: Option<Value>,
    ) -> Outcome<(Vec<(Atom, Value)>, Value)> {
        let written = hypotheses.iter().filter_map(|hypothesis| hypothesis.of.as_ref()).chain(&last);
        let mut formulas = written.map(|formula| self.evaluate(formula)).collect::<Outcome<Vec<_>>>()?;
        self.infer_binders(binders, Target::Provable, &mut formulas, false)?;
        let mut formulas =
            formulas.iter().map(|formula| self.elaborate(Target::Provable, formula)).collect::<Outcome<Vec<_>>>()?;
        let conclusion = formulas.pop().unwrap_or_default();
        Ok((hypotheses.iter().map(|hypothesis| hypothesis.name).zip(formulas).collect(), conclusion))
    }

    /// A list of a sort and its dependencies.
    pub fn written_type(&mut self, written: &Value) -> Outcome<Type> {
        let parts = self.want_list(written)?;
        let mut of = Type { sort: self.want_sort(parts.first().unwrap_or(written))?, ..Type::default() };
        for part in &parts[1..] {
            let place =
                self.want_atom(part).map(|name| self.context.place(name))?.filter(|&place| place < self.context.arity);
            match place.map(|place| self.context.variables[place].1) {
                Some(Type { bound: true, dependencies, .. }) => of.dependencies |= dependencies,
                _ => return fail(part.position(), "a dependency is an earlier bound argument"),
            }
        }
        Ok(of)
    }

    pub fn add_argument(&mut self, name: Atom, mut of: Type, at: Position) -> Outcome {
        if of.bound {
            let count = self.context.variables.iter().filter(|variable| variable.1.bound).count();
            if count == MAX_BOUND_VARIABLES {
                return Err(limit(at, "more than 55 bound variables"));
            }
            if of.dependencies != 0
                || self.library.sorts[usize::from(of.sort)].modifier_names().any(|modifier| modifier == "strict")
            {
                return fail(at, "a bound variable has no dependencies, and its sort is not strict");
            }
            of.dependencies = 1 << count;
        }
        self.add_dummy(name, of.sort, at)?;
        self.context.variables[self.context.arity].1 = of;
        self.context.arity += 1;
        Ok(())
    }

    pub fn anonymous(&mut self) -> Atom {
        let mut number = self.library.order.len();
        loop {
            let name = self.atoms.intern(format!("{ANONYMOUS}{number}").as_bytes());
            if self.atoms[name].declaration.is_none() && self.atoms[name].sort.is_none() {
                return name;
            }
            number += 1;
        }
    }

    /// A declaration named `_` gets a new name. One that has a value or a proof may take that of a stub.
    fn claim(&mut self, heading: &Heading, can_supply: bool) -> Outcome<Atom> {
        if heading.name == atom::BLANK {
            return Ok(self.anonymous());
        }
        if self.is_taken(heading.name) && !(can_supply && self.stub(heading.name).is_some()) {
            let first = self.describe_position(self.atoms[heading.name].declared_at);
            return Err(fault(heading.at, format!("{} is already declared", self.name(heading.name))).with("at", first));
        }
        if self.name(heading.name).as_bytes() != &*self.atoms[heading.name].name
            || self.name(heading.name).contains(' ')
        {
            return fail(heading.at, "the name of a declaration has no blank or control character");
        }
        Ok(heading.name)
    }

    /// The return type of a def may be left to its body.
    pub fn finish_term(&mut self, heading: Heading, returns: Option<Type>, body: Option<Value>) -> Outcome<Atom> {
        let name = self.claim(&heading, body.is_some())?;
        let at = heading.at;
        let mut lowering = Lowering::default();
        let root = body.as_ref().map(|body| lowering.expression(self, body)).transpose()?;
        let free = root.map_or(0, |root| lowering.free_variables(self, root));
        let variables = lowering.variables(self);
        let arguments = variables[..self.context.arity].iter().fold(0, |all, argument| all | argument.of.dependencies);
        let inferred = body.map(|body| self.target_of(&body)).transpose()?.and_then(Target::sort);
        let Some(returns) =
            returns.or(inferred.map(|sort| Type { sort, bound: false, dependencies: free & arguments }))
        else {
            return fail(at, "expected a return type");
        };
        let leaked = (0..)
            .zip(variables.iter().filter(|variable| variable.of.bound))
            .filter(|(bit, _)| (free & !returns.dependencies) >> bit & 1 != 0);
        if let Some(names) = leaked.map(|(_, variable)| variable.name.clone()).reduce(|all, name| all + ", " + &name) {
            return Err(
                fault(at, "the body has a free variable that the return type does not list").with("free", names)
            );
        }
        if self.library.sorts[usize::from(returns.sort)].modifiers & PURE != 0 {
            return fail(at, "a term or def cannot return a pure sort");
        }
        let role = match (root, heading.visibility) {
            (None, _) => Role::Assumed,
            (_, Some(atom::LOCAL)) => Role::Local,
            _ => Role::Public,
        };
        let scope = Scope { variables, arity: self.context.arity, dag: lowering.dag.finish() };
        let term = Term { name: self.name(name), doc: heading.doc, role, scope, returns, body: root };
        self.require_spec_def(name, &term, at)?;
        let number = self.library.add_term(term);
        self.bind_or_supply(name, Item::Term(number), at, heading.visibility);
        Ok(name)
    }

    /// `prove` is given the goal, and returns the proof. If it fails, that is reported and the theorem gets Sorry.
    pub fn finish_theorem(
        &mut self,
        heading: Heading,
        hypotheses: Vec<(Atom, Value)>,
        conclusion: Value,
        prove: Option<impl FnOnce(&mut Self, Value) -> Outcome<Value>>,
    ) -> Outcome<Atom> {
        let at = heading.at;
        let mut lowering = Lowering::default();
        self.claim(&heading, prove.is_some())?;
        let mut lower = |(name, formula): &(Atom, Value)| {
            Ok(Hypothesis { name: self.name(*name), formula: lowering.expression(self, formula)? })
        };
        let lowered: Vec<_> = hypotheses.iter().map(&mut lower).collect::<Outcome<_>>()?;
        let root = lowering.expression(self, &conclusion)?;
        let variables = lowering.variables(self);
        if let Some(dummy) = variables.get(self.context.arity) {
            return fail(at, format!("the statement has the dummy variable {}", dummy.name));
        }
        let roots = [root].into_iter().chain(lowered.iter().map(|own| own.formula)).collect();
        self.require_spec_theorem(heading.name, &Stated { variables: &variables, dag: &lowering.dag, roots }, at)?;
        for (name, statement) in hypotheses {
            self.context.add_fact(Fact { name, statement, proof: None });
        }
        let mut is_excused = !self.machine.switches.checks_proofs || self.sources.own.is_spec();
        let proof = prove.map(|prove| {
            if is_excused {
                return lowering.dag.add(Kind::Sorry, &[root]);
            }
            self.context.theorem = Some((heading.name, self.context.facts.len(), conclusion.clone()));
            let goal = Value::reference(Value::goal(conclusion, at));
            self.context.goals = Goals::only(goal.clone());
            let proof = prove(self, goal).and_then(|proof| lowering.proof(self, &proof));
            let checked = proof.and_then(|proof| lowering.require_proof_of(self, root, proof).map(|()| proof));
            checked.unwrap_or_else(|escape| {
                let escape = self.with_state(escape);
                self.reports.error(at, escape);
                is_excused = true;
                lowering.dag.add(Kind::Sorry, &[root])
            })
        });
        let role = match (proof, heading.visibility) {
            (None, _) => Role::Assumed,
            (_, Some(atom::PUB)) => Role::Public,
            _ => Role::Local,
        };
        // The proof may have declared the name.
        let name = self.claim(&heading, proof.is_some())?;
        let scope =
            Scope { variables: lowering.variables(self), arity: self.context.arity, dag: lowering.dag.finish() };
        let theorem = Theorem {
            name: self.name(name),
            doc: heading.doc,
            role,
            scope,
            hypotheses: lowered,
            conclusion: root,
            proof,
        };
        let number = self.library.add_theorem(theorem);
        self.proofs.all.push(Proof::Attached { is_excused });
        self.bind_or_supply(name, Item::Theorem(number), at, heading.visibility);
        Ok(name)
    }
}
