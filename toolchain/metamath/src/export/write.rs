//! Lays out the database: symbols, hints for its grammar, the rules of the encoding, and then the library in its order.

use super::Export;
use super::block::Block;
use super::lower;
use super::rules::{Rule, Rules};
use super::symbols::{ASSERTS, Piece, Typecode};
use super::text::Text;
use super::trees::Step;
use mm0_library::{Item, NodeId, PROVABLE, recurse};
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::io;

const INTRODUCTION: &str = "Translated from Metamath Zero by mm0 to-mm.";
const OF_EQUATIONS: &str = "says that A and B are the same once defs are unfolded. It has no variables of its own type, \
    so no axiom of the library applies to it.";

pub fn database(export: &Export, out: &mut dyn io::Write) -> io::Result<()> {
    let Export { rules, items, blocks, converted } = export;
    let sorts: Vec<u8> =
        items.iter().filter_map(|&item| if let Item::Sort(sort) = item { Some(sort) } else { None }).collect();
    let is_provable = |&sort: &u8| rules.library.sorts[usize::from(sort)].modifiers & PROVABLE != 0;
    let provable: Vec<u8> = sorts.iter().copied().filter(is_provable).collect();
    // Tools let `|-` assert only one typecode.
    let has_judgements = provable.len() > 1 || !converted.is_empty();
    let assertions = provable.iter().filter(|_| has_judgements).map(|&sort| Rule::Assertion(sort));
    let assertions: Vec<_> = assertions.map(|rule| (rule, lower::block(rules, rule))).collect();

    let mut all: Vec<_> = blocks.iter().chain(assertions.iter().map(|(rule, block)| (rule, block))).collect();
    let places: foldhash::HashMap<_, _> = items.iter().copied().zip(0..).collect();
    let place = |item| if let Item::Sort(_) = item { None } else { Some(places[&item]) };
    all.sort_by_key(|&(&rule, _)| (place(rule.item()), rule));

    let mut text = Text::default();
    text.comment(0, INTRODUCTION);
    if !converted.is_empty() {
        text.comment(0, &format!("( A {} B ) {OF_EQUATIONS}", rules.equals));
    }
    let asserted =
        if has_judgements { Some(&*rules.judgement) } else { provable.first().map(|&sort| rules.sort_symbol(sort)) };
    declare_symbols(&mut text, rules, &all, &sorts, asserted);
    out.write_all(text.text.trim_start().as_bytes())?;
    for batch in all.chunks(super::BATCH) {
        let texts: Vec<_> = batch.par_iter().map(|&(&rule, block)| Writer { rules, block }.block(rule)).collect();
        texts.iter().try_for_each(|text| out.write_all(text.as_bytes()))?;
    }
    out.write_all(b"\n")
}

fn hint(text: &mut Text, keyword: &str, words: &[&str]) {
    let is_keyword = |index: usize| words.len() > 1 && index == 1;
    let quoted = |(index, word): (usize, &&str)| if is_keyword(index) { word.to_string() } else { format!("'{word}'") };
    let command = words.iter().enumerate().map(quoted).collect::<Vec<_>>().join(" ") + ";";
    text.start(0).words(["$(", "$j", keyword]).words(command.split(' ')).word("$)");
}

fn declare_symbols(text: &mut Text, rules: &Rules, all: &[(&Rule, &Block)], sorts: &[u8], asserted: Option<&str>) {
    let variables: BTreeSet<u32> = all.iter().flat_map(|(_, block)| &block.variables).copied().collect();
    let variables: Vec<_> = variables.into_iter().map(|number| &rules.variables[number as usize]).collect();
    let typecodes: BTreeSet<Typecode> = variables.iter().map(|variable| variable.typecode).collect();
    let pieces = all.iter().flat_map(|&(&rule, _)| &rules.header(rule).form);
    let constants = pieces.filter_map(|piece| if let Piece::Symbol(symbol) = piece { Some(&**symbol) } else { None });
    let constants: BTreeSet<&str> = constants.chain([ASSERTS]).collect();
    text.blank_line();
    text.start(0).word("$c").words(constants).word("$.");

    for &sort in sorts {
        text.blank_line();
        text.comment(0, &rules.library.sorts[usize::from(sort)].doc);
        for is_bound in [false, true] {
            let typecode = Typecode { sort, is_bound };
            if is_bound && !typecodes.contains(&typecode) {
                continue;
            }
            let symbol = &*rules.typecodes[&typecode];
            text.start(0).words(["$c", symbol, "$."]);
            hint(text, "syntax", &[symbol]);
            if is_bound {
                hint(text, "bound", &[symbol]);
            }
        }
    }
    text.blank_line();
    if asserted == Some(&rules.judgement) {
        text.start(0).words(["$c", &rules.judgement, "$."]);
        hint(text, "syntax", &[&rules.judgement]);
    }
    if let Some(asserted) = asserted {
        hint(text, "syntax", &[ASSERTS, "as", asserted]);
    }
    if typecodes.iter().any(|typecode| typecode.is_bound) {
        text.start(0).words(["$(", "$j", "type_conversions;", "$)"]);
    }
    if !variables.is_empty() {
        text.blank_line();
        text.start(0).word("$v").words(variables.iter().map(|variable| &*variable.symbol)).word("$.");
    }
    for variable in variables {
        text.start(0).words([&*variable.label, "$f", &rules.typecodes[&variable.typecode], &variable.symbol, "$."]);
    }
}

