//! The parts of a Metamath database that the translation needs. Only this module knows `metamath-rs`.

mod length;
mod load;

pub use load::load;

use foldhash::HashMap;
use metamath_rs::scopeck::Hyp;
use metamath_rs::{StatementRef, StatementType};
use mm0_library::visible;
use rayon::prelude::*;

pub type Symbol<'a> = &'a [u8];

pub struct Source {
    parsed: metamath_rs::Database,
    /// Why a proof fails, by its label.
    failures: HashMap<Vec<u8>, String>,
}

pub struct Database<'a> {
    /// The `$f` statements.
    pub floats: Vec<Float<'a>>,
    /// The `$a` and `$p` statements.
    pub assertions: Vec<Assertion<'a>>,
    pub labels: HashMap<&'a [u8], Label>,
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
        let (mut floats, mut statements, mut labels) = (Vec::new(), Vec::new(), HashMap::default());
        for statement in source.parsed.statements() {
            let label = statement.label();
            if statement.statement_type() == StatementType::Floating {
                labels.insert(label, Label::Float(floats.len()));
                floats.push(Float {
                    label,
                    typecode: statement.math_at(0).slice,
                    variable: statement.math_at(1).slice,
                });
            } else if statement.is_assertion() {
                labels.insert(label, Label::Assertion(statements.len()));
                statements.push(statement);
            }
        }
        let assertions =
            statements.into_par_iter().map(|statement| Assertion::new(source, &labels, statement)).collect();
        Self { floats, assertions, labels }
    }

    pub fn assertion(&self, label: &[u8]) -> Option<usize> {
        if let Label::Assertion(number) = self.labels.get(label)? { Some(*number) } else { None }
    }

    pub fn label(&self, assertion: usize) -> String {
        text(self.assertions[assertion].conclusion.label())
    }
}

impl<'a> Assertion<'a> {
    fn new(source: &'a Source, labels: &HashMap<&[u8], Label>, statement: StatementRef<'a>) -> Self {
        let frame = source.parsed.scope_result().get(statement.label()).expect("the scope pass found no error");
        let (mut variables, mut essentials, mut places) = (Vec::new(), Vec::new(), HashMap::default());
        for hypothesis in &frame.hypotheses {
            let stated = source.parsed.statement_by_address(hypothesis.address());
            if let (&Hyp::Floating(_, index, _), Some(&Label::Float(float))) = (hypothesis, labels.get(stated.label()))
            {
                places.insert(index, variables.len());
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
                .filter_map(|(first, second)| Some((*places.get(first)?, *places.get(second)?)))
                .collect(),
            failure: source.failures.get(statement.label()).map(String::as_str),
        }
    }
}
