//! Parses a formula into a tree, by operator precedence and without recursion.
//!
//! The rules in `notation` leave each token one role in each place, so the parse found is the only
//! one that the grammar has.

use super::Parser;
use super::notation::{MAX_LEVEL, Part, WHOLE_FORMULA, role};
use crate::error::{Error, ensure};
use crate::store::{Node, fits};

/// A notation that is being read: the node that it fills, and its next part.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "pod", derive(bytemuck::Pod, bytemuck::Zeroable))]
#[repr(C)]
pub struct Frame {
    node: Node,
    part: u32,
}

impl Parser<'_> {
    /// Reads from an opening `$` to the closing one.
    #[inline(never)]
    pub fn formula(&mut self) -> Result<Node, Error> {
        self.require(b'$', Error::ExpectedMath)?;
        let mut offset = self.spec.offset;
        let result = self.expression(&mut offset);
        self.spec.offset = offset;
        result
    }

    #[inline(always)]
    fn expression(&mut self, offset: &mut u32) -> Result<Node, Error> {
        let (mut frame, mut depth) = (Frame { node: 0, part: WHOLE_FORMULA }, 0);
        // Each round takes one token, after closing the notations that end before it.
        let (mut operand, mut level) = (0, 0);
        loop {
            let token = self.token(offset)?;
            let symbol = self.spec.symbols.table[token];
            let mut part = self.spec.parts[frame.part];
            let mut is_infix = false;
            while operand != 0 {
                if symbol.infix != 0 && symbol.level > part.level {
                    self.open(symbol.infix, &mut frame, &mut depth)
                        .map_err(|e| self.blame(*offset, e))?;
                    (part, is_infix) = (self.spec.parts[frame.part], true);
                }
                self.fill(&mut frame, &part, operand, level).map_err(|e| self.blame(*offset, e))?;
                (operand, level) = self.advance(&mut frame, &mut depth);
                part = self.spec.parts[frame.part];
            }
            if is_infix {
                continue;
            }
            if part.role == role::CONSTANT {
                if token != part.value {
                    return Err(self.blame(*offset, Error::ExpectedToken));
                }
                if depth == 0 {
                    return Ok(frame.node);
                }
                (operand, level) = self.advance(&mut frame, &mut depth);
            } else if symbol.prefix == 0 && symbol.atom != 0 {
                (operand, level) = (symbol.atom, MAX_LEVEL);
            } else {
                let notation = symbol.prefix | symbol.application;
                if symbol.prefix != 0 && symbol.atom | symbol.application != 0 {
                    return Err(self.blame(*offset, Error::AmbiguousToken));
                }
                if notation == 0 {
                    return Err(self.blame(*offset, Error::ExpectedOperand));
                }
                self.open(notation, &mut frame, &mut depth).map_err(|e| self.blame(*offset, e))?;
                frame.part -= 1;
                (operand, level) = self.advance(&mut frame, &mut depth);
            }
        }
    }

    fn blame(&mut self, offset: u32, error: Error) -> Error {
        self.spec.mark = offset - 1;
        error
    }

    #[inline(always)]
    fn open(&mut self, notation: u32, frame: &mut Frame, depth: &mut u32) -> Result<(), Error> {
        self.spec.frames.push(depth, *frame, Error::NestingLimit)?;
        let Part { value: arity, head, .. } = self.spec.parts[notation];
        *frame = Frame { node: self.spec.store.allocate(head, 0, arity)?, part: notation + 1 };
        Ok(())
    }

    /// Moves to the next part. If that ends the notation, returns its node and level.
    #[inline(always)]
    fn advance(&mut self, frame: &mut Frame, depth: &mut u32) -> (Node, u32) {
        frame.part += 1;
        let (node, part) = (frame.node, self.spec.parts[frame.part]);
        if part.role != role::END {
            return (0, 0);
        }
        *depth -= 1;
        *frame = self.spec.frames[*depth];
        (node, part.level)
    }

    #[inline(always)]
    fn fill(
        &mut self,
        frame: &mut Frame,
        part: &Part,
        mut operand: Node,
        level: u32,
    ) -> Result<(), Error> {
        ensure(level >= part.level, Error::Precedence)?;
        if part.role == role::GROUPED {
            frame.node = operand;
            return Ok(());
        }
        if !fits(self.spec.store.head(operand), part.head) {
            operand = self.coerce(operand, part.head)?;
        }
        self.spec.store.set_child(frame.node, part.value, operand);
        Ok(())
    }
}
