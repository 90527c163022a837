//! Derives learnt clauses by unit propagation, and notes which clauses each derivation takes.

use std::ops::Not;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(u32);

pub type ClauseId = usize;

/// A clause, with the way to a conflict from the negations of its literals.
#[derive(Default)]
pub struct Step {
    pub literals: Vec<Literal>,
    /// Each clause with the literal that it gives. That of the last is false. A given clause has none.
    pub hints: Vec<(ClauseId, Literal)>,
    /// The clauses of one literal that falsify what else the hints have.
    pub units: Vec<ClauseId>,
}

/// The given clauses come first, and the empty clause last.
pub struct Trace {
    pub steps: Vec<Step>,
    pub is_needed: Vec<bool>,
}

pub struct Checker {
    steps: Vec<Step>,
    /// The literals of each clause that propagates, with the two that are watched first.
    watched: Vec<Vec<Literal>>,
    /// These two are by literal.
    watchers: Vec<Vec<ClauseId>>,
    is_true: Vec<bool>,
    /// These two are by variable. One that has a unit clause keeps its value.
    reasons: Vec<Option<ClauseId>>,
    units: Vec<Option<ClauseId>>,
    trail: Vec<Literal>,
    visits: usize,
    is_refuted: bool,
}

impl Literal {
    pub fn new(variable: u32, is_positive: bool) -> Self {
        Self(2 * variable + u32::from(is_positive))
    }

