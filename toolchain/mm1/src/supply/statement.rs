//! Compares a supplier's statement with the spec's, or takes it from there.

use crate::lisp::{Atom, Value, atom};
use crate::logic::Binder;
use crate::report::{Outcome, Position, fault};
use crate::session::Session;
use mm0_library::{Dag, DagBuilder, Item, Kind, NodeId, Printer, Role, Scope, Term, Theorem, Type, Variable};

/// What two declarations have to agree in.
pub struct Stated<'a> {
    pub variables: &'a [Variable],
    pub dag: &'a Dag,
    pub roots: Vec<NodeId>,
}

impl<'a> Stated<'a> {
    pub fn of_theorem(theorem: &'a Theorem) -> Self {
        Self { variables: theorem.scope.arguments(), dag: &theorem.scope.dag, roots: theorem.formulas() }
    }

    fn of_def(term: &'a Term) -> Self {
        Self { variables: &term.scope.variables, dag: &term.scope.dag, roots: term.body.into_iter().collect() }
    }

    fn is(&self, other: &Self) -> bool {
        let mut both = DagBuilder::default();
        let mut copy = |own: &Self| {
            let values: Vec<_> = (0..own.variables.len()).map(|index| both.variable(index)).collect();
            let copies = own.roots.iter().max().map(|&last| both.instantiate(own.dag, last, &values));
            own.roots.iter().filter_map(|&root| Some(copies.as_ref()?[root as usize])).collect::<Vec<_>>()
        };
        types(self.variables).eq(types(other.variables)) && copy(self) == copy(other)
    }
}

fn types(variables: &[Variable]) -> impl Iterator<Item = Type> {
    variables.iter().map(|variable| variable.of)
}

/// The statement of one theorem, proved by one step of another. That one's arguments are at these places of the first.
pub fn restatement(stated: &Theorem, by: u32, places: impl Iterator<Item = usize>) -> Theorem {
    let mut dag = DagBuilder::resume(&stated.scope.dag.prefix(stated.statement_end()));
    let mut children = vec![stated.conclusion];
    children.extend(places.map(|place| dag.variable(place)));
    children.extend((0..).zip(&stated.hypotheses).map(|(index, own)| dag.add(Kind::Hypothesis(index), &[own.formula])));
    let proof = Some(dag.add(Kind::Step(by), &children));
    let scope = Scope { variables: stated.scope.arguments().into(), arity: stated.scope.arity, dag: dag.finish() };
    Theorem { scope, proof, role: Role::Public, ..stated.clone() }
}

impl Session {
    fn differs_from_spec(&self, stub: Item, at: Position) -> crate::report::Escape {
        let name = self.library.name(stub);
        let stated = Printer::new(&self.library).wrapped(self.width).statement(stub, " ");
        let (stated, keyword) = match stub {
            Item::Term(_) => (stated.replacen("term", "def", 1), "def"),
            _ => (stated, "theorem"),
        };
        fault(at, "this is not what the spec states")
            .with("spec", stated)
            .with("at", self.describe_position(self.origin(stub).0))
            .with("help", format!("the statement can be left out: {keyword} {name} = ...;"))
    }

    /// It holds of any name that is no stub.
    pub fn require_spec_theorem(&self, name: Atom, stated: &Stated, at: Position) -> Outcome {
        match self.stub(name) {
            Some(Item::Theorem(number)) if Stated::of_theorem(&self.library.theorems[number as usize]).is(stated) => {
                Ok(())
            }
            Some(stub) => Err(self.differs_from_spec(stub, at)),
            None => Ok(()),
        }
    }

    pub fn require_spec_def(&self, name: Atom, value: &Term, at: Position) -> Outcome {
        let Some(stub) = self.stub(name) else { return Ok(()) };
        let fits = |open: &Term| {
            open.returns == value.returns && types(open.scope.arguments()).eq(types(value.scope.arguments()))
        };
        match stub {
            Item::Term(number) if fits(&self.library.terms[number as usize]) => {
                self.require_earlier_terms(number, value, at)
            }
            _ => Err(self.differs_from_spec(stub, at)),
        }
    }

    /// Whether a declaration of another file supplies a stub that is open here.
    pub fn is_supplier(&self, name: Atom, item: Item, at: Position) -> bool {
        let is_in_spec = || self.sources.find(at).is_some_and(|(source, _)| source.is_spec());
        let is_open = self.atoms[name].declaration.is_some() && self.stub(name).is_some();
        if !is_open || is_in_spec() || self.library.role(item) == Role::Assumed {
            return false;
        }
        match item {
            Item::Sort(_) => false,
            Item::Term(number) => self.require_spec_def(name, &self.library.terms[number as usize], at).is_ok(),
            Item::Theorem(number) => self
                .require_spec_theorem(name, &Stated::of_theorem(&self.library.theorems[number as usize]), at)
                .is_ok(),
        }
    }

