//! Delimiter and notation statements, with the rules that give each formula one reading.

use super::*;

pub const MAX_LEVEL: u32 = 1 << 16;
// How a level groups. Both at once is an error.
numbered! { u8 = 0; NEITHER LEFT RIGHT BOTH }

/// A notation is a run of parts, without the token that selects it. `START` makes a node with `head` and `value`
/// children. An `OPERAND` has at least `level`, fits `head`, and becomes child number `value`. A `CONSTANT` is the
/// token `value`. At `END` the node is complete, and has `level`.
#[derive(Clone, Copy)]
pub struct Part {
    pub role: u32,
    pub value: u32,
    pub level: u32,
    pub head: Head,
}
numbered! { u32 = 0; OPERAND CONSTANT START END }

impl Spec {
    fn part(&mut self, role: u32, value: u32, level: u32, head: Head) -> Result<u32> {
        self.parts.push(Part { role, value, level, head }, NotationLimit)
    }

    /// Adds a notation of level `own` that takes the arguments in order: the last at level `last`, others at `rest`.
    pub(super) fn in_order(&mut self, known: &Declarations, term: &Term, [own, rest, last]: [u32; 3]) -> Result<u32> {
        let (arity, notation) = (term.signature.arity, self.part(START, term.signature.arity, 0, term.head)?);
        for index in 0..arity {
            let level = if index + 1 == arity { last } else { rest };
            self.part(OPERAND, index, level, head_of(known.binder(&term.signature, index)))?;
        }
        self.part(END, 0, own, 0).and(Ok(notation))
    }

    /// `delimiter $ both $;` or `delimiter $ left $ $ right $;`
    pub(super) fn delimiter_statement(&mut self, text: &[u8]) -> Result {
        let (start, mut fuel) = (self.at, FUEL);
        for is_left in [true, false] {
            // If there is no second list, the first is read again.
            self.at = if self.peek() == token::DOLLAR { self.at } else { start };
            self.require(token::DOLLAR, ExpectedMath)?;
            while self.take() != token::DOLLAR && spend(&mut fuel)? {
                let [byte, next] = read(text, self.starts[self.at - 1] as usize)?;
                ensure(byte.is_ascii_punctuation() && byte != b'_' && matches!(next, 0..=b' ' | b'$'), BadDelimiter)?;
                let class = &mut self.classes[1][byte.into()];
                if is_left { class.holds = 0 } else { class.before = lexer::SPLITS }
            }
        }
        self.require(token::SEMICOLON, ExpectedSemicolon)
    }