    pub fn variable(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_positive(self) -> bool {
        self.0 % 2 == 1
    }

    fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl Checker {
    /// Propagates, and then shortens each clause once, so that its uses need not.
    pub fn new(variables: usize, clauses: Vec<Vec<Literal>>) -> Self {
        let given = clauses.len();
        let mut checker = Self {
            steps: clauses.into_iter().map(|literals| Step { literals, ..Step::default() }).collect(),
            watched: vec![Vec::new(); given],
            watchers: vec![Vec::new(); 2 * variables],
            is_true: vec![false; 2 * variables],
            reasons: vec![None; variables],
            units: vec![None; variables],
            trail: Vec::new(),
            visits: 0,
            is_refuted: false,
        };
        for clause in 0..given {
            checker.admit(clause);
        }
        let active: Vec<_> = (0..checker.steps.len()).filter(|&clause| !checker.watched[clause].is_empty()).collect();
        checker.watchers.iter_mut().for_each(Vec::clear);
        checker.watched.iter_mut().for_each(Vec::clear);
        for clause in active {
            checker.admit(clause);
        }
        checker
    }

    pub fn is_refuted(&self) -> bool {
        self.is_refuted
    }

    /// The value that a unit clause gives a variable.
    pub fn fixed(&self, variable: usize) -> Option<bool> {
        self.units[variable].map(|unit| self.steps[unit].literals[0].is_positive())
    }

    pub fn open_clauses(&self) -> impl Iterator<Item = &Vec<Literal>> {
        self.watched.iter().filter(|literals| !literals.is_empty())
    }

    /// Returns the work that it took, unless the clause does not follow.
    pub fn learn(&mut self, mut literals: Vec<Literal>) -> Option<usize> {
        if literals.iter().any(|literal| self.is_true[literal.index()]) {
            return Some(0);
        }
        literals.retain(|&literal| !self.is_false(literal));
        self.visits = 0;
        for &literal in &literals {
            self.assign(!literal, None);
        }
        let step = self.propagate().map(|conflict| self.explain(literals, conflict));
        for literal in self.trail.drain(..) {
            self.is_true[literal.index()] = false;
        }
        let clause = self.add(step?);
        self.admit(clause);
        Some(self.visits)
    }

    pub fn finish(self) -> Trace {
        let mut is_needed = vec![false; self.steps.len()];
        is_needed[self.steps.len() - 1] = true;
        for (clause, step) in self.steps.iter().enumerate().rev() {
            if is_needed[clause] {
                step.hints.iter().map(|hint| &hint.0).chain(&step.units).for_each(|&used| is_needed[used] = true);
            }
        }
        Trace { steps: self.steps, is_needed }
    }

    fn is_false(&self, literal: Literal) -> bool {
        self.is_true[(!literal).index()]
    }

    fn assign(&mut self, literal: Literal, reason: Option<ClauseId>) {
        self.is_true[literal.index()] = true;
        self.reasons[literal.variable()] = reason;
        self.trail.push(literal);
    }

    fn add(&mut self, step: Step) -> ClauseId {
        self.steps.push(step);
        self.watched.push(Vec::new());
        self.steps.len() - 1
    }

    /// A clause without its repeated literals, and without those that unit clauses falsify.
    fn shortened(&mut self, clause: ClauseId) -> ClauseId {
        let old = &self.steps[clause].literals;
        let unit = |literal: Literal| self.units[literal.variable()].filter(|_| self.is_false(literal));
        let is_kept =
            |&(place, &literal): &(usize, &Literal)| unit(literal).is_none() && !old[..place].contains(&literal);
        let literals: Vec<_> = old.iter().enumerate().filter(is_kept).map(|own| *own.1).collect();
        if literals.len() == old.len() {
            return clause;
        }
        let hints = vec![(clause, *literals.first().unwrap_or(&old[0]))];
        let units = old.iter().filter_map(|&literal| unit(literal)).collect();
        self.add(Step { literals, hints, units })
    }

    /// Lets a clause take part. Nothing is assumed at this point.
    fn admit(&mut self, clause: ClauseId) {
        let literals = &self.steps[clause].literals;
        let holds = |&literal: &Literal| self.is_true[literal.index()] || literals.contains(&!literal);
        if self.is_refuted || literals.iter().any(holds) {
            return;
        }
        let clause = self.shortened(clause);
        match self.steps[clause].literals[..] {
            [] => self.is_refuted = true,
            [only] => {
                self.assign(only, Some(clause));
                let conflict = self.propagate();
                for literal in std::mem::take(&mut self.trail) {
                    let reason = self.reasons[literal.variable()].expect("nothing is assumed");
                    self.units[literal.variable()] = Some(self.shortened(reason));
                }
                if let Some(conflict) = conflict {
                    self.shortened(conflict);
                    self.is_refuted = true;
                }
            }
            [first, second, ..] => {
                self.watchers[first.index()].push(clause);
                self.watchers[second.index()].push(clause);
                self.watched[clause] = self.steps[clause].literals.clone();
            }
        }
    }

    /// Returns a clause that has become false, if one does.
    fn propagate(&mut self) -> Option<ClauseId> {
        let mut next = 0;
        while let Some(&assigned) = self.trail.get(next) {
            next += 1;
            let mut conflict = None;
            let mut watchers = std::mem::take(&mut self.watchers[(!assigned).index()]);
            self.visits += watchers.len();
            watchers.retain(|&clause| conflict.is_some() || self.visit(clause, !assigned, &mut conflict));
            self.watchers[(!assigned).index()] = watchers;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    /// Returns whether the clause still watches the literal that has become false.
    fn visit(&mut self, clause: ClauseId, falsified: Literal, conflict: &mut Option<ClauseId>) -> bool {
        let literals = &mut self.watched[clause];
        if literals[0] == falsified {
            literals.swap(0, 1);
        }
        let other = literals[0];
        if self.is_true[other.index()] {
            return true;
        }
        if let Some(place) = (2..literals.len()).find(|&place| !self.is_true[(!literals[place]).index()]) {
            literals.swap(1, place);
            self.watchers[literals[1].index()].push(clause);
            return false;
        }
        if self.is_false(other) {
            *conflict = Some(clause);
        } else {
            self.assign(other, Some(clause));
        }
        true
    }

    /// Goes back along the trail from a conflict.
    fn explain(&self, literals: Vec<Literal>, conflict: ClauseId) -> Step {
        let mut hints = vec![(conflict, self.steps[conflict].literals[0])];
        let mut wanted: foldhash::HashSet<_> = self.steps[conflict].literals.iter().copied().collect();
        for &literal in self.trail.iter().rev() {
            if let Some(reason) = self.reasons[literal.variable()].filter(|_| wanted.contains(&!literal)) {
                hints.push((reason, literal));
                wanted.extend(self.steps[reason].literals.iter().filter(|&&own| own != literal));
            }
        }
        hints.reverse();
        let mut units: Vec<_> = wanted.iter().filter_map(|literal| self.units[literal.variable()]).collect();
        units.sort_unstable();
        Step { literals, hints, units }
    }
}
