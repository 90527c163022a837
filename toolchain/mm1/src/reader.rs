//! Reads the tokens of statements, and s-expressions as Lisp values.

use crate::lisp::{Atom, Atoms, Value, atom};
use crate::report::{Escape, Outcome, Position, fail, limit};
use crate::source::{OWN, Source, Sources};
use mm0_library::characters::{character_at, name_invisible};
use mm0_library::names::is_identifier_byte;
use mm0_library::{Diagnostic, recurse};
use num_bigint::BigInt;
use std::sync::Arc;

pub struct Reader {
    source: Arc<Source>,
    base: Position,
    pub offset: usize,
    pub end: usize,
    /// The doc comment lines skipped since this was last taken.
    pub doc: String,
    /// Whether a list ends quietly at what cannot be read.
    pub is_lenient: bool,
}

const MOST_DIGITS: usize = 1 << 16;

pub const MODIFIERS: [&str; 7] = ["pub", "abstract", "local", "pure", "strict", "provable", "free"];

/// The other words that start a statement.
pub const KEYWORDS: [&str; 15] = [
    "theorem",
    "def",
    "axiom",
    "term",
    "sort",
    "do",
    "import",
    "delimiter",
    "prefix",
    "infixl",
    "infixr",
    "notation",
    "coercion",
    "input",
    "output",
];

pub fn is_among(word: &[u8], words: &[&str]) -> bool {
    words.iter().any(|own| own.as_bytes() == word)
}

pub fn is_atom_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"!%&*/:<=>?^_~+-.@".contains(&byte)
}

/// The name of an operator between braces, and whether it is quoted, as it is in a pattern.
fn operator(item: &Value) -> Option<(Atom, bool)> {
    match item.as_application()? {
        (atom::QUOTE, rest) => Some((rest.items().next()?.as_atom()?, true)),
        _ => Some((item.as_atom()?, false)),
    }
}

impl Reader {
    /// A reader of a session's own source.
    pub fn new(source: Arc<Source>, offset: usize) -> Self {
        Self { offset, end: source.text.len(), source, base: OWN, doc: String::new(), is_lenient: false }
    }

    pub fn between(sources: &Sources, start: Position, end: Position) -> Option<Self> {
        let (source, offset) = sources.find(start)?;
        let (base, end) = (start - offset as Position, offset + (end - start) as usize);
        Some(Self { offset, end, source: source.clone(), base, doc: String::new(), is_lenient: false })
    }

    pub fn position(&self) -> Position {
        self.base + self.offset as Position
    }

    pub fn rest(&self) -> &[u8] {
        &self.source.text[self.offset..self.end]
    }

    /// The text from an earlier offset to the end.
    pub fn text_from(&self, offset: usize) -> &[u8] {
        &self.source.text[offset..self.end]
    }

