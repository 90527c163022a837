//! Splits one statement at a time into tokens, formulas included.

use super::*;

/// A token starts at a byte if its `before` and the previous byte's `after` add up to two or more.
#[derive(Clone, Copy)]
pub struct Class {
    /// `BLANK`, `PLAIN`, `SPLITS` for a right delimiter, or `STOPS` if the byte needs a closer look.
    pub before: u8,
    /// One for a blank or a left delimiter.
    pub after: u8,
    /// One if a notation's token has bytes before this one, or after it. It may then not be a delimiter on that side.
    pub joined_before: u8,
    pub joined_after: u8,
}
numbered! { u8 = 0; BLANK PLAIN SPLITS STOPS }

impl Spec {
    pub(super) fn start(&mut self, text: &[u8]) -> Result {
        ensure(text.len() <= i32::MAX as usize, StatementLimit)?;
        ensure(!matches!(text, [0xEF, 0xBB, 0xBF, ..]), ByteOrderMark)?;
        ensure(!matches!(text, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [0, 1..=255, ..] | [1..=255, 0, ..]), Utf16)?;
        for byte in 0..256 {
            let (before, after) = match (byte as u8, byte as u8 as char) {
                (_, ' ' | '\n') => (BLANK, 1),
                (..=b' ' | b'$' | 0x7F.., _) => (STOPS, 1),
                _ => (PLAIN, 0),
            };
            (self.classes[1][byte].before, self.classes[1][byte].after) = (before, after);
            (self.classes[0][byte].before, self.classes[0][byte].after) = match byte as u8 {
                b'-' | b';' => (STOPS, 1),
                other if other.is_ascii_punctuation() && other != b'_' => (before.max(SPLITS), 1),
                _ => (before, after),
            };
        }
        (self.floor, self.parts.len) = (1, 1);
        self.symbols.bucket_mask = u32::MAX >> ((text.len() as u32 / 128) | 1023).leading_zeros();
        token::RESERVED.split(|&byte| byte == b' ').try_for_each(|word| self.symbols.intern(word).map(drop))
    }

    /// Reads the tokens up to the next semicolon outside a formula, or else up to `token::END`.
    #[inline(never)]
    pub(super) fn scan(&mut self, text: &[u8]) -> Result {
        let (mut offset, mut count, mut named, mut in_math) = (self.offset as usize, 0, 0, false);
        loop {
            // Every byte takes the same few steps, as branches would be mispredicted.
            let (classes, mut after) = (&self.classes[usize::from(in_math)], 1);
            while let Some(class @ Class { before: ..STOPS, .. }) = text.get(offset).map(|&byte| &classes[byte.into()])
            {
                (self.starts[count], offset) = (offset as u32, offset + 1);
                (count, after) = (count + (after + u32::from(class.before)) / 2, class.after.into());
            }
            (self.starts[count], self.at) = (offset as u32, count + 1);
            ensure(count < SLOTS as u32 - 1, StatementLimit)?;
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
            let starts = self.starts.range(named, count + 1).unwrap_or(&[]);
            self.symbols.look_up(text, starts, &mut self.tokens.items[named as usize % SLOTS..])?;
            if let Some(last) = last {
                (self.tokens[count], self.offset, self.at) = (last, offset as u32 + 1, 0);
                return ensure(!in_math, UnclosedMath);
            }
            (named, offset) = (count, end_of_comment(text, offset));
        }
    }
}

/// A carriage return ends a comment too, and so is refused: an editor may show what follows it as a new line.
fn end_of_comment(text: &[u8], mut offset: usize) -> usize {
    let has_control = |word: u64| word.wrapping_sub(0x0E0E_0E0E_0E0E_0E0E) & !word & HIGH_BITS != 0;
    let (words, _) = from(text, offset).as_chunks();
    offset += 8 * words.iter().take_while(|&&word| !has_control(u64::from_le_bytes(word))).count();
    offset + from(text, offset).iter().take_while(|byte| !matches!(byte, b'\n' | b'\r')).count()
}
