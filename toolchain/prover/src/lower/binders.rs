//! Proves what MM0 does not have built in: substitution, and that the names of bound variables do not matter.
//!
//! MM0's side conditions are about all occurrences of a variable, bound ones too. Each function says what it needs.

use super::names::{Family, Writer};
use crate::engine::{Result, failure};
use mm0_library::{Kind, NodeId, recurse};

impl Writer<'_, '_> {
    /// `left = right` under a condition, from that for their arguments or bodies. None is given where those are the same.
    pub fn congruence(
        &mut self,
        condition: Option<NodeId>,
        [left, right]: [NodeId; 2],
        parts: &[Option<NodeId>],
    ) -> Result<NodeId> {
        let (Kind::Application(symbol), result) = (self.dag.kind(left), self.equation(left, right)) else {
            unreachable!("its parts have changed")
        };
        if let (Some(_), &[.., Some(body)]) = (self.as_binder(left), parts) {
            let name = format!("{}_congr", self.engine.library().terms[symbol as usize].name);
            return self.with_condition(condition, body, &name, result);
        }
        let mut premises = self.dag.children(left).to_vec();
        for (premise, part) in premises.iter_mut().zip(parts) {
            *premise = part.map_or_else(|| self.refl(*premise).and_then(|same| self.always(condition, same)), Ok)?;
        }
        let lemma = self.engine.congruence_lemma(symbol)?;
        self.detach(lemma, condition, &premises, result)
    }

    /// The expression with a value for a variable, and `variable = value -> old = new`. It binds no variable of either.
    pub fn substitute(&mut self, variable: NodeId, value: NodeId, old: NodeId) -> Result<(NodeId, Option<NodeId>)> {
        if self.occurrences(old).all & self.occurrences(variable).all == 0 {
            return Ok((old, None));
        }
        let condition = self.equation(variable, value);
        let (new, proof) = match self.dag.kind(old) {
            _ if let Some(&known) = self.substitutions.get(&[variable, value, old]) => return Ok(known),
            Kind::Variable(_) => {
                let same = self.imp(condition, condition);
                (value, self.step("identity", &[], same)?)
            }
            kind => {
                let children = self
                    .dag
                    .children(old)
                    .to_vec()
                    .into_iter()
                    .map(|child| recurse(|| self.substitute(variable, value, child)));
                let (children, parts): (Vec<_>, Vec<_>) = children.collect::<Result<_>>()?;
                let new = self.dag.add(kind, &children);
                (new, self.congruence(Some(condition), [old, new], &parts)?)
            }
        };
        Ok(*self.substitutions.entry([variable, value, old]).or_insert((new, Some(proof))))
    }

    /// The same, with a proof even if nothing changes.
    pub fn substitution(&mut self, variable: NodeId, value: NodeId, old: NodeId) -> Result<(NodeId, NodeId)> {
        let (new, proof) = self.substitute(variable, value, old)?;
        let condition = self.equation(variable, value);
        Ok((new, proof.map_or_else(|| self.refl(old).and_then(|same| self.always(Some(condition), same)), Ok)?))
    }

    /// Gives a binder another variable, which is not in its body. The body does not bind the old one again.
    fn rename(&mut self, old: NodeId, name: NodeId) -> Result<(NodeId, NodeId)> {
        let (symbol, variable, body) = self.as_binder(old).expect("it is a binder");
        let (body, proof) = self.substitution(variable, name, body)?;
        let new = self.call(symbol, &[name, body]);
        let (lemma, result) =
            (format!("{}_rename", self.engine.library().terms[symbol as usize].name), self.equation(old, new));
        Ok((new, self.step(&lemma, &[proof], result)?))
    }

    /// Names all binders by their heights, from a family that the expression has nothing of. Also gives its height.
    pub fn move_to(&mut self, old: NodeId, family: Family) -> Result<(NodeId, Option<NodeId>, u32)> {
        if self.occurrences(old).bound == 0 {
            return Ok((old, None, 0));
        }
        if let Some(&known) = self.movings.get(&(old, family)) {
            return Ok(known);
        }
        let moved = self.dag.children(old).to_vec().into_iter().map(|child| recurse(|| self.move_to(child, family)));
        let (children, parts, heights): (Vec<_>, Vec<_>, Vec<_>) = moved.collect::<Result<_>>()?;
        let (mut new, mut height) =
            (self.dag.add(self.dag.kind(old), &children), heights.into_iter().max().unwrap_or(0));
        let mut proof = (new != old).then(|| self.congruence(None, [old, new], &parts)).transpose()?;
        if self.as_binder(old).is_some() {
            height += 1;
            let name = self.name(family, height)?;
            let (renamed, step) = self.rename(new, name)?;
            (new, proof) = (renamed, self.then(proof, Some(step))?);
        }
        Ok(*self.movings.entry((old, family)).or_insert((new, proof, height)))
    }

    /// `left = right`, for expressions that differ only in the names of their binders.
    fn renaming(&mut self, left: NodeId, right: NodeId) -> Result<Option<NodeId>> {
        let proof = match (self.as_binder(left), self.as_binder(right)) {
            _ if left == right => return Ok(None),
            _ if let Some(&known) = self.renamings.get(&[left, right]) => return Ok(known),
            _ if self.dag.kind(left) != self.dag.kind(right) => {
                return Err(failure("a tactic has made a wrong step").fatal());
            }
            (Some((_, old, body)), Some((_, new, _))) if old != new => {
                let [old, name, body] = [old, new, body].map(|node| self.occurrences(node));
                if body.all & name.all == 0 && body.bound & old.all == 0 {
                    let (renamed, step) = self.rename(left, new)?;
                    let rest = recurse(|| self.renaming(renamed, right))?;
                    self.then(Some(step), rest)?
                } else {
                    let (there, back) =
                        (self.move_to(left, Family::Passing)?.1, self.move_to(right, Family::Passing)?.1);
                    let back = back.map(|back| self.symm(back)).transpose()?;
                    self.then(there, back)?
                }
            }
            _ => {
                let pairs: Vec<_> =
                    self.dag.children(left).iter().copied().zip(self.dag.children(right).iter().copied()).collect();
                let parts = pairs
                    .into_iter()
                    .map(|(left, right)| recurse(|| self.renaming(left, right)))
                    .collect::<Result<Vec<_>>>()?;
                Some(self.congruence(None, [left, right], &parts)?)
            }
        };
        Ok(*self.renamings.entry([left, right]).or_insert(proof))
    }

    /// The proof, as one of the same formula with these names for its binders.
    pub fn rename_to(&mut self, condition: Option<NodeId>, proof: NodeId, wanted: NodeId) -> Result<NodeId> {
        let Some(equivalence) = self.renaming(self.claim(condition, proof), wanted)? else { return Ok(proof) };
        let equivalence = self.always(condition, equivalence)?;
        self.detach(self.engine.needed("iff_mp")?, condition, &[equivalence, proof], wanted)
    }
}
