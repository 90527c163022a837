//! Compiles a unify stream to a pattern.
//!
//! The stream has the conclusion or body in prefix order, and then UHyp and a formula for each hypothesis, last first.

use super::{Link, Shape, Signature, Word};
use crate::declarations::Declarations;
use crate::error::{Error::*, Result, ensure};
use crate::limits::{BINDERS, CODE, Fuel, SLOTS};
use crate::list::{Array, List, SLACK};
use crate::mmb::{Command, Kind, Statement, op};
use crate::stack::Slot;
use crate::store::NARROW;
use crate::types::{Head, Sort, lowest_bit};

/// The working memory for one pattern.
#[repr(C)]
pub struct Compiler {
    /// The first slot that no shape has filled.
    unused: Slot,
    hypotheses: u32,
    /// A bit for each of the first 64 entries of `saved` that a link has found as the child of a term.
    under_terms: u64,
    /// The slots that the stream has yet to describe, the next one last.
    pending: Array<Slot, { SLOTS + SLACK }>,
    /// What URef refers to: the arguments, and then what the stream has saved.
    saved: List<Slot, SLOTS>,
    /// They are added to the pattern after its shapes.
    links: List<Link, SLOTS>,
}

impl Declarations {
    /// Appends the pattern of the stream at `offset`. The statement has `bound` bound arguments.
    #[inline(never)]
    pub(crate) fn compile(
        &mut self,
        file: &[u8],
        mut offset: usize,
        statement: &Statement,
        bound: u32,
    ) -> Result<Signature> {
        routine!(compile_pattern);
        let arity = statement.entry.arity();
        let extent = self.add_extent()?;
        self.compiler.start(arity);
        let mut root = Slot::formula(arity);
        let mut fuel = Fuel::FULL;
        loop {
            marker!(compile_formulas, changes(offset, root), state(self));
            fuel.spend()?;
            offset = self.compile_formula(file, offset, statement, root)?;
            let command = Command::at(file, offset)?;
            if command.op == op::END {
                break;
            }
            ensure(command.op == op::UHYP && statement.kind != Kind::Def, UnifyCommand)?;
            offset += command.size;
            self.compiler.hypotheses += 1;
            ensure((self.compiler.hypotheses as usize) < BINDERS, HypothesisLimit)?;
            root =
                self.add_shape(Shape::with_head(Slot::hypothesis_from_last(self.compiler.hypotheses), Head::PROOF))?;
        }

        let links = self.code.len;
        self.append_links()?;
        self.code[extent] = Word::new(links, self.code.len);
        // An argument that is the child of a term has the right sort, because every node is well sorted.
        let is_checked_by_match = bound == 0 && lowest_bit(!self.compiler.under_terms) >= arity;
        Ok(Signature::new(extent, arity, self.compiler.hypotheses, !is_checked_by_match))
    }

    /// Compiles the commands that describe the slot `root`, and returns the offset after them.
    #[inline(never)]
    fn compile_formula(&mut self, file: &[u8], mut offset: usize, statement: &Statement, root: Slot) -> Result<usize> {
        routine!(compile_formula);
        let last = file.len().checked_sub(Command::LONGEST).ok_or(Truncated)?;
        let mut slot = root;
        let mut depth: u32 = 0;
        loop {
            marker!(compile_formula, changes(offset, slot, depth), state(self));
            ensure(offset <= last, Truncated)?;
            let Command { op, data, size } = Command::at(file, offset)?;
            offset += size;
            choice!(number = data);
            if op == op::UREF {
                self.compiler.add_link(slot, data, slot != root)?;
            } else if op | 1 == op::UTERM_SAVE {
                ensure(data < statement.terms, UnknownTerm)?;
                let is_saved = op == op::UTERM_SAVE;
                choice!(saving = is_saved);
                self.compiler.saved.push_if(is_saved, slot, StatementLimit)?;
                depth = self.add_application(slot, data, depth)?;
            } else {
                ensure(op == op::UDUMMY && statement.kind == Kind::Def, UnifyCommand)?;
                ensure(data < statement.sorts, UnknownSort)?;
                self.compiler.saved.push(slot, StatementLimit)?;
                self.add_shape(Shape::with_head(slot, Head::bound(Sort(data))))?;
            }
            if depth == 0 {
                return Ok(offset);
            }
            depth -= 1;
            slot = self.compiler.pending[depth];
        }
    }

    /// Returns the first of the slots that it fills.
    #[inline(always)]
    fn add_shape(&mut self, shape: Shape) -> Result<Slot> {
        let first = self.compiler.unused;
        ensure(first.plus(NARROW) < Slot::argument(SLOTS as u32), StatementLimit)?;
        self.code.push(shape.to_word(), LibraryLimit)?;
        self.compiler.unused = first.plus(NARROW);
        Ok(first)
    }

    /// Adds the shapes of a term in `slot`, and makes its children pending from `depth` on. Returns the new depth.
    ///
    /// No slot is pending twice, so the limit on slots bounds the depth too.
    #[inline(always)]
    fn add_application(&mut self, slot: Slot, term: u32, depth: u32) -> Result<u32> {
        let head = self.terms[term].head;
        let arity = self.terms[term].signature.arity();
        let first = self.add_shape(Shape::with_head(slot, head))?;
        let last = first.plus(arity).0 - 1;
        let run = self.compiler.pending.run_mut(depth);
        [run[0], run[1], run[2]] = [Slot(last), Slot(last - 1), Slot(last - 2)];
        if arity > NARROW {
            self.add_more_children(slot, arity, Slot(last), depth)?;
        }
        Ok(depth + arity)
    }

    #[cold]
    #[inline(never)]
    fn add_more_children(&mut self, slot: Slot, arity: u32, last: Slot, depth: u32) -> Result {
        let mut first = NARROW;
        loop {
            marker!(more_shapes, changes(first), state(self));
            if first >= arity {
                break;
            }
            self.add_shape(Shape::more_children(slot, first))?;
            first += NARROW;
        }
        for index in NARROW..arity {
            marker!(more_children, reads(index), state(self));
            self.compiler.pending[depth + index] = Slot(last.0 - index);
        }
        Ok(())
    }

    fn append_links(&mut self) -> Result {
        let start = self.code.len;
        let count = self.compiler.links.len;
        ensure(start as usize + count as usize <= CODE, LibraryLimit)?;
        for index in 0..count {
            marker!(append_links, reads(index), state(self));
            self.code[start + index] = self.compiler.links[index].to_word();
        }
        self.code.len = start + count;
        Ok(())
    }
}

impl Compiler {
    fn start(&mut self, arity: u32) {
        for index in 0..arity {
            marker!(save_arguments, reads(index), state(self));
            self.saved[index] = Slot::argument(index);
        }
        self.saved.len = arity;
        self.links.clear();
        self.unused = Slot::formula(arity).plus(1);
        self.hypotheses = 0;
        self.under_terms = 0;
    }

    /// Links `slot` to the saved entry with this index.
    #[inline(always)]
    fn add_link(&mut self, slot: Slot, index: u32, is_child_of_term: bool) -> Result {
        ensure(index < self.saved.len, UnknownReference)?;
        if is_child_of_term && index < u64::BITS {
            self.under_terms |= 1 << index;
        }
        self.links.push(Link { slot, original: self.saved[index] }, StatementLimit)
    }
}
