//! Splits one statement at a time into tokens, formulas included.

use super::*;

/// A token starts at a byte whose `before` is more than the previous byte's `holds`.
#[derive(Clone, Copy)]
pub struct Class {
    /// `BLANK`, `PLAIN`, `SPLITS` for a right delimiter, or `STOPS` if the byte needs a closer look.
    pub before: u8,
    /// Zero for a blank or a left delimiter, and otherwise one.
    pub holds: u8,
}
numbered! { u8 = 0; BLANK PLAIN SPLITS STOPS }

impl Spec {
    pub(super) fn start(&mut self, text: &[u8]) -> Result {
        ensure(text.len() <= i32::MAX as usize, StatementLimit)?;
        ensure(!matches!(text, [0xEF, 0xBB, 0xBF, ..]), ByteOrderMark)?;
        ensure(!matches!(text, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [0, 1..=255, ..] | [1..=255, 0, ..]), Utf16)?;
        for byte in 0..256 {
            let in_math = match byte as u8 {
                b' ' | b'\n' => (BLANK, 0),
                ..b' ' | b'$' | 0x7F => (STOPS, 0),
                _ => (PLAIN, 1),
            };
            (self.classes[1][byte].before, self.classes[1][byte].holds) = in_math;
            (self.classes[0][byte].before, self.classes[0][byte].holds) = match byte as u8 {
                b'-' | b';' | b'$' | 0x80.. => (STOPS, 0),
                other if other.is_ascii_punctuation() && other != b'_' => (SPLITS, 0),
                _ => in_math,
            };
        }
        (self.floor, self.parts.len) = (1, 1);
        self.symbols.bucket_mask = u32::MAX >> ((text.len() as u32 / 128) | 1023).leading_zeros();
        let mut blanks = (0..token::RESERVED.len()).filter(|&at| token::RESERVED[at] == b' ');
        blanks.try_for_each(|at| self.symbols.intern(from(token::RESERVED, at + 1)).map(drop))
    }

    /// Reads the tokens up to the next semicolon outside a formula, or else up to `token::END`.
    #[inline(never)]
    pub(super) fn scan(&mut self, text: &[u8]) -> Result {
        let (mut offset, mut count, mut named, mut in_math) = (self.offset as usize, 0, 0, false);
        for _ in 0..FUEL {
            // Every byte takes the same few steps, as branches would be mispredicted.
            let (classes, mut holds) = (&self.classes[usize::from(in_math)], 0);
            while let Some(class @ Class { before: ..STOPS, .. }) = text.get(offset).map(|&byte| &classes[byte.into()])
                && let Some(start) = self.starts.items.get_mut(count)
            {
                (*start, offset) = (offset as u32, offset + 1);
                (count, holds) = (count + usize::from(class.before > holds), class.holds);
            }
            (self.starts[count as u32], self.at) = (offset as u32, count as u32 + 1);
            ensure(count < SLOTS - 1, StatementLimit)?;
            let last = match from(text, offset) {
                [b'$', ..] => {
                    (count, offset, in_math) = (count + 1, offset + 1, !in_math);
                    continue;
                }
                [] => Some(token::END),
                [b';', ..] => Some(token::SEMICOLON),
                [b'-', b'-', ..] => None,
                [b'\r', ..] => return Err(CarriageReturn),
                [b'\t', ..] => return Err(Tab),
                _ => return Err(IllegalCharacter),
            };
            let starts = from(&self.starts.items[..count + 1], named);
            self.symbols.look_up(text, starts, &mut self.tokens.items[named % SLOTS..])?;
            if let Some(last) = last {
                (self.tokens[count as u32], self.offset, self.at) = (last, offset as u32 + 1, 0);
                return ensure(!in_math, UnclosedMath);
            }
            (named, offset) = (count, end_of_comment(text, offset.min(text.len())));
        }
        Err(StatementLimit)
    }
}

/// A carriage return ends a comment too, and so is refused: an editor may show what follows it as a new line.
fn end_of_comment(text: &[u8], mut offset: usize) -> usize {
    let has_control = |word: u64| word.wrapping_sub(0x0E0E_0E0E_0E0E_0E0E) & !word & HIGH_BITS != 0;
    let (words, _) = from(text, offset).as_chunks();
    offset += 8 * words.iter().take_while(|&&word| !has_control(u64::from_le_bytes(word))).count();
    offset + from(text, offset).iter().take_while(|byte| !matches!(byte, b'\n' | b'\r')).count()
}
