//! Writes terms for messages, over the names that the model has.

use super::{Atom, Reasoner};
use crate::domain::Linear;
use crate::logic::Term;

const LONGEST: usize = 600;
const APPLICATION: u32 = 1024;

fn number(value: i128) -> String {
    if value < 256 { value.to_string() } else { format!("{value:#x}") }
}

impl Reasoner<'_> {
    pub fn show(&self, term: Term) -> String {
        let mut text = String::new();
        self.write(term, 0, &mut text);
        if text.len() > LONGEST {
            text.truncate(LONGEST);
            text += " ...";
        }
        text
    }

    fn write(&self, term: Term, level: u32, text: &mut String) {
        let words = self.words;
        let term = self.path.reads.get(&term).map_or(term, |read| read.0);
        if text.len() > LONGEST {
            return;
        } else if let Some(value) = self.number(term) {
            return text.push_str(&number(value));
        }
        let Some(symbol) = self.head(term) else {
            return text.push_str(&self.names.get(&term).cloned().unwrap_or_else(|| format!("v{term}")));
        };
        let infixes = [
            (words.iff, "<->", 20),
            (words.imp, "->", 25),
            (words.or, "\\/", 30),
            (words.and, "/\\", 35),
            (words.eq, "=", 50),
            (words.ne, "!=", 50),
            (words.le, "<=", 50),
            (words.lt, "<", 50),
            (words.bor, "||", 56),
            (words.bxor, "^^", 57),
            (words.band, "&", 58),
            (words.add, "+", 65),
            (words.sub, "-", 65),
            (words.mul, "*", 70),
            (words.div, "/", 70),
            (words.modulo, "%", 70),
            (words.pow, "^", 80),
            (words.item, "!", 100),
        ];
        let parts = self.logic.terms.children(term);
        let infix = infixes.into_iter().find(|own| own.0 == symbol);
        let own = infix.map_or(if symbol == words.not { 40 } else { APPLICATION }, |own| own.2);
        let has_brackets = own < level && !parts.is_empty();
        text.extend(has_brackets.then_some('('));
        if let Some((_, sign, _)) = infix {
            self.write(parts[0], own, text);
            *text += &format!(" {sign} ");
            self.write(parts[1], own + u32::from(own >= 50), text);
        } else if symbol == words.not {
            text.push('~');
            self.write(parts[0], own, text);
        } else {
            *text += &self.logic.output.library.terms[symbol as usize].name;
            for &part in parts {
                text.push(' ');
                self.write(part, APPLICATION + 1, text);
            }
        }
        text.extend(has_brackets.then_some(')'));
    }

    pub fn show_form(&self, form: &Linear) -> String {
        let unknown = |own: Term| match self.path.atoms.get(&own).map(|atom| &**atom) {
            Some(Atom::Floor { divisor, inner }) => format!("[({}) / {}]", self.show_form(inner), number(*divisor)),
            _ => format!("[{}]", self.show(self.child(own, 0))),
        };
        let term = |&(own, factor): &(Term, i128)| match factor.abs() {
            1 => (factor, unknown(own)),
            size => (factor, format!("{} * {}", number(size), unknown(own))),
        };
        let constant =
            (form.constant != 0 || form.terms.is_empty()).then(|| (form.constant, number(form.constant.abs())));
        let parts = form.terms.iter().map(term).chain(constant);
        let text: String = parts.map(|(sign, text)| format!(" {} {text}", if sign < 0 { '-' } else { '+' })).collect();
        text.trim_start_matches(" + ").trim_start().into()
    }

    /// The comparisons that are known and have an unknown of one of these numbers or formulas, one to a line.
    pub fn show_facts(&mut self, about: &[Term]) -> String {
        let wanted = self.unknowns_of(about);
        let mut facts: Vec<_> = self.path.facts.iter().map(|fact| fact.formula).collect();
        facts.retain(|&fact| self.unknowns_of(&[fact]).iter().any(|unknown| wanted.contains(unknown)));
        facts.iter().map(|&fact| self.show(fact)).collect::<Vec<_>>().join("\n")
    }

    pub fn unknowns_of(&mut self, terms: &[Term]) -> Vec<Term> {
        let mut support = Vec::new();
        let mut pending = terms.to_vec();
        while let Some(term) = pending.pop() {
            if !self.is_formula(term) {
                let form = self.linear(term);
                self.add_support(&form, &mut support);
            } else if ![self.words.keeps, self.words.in_range].map(Some).contains(&self.head(term)) {
                pending.extend(self.children(term));
            }
        }
        support
    }
}
