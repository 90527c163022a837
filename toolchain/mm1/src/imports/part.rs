//! What a module adds between two of its imports: declarations, notation, docs, messages and output.

use super::codec::{Loader, Stored, Writer, put_number, stored, stored_as, take_number};
use super::{Body, Numbering, Outline, Part, heap};
use crate::history::Mark;
use crate::lisp::Atom;
use crate::logic::Proof;
use crate::report::{Escape, Fault, Report, Severity};
use crate::session::Session;
use mm0_library::*;
use std::sync::Arc;

stored!(enum Role { 0 Assumed 1 Public 2 Local });
stored!(enum Severity { 0 Error 1 Warning 2 Info });
stored!(enum Status { 0 Invalid 1 UsageOrIo 2 Sorry 3 Limit });
stored!(struct Variable { name of });
stored!(struct Scope { variables arity dag });
stored!(struct Report { severity fault });
stored!(struct Fault { at diagnostic trace takes_trace });
stored_as!(Hypothesis, |this, writer| (this.name.clone(), this.formula as usize).store(writer), |loader| {
    Self { name: loader.get(), formula: loader.number() as NodeId }
});

impl Stored for Type {
    fn store(&self, writer: &mut Writer) {
        (usize::from(self.sort), (self.bound, self.dependencies)).store(writer);
    }

    fn load(loader: &mut Loader) -> Self {
        Self { sort: loader.sort(), bound: loader.get(), dependencies: loader.get() }
    }
}

/// Without proofs, it has only expressions.
impl Stored for Dag {
    fn store(&self, writer: &mut Writer) {
        writer.all(0..self.node_count() as NodeId, |writer, node| match self.kind(node) {
            Kind::Variable(index) => writer.number(2 * index as usize),
            Kind::Application(term) => {
                writer.number(2 * term as usize + 1);
                writer.all(self.children(node).iter(), |writer, &child| writer.number(child as usize));
            }
            _ => unreachable!("proofs have been detached"),
        });
    }

    fn load(loader: &mut Loader) -> Self {
        let (count, mut children) = (loader.number(), Vec::new());
        let mut dag = Self::with_capacity(count);
        for _ in 0..count {
            let head = loader.number();
            if head.is_multiple_of(2) {
                dag.push(Kind::Variable(head as u32 / 2), &[]);
            } else {
                children.splice(.., (0..loader.number()).map(|_| loader.number() as NodeId));
                dag.push(Kind::Application(loader.numbering.item(Item::Term(head as u32 / 2))), &children);
            }
        }
        dag
    }
}

impl Stored for Item {
    fn store(&self, writer: &mut Writer) {
        match *self {
            Self::Sort(sort) => [0, usize::from(sort)].store(writer),
            Self::Term(term) => [1, term as usize].store(writer),
            Self::Theorem(theorem) => [2, theorem as usize].store(writer),
        }
    }

    fn load(loader: &mut Loader) -> Self {
        match loader.number() {
            0 => Self::Sort(loader.sort()),
            1 => Self::Term(loader.term()),
            _ => Self::Theorem(loader.theorem()),
        }
    }
}

impl Stored for Notation {
    fn store(&self, writer: &mut Writer) {
        [self.term as usize, self.level as usize].store(writer);
        writer.all(self.literals.iter(), |writer, literal| match literal {
            Literal::Constant(token) => Some(token.clone()).store(writer),
            &Literal::Operand { index, level } => (None::<Vec<u8>>, [index, level as usize]).store(writer),
        });
    }

    fn load(loader: &mut Loader) -> Self {
        let literal = |loader: &mut Loader| match loader.get() {
            Some(token) => Literal::Constant(token),
            None => Literal::Operand { index: loader.number(), level: loader.number() as u32 },
        };
        Self { term: loader.term(), level: loader.number() as u32, literals: loader.all(literal) }
    }
}

/// Its place is in the fault around it.
impl Stored for Diagnostic {
    fn store(&self, writer: &mut Writer) {
        (self.status, (self.message.clone(), self.declaration.clone())).store(writer);
        writer.all(self.details.iter(), |writer, (label, text)| [label.to_string(), text.clone()].store(writer));
    }

    fn load(loader: &mut Loader) -> Self {
        let plain = *Self::new(loader.get(), loader.get::<String>());
        let detail = |loader: &mut Loader| (loader.get::<String>().into(), loader.get());
        Self { declaration: loader.get(), details: loader.all(detail), ..plain }
    }
}

impl Body {
    pub fn new(checksum: blake3::Hash, bytes: Vec<u8>) -> Self {
        let start = u64::from_le_bytes(*bytes.last_chunk().expect("the checksum holds"));
        let mut rest = &bytes[start as usize..];
        let trail = take_number(&mut rest);
        let mut number = || take_number(&mut rest) as usize;
        let (failed, heap, count) = (number() != 0, number(), number());
        let part = |_| Part {
            offset: number(),
            start: [number(), number(), number()],
            counts: [number(), number(), number()],
            import: number().checked_sub(1),
        };
        let outline = Outline { failed, heap, trail, parts: (0..count).map(part).collect() };
        Self { bytes, checksum, outline }
    }
}

