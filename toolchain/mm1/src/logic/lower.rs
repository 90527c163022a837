//! Turns elaborated expressions and proofs into a DAG.
//!
//! It checks each step as it goes. The kernel will too, but it stops at the first failure and knows no source line.

use super::context::Solved;
use crate::lisp::{Atom, Target, Value, atom};
use crate::report::{Outcome, fail, fault, limit};
use crate::session::Session;
use foldhash::HashMap;
use mm0_library::{DagBuilder, Kind, MAX_BOUND_VARIABLES, NodeId, Printer, Variable, recurse};
use std::rc::Rc;

#[derive(Default)]
pub struct Lowering {
    pub dag: DagBuilder,
    /// For each node so far, the bound variables that may occur in it.
    variable_sets: Vec<u64>,
    /// The nodes of shared pairs, by address and by what they were read as. The value keeps the address taken.
    known: HashMap<(usize, Role), (NodeId, Value)>,
    /// The dummies in use, by their places in the context. Those alone take one of the 55 bits.
    dummies: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Expression,
    Conversion,
    Proof,
}

impl Lowering {
    pub fn expression(&mut self, session: &mut Session, value: &Value) -> Outcome<NodeId> {
        self.lower(session, value, Role::Expression)
    }

    pub fn proof(&mut self, session: &mut Session, value: &Value) -> Outcome<NodeId> {
        self.lower(session, value, Role::Proof)
    }

    /// The arguments, and the dummies that are in use.
    pub fn variables(&self, session: &Session) -> Vec<Variable> {
        let places = (0..session.context.arity).chain(self.dummies.iter().copied());
        places
            .map(|place| session.context.variables[place])
            .map(|(name, of)| Variable { name: session.name(name), of })
            .collect()
    }

    pub fn show(&self, session: &Session, node: NodeId) -> String {
        Printer::new(&session.library).wrapped(session.width).expression(&self.variables(session), &self.dag, node)
    }

    fn lower(&mut self, session: &mut Session, value: &Value, role: Role) -> Outcome<NodeId> {
        let pair = match value.resolve() {
            Value::Atom(name, at) => return self.atom(session, name, role).map_err(|escape| escape.at(at)),
            Value::Pair(pair) => pair,
            Value::Metavariable(_, at) => {
                return Err(fault(at, "nothing determines this expression").with("metavariable", session.pretty(value)));
            }
            Value::Goal(goal) => {
                return Err(fault(goal.at, "this goal is not proved").with("goal", session.pretty(&goal.head)));
            }
            _ => return Err(session.mistyped(if role == Role::Proof { "a proof" } else { "an expression" }, value)),
        };
        let key = (Rc::as_ptr(&pair) as usize, role);
        if let Some(&(node, _)) = self.known.get(&key) {
            return Ok(node);
        }
        let head = pair.head.as_atom().ok_or_else(|| session.mistyped("a name", &pair.head))?;
        let parts = session.want_list(&pair.tail)?;
        let node =
            session.nested(|session| self.list(session, head, &parts, role)).map_err(|escape| escape.at(pair.at))?;
        self.known.insert(key, (node, Value::Pair(pair)));
        Ok(node)
    }

    fn all(&mut self, session: &mut Session, values: &[Value], role: Role) -> Outcome<Vec<NodeId>> {
        values.iter().map(|value| self.lower(session, value, role)).collect()
    }

    fn atom(&mut self, session: &mut Session, name: Atom, role: Role) -> Outcome<NodeId> {
        match (role, session.context.place(name), session.context.fact(name)) {
            (Role::Conversion, ..) => {
                self.atom(session, name, Role::Expression).map(|node| self.dag.add(Kind::Refl, &[node]))
            }
            (Role::Expression, Some(place), _) if place < session.context.arity => Ok(self.dag.variable(place)),
            (Role::Expression, Some(place), _) => self.dummy(session, place),
            (Role::Proof, _, Some(index)) => {
                let fact = &session.context.facts[index];
                match (fact.statement.clone(), fact.proof.clone()) {
                    (_, Some(proof)) => session.nested(|session| self.proof(session, &proof)),
                    (statement, None) => self
                        .expression(session, &statement)
                        .map(|node| self.dag.add(Kind::Hypothesis(index as u32), &[node])),
                }
            }
            _ => self.list(session, name, &[], role),
        }
    }

