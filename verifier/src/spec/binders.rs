//! Parses what follows the name in a statement: `binders: a > ... > z`.

use super::Spec;
use super::token::Token;
use crate::declarations::Declarations;
use crate::error::{Error::*, Result, ensure};
use crate::limits::{BINDERS, Fuel, STORE};
use crate::mmb::Kind;
use crate::store::Node;
use crate::types::{Head, Type, Variables};
use core::ops::Range;

impl Spec {
    /// Reads the signature of a term, a def or a notation, and returns its return type.
    #[inline(never)]
    pub(super) fn term_signature(&mut self, known: &Declarations, kind: Kind) -> Result<Type> {
        routine!(parse_term_signature);
        self.binders(known, kind)?;
        let mut fuel = Fuel::FULL;
        loop {
            marker!(term_arrows, state(self));
            fuel.spend()?;
            let written = self.written_type()?;
            if !self.tokens.eat(Token::ARROW) {
                return Ok(written);
            }
            self.add_argument(written)?;
        }
    }

    /// Reads the signature of an axiom or theorem, and returns its conclusion.
    pub(super) fn assertion_signature(&mut self, known: &Declarations, kind: Kind) -> Result<Node> {
        self.binders(known, kind)?;
        let mut fuel = Fuel::FULL;
        loop {
            marker!(assertion_arrows, state(self));
            fuel.spend()?;
            if self.tokens.peek() == Token::DOLLAR {
                let claim = self.claim(known)?;
                if !self.tokens.eat(Token::ARROW) {
                    return Ok(claim);
                }
                self.add_hypothesis(claim)?;
            } else {
                let written = self.written_type()?;
                ensure(self.tokens.eat(Token::ARROW), ExpectedMath)?;
                self.add_argument(written)?;
            }
        }
    }

    /// Reads the groups in brackets, and the colon after them.
    #[inline(never)]
    fn binders(&mut self, known: &Declarations, kind: Kind) -> Result {
        routine!(parse_binders);
        let mut fuel = Fuel::FULL;
        loop {
            marker!(parse_binders, state(self));
            fuel.spend()?;
            let closing = match self.tokens.take() {
                Token::OPEN => Token::CLOSE,
                Token::OPEN_BRACE => Token::CLOSE_BRACE,
                other => return ensure(other == Token::COLON, ExpectedColon),
            };
            // The names are declared after their type, which may not mention them.
            let names = self.skip_names(kind)?;
            if kind.is_assertion() && closing == Token::CLOSE && self.tokens.peek() == Token::DOLLAR {
                self.hypothesis_group(known, names)?;
            } else {
                self.variable_group(known, names, closing == Token::CLOSE_BRACE)?;
            }
            self.require(closing, ExpectedBracket)?;
        }
    }

    /// Takes the names of a group and their colon. Returns the indices of the names, with the dots of any dummies.
    #[inline(always)]
    fn skip_names(&mut self, kind: Kind) -> Result<Range<u32>> {
        let first = self.tokens.at;
        let mut fuel = Fuel::FULL;
        loop {
            marker!(skip_names, state(self));
            fuel.spend()?;
            let token = self.tokens.take();
            if token == Token::COLON {
                return Ok(first..self.tokens.at - 1);
            } else if token == Token::DOT {
                let name = self.name();
                ensure(kind == Kind::Def, MisplacedDummy)?;
                name?;
            } else {
                ensure(self.symbols[token].is_name() || token == Token::UNDERSCORE, ExpectedColon)?;
            }
        }
    }

    #[inline(always)]
    fn variable_group(&mut self, known: &Declarations, names: Range<u32>, is_bound: bool) -> Result {
        let written = self.written_type()?;
        for at in names {
            marker!(variable_group, reads(at), state(self));
            let name = self.tokens.list[at];
            if name == Token::DOT {
                continue;
            }
            let variable = if self.tokens.list[at - 1] == Token::DOT {
                self.add_dummy(known, written)?
            } else if is_bound {
                self.add_bound_argument(known, written)?
            } else {
                self.add_argument(written)?
            };
            if name != Token::UNDERSCORE {
                self.bind(name, variable)?;
            }
        }
        Ok(())
    }

    /// The names of hypotheses only say how many there are.
    #[inline(never)]
    fn hypothesis_group(&mut self, known: &Declarations, names: Range<u32>) -> Result {
        routine!(hypothesis_group);
        let claim = self.claim(known)?;
        // Each copy is compared with the pattern, so their tokens together have a limit.
        let tokens = self.tokens.at - names.end;
        ensure((names.end - names.start) as usize * tokens as usize <= STORE, StoreLimit)?;
        for at in names {
            marker!(add_hypotheses, reads(at), state(self));
            self.add_hypothesis(claim)?;
        }
        Ok(())
    }

    fn add_hypothesis(&mut self, claim: Node) -> Result {
        ensure(self.hypotheses.len as usize + 1 < BINDERS, HypothesisLimit)?;
        let proof = self.store.add_proof(claim)?;
        self.hypotheses.push(proof, HypothesisLimit)
    }

    /// `sort x y ...`, where the names are those of bound arguments.
    #[inline(never)]
    fn written_type(&mut self) -> Result<Type> {
        routine!(parse_type);
        let sort = self.sort()?;
        let mut dependencies = Variables::NONE;
        let mut fuel = Fuel::FULL;
        loop {
            marker!(parse_dependencies, changes(dependencies), state(self));
            fuel.spend()?;
            if !self.is_at_name() {
                return Ok(Type::new(Head::regular(sort), dependencies));
            }
            let variable = self.variable()?;
            let its_type = self.store.type_of(variable);
            ensure(its_type.head().is_bound(), Dependencies)?;
            ensure(its_type.variables().are_below(self.scope.bound), Dependencies)?;
            dependencies |= its_type.variables();
        }
    }
}
