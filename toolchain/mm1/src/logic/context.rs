//! The variables, facts, goals and metavariables of the declaration being built, and how they are shown.

use super::Goals;
use crate::lisp::{Atom, Cell, Target, Value, atom};
use crate::report::{Escape, Outcome, Position, fail};
use crate::session::Session;
use foldhash::HashMap;
use mm0_library::{DagBuilder, Kind, NodeId, Printer, Type, Variable, recurse};
use std::rc::Rc;

#[derive(Default)]
pub struct Context {
    /// The arguments, and then the dummies.
    pub variables: Vec<(Atom, Type)>,
    pub arity: usize,
    /// The hypotheses, and then what `have` has added.
    pub facts: Vec<Fact>,
    pub goals: Goals,
    /// The goals that the running `refine` has made.
    pub new_goals: Vec<Value>,
    pub closer: Value,
    /// The metavariables that were unified with another, by address.
    pub aliases: HashMap<*const Cell, Rc<Cell>>,
    /// `(:solved statement n)` is the proof with that place here.
    pub solved: Vec<Rc<Solved>>,
    /// The theorem that is being proved: its name, the number of its hypotheses, and its conclusion.
    pub theorem: Option<(Atom, usize, Value)>,
    metavariables: Vec<Value>,
    /// For each name, the place of its variable, and of its last fact.
    variable_places: HashMap<Atom, usize>,
    fact_places: HashMap<Atom, usize>,
}

/// A proof that is a DAG already, with what its variables and its hypotheses stand for.
pub struct Solved {
    pub dag: mm0_library::Dag,
    pub root: NodeId,
    pub variables: Vec<Atom>,
    pub facts: Vec<Value>,
}

pub struct Fact {
    pub name: Atom,
    pub statement: Value,
    /// A hypothesis has none.
    pub proof: Option<Value>,
}

impl Context {
    pub fn place(&self, name: Atom) -> Option<usize> {
        self.variable_places.get(&name).copied().filter(|_| name != atom::BLANK)
    }

    pub fn fact(&self, name: Atom) -> Option<usize> {
        self.fact_places.get(&name).copied().filter(|_| name != atom::BLANK)
    }

    pub fn add_fact(&mut self, fact: Fact) {
        self.fact_places.insert(fact.name, self.facts.len());
        self.facts.push(fact);
    }

    pub fn metavariable(&mut self, target: Target, at: Position) -> Value {
        self.metavariables.push_mut(Value::reference(Value::Metavariable(target, at))).clone()
    }

    pub fn open_metavariables(&mut self) -> Vec<Value> {
        self.metavariables.retain(is_open);
        self.metavariables.clone()
    }

    /// `?a`, `?b`, ... in the order of the open ones.
    pub fn metavariable_name(&self, value: &Value) -> String {
        let is_it =
            |other: &Value| other.cell().zip(value.cell()).is_some_and(|(first, second)| Rc::ptr_eq(&first, &second));
        match self.metavariables.iter().filter(|other| is_open(other)).position(is_it) {
            Some(index @ 0..26) => format!("?{}", char::from(b'a' + index as u8)),
            Some(index) => format!("?m{index}"),
            None => "?".into(),
        }
    }

    /// What it takes to show its expressions later.
    pub fn leftovers(&self) -> Self {
        let fact = |fact: &Fact| Fact { name: fact.name, statement: fact.statement.clone(), proof: None };
        Self {
            variables: self.variables.clone(),
            arity: self.arity,
            facts: self.facts.iter().map(fact).collect(),
            metavariables: self.metavariables.iter().filter(|own| is_open(own)).cloned().collect(),
            variable_places: self.variable_places.clone(),
            fact_places: self.fact_places.clone(),
            ..Self::default()
        }
    }
}

fn is_open(metavariable: &Value) -> bool {
    matches!(metavariable, Value::Ref(cell) if matches!(*cell.borrow(), Value::Metavariable(..)))
}

impl Session {
    pub fn add_dummy(&mut self, name: Atom, sort: u8, at: Position) -> Outcome {
        if self.context.place(name).is_some() {
            return fail(at, format!("the variable {} is already declared", self.name(name)));
        }
        self.context.variable_places.insert(name, self.context.variables.len());
        self.context.variables.push((name, Type::dummy(sort)));
        Ok(())
    }

    /// An expression in the notation declared so far. What is not an expression is shown between question marks.
    pub fn pretty(&self, expression: &Value) -> String {
        self.pretty_within(expression, self.width)
    }

    pub fn pretty_within(&self, expression: &Value, width: usize) -> String {
        let (mut dag, mut leaves) = (DagBuilder::default(), Vec::new());
        let root = self.sketch(expression, &mut dag, &mut leaves);
        Printer::new(&self.library).wrapped(width).expression(&leaves, &dag, root)
    }

    fn sketch(&self, expression: &Value, dag: &mut DagBuilder, leaves: &mut Vec<Variable>) -> NodeId {
        let application = expression.as_pair().and(expression.as_application());
        let application = application.and_then(|(head, rest)| Some((self.term_of(head)?, rest.to_vec()?)));
        let name = match (application, expression.resolve()) {
            _ if leaves.len() > 2000 => "...".into(),
            (Some((term, arguments)), _) if arguments.len() == self.library.terms[term as usize].scope.arity => {
                // Each application takes up a leaf too, so that a circular value comes to an end.
                leaves.push(Variable { name: String::new(), of: Type::default() });
                let children: Vec<_> =
                    arguments.iter().map(|argument| recurse(|| self.sketch(argument, dag, leaves))).collect();
                return dag.add(Kind::Application(term), &children);
            }
            (_, Value::Atom(name, _)) if self.context.place(name).is_some() => self.name(name),
            (_, Value::Metavariable(..)) => self.context.metavariable_name(expression),
            _ => format!("?{}?", self.brief(expression)),
        };
        leaves.push(Variable { name, of: Type::default() });
        dag.variable(leaves.len() - 1)
    }

    /// Adds to a proof's failure what it does not yet show of the facts and goals.
    pub fn with_state(&mut self, escape: Escape) -> Escape {
        let Escape::Fault(fault) = &escape else { return escape };
        let shows = |wanted| fault.diagnostic.details.iter().any(|(label, _)| label == wanted);
        if shows("expected") {
            self.context.goals = Goals::default();
        }
        match self.proof_state(self.width) {
            state if state.is_empty() || shows("state") => escape,
            state => escape.with("state", state),
        }
    }

    /// The facts and the open goals, each starting a line.
    pub fn proof_state(&self, width: usize) -> String {
        let line = |label: String, statement: &Value| {
            let text = self.pretty_within(statement, width.saturating_sub(label.len()).max(20));
            format!("{label}{}", text.replace('\n', &format!("\n{:1$}", "", label.len())))
        };
        let facts = self.context.facts.iter().map(|fact| line(self.name(fact.name) + ": ", &fact.statement));
        let goal = |goal: &Value| {
            if let Value::Goal(goal) = goal.resolve() { Some(line("|- ".into(), &goal.head)) } else { None }
        };
        facts.chain(self.context.goals.iter().filter_map(goal)).collect::<Vec<_>>().join("\n")
    }
}
