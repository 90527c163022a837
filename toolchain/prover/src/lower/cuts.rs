//! Chooses the parts of a proof that become lemmas.

use crate::engine::Engine;
use crate::logic::{Proof, Rule};
use foldhash::{HashMap, HashSet};

/// A part with more inferences becomes a lemma. That leaves room below mm0-c's 65,536 saved nodes.
const MOST_INFERENCES: usize = 2000;

/// A lemma takes about as much room as this many inferences, and one more for this many symbols of its statement.
const LEMMA_WEIGHT: u32 = 4;
const SYMBOLS_IN_AN_INFERENCE: u32 = 8;

impl Engine<'_> {
    /// For a proof whose parts are used so often that it would not fit otherwise.
    pub fn share_across_lemmas(&mut self) {
        self.lemmas.shares_all = true;
    }

    pub(super) fn choose_cuts(&mut self, root: Proof) {
        let order = self.cut_large(root);
        if !self.lemmas.cuts.is_empty() {
            self.cut_shared(&order);
        }
    }

    /// A part that several lemmas use would be written out in each, so it becomes one itself if that is shorter.
    fn cut_shared(&mut self, order: &[Proof]) {
        let stating = |this: &Self, proof| this.traits(this.formula(proof)).size / SYMBOLS_IN_AN_INFERENCE;
        let mut weights = HashMap::<Proof, u32>::default();
        for &proof in order {
            let own = if matches!(self.rule_of(proof), Rule::Unfold) { 1 + 2 * stating(self, proof) } else { 1 };
            let premises = self.rule_of(proof).premises().iter().filter(|own| !self.lemmas.cuts.contains(own));
            weights.insert(proof, premises.fold(own, |sum, premise| sum.saturating_add(weights[premise])));
        }
        // The one lemma that uses a part, or none if there are several.
        let mut owners = HashMap::<Proof, Option<Proof>>::default();
        for &proof in order.iter().rev() {
            let owner = *owners.get(&proof).unwrap_or(&Some(proof));
            let is_worth_it = weights[&proof] > LEMMA_WEIGHT + stating(self, proof);
            if owner.is_none() && is_worth_it && (self.lemmas.shares_all || self.context_of(proof) == 0) {
                self.lemmas.cuts.insert(proof);
            }
            let owner = if self.lemmas.cuts.contains(&proof) { Some(proof) } else { owner };
            for &premise in self.rule_of(proof).premises() {
                owners.entry(premise).and_modify(|old| *old = owner.filter(|_| *old == owner)).or_insert(owner);
            }
        }
    }

    /// From the leaves up, each proof that has grown too large is cut off. Sizes are those of trees until they seem too
    /// large, and are counted only then. Returns all parts, each after its premises.
    fn cut_large(&mut self, root: Proof) -> Vec<Proof> {
        let (mut sizes, mut waiting, mut order) = (HashMap::<Proof, usize>::default(), vec![root], Vec::new());
        while let Some(&proof) = waiting.last() {
            let premises = self.rule_of(proof).premises();
            if let Some(&premise) = premises.iter().find(|premise| !sizes.contains_key(premise)) {
                waiting.push(premise);
                continue;
            }
            let mut size = 1 + premises.iter().map(|premise| sizes[premise]).sum::<usize>();
            if size > MOST_INFERENCES {
                let (mut seen, mut parts) = (HashSet::default(), vec![proof]);
                while let Some(part) = parts.pop() {
                    parts.extend(
                        self.rule_of(part)
                            .premises()
                            .iter()
                            .filter(|&own| !self.lemmas.cuts.contains(own) && seen.insert(*own)),
                    );
                }
                size = seen.len();
                if size > MOST_INFERENCES / 2 {
                    self.lemmas.cuts.insert(proof);
                    size = 1;
                }
            }
            sizes.insert(proof, size);
            order.extend(waiting.pop());
        }
        order
    }
}
