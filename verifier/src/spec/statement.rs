//! Parses a statement, and checks that it is the one that the proof file declares.

use super::grammar::{Level, Levels};
use super::symbols::is_name;
use super::token::Token;
use super::{NO_NODE, Spec};
use crate::declarations::{Declarations, Term};
use crate::error::{Error::*, Result, ensure};
use crate::limits::Fuel;
use crate::mmb::{Kind, Statement};
use crate::types::{Head, Sort, Variables};

impl Spec {
    /// Reads any statements about notation, and then one that declares something or else the end of the text.
    pub(super) fn next_statement(&mut self, text: &[u8], known: &Declarations, proved: &Option<Statement>) -> Result {
        let mut fuel = Fuel::FULL;
        loop {
            marker!(spec_statements, state(self));
            fuel.spend()?;
            self.leave_scope();
            self.tokens.read_statement(text, &mut self.symbols, &self.assertion_names)?;
            match self.tokens.take() {
                keyword @ (Token::AXIOM | Token::THEOREM) => return self.assertion(text, known, keyword, proved),
                keyword @ (Token::TERM | Token::DEF) => return self.term_or_def(known, keyword, proved),
                keyword @ (Token::PURE | Token::STRICT | Token::PROVABLE | Token::FREE | Token::SORT) => {
                    return self.sort_statement(keyword, proved);
                }
                Token::END => return ensure(proved.is_none(), SpecEnds),
                keyword if keyword.declares_notation() => {
                    self.notation_statement(known, keyword)?;
                }
                Token::COERCION => self.coercion_statement(known)?,
                Token::IMPORT => return Err(Import),
                Token::INPUT | Token::OUTPUT => return Err(InputOutput),
                _ => return Err(ExpectedStatement),
            }
        }
    }

    /// `pure strict provable free sort s;`, with any of the modifiers left out.
    fn sort_statement(&mut self, mut keyword: Token, proved: &Option<Statement>) -> Result {
        let mut modifiers: u32 = 0;
        while keyword < Token::SORT {
            marker!(sort_modifiers, changes(keyword, modifiers), state(self));
            modifiers |= 1 << ((keyword.0 - Token::PURE.0) % 4);
            let next = self.tokens.peek();
            ensure(keyword < next && next <= Token::SORT, SortModifiers)?;
            keyword = next;
            self.tokens.take();
        }
        let name = self.name()?;
        ensure(self.symbols[name].sort().is_none(), DuplicateName)?;

        let proved = self.end_statement(Kind::Sort, proved)?;
        ensure(modifiers == proved.entry.modifiers().into(), ModifiersDiffer)?;
        self.symbols[name].name_sort(Sort(proved.sorts));
        Ok(())
    }

    /// `term t binders: type;`, or the same with `def` and perhaps `= $ body $`.
    #[inline(never)]
    fn term_or_def(&mut self, known: &Declarations, keyword: Token, proved: &Option<Statement>) -> Result {
        let kind = if keyword == Token::DEF { Kind::Def } else { Kind::Term };
        let name = self.name()?;
        ensure(self.symbols[name].term == Head::NO_TERM, DuplicateName)?;
        let return_type = self.term_signature(known, kind)?;
        let mut body = NO_NODE;
        if kind == Kind::Def && self.tokens.eat(Token::EQUALS) {
            let formula = self.formula()?;
            body = self.coerce(formula, return_type.head())?;
        }

        let term = &known.terms[self.end_statement(kind, proved)?.terms];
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
    fn assertion(&mut self, text: &[u8], known: &Declarations, keyword: Token, proved: &Option<Statement>) -> Result {
        let kind = if keyword == Token::AXIOM { Kind::Axiom } else { Kind::Theorem };
        self.tokens.take();
        ensure(is_name(self.tokens.assertion_name.bytes(text)), ExpectedName)?;
        self.assertion_names.add(self.tokens.assertion_name, text)?;
        let conclusion = self.assertion_signature(known, kind)?;

        let signature = known.theorems[self.end_statement(kind, proved)?.theorems];
        ensure(self.binders_match(known, signature), BindersDiffer)?;
        self.compare_formulas(known, signature, conclusion)
    }

    /// Takes the semicolon, and returns the proof file's statement. Later errors are blamed on the first token.
    #[inline(always)]
    fn end_statement<'a>(&mut self, kind: Kind, proved: &'a Option<Statement>) -> Result<&'a Statement> {
        self.require(Token::SEMICOLON, ExpectedSemicolon)?;
        self.tokens.at = 0;
        let proved = proved.as_ref().ok_or(ProofFileEnds)?;
        ensure(proved.kind == kind, KindDiffers)?;
        Ok(proved)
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
