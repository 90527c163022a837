//! Records, which are tuples with a def to read each field and one to set it. Every number is one record.
//!
//! Nothing here binds a variable, so the number of fields has no limit. A law about a field is proved when it is needed.

use super::Header;
use crate::engine::{Engine, Result, Tag, attempt, fail, failure};
use crate::logic::Proof;
use crate::rewriting::Simplifier;
use crate::script::Script;
use crate::terms::{Head, Term};
use mm0_library::Item;

const SET: &str = "set_";

struct Field {
    getter: u32,
    setter: u32,
}

impl Engine<'_> {
    pub(super) fn define_record(&mut self, header: &Header, written: &[Script]) -> Result {
        if !header.arguments.is_empty() {
            return fail("expected the name of a record, and then those of its fields");
        }
        let mut named = Vec::new();
        for (index, field) in written.iter().enumerate() {
            let name = field.wanted_name()?;
            if written[..index].iter().any(|earlier| earlier.name() == Some(name)) {
                return Err(failure("this field is named twice").at(field.at));
            }
            named.push(self.new_parameter(name, self.symbols.nat));
        }
        let tuple = self.tuple(&named);
        let constructor = self.declare_def(&header.name, header.role(), true, &named, tuple, header.at)?;
        let fields = (0..written.len()).map(|index| self.declare_field(header, written, index));
        let fields = fields.collect::<Result<Vec<_>>>()?;
        let rules = self.equality_rules(header, constructor, &fields)?;
        self.tag(Item::Term(constructor), Tag::Constructor);
        for symbol in fields.iter().flat_map(|field| [field.getter, field.setter]) {
            self.tag(Item::Term(symbol), Tag::Field);
        }
        self.tag_theorems(rules.into_iter().map(|number| (number, Tag::Simp)));
        Ok(())
    }

    fn declare_field(&mut self, header: &Header, written: &[Script], index: usize) -> Result<Field> {
        let name = written[index].wanted_name()?;
        let at = written[index].at;
        let [record, value] = ["r", "v"].map(|name| self.new_parameter(name, self.symbols.nat));
        let read = self.projection(record, index, written.len());
        let getter = self.declare_def(name, header.role(), true, &[record], read, at)?;
        let count = written.len().min(index + 2);
        let mut parts: Vec<_> = (0..count).map(|place| self.projection(record, place, count)).collect();
        parts[index] = value;
        let changed = self.tuple(&parts);
        let setter = self.declare_def(&format!("{SET}{name}"), header.role(), true, &[record, value], changed, at)?;
        Ok(Field { getter, setter })
    }

    /// Their alphabetical order is that of the fields.
    fn numbered_variables(&mut self, letter: char, count: usize) -> Vec<Term> {
        let digits = count.to_string().len();
        (1..=count).map(|number| self.new_parameter(&format!("{letter}{number:0digits$}"), self.symbols.nat)).collect()
    }

    fn tuple_simplifier(&mut self, defs: &[u32]) -> Result<Simplifier> {
        let mut simplifier = Simplifier::default();
        simplifier.unfolded = defs.to_vec();
        for name in ["pair_parts", "pair_inj"] {
            let schema = self.theorem_schema(self.needed(name)?)?;
            self.add_schema(&mut simplifier, schema);
        }
        Ok(simplifier)
    }

    /// Both sides have to come to the same.
    fn by_tuples(&mut self, simplifier: &mut Simplifier, left: Term, right: Term) -> Result<Proof> {
        let there = self.simplify(simplifier, left).and_then(|own| self.or_refl(left, own))?;
        let back = self.simplify(simplifier, right).and_then(|own| self.or_refl(right, own))?;
        if self.sides(there)[1] != self.sides(back)[1] {
            return fail("these tuples differ");
        }
        self.symm(back).and_then(|back| self.trans(there, back))
    }

    /// `_inj` and `_eta`, which it returns, and `_ext`.
    fn equality_rules(&mut self, header: &Header, constructor: u32, fields: &[Field]) -> Result<[u32; 2]> {
        let defs: Vec<_> = fields.iter().map(|field| field.getter).chain([constructor]).collect();
        let simplifier = &mut self.tuple_simplifier(&defs)?;
        let variables = ['a', 'b'].map(|letter| self.numbered_variables(letter, fields.len()));
        let [left, right] = variables.map(|own| self.apply(constructor, &own));
        let same = self.equation(left, right);
        let apart = self.simplify(simplifier, same).and_then(|own| self.or_refl(same, own))?;
        let injective = self.declare(&format!("{}_inj", header.name), false, apart, header.at)?;

        let records = ["r", "s"].map(|name| self.new_parameter(name, self.symbols.nat));
        let rebuilt = records.map(|record| {
            let parts: Vec<_> = fields.iter().map(|field| self.apply(field.getter, &[record])).collect();
            self.apply(constructor, &parts)
        });
        let proof = self.by_tuples(simplifier, rebuilt[0], records[0])?;
        let eta = self.declare(&format!("{}_eta", header.name), false, proof, header.at)?;

        let same = self.equation(rebuilt[0], rebuilt[1]);
        let apart = self.equation_for(injective, same, &[])?;
        let proof = self.assuming(self.sides(apart)[1], |this, agreement| {
            let both = [Some(this.theorem(eta, &records[..1])?), Some(this.theorem(eta, &records[1..])?)];
            let equivalence = this.congruence(same, &both)?;
            this.backward(Some(apart), agreement).and_then(|same| this.forward(equivalence, same))
        })?;
        self.declare(&format!("{}_ext", header.name), false, proof, header.at)?;
        Ok([injective, eta])
    }

    fn as_field(&mut self, term: Term) -> Option<u32> {
        let Head::Apply(symbol) = self.head(term) else { return None };
        self.has_tag(symbol, Tag::Field).then_some(symbol)
    }

    fn sets(&self, setter: u32, getter: u32) -> bool {
        self.term_name(setter).strip_prefix(SET) == Some(self.term_name(getter))
    }

    fn law_name(&self, outer: u32, inner: u32) -> String {
        format!("field{}_{}_{}", self.term_name(outer).len(), self.term_name(outer), self.term_name(inner))
    }

    /// Reads or sets a field of a construction. The constructor's arguments are named after the fields.
    fn construction_law(&mut self, symbol: u32, term: Term) -> Result<Option<Proof>> {
        let Head::Apply(constructor) = self.head(self.children(term)[0]) else { return Ok(None) };
        let is_setter = self.children(term).len() == 2;
        let field = self.term_name(symbol);
        let field = field.strip_prefix(SET).filter(|_| is_setter).unwrap_or(field);
        let arguments = self.library().terms[constructor as usize].scope.arguments();
        let count = arguments.len();
        let Some(index) = arguments.iter().position(|own| own.name == field) else { return Ok(None) };
        let lemma = self.generated(&self.law_name(symbol, constructor), |this| {
            let mut variables = this.numbered_variables('a', count);
            let built = this.apply(constructor, &variables);
            let value = this.new_parameter("v", this.symbols.nat);
            let left = this.apply(symbol, &[built, value][..1 + usize::from(is_setter)]);
            let old = std::mem::replace(&mut variables[index], value);
            let right = if is_setter { this.apply(constructor, &variables) } else { old };
            let simplifier = &mut this.tuple_simplifier(&[constructor, symbol])?;
            this.by_tuples(simplifier, left, right)
        });
        attempt(lemma)?.map(|lemma| self.equation_for(lemma, term, &[])).transpose()
    }

    /// Reads through an update, drops one that does nothing, or puts two in the order of their fields.
    pub(super) fn field_law(&mut self, outer: u32, term: Term) -> Result<Option<Proof>> {
        let parts = self.children(term).to_vec();
        if !matches!(parts.len(), 1 | 2) || self.as_field(term).is_none() {
            return Ok(None);
        }
        if self.is_constructed(parts[0]) {
            return self.construction_law(outer, term);
        }
        let is_setter = parts.len() == 2;
        let last = parts[parts.len() - 1];
        let own_value =
            self.as_field(last).filter(|&getter| self.sets(outer, getter) && self.children(last) == &parts[..1]);
        let update = self.as_field(parts[0]).filter(|_| self.children(parts[0]).len() == 2);
        let Some(inner) = own_value.or(update.filter(|&setter| !is_setter || outer <= setter)) else { return Ok(None) };
        let lemma = self.generated(&self.law_name(outer, inner), |this| {
            let [record, old, new] = ["r", "u", "v"].map(|name| this.new_parameter(name, this.symbols.nat));
            let within = this.apply(inner, &[record, old][..if own_value.is_some() { 1 } else { 2 }]);
            let (left, right) = match (own_value, is_setter) {
                (Some(_), _) => (this.apply(outer, &[record, within]), record),
                (_, false) if this.sets(inner, outer) => (this.apply(outer, &[within]), old),
                (_, false) => (this.apply(outer, &[within]), this.apply(outer, &[record])),
                (_, true) => {
                    let first = this.apply(outer, &[record, new]);
                    let both = if inner == outer { first } else { this.apply(inner, &[first, old]) };
                    (this.apply(outer, &[within, new]), both)
                }
            };
            let simplifier = &mut this.tuple_simplifier(&[outer, inner])?;
            this.by_tuples(simplifier, left, right)
        });
        // The fields may be those of two records.
        attempt(lemma)?.map(|lemma| self.equation_for(lemma, term, &[])).transpose()
    }
}
