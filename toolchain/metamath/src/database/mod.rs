//! The parts of a Metamath database that the translation needs. Only this module knows `metamath-rs`.

mod length;
mod load;

use foldhash::HashMap;
use metamath_rs::nameck::Atom;
use metamath_rs::scopeck::{Frame, Hyp};
use metamath_rs::{StatementRef, StatementType};
use mm0_library::visible;
use rayon::prelude::*;
use std::ops::Range;

pub type Symbol<'a> = &'a [u8];

pub struct Source {
    parsed: metamath_rs::Database,
    /// Once the proofs have been checked: why one fails, by its label.
    failures: Option<HashMap<Vec<u8>, String>>,
}

pub struct Database<'a> {
    /// The `$f` statements.
    pub floats: Vec<Float<'a>>,
    /// The `$a` and `$p` statements.
    pub assertions: Vec<Assertion<'a>>,
    pub labels: HashMap<&'a [u8], Label>,
    /// The words of each command in a `$j` comment.
    hints: Vec<Vec<Vec<u8>>>,
}

#[derive(Clone, Copy)]
pub enum Label {
    Float(usize),
    Assertion(usize),
}

pub struct Float<'a> {
    pub label: &'a [u8],
    pub typecode: Symbol<'a>,
    pub variable: Symbol<'a>,
    /// The assertions for which it is active.
    pub scope: Range<usize>,
    atom: Atom,
}

pub struct Assertion<'a> {
    pub is_axiom: bool,
    pub conclusion: Formula<'a>,
    /// The `$f` of each mandatory variable.
    pub variables: Vec<usize>,
    pub essentials: Vec<Formula<'a>>,
    /// The mandatory hypotheses in order: whether each is the next variable, or else the next essential.
    pub is_variable: Vec<bool>,
    /// Pairs of places in `variables`.
    pub disjoint: Vec<(usize, usize)>,
    pub failure: Option<&'a str>,
    frame: &'a Frame,
}

/// A statement with a label and math symbols.
#[derive(Clone, Copy)]
pub struct Formula<'a>(StatementRef<'a>);

impl<'a> Formula<'a> {
    pub fn label(self) -> &'a [u8] {
        self.0.label()
    }

    pub fn typecode(self) -> Symbol<'a> {
        self.0.math_at(0).slice
    }

    /// The symbols after the typecode.
    pub fn symbols(self) -> impl Iterator<Item = Symbol<'a>> {
        self.0.math_iter().skip(1).map(|token| token.slice)
    }

    pub fn proof(self) -> impl Iterator<Item = &'a [u8]> {
        (0..self.0.proof_len()).map(move |index| self.0.proof_slice_at(index))
    }

    pub fn comment(self) -> String {
        let comment = self.0.associated_comment().filter(|comment| comment.statement_type() == StatementType::Comment);
        let Some(comment) = comment else { return String::new() };
        let segment = comment.segment();
        let text = String::from_utf8_lossy(comment.comment_contents().as_ref(&segment.buffer));
        to_markdown(&text.lines().map(str::trim).collect::<Vec<_>>().join("\n"))
    }
}

/// In both, backticks enclose formulas. But Metamath doubles one that stands for itself.
fn to_markdown(comment: &str) -> String {
    // No database has this character.
    const BACKTICK: &str = "\0";
    let marked = comment.replace("``", BACKTICK);
    let mut text = String::new();
    let mut rest = &*marked;
    while let Some((prose, after)) = rest.split_once('`')
        && let Some((formula, after)) = after.split_once('`')
    {
        text += &prose.replace(BACKTICK, "\\`");
        if formula.contains(BACKTICK) {
            text += &format!("`` {} ``", formula.trim().replace(BACKTICK, "`"));
        } else {
            text += &format!("`{formula}`");
        }
        rest = after;
    }
    text + &rest.replace(BACKTICK, "\\`")
}

pub fn text(symbol: &[u8]) -> String {
    visible(symbol)
}

