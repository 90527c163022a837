//! Tells the comments, formulas and strings of MM0 or MM1 text from the rest.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Code,
    Comment,
    Math,
    Quoted,
}

pub struct Line<'a> {
    pub text: &'a str,
    /// What it starts in: a formula or a string can run on from the line before.
    inside: Class,
    /// Whether it starts outside all of those, and outside all brackets.
    pub is_outermost: bool,
}

pub fn lines(text: &str) -> Vec<Line<'_>> {
    let mut inside = Class::Code;
    let mut brackets = 0_usize;
    let mut lines = Vec::new();
    for text in text.lines() {
        let line = Line { text, inside, is_outermost: inside == Class::Code && brackets == 0 };
        inside = line.split(|class, piece| {
            for byte in piece.bytes().filter(|_| class == Class::Code) {
                match byte {
                    b'(' | b'[' | b'{' => brackets += 1,
                    b')' | b']' | b'}' => brackets = brackets.saturating_sub(1),
                    _ => {}
                }
            }
        });
        lines.push(line);
    }
    lines
}

impl<'a> Line<'a> {
    /// Visits its pieces in order, and returns what the next line starts in.
    pub fn split(&self, mut visit: impl FnMut(Class, &'a str)) -> Class {
        let bytes = self.text.as_bytes();
        let mut class = self.inside;
        let mut start = 0;
        let mut at = 0;
        while at < bytes.len() && class != Class::Comment {
            let change = match (class, &bytes[at..]) {
                (Class::Code, [b'-', b'-', ..]) => Some((at, Class::Comment)),
                (Class::Code, [b'$', ..]) => Some((at, Class::Math)),
                (Class::Code, [b'"', ..]) => Some((at, Class::Quoted)),
                (Class::Math, [b'$', ..]) | (Class::Quoted, [b'"', ..]) => Some((at + 1, Class::Code)),
                _ => None,
            };
            if let Some((end, next)) = change {
                visit(class, &self.text[start..end]);
                start = end;
                class = next;
            }
            let is_escape = class == Class::Quoted && bytes[at] == b'\\';
            at += 1 + usize::from(is_escape);
        }
        visit(class, &self.text[start..]);
        if class == Class::Comment { Class::Code } else { class }
    }
}
