//! Declarations as Lisp data, in both directions.

use super::declare::Heading;
use crate::lisp::{Atom, Atoms, Procedure, Target, Value, atom};
use crate::report::{Outcome, Position, Severity, fail};
use crate::session::Session;
use mm0_library::mmb::detached;
use mm0_library::{Item, Kind, Library, NodeId, Role, Scope, Type};
use std::ops::Range;

struct Describer<'a> {
    library: &'a Library,
    atoms: &'a mut Atoms,
    scope: &'a Scope,
}

impl Describer<'_> {
    fn atom(&mut self, name: &str) -> Value {
        Value::atom(self.atoms.intern(name.as_bytes()))
    }

    /// A sort and, unless it is bound, a list of its dependencies.
    fn of(&mut self, of: Type) -> Value {
        let (scope, sort) = (self.scope, self.atom(&self.library.sorts[usize::from(of.sort)].name));
        let names: Vec<_> =
            scope.dependencies(of.dependencies).map(|index| self.atom(&scope.variables[index].name)).collect();
        Value::list([sort].into_iter().chain((!of.bound).then(|| Value::list(names))))
    }

    fn binders(&mut self, range: Range<usize>) -> Value {
        let binders: Vec<_> = self.scope.variables[range]
            .iter()
            .map(|variable| Value::cons(0, self.atom(&variable.name), self.of(variable.of)))
            .collect();
        Value::list(binders)
    }

    /// The value of each node up to `last`.
    fn nodes(&mut self, last: NodeId, hypotheses: &[mm0_library::Hypothesis]) -> Vec<Value> {
        let (library, dag, mut values) = (self.library, &self.scope.dag, Vec::<Value>::new());
        for node in 0..=last {
            let children = dag.children(node);
            let list = |head, nodes: &[NodeId]| {
                Value::cons(0, head, Value::list(nodes.iter().map(|&node| values[node as usize].clone())))
            };
            let value = match dag.kind(node) {
                Kind::Variable(index) => self.atom(&self.scope.variables[index as usize].name),
                Kind::Hypothesis(index) => self.atom(&hypotheses[index as usize].name),
                Kind::Application(term) | Kind::Cong(term) => {
                    list(self.atom(&library.terms[term as usize].name), children)
                }
                Kind::Step(theorem) => list(self.atom(&library.theorems[theorem as usize].name), &children[1..]),
                Kind::Convert => list(Value::atom(atom::CONV), children),
                Kind::Sym => list(Value::atom(atom::SYM), children),
                Kind::Sorry | Kind::SorryConversion => list(Value::atom(atom::SORRY), children),
                Kind::Refl => values[children[0] as usize].clone(),
                Kind::Unfold => {
                    let Kind::Application(term) = dag.kind(children[0]) else {
                        unreachable!("only an application is unfolded")
                    };
                    let arguments = dag.children(children[0]).iter().map(|&node| values[node as usize].clone());
                    let def = self.atom(&library.terms[term as usize].name);
                    Value::list([
                        Value::atom(atom::UNFOLD),
                        def,
                        Value::list(arguments),
                        values[children[2] as usize].clone(),
                    ])
                }
            };
            values.push(value);
        }
        values
    }
}

impl Session {
    /// What `get-decl` returns.
    pub fn describe(&mut self, name: Atom) -> Value {
        self.declare_on_demand(name, self.index.start);
        let Some(item) = self.atoms[name].declaration.filter(|_| matches!(self.atoms[name].described, Value::Undef))
        else {
            return self.atoms[name].described.clone();
        };
        let (library, visibility) = (&self.library, self.atoms[name].visibility.map_or(Value::Nil, Value::atom));
        let (keyword, parts) = match item {
            Item::Term(term) => {
                let term = &library.terms[term as usize];
                let mut describer = Describer { library, atoms: &mut self.atoms, scope: &term.scope };
                let mut parts = vec![describer.binders(0..term.scope.arity), describer.of(term.returns)];
                if let Some(body) = term.body {
                    let dummies = describer.binders(term.scope.arity..term.scope.variables.len());
                    parts.extend([visibility, dummies, describer.nodes(body, &[]).swap_remove(body as usize)]);
                }
                (if term.body.is_some() { atom::DEF } else { atom::TERM }, parts)
            }
            Item::Theorem(number) => {
                let theorem = &library.theorems[number as usize];
                let mut describer = Describer { library, atoms: &mut self.atoms, scope: &theorem.scope };
                let values = describer.nodes(theorem.statement_end(), &[]);
                let hypotheses = theorem
                    .hypotheses
                    .iter()
                    .map(|own| Value::list([describer.atom(&own.name), values[own.formula as usize].clone()]));
                let hypotheses = Value::list(hypotheses.collect::<Vec<_>>());
                let mut parts = vec![
                    describer.binders(0..theorem.scope.arity),
                    hypotheses,
                    values[theorem.conclusion as usize].clone(),
                ];
                let is_proved = theorem.role != Role::Assumed;
                parts.extend(
                    is_proved.then(|| [visibility, Value::procedure(Procedure::ProofOf(name))]).into_iter().flatten(),
                );
                (if is_proved { atom::THEOREM } else { atom::AXIOM }, parts)
            }
            Item::Sort(_) => return Value::Undef,
        };
        self.atoms[name].described = Value::list([keyword, name].map(Value::atom).into_iter().chain(parts));
        self.atoms[name].described.clone()
    }

