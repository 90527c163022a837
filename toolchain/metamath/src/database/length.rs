//! Measures the formulas of each proof before it is checked, as the check writes them all out.
//!
//! A proof that reuses its steps can double a formula with each one.

use foldhash::HashMap;
use metamath_rs::scopeck::{Frame, Hyp};
use metamath_rs::{Database, StatementRef, StatementType};
use rayon::prelude::*;

/// What a step does to the lengths on the stack.
#[derive(Clone, Copy)]
enum Step<'a> {
    Push(u64),
    Apply(&'a Frame),
}

struct Meter<'a> {
    database: &'a Database,
    /// Each length, with the hypothesis that it is for if the proof says.
    stack: Vec<(u64, Option<&'a [u8]>)>,
    /// By variable, for the step that is being taken.
    values: Vec<u64>,
    total: u64,
}

/// The first theorem whose steps have more than so many bytes together. The scope pass has found no error.
pub fn first_too_long(database: &Database, most_bytes: u64) -> Option<StatementRef<'_>> {
    let is_theorem = |statement: &StatementRef| statement.statement_type() == StatementType::Provable;
    let theorems: Vec<_> = database.statements().filter(is_theorem).collect();
    theorems.into_par_iter().find_first(|&theorem| {
        let mut meter = Meter { database, stack: Vec::new(), values: Vec::new(), total: 0 };
        meter.run(theorem);
        meter.total > most_bytes
    })
}

impl<'a> Meter<'a> {
    /// It stops at a step that the check will stop at too.
    fn run(&mut self, theorem: StatementRef<'a>) -> Option<()> {
        let mut words = (0..theorem.proof_len()).map(|index| theorem.proof_slice_at(index)).peekable();
        if words.next_if_eq(&&b"("[..]).is_none() {
            return self.run_listed(words);
        }
        let own = self.database.scope_result().get(theorem.label())?;
        let mut steps: Vec<_> = own.hypotheses.iter().map(|_| Step::Push(1)).collect();
        steps.extend(words.by_ref().take_while(|word| word != b")").map(|label| self.step(label)));
        let mut number = 0usize;
        for &letter in words.flatten() {
            match letter {
                b'U'..=b'Y' => number = number.saturating_mul(5).saturating_add(usize::from(letter - b'T')),
                b'A'..=b'T' => {
                    let high = std::mem::take(&mut number).saturating_mul(20);
                    self.take(*steps.get(high.saturating_add(usize::from(letter - b'A')))?, None)?;
                }
                b'Z' => steps.push(Step::Push(self.stack.last()?.0)),
                _ => self.take(Step::Push(1), None)?,
            }
        }
        Some(())
    }

    fn run_listed(&mut self, words: impl Iterator<Item = &'a [u8]>) -> Option<()> {
        let mut saved = HashMap::default();
        for word in words {
            let parts = || word.split_inclusive(|byte| b":=".contains(byte));
            let label = parts().next_back()?;
            let step = saved.get(label).copied().unwrap_or_else(|| self.step(label));
            self.take(step, parts().find_map(|part| part.strip_suffix(b"=")))?;
            if let Some(name) = parts().find_map(|part| part.strip_suffix(b":")) {
                saved.insert(name, Step::Push(self.stack.last()?.0));
            }
        }
        Some(())
    }

    /// Only a variable's value is ever copied, so the length of a hypothesis does not matter.
    fn step(&self, label: &[u8]) -> Step<'a> {
        let frame = self.database.scope_result().get(label);
        frame.filter(|frame| frame.stype.is_assertion()).map_or(Step::Push(1), Step::Apply)
    }

    fn take(&mut self, step: Step, target: Option<&'a [u8]>) -> Option<()> {
        let length = match step {
            Step::Push(length) => length,
            Step::Apply(frame) => self.apply(frame)?,
        };
        self.stack.push((length, target));
        Some(())
    }

    fn apply(&mut self, frame: &Frame) -> Option<u64> {
        let base = self.stack.len().checked_sub(frame.hypotheses.len())?;
        let given = &self.stack[base..];
        let has_targets = given.iter().any(|own| own.1.is_some());
        self.values.resize(frame.var_list.len(), 0);
        for (place, hypothesis) in frame.hypotheses.iter().enumerate() {
            let &Hyp::Floating(address, variable, _) = hypothesis else { continue };
            self.values[variable] = if has_targets {
                let label = self.database.statement_by_address(address).label();
                let candidates = given.iter().filter(|own| own.1.is_none_or(|target| target == label));
                candidates.map(|own| own.0).max()?
            } else {
                given[place].0
            };
        }
        self.stack.truncate(base);
        let constants: usize = frame.target.const_ranges().map(|range| range.len()).sum();
        let values = frame.target.tail.iter().map(|part| self.values[part.var]);
        let length = values.fold(constants as u64, u64::saturating_add);
        self.total = self.total.saturating_add(length);
        Some(length)
    }
}
