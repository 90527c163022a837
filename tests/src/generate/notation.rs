//! Invents notation, and prints formulas with it.

use super::dice::{Dice, Slip};
use super::theory::{Expr, Theory};
use crate::assembler::{Binder, PROVABLE};
use std::collections::{BTreeMap, BTreeSet};

const LEVELS: [u32; 9] = [0, 1, 2, 20, 21, 1023, 1024, 1025, 2046];
const APPLICATION: u32 = 1024;
const MAX: u32 = u32::MAX;

pub const PARENTHESES: &str = "( )";
pub const LEFT_DELIMITERS: &str = "( [ ~";
pub const RIGHT_DELIMITERS: &str = ") ]";
pub const TWO_SIDED_DELIMITERS: &str = ", {";

/// In the shape of a token, `#` is a number that makes it new. No delimiter splits these.
const ASCII_SHAPES: [&str; 12] = ["+#", "#", "->#", "--#", "op#", "#[", "]#", "]#~", ";#", "~", ",", "{"];
const UNICODE_SHAPES: [&str; 8] = ["→", "∧", "∨", "∀#", "#𝔹[", "é#", "⟦long⟧#", "\u{A0}#\u{85}\u{2028}"];
/// A delimiter may split these, at once or later.
const FRAGILE_SHAPES: [&str; 6] = ["(#)", "~#", "#]", "#,#", "{→#", "()"];

#[derive(Clone)]
enum Part {
    Token(String),
    Argument { position: usize, level: u32 },
}

/// One way to write a term.
#[derive(Clone)]
struct Form {
    level: u32,
    parts: Vec<Part>,
}

pub struct Notations<'a> {
    dice: &'a Dice,
    /// The delimiters declared so far.
    pub left: String,
    pub right: String,
    tokens: Vec<String>,
    /// Tokens that may close an argument of a general notation, with their precedences.
    infixy: Vec<(String, u32)>,
    groups_left: BTreeMap<u32, bool>,
    forms: BTreeMap<usize, Vec<Form>>,
    /// The terms whose notation starts with their own name, and so has replaced their plain application.
    replaced: BTreeSet<usize>,
    /// The two sorts of each coercion, by its term.
    coercions: BTreeMap<usize, (u8, u8)>,
}

impl<'a> Notations<'a> {
    pub fn new(dice: &'a Dice) -> Self {
        Self {
            dice,
            left: String::new(),
            right: String::new(),
            tokens: Vec::new(),
            infixy: Vec::new(),
            groups_left: LEVELS.map(|level| (level, dice.one_in(2))).into(),
            forms: BTreeMap::new(),
            replaced: BTreeSet::new(),
            coercions: BTreeMap::new(),
        }
    }

    fn new_token(&mut self, may_be_split: bool) -> String {
        if self.dice.slips(Slip::ReusedToken)
            && let Some(token) = self.dice.pick(&self.tokens)
        {
            return token.clone();
        }
        let shapes: &[&str] = match self.dice.below(6) {
            0 if may_be_split => &FRAGILE_SHAPES,
            0..=2 => &UNICODE_SHAPES,
            _ => &ASCII_SHAPES,
        };
        let mut token = self.dice.among(shapes).replace('#', &self.tokens.len().to_string());
        if self.tokens.contains(&token) {
            token = format!("*{}", self.tokens.len());
        }
        self.tokens.push(token.clone());
        token
    }

    /// Now and then the name of the term, if that is no token yet.
    fn name_as_token(&mut self, term: usize) -> Option<String> {
        let name = term_name(term);
        if !self.dice.one_in(4) || self.tokens.contains(&name) {
            return None;
        }
        self.tokens.push(name.clone());
        Some(name)
    }

    /// The token that starts a notation.
    fn first_token(&mut self, term: usize) -> String {
        if self.dice.slips(Slip::OtherTermsName) {
            return term_name(self.dice.below(term + 2));
        }
        let Some(name) = self.name_as_token(term) else { return self.new_token(true) };
        self.replaced.insert(term);
        name
    }

    fn level_with_last_variable(&self) -> u32 {
        let careless = self.dice.slips(Slip::Associativity);
        let levels = LEVELS.into_iter().filter(|level| careless || !self.groups_left[level]);
        self.dice.pick(levels.chain([MAX])).unwrap_or(MAX)
    }

