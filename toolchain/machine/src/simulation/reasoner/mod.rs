//! Decides formulas about numbers, arrays and the stack under what is known on a path, and proves them too if asked.
//!
//! Terms stay as the instructions and the model have made them. A number gets a linear form when it is first needed, and
//! keeps it for the rest of the path.

mod arrays;
mod atoms;
mod bitwise;
mod bounds;
mod congruence;
mod fallback;
mod floors;
mod forms;
mod formulas;
mod layout;
mod learning;
mod memory;
mod show;
mod stack;

pub use layout::{Layout, Place};
pub use memory::View;
pub use stack::Spared;

use super::words::Words;
use crate::Error;
use crate::domain::Linear;
use crate::logic::{Knowledge, Logic, Proof, Solver, Term, by_rules};
use foldhash::{HashMap, HashSet};
use std::rc::Rc;

pub const WORD: i128 = 1 << 64;

/// A number as a sum of unknowns, and the proof of `plus term = sum`.
pub struct Form {
    pub linear: Linear,
    proof: Proof,
}

/// What an unknown of the linear forms is made of.
enum Atom {
    Floor { divisor: i128, inner: Linear },
    Bitwise { operator: u32, sides: [Linear; 2] },
    Other { parts: Vec<Term> },
}

/// What is known on a path, beside the linear facts that the logic has.
#[derive(Clone, Default)]
pub struct Path {
    forms: HashMap<Term, Rc<Form>>,
    /// What each read of an array has turned out to be.
    reads: HashMap<Term, (Term, Proof)>,
    /// The unknowns, the earliest first.
    unknowns: Vec<Term>,
    atoms: HashMap<Term, Rc<Atom>>,
    /// The choices and differences among them that are still open.
    open: Vec<Term>,
    /// The quotients that the facts did not decide when they were made.
    quotients: Vec<Rc<Linear>>,
    /// The linear facts that were assumed, each with the unknowns that it bears on. The others only say what unknowns are.
    tested: Vec<(usize, Rc<[Term]>)>,
    unequal: Vec<(Rc<Linear>, Proof)>,
    /// Whether a formula holds, and the proof of that or of its negation.
    assumed: HashMap<Term, (bool, Proof)>,
    /// The plain facts that were learnt, in order.
    pub facts: Vec<Proof>,
    /// By a state: `keeps` from an earlier one, and `in_range`.
    kept: HashMap<Term, Proof>,
    ranged: HashMap<Term, Proof>,
    /// By the contents of the stack: `recalls` facts, and `spares` from earlier contents.
    cells: HashMap<Term, Vec<Proof>>,
    spared: HashMap<Term, Proof>,
    room: Option<Proof>,
}

/// All that is known at one point of a path.
#[derive(Clone)]
pub struct Snapshot {
    known: Knowledge,
    path: Path,
}

/// Lemmas that are made when they are first needed.
#[derive(Default)]
struct Made {
    /// By a def, `application = value` or the like. It is none if the def is not to be unfolded.
    unfoldings: HashMap<u32, Option<Rc<str>>>,
    congruences: HashMap<u32, Rc<str>>,
    /// What `bits` has made of each statement.
    verdicts: HashMap<Term, Option<Rc<str>>>,
    /// These are about terms without variables.
    forms: HashMap<Term, Rc<Form>>,
    facts: HashMap<Term, Proof>,
}

pub struct Reasoner<'a> {
    pub logic: Logic<'a>,
    pub words: Words,
    pub path: Path,
    pub layout: Layout,
    /// For each predicate of the model that writes something, the lemma that says what it keeps.
    pub frames: HashMap<u32, Rc<str>>,
    /// Defs that are never unfolded.
    pub opaque: HashSet<u32>,
    /// The names of variables, for messages.
    pub names: HashMap<Term, String>,
    /// Whether a formula that arithmetic leaves open is given to the SAT solver.
    pub is_thorough: bool,
    /// A condition that would have helped if it had been decided.
    pub wish: Option<Term>,
    made: Made,
}

impl<'a> Solver<'a> for Reasoner<'a> {
    fn logic(&mut self) -> &mut Logic<'a> {
        &mut self.logic
    }

    fn solve(&mut self, judgement: u32, arguments: &[Option<Term>]) -> Option<Proof> {
        let words = self.words;
        let given = |index: usize| arguments[index];
        match judgement {
            _ if judgement == words.reduces => {
                let (_, equation) = self.reduce(given(0)?, self.number(given(1)?)?);
                Some(self.by("reduces_intro", &[equation], &[]))
            }
            _ if judgement == words.finds => self.find(given(0)?, given(1)?, self.number(given(2)?)?).ok(),
            _ if judgement == words.saves => self.save(given(0)?, given(1)?, self.number(given(2)?)?, given(3)?).ok(),
            _ if judgement == words.ignores => self.ignore(given(0)?, given(1)?, self.number(given(2)?)?),
            _ if judgement == words.settles => self.settle_condition(given(0)?, self.number(given(1)?)?),
            _ if judgement == words.not => self.prove_as(false, given(0)?),
            _ => by_rules(self, judgement, arguments),
        }
    }
}

