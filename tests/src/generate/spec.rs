//! Writes the statements of a spec, in any of the ways that its grammar allows.

use super::dice::Dice;
use super::notation::{LEFT_DELIMITERS, PARENTHESES, RIGHT_DELIMITERS, TWO_SIDED_DELIMITERS};
use super::notation::{Notations, term_name};
use super::theory::{Expr, Theory};
use crate::assembler::{Binder, FREE, PROVABLE, PURE, STRICT};

const KEYWORDS: [&str; 8] = ["sort", "max", "term", "prec", "free", "def", "axiom", "input"];

pub struct SpecWriter<'a> {
    pub text: String,
    dice: &'a Dice,
    notations: Notations<'a>,
    keywords_as_names: bool,
}

/// One name of a binder group, with the brackets and the type around it.
struct Entry {
    curly: bool,
    name: String,
    declared: String,
}

impl<'a> SpecWriter<'a> {
    pub fn new(dice: &'a Dice) -> Self {
        let (notations, keywords_as_names) = (Notations::new(dice), dice.one_in(6));
        let mut writer = Self { text: String::new(), dice, notations, keywords_as_names };
        if !dice.one_in(4) {
            writer.delimiters(PARENTHESES, PARENTHESES);
        }
        writer
    }

    pub fn sort(&mut self, sort: u8, modifiers: u8) {
        let words = [(PURE, "pure "), (STRICT, "strict "), (PROVABLE, "provable "), (FREE, "free ")];
        let words: String = words.iter().filter(|w| modifiers & w.0 != 0).map(|w| w.1).collect();
        self.statement(&format!("{words}sort"), &[self.sort_name(sort)]);
    }

    pub fn last_term(&mut self, theory: &Theory, with_body: bool) {
        let index = theory.terms.len() - 1;
        let term = &theory.terms[index];
        let body = term.body.as_ref().filter(|_| with_body);
        let dummies = body.map_or(&[][..], |body| &body.dummies);
        let names = self.variable_names(term.binders.len() + dummies.len());
        let used: Vec<&Expr> = body.iter().map(|body| &body.value).collect();
        let mut entries = self.entries(&term.binders, &names, &used);
        let mut types = if term.body.is_none() { self.take_arrows(&mut entries) } else { vec![] };
        types.push(self.type_of(term.ret, &term.binders, &names));
        for (dummy, name) in dummies.iter().zip(&names[term.binders.len()..]) {
            let (name, declared) = (format!(".{name}"), self.sort_name(dummy.sort));
            let entry = Entry { curly: self.dice.one_in(2), name, declared };
            entries.insert(self.dice.below(entries.len() + 1), entry);
        }
        let mut parts = vec![term_name(index), self.groups(&entries), ":".into(), types.join(" > ")];
        if let Some(body) = body {
            parts.extend(["=".into(), self.notations.def_body(&body.value, &names)]);
        }
        self.statement(if term.body.is_some() { "def" } else { "term" }, &parts);
    }

    pub fn last_assertion(&mut self, theory: &Theory, keyword: &str) {
        let index = theory.theorems.len() - 1;
        let theorem = &theory.theorems[index];
        let names = self.variable_names(theorem.binders.len());
        let used: Vec<&Expr> = theorem.hypotheses.iter().chain([&theorem.conclusion]).collect();
        let mut entries = self.entries(&theorem.binders, &names, &used);
        let named = self.dice.below(used.len());
        let mut arrows = if named == 0 { self.take_arrows(&mut entries) } else { vec![] };
        for (number, formula) in used.into_iter().enumerate() {
            let declared = self.notations.formula(theory, &theorem.binders, formula, &names);
            if number < named {
                let name = if self.dice.one_in(3) { "_".into() } else { format!("h{number}") };
                entries.push(Entry { curly: false, name, declared });
            } else {
                arrows.push(declared);
            }
        }
        let parts = [self.name("a", index), self.groups(&entries), ":".into(), arrows.join(" > ")];
        self.statement(keyword, &parts);
    }