    fn take_text<'a>(&mut self, text: &'a [u8], comment_start: Option<u8>) -> &'a [u8] {
        self.at += 1;
        let token = from(&text[..text.len().min(self.starts[self.at] as usize)], self.starts[self.at - 1] as usize);
        token.split(|&byte| byte <= b' ' || Some(byte) == comment_start).next().unwrap_or(&[])
    }

    /// `$token$ separator level`
    fn constant(&mut self, text: &[u8], separator: u32, missing: Error) -> Result<(u32, u32)> {
        self.require(token::DOLLAR, ExpectedMath)?;
        let (start, mut fuel) = (self.starts[self.at] as usize, FUEL);
        let word = from(text, start).split(|&byte| byte <= b' ' || byte == b'$').next().unwrap_or(&[]);
        while self.take() != token::DOLLAR && spend(&mut fuel)? {
            ensure((self.starts[self.at - 1] as usize) < start + word.len(), BadToken)?;
        }
        let token = self.symbols.intern(word)?;
        ensure(token > token::DOLLAR, BadToken)?;
        self.require(separator, missing)?;
        if self.eat(token::MAX) {
            return Ok((token, MAX_LEVEL));
        }
        let (digits, mut level) = (self.take_text(text, Some(b'-')), 0);
        ensure(matches!(digits, [b'1'..=b'9', ..] | [b'0']), ExpectedPrecedence)?;
        for digit in digits {
            ensure(digit.is_ascii_digit(), ExpectedPrecedence)?;
            level = 10 * level + u32::from(digit - b'0');
            ensure(level + 1 < MAX_LEVEL, PrecedenceLimit)?;
        }
        Ok((token, level))
    }

    /// `prefix t: $token$ prec level;` and the same with `infixl` or `infixr`.
    pub(super) fn operator_statement(&mut self, text: &[u8], known: &Declarations, keyword: u32) -> Result {
        let name = self.name()?;
        self.require(token::COLON, ExpectedColon)?;
        let (token, level) = self.constant(text, token::PREC, ExpectedPrecedence)?;
        self.require(token::SEMICOLON, ExpectedSemicolon)?;
        let (term, is_left) = (self.term(known, name)?, keyword == token::INFIXL);
        if keyword == token::PREFIX {
            let notation = self.in_order(known, term, [level, MAX_LEVEL, level])?;
            return self.define_prefix(token, notation, level, term.signature.arity != 0);
        }
        ensure(term.signature.arity == 2, NotationType)?;
        ensure(self.define_infix(token, level)?.infix == 0, TokenReused)?;
        let levels = [level, level + u32::from(!is_left), level + u32::from(is_left)];
        self.symbols.table[token].infix = self.in_order(known, term, levels)?;
        self.associate(level, if is_left { LEFT } else { RIGHT })
    }

    /// `notation t binders: type = ($token$: level) ...;`
    pub(super) fn notation_statement(&mut self, text: &[u8], known: &Declarations) -> Result {
        let term = self.name().and_then(|name| self.term(known, name))?;
        let return_type = self.signature(known, Kind::Term)?;
        ensure(return_type == term.return_type && self.binders_match(known, &term.signature), NotationType)?;
        self.require(token::EQUALS, ExpectedEquals)?;
        let (first, level) = self.leveled_constant(text)?;
        let notation = self.part(START, term.signature.arity, 0, term.head)?;
        // `open` is the last part if that is an operand, whose level depends on what follows it.
        let (mut unused, mut open, mut fuel) = (term.signature.arity, 0, FUEL);
        while !self.eat(token::SEMICOLON) && spend(&mut fuel)? {
            if self.is_at_name() {
                let variable = self.variable()?;
                let index = core::mem::replace(self.store.child(variable, 0), u32::MAX);
                ensure(index != u32::MAX, NotationType)?;
                (unused, open) = (unused - 1, self.part(OPERAND, index, MAX_LEVEL, self.store.head(variable))?);
            } else {
                let (token, level) = self.leveled_constant(text)?;
                if open != 0 {
                    self.define_infix(token, level)?;
                    (self.parts[open].level, open) = (level + 1, 0);
                }
                self.part(CONSTANT, token, 0, 0)?;
            }
        }
        ensure(unused == 0, NotationType)?;
        if open != 0 {
            self.parts[open].level = level;
        }
        self.part(END, 0, level, 0)?;
        self.define_prefix(first, notation, level, open != 0)
    }

    fn leveled_constant(&mut self, text: &[u8]) -> Result<(u32, u32)> {
        self.require(token::OPEN, ExpectedBracket)?;
        let constant = self.constant(text, token::COLON, ExpectedColon)?;
        self.require(token::CLOSE, ExpectedBracket).and(Ok(constant))
    }

    /// A notation that is `open` ends in an operand of its own level, so it groups to the right.
    fn define_prefix(&mut self, token: u32, notation: u32, level: u32, open: bool) -> Result {
        let symbol = &mut self.symbols.table[token];
        ensure(symbol.prefix == 0 && symbol.level == 0, TokenReused)?;
        symbol.prefix = notation;
        if symbol.term == self.parts[notation].head {
            (symbol.atom, symbol.application) = (0, 0);
        }
        self.associate(level, if open { RIGHT } else { NEITHER })
    }

    /// Lets a token follow an operand, always at this one level.
    fn define_infix(&mut self, token: u32, level: u32) -> Result<&Symbol> {
        let symbol = &mut self.symbols.table[token];
        ensure(level < MAX_LEVEL, InfixAtMax)?;
        ensure(symbol.prefix == 0 && (symbol.level == 0 || symbol.level == level + 1), TokenReused)?;
        symbol.level = level + 1;
        Ok(symbol)
    }

    fn associate(&mut self, level: u32, side: u8) -> Result {
        self.associativity[level] |= side;
        ensure(self.associativity[level] != BOTH, Associativity)
    }

    pub(super) fn term<'a>(&self, known: &'a Declarations, name: u32) -> Result<&'a Term> {
        let head = self.symbols.table[name].term;
        ensure(head != 0, UnknownTerm).and(Ok(known.term(head)))
    }
}
