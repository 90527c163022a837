//! Proves that a program's machine code follows a model: if it exits with 0, then the model accepts its input.
//!
//! The code and the model are run side by side, from each marker to the next. Each function that is a routine of the model
//! gets a contract, which is found from its callers and its returns, and is proved once. What an instruction does is in
//! the lemmas of `proofs/simulation`. Nothing here is trusted. docs/model.md has the method.

mod certify;
mod code;
mod invariant;
mod model;
mod reasoner;
mod routine;
mod search;
mod variables;
mod walk;
mod words;

pub use code::{Binary, Record, Types};

use crate::logic::Term;
use crate::{Error, Failure};
use certify::Lemmas;
use code::Graph;
use foldhash::HashMap;
use model::Model;
use reasoner::{Place, Reasoner};
use routine::Instance;
use std::rc::Rc;

/// The ending of the defs that give each variable of the model with its path, before a number.
const PLACE: &str = "_place_";
/// The allocator of the arena may write just past it.
const PAST_THE_ARENA: i128 = 4096;

/// The declarations about one program and its model.
pub struct Names<'a> {
    /// The struct that the program keeps at the start of its first mapping.
    pub arena: &'a str,
    /// A theorem `routine (initial_state input) t -> claim`. The routine is the whole program.
    pub accepts: &'a str,
}

/// How much work there has been.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub routines: usize,
    pub invariants: usize,
    pub paths: usize,
    pub steps: usize,
}

pub struct Simulation<'a> {
    reasoner: Reasoner<'a>,
    binary: &'a Binary,
    model: Rc<Model>,
    graphs: HashMap<u64, Option<Rc<Graph>>>,
    /// The first is the whole program.
    instances: Vec<Instance>,
    /// The def for the program's file, and that for each address.
    file: Term,
    places: HashMap<u64, Term>,
    accepts: &'a str,
    lemmas: Lemmas<'a>,
    counts: Counts,
}

impl<'a> Simulation<'a> {
    /// `compiled` is an `.mmb` file with `proofs/simulation/system.mm1` and the model. `file` is the def of the program's
    /// bytes. It may be missing, if no proof is to be made.
    pub fn new(compiled: &'a [u8], binary: &'a Binary, file: &str, names: &Names<'a>) -> Result<Self, Error> {
        let mut reasoner = Reasoner::open(compiled)?;
        let missing = || Error::Library(format!("the model has no theorem {}", names.accepts));
        reasoner.logic.output.theorem(names.accepts).ok_or_else(missing)?;
        let accepts = reasoner.logic.lemma(names.accepts);
        let Some(crate::logic::Pattern::Apply(root, _)) = accepts.conclusion.parts().first() else {
            return Err(missing());
        };
        let model = Rc::new(Model::read(&mut reasoner, *root));

        let places = read_places(&mut reasoner, &binary.types, names.arena).map_err(Error::Library)?;
        let size = binary.types.size_of(names.arena).map_err(Error::Library)?;
        reasoner.set_layout(places, size + PAST_THE_ARENA).map_err(Error::Library)?;
        let file = reasoner.logic.output.term(file).unwrap_or(reasoner.words.nil);
        let file = reasoner.apply(file, &[]);
        let (graphs, instances, places, lemmas, counts) = Default::default();
        Ok(Self { reasoner, binary, model, graphs, instances, file, places, accepts: names.accepts, lemmas, counts })
    }

    /// The term for an address. It is a def, so that a function's proof is the same wherever the function is.
    fn place(&mut self, address: u64) -> Term {
        if let Some(&known) = self.places.get(&address) {
            return known;
        }
        let numeral = self.reasoner.numeral(address.into());
        let place = self.reasoner.logic.define(&format!("_at_{address:x}"), &[], numeral);
        *self.places.entry(address).or_insert(place)
    }

    fn failures(&self) -> Vec<Failure> {
        let used = self.used_instances().into_iter().map(|instance| &self.instances[instance]);
        let mut failures: Vec<_> = used.flat_map(|own| &own.nodes).flat_map(|node| node.failures.clone()).collect();
        let mut seen = foldhash::HashSet::default();
        failures.retain(|failure| seen.insert((failure.address, failure.message.clone())));
        failures
    }
}

/// Each variable of the model, where its path leads in the arena.
fn read_places(reasoner: &mut Reasoner, types: &Types, arena: &str) -> Result<Vec<Place>, String> {
    let is_place = |name: &str| name.rsplit_once(PLACE).is_some_and(|(_, number)| number.parse::<u32>().is_ok());
    let defs: Vec<_> = reasoner.logic.output.library.terms.iter().filter(|def| is_place(&def.name)).cloned().collect();
    let mut places = Vec::new();
    for def in defs {
        let malformed = || format!("{} is not a variable with a path", def.name);
        let pattern = reasoner.logic.pattern(&def.scope.dag, def.body.ok_or_else(malformed)?);
        let value = reasoner.logic.instance(&pattern, &Vec::new()).ok_or_else(malformed)?;
        let [variable, text] = reasoner.parts(reasoner.words.pair, value).ok_or_else(malformed)?;
        let bytes =
            reasoner.logic.terms.items(text).map(|byte| u8::try_from(reasoner.number(byte)?).ok().map(char::from));
        let path: String = bytes.collect::<Option<_>>().ok_or_else(malformed)?;
        places.push(Place { variable, ..types.place(arena, &path)? });
    }
    Ok(places)
}