    fn dummy(&mut self, session: &Session, place: usize) -> Outcome<NodeId> {
        let index = self.dummies.iter().position(|&own| own == place).unwrap_or(self.dummies.len());
        if index == self.dummies.len() {
            let (name, of) = session.context.variables[place];
            let sort = &session.library.sorts[usize::from(of.sort)];
            if let Some(modifier) = sort.modifier_names().find(|modifier| ["strict", "free"].contains(modifier)) {
                return fail(
                    0,
                    format!(
                        "{} is not declared, and cannot be a dummy, as {} is a {modifier} sort",
                        session.name(name),
                        sort.name
                    ),
                );
            }
            if bound_count(session) + index == MAX_BOUND_VARIABLES {
                return Err(limit(0, "more than 55 bound variables are needed"));
            }
            self.dummies.push(place);
        }
        Ok(self.dag.variable(session.context.arity + index))
    }

    fn list(&mut self, session: &mut Session, head: Atom, parts: &[Value], role: Role) -> Outcome<NodeId> {
        let (kind, children) = match (role, head, parts) {
            (Role::Proof, atom::CONV, [target, conversion, proof]) => {
                let target = self.expression(session, target)?;
                (
                    Kind::Convert,
                    vec![target, self.lower(session, conversion, Role::Conversion)?, self.proof(session, proof)?],
                )
            }
            (Role::Proof, atom::SORRY, [_]) => (Kind::Sorry, self.all(session, parts, Role::Expression)?),
            (Role::Proof, atom::SOLVED, &[_, Value::Int(place)])
                if let Some(solved) = session.context.solved.get(place as usize).cloned() =>
            {
                return self.copy(session, &solved);
            }
            (Role::Proof, ..) => return self.step(session, head, parts),
            (Role::Conversion, atom::SYM, [_]) => (Kind::Sym, self.all(session, parts, role)?),
            (Role::Conversion, atom::UNFOLD, [def, arguments, dummies @ .., rest]) if dummies.len() < 2 => {
                return self.unfold(session, def, arguments, dummies.first(), rest);
            }
            (_, _, []) if session.context.place(head).is_some() && session.term_of(head).is_none() => {
                return self.atom(session, head, role);
            }
            _ => {
                let term = session.term_of(head).ok_or_else(|| session.unknown_expression(head, 0))?;
                let children = self.all(session, parts, role)?;
                if children.len() != session.library.terms[term as usize].scope.arity {
                    return fail(0, format!("{} has the wrong number of arguments", session.name(head)));
                }
                let same = children
                    .iter()
                    .map(|&child| (self.dag.kind(child) == Kind::Refl).then(|| self.dag.children(child)[0]));
                match (role, same.collect::<Option<Vec<_>>>()) {
                    (Role::Expression, _) => (Kind::Application(term), children),
                    (_, Some(arguments)) => (Kind::Refl, vec![self.dag.add(Kind::Application(term), &arguments)]),
                    (_, None) => (Kind::Cong(term), children),
                }
            }
        };
        Ok(self.dag.add(kind, &children))
    }

    /// Without a list of dummies, the def's body is the left side of `rest`. The kernel checks that it fits.
    fn unfold(
        &mut self,
        session: &mut Session,
        def: &Value,
        arguments: &Value,
        dummies: Option<&Value>,
        rest: &Value,
    ) -> Outcome<NodeId> {
        let name = session.want_atom(def)?;
        let arguments = session.want_list(arguments)?;
        let folded = self.list(session, name, &arguments, Role::Expression)?;
        let written = dummies.map_or(Ok(Vec::new()), |dummies| session.want_list(dummies))?;
        let values = self.all(session, &[arguments, written].concat(), Role::Expression)?;
        let def = &session.library.terms[session.term_named(name, 0)? as usize];
        let body = match def.body {
            Some(body) if values.len() == def.scope.variables.len() => {
                Some(self.dag.instantiate(&def.scope.dag, body, &values)[body as usize])
            }
            Some(_) if dummies.is_none() => None,
            _ => return fail(0, format!("{} is not a def with this many dummies", def.name)),
        };
        let rest = self.lower(session, rest, Role::Conversion)?;
        let body = body.unwrap_or_else(|| self.side(rest, true, &mut HashMap::default()));
        Ok(self.dag.add(Kind::Unfold, &[folded, body, rest]))
    }

    /// The left or the right side of what a conversion proves.
    fn side(&mut self, conversion: NodeId, is_left: bool, known: &mut HashMap<(NodeId, bool), NodeId>) -> NodeId {
        if let Some(&side) = known.get(&(conversion, is_left)) {
            return side;
        }
        let parts = self.dag.children(conversion).to_vec();
        let side = recurse(|| match self.dag.kind(conversion) {
            Kind::Sym => self.side(parts[0], !is_left, known),
            Kind::Unfold if !is_left => self.side(parts[2], is_left, known),
            Kind::Cong(term) => {
                let sides: Vec<_> = parts.iter().map(|&part| self.side(part, is_left, known)).collect();
                self.dag.add(Kind::Application(term), &sides)
            }
            _ => parts[0],
        });
        known.insert((conversion, is_left), side);
        side
    }

