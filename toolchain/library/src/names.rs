//! Turns any text into identifiers, and keeps them apart.

use foldhash::HashMap;

pub fn is_identifier(name: &str) -> bool {
    !matches!(name.as_bytes(), [] | [b'_'] | [b'0'..=b'9', ..]) && name.bytes().all(is_identifier_byte)
}

pub fn is_identifier_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// Puts `_` for each character that an identifier cannot have, and in front if it still is not one.
pub fn to_identifier(text: &str) -> String {
    let mut name: String = text.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    while !is_identifier(&name) {
        name.insert(0, '_');
    }
    name
}

/// The names in use, each with the last suffix that was tried on it.
#[derive(Default)]
pub struct Namespace(HashMap<String, usize>);

impl Namespace {
    pub fn contains(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// The identifier for `text` or, if that is in use, the first free one with `_2`, `_3`, ... after it.
    pub fn claim(&mut self, text: &str) -> String {
        self.claim_unless(text, |_| false)
    }

    pub fn claim_unless(&mut self, text: &str, is_reserved: impl Fn(&str) -> bool) -> String {
        let base = to_identifier(text);
        let (mut name, mut suffix) = (base.clone(), self.0.get(&base).copied().unwrap_or(1));
        while self.contains(&name) || is_reserved(&name) {
            suffix += 1;
            name = format!("{base}_{suffix}");
        }
        self.0.entry(base).and_modify(|last| *last = suffix);
        self.0.entry(name.clone()).or_insert(1);
        name
    }

    /// Names for all the texts. Those that are identifiers already go first, so that they keep their names.
    pub fn claim_all(&mut self, texts: &[&str]) -> Vec<String> {
        let is_free = |this: &Self, text| is_identifier(text) && !this.contains(text);
        let kept: Vec<_> = texts.iter().map(|text| is_free(self, text).then(|| self.claim(text))).collect();
        kept.into_iter().zip(texts).map(|(name, text)| name.unwrap_or_else(|| self.claim(text))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn identifiers_keep_their_names_and_the_rest_make_way() {
        let names = Namespace::default().claim_all(&["a-b", "a.b", "a_b", "a_b_2", "2p2e4", "", "_", "a_b", "é"]);
        assert_eq!(names, ["a_b_3", "a_b_4", "a_b", "a_b_2", "_2p2e4", "__", "___2", "a_b_5", "___3"]);
    }
}