    /// A spec's def that is this one, value and all. A definition package may make it again, after `pub`.
    pub fn same_spec_def(&self, def: &Term) -> Option<u32> {
        let name =
            self.atoms.find(def.name.as_bytes()).filter(|&name| def.role == Role::Public && self.is_from_spec(name))?;
        let is_same = |own: &Term| own.returns == def.returns && Stated::of_def(own).is(&Stated::of_def(def));
        self.term_of(name).filter(|&number| is_same(&self.library.terms[number as usize]))
    }

    /// A proof of the stub from the theorem with this number, which has its variables in another order.
    pub fn reordering(&self, stub: u32, theorem: &Theorem, number: u32) -> Option<Theorem> {
        let stated = &self.library.theorems[stub as usize];
        let met = stated.scope.dag.align(stated.conclusion, &theorem.scope.dag, theorem.conclusion);
        let mut places = vec![None; theorem.scope.arity];
        for (kind, met) in theorem.scope.dag.kinds().zip(met) {
            if let (Kind::Variable(own), Some(Kind::Variable(theirs))) =
                (kind, met.map(|node| stated.scope.dag.kind(node)))
            {
                *places.get_mut(own as usize)? = Some(theirs as usize);
            }
        }
        let places: Vec<_> = places.into_iter().collect::<Option<_>>()?;
        let mut dag = DagBuilder::resume(&stated.scope.dag);
        let values: Vec<_> = places.iter().map(|&place| dag.variable(place)).collect();
        let is_instance =
            dag.instantiate(&theorem.scope.dag, theorem.conclusion, &values).pop() == Some(stated.conclusion);
        let has_no_hypotheses = stated.hypotheses.is_empty() && theorem.hypotheses.is_empty();
        (is_instance && has_no_hypotheses).then(|| restatement(stated, number, places.into_iter()))
    }

    /// A sort and its dependencies, as they would be written.
    fn written(&mut self, scope: &Scope, of: Type) -> Value {
        let dependencies = scope.dependencies(if of.bound { 0 } else { of.dependencies });
        let names: Vec<_> = dependencies.map(|place| self.variable_atom(&scope.variables[place])).collect();
        Value::list([self.sort_atom(of.sort)].into_iter().chain(names.into_iter().map(Value::atom)))
    }

    fn variable_atom(&mut self, variable: &Variable) -> Atom {
        self.atoms.intern(variable.name.as_bytes())
    }

    pub fn spec_binders(&mut self, stub: Item, at: Position) -> Vec<Binder> {
        let scope = self.library.scope(stub).cloned().unwrap_or_default();
        let binder = |variable: &Variable| Binder {
            name: self.variable_atom(variable),
            at,
            is_bound: variable.of.bound,
            is_dummy: false,
            of: Some(self.written(&scope, variable.of)),
        };
        scope.arguments().iter().map(binder).collect()
    }

    pub fn spec_return_type(&mut self, stub: u32) -> Value {
        let Term { scope, returns, .. } = self.library.terms[stub as usize].clone();
        self.written(&scope, returns)
    }

    /// The hypotheses, of which those without a name are `h1`, `h2`, ... by their places, and the conclusion.
    pub fn spec_formulas(&mut self, stub: u32) -> (Vec<(Atom, Value)>, Value) {
        let theorem = self.library.theorems[stub as usize].clone();
        let mut names: Vec<_> = theorem.scope.arguments().iter().map(|variable| self.variable_atom(variable)).collect();
        let variables: Vec<_> = names.iter().copied().map(Value::atom).collect();
        let values = self.substitute(&theorem.scope.dag, theorem.statement_end(), &variables);
        let arity = names.len();
        names.extend(theorem.hypotheses.iter().map(|own| self.atoms.intern(own.name.as_bytes())));
        for index in arity..names.len() {
            let mut wanted = format!("h{}", index - arity + 1);
            while names[index] == atom::BLANK {
                let name = self.atoms.intern(wanted.as_bytes());
                names[index] = if names.contains(&name) { atom::BLANK } else { name };
                wanted.push('_');
            }
        }
        let formulas = theorem.hypotheses.iter().map(|own| values[own.formula as usize].clone());
        (names[arity..].iter().copied().zip(formulas).collect(), values[theorem.conclusion as usize].clone())
    }
}
