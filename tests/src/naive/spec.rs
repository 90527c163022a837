//! Parses the statements of a spec into declarations.

use super::formula::{Language, Variables};
use super::lexer::Lexemes;
use super::logic::{self, Assertion, Binder, Declaration, Expr, Shape, Signature, Sort};
use super::logic::{Type, Variable};
use super::notation::{self, Associativity, Coercion, Level, Literal, MAX};
use super::{Checked, require};
use std::collections::{BTreeMap, BTreeSet};

const HIGHEST_PRECEDENCE: Level = 65_534;

pub fn parse(spec: &[u8]) -> Checked<Vec<Declaration>> {
    let mut parser = Parser {
        input: Lexemes::new(spec)?,
        language: Language::default(),
        sort_names: BTreeMap::new(),
        assertion_names: BTreeSet::new(),
        declarations: Vec::new(),
    };
    while !parser.input.is_empty() {
        parser.statement()?;
        parser.input.expect(b';')?;
    }
    Ok(parser.declarations)
}

struct Parser<'a> {
    input: Lexemes<'a>,
    language: Language<'a>,
    sort_names: BTreeMap<&'a str, usize>,
    assertion_names: BTreeSet<&'a str>,
    declarations: Vec<Declaration>,
}

/// What the binders of one statement have declared.
#[derive(Default)]
struct Context<'a> {
    binders: Vec<Binder>,
    dummies: usize,
    hypotheses: Vec<Expr>,
    variables: Variables<'a>,
}

/// What a statement's binders may declare besides arguments.
#[derive(Clone, Copy, PartialEq)]
enum Extra {
    Nothing,
    Dummies,
    Hypotheses,
}

impl<'a> Context<'a> {
    fn add_argument(&mut self, name: Option<&'a str>, binder: Binder) -> Checked<()> {
        let variable = logic::argument(self.binders.len(), &binder);
        self.binders.push(binder);
        name.map_or(Ok(()), |name| self.add_name(name, variable))
    }

    fn add_name(&mut self, name: &'a str, variable: Expr) -> Checked<()> {
        require(self.variables.insert(name, variable).is_none(), "variable names are unique")
    }

    fn shape(&self, name: &str) -> Checked<&Shape> {
        Ok(&self.variables.get(name).ok_or("a variable is declared")?.shape)
    }
}

impl<'a> Parser<'a> {
    fn statement(&mut self) -> Checked<()> {
        let modifiers = ["pure", "strict", "provable", "free"].map(|word| self.input.keyword(word));
        match self.input.identifier()? {
            "sort" => self.sort(modifiers),
            _ if modifiers.contains(&true) => Err("only a sort has modifiers"),
            "term" => self.term(),
            "def" => self.def(),
            "axiom" => self.assertion(Declaration::Axiom),
            "theorem" => self.assertion(Declaration::Theorem),
            "delimiter" => {
                let left = self.input.math()?;
                self.language.notations.add_delimiters(left, self.input.math().unwrap_or(left))
            }
            "prefix" => self.operator(None),
            "infixl" => self.operator(Some(Associativity::Left)),
            "infixr" => self.operator(Some(Associativity::Right)),
            "notation" => self.notation(),
            "coercion" => self.coercion(),
            _ => Err("a statement starts with a keyword"),
        }
    }

    fn sort(&mut self, [pure, strict, provable, free]: [bool; 4]) -> Checked<()> {
        let earlier = self.sort_names.insert(self.input.identifier()?, self.language.sorts.len());
        let sort = Sort { pure, strict, provable, free };
        self.language.sorts.push(sort);
        self.declarations.push(Declaration::Sort(sort));
        require(earlier.is_none(), "sort names are unique")
    }

    fn term(&mut self) -> Checked<()> {
        let name = self.input.identifier()?;
        let (signature, _) = self.signature(Extra::Nothing)?;
        self.declarations.push(Declaration::Term(signature.clone()));
        self.add_term(name, signature)
    }

    fn def(&mut self) -> Checked<()> {
        let name = self.input.identifier()?;
        let (signature, variables) = self.signature(Extra::Dummies)?;
        let mut body = None;
        if self.input.symbol(b'=') {
            let math = self.input.math()?;
            body = Some(self.language.expression(math, &variables, signature.result.sort)?);
        }
        self.declarations.push(Declaration::Def(signature.clone(), body));
        self.add_term(name, signature)
    }

    fn add_term(&mut self, name: &'a str, signature: Signature) -> Checked<()> {
        let earlier = self.language.term_names.insert(name, self.language.terms.len());
        self.language.terms.push(signature);
        require(earlier.is_none(), "term names are unique")
    }

    fn signature(&mut self, extra: Extra) -> Checked<(Signature, Variables<'a>)> {
        let mut context = self.binders(extra)?;
        let mut result = self.type_in(&context)?;
        while self.input.symbol(b'>') {
            context.add_argument(None, Binder::Regular(result))?;
            result = self.type_in(&context)?;
        }
        logic::check_bound_count(&context.binders, context.dummies)?;
        Ok((Signature { binders: context.binders, result }, context.variables))
    }

    fn assertion(&mut self, kind: fn(Assertion) -> Declaration) -> Checked<()> {
        require(self.assertion_names.insert(self.input.identifier()?), "theorem names are unique")?;
        let mut context = self.binders(Extra::Hypotheses)?;
        let conclusion = loop {
            if let Ok(math) = self.input.math() {
                let formula = self.language.formula(math, &context.variables)?;
                if !self.input.symbol(b'>') {
                    break formula;
                }
                context.hypotheses.push(formula);
            } else {
                context.add_argument(None, Binder::Regular(self.type_in(&context)?))?;
                self.input.expect(b'>')?;
            }
        };
        let Context { binders, hypotheses, .. } = context;
        self.declarations.push(kind(Assertion { binders, hypotheses, conclusion }));
        Ok(())
    }