struct Writer<'a> {
    rules: &'a Rules<'a>,
    block: &'a Block,
}

impl Writer<'_> {
    fn block(&self, rule: Rule) -> String {
        let Self { rules, block } = self;
        let header = rules.header(rule);
        let is_scoped = !block.hypotheses.is_empty() || !block.disjoint.is_empty();
        let indent = if is_scoped { 2 } else { 0 };
        let mut text = Text::default();
        text.blank_line();
        if is_scoped {
            text.start(0).word("${");
        }
        for group in &block.disjoint {
            text.start(indent).word("$d").words(group.iter().map(|&number| self.variable(number))).word("$.");
        }
        for (label, &formula) in header.hypotheses.iter().zip(&block.hypotheses) {
            text.start(indent).words([label, "$e", ASSERTS]);
            self.formula(&mut text, formula);
            text.word("$.");
        }
        text.comment(indent, &self.comment(rule));
        text.start(indent).words([
            &*header.label,
            if block.proof.is_some() { "$p" } else { "$a" },
            self.typecode(rule),
        ]);
        self.formula(&mut text, block.conclusion);
        if let Some(proof) = &block.proof {
            text.word("$=").break_line();
            text.word("(").words(proof.listed.iter().map(|&step| self.label(step))).word(")");
            text.letters(&proof.letters);
        }
        text.word("$.");
        if is_scoped {
            text.start(0).word("$}");
        }
        self.hints(&mut text, rule);
        text.text
    }

    fn variable(&self, number: u32) -> &str {
        &self.rules.variables[number as usize].symbol
    }

    fn label(&self, step: Step) -> &str {
        match step {
            Step::Variable(number) => &self.rules.variables[number as usize].label,
            Step::Apply(rule) => &self.rules.header(rule).label,
            Step::Hypothesis(_) => unreachable!("it is mandatory"),
        }
    }

    fn typecode(&self, rule: Rule) -> &str {
        match rule {
            Rule::Variable(sort) => self.rules.sort_symbol(sort),
            Rule::Syntax(term) => self.rules.sort_symbol(self.rules.library.terms[term as usize].returns.sort),
            Rule::Equation(_) | Rule::Assertion(_) => &self.rules.judgement,
            _ => ASSERTS,
        }
    }

    fn formula(&self, text: &mut Text, node: NodeId) {
        let rule = match self.block.dag.kind(node) {
            Step::Variable(number) => {
                text.word(self.variable(number));
                return;
            }
            Step::Apply(rule) => rule,
            Step::Hypothesis(_) => unreachable!("it is an expression"),
        };
        for piece in &self.rules.header(rule).form {
            match *piece {
                Piece::Symbol(ref symbol) => _ = text.word(symbol),
                Piece::Argument(position) => recurse(|| self.formula(text, self.block.dag.children(node)[position])),
            }
        }
    }

    fn comment(&self, rule: Rule) -> String {
        let name = self.rules.declaration_of(rule);
        match rule {
            Rule::Syntax(_) | Rule::Theorem(_) => self.rules.library.doc(rule.item()).into(),
            Rule::Variable(_) => format!("A bound variable of the sort {name} is an expression of it."),
            Rule::Equation(_) => format!("The judgement that one {name} converts to another."),
            Rule::Assertion(_) => format!("The sort {name} is provable."),
            Rule::Reflexivity(_) => "Conversion is reflexive.".into(),
            Rule::Symmetry(_) => "Conversion is symmetric.".into(),
            Rule::Transitivity(_) => "Conversion is transitive.".into(),
            Rule::Conversion(_) => "What converts to a theorem is one.".into(),
            Rule::Unfolding(_) => format!("The value of the def {name}."),
            Rule::Congruence(_) => format!("Conversion goes into the arguments of {name}."),
        }
    }

    /// They say what `==` is, and where a term does not bind a variable that it takes.
    fn hints(&self, text: &mut Text, rule: Rule) {
        let label = |rule| &*self.rules.header(rule).label;
        match rule {
            Rule::Transitivity(sort) => {
                let words = [&[label(Rule::Equation(sort)), "from"], &Rule::laws(sort).map(label)[..]].concat();
                hint(text, "equality", &words);
            }
            Rule::Syntax(term) => {
                let term = &self.rules.library.terms[term as usize];
                let symbol = |place: usize| self.variable(self.rules.header(rule).variables[place]);
                let free: Vec<_> = term.scope.dependencies(term.returns.dependencies).map(symbol).collect();
                if !free.is_empty() {
                    hint(text, "free_var", &[&[label(rule), "with"], &free[..]].concat());
                }
                for (place, argument) in term.scope.arguments().iter().enumerate().filter(|own| !own.1.of.bound) {
                    let others = term.scope.dependencies(!(argument.of.dependencies | term.returns.dependencies));
                    let free: Vec<_> = others.map(symbol).collect();
                    if !free.is_empty() {
                        hint(text, "free_var_in", &[&[label(rule), "with", symbol(place)], &free[..]].concat());
                    }
                }
            }
            _ => {}
        }
    }
}