    /// May declare delimiters, coercions, and one more way to write some term.
    pub fn notations(&mut self, theory: &Theory) {
        match self.dice.below(24) {
            0 => self.delimiters(LEFT_DELIMITERS, RIGHT_DELIMITERS),
            1 => self.delimiters(TWO_SIDED_DELIMITERS, TWO_SIDED_DELIMITERS),
            _ => {}
        }
        let public = || theory.terms.iter().enumerate().filter(|(_, term)| !term.local);
        for (index, term) in public() {
            if let [Binder { sort: from, bound: false, .. }] = term.binders[..]
                && self.dice.one_in(8)
                && self.notations.add_coercion(theory, index, from, term.ret.sort)
            {
                let sorts = format!("{} > {}", self.sort_name(from), self.sort_name(term.ret.sort));
                self.statement("coercion", &[term_name(index), ":".into(), sorts]);
            }
        }
        let Some((index, term)) = self.dice.pick(public()) else { return };
        let (name, arity) = (term_name(index), term.binders.len());
        match self.dice.below(6) {
            0..=3 if arity == 2 => {
                let (keyword, rest) = self.notations.add_infix(index);
                self.statement(keyword, &[name, ":".into(), rest]);
            }
            4 => {
                let rest = self.notations.add_prefix(index, arity);
                self.statement("prefix", &[name, ":".into(), rest]);
            }
            5 => {
                let names = self.variable_names(arity);
                let all = Expr::App(index, (0..arity).map(Expr::Var).collect());
                let binders = self.groups(&self.entries(&term.binders, &names, &[&all]));
                let result = self.type_of(term.ret, &term.binders, &names);
                let literals = self.notations.add_general(index, &names);
                let parts = [name, binders, ":".into(), result, "=".into(), literals];
                self.statement("notation", &parts);
            }
            _ => {}
        }
    }

    fn delimiters(&mut self, left: &str, right: &str) {
        self.notations.left += left;
        self.notations.right += right;
        let lists = [format!("$ {left} $"), format!("${right}$")];
        self.statement("delimiter", if left == right { &lists[..1] } else { &lists });
    }

    fn statement(&mut self, keyword: &str, parts: &[String]) {
        self.text += keyword;
        for part in parts.iter().map(String::as_str).chain([";"]) {
            let is_word = |c: char| c.is_ascii_alphanumeric();
            self.text += match self.dice.below(40) {
                0 => "\n  ",
                1 => "-- a $ comment; é\n",
                2..20 if !(self.text.ends_with(is_word) && part.starts_with(is_word)) => "",
                _ => " ",
            };
            self.text += part;
        }
        self.text += "\n";
    }

    fn name(&self, prefix: &str, index: usize) -> String {
        match KEYWORDS.get(index) {
            Some(keyword) if self.keywords_as_names => keyword.to_string(),
            _ => format!("{prefix}{index}"),
        }
    }

    fn sort_name(&self, sort: u8) -> String {
        self.name("s", sort.into())
    }

    fn variable_names(&self, count: usize) -> Vec<String> {
        let prefix = self.dice.among(&["v", "v", "_", "A_variable_with_a_long_name_"]);
        (0..count).map(|index| self.name(prefix, index)).collect()
    }

    fn type_of(&self, binder: Binder, binders: &[Binder], names: &[String]) -> String {
        let is_dependency = |b: &Binder| !binder.bound && b.bound && b.deps & binder.deps != 0;
        let dependencies = binders.iter().zip(names).filter(|(b, _)| is_dependency(b));
        dependencies.fold(self.sort_name(binder.sort), |text, (_, name)| text + " " + name)
    }

    fn entries(&self, binders: &[Binder], names: &[String], used: &[&Expr]) -> Vec<Entry> {
        let subterms: Vec<&Expr> = used.iter().flat_map(|expr| expr.subterms()).collect();
        let entry = |(index, &binder): (usize, &Binder)| {
            let needs_name = binder.bound || subterms.contains(&&Expr::Var(index));
            let name = if needs_name || self.dice.one_in(3) { &names[index] } else { "_" };
            let declared = self.type_of(binder, binders, names);
            Entry { curly: binder.bound, name: name.into(), declared }
        };
        binders.iter().enumerate().map(entry).collect()
    }

    /// Moves anonymous binders from the end of the list into an arrow type.
    fn take_arrows(&self, entries: &mut Vec<Entry>) -> Vec<String> {
        let anonymous = entries.iter().rev().take_while(|entry| entry.name == "_").count();
        let first = entries.len() - self.dice.below(anonymous + 1);
        entries.drain(first..).map(|entry| entry.declared).collect()
    }

    fn groups(&self, entries: &[Entry]) -> String {
        let together = |a: &Entry, b: &Entry| (a.curly, &a.declared) == (b.curly, &b.declared) && !self.dice.one_in(4);
        let group = |group: &[Entry]| {
            let names: Vec<&str> = group.iter().map(|entry| entry.name.as_str()).collect();
            let inside = format!("{}: {}", names.join(" "), group[0].declared);
            if group[0].curly { format!("{{{inside}}}") } else { format!("({inside})") }
        };
        entries.chunk_by(together).map(group).collect::<Vec<_>>().join(self.dice.among(&[" ", ""]))
    }
}