impl<'a> Reasoner<'a> {
    pub fn open(file: &'a [u8]) -> Result<Self, Error> {
        let logic = Logic::open(file)?;
        let words = Words::find(&logic).map_err(Error::Library)?;
        let mut reasoner = Self {
            logic,
            words,
            path: Path::default(),
            layout: Layout::default(),
            frames: HashMap::default(),
            opaque: HashSet::default(),
            names: HashMap::default(),
            is_thorough: false,
            wish: None,
            made: Made::default(),
        };
        reasoner.opaque.extend([words.item, words.put, words.peek, words.poke, words.initial_state, words.lowest_bit]);
        reasoner.opaque.extend([words.band, words.bor, words.bxor, words.pow, words.pair, words.cons, words.member]);
        reasoner.supply_tags();
        reasoner.forget_all();
        Ok(reasoner)
    }

    /// From here on, all that is decided is proved too.
    pub fn start_proving(&mut self) {
        self.logic.is_proving = true;
        self.made.forms.clear();
        self.made.facts.clear();
    }

    pub fn forget_all(&mut self) {
        self.logic.forget_all();
        self.logic.known.system.is_exact = true;
        self.path = Path::default();
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot { known: self.logic.known.clone(), path: self.path.clone() }
    }

    pub fn restore(&mut self, mut snapshot: Snapshot) {
        self.swap(&mut snapshot);
    }

    pub fn swap(&mut self, snapshot: &mut Snapshot) {
        std::mem::swap(&mut self.logic.known, &mut snapshot.known);
        std::mem::swap(&mut self.path, &mut snapshot.path);
    }

    pub fn by(&mut self, name: &str, premises: &[Proof], others: &[(&str, Term)]) -> Proof {
        self.logic.by_named(name, premises, others)
    }

    pub fn apply(&mut self, symbol: u32, children: &[Term]) -> Term {
        self.logic.terms.apply(symbol, children)
    }

    pub fn head(&self, term: Term) -> Option<u32> {
        self.logic.terms.head(term)
    }

    pub fn child(&self, term: Term, index: usize) -> Term {
        self.logic.terms.children(term)[index]
    }

    pub fn children(&self, term: Term) -> Vec<Term> {
        self.logic.terms.children(term).to_vec()
    }

    pub fn parts<const N: usize>(&self, symbol: u32, term: Term) -> Option<[Term; N]> {
        self.logic.terms.parts(symbol, term)
    }

    pub fn numeral(&mut self, value: i128) -> Term {
        self.logic.terms.numeral(value)
    }

    pub fn number(&self, term: Term) -> Option<i128> {
        self.logic.terms.number(term)
    }

    pub fn is_closed(&self, term: Term) -> bool {
        self.logic.terms.is_closed(term)
    }

    /// `term operator number`
    pub fn with_numeral(&mut self, operator: u32, term: Term, number: i128) -> Term {
        let number = self.numeral(number);
        self.apply(operator, &[term, number])
    }

    /// `factor * term`, which is the term itself for a factor of one.
    pub fn times(&mut self, factor: i128, term: Term) -> Term {
        let numeral = self.numeral(factor);
        if factor == 1 { term } else { self.apply(self.words.mul, &[numeral, term]) }
    }

    /// The term with a number added to it or taken from it.
    pub fn shifted(&mut self, term: Term, by: i128) -> Term {
        match by {
            0 => term,
            1.. => self.with_numeral(self.words.add, term, by),
            _ => self.with_numeral(self.words.sub, term, -by),
        }
    }

    /// The formula, or its negation.
    pub fn signed(&mut self, holds: bool, formula: Term) -> Term {
        if holds { formula } else { self.apply(self.words.not, &[formula]) }
    }

    /// A true comparison of two numerals.
    pub fn compare_numerals(&mut self, relation: u32, left: i128, right: i128) -> Proof {
        let left = self.numeral(left);
        let formula = self.with_numeral(relation, left, right);
        self.logic.left_open(formula)
    }

    /// `left + right = sum`
    pub fn add_numerals(&mut self, left: i128, right: i128) -> Proof {
        self.logic.equation(self.words.add, [left, right, left + right])
    }

    /// Makes the proof of a formula without variables a lemma, so that it is in the file only once.
    pub fn lasting(&mut self, proof: Proof) -> Proof {
        if !self.logic.is_proving {
            return proof;
        }
        assert!(proof.context.is_none(), "a closed formula has needed an assumption");
        let theorem = self.logic.declare("_", &[], proof.node);
        let node = self.logic.step(theorem, proof.formula, []);
        self.logic.whole(node)
    }

    /// The proof of a formula without variables, which is made only once and under no assumption.
    pub fn once(&mut self, formula: Term, prove: impl FnOnce(&mut Self) -> Option<Proof>) -> Option<Proof> {
        if let Some(&known) = self.made.facts.get(&formula) {
            return Some(known);
        }
        let proof = prove(self)?;
        let proof = self.lasting(proof);
        Some(*self.made.facts.entry(formula).or_insert(proof))
    }
}
