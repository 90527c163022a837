//! Runs a Metamath proof on trees. Syntax steps build expressions, and the others build proofs.

use crate::database::{Assertion, Database, Label, text};
use crate::instance::Instance;
use crate::statement::Statements;
use crate::{Attempt, Reason, refuse};
use foldhash::HashMap;
use mm0_library::{DagBuilder, Kind, NodeId, Type};

/// The proof has been checked on strings, so on trees it can fail only in this way.
const OTHER_READING: &str = "its proof gives some formula two readings: the grammar is ambiguous";

pub struct Prover<'a> {
    pub database: &'a Database<'a>,
    pub statements: &'a Statements<'a>,
    pub dag: DagBuilder,
    pub variables: Vec<(usize, Type)>,
    pub uses: Vec<Instance>,
    pub stack: Vec<NodeId>,
}

#[derive(Clone, Copy)]
enum Step {
    Push(NodeId),
    /// A variable that the statement does not have. Even a regular one becomes a dummy, which suits any use.
    Dummy(usize),
    Apply(usize),
}

impl Prover<'_> {
    /// `values` and `hypotheses` are the nodes of the assertion's variables and essentials.
    pub fn prove(
        &mut self,
        own: &Assertion,
        values: &[NodeId],
        hypotheses: &[NodeId],
        goal: NodeId,
    ) -> Attempt<NodeId> {
        let assumed: Vec<_> =
            (0..).zip(hypotheses).map(|(index, &formula)| self.dag.add(Kind::Hypothesis(index), &[formula])).collect();
        let database = self.database;
        let resolve = |label: &[u8]| match database.labels.get(label) {
            Some(&Label::Assertion(number)) => Ok(Step::Apply(number)),
            Some(&Label::Float(float)) => Ok(own
                .variables
                .iter()
                .position(|&own| own == float)
                .map_or(Step::Dummy(float), |place| Step::Push(values[place]))),
            None => match own.essentials.iter().position(|essential| essential.label() == label) {
                Some(index) => Ok(Step::Push(assumed[index])),
                None => refuse(format!("its proof has the unknown step {}", text(label))),
            },
        };
        let mut words = own.conclusion.proof().peekable();
        if words.next_if_eq(&&b"("[..]).is_none() {
            self.run_listed(words, resolve)?;
        } else {
            let (mut values, mut assumed) = (values.iter(), assumed.iter());
            let mandatory = own
                .is_variable
                .iter()
                .filter_map(|&is_variable| if is_variable { values.next() } else { assumed.next() });
            let listed = words.by_ref().take_while(|word| word != b")").map(resolve);
            let steps = mandatory.map(|&node| Ok(Step::Push(node))).chain(listed).collect::<Attempt<_>>()?;
            self.run_compressed(steps, words.flatten())?;
        }
        match self.stack[..] {
            [proof] if self.dag.children(proof).first() == Some(&goal) => Ok(proof),
            _ => refuse(OTHER_READING),
        }
    }

    /// A word is a label. Before it, `N:` saves the step as N, and `HYPOTHESIS=` says which one the step is for.
    fn run_listed<'w>(
        &mut self,
        words: impl Iterator<Item = &'w [u8]>,
        resolve: impl Fn(&[u8]) -> Attempt<Step>,
    ) -> Attempt<()> {
        let mut saved: HashMap<&[u8], Step> = HashMap::default();
        let mut targets: Vec<Option<&[u8]>> = Vec::new();
        for word in words {
            let parts = || word.split_inclusive(|byte| b":=".contains(byte));
            let label = parts().next_back().unwrap_or(word);
            let step = saved.get(label).map_or_else(|| resolve(label), |&step| Ok(step))?;
            if let Step::Apply(number) = step {
                self.put_in_order(&self.database.assertions[number], &targets);
            }
            self.run(step)?;
            targets.truncate(self.stack.len() - 1);
            targets.push(parts().find_map(|part| part.strip_suffix(b"=")));
            if let Some(name) = parts().find_map(|part| part.strip_suffix(b":")) {
                saved.insert(name, Step::Push(self.stack[self.stack.len() - 1]));
            }
        }
        Ok(())
    }

    /// Sorts the top of the stack by the assertion's hypotheses. `targets` has the one that each entry names, if any.
    fn put_in_order(&mut self, assertion: &Assertion, targets: &[Option<&[u8]>]) {
        let Some(base) = targets.len().checked_sub(assertion.is_variable.len()) else { return };
        if targets[base..].iter().all(Option::is_none) {
            return;
        }
        let mut given: Vec<_> = targets[base..].iter().copied().zip(self.stack.drain(base..)).collect();
        let mut floats = assertion.variables.iter().map(|&float| self.database.floats[float].label);
        let mut essentials = assertion.essentials.iter().map(|essential| essential.label());
        for &is_variable in &assertion.is_variable {
            let label = if is_variable { floats.next() } else { essentials.next() };
            let place_of = |target| given.iter().position(|own| own.0 == target);
            let place = place_of(label).or_else(|| place_of(None)).unwrap_or(0);
            self.stack.push(given.remove(place).1);
        }
    }

    fn run_compressed<'a>(&mut self, mut steps: Vec<Step>, letters: impl Iterator<Item = &'a u8>) -> Attempt<()> {
        let mut number = 0usize;
        for &letter in letters {
            match letter {
                b'U'..=b'Y' => number = number.saturating_mul(5).saturating_add(usize::from(letter - b'T')),
                b'A'..=b'T' => {
                    let index =
                        std::mem::take(&mut number).saturating_mul(20).saturating_add(usize::from(letter - b'A'));
                    steps
                        .get(index)
                        .map_or_else(|| refuse("its proof has a step that is out of range"), |&step| self.run(step))?;
                }
                b'Z' => steps.extend(self.stack.last().map(|&node| Step::Push(node))),
                _ => return refuse("its proof is incomplete"),
            }
        }
        Ok(())
    }

    fn run(&mut self, step: Step) -> Attempt<()> {
        let node = match step {
            Step::Push(node) => node,
            Step::Apply(assertion) => self.apply(assertion)?,
            Step::Dummy(float) => {
                let index =
                    self.variables.iter().position(|variable| variable.0 == float).unwrap_or(self.variables.len());
                self.variables.extend(
                    (index == self.variables.len()).then(|| (float, Type::dummy(self.statements.float_sort(float)))),
                );
                self.dag.variable(index)
            }
        };
        self.stack.push(node);
        Ok(())
    }

    fn apply(&mut self, number: usize) -> Attempt<NodeId> {
        let assertion = &self.database.assertions[number];
        let statement =
            self.statements.parsed[number].as_ref().map_err(|_| Reason::Uses(self.database.label(number)))?;
        let Some(base) = self.stack.len().checked_sub(assertion.is_variable.len()) else {
            return refuse("its proof has too few steps");
        };
        let (mut values, mut proofs) = (Vec::new(), Vec::new());
        for (node, &is_variable) in self.stack.drain(base..).zip(&assertion.is_variable) {
            if is_variable { &mut values } else { &mut proofs }.push(node);
        }
        let copies = self.dag.instantiate(&statement.dag, statement.dag.node_count() as NodeId - 1, &values);
        let conclusion = copies[statement.conclusion as usize];
        if !self.statements.is_provable(number) {
            return Ok(conclusion);
        }
        let proves = |(&proof, &essential): (&NodeId, &NodeId)| {
            self.dag.children(proof).first() == Some(&copies[essential as usize])
        };
        if !proofs.iter().zip(&statement.essentials).all(proves) {
            return refuse(OTHER_READING);
        }
        let (mut instance, mut children) = (Instance::general(number), vec![conclusion]);
        for (index, &place) in statement.bound.iter().enumerate() {
            match statement.bound[..index].iter().find(|&&earlier| values[earlier] == values[place]) {
                Some(&first) => instance.merged.push((place, first)),
                None => children.push(values[place]),
            }
        }
        children.extend(statement.regular.iter().map(|&place| values[place]).chain(proofs));
        let index = self.uses.iter().position(|used| *used == instance).unwrap_or(self.uses.len());
        self.uses.extend((index == self.uses.len()).then_some(instance));
        Ok(self.dag.add(Kind::Step(index as u32), &children))
    }
}
