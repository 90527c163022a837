//! Turns the invariants into a lemma for each node, and those into the theorem.

mod arrival;
mod loops;
mod needs;
mod node;

pub use needs::Needs;

use super::infer::Inferred;
use crate::logic::{HEADER, Logic};
use crate::{Error, Failure, Job, Program};
use node::Case;

/// Gives the proof as a part, and notes what it has needed of each invariant.
pub fn certify(job: &Job, program: &Program, inferred: &mut Inferred) -> Result<Vec<u8>, Error> {
    let mut logic = Logic::open(job.lemmas)?;
    let program = logic.assume_image(job.file, program);
    let (image, starts) = logic.starts(program, inferred.header);

    logic.is_proving = true;
    let mut premises = vec![logic.by(HEADER, &[], &[])];
    for (number, (start, invariants)) in starts.iter().zip(&mut inferred.cases).enumerate() {
        let mut case = Case::new(&inferred.graph, invariants, image, number);
        let needs = case.find_needs(&mut logic)?;
        case.declare_all(&mut logic)?;
        let proof = case.start(&mut logic, start)?;
        let proof = start.unknowns.iter().rfold(proof, |proof, &own| logic.on_context("all_intro", proof, &[own]));
        premises.push(proof);
        invariants.needs = needs;
    }
    let proof = logic.by("terminates_if", &premises, &[0, 1, 2]);
    let proof = logic.infer("from_true", &[proof.node], &[]);
    let variables = (0..).zip(["args", "input", "k"].map(|name| logic.variable(name))).collect();
    logic.declare_with(&super::theorem(job.file), variables, &[], proof);
    logic.output.write_part()
}

type Outcome<T = ()> = Result<T, Failure>;