    fn any_level(&self) -> u32 {
        if self.dice.one_in(3) { MAX } else { self.dice.among(&LEVELS) }
    }

    /// Returns the keyword, and what follows the statement's colon.
    pub fn add_infix(&mut self, term: usize) -> (&'static str, String) {
        let token = self.name_as_token(term).unwrap_or_else(|| self.new_token(true));
        let level = self.dice.among(&LEVELS);
        let (keyword, left, right) = if self.groups_left[&level] != self.dice.slips(Slip::Associativity) {
            ("infixl", level, level + 1)
        } else {
            ("infixr", level + 1, level)
        };
        let parts = vec![
            Part::Argument { position: 0, level: left },
            Part::Token(token.clone()),
            Part::Argument { position: 1, level: right },
        ];
        self.forms.entry(term).or_default().push(Form { level, parts });
        self.infixy.push((token.clone(), level));
        (keyword, format!("${token}$ prec {level}"))
    }

    /// Returns what follows the statement's colon.
    pub fn add_prefix(&mut self, term: usize, arity: usize) -> String {
        let token = self.first_token(term);
        let level = if arity == 0 { self.any_level() } else { self.level_with_last_variable() };
        self.forms.entry(term).or_default().push(prefix_form(&token, arity, level, level));
        format!("$ {token} $ prec {}", level_name(level))
    }

    /// Returns what follows the statement's equals sign.
    pub fn add_general(&mut self, term: usize, names: &[String]) -> String {
        let mut order: Vec<usize> = (0..names.len()).collect();
        self.dice.shuffle(&mut order);
        let is_open = !names.is_empty() && self.dice.one_in(2);
        let own_level = if is_open { self.level_with_last_variable() } else { self.any_level() };
        let (mut parts, mut literals) = (Vec::new(), Vec::new());
        let constant = |token: &str, level| format!("(${token}$:{})", level_name(level));
        let first = self.first_token(term);
        // A notation that replaces the plain application may be the only way to write its term.
        let may_be_split = first != term_name(term);
        literals.push(constant(&first, own_level));
        parts.push(Part::Token(first));
        for (index, &position) in order.iter().enumerate() {
            let is_last = index + 1 == order.len();
            // A constant that follows a constant is under no rule.
            if matches!(parts.last(), Some(Part::Token(_))) && self.dice.one_in(8) {
                let token = self.dice.pick(self.tokens.iter().filter(|token| may_be_split || !is_fragile(token)));
                let token = token.cloned().unwrap_or_else(|| "!".into());
                literals.push(constant(&token, self.any_level()));
                parts.push(Part::Token(token));
            }
            literals.push(names[position].clone());
            let is_unclosed = if is_last { is_open } else { self.dice.one_in(3) };
            if is_unclosed {
                parts.push(Part::Argument { position, level: if is_last { own_level } else { MAX } });
            } else {
                let (token, level) = self.closing_token(may_be_split);
                literals.push(constant(&token, level));
                parts.extend([Part::Argument { position, level: level + 1 }, Part::Token(token)]);
            }
        }
        self.forms.entry(term).or_default().push(Form { level: own_level, parts });
        literals.join(" ")
    }

    fn closing_token(&mut self, may_be_split: bool) -> (String, u32) {
        let known = self.infixy.iter().filter(|(token, _)| may_be_split || !is_fragile(token));
        if let Some(known) = self.dice.pick(known).filter(|_| self.dice.one_in(2)) {
            return known.clone();
        }
        let new = (self.new_token(may_be_split), self.dice.among(&LEVELS));
        self.infixy.push(new.clone());
        new
    }

