//! Copies the declarations of a proof file, pointing each copy at its own terms and theorems.

use anyhow::{Result, ensure};

use crate::mmb::{
    Command, Declaration, Library, SORT_STATEMENT, Statement, Stream, TERM_COMMANDS, THEOREM_COMMANDS, to_u32,
};

pub fn replicate(library: &Library, times: usize) -> Result<Library> {
    let mut copies = Library { sorts: library.sorts.clone(), ..Library::default() };
    for copy in 0..times {
        let renumber = |stream: &Stream| -> Result<Stream> {
            stream.commands().map(|command| renumber(command, library, copy)).collect()
        };
        for (from, to) in [(&library.terms, &mut copies.terms), (&library.theorems, &mut copies.theorems)] {
            for Declaration { head, binders, unify } in from {
                let unify = renumber(unify)?;
                to.push(Declaration { head: *head, binders: binders.clone(), unify });
            }
        }
        for &Statement { opcode, ref proof } in &library.statements {
            if copy == 0 || opcode != SORT_STATEMENT {
                copies.statements.push(Statement { opcode, proof: renumber(proof)? });
            }
        }
    }
    Ok(copies)
}

fn renumber(command: Command, library: &Library, copy: usize) -> Result<Command> {
    let (kind, count) = match command.opcode {
        opcode if TERM_COMMANDS.contains(&opcode) => ("term", library.terms.len()),
        opcode if THEOREM_COMMANDS.contains(&opcode) => ("theorem", library.theorems.len()),
        _ => return Ok(command),
    };
    let index = command.data as usize;
    ensure!(index < count, "the proof file uses {kind} {index}, but declares only {count}");
    Ok(Command { data: to_u32(copy * count + index)?, ..command })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `TermSave`, `Ref`, `Thm` and `UTerm`, in turn.
    fn stream(term: u32, theorem: u32) -> Stream {
        let commands = [(0x11, term), (0x12, 1), (0x14, theorem), (0x30, term)];
        commands.into_iter().map(|(opcode, data)| Command { opcode, data }).collect()
    }

    fn library(proof: Stream) -> Library {
        let declaration = || Declaration { head: [0; 4], binders: vec![], unify: stream(0, 0) };
        Library {
            sorts: vec![4],
            terms: vec![declaration(), declaration()],
            theorems: vec![declaration()],
            statements: vec![
                Statement { opcode: SORT_STATEMENT, proof: Stream::default() },
                Statement { opcode: 0x06, proof },
            ],
        }
    }

    #[test]
    fn each_copy_uses_its_own_declarations() {
        let copies = replicate(&library(stream(1, 0)), 3).unwrap();
        assert_eq!((copies.sorts.len(), copies.terms.len(), copies.theorems.len()), (1, 6, 3));
        assert_eq!(copies.theorems[2].unify, stream(4, 2));
        let proofs: Vec<_> = copies.statements.into_iter().map(|s| s.proof).collect();
        assert_eq!(proofs, [Stream::default(), stream(1, 0), stream(3, 1), stream(5, 2)]);
    }

    #[test]
    fn an_undeclared_term_is_an_error() {
        let error = replicate(&library(stream(2, 0)), 2).unwrap_err();
        assert_eq!(error.to_string(), "the proof file uses term 2, but declares only 2");
    }
}
