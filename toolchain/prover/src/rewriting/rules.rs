//! Reads theorems and facts as rewrite rules, and finds the tagged ones.

use super::schema::{Move, Schema};
use crate::engine::{Engine, Result, Tag};
use crate::logic::Proof;
use crate::terms::{Head, Term};
use foldhash::{HashMap, HashSet};
use mm0_library::{Item, Kind};
use std::rc::Rc;

/// Its schema has come to an equation.
pub struct Rewrite {
    pub schema: Schema,
    pub left: Term,
    pub right: Term,
    /// Each side is an instance of the other, so it is used only where it makes a term smaller.
    pub is_permutative: bool,
    /// It is tagged, and the first release did not have it.
    pub is_gain: bool,
}

#[derive(Default)]
pub struct Tables {
    /// The theorems with a tag, by the symbol that they rewrite. They are read only when that symbol is met.
    index: HashMap<Tag, HashMap<u32, Vec<u32>>>,
    rules: HashMap<(Tag, u32), Rc<[Rc<Rewrite>]>>,
    defs: HashMap<Tag, HashSet<Item>>,
    /// Each with the term that sets it off.
    pub bounds: Option<Rc<[(Schema, Term)]>>,
    pub reduced: HashMap<Term, Option<Proof>>,
    /// For a constructor, the theorem for the cases of its type.
    pub cases: HashMap<u32, Option<u32>>,
}