    /// Its steps are left for the kernel to check.
    fn copy(&mut self, session: &mut Session, solved: &Solved) -> Outcome<NodeId> {
        let (mut copies, mut children) = (Vec::new(), Vec::new());
        for (node, uses) in (0..).zip(solved.dag.uses(&[solved.root], |_, all| all)) {
            children.clear();
            children.extend(solved.dag.children(node).iter().map(|&child| copies[child as usize]));
            copies.push(match solved.dag.kind(node) {
                _ if uses == 0 => 0,
                Kind::Variable(index) => self.atom(session, solved.variables[index as usize], Role::Expression)?,
                Kind::Hypothesis(index) => self.proof(session, &solved.facts[index as usize])?,
                kind => self.dag.add(kind, &children),
            });
        }
        Ok(copies[solved.root as usize])
    }

    fn step(&mut self, session: &mut Session, name: Atom, parts: &[Value]) -> Outcome<NodeId> {
        let number = session.theorem_of(name).ok_or_else(|| session.unknown_proof(name, 0))?;
        let theorem = &session.library.theorems[number as usize];
        let arity = theorem.scope.arity;
        if parts.len() != arity + theorem.hypotheses.len() {
            return fail(
                0,
                format!("{} takes {arity} expression(s) and {} proof(s)", theorem.name, theorem.hypotheses.len()),
            );
        }
        let mut children = self.all(session, &parts[..arity], Role::Expression)?;
        self.check_disjointness(session, number, &children)?;
        children.extend(self.all(session, &parts[arity..], Role::Proof)?);
        let theorem = &session.library.theorems[number as usize];
        let copies = self.dag.instantiate(&theorem.scope.dag, theorem.statement_end(), &children[..arity]);
        for (hypothesis, &proof) in theorem.hypotheses.iter().zip(&children[arity..]) {
            self.require_proof_of(session, copies[hypothesis.formula as usize], proof)?;
        }
        children.insert(0, copies[theorem.conclusion as usize]);
        Ok(self.dag.add(Kind::Step(number), &children))
    }

    pub fn require_proof_of(&self, session: &Session, expected: NodeId, proof: NodeId) -> Outcome {
        match self.dag.children(proof)[0] {
            found if found == expected => Ok(()),
            found => Err(fault(0, "this proves something else")
                .with("expected", self.show(session, expected))
                .with("found", self.show(session, found))),
        }
    }

    fn check_disjointness(&mut self, session: &Session, number: u32, arguments: &[NodeId]) -> Outcome {
        let theorem = &session.library.theorems[number as usize];
        let binders = theorem.scope.arguments();
        for (bound, binder) in binders.iter().enumerate().filter(|(_, binder)| binder.of.bound) {
            let own = self.variable_set(session, arguments[bound]);
            let clash = |&other: &usize| {
                binders[other].of.dependencies & binder.of.dependencies == 0
                    && self.variable_set(session, arguments[other]) & own != 0
            };
            if let Some(other) = (0..binders.len()).find(clash) {
                let assigned =
                    |index: usize| format!("{} := {}", binders[index].name, self.show(session, arguments[index]));
                let message = format!("{} needs {} not to occur in {}", theorem.name, binder.name, binders[other].name);
                return Err(fault(0, message).with("found", format!("{}\n{}", assigned(bound), assigned(other))));
            }
        }
        Ok(())
    }

    fn bit(session: &Session, index: u32) -> u64 {
        match (index as usize).checked_sub(session.context.arity) {
            Some(dummy) => 1 << (bound_count(session) + dummy),
            None => session.context.variables[index as usize].1.dependencies,
        }
    }

    fn variable_set(&mut self, session: &Session, node: NodeId) -> u64 {
        for next in self.variable_sets.len() as NodeId..=node {
            self.variable_sets.push(match self.dag.kind(next) {
                Kind::Variable(index) => Self::bit(session, index),
                _ => self.dag.children(next).iter().fold(0, |all, &child| all | self.variable_sets[child as usize]),
            });
        }
        self.variable_sets[node as usize]
    }

    /// A bit for each bound variable that is free in an expression. Those of dummies come after the arguments'.
    pub fn free_variables(&self, session: &Session, root: NodeId) -> u64 {
        let own = |index| Self::bit(session, index);
        session.library.variable_sets(&self.dag, own, true)[root as usize]
    }
}

fn bound_count(session: &Session) -> usize {
    session.context.variables[..session.context.arity]
        .iter()
        .filter(|(_, of)| matches!(Target::of(*of), Target::Bound(_)))
        .count()
}
