//! Proves that a program's machine code follows a model: if it exits with 0, then the model accepts its input.
//!
//! The code and the model are run side by side, from each marker to the next. Each function that is a routine of the model
//! gets a contract, which is found from its callers and its returns, and is proved once. What an instruction does is in
//! the lemmas of `proofs/simulation`. Nothing here is trusted. docs/model.md has the method.

mod certify;
mod code;
mod instructions;
mod invariant;
mod model;
mod reasoner;
mod reuse;
mod routine;
mod search;
mod variables;
mod walk;
mod words;

pub use code::Binary;

use crate::link::{Part, Proved, with_notes};
use crate::logic::Term;
use crate::{Error, Failure, Job};
use certify::Lemmas;
use code::{Graph, Types};
use foldhash::HashMap;
use model::Model;
use reasoner::{Place, Reasoner};
use routine::Instance;
use std::rc::Rc;

/// The ending of the defs that give each variable of the model with its path, before a number.
const PLACE: &str = "_place_";
/// The allocator of the arena may write just past it.
const PAST_THE_ARENA: i128 = 4096;

/// The struct that the program keeps at the start of its first mapping.
const ARENA: &str = "Arena";
/// The model's theorem `routine (initial_state input) t -> claim`. The routine is the whole program.
const ACCEPTS: &str = "model_accepts";
/// The start of the name of an address's def.
const AT: &str = "_at_";

/// It says `initialConfig file args input k -> succeeds k -> claim`.
pub fn theorem(file: &str) -> String {
    format!("{file}_follows_model")
}

/// The job's lemmas are `proofs/simulation/system.mm1` and the model.
pub fn prove<'a>(job: &Job<'a>, binary: &Binary) -> Result<Proved<'a>, Error> {
    if let Some(part) = Part::read(job.earlier) {
        if part.still_proves(&theorem(job.file), job.lemmas, job.file, &binary.program)? {
            return Ok(Proved { part: job.earlier.into(), summary: "as before".into() });
        }
        let mut simulation = Simulation::new(job, binary)?;
        simulation.reuse(part);
        let has_reused = simulation.instances.iter().any(|own| own.is_reused);
        // An old contract may say less than its callers now need, and that must not decide the verdict.
        match simulation.prove() {
            Err(Error::Unproved(_)) if has_reused => (job.progress)("trying again, without the old contracts"),
            result => return result,
        }
    }
    Simulation::new(job, binary)?.prove()
}

struct Simulation<'a> {
    job: &'a Job<'a>,
    reasoner: Reasoner<'a>,
    binary: &'a Binary,
    model: Rc<Model>,
    graphs: HashMap<u64, Option<Rc<Graph>>>,
    /// The first is the whole program.
    instances: Vec<Instance>,
    /// The def for the program's file, and that for each address.
    file: Term,
    places: HashMap<u64, Term>,
    lemmas: Lemmas,
}

impl<'a> Simulation<'a> {
    fn new(job: &'a Job<'a>, binary: &'a Binary) -> Result<Self, Error> {
        let mut reasoner = Reasoner::open(job.lemmas)?;
        let missing = || Error::Library(format!("the model has no theorem {ACCEPTS}"));
        reasoner.logic.output.theorem(ACCEPTS).ok_or_else(missing)?;
        let accepts = reasoner.logic.lemma(ACCEPTS);
        let Some(crate::logic::Pattern::Apply(root, _)) = accepts.conclusion.parts().first() else {
            return Err(missing());
        };
        let model = Rc::new(Model::read(&mut reasoner, *root));

        let places = read_places(&mut reasoner, &binary.types, ARENA).map_err(Error::Library)?;
        let size = binary.types.size_of(ARENA).map_err(Error::Library)?;
        reasoner.set_layout(places, size + PAST_THE_ARENA).map_err(Error::Library)?;
        let file = reasoner.logic.assume_image(job.file, &binary.program);
        let (graphs, instances, places, lemmas) = Default::default();
        let mut simulation = Self { job, reasoner, binary, model, graphs, instances, file, places, lemmas };
        simulation.prove_instructions();
        simulation.add_root()?;
        Ok(simulation)
    }

    fn prove(mut self) -> Result<Proved<'static>, Error> {
        self.infer()?;
        self.certify()?;
        let used = self.used_instances();
        let proved = used.iter().filter(|&&own| !self.instances[own].is_reused).count();
        let summary = format!("{proved} of {} contracts proved anew", used.len());
        Ok(Proved { part: with_notes(self.reasoner.logic.output.write_part()?, &self.notes()).into(), summary })
    }

    /// The term for an address. It is a def, so that a function's proof is the same wherever the function is.
    fn place(&mut self, address: u64) -> Term {
        if let Some(&known) = self.places.get(&address) {
            return known;
        }
        let numeral = self.reasoner.numeral(address.into());
        let place = self.reasoner.logic.define(&format!("{AT}{}", self.binary.program.label(address)), &[], numeral);
        *self.places.entry(address).or_insert(place)
    }

    fn failures(&self) -> Vec<Failure> {
        let used = self.used_instances().into_iter().map(|instance| &self.instances[instance]);
        let mut failures: Vec<_> = used.flat_map(|own| &own.nodes).flat_map(|node| node.failures.clone()).collect();
        let mut seen = foldhash::HashSet::default();
        failures.retain(|failure| seen.insert((failure.address, failure.message.clone())));
        // A search that does not settle is most often an effect of another failure.
        if failures.iter().any(|failure| failure.message != search::UNSETTLED) {
            failures.retain(|failure| failure.message != search::UNSETTLED);
        }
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
