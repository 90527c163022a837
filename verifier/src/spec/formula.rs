//! Parses a formula into a tree, by operator precedence and without recursion.
//!
//! The rules for notation leave each token one role in each place, so the reading found is the only one.

use super::*;

/// A notation that is being read: the node that it fills, its current part, and the parentheses open in that part.
#[derive(Clone, Copy)]
pub struct Frame {
    node: Node,
    part: u32,
    parentheses: u32,
}

impl Spec {
    /// Reads from an opening `$` to the closing one.
    #[inline(never)]
    pub(super) fn formula(&mut self) -> Result<Node> {
        self.require(token::DOLLAR, ExpectedMath)?;
        // Part zero is an operand of the lowest level.
        let (mut frame, mut fuel) = (Frame { node: 0, part: 0, parentheses: 0 }, FUEL);
        loop {
            let (part, mut operand, mut level) = (self.parts[frame.part], frame.node, MAX_LEVEL);
            if spend(&mut fuel)? && part.role == OPERAND {
                while self.eat(token::OPEN) && spend(&mut fuel)? {
                    frame.parentheses += 1;
                }
                let token = self.take();
                let Symbol { atom, application, prefix, .. } = self.symbols.table[token];
                ensure(prefix == 0 || atom | application == 0, AmbiguousToken)?;
                if atom == 0 {
                    ensure(prefix | application != 0, ExpectedOperand)?;
                    frame = self.open(prefix | application, frame)?;
                    continue;
                }
                operand = atom;
            } else if part.role == CONSTANT {
                self.require(part.value, ExpectedToken)?;
                frame.part += 1;
                continue;
            } else {
                self.frames.len -= 1;
                (frame, level) = (self.frames[self.frames.len], part.level);
            }
            while frame.parentheses != 0 && self.eat(token::CLOSE) {
                (frame.parentheses, level) = (frame.parentheses - 1, MAX_LEVEL);
            }
            let lowest = if frame.parentheses == 0 { self.parts[frame.part].level } else { 0 };
            if lowest < MAX_LEVEL {
                let next = &self.symbols.table[self.peek()];
                if next.infix != 0 && next.level > lowest {
                    (frame, _) = (self.open(next.infix, frame)?, self.take());
                } else if frame.parentheses != 0 || frame.part == 0 {
                    let is_done = self.take() == token::DOLLAR && frame.parentheses == 0;
                    return if is_done { Ok(operand) } else { Err(ExpectedToken) };
                }
            }
            let part = self.parts[frame.part];
            ensure(level >= part.level, Precedence)?;
            let is_ready = fits(self.store.head(operand), part.head);
            operand = if is_ready { operand } else { self.coerce(operand, part.head)? };
            (*self.store.child(frame.node, part.value), frame.part) = (operand, frame.part + 1);
        }
    }

    /// Each frame takes a token, so the frames have room.
    #[inline(always)]
    fn open(&mut self, notation: u32, outer: Frame) -> Result<Frame> {
        let (Part { head, value: arity, .. }, depth) = (self.parts[notation], self.frames.len);
        (self.frames[depth], self.frames.len) = (outer, depth + 1);
        Ok(Frame { node: self.store.add(head, 0, arity, [])?, part: notation + 1, parentheses: 0 })
    }
}
