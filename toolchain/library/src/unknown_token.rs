//! Says why a token is unknown, where a look at it does not tell.

use crate::characters::{is_invisible, name_invisible};
use crate::{Syntax, visible};

impl Syntax {
    /// A note on the token at `start` in a formula.
    pub fn why_unknown(&self, formula: &[u8], start: usize) -> Option<String> {
        let token = &formula[start..][..self.token_length(&formula[start..])];
        if token.is_empty() || self.constants().any(|constant| constant == token) {
            return None;
        }
        if let Some(character) = name_invisible(token) {
            return Some(format!("the token {} has {character}", without_invisible(token, "\u{FFFD}")));
        }
        let looks_the_same = |constant: &&[u8]| without_invisible(constant, "").as_bytes() == token;
        if let Some(character) = self.constants().filter(looks_the_same).find_map(name_invisible) {
            return Some(format!("the token {} is declared with {character}", visible(token)));
        }
        let is_written_here = |constant: &&[u8]| {
            let earliest = (start + 1).saturating_sub(constant.len());
            (earliest..=start).any(|offset| formula[offset..].starts_with(constant))
        };
        let split = self.constants().filter(|constant| self.splits(constant)).find(is_written_here)?;
        Some(format!("a delimiter splits the token {}, so it cannot be read", visible(split)))
    }
}

fn without_invisible(token: &[u8], stand_in: &str) -> String {
    String::from_utf8_lossy(token).replace(is_invisible, stand_in)
}
