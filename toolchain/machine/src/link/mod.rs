//! Joins proofs that were made apart.
//!
//! A prover's result is a part: an `.mmb` file whose axioms are the lemmas that it rests on. A part is linked into any
//! library that has those. Terms are found by name and theorems by statement, so a part still serves after an edit to
//! anything that it does not use.

mod fingerprint;
mod prune;
mod whole;

pub use whole::Whole;

use crate::logic::{Logic, Output};
use crate::{Error, Program};
use fingerprint::Fingerprints;
use foldhash::HashMap;
use mm0_library::mmb::{self, detached};
use mm0_library::{Dag, Item, Kind, Library, Role, recurse};
use std::borrow::Cow;

/// What a prover has made, or has found that it need not make again.
pub struct Proved<'a> {
    pub part: Cow<'a, [u8]>,
    pub summary: String,
}

pub struct Part<'a> {
    library: Library,
    proofs: Vec<Option<&'a [u8]>>,
    /// What its prover wants to know next time. They come after the index, and their length after them.
    pub notes: &'a [u8],
}

pub fn with_notes(mut proof: Vec<u8>, notes: &[u8]) -> Vec<u8> {
    proof.extend(notes);
    proof.extend((notes.len() as u64).to_le_bytes());
    proof
}

impl<'a> Part<'a> {
    pub fn read(bytes: &'a [u8]) -> Option<Self> {
        let (rest, length) = bytes.split_last_chunk()?;
        let (proof, notes) = rest.split_at(rest.len().checked_sub(u64::from_le_bytes(*length).try_into().ok()?)?);
        let (library, proofs) = mmb::read_detached(proof).ok()?;
        Some(Self { library, proofs, notes })
    }

    /// Has the defs and theorems whose names start so be looked for in the library, whatever their values and proofs were.
    pub fn assume(&mut self, prefix: &str) {
        for term in self.library.terms.iter_mut().filter(|term| term.name.starts_with(prefix)) {
            term.body = None;
        }
        for (theorem, proof) in self.library.theorems.iter().zip(&mut self.proofs) {
            proof.take_if(|_| theorem.name.starts_with(prefix));
        }
    }

    fn theorem(&self, name: &str) -> Option<Item> {
        let number = self.library.theorems.iter().rposition(|theorem| theorem.name == name)?;
        Some(Item::Theorem(number as u32))
    }

    /// Whether its proof of this theorem holds of the program, with these lemmas.
    pub fn still_proves(&self, theorem: &str, lemmas: &[u8], file: &str, program: &Program) -> Result<bool, Error> {
        let mut logic = Logic::open(lemmas)?;
        logic.assume_image(file, program);
        Ok(self.theorem(theorem).is_some_and(|item| Link::new(self, &logic.output).fits(item)))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    /// It has this number in the library.
    Present(u32),
    /// All that it needs is there, or can be added too.
    Addable,
    Unfit,
}

/// What a library has, or can be given, of a part.
pub struct Link<'p> {
    part: &'p Part<'p>,
    terms: Vec<Fate>,
    theorems: Vec<Fate>,
    /// The fingerprint of each of the part's theorems, and the library's theorem for each fingerprint.
    statements: Vec<u64>,
    by_statement: HashMap<u64, u32>,
}

fn terms_in(dag: &Dag) -> impl Iterator<Item = Item> {
    dag.kinds().filter_map(|kind| if let Kind::Application(term) = kind { Some(Item::Term(term)) } else { None })
}

impl<'p> Link<'p> {
    pub fn new(part: &'p Part<'p>, output: &Output) -> Self {
        let own = Fingerprints::new(&part.library);
        let theirs = Fingerprints::new(&output.library);
        let statements = part.library.theorems.iter().map(|theorem| own.of_theorem(theorem)).collect();
        let by_statement = output.library.theorems.iter().map(|theorem| theirs.of_theorem(theorem)).zip(0..).collect();
        let mut link = Self { part, terms: Vec::new(), theorems: Vec::new(), statements, by_statement };
        for &item in &part.library.order {
            match item {
                Item::Sort(_) => {}
                Item::Term(number) => link.terms.push(link.fate_of_term(number, output, [&own, &theirs])),
                Item::Theorem(number) => link.theorems.push(link.fate_of_theorem(number as usize)),
            }
        }
        link
    }

