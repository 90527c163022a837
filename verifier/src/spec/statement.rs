//! Parses a statement, and checks that it is the one that the proof file declares.

use super::grammar::{Level, Levels};
use super::symbols::is_name;
use super::token::Token;
use super::{NO_NODE, Proved, Spec};
use crate::declarations::{Declarations, Term};
use crate::error::{Error::*, Result, ensure};
use crate::limits::Fuel;
use crate::mmb::Kind;
use crate::types::{Head, Sort, Variables};

impl Spec {
    /// Reads any statements about notation, and then one that declares something or else the end of the text.
    #[inline(never)]
    pub(super) fn next_statement(&mut self, text: &[u8], known: &Declarations) -> Result {
        routine!(spec_statements);
        let mut fuel = Fuel::FULL;
        loop {
            marker!(spec_statements, state(self));
            fuel.spend()?;
            self.leave_scope();
            self.tokens.read_statement(text, &mut self.symbols, &self.assertion_names)?;
            let keyword = self.tokens.take();
            match keyword {
                Token::AXIOM | Token::THEOREM => self.assertion(text, known, keyword)?,
                Token::TERM | Token::DEF => self.term_or_def(known, keyword)?,
                Token::PURE | Token::STRICT | Token::PROVABLE | Token::FREE | Token::SORT => {
                    self.sort_statement(keyword)?
                }
                Token::END => return ensure(self.proved.kind == Proved::NO_KIND, SpecEnds),
                Token::COERCION => self.coercion_statement(known)?,
                _ if keyword.declares_notation() => self.notation_statement(known, keyword)?,
                Token::IMPORT => return Err(Import),
                Token::INPUT | Token::OUTPUT => return Err(InputOutput),
                _ => return Err(ExpectedStatement),
            }
            // Each parser has seen to this. Checking it here spares the proof about the lexer any fact about them.
            ensure(self.tokens.last() == Token::SEMICOLON, ExpectedSemicolon)?;
            if keyword <= Token::THEOREM {
                return Ok(());
            }
        }
    }

    /// `pure strict provable free sort s;`, with any of the modifiers left out.
    fn sort_statement(&mut self, mut keyword: Token) -> Result {
        let mut modifiers: u32 = 0;
        while keyword < Token::SORT {
            marker!(parse_modifiers, changes(keyword, modifiers), state(self));
            modifiers |= 1 << ((keyword.0 - Token::PURE.0) % 4);
            let next = self.tokens.peek();
            ensure(keyword < next && next <= Token::SORT, SortModifiers)?;
            keyword = next;
            self.tokens.take();
        }
        let name = self.name()?;
        ensure(self.symbols[name].sort().is_none(), DuplicateName)?;

        let number = self.end_statement(Kind::Sort)?;
        ensure(modifiers == self.proved.modifiers, ModifiersDiffer)?;
        self.symbols[name].name_sort(Sort(number));
        Ok(())
    }

    /// `term t binders: type;`, or the same with `def` and perhaps `= $ body $`.
    #[inline(never)]
    fn term_or_def(&mut self, known: &Declarations, keyword: Token) -> Result {
        routine!(parse_term);
        let kind = if keyword == Token::DEF { Kind::Def } else { Kind::Term };
        let name = self.name()?;
        ensure(self.symbols[name].term == Head::NO_TERM, DuplicateName)?;
        let return_type = self.term_signature(known, kind)?;
        let mut body = NO_NODE;
        if kind == Kind::Def && self.tokens.eat(Token::EQUALS) {
            let formula = self.formula()?;
            body = self.coerce(formula, return_type.head())?;
        }

        let term = &known.terms[self.end_statement(kind)?];
        ensure(self.binders_match(known, term.signature), BindersDiffer)?;
        // A def without a body leaves the choice to the proof file.
        if body != NO_NODE {
            self.compare_formulas(known, term.signature, body)?;
            ensure(known.dummies_are_fresh(term.signature, &self.store, self.stack.slots(0)), FormulasDiffer)?;
        }
        ensure(return_type == known.return_type(term), BindersDiffer)?;
        self.name_term(known, name, term)
    }

    /// `axiom a binders: $ hypothesis $ > ... > $ conclusion $;`, or the same with `theorem`.
    fn assertion(&mut self, text: &[u8], known: &Declarations, keyword: Token) -> Result {
        let kind = if keyword == Token::AXIOM { Kind::Axiom } else { Kind::Theorem };
        self.tokens.take();
        ensure(is_name(self.tokens.assertion_name.bytes(text)?), ExpectedName)?;
        self.assertion_names.add(self.tokens.assertion_name, text)?;
        let conclusion = self.assertion_signature(known, kind)?;

        let signature = known.theorems[self.end_statement(kind)?];
        ensure(self.binders_match(known, signature), BindersDiffer)?;
        self.compare_formulas(known, signature, conclusion)
    }

    /// Takes the semicolon, and returns the number of the proof file's statement. Later errors are blamed on the first token.
    #[inline(always)]
    fn end_statement(&mut self, kind: Kind) -> Result<u32> {
        self.require(Token::SEMICOLON, ExpectedSemicolon)?;
        self.tokens.at = 0;
        ensure(self.proved.kind != Proved::NO_KIND, ProofFileEnds)?;
        ensure(self.proved.kind == kind as u32, KindDiffers)?;
        Ok(self.proved.number)
    }

    /// Lets a name stand for a term of the proof file. Local defs never get one.
    fn name_term(&mut self, known: &Declarations, name: Token, term: &Term) -> Result {
        self.leave_scope();
        self.symbols[name].term = term.head;
        if term.signature.arity() == 0 {
            self.symbols[name].atom = self.store.add(term.head, Variables::NONE, [])?;
            self.floor = self.store.end;
        } else {
            let levels = Levels { own: Level::APPLICATION, last_operand: Level::MAX, other_operands: Level::MAX };
            self.symbols[name].application = self.grammar.add_in_order(known, term, levels)?;
        }
        Ok(())
    }
}
