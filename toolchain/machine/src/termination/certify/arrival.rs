//! At the end of a path, shows what the next node's lemma assumes, and applies that lemma.

use super::Outcome;
use super::node::Case;
use crate::Failure;
use crate::domain::Location;
use crate::logic::{Logic, Proof, Term, code_lemma};
use crate::termination::paths::Visitor;
use crate::termination::state::Descriptions;
use foldhash::HashMap;

pub struct Prover<'a> {
    pub case: &'a Case<'a>,
    pub from: usize,
    pub starts: Descriptions,
    /// That the lower ranks are safe, for each loop that the paths start in.
    pub lower: HashMap<usize, Proof>,
}

impl Visitor for Prover<'_> {
    fn arrive(&mut self, logic: &mut Logic, node: usize, state: Term) -> Outcome<Proof> {
        let site = &self.case.graph.points[node].site;
        self.use_lemma(logic, node, state).ok_or_else(|| site.failure("a path does not give the invariant here"))
    }

    fn stop(&mut self, failure: Failure) -> Outcome {
        Err(failure)
    }

    fn fetch(&mut self, logic: &mut Logic, address: u64) -> Outcome<Proof> {
        let name = code_lemma(address);
        Ok(logic.by(&name, &[], &[]))
    }
}

impl Prover<'_> {
    /// The term for each unknown of the node's lemma.
    fn arguments(&self, logic: &mut Logic, node: usize, state: Term) -> Option<HashMap<Term, Term>> {
        let (part, mut descriptions) = (self.case.parts.get(&node)?, logic.descriptions(state));
        descriptions.extend(&self.starts);
        for location in self.case.invariants.wrapped.get(&[self.from, node])? {
            descriptions.entry(*location).and_modify(|description| description.1 = logic.wrapped(*description));
        }
        let slice = self.case.invariants.windows.get(&node).into_iter().flatten();
        for (location, holder) in [Location::Window, Location::WindowSize].into_iter().zip(slice) {
            descriptions.extend(descriptions.get(holder).copied().map(|value| (location, value)));
        }
        descriptions.retain(|location, _| part.values.contains_key(location));
        logic.used_terms.extend(descriptions.values().map(|own| own.1));
        let solution = part.solve(&logic.shape(state, &descriptions))?;
        let argument = |(unknown, form)| {
            // The term as it is needs no proof that it fits.
            let home = part.home(unknown).filter(|&home| part.values[&home].form.as_unknown() == Some(unknown));
            (unknown, home.map_or_else(|| logic.terms.form(&form), |home| descriptions[&home].1))
        };
        Some(solution.into_iter().map(argument).collect())
    }

    fn use_lemma(&self, logic: &mut Logic, node: usize, state: Term) -> Option<Proof> {
        let (case, symbols, mut values) = (self.case, logic.symbols, self.arguments(logic, node, state)?);
        let statement = case.statement(logic, node, &case.parts[&node]);
        let target = logic.terms.substitute(statement.state, &mut values);
        let weaker = logic.solve(symbols.weaker, &[Some(state), Some(target)])?;

        let (mut all, mut outer) = (logic.by("trivial", &[], &[]), case.ranks(node));
        for &assumption in &statement.assumptions {
            let formula = logic.terms.substitute(assumption, &mut values);
            let proof = match logic.terms.parts(symbols.all_below, formula) {
                Some([_, rank]) => {
                    let own = *self.lower.get(&outer.next()?.0)?;
                    let same =
                        logic.solve(symbols.coincide, &[Some(logic.terms.children(own.formula)[1]), Some(rank)])?;
                    if own.formula == formula { own } else { logic.by("all_below_moved", &[same, own], &[]) }
                }
                None => logic.show(formula)?,
            };
            all = logic.by("and_intro", &[proof, all], &[]);
        }
        let member = match statement.rank.map(|rank| logic.terms.substitute(rank, &mut values)) {
            Some(rank) => Some(self.enter(logic, node, rank)?),
            None => None,
        };
        let [own, safe] = [state, target].map(|state| logic.terms.apply(symbols.safe, &[state]));
        // Until the lemmas are declared, all that matters is what their premises use.
        let Some(&lemma) = case.lemmas.get(&node) else { return Some(logic.left_open(own)) };
        let premises: Vec<_> = member.into_iter().chain([all]).collect();
        let formula =
            premises.iter().rfold(safe, |rest, premise| logic.terms.apply(symbols.imp, &[premise.formula, rest]));
        let mut proof = logic.step(lemma, formula, statement.unknowns.iter().map(|unknown| values[unknown]));
        for (index, premise) in premises.into_iter().enumerate() {
            let premise = logic.in_context(premise);
            let (rule, parts) = if index == 0 { ("chain", [premise, proof]) } else { ("mp_under", [proof, premise]) };
            proof = logic.infer(rule, &parts, &[]);
        }
        Some(logic.by("safe_weaker", &[weaker, logic.split(proof)], &[]))
    }

    /// That a rank is in its loop's class: from inside because it is lower, and from outside because all are.
    fn enter(&self, logic: &mut Logic, head: usize, rank: Term) -> Option<Proof> {
        if let Some(&lower) = self.lower.get(&head) {
            let (symbols, before) = (logic.symbols, logic.terms.children(lower.formula)[1]);
            let bounds = [
                logic.solve(symbols.nonneg, &[Some(rank)])?,
                logic.solve(symbols.int_lt, &[Some(rank), Some(before)])?,
            ];
            return Some(logic.by("lower_rank", &[lower, bounds[0], bounds[1]], &[]));
        }
        let formula = logic.terms.apply(logic.symbols.mem, &[rank, self.case.class(head)]);
        let node = self.case.entries.get(&head).map(|&entry| logic.step(entry, formula, [rank]));
        Some(node.map_or(logic.decided(formula), |node| logic.whole(node)))
    }
}