    fn fate_of_term(&self, number: u32, output: &Output, [own, theirs]: [&Fingerprints; 2]) -> Fate {
        let term = &self.part.library.terms[number as usize];
        let with_body = term.body.is_some();
        if with_body && !terms_in(&term.scope.dag).all(|used| self.fits(used)) {
            return Fate::Unfit;
        }
        let is_same = |other: u32| {
            own.of_term(term, with_body) == theirs.of_term(&output.library.terms[other as usize], with_body)
        };
        match output.term(&term.name) {
            Some(other) if is_same(other) => Fate::Present(other),
            // Only a prover's own defs start so.
            None if with_body && term.name.starts_with('_') => Fate::Addable,
            _ => Fate::Unfit,
        }
    }

    fn fate_of_theorem(&self, number: usize) -> Fate {
        let can_be_proved = |proof| detached::mentions(proof).all(|used| self.fits(used));
        if !terms_in(&self.part.library.theorems[number].scope.dag).all(|used| self.fits(used)) {
            Fate::Unfit
        } else if let Some(&other) = self.by_statement.get(&self.statements[number]) {
            Fate::Present(other)
        } else if self.part.proofs[number].is_some_and(can_be_proved) {
            Fate::Addable
        } else {
            Fate::Unfit
        }
    }

    fn fate(&self, item: Item) -> Fate {
        let fate = match item {
            Item::Sort(sort) => return Fate::Present(sort.into()),
            Item::Term(number) => self.terms.get(number as usize),
            Item::Theorem(number) => self.theorems.get(number as usize),
        };
        fate.copied().unwrap_or(Fate::Unfit)
    }

    pub fn fits(&self, item: Item) -> bool {
        self.fate(item) != Fate::Unfit
    }

    /// The library's number for an item that fits. If it is not there yet, it is added with all that it needs.
    pub fn take(&mut self, item: Item, output: &mut Output) -> u32 {
        match (self.fate(item), item) {
            (Fate::Present(number), _) => number,
            (Fate::Addable, Item::Term(number)) => {
                let added = recurse(|| self.add_term(number as usize, output));
                self.terms[number as usize] = Fate::Present(added);
                added
            }
            (Fate::Addable, Item::Theorem(number)) => {
                let added = recurse(|| self.add_theorem(number as usize, output));
                self.theorems[number as usize] = Fate::Present(added);
                added
            }
            _ => unreachable!("it fits"),
        }
    }

    fn number(&self, item: Item) -> u32 {
        let Fate::Present(number) = self.fate(item) else { unreachable!("it has been taken") };
        number
    }

    fn take_terms(&mut self, dag: &mut Dag, output: &mut Output) {
        for used in terms_in(dag) {
            self.take(used, output);
        }
        dag.renumber(|kind| match kind {
            Kind::Application(term) => Kind::Application(self.number(Item::Term(term))),
            other => other,
        });
    }

    fn add_term(&mut self, number: usize, output: &mut Output) -> u32 {
        let mut term = self.part.library.terms[number].clone();
        self.take_terms(&mut term.scope.dag, output);
        output.add_def(term)
    }

    fn add_theorem(&mut self, number: usize, output: &mut Output) -> u32 {
        if let Some(&same) = self.by_statement.get(&self.statements[number]) {
            return same;
        }
        let proof = self.part.proofs[number].expect("it can be added");
        for used in detached::mentions(proof) {
            self.take(used, output);
        }
        let mut theorem = self.part.library.theorems[number].clone();
        theorem.role = Role::Local;
        self.take_terms(&mut theorem.scope.dag, output);
        let added = output.add_detached(theorem, detached::renumber(proof, |used| self.number(used)));
        *self.by_statement.entry(self.statements[number]).or_insert(added)
    }
}

#[cfg(test)]
mod tests;
