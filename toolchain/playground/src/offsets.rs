//! The compiler counts bytes after any byte-order mark, and JavaScript counts UTF-16 units.

/// For each byte and for the end, the units before its character.
pub struct Offsets(Vec<u32>);

impl Offsets {
    pub fn new(text: &str) -> Self {
        let body = text.strip_prefix('\u{FEFF}').unwrap_or(text);
        let mut units = u32::from(body.len() < text.len());
        let mut table = Vec::with_capacity(body.len() + 1);
        for character in body.chars() {
            table.extend(std::iter::repeat_n(units, character.len_utf8()));
            units += character.len_utf16() as u32;
        }
        table.push(units);
        Self(table)
    }

    pub fn to_units(&self, bytes: usize) -> usize {
        self.0[bytes.min(self.end())] as usize
    }

    pub fn to_bytes(&self, units: usize) -> usize {
        self.0.partition_point(|&before| (before as usize) < units).min(self.end())
    }

    fn end(&self) -> usize {
        self.0.len() - 1
    }
}