    /// Makes the term a coercion, unless a formula could then be read in two ways.
    pub fn add_coercion(&mut self, theory: &Theory, term: usize, from: u8, to: u8) -> bool {
        let mut edges: Vec<(u8, u8)> = self.coercions.values().copied().collect();
        let both_ways: Vec<_> = edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).collect();
        edges.push((from, to));
        let is_provable = |sort: &u8| theory.has(*sort, PROVABLE);
        let is_clear =
            |sort: u8| is_provable(&sort) || reachable(&edges, sort).into_iter().filter(is_provable).count() < 2;
        let is_lawful = !reachable(&both_ways, from).contains(&to) && (0..theory.sorts.len() as u8).all(is_clear);
        let add = is_lawful || self.dice.slips(Slip::Coercion);
        if add {
            self.coercions.insert(term, (from, to));
        }
        add
    }

    /// A hypothesis or conclusion, whose coercions are implied only from an unprovable sort.
    pub fn formula(&self, theory: &Theory, binders: &[Binder], e: &Expr, names: &[String]) -> String {
        let bare = self.without_coercions(e);
        let is_implied = !theory.has(theory.sort_of(bare, binders), PROVABLE);
        self.math(if is_implied { bare } else { e }, names)
    }

    pub fn def_body(&self, body: &Expr, names: &[String]) -> String {
        self.math(self.without_coercions(body), names)
    }

    fn without_coercions<'e>(&self, mut expr: &'e Expr) -> &'e Expr {
        while let Expr::App(term, arguments) = expr
            && self.coercions.contains_key(term)
            && !self.dice.one_in(6)
        {
            expr = &arguments[0];
        }
        expr
    }

    fn math(&self, expr: &Expr, names: &[String]) -> String {
        let mut text = String::new();
        for token in self.tokens_of(expr, 0, names) {
            let may_touch = text.is_empty()
                || text.ends_with(|last| self.left.contains(last))
                || token.starts_with(|first| self.right.contains(first));
            if !may_touch || self.dice.one_in(4) {
                text.push(if self.dice.one_in(30) { '\n' } else { ' ' });
            }
            text += &token;
        }
        format!("${text}{}$", self.dice.among(&["", " "]))
    }

    fn tokens_of(&self, expr: &Expr, needed: u32, names: &[String]) -> Vec<String> {
        let (level, tokens) = match expr {
            Expr::Var(index) => (MAX, vec![names[*index].clone()]),
            Expr::App(term, arguments) => {
                let Form { level, parts } = self.form_of(*term, arguments.len());
                let tokens = parts.into_iter().flat_map(|part| match part {
                    Part::Token(token) => vec![token],
                    Part::Argument { position, level } => {
                        self.tokens_of(self.without_coercions(&arguments[position]), level, names)
                    }
                });
                (level, tokens.collect())
            }
        };
        if level < needed && !self.dice.slips(Slip::Parentheses) || self.dice.one_in(40) {
            return [vec!["(".into()], tokens, vec![")".into()]].concat();
        }
        tokens
    }

    fn form_of(&self, term: usize, arity: usize) -> Form {
        let is_whole = |part: &Part| !matches!(part, Part::Token(token) if is_split(token, &self.left, &self.right));
        let is_readable = |form: &&Form| form.parts.iter().all(is_whole) || self.dice.slips(Slip::SplitToken);
        let declared = self.dice.pick(self.forms.get(&term).into_iter().flatten().filter(is_readable));
        let prefers_name = match self.replaced.contains(&term) {
            true => self.dice.slips(Slip::ReplacedApplication),
            false => self.dice.one_in(8),
        };
        match declared {
            Some(form) if !prefers_name => form.clone(),
            _ => prefix_form(&term_name(term), arity, if arity == 0 { MAX } else { APPLICATION }, MAX),
        }
    }
}

fn is_split(token: &str, left: &str, right: &str) -> bool {
    let mut pairs = token.chars().zip(token.chars().skip(1));
    pairs.any(|(last, next)| left.contains(last) || right.contains(next))
}

/// Whether some delimiter that may yet be declared splits it.
fn is_fragile(token: &str) -> bool {
    let left = [LEFT_DELIMITERS, TWO_SIDED_DELIMITERS, PARENTHESES].concat();
    let right = [RIGHT_DELIMITERS, TWO_SIDED_DELIMITERS, PARENTHESES].concat();
    is_split(token, &left, &right)
}

pub fn term_name(term: usize) -> String {
    format!("t{term}")
}

fn prefix_form(token: &str, arity: usize, level: u32, last_level: u32) -> Form {
    let argument = |position| Part::Argument { position, level: if position + 1 == arity { last_level } else { MAX } };
    let parts = [Part::Token(token.into())].into_iter().chain((0..arity).map(argument));
    Form { level, parts: parts.collect() }
}

fn level_name(level: u32) -> String {
    if level == MAX { "max".into() } else { level.to_string() }
}

fn reachable(edges: &[(u8, u8)], start: u8) -> Vec<u8> {
    let mut found = vec![start];
    while let Some(&(_, next)) = edges.iter().find(|(a, b)| found.contains(a) && !found.contains(b)) {
        found.push(next);
    }
    found
}