    /// A theorem's dummies and its proof.
    pub fn describe_proof(&mut self, name: Atom) -> Outcome<Value> {
        let Some(number) = self.theorem_of(name) else { return Err(self.unknown_proof(name, 0)) };
        // It goes through its commands in any case, so that it is the same wherever it was made.
        let mut theorem = self.library.theorems[number as usize].clone();
        let commands = detached::detach(&mut theorem).map(Into::into).or_else(|| self.proofs.commands(number));
        let (scope, proof) = detached::attach(&self.library, number, &commands.unwrap_or_default())?;
        let scope = &Scope { variables: theorem.scope.variables, ..scope };
        let mut describer = Describer { library: &self.library, atoms: &mut self.atoms, scope };
        let proof = describer.nodes(proof, &theorem.hypotheses).pop();
        Ok(Value::list([describer.binders(scope.arity..scope.variables.len()), proof.unwrap_or_default()]))
    }

    /// A sort, or a list of a sort and perhaps a list of dependencies.
    fn described_type(&mut self, described: &Value) -> Outcome<Type> {
        let parts = if described.as_pair().is_some() { self.want_list(described)? } else { vec![described.clone()] };
        let written = Value::cons(0, parts[0].clone(), parts.get(1).cloned().unwrap_or(Value::Nil));
        Ok(Type { bound: parts.len() == 1, ..self.written_type(&written)? })
    }

    fn named<T>(
        &mut self,
        list: &Value,
        mut each: impl FnMut(&mut Self, Atom, &Value) -> Outcome<T>,
    ) -> Outcome<Vec<T>> {
        if let Value::Map(map) = list.resolve() {
            return map.iter().map(|(&name, value)| each(self, name, &Value::list([value.clone()]))).collect();
        }
        let entry = |entry: &Value| {
            let pair = entry
                .as_pair()
                .filter(|pair| pair.tail.as_pair().is_some())
                .ok_or_else(|| self.mistyped("a name and what it stands for", entry))?;
            self.want_atom(&pair.head).and_then(|name| each(self, name, &pair.tail))
        };
        list.to_vec()
            .map_or_else(|| fail(0, "expected a list of binders"), |entries| entries.iter().map(entry).collect())
    }

    fn add_dummies(&mut self, dummies: &Value) -> Outcome {
        let add = |this: &mut Self, name, of: &Value| {
            let sort = this.described_type(of)?.sort;
            if this.context.place(name).is_some_and(|place| place >= this.context.arity) {
                Ok(())
            } else {
                this.add_dummy(name, sort, 0)
            }
        };
        self.named(dummies, add).map(drop)
    }

    /// Runs `work` in a context of its own, with the binders that follow the name in `parts`.
    fn adding(
        &mut self,
        parts: &[Value],
        visibility: Option<&Value>,
        at: Position,
        work: impl FnOnce(&mut Self, Heading) -> Outcome<Atom>,
    ) -> Outcome<Value> {
        let heading = Heading {
            name: self.want_atom(&parts[0])?,
            at,
            visibility: visibility.and_then(Value::as_atom),
            doc: String::new(),
        };
        let name = Some(self.name(heading.name));
        let outer = (std::mem::take(&mut self.context), std::mem::replace(&mut self.reports.declaration, name));
        let add =
            |this: &mut Self, name, of: &Value| this.described_type(of).and_then(|of| this.add_argument(name, of, at));
        let result = self.named(&parts[1], add).and_then(|_| work(self, heading));
        (self.context, self.reports.declaration) = outer;
        result.map(|_| Value::Undef)
    }

    pub fn add_term(&mut self, parts: &[Value], at: Position) -> Outcome<Value> {
        if ![3, 6].contains(&parts.len()) {
            return fail(
                at,
                "expected a name, binders and a type, and for a def also a visibility, dummies and a value",
            );
        }
        self.adding(parts, parts.get(3), at, |this, heading| {
            let returns = Type { bound: false, ..this.described_type(&parts[2])? };
            parts.get(4).map(|dummies| this.add_dummies(dummies)).transpose()?;
            this.finish_term(heading, Some(returns), parts.get(5).filter(|body| !matches!(body, Value::Nil)).cloned())
        })
    }

    /// Without a proof it is an axiom, or Sorry if it `needs_proof`.
    pub fn add_theorem(&mut self, parts: &[Value], needs_proof: bool, at: Position) -> Outcome<Value> {
        if ![4, 6].contains(&parts.len()) {
            return fail(
                at,
                "expected a name, binders, hypotheses and a conclusion, and for a theorem also a visibility and a proof",
            );
        }
        self.adding(parts, parts.get(4), at, |this, heading| {
            let hypotheses = this.named(&parts[2], |this, name, rest| {
                Ok((name, this.elaborate(Target::Provable, &rest.items().next().unwrap_or_default())?))
            })?;
            let conclusion = this.elaborate(Target::Provable, &parts[3])?;
            let sorry = Value::list([Value::atom(atom::SORRY), conclusion.clone()]);
            let task = parts.get(5);
            let prove = (needs_proof || task.is_some()).then_some(move |this: &mut Self, _| {
                let Some(task) = task else {
                    this.reports.say(Severity::Warning, at, "this theorem has no proof, so it is Sorry");
                    return Ok(sorry);
                };
                let result =
                    if task.as_pair().is_some() { task.clone() } else { this.call(at, task.clone(), Vec::new())? };
                let [dummies, proof] = &this.want_list(&result)?[..] else {
                    return Err(this.mistyped("dummies and a proof", &result));
                };
                this.add_dummies(dummies).map(|()| proof.clone())
            });
            this.finish_theorem(heading, hypotheses, conclusion, prove)
        })
    }
}
