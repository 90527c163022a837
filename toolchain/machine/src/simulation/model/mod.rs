//! The model, as `proofs/simulation/routines.mm1` has compiled it: for each routine, a tree of its rules' premises.

mod frame;
mod run;

pub use frame::{Frame, Position};
pub use run::{Goal, Reached, Stuck, Task};

use super::reasoner::Reasoner;
use crate::logic::{Pattern, Term};
use foldhash::HashMap;

/// The names of the state before a routine, and of that after it.
const BEFORE: &str = "s";
const AFTER: &str = "t";

/// A formula of a routine. Its variables are the numbers of the routine's own.
#[derive(Clone, PartialEq)]
pub struct Formula {
    pub term: Term,
    variables: Vec<usize>,
}

#[derive(Clone)]
pub struct Rule {
    name: String,
    conclusion: Formula,
}

#[derive(Clone)]
enum Step {
    Guard(Formula),
    Call(usize, Formula),
    /// That the loop has reached the start of a round. It is the first step of each way through a loop.
    Reaches(Formula),
    Again(Rule),
    Return(Rule),
}

#[derive(Default)]
pub struct Routine {
    pub name: String,
    pub symbol: u32,
    /// Its predicate has the inputs, the state, the results and, if it writes anything, the new state.
    pub inputs: usize,
    pub results: usize,
    pub writes: bool,
    /// The first are the inputs and the state.
    pub variables: Vec<String>,
    /// For each node the steps from it, with the nodes that they lead to.
    nodes: Vec<Vec<(Step, usize)>>,
    /// For a loop, the rule for its first round.
    first_round: Option<Rule>,
}

pub struct Model {
    pub routines: Vec<Routine>,
    pub by_name: HashMap<String, usize>,
}

impl Routine {
    /// The node at which the routine or a round of its loop starts.
    fn start(&self) -> usize {
        usize::from(self.first_round.is_some())
    }

    pub fn is_state(&self, variable: usize) -> bool {
        self.variables[variable].strip_prefix(BEFORE).is_some_and(|rest| rest.bytes().all(|byte| byte.is_ascii_digit()))
    }

    fn number(&mut self, name: &str) -> usize {
        self.variables.iter().position(|own| own == name).unwrap_or_else(|| {
            self.variables.push(name.into());
            self.variables.len() - 1
        })
    }

    /// The premises and the conclusion of a rule.
    fn read_rule(&mut self, reasoner: &mut Reasoner, name: &str) -> Option<(Vec<Formula>, Rule)> {
        let theorem = reasoner.logic.output.theorem(name)?;
        let names = reasoner.logic.output.library.theorems[theorem as usize].scope.arguments();
        let values = names.iter().map(|own| Some(self.number(&own.name) as Term)).collect();
        let lemma = reasoner.logic.lemma(name);
        let whole: &Pattern = &lemma.conclusion;
        let mut rest = reasoner.logic.instance(whole, &values)?;
        let formula = |reasoner: &Reasoner, term| Formula {
            term,
            variables: reasoner.logic.terms.variables(&[term]).into_iter().map(|own| own as usize).collect(),
        };
        let mut premises = Vec::new();
        while let Some([premise, result]) = reasoner.parts(reasoner.words.imp, rest) {
            premises.push(formula(reasoner, premise));
            rest = result;
        }
        Some((premises, Rule { name: name.into(), conclusion: formula(reasoner, rest) }))
    }

    /// Adds a way. It shares its nodes with those that start with the same premises.
    fn add_way(&mut self, steps: Vec<Step>) {
        let mut node = 0;
        for step in steps {
            let is_same = |own: &&(Step, usize)| step.premise().is_some() && own.0.premise() == step.premise();
            node = self.nodes[node].iter().find(is_same).map(|own| own.1).unwrap_or_else(|| {
                let next = self.nodes.len();
                self.nodes.push(Vec::new());
                self.nodes[node].push((step, next));
                next
            });
        }
    }
}

impl Step {
    fn premise(&self) -> Option<&Formula> {
        match self {
            Self::Guard(formula) | Self::Call(_, formula) | Self::Reaches(formula) => Some(formula),
            Self::Again(_) | Self::Return(_) => None,
        }
    }
}

impl Model {
    /// Reads the routine with this predicate, and all that it calls. It is the last.
    pub fn read(reasoner: &mut Reasoner, root: u32) -> Self {
        let mut model = Self { routines: Vec::new(), by_name: HashMap::default() };
        model.routine(reasoner, reasoner.words.receives);
        model.routine(reasoner, root);
        model
    }

    /// The routine that a system call stands for.
    pub const RECEIVES: usize = 0;

    fn routine(&mut self, reasoner: &mut Reasoner, symbol: u32) -> Option<usize> {
        let output = &reasoner.logic.output;
        let def = &output.library.terms[symbol as usize];
        let name = def.name.clone();
        if let Some(&known) = self.by_name.get(&name) {
            return Some(known);
        } else if symbol != reasoner.words.receives {
            output.theorem(&format!("{name}_rule_1"))?;
        }
        let arguments: Vec<_> = def.scope.arguments().iter().map(|own| own.name.clone()).collect();
        let inputs = arguments.iter().position(|own| own == BEFORE)?;
        let writes = arguments.last()? == AFTER;
        let results = arguments.len() - inputs - 1 - usize::from(writes);
        let variables = arguments[..=inputs].to_vec();
        let mut routine =
            Routine { name, symbol, inputs, results, writes, variables, nodes: vec![Vec::new()], first_round: None };

        let reaches = output.term(&format!("{}_reaches", routine.name));
        for own in reaches.into_iter().chain([symbol]) {
            let name = reasoner.logic.output.library.terms[own as usize].name.clone();
            let frame = format!("{name}_keeps");
            reasoner.frames.extend(reasoner.logic.output.theorem(&frame).map(|_| (own, frame.into())));
            reasoner.opaque.insert(own);
            for number in 1.. {
                let Some((premises, rule)) = routine.read_rule(reasoner, &format!("{name}_rule_{number}")) else {
                    break;
                };
                if own != symbol && number == 1 {
                    routine.first_round = Some(rule);
                    continue;
                }
                let mut steps: Vec<_> =
                    premises.into_iter().map(|premise| self.step(reasoner, premise, reaches)).collect();
                steps.push(if own == symbol { Step::Return(rule) } else { Step::Again(rule) });
                routine.add_way(steps);
            }
        }
        self.by_name.insert(routine.name.clone(), self.routines.len());
        self.routines.push(routine);
        Some(self.routines.len() - 1)
    }

    fn step(&mut self, reasoner: &mut Reasoner, premise: Formula, reaches: Option<u32>) -> Step {
        match reasoner.head(premise.term) {
            head if head == reaches => Step::Reaches(premise),
            Some(head) if let Some(routine) = self.routine(reasoner, head) => Step::Call(routine, premise),
            _ => Step::Guard(premise),
        }
    }
}