impl Session {
    /// The body of the session's module. The kernel must have had its proofs.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = Vec::new();
        let mut outline = Vec::new();
        let mut start = self.links.ahead;
        let imports = self.links.statements.iter().filter_map(|statement| statement.linked.as_ref());
        let ends: Vec<_> =
            imports.map(|linked| (linked.before, linked.after, self.links.place(&linked.name))).collect();
        for &(end, next, import) in ends.iter().chain([&(self.mark(), self.mark(), None)]) {
            outline.push(out.len());
            outline.extend(start.items);
            outline.extend((0..3).map(|kind| end.items[kind] - start.items[kind]));
            outline.push(import.map_or(0, |place| place + 1));
            self.store_part(&mut Writer::new(self, &mut out), start, end);
            start = next;
        }
        let header = [self.reports.tally.failed.into(), out.len(), ends.len() + 1];
        heap::store(&mut Writer::new(self, &mut out));
        let start = out.len() as u64;
        put_number(&mut out, self.links.trail());
        header.iter().chain(&outline).for_each(|&number| put_number(&mut out, number as u64));
        out.extend(start.to_le_bytes());
        out
    }

    fn store_part(&self, writer: &mut Writer, start: Mark, end: Mark) {
        let (library, syntax) = (&self.library, &self.library.syntax);
        writer.all(library.order[start.declarations..end.declarations].iter(), |writer, &item| {
            let (at, visibility) = self.origin(item);
            item.store(writer);
            [library.name(item), library.doc(item)].iter().for_each(|text| writer.bytes(text.as_bytes()));
            (at, visibility).store(writer);
            match item {
                Item::Sort(sort) => writer.number(library.sorts[usize::from(sort)].modifiers.into()),
                Item::Term(term) => {
                    let term = &library.terms[term as usize];
                    term.scope.store(writer);
                    (term.role, (term.returns, term.body.map(|body| body as usize))).store(writer);
                }
                Item::Theorem(number) => {
                    let theorem = &library.theorems[number as usize];
                    theorem.scope.store(writer);
                    theorem.hypotheses.store(writer);
                    (theorem.role, theorem.conclusion as usize).store(writer);
                    writer.bytes(&self.proofs.commands(number).unwrap_or_default());
                }
            }
        });
        [&syntax.left_delimiters, &syntax.right_delimiters].iter().for_each(|list| writer.bytes(list));
        writer.all(syntax.notations[start.notations..end.notations].iter(), |writer, own| own.store(writer));
        writer.all(self.old_docs[start.old_docs..end.old_docs].iter(), |writer, &(item, _)| {
            (item, library.doc(item).to_owned()).store(writer)
        });
        writer.all(self.reports.all[start.messages..end.messages].iter(), |writer, report| report.store(writer));
        writer.bytes(&self.output[start.output..end.output]);
    }

    /// Returns what clashes with the session's own names and notation.
    pub(super) fn load_part(&mut self, body: &Arc<Body>, part: Part, numbering: &Arc<Numbering>) -> Vec<Escape> {
        let (mut loader, mut clashes) = (Loader::new(self, numbering, &body.bytes[part.offset..]), Vec::new());
        for _ in 0..loader.number() {
            let (item, name, doc) = (loader.get::<Item>(), loader.get(), loader.get());
            let (at, visibility): (_, Option<Atom>) = loader.get();
            match item {
                Item::Sort(_) => {
                    let modifiers = loader.number() as u8;
                    loader.session.library.add_sort(Sort { name, doc, modifiers });
                }
                Item::Term(_) => {
                    let (scope, role, returns) = (loader.get(), loader.get(), loader.get());
                    let body = loader.get::<Option<usize>>().map(|body| body as NodeId);
                    loader.session.library.add_term(Term { name, doc, role, scope, returns, body });
                }
                Item::Theorem(_) => {
                    let (scope, hypotheses, role) = (loader.get(), loader.get(), loader.get());
                    let (conclusion, length) = (loader.number() as NodeId, loader.bytes().len());
                    let end = body.bytes.len() - loader.rest.len();
                    let theorem = Theorem { name, doc, role, scope, hypotheses, conclusion, proof: None };
                    loader.session.library.add_theorem(theorem);
                    loader.session.proofs.all.push(match length {
                        0 => Proof::None,
                        _ => Proof::Imported(body.clone(), end - length..end, numbering.clone()),
                    });
                }
            }
            clashes.extend(loader.session.bind_import(item, at, visibility).err());
        }
        let [left, right]: [Vec<u8>; 2] = loader.get();
        let (notations, docs, reports) =
            (loader.get::<Vec<Notation>>(), loader.get::<Vec<(Item, String)>>(), loader.get::<Vec<Report>>());
        let output: Vec<u8> = loader.get();
        self.extend_delimiters([&left, &right]);
        clashes.extend(notations.into_iter().filter_map(|notation| self.install_notation(notation).err()));
        docs.into_iter().for_each(|(item, doc)| self.set_doc(item, doc));
        self.reports.all.extend(reports);
        self.output.extend(output);
        clashes
    }
}
