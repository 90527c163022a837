//! Lowers each rule of natural deduction. The assumptions that a proof uses become one condition, the last one first, which
//! keeps mm0-c's stack short.

use super::names::{Family, Writer};
use crate::engine::{Result, fail};
use crate::logic::{Closing, Context, Instance, Proof, Rule};
use crate::terms::{Head, Term, is_binder};
use mm0_library::{Kind, NodeId, recurse};

/// With this many bound variables in use, a proof that needs a further local becomes a lemma.
const CROWDED: usize = 30;

impl Writer<'_, '_> {
    pub fn condition(&mut self, context: Context) -> Result<Option<NodeId>> {
        if context == 0 || self.contexts.contains_key(&context) {
            return Ok(self.contexts.get(&context).copied());
        }
        let assumption = self.engine.assumption(context);
        let (own, earlier) = (self.expression(assumption.formula)?, recurse(|| self.condition(assumption.parent))?);
        let all = earlier.map_or(own, |earlier| self.call(self.engine.symbols.and, &[own, earlier]));
        Ok(Some(*self.contexts.entry(context).or_insert(all)))
    }

    /// From `outer -> formula` to `inner -> formula`, where `outer` is the parent of `inner`.
    fn forget(&mut self, inner: Context, proof: NodeId) -> Result<NodeId> {
        let condition = self.condition(inner)?;
        let conclusion = self.under(condition, self.proved_sides(proof)[1]);
        self.step("forget", &[proof], conclusion)
    }

    fn identity(&mut self, formula: NodeId) -> Result<NodeId> {
        let same = self.imp(formula, formula);
        self.step("identity", &[], same)
    }

    /// `inner -> outer`
    fn weakening(&mut self, inner: Context, outer: Context) -> Result<NodeId> {
        let proof = match self.condition(inner)? {
            _ if let Some(&known) = self.weakenings.get(&[inner, outer]) => return Ok(known),
            None => return fail("a tactic has used an assumption that is out of scope"),
            Some(condition) if inner == outer => self.identity(condition)?,
            Some(_) => recurse(|| self.weakening(self.engine.assumption(inner).parent, outer))
                .and_then(|proof| self.forget(inner, proof))?,
        };
        Ok(*self.weakenings.entry([inner, outer]).or_insert(proof))
    }

    /// The proof under the condition of a context that has its own.
    fn proof_in(&mut self, proof: Proof, context: Context) -> Result<NodeId> {
        let (own, node) = (self.engine.context_of(proof), self.proof(proof)?);
        match own {
            _ if own == context => Ok(node),
            0 => self.condition(context).and_then(|condition| self.always(condition, node)),
            _ if own == self.engine.assumption(context).parent => self.forget(context, node),
            _ => self.weakening(context, own).and_then(|weakening| self.chain(weakening, node)),
        }
    }

    pub fn proof(&mut self, proof: Proof) -> Result<NodeId> {
        if let Some(&node) = self.proofs.get(&proof) {
            return Ok(node);
        }
        self.engine.spend(0)?;
        let needs_room = |local: Term| {
            let is_named = matches!(self.engine.head(local), Head::Local(level) if self.names.contains_key(&(Family::Local, level)));
            self.is_given(local) || !is_named && self.bound_count >= CROWDED
        };
        let is_apart = self.engine.lemmas.cuts.contains(&proof)
            || matches!(*self.engine.rule_of(proof), Rule::Close(_, local, _) if needs_room(local));
        let node =
            recurse(|| if is_apart && proof != self.root { self.use_lemma(proof) } else { self.inference(proof) })?;
        Ok(*self.proofs.entry(proof).or_insert(node))
    }

    fn inference(&mut self, proof: Proof) -> Result<NodeId> {
        let context = self.engine.context_of(proof);
        let (condition, formula) = (self.condition(context)?, self.expression(self.engine.formula(proof))?);
        let node = match self.engine.rule_of(proof).clone() {
            Rule::Assumption => {
                let conclusion = self.under(condition, formula);
                self.step(if condition == Some(formula) { "identity" } else { "and_left" }, &[], conclusion)?
            }
            Rule::Theorem(number, arguments, premises) if premises.is_empty() => self.theorem(number, &arguments)?,
            Rule::Theorem(number, _, premises) => {
                let premises =
                    premises.iter().map(|&premise| self.proof_in(premise, context)).collect::<Result<Vec<_>>>()?;
                self.detach(number, condition, &premises, formula)?
            }
            Rule::ModusPonens([implication, premise]) if context != 0 && self.engine.context_of(implication) == 0 => {
                let (premise, implication) = (self.proof(premise)?, self.proof(implication)?);
                self.chain(premise, implication)?
            }
            Rule::ModusPonens([implication, premise]) => {
                let (implication, premise) = (self.proof_in(implication, context)?, self.proof_in(premise, context)?);
                self.mp(condition, implication, premise)?
            }
            Rule::Discharge(inner, premise) => {
                let (premise, conclusion) = (self.proof_in(premise, inner)?, self.under(condition, formula));
                condition.map_or(Ok(premise), |_| self.step("discharge", &[premise], conclusion))?
            }
            Rule::Close(closing, local, premise) => self.close(closing, local, premise, condition)?,
            Rule::Instance(instance, binder, value) => self.instance(instance, binder, value)?,
            Rule::Unfold => self.unfold(self.dag.children(formula)[0])?,
            Rule::Sorry => self.dag.add(Kind::Sorry, &[formula]),
            Rule::Failed => return fail("a part of this proof has failed"),
        };
        self.rename_to(condition, node, formula)
    }