impl<'a> Database<'a> {
    pub fn new(source: &'a Source) -> Self {
        let mut floats: Vec<Float> = Vec::new();
        let mut statements = Vec::new();
        let mut labels = HashMap::default();
        let mut hints = Vec::new();
        // The floats of the open blocks, and how many of them came before each block.
        let mut active = Vec::new();
        let mut blocks = Vec::new();
        for statement in source.parsed.statements() {
            if statement.index() == 0 {
                let segment = statement.segment();
                for (_, (_, words)) in &segment.j_commands {
                    hints.push(words.iter().map(|word| word.value(&segment.buffer).into_owned()).collect());
                }
            }
            match statement.statement_type() {
                StatementType::Floating => {
                    labels.insert(statement.label(), Label::Float(floats.len()));
                    active.push(floats.len());
                    floats.push(Float::new(source, statement, statements.len()));
                }
                StatementType::Axiom | StatementType::Provable => {
                    labels.insert(statement.label(), Label::Assertion(statements.len()));
                    statements.push(statement);
                }
                StatementType::OpenGroup => blocks.push(active.len()),
                StatementType::CloseGroup => {
                    let ended = active.drain(blocks.pop().unwrap_or(0)..);
                    ended.for_each(|float| floats[float].scope.end = statements.len());
                }
                _ => {}
            }
        }
        let assertion = |statement| Assertion::new(source, &labels, statement);
        let assertions = statements.into_par_iter().map(assertion).collect();
        Self { floats, assertions, labels, hints }
    }

    /// The other words of each hint that starts with this one.
    pub fn hints(&self, keyword: &str) -> impl Iterator<Item = &[Vec<u8>]> {
        let split = self.hints.iter().filter_map(|words| words.split_first());
        split.filter(move |(first, _)| **first == keyword.as_bytes()).map(|(_, rest)| rest)
    }

    /// The symbols of an assertion's conclusion that are not variables.
    pub fn constants(&self, assertion: &Assertion<'a>) -> impl Iterator<Item = Symbol<'a>> {
        let is_constant =
            |symbol: &Symbol| assertion.variables.iter().all(|&float| self.floats[float].variable != *symbol);
        assertion.conclusion.symbols().filter(is_constant)
    }

    pub fn assertion(&self, label: &[u8]) -> Option<usize> {
        if let Label::Assertion(number) = self.labels.get(label)? { Some(*number) } else { None }
    }

    pub fn label(&self, assertion: usize) -> String {
        text(self.assertions[assertion].conclusion.label())
    }
}

impl<'a> Float<'a> {
    fn new(source: &Source, statement: StatementRef<'a>, first_assertion: usize) -> Self {
        let variable = statement.math_at(1).slice;
        Self {
            label: statement.label(),
            typecode: statement.math_at(0).slice,
            variable,
            scope: first_assertion..usize::MAX,
            atom: source.parsed.name_result().get_atom(variable),
        }
    }
}

impl<'a> Assertion<'a> {
    /// A variable's number in the `$d` statements that are active here, which also cover the dummies.
    pub fn restriction_number(&self, float: &Float) -> Option<usize> {
        self.frame.var_list.iter().position(|&atom| atom == float.atom)
    }

    pub fn keeps_apart(&self, first: usize, second: usize) -> bool {
        self.frame.optional_dv.get(first).is_some_and(|others| others.has_bit(second))
    }

    fn new(source: &'a Source, labels: &HashMap<&[u8], Label>, statement: StatementRef<'a>) -> Self {
        let frame = source.parsed.scope_result().get(statement.label()).expect("the scope pass found no error");
        let mut variables = Vec::new();
        let mut essentials = Vec::new();
        let mut places = vec![None; frame.var_list.len()];
        for hypothesis in &frame.hypotheses {
            let stated = source.parsed.statement_by_address(hypothesis.address());
            if let Hyp::Floating(_, index, _) = *hypothesis
                && let Some(&Label::Float(float)) = labels.get(stated.label())
            {
                places[index] = Some(variables.len());
                variables.push(float);
            } else {
                essentials.push(Formula(stated));
            }
        }
        Self {
            is_axiom: statement.statement_type() == StatementType::Axiom,
            conclusion: Formula(statement),
            variables,
            essentials,
            is_variable: frame.hypotheses.iter().map(|hypothesis| matches!(hypothesis, Hyp::Floating(..))).collect(),
            disjoint: frame
                .mandatory_dv
                .iter()
                .filter_map(|&(first, second)| Some((places[first]?, places[second]?)))
                .collect(),
            failure: source.failures.as_ref().and_then(|all| all.get(statement.label())).map(String::as_str),
            frame,
        }
    }
}
