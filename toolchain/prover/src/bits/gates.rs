//! The clauses of a small propositional formula.

use crate::engine::{Engine, Result};
use crate::logic::Proof;
use crate::search::Power;
use crate::terms::{Head, Term};

/// The place of an atom, and whether it is asserted.
pub type Sign = (usize, bool);

pub struct Gate {
    name: String,
    pattern: Term,
    /// The parts of the pattern that have no connective.
    pub atoms: Vec<Term>,
    /// All the shortest that follow, so that unit propagation misses nothing.
    pub clauses: Vec<Vec<Sign>>,
}

impl Engine<'_> {
    pub(super) fn gate(&self, name: String, pattern: Term) -> Gate {
        let mut atoms = Vec::new();
        let mut waiting = vec![pattern];
        while let Some(part) = waiting.pop() {
            if self.is_connective(part) {
                waiting.extend(self.children(part).iter().rev());
            } else if !atoms.contains(&part) {
                atoms.push(part);
            }
        }
        let rows = 1u32 << atoms.len();
        let models: Vec<_> = (0..rows).filter(|&row| self.holds_in_row(pattern, &atoms, row)).collect();
        // A clause is a set of atoms, and the values of those that falsify it.
        let follows = |set: u32, values: u32| models.iter().all(|row| row & set != values & set);
        let mut clauses = Vec::new();
        for (set, values) in (1..rows).flat_map(|set| (0..rows).map(move |values| (set, values))) {
            let places = || (0..atoms.len()).filter(move |place| set >> place & 1 == 1);
            if values & !set == 0 && follows(set, values) && !places().any(|place| follows(set ^ 1 << place, values)) {
                clauses.push(places().map(|place| (place, values >> place & 1 == 0)).collect());
            }
        }
        Gate { name, pattern, atoms, clauses }
    }

    fn holds_in_row(&self, formula: Term, atoms: &[Term], row: u32) -> bool {
        if let Some(place) = atoms.iter().position(|&atom| atom == formula) {
            return row >> place & 1 == 1;
        }
        let symbols = self.symbols;
        let part = |index: usize| self.holds_in_row(self.children(formula)[index], atoms, row);
        match self.head(formula) {
            Head::Apply(symbol) if symbol == symbols.and => part(0) && part(1),
            Head::Apply(symbol) if symbol == symbols.or => part(0) || part(1),
            Head::Apply(symbol) if symbol == symbols.imp => !part(0) || part(1),
            Head::Apply(symbol) if symbol == symbols.iff => part(0) == part(1),
            _ => !part(0),
        }
    }

    /// From an instance of the gate's pattern to one of its clauses.
    pub(super) fn gate_clause(&mut self, gate: &Gate, index: usize, instance: Proof) -> Result<Proof> {
        if gate.clauses[index].len() == 1 && self.children(gate.pattern).len() == 1 {
            return Ok(instance);
        }
        let lemma = self.generated(&format!("clause{index}_{}", gate.name), |this| {
            let letter =
                |(place, &atom): (usize, &Term)| (atom, this.new_parameter(&format!("p{place}"), this.symbols.wff));
            let letters: Vec<_> = gate.atoms.iter().enumerate().map(letter).collect();
            let literal = |&(place, is_positive): &Sign| this.signed(letters[place].1, is_positive);
            let literals: Vec<_> = gate.clauses[index].iter().map(literal).collect();
            let parts = [this.replace(gate.pattern, &letters), this.join(this.symbols.or, &literals)];
            let goal = this.apply(this.symbols.imp, &parts);
            this.decide(Power::LOGIC, &[], goal)
        })?;
        self.rule_by_number(lemma, &[instance], &[])
    }
}
