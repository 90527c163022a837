//! Checks a spec that has no proof file, by making one with its statements and stand-ins for the rest.

use super::{Options, Proofs, token};
use crate::source::{File, Joined};
use crate::{Item, Kind, Result, Role, Type, Variable, mmb, spec};

/// The inner result is what its `output` statements spell, which may take a def whose body the spec leaves out.
pub fn well_formed(file: &File, options: Options) -> Result<Result<Vec<u8>>> {
    let joined = Joined::new(file)?;
    let spec::Spec { mut library, starts, fault, read_to, .. } = spec::read(&joined.text);
    let mut stand_ins = Vec::new();
    for (position, &item) in library.order.iter().enumerate() {
        match item {
            Item::Term(number) => {
                let term = &mut library.terms[number as usize];
                if term.role != Role::Assumed && term.body.is_none() {
                    term.scope.variables.push(Variable { name: "_".into(), of: Type::dummy(term.returns.sort) });
                    term.body = Some(term.scope.dag.push(Kind::Variable(term.scope.variables.len() as u32 - 1), &[]));
                    stand_ins.push(position);
                }
            }
            Item::Theorem(number) => {
                let theorem = &mut library.theorems[number as usize];
                if theorem.role != Role::Assumed {
                    theorem.proof = Some(theorem.scope.dag.push(Kind::Sorry, &[theorem.conclusion]));
                }
            }
            Item::Sort(_) => {}
        }
    }
    let made = File::new(&file.path, mmb::write(&library, false)?);
    let proofs = Proofs { stand_ins, ..Proofs::binary(&made) };
    // The reader is more lenient than the kernel, so its fault may follow from an error that it has passed over.
    if let Some(fault) = fault {
        let before = File::new(&file.path, joined.text[..read_to].to_vec());
        if proofs.verify_but_for_sorry(Some(&before), options).is_ok() {
            return Err(token::describe(&joined, &library.syntax, fault));
        }
    }
    let Some(mut error) = proofs.verify_but_for_sorry(Some(file), options).err() else {
        return Ok(proofs.strings(&joined));
    };
    let is_named = |&item: &Item| error.declaration.as_deref() == Some(library.name(item));
    Err(match library.order.iter().rposition(is_named).filter(|_| error.place.is_none()) {
        Some(position) => {
            (error.file, error.offset) = (None, None);
            error.details.retain(|(label, _)| label != "step");
            joined.blame(error, starts[position])
        }
        None => error,
    })
}
