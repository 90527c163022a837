//! Turns the invariants into a lemma for each node, and those into the theorem.

mod arrival;
mod loops;
mod needs;
mod node;

use crate::infer::Inferred;
use crate::logic::Logic;
use crate::{Error, Failure};
use mm0_library::Role;
use node::Case;

/// The declarations about one program.
pub struct Names<'a> {
    /// The def whose value is its file, and a theorem with `has_header` of that.
    pub file: &'a str,
    pub header: &'a str,
    /// With an address after it in hexadecimal, a theorem with `instruction_at` for that address.
    pub code: &'a str,
    /// The public theorem that is to be added.
    pub theorem: &'a str,
}

/// Gives the `.mmb` file with the theorem added. It has the lemmas, and the declarations with these names.
pub fn certify(file: &[u8], inferred: &Inferred, names: &Names) -> Result<Vec<u8>, Error> {
    let mut logic = Logic::open(file)?;
    let missing = |name| Error::Library(format!("the lemmas have no {name}"));
    let program = logic.output.term(names.file).ok_or_else(|| missing(names.file))?;
    logic.output.theorem(names.header).ok_or_else(|| missing(names.header))?;
    let program = logic.terms.apply(program, &[]);
    let (image, starts) = logic.starts(program, inferred.header);

    logic.is_proving = true;
    let mut premises = vec![logic.by(names.header, &[], &[])];
    for (number, (start, invariants)) in starts.iter().zip(&inferred.cases).enumerate() {
        let mut case = Case::new(&inferred.graph, invariants, image, names.code, number);
        case.find_needs(&mut logic)?;
        case.declare_all(&mut logic)?;
        let proof = case.start(&mut logic, start)?;
        let proof = start.unknowns.iter().rfold(proof, |proof, &own| logic.on_context("all_intro", proof, &[own]));
        premises.push(proof);
    }
    let proof = logic.by("terminates_if", &premises, &[0, 1, 2]);
    let proof = logic.infer("from_true", &[proof.node], &[]);
    let variables = (0..).zip(["args", "input", "k"].map(|name| logic.variable(name))).collect();
    let theorem = logic.declare_with(names.theorem, variables, &[], proof);
    logic.output.library.theorems[theorem as usize].role = Role::Public;
    logic.output.write()
}

type Outcome<T = ()> = Result<T, Failure>;