    /// Skips blanks and comments, and returns the next byte.
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            match &self.source.text[self.offset..self.end] {
                [b' ' | b'\n', ..] => self.offset += 1,
                rest @ [b'-', b'-', ..] => {
                    let line = &rest[..memchr::memchr(b'\n', rest).unwrap_or(rest.len())];
                    if let Some(doc) = line.strip_prefix(b"--|") {
                        self.doc += &String::from_utf8_lossy(doc.strip_prefix(b" ").unwrap_or(doc));
                        self.doc.push('\n');
                    }
                    self.offset += line.len();
                }
                rest => return rest.first().copied(),
            }
        }
    }

    pub fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.offset += usize::from(found);
        found
    }

    pub fn expected<T>(&mut self, what: &str) -> Outcome<T> {
        match self.peek() {
            None => fail(self.position(), format!("expected {what}, but the text ends")),
            Some(..b' ' | 0x7F) => Err(self.stray_character("comments and strings")),
            Some(0x80..) => Err(self.stray_character("comments, strings and the tokens of formulas")),
            _ => fail(self.position(), format!("expected {what}")),
        }
    }

    fn stray_character(&self, places: &str) -> Escape {
        let character = &self.rest()[character_at(self.rest(), 0)];
        let note = name_invisible(character).map(|name| format!("this is {name}"));
        let diagnostic = Diagnostic::invalid(format!("this character is allowed only in {places}"));
        Escape::from(diagnostic.with_note(note)).at(self.position())
    }

    pub fn require(&mut self, byte: u8) -> Outcome {
        if self.eat(byte) { Ok(()) } else { self.expected(&char::from(byte).to_string()) }
    }

    fn take_while(&mut self, test: impl Fn(u8) -> bool) -> &[u8] {
        let start = self.offset;
        self.offset += self.rest().iter().take_while(|&&byte| test(byte)).count();
        &self.source.text[start..self.offset]
    }

    pub fn optional_name(&mut self, atoms: &mut Atoms) -> Option<(Atom, Position)> {
        self.peek().filter(|&byte| byte.is_ascii_alphabetic() || byte == b'_')?;
        let at = self.position();
        Some((atoms.intern(self.take_while(is_identifier_byte)), at))
    }

    pub fn name(&mut self, atoms: &mut Atoms) -> Outcome<(Atom, Position)> {
        self.optional_name(atoms).map_or_else(|| self.expected("a name"), Ok)
    }

    /// What stands between dollar signs, as a `Value::Formula`.
    pub fn formula(&mut self) -> Outcome<Value> {
        self.require(b'$')?;
        let start = self.position();
        self.offset += memchr::memchr(b'$', self.rest()).unwrap_or(self.rest().len());
        let end = self.position();
        if self.eat(b'$') { Ok(Value::Formula(start, end)) } else { fail(start - 1, "this $ is never closed") }
    }

    pub fn string(&mut self) -> Outcome<Vec<u8>> {
        self.require(b'"')?;
        let (start, mut bytes) = (self.position() - 1, Vec::new());
        loop {
            let hex = |digits: &[u8]| str::from_utf8(digits).ok().and_then(|text| u8::from_str_radix(text, 16).ok());
            let (byte, length) = match *self.rest() {
                [] => return fail(start, "this string is never closed"),
                [b'"', ..] => return self.require(b'"').map(|()| bytes),
                [b'\\', b'n', ..] => (b'\n', 2),
                [b'\\', b'r', ..] => (b'\r', 2),
                [b'\\', byte @ (b'\\' | b'"'), ..] => (byte, 2),
                [b'\\', b'x', high, low, ..] if hex(&[high, low]).is_some() => (hex(&[high, low]).unwrap_or(0), 4),
                [b'\\', ..] => return fail(self.position(), r#"the escapes are \n, \r, \\, \" and \xHH"#),
                [byte, ..] => (byte, 1),
            };
            bytes.push(byte);
            self.offset += length;
        }
    }

    pub fn expression(&mut self, atoms: &mut Atoms) -> Outcome<Value> {
        let (first, at) = (self.peek(), self.position());
        match first {
            Some(mark @ (b'\'' | b',')) => {
                self.offset += 1;
                let head = Value::Atom(if mark == b',' { atom::UNQUOTE } else { atom::QUOTE }, at);
                Ok(Value::list_at(at, [head, recurse(|| self.expression(atoms))?], Value::Nil))
            }
            Some(open @ (b'(' | b'[' | b'{')) => {
                self.offset += 1;
                let close = if open == b'(' { b')' } else { open + 2 };
                let list = recurse(|| self.list(atoms, at, close))?;
                self.require(close).or_else(|escape| if self.is_lenient { Ok(()) } else { Err(escape) })?;
                Ok(list)
            }
            Some(b'$') => self.formula(),
            Some(b'"') => self.string().map(Value::string),
            Some(b'#') => {
                self.offset += 1;
                match self.take_while(is_identifier_byte) {
                    b"t" => Ok(Value::Bool(true)),
                    b"f" => Ok(Value::Bool(false)),
                    b"undef" => Ok(Value::Undef),
                    _ => fail(at, "expected #t, #f or #undef"),
                }
            }
            Some(b'0'..=b'9') => {
                let (radix, prefix) = if let [b'0', b'x' | b'X', ..] = self.rest() { (16, 2) } else { (10, 0) };
                self.offset += prefix;
                let digits = self.take_while(|byte| char::from(byte).is_digit(radix));
                if digits.len() > MOST_DIGITS {
                    return Err(limit(at, format!("this number has more than {MOST_DIGITS} digits")));
                }
                BigInt::parse_bytes(digits, radix)
                    .map_or_else(|| fail(at, "this is not a number"), |own| Ok(own.into()))
            }
            Some(byte) if is_atom_byte(byte) => Ok(Value::Atom(atoms.intern(self.take_while(is_atom_byte)), at)),
            _ => self.expected("an expression"),
        }
    }

    /// Reads up to the closing bracket, which it leaves.
    fn list(&mut self, atoms: &mut Atoms, at: Position, close: u8) -> Outcome<Value> {
        let (mut items, mut tail) = (Vec::new(), Value::Nil);
        while self.peek().is_some_and(|byte| !b")]};".contains(&byte)) {
            let item = match self.expression(atoms) {
                Err(_) if self.is_lenient => {
                    self.offset = self.end;
                    Value::Nil
                }
                item => item?,
            };
            match item {
                Value::Atom(atom::AT, at) => items.push(recurse(|| self.list(atoms, at, b')'))?),
                Value::Atom(atom::DOT, _) if !items.is_empty() => {
                    tail = match self.expression(atoms)? {
                        Value::Atom(atom::AT, at) => recurse(|| self.list(atoms, at, b')'))?,
                        other => other,
                    };
                    break;
                }
                item => items.push(item),
            }
        }
        if close == b'}' && (items.len() > 2 || !matches!(tail, Value::Nil)) {
            let is_operator =
                |item: &Value| items.len() == 3 || operator(item).is_some() && operator(item) == operator(&items[1]);
            let is_infix =
                items.len() % 2 == 1 && matches!(tail, Value::Nil) && items[1..].iter().step_by(2).all(is_operator);
            items = match is_infix {
                true => [items[1].clone()].into_iter().chain(items.into_iter().step_by(2)).collect(),
                false => [Value::Atom(atom::NFX, at)].into_iter().chain(items).collect(),
            };
        }
        Ok(Value::list_at(at, items, tail))
    }

    /// The names in the import statements, found without running anything.
    pub fn imported_names(mut self) -> Vec<Vec<u8>> {
        let last = memchr::memmem::rfind(self.rest(), b"import").filter(|_| self.source.flaw.is_none());
        let (mut names, mut is_import) = (Vec::new(), false);
        while let Some(byte) = self.peek().filter(|_| is_import || last.is_some_and(|last| self.offset <= last)) {
            let (before, follows_import) = (self.offset, std::mem::take(&mut is_import));
            match byte {
                b'$' => drop(self.formula()),
                b'"' => names.extend(self.string().ok().filter(|_| follows_import && self.peek() == Some(b';'))),
                _ => is_import = self.take_while(is_identifier_byte) == b"import",
            }
            self.offset = self.offset.max(before + 1);
        }
        names
    }

    /// Skips a formula, a string, an atom or else one byte, which the caller has peeked at.
    fn skip_token(&mut self) {
        let before = self.offset;
        match self.rest().first() {
            Some(b'$') => drop(self.formula()),
            Some(b'"') => drop(self.string()),
            _ => drop(self.take_while(is_atom_byte)),
        }
        self.offset = self.offset.max(before + 1);
    }

    /// Skips an expression, or a list from an `@` to its end, by its brackets alone.
    pub fn skip_expression(&mut self) {
        let (mut depth, is_open) = (0usize, matches!(self.rest(), [b'@', next, ..] if !is_atom_byte(*next)));
        while let Some(byte) = self.peek().filter(|byte| *byte != b';' && (depth > 0 || !b")]}".contains(byte))) {
            depth = depth + usize::from(b"([{".contains(&byte)) - usize::from(b")]}".contains(&byte));
            self.skip_token();
            if depth == 0 && !is_open && !b"',#".contains(&byte) {
                break;
            }
        }
    }

    /// Skips a statement's annotations and modifiers, and takes its keyword.
    pub fn keyword(&mut self) -> &[u8] {
        while self.eat(b'@') {
            self.skip_expression();
        }
        loop {
            let start = (self.peek(), self.offset).1;
            if !is_among(self.take_while(is_identifier_byte), &MODIFIERS) {
                return &self.source.text[start..self.offset];
            }
        }
    }

    /// Goes to the end of the statement that starts at `start`, which may be malformed. That is its semicolon or, by a
    /// guess, the line before one that starts with a keyword: a half-typed statement should not hide the next.
    /// Returns the end of the last token that it saw.
    pub fn recover(&mut self, start: usize, may_guess: bool) -> usize {
        self.offset = start;
        self.keyword();
        let mut before = self.offset;
        while let Some(byte) = self.peek() {
            self.skip_token();
            let text = &self.source.text[..self.end];
            let starts_statement = |&newline: &usize| {
                let word = text[newline + 1..].split(|&byte| !is_atom_byte(byte)).next().unwrap_or_default();
                let is_annotation = matches!(text[newline + 1..], [b'@', next, ..] if !next.is_ascii_whitespace());
                may_guess && (is_annotation || is_among(word, &KEYWORDS) || is_among(word, &MODIFIERS))
            };
            let mut newlines = memchr::memchr_iter(b'\n', &text[before..self.offset]).map(|length| before + length);
            if let Some(newline) = newlines.find(starts_statement) {
                // The comments before the next statement are its own.
                let end = if b"$\"".contains(&byte) { newline } else { before };
                return std::mem::replace(&mut self.offset, end.max(start + 1));
            }
            if byte == b';' {
                break;
            }
            before = self.offset;
        }
        self.offset
    }
}
