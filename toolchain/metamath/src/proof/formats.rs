//! Reads the steps of a proof: normal, packed, explicit or compressed.

use super::{Prover, Step};
use crate::database::{Assertion, Label, text};
use crate::{Attempt, refuse};
use foldhash::HashMap;
use mm0_library::NodeId;

impl Prover<'_> {
    /// `values` and `assumed` are the nodes of the assertion's variables, and the proofs of its essentials.
    pub(super) fn run_all(&mut self, values: &[NodeId], assumed: &[NodeId]) -> Attempt<()> {
        let database = self.database;
        let position = self.own;
        let own = &database.assertions[position];
        let resolve = |label: &[u8]| match database.labels.get(label) {
            Some(&Label::Assertion(number)) if number < position => Ok(Step::Apply(number)),
            Some(&Label::Float(float)) if database.floats[float].scope.contains(&position) => {
                let place = own.variables.iter().position(|&own| own == float);
                Ok(place.map_or(Step::Dummy(float), |place| Step::Push(values[place])))
            }
            _ => match own.essentials.iter().position(|essential| essential.label() == label) {
                Some(index) => Ok(Step::Push(assumed[index])),
                None => refuse(format!("its proof has the unknown step {}", text(label))),
            },
        };
        let mut words = own.conclusion.proof().peekable();
        if words.next_if_eq(&&b"("[..]).is_none() {
            return self.run_listed(words, resolve);
        }
        let mut values = values.iter();
        let mut assumed = assumed.iter();
        let next_of_kind = |&is_variable: &bool| if is_variable { values.next() } else { assumed.next() };
        let mandatory = own.is_variable.iter().filter_map(next_of_kind).map(|&node| Ok(Step::Push(node)));
        let listed = words.by_ref().take_while(|word| word != b")").map(resolve);
        let steps = mandatory.chain(listed).collect::<Attempt<_>>()?;
        self.run_compressed(steps, words.flatten())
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
            self.audit.require(label == word)?;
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

    fn run_compressed<'w>(&mut self, mut steps: Vec<Step>, letters: impl Iterator<Item = &'w u8>) -> Attempt<()> {
        let mut number = 0usize;
        let mut is_after_step = false;
        for &letter in letters {
            match letter {
                b'U'..=b'Y' => number = number.saturating_mul(5).saturating_add(usize::from(letter - b'T')),
                b'A'..=b'T' => {
                    let high = std::mem::take(&mut number).saturating_mul(20);
                    let Some(&step) = steps.get(high.saturating_add(usize::from(letter - b'A'))) else {
                        return refuse("its proof has a step that is out of range");
                    };
                    self.run(step)?;
                }
                b'Z' => {
                    self.audit.require(is_after_step)?;
                    steps.extend(self.stack.last().map(|&node| Step::Push(node)));
                }
                _ => return refuse("its proof is incomplete"),
            }
            is_after_step = letter <= b'T';
        }
        self.audit.require(number == 0)
    }
}