    /// Each of its bound variables gets the usual name, if that is allowed.
    fn theorem(&mut self, number: u32, arguments: &[Term]) -> Result<NodeId> {
        let given = arguments.iter().map(|&argument| self.expression(argument)).collect::<Result<Vec<_>>>()?;
        let mut taken = given.iter().fold(0, |all, &argument| all | self.occurrences(argument).all);
        let (library, mut regular) = (self.engine.library(), given.iter().zip(arguments));
        let theorem = &library.theorems[number as usize];
        let argument = |own: &mm0_library::Variable| {
            if own.of.bound {
                None
            } else {
                regular.next().map(|(&node, &term)| (node, self.engine.traits(term).height))
            }
        };
        let known: Vec<_> = theorem.scope.arguments().iter().map(argument).collect();
        let (pattern, conclusion) = (theorem.scope.dag.prefix(theorem.conclusion), theorem.conclusion);
        let (mut heights, mut wanted) = (Vec::new(), vec![None; known.len()]);
        for (node, kind) in (0..).zip(pattern.kinds()).filter(|_| known.contains(&None)) {
            let below = pattern.children(node).iter().map(|&child| heights[child as usize]).max().unwrap_or(0);
            heights.push(match (kind, pattern.children(node).first().map(|&first| pattern.kind(first))) {
                (Kind::Variable(index), _) => known[index as usize].map_or(0, |own| own.1),
                (Kind::Application(symbol), Some(Kind::Variable(index))) if is_binder(library, symbol) => {
                    wanted[index as usize].get_or_insert(below + 1);
                    below + 1
                }
                _ => below,
            });
        }
        let (mut children, mut aside) = (vec![0], 0);
        for (known, wanted) in known.into_iter().zip(wanted) {
            let usual = wanted.map(|height| self.name(Family::Usual, height)).transpose()?;
            children.push(match (known, usual) {
                (Some((node, _)), _) => node,
                (_, Some(name)) if taken & self.occurrences(name).all == 0 => {
                    (taken |= self.occurrences(name).all, name).1
                }
                _ => (aside += 1, self.name(Family::Aside, aside)?).1,
            });
        }
        children[0] = self.dag.instantiate(&pattern, conclusion, &children[1..])[conclusion as usize];
        Ok(self.dag.add(Kind::Step(number), &children))
    }

    fn close(&mut self, closing: Closing, local: Term, premise: Proof, condition: Option<NodeId>) -> Result<NodeId> {
        let (variable, symbols) = (self.expression(local)?, self.engine.symbols);
        let premise = self.proof(premise)?;
        let body = self.claim(condition, premise);
        match (closing, self.dag.children(body)) {
            (Closing::Exists, &[part, result]) => {
                let exists = self.call(symbols.ex, &[variable, part]);
                let result = self.imp(exists, result);
                self.with_condition(condition, premise, "ex_elim", result)
            }
            (Closing::Congruence(symbol), &[left, right]) => {
                let sides = [left, right].map(|side| self.call(symbol, &[variable, side]));
                self.congruence(condition, sides, &[Some(premise)])
            }
            _ => {
                let all = self.call(symbols.all, &[variable, body]);
                let conclusion = self.under(condition, all);
                self.step(if condition.is_some() { "all_intro" } else { "gen" }, &[premise], conclusion)
            }
        }
    }

    fn instance(&mut self, instance: Instance, binder: Term, value: Term) -> Result<NodeId> {
        let (mut binder, value, symbols) = (self.expression(binder)?, self.expression(value)?, self.engine.symbols);
        if self.occurrences(binder).bound & self.occurrences(value).all != 0 {
            binder = self.move_to(binder, Family::Aside)?.0;
        }
        let (_, variable, body) = self.as_binder(binder).expect("it is a binder");
        let (body, substitution) = self.substitution(variable, value, body)?;
        let (lemma, symbol, sides) = match instance {
            Instance::All => ("all_elim", symbols.imp, [binder, body]),
            Instance::Exists => ("ex_intro", symbols.imp, [body, binder]),
            Instance::Class => ("class_beta", symbols.iff, [self.call(symbols.mem, &[value, binder]), body]),
            Instance::Lambda => ("lambda_beta", symbols.eq, [self.call(symbols.app, &[binder, value]), body]),
        };
        let conclusion = self.call(symbol, &sides);
        self.step(lemma, &[substitution], conclusion)
    }

    fn unfold(&mut self, application: NodeId) -> Result<NodeId> {
        let Kind::Application(symbol) = self.dag.kind(application) else { unreachable!("it applies a def") };
        let (def, mut values) =
            (self.engine.library().terms[symbol as usize].clone(), self.dag.children(application).to_vec());
        for index in 1..=def.scope.variables.len() - def.scope.arity {
            values.push(self.name(Family::Aside, index as u32)?);
        }
        let root = def.body.expect("it has been unfolded");
        let body = self.dag.instantiate(&def.scope.dag, root, &values)[root as usize];
        let (equation, same, unchanged) =
            (self.equation(application, body), self.refl(body)?, self.dag.add(Kind::Refl, &[body]));
        let unfolded = self.dag.add(Kind::Unfold, &[application, body, unchanged]);
        let conversion = self.dag.add(Kind::Cong(self.engine.equality(self.sort(body)).0), &[unfolded, unchanged]);
        Ok(self.dag.add(Kind::Convert, &[equation, conversion, same]))
    }
}
