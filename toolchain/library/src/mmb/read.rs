//! Reads an `.mmb` file into a library.

use super::format::{Mmb, Statement, op};
use super::index::Index;
use super::replay::Replay;
use crate::*;
use rayon::prelude::*;

/// Table entries may share their data, so a small file can state a vast library. The kernel has the same bound.
const MOST_PARTS: usize = 1 << 26;

pub struct Reader<'a> {
    pub file: Mmb<'a>,
    pub index: Index<'a>,
    /// The statements read so far, without their proofs.
    pub library: Library,
    pub statements: Vec<Statement>,
    parts: usize,
}

/// Reads statements and proofs. Proofs are taken on trust as far as they can be followed.
pub fn read(bytes: &[u8]) -> Result<Library> {
    let mut reader = Reader::open(bytes)?;
    reader.read_all()?;
    let replay = |statement: &Statement| match (statement.item, statement.role) {
        (Item::Theorem(number), Role::Public | Role::Local) => {
            let replay = Replay::new(&reader.library, Some(&reader.index), statement.item);
            Ok(Some((number, replay.finish(reader.file.proof(statement))?)))
        }
        _ => Ok(None),
    };
    let proofs: Vec<Result<_>> = reader.statements.par_iter().map(replay).collect();
    for proof in proofs {
        if let Some((number, (scope, proof))) = proof? {
            let theorem = &mut reader.library.theorems[number as usize];
            (theorem.scope, theorem.proof) = (scope, Some(proof));
        }
    }
    Ok(reader.library)
}

/// Reads statements and the bodies of defs, but no proof.
pub fn read_statements(bytes: &[u8]) -> Result<Library> {
    let mut reader = Reader::open(bytes)?;
    reader.read_all().map(|()| reader.library)
}

/// The same, and the [detached](super::detached) proof of each theorem that is not an axiom.
pub fn read_detached(bytes: &[u8]) -> Result<(Library, Vec<Option<&[u8]>>)> {
    let mut reader = Reader::open(bytes)?;
    reader.read_all()?;
    let theorems = reader.statements.iter().filter(|statement| matches!(statement.item, Item::Theorem(_)));
    let proof = |own: &Statement| bytes.get(own.body..own.span.end).filter(|_| own.role != Role::Assumed);
    Ok((reader.library, theorems.map(proof).collect()))
}

impl<'a> Reader<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        let file = Mmb::open(bytes)?;
        Ok(Self { file, index: Index::new(file), library: Library::default(), statements: Vec::new(), parts: 0 })
    }

    /// Keeps what comes before a fault.
    pub fn read_all(&mut self) -> Result {
        let result = self.file.statements().try_for_each(|statement| self.add(statement?));
        self.library.syntax = self.index.syntax(&self.library);
        result
    }

    fn add(&mut self, statement: Statement) -> Result {
        let (name, doc, role) = (self.index.name(statement.item), String::new(), statement.role);
        if let Item::Sort(sort) = statement.item {
            self.library.add_sort(Sort { name, doc, modifiers: self.file.modifiers(sort)? });
            self.statements.push(statement);
            return Ok(());
        }
        let blame = |error: Box<Diagnostic>| error.at_offset(statement.span.start).in_declaration(&name);
        let entry = self.file.entry(&statement).map_err(blame)?;
        let returned = matches!(statement.item, Item::Term(_)).then_some(&entry.returns);
        if entry.binders.iter().chain(returned).any(|of| usize::from(of.sort) >= self.library.sorts.len()) {
            return Err(blame(Diagnostic::invalid("no such sort has been declared")));
        }
        let variables = entry
            .binders
            .iter()
            .enumerate()
            .map(|(index, &of)| Variable { name: self.index.variable(statement.item, index), of });
        let mut scope = Scope { variables: variables.collect(), arity: entry.binders.len(), dag: Dag::default() };
        let formulas = entry
            .unify
            .map_or(Ok(Vec::new()), |offset| self.formulas(statement.item, offset, &mut scope))
            .map_err(blame)?;
        self.parts += scope.arity;
        if self.parts > MOST_PARTS {
            return Err(blame(Diagnostic::limit("the statements together are too large")));
        }
        if let Item::Theorem(number) = statement.item {
            let hypotheses = formulas[1..].iter().rev().enumerate();
            let hypotheses = hypotheses
                .map(|(index, &formula)| Hypothesis { name: self.index.hypothesis(number, index), formula })
                .collect();
            self.library.add_theorem(Theorem {
                name,
                doc,
                role,
                scope,
                hypotheses,
                conclusion: formulas[0],
                proof: None,
            });
        } else {
            self.library.add_term(Term {
                name,
                doc,
                role,
                scope,
                returns: entry.returns,
                body: formulas.first().copied(),
            });
        }
        self.statements.push(statement);
        Ok(())
    }

    /// The formulas of a unify stream, in its order. There is at least one.
    fn formulas(&mut self, item: Item, offset: usize, scope: &mut Scope) -> Result<Vec<NodeId>> {
        let mut dag = DagBuilder::default();
        // A saved term is `None` until its last argument has been read.
        let mut saved: Vec<_> = (0..scope.arity).map(|index| Some(dag.variable(index))).collect();
        // Finished nodes, and the open terms: each with its place in `saved`, and where its arguments start and end.
        let (mut done, mut open, mut expected) = (Vec::new(), Vec::<(u32, Option<usize>, usize, usize)>::new(), 1);
        for command in self.file.commands(offset) {
            let (command, is_term) = (command?, matches!(item, Item::Term(_)));
            self.parts += 1;
            match (command.op, open.is_empty() && done.len() == expected) {
                (op::END, true) => break,
                (op::UHYP, true) if !is_term => expected += 1,
                (op::UREF, false) => match saved.get(command.data as usize) {
                    Some(&Some(node)) => done.push(node),
                    Some(None) => return Err(command.fault("the statement contains itself")),
                    None => return Err(command.fault("a reference to something that has not been saved")),
                },
                (op::UDUMMY, false) if is_term => {
                    let (place, of) = (scope.variables.len(), command.dummy(&self.library)?);
                    scope.variables.push(Variable { name: self.index.variable(item, place), of });
                    done.push(dag.variable(place));
                    saved.push(done.last().copied());
                }
                (op::UTERM | op::UTERM_SAVE, false) => {
                    let place = (command.op == op::UTERM_SAVE).then_some(saved.len());
                    saved.extend(place.map(|_| None));
                    open.push((command.data, place, done.len(), done.len() + command.arity(&self.library)?));
                }
                _ => return Err(command.fault("unknown or misplaced unify command")),
            }
            while let Some((term, place, start, _)) = open.pop_if(|term| term.3 == done.len()) {
                let node = dag.add(Kind::Application(term), &done[start..]);
                done.splice(start.., [node]);
                place.inspect(|&place| saved[place] = Some(node));
            }
        }
        scope.dag = dag.finish();
        Ok(done)
    }
}