    /// Reads binder groups and the colon after them.
    fn binders(&mut self, extra: Extra) -> Checked<Context<'a>> {
        let mut context = Context::default();
        while !self.input.symbol(b':') {
            let curly = self.input.symbol(b'{');
            if !curly {
                self.input.expect(b'(')?;
            }
            self.binder_group(&mut context, curly, extra)?;
            self.input.expect(if curly { b'}' } else { b')' })?;
        }
        Ok(context)
    }

    fn binder_group(&mut self, context: &mut Context<'a>, curly: bool, extra: Extra) -> Checked<()> {
        let mut names = Vec::new();
        while !self.input.symbol(b':') {
            let dotted = extra == Extra::Dummies && self.input.symbol(b'.');
            let anonymous = !dotted && self.input.symbol(b'_');
            names.push((dotted, if anonymous { None } else { Some(self.input.identifier()?) }));
        }
        if let Ok(math) = self.input.math() {
            require(extra == Extra::Hypotheses && !curly, "a hypothesis is an assertion's")?;
            let hypothesis = self.language.formula(math, &context.variables)?;
            context.hypotheses.extend(names.iter().map(|_| hypothesis.clone()));
            return Ok(());
        }
        let declared = self.type_in(context)?;
        for (dotted, name) in names {
            let is_regular = !curly && !dotted;
            require(is_regular || declared.depends_on.is_empty(), "a bound variable is alone")?;
            match name {
                Some(name) if dotted => {
                    let dummy = logic::dummy(&self.language.sorts, context.dummies, declared.sort)?;
                    context.dummies += 1;
                    context.add_name(name, dummy)?;
                }
                _ if curly => context.add_argument(name, Binder::Bound { sort: declared.sort })?,
                _ => context.add_argument(name, Binder::Regular(declared.clone()))?,
            }
        }
        Ok(())
    }

    fn type_in(&mut self, context: &Context) -> Checked<Type> {
        let sort = self.known_sort()?;
        let mut depends_on = BTreeSet::new();
        while let Ok(name) = self.input.identifier() {
            let Shape::Bound(Variable::Argument(position)) = context.shape(name)? else {
                return Err("a dependency is a bound argument");
            };
            depends_on.insert(*position);
        }
        Ok(Type { sort, depends_on })
    }

    fn operator(&mut self, infix: Option<Associativity>) -> Checked<()> {
        let term = self.known_term()?;
        self.input.expect(b':')?;
        let token = notation::constant(self.input.math()?)?;
        require(self.input.keyword("prec"), "an operator has a precedence")?;
        let level = self.level()?;
        let arity = self.language.terms[term].binders.len();
        if let Some(associativity) = infix {
            require(arity == 2, "an infix term has two arguments")?;
            return self.language.notations.add_infix(term, token, level, associativity);
        }
        let literals: Vec<_> = (0..arity).map(Literal::Variable).collect();
        self.language.notations.add_production(term, token, level, &literals)
    }

    fn notation(&mut self) -> Checked<()> {
        let term = self.known_term()?;
        let context = self.binders(Extra::Nothing)?;
        let stated = Signature { result: self.type_in(&context)?, binders: context.binders.clone() };
        require(stated == self.language.terms[term], "a notation has its term's binders")?;
        self.input.expect(b'=')?;
        self.input.expect(b'(')?;
        let (token, level) = self.constant_with_level()?;
        let mut literals = Vec::new();
        let mut unused: BTreeSet<usize> = (0..stated.binders.len()).collect();
        loop {
            if self.input.symbol(b'(') {
                let (constant, level) = self.constant_with_level()?;
                literals.push(Literal::Constant(constant, level));
            } else if let Ok(name) = self.input.identifier() {
                let (Shape::Bound(Variable::Argument(position)) | Shape::Regular(position)) = context.shape(name)?
                else {
                    return Err("a notation's variable is an argument");
                };
                require(unused.remove(position), "a notation uses no variable twice")?;
                literals.push(Literal::Variable(*position));
            } else {
                require(unused.is_empty(), "a notation uses every variable")?;
                return self.language.notations.add_production(term, token, level, &literals);
            }
        }
    }

    /// Reads what follows the opening parenthesis of `($c$: level)`.
    fn constant_with_level(&mut self) -> Checked<(&'a [u8], Level)> {
        let token = notation::constant(self.input.math()?)?;
        self.input.expect(b':')?;
        let level = self.level()?;
        self.input.expect(b')')?;
        Ok((token, level))
    }

    fn level(&mut self) -> Checked<Level> {
        if self.input.keyword("max") {
            return Ok(MAX);
        }
        let level = self.input.number()?.parse().ok();
        level.filter(|&level| level <= HIGHEST_PRECEDENCE).ok_or("a precedence is within the limit")
    }

    fn coercion(&mut self) -> Checked<()> {
        let term = self.known_term()?;
        self.input.expect(b':')?;
        let from = self.known_sort()?;
        self.input.expect(b'>')?;
        let to = self.known_sort()?;
        let plain = |sort| Type { sort, depends_on: BTreeSet::new() };
        let stated = Signature { binders: vec![Binder::Regular(plain(from))], result: plain(to) };
        require(stated == self.language.terms[term], "a coercion has its term's type")?;
        self.language.notations.add_coercion(&self.language.sorts, Coercion { term, from, to })
    }

    fn known_sort(&mut self) -> Checked<usize> {
        self.sort_names.get(self.input.identifier()?).copied().ok_or("a sort is declared")
    }

    fn known_term(&mut self) -> Checked<usize> {
        self.language.term_names.get(self.input.identifier()?).copied().ok_or("a term is declared")
    }
}
