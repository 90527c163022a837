//! Parses a formula by the syntax axioms, with no hints, and notices when it has two readings.
//!
//! It is a chart parser that works from the right: the phrases that start at a symbol are found from those that start
//! later. That takes any grammar without empty rules, and is about linear on the usual ones.

use crate::database::Symbol;
use foldhash::HashMap;
use mm0_library::{DagBuilder, Kind, NodeId, recurse};
use std::ops::Range;

/// The work allowed for one formula.
const MOST_STEPS: usize = 20_000_000;

#[derive(Clone, Copy)]
pub enum Word<'a> {
    Constant(Symbol<'a>),
    Variable { place: usize, sort: u8 },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Failure {
    NoReading,
    Ambiguous,
    TooLong,
}

struct Rule {
    assertion: usize,
    sort: u8,
    /// For each argument of the term, which of the rule's variables it is, counted from the left.
    arguments: Vec<usize>,
}

/// The rules that share a start form one state.
#[derive(Default)]
struct State<'a> {
    after_constant: HashMap<Symbol<'a>, usize>,
    after_sort: Vec<(u8, usize)>,
    complete: Vec<Rule>,
}

pub struct Grammar<'a> {
    states: Vec<State<'a>>,
}

struct Phrase {
    sort: u8,
    end: usize,
    kind: Kind,
    /// In the chart's list of them.
    children: Range<usize>,
    is_ambiguous: bool,
}

struct Chart<'a> {
    grammar: &'a Grammar<'a>,
    words: &'a [Word<'a>],
    /// Only the rules before this assertion count.
    before: usize,
    phrases: Vec<Phrase>,
    children: Vec<usize>,
    /// The phrases that start at a word are those from its entry up to that of the word before it.
    first_phrase: Vec<usize>,
    start: usize,
    steps: usize,
}

impl<'a> Grammar<'a> {
    pub fn new() -> Self {
        Self { states: vec![State::default()] }
    }

    /// `order` has the place of each argument of the term. `words` has each of them once, and is not empty.
    pub fn add(&mut self, assertion: usize, sort: u8, words: &[Word<'a>], order: &[usize]) {
        let (mut state, mut places) = (0, Vec::new());
        for &word in words {
            let (new, from) = (self.states.len(), &mut self.states[state]);
            state = match word {
                Word::Constant(symbol) => *from.after_constant.entry(symbol).or_insert(new),
                Word::Variable { place, sort } => {
                    places.push(place);
                    from.next(sort).unwrap_or_else(|| from.after_sort.push_mut((sort, new)).1)
                }
            };
            self.states.extend((state == new).then(State::default));
        }
        let arguments = order.iter().filter_map(|place| places.iter().position(|own| own == place)).collect();
        self.states[state].complete.push(Rule { assertion, sort, arguments });
    }

    /// The result's applications are numbered by their syntax axioms.
    pub fn parse(&self, words: &[Word], sort: u8, before: usize, dag: &mut DagBuilder) -> Result<NodeId, Failure> {
        let mut chart = Chart {
            grammar: self,
            words,
            before,
            phrases: Vec::with_capacity(words.len()),
            children: Vec::with_capacity(words.len()),
            first_phrase: vec![0; words.len() + 1],
            start: 0,
            steps: 0,
        };
        let mut found = Vec::new();
        (0..words.len()).rev().try_for_each(|start| chart.fill(start, &mut found))?;
        let is_whole = |&phrase: &usize| (chart.phrases[phrase].sort, chart.phrases[phrase].end) == (sort, words.len());
        let whole = (chart.first_phrase[0]..chart.phrases.len()).find(is_whole).ok_or(Failure::NoReading)?;
        chart.build(whole, dag)
    }
}

impl State<'_> {
    fn next(&self, sort: u8) -> Option<usize> {
        self.after_sort.iter().find(|edge| edge.0 == sort).map(|edge| edge.1)
    }
}

impl Chart<'_> {
    /// `found` is empty, and only lends its room.
    fn fill(&mut self, start: usize, found: &mut Vec<usize>) -> Result<(), Failure> {
        let root = &self.grammar.states[0];
        let mut next = self.phrases.len();
        self.start = start;
        self.first_phrase[start] = next;
        match self.words[start] {
            Word::Variable { place, sort } => self.add(sort, start + 1, Kind::Variable(place as u32), 0..0),
            Word::Constant(symbol) => {
                if let Some(&state) = root.after_constant.get(symbol) {
                    self.extend(state, start + 1, found)?;
                }
            }
        }
        while let Some(&Phrase { sort, end, .. }) = self.phrases.get(next) {
            if let Some(state) = root.next(sort) {
                found.push(next);
                self.extend(state, end, found)?;
                found.pop();
            }
            next += 1;
        }
        Ok(())
    }

    /// Goes on from a state that has read the words from `start` up to `at`, with `found` for its variables.
    fn extend(&mut self, state: usize, at: usize, found: &mut Vec<usize>) -> Result<(), Failure> {
        let (state, before) = (&self.grammar.states[state], self.before);
        self.steps += 1;
        if self.steps > MOST_STEPS {
            return Err(Failure::TooLong);
        }
        for rule in state.complete.iter().filter(|rule| rule.assertion < before) {
            let first = self.children.len();
            self.children.extend(rule.arguments.iter().map(|&index| found[index]));
            self.add(rule.sort, at, Kind::Application(rule.assertion as u32), first..self.children.len());
        }
        if let Some(Word::Constant(symbol)) = self.words.get(at)
            && let Some(&next) = state.after_constant.get(symbol)
        {
            recurse(|| self.extend(next, at + 1, found))?;
        }
        if at == self.words.len() || state.after_sort.is_empty() {
            return Ok(());
        }
        for phrase in self.first_phrase[at]..self.first_phrase[at - 1] {
            if let Some(next) = state.next(self.phrases[phrase].sort) {
                found.push(phrase);
                recurse(|| self.extend(next, self.phrases[phrase].end, found))?;
                found.pop();
            }
        }
        Ok(())
    }

    fn add(&mut self, sort: u8, end: usize, kind: Kind, children: Range<usize>) {
        let rivals = &mut self.phrases[self.first_phrase[self.start]..];
        self.steps += rivals.len() / 16;
        match rivals.iter_mut().find(|phrase| (phrase.sort, phrase.end) == (sort, end)) {
            Some(phrase) => phrase.is_ambiguous = true,
            None => self.phrases.push(Phrase { sort, end, kind, children, is_ambiguous: false }),
        }
    }

    /// Its parts are added from the left, each after its own.
    fn build(&self, whole: usize, dag: &mut DagBuilder) -> Result<NodeId, Failure> {
        let mut built = Vec::new();
        // Each phrase, and whether its children have been built.
        let mut pending = vec![(whole, false)];
        while let Some((phrase, is_ready)) = pending.pop() {
            let Phrase { kind, children, is_ambiguous: false, .. } = &self.phrases[phrase] else {
                return Err(Failure::Ambiguous);
            };
            if is_ready || children.is_empty() {
                let first = built.len() - children.len();
                let node = dag.add(*kind, &built[first..]);
                built.truncate(first);
                built.push(node);
            } else {
                pending.push((phrase, true));
                pending.extend(self.children[children.clone()].iter().rev().map(|&child| (child, false)));
            }
        }
        Ok(built[0])
    }
}
