//! Terms, lemmas and linear arithmetic, which either only decide a formula or prove it too.

mod arithmetic;
mod certificates;
mod image;
mod lemmas;
mod output;
mod rules;
mod terms;

pub use arithmetic::Knowledge;
pub use image::{HEADER, code_lemma};
pub use lemmas::{Pattern, Proof, Values};
pub use output::Output;
pub use rules::{Solver, by_rules};
pub use terms::{FIRST_APPLICATION, FIRST_DUMMY, Symbols, Term, dummy};

use crate::Error;
use foldhash::{HashMap, HashSet};
use lemmas::Lemmas;
use mm0_library::mmb;
use terms::Terms;

pub struct Logic<'a> {
    pub output: Output<'a>,
    pub terms: Terms,
    pub symbols: Symbols,
    lemmas: Lemmas,
    /// The theorem for each fact about numerals.
    computed: HashMap<Term, u32>,
    pub known: Knowledge,
    pub is_proving: bool,
    /// The terms that proofs have looked into, and the facts of the invariant that they have used.
    pub used_terms: HashSet<Term>,
    pub used_facts: HashSet<usize>,
}

impl<'a> Logic<'a> {
    /// The file is compiled from one that imports `proofs/safety/start.mm1`.
    pub fn open(file: &'a [u8]) -> Result<Self, Error> {
        let output = Output::new(mmb::read_detached(file).map_err(|fault| Error::Library(fault.message))?);
        let symbols = Symbols::find(&output).map_err(Error::Library)?;
        let mut terms = Terms::new(&symbols);
        let known = Knowledge::new(terms.apply(symbols.truth, &[]));
        let (lemmas, computed, is_proving, used_terms, used_facts) = Default::default();
        Ok(Self { output, terms, symbols, lemmas, computed, known, is_proving, used_terms, used_facts })
    }

    pub fn forget_all(&mut self) {
        self.known = Knowledge::new(self.terms.apply(self.symbols.truth, &[]));
    }
}