impl Engine<'_> {
    pub fn tag(&mut self, item: Item, tag: Tag) {
        self.host.tag(item, tag);
        self.tables = Tables::default();
    }

    pub fn has_tag(&mut self, symbol: u32, tag: Tag) -> bool {
        self.tables
            .defs
            .entry(tag)
            .or_insert_with(|| self.host.tagged(tag).into_iter().collect())
            .contains(&Item::Term(symbol))
    }

    pub fn is_constructed(&mut self, term: Term) -> bool {
        matches!(self.head(term), Head::Apply(symbol) if self.has_tag(symbol, Tag::Constructor))
    }

    fn index(&self, tag: Tag) -> HashMap<u32, Vec<u32>> {
        let (mut index, symbols) = (HashMap::<u32, Vec<u32>>::default(), self.symbols);
        for item in self.host.tagged(tag) {
            let Item::Theorem(number) = item else { continue };
            let theorem = &self.library().theorems[number as usize];
            let (dag, mut waiting) = (&theorem.scope.dag, vec![(theorem.conclusion, true)]);
            while let Some((node, is_claim)) = waiting.pop() {
                let (Kind::Application(symbol), children) = (dag.kind(node), dag.children(node)) else { continue };
                match symbol {
                    _ if is_claim && [symbols.imp, symbols.all].contains(&symbol) => waiting.push((children[1], true)),
                    _ if is_claim && symbol == symbols.and => {
                        waiting.extend([(children[0], true), (children[1], true)])
                    }
                    _ if is_claim && [symbols.not, symbols.eq, symbols.iff, symbols.same].contains(&symbol) => {
                        waiting.push((children[0], false))
                    }
                    _ => {
                        let theorems = index
                            .entry(if is_claim && symbol == symbols.ne { symbols.eq } else { symbol })
                            .or_default();
                        theorems.extend((theorems.last() != Some(&number)).then_some(number));
                    }
                }
            }
        }
        index
    }

    pub fn tagged_rules(&mut self, tag: Tag, symbol: u32) -> Result<Rc<[Rc<Rewrite>]>> {
        if let Some(rules) = self.tables.rules.get(&(tag, symbol)) {
            return Ok(rules.clone());
        }
        if !self.tables.index.contains_key(&tag) {
            self.tables.index.insert(tag, self.index(tag));
        }
        let mut rules = Vec::new();
        for number in self.tables.index[&tag].get(&symbol).cloned().unwrap_or_default() {
            let schema = self.theorem_schema(number).map_err(|failure| failure.fatal())?;
            let start = rules.len();
            self.add_rules(schema, false, &mut rules);
            let is_gain = self.library().theorems[number as usize].name.starts_with(crate::YIELDING);
            rules[start..].iter_mut().filter_map(Rc::get_mut).for_each(|rule| rule.is_gain = is_gain);
        }
        Ok(self.tables.rules.entry((tag, symbol)).or_insert(rules.into()).clone())
    }

    pub fn metas(&self, term: Term) -> Vec<Term> {
        let all = if self.traits(term).has_meta { self.subterms(&[term]) } else { Vec::new() };
        all.into_iter().filter(|&part| matches!(self.head(part), Head::Meta(..))).collect()
    }

    /// The equation of a fact that is `is_unchosen` is turned round or left alone if it would loop.
    pub fn add_rules(&mut self, schema: Schema, is_unchosen: bool, rules: &mut Vec<Rc<Rewrite>>) {
        let (symbols, formula) = (self.symbols, schema.formula);
        if let Some(next) = self.past_quantifier(&schema).or_else(|| self.past_premise(&schema)) {
            return mm0_library::recurse(|| self.add_rules(next, is_unchosen, rules));
        }
        let (schema, left, right) =
            match (self.head(formula), &*self.children(formula).to_vec(), self.as_equation(formula)) {
                (Head::Apply(symbol), ..) if symbol == symbols.and => {
                    return self
                        .readings(&schema)
                        .into_iter()
                        .for_each(|part| mm0_library::recurse(|| self.add_rules(part, is_unchosen, rules)));
                }
                (Head::Apply(symbol), &[left, right], _) if symbol == symbols.ne => {
                    let equation = self.equation(left, right);
                    let denied = self.not(equation);
                    return self.add_rules(schema.after(Move::Rule("ne_elim"), denied), is_unchosen, rules);
                }
                (Head::Apply(symbol), &[denied], _) if symbol == symbols.not => {
                    let falsity = self.constant(false);
                    if let Some([left, right]) = self.as_call(symbols.eq, denied) {
                        let (turned, schema) =
                            (self.equation(right, left), schema.after(Move::Rule("not_eq_symm"), formula));
                        self.add_rule(schema.after(Move::Rule("iff_false_intro"), formula), turned, falsity, rules);
                    }
                    (schema.after(Move::Rule("iff_false_intro"), formula), denied, falsity)
                }
                (.., Some([left, right])) if self.is_usable(&schema, left, right, is_unchosen) => (schema, left, right),
                (.., Some([left, right])) if is_unchosen && self.is_usable(&schema, right, left, true) => {
                    (schema.after(Move::Symm, formula), right, left)
                }
                _ => (schema.after(Move::Rule("iff_true_intro"), formula), formula, self.constant(true)),
            };
        self.add_rule(schema, left, right, rules);
    }

    fn is_usable(&mut self, schema: &Schema, left: Term, right: Term, is_unchosen: bool) -> bool {
        let known: Vec<_> = schema.premises.iter().chain([&left]).flat_map(|&part| self.metas(part)).collect();
        let has_value = |this: &Self, meta| matches!(this.head(meta), Head::Meta(index, _) if schema.values[index as usize].is_some());
        if matches!(self.head(left), Head::Meta(..))
            || !self.metas(right).iter().all(|meta| known.contains(meta) || has_value(self, *meta))
        {
            return false;
        }
        let comes_back = |this: &Self| {
            let parts = this.subterms(&[&schema.premises[..], &[right]].concat());
            parts.into_iter().any(|part| this.matches_exactly(left, part, &mut schema.values.clone()))
        };
        // A value, a sum or a construction is what others should be rewritten to.
        let is_result = self.traits(left).is_numeral || self.is_constructed(left) || self.is_arithmetic(left);
        !is_unchosen
            || !is_result && (self.is_variable(left) || !self.is_variable(right)) && !comes_back(self)
            || !is_result && self.is_variable(right) && self.occurs(right, left)
    }

    fn add_rule(&mut self, schema: Schema, left: Term, right: Term, rules: &mut Vec<Rc<Rewrite>>) {
        let fits = |pattern, term| self.matches_exactly(pattern, term, &mut vec![None; schema.values.len()]);
        let is_permutative = self.traits(left).has_meta && fits(left, right) && fits(right, left);
        if left != right && self.as_constant(left).is_none() {
            rules.push(Rc::new(Rewrite { schema, left, right, is_permutative, is_gain: false }));
        }
    }

    /// Rewrites each outermost part that fits a rule, once.
    pub fn rewrite_once(&mut self, rules: &[Rc<Rewrite>], facts: &[Proof], term: Term) -> Result<Option<Proof>> {
        self.spend(1)?;
        for rule in rules {
            let mut values = rule.schema.values.clone();
            if self.head(rule.left) == self.head(term)
                && self.matches(rule.left, term, &mut values)
                && self.complete_from(facts, &rule.schema.premises, &mut values)
            {
                let prove = &mut |this: &mut Self, premise| this.side_condition(facts, premise);
                let equation = self.realise(&rule.schema, &values, prove)?;
                let start = self.bridge(term, self.sides(equation)[0])?;
                return self.then(start, Some(equation));
            }
        }
        if self.traits(term).is_numeral {
            Ok(None)
        } else {
            self.within(term, &mut |this, part| this.rewrite_once(rules, facts, part))
        }
    }
}
