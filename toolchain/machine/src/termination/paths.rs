//! Follows each path from a node to the next nodes, by the rules for its instructions.

use crate::Failure;
use crate::logic::{Logic, Proof, Term, dummy};
use crate::termination::flow::Graph;
use mm0_library::MAX_BOUND_VARIABLES;

/// What is done at the ends of the paths. Each end gets a proof that its state is safe.
pub trait Visitor {
    fn arrive(&mut self, logic: &mut Logic, node: usize, state: Term) -> Result<Proof, Failure>;
    /// The other paths are still followed if this succeeds.
    fn stop(&mut self, failure: Failure) -> Result<(), Failure>;
    /// That the program has this instruction.
    fn fetch(&mut self, logic: &mut Logic, address: u64) -> Result<Proof, Failure>;
}

pub struct Walk<'a, 'l, V> {
    pub logic: &'a mut Logic<'l>,
    pub graph: &'a Graph,
    pub visitor: V,
}

impl<V: Visitor> Walk<'_, '_, V> {
    /// `condition -> safe state`, for a state at one of these points.
    pub fn branch(&mut self, from: usize, points: &[usize], condition: Term, state: Term) -> Result<Proof, Failure> {
        let (before, goal) = (self.logic.known.clone(), self.logic.terms.apply(self.logic.symbols.safe, &[state]));
        let proof = self.logic.refute(condition, goal).map_or_else(|| self.go_on(from, points, state), Ok);
        let proof = proof.map(|proof| self.logic.on_context("discharge", proof, &[]));
        self.logic.known = before;
        proof
    }

    fn go_on(&mut self, from: usize, points: &[usize], state: Term) -> Result<Proof, Failure> {
        let address = self.logic.terms.number(self.logic.terms.children(state)[0]);
        match points.iter().find(|&&point| Some(self.graph.points[point].site.address.into()) == address) {
            Some(&point) if self.graph.points[point].is_node => self.visitor.arrive(self.logic, point, state),
            Some(&point) => self.step(point, state),
            None => self.give_up(self.graph.points[from].site.failure("this goes on where no code is expected"), state),
        }
    }

    fn give_up(&mut self, failure: Failure, state: Term) -> Result<Proof, Failure> {
        self.visitor.stop(failure).map(|()| self.logic.decided(state))
    }

    /// `safe state`
    pub fn step(&mut self, at: usize, state: Term) -> Result<Proof, Failure> {
        let (point, symbols, logic) = (&self.graph.points[at], self.logic.symbols, &mut *self.logic);
        let numbers = [point.site.address, point.instruction.size.into()].map(i128::from);
        let moved = logic.equation(symbols.add, [numbers[0], numbers[1], numbers[0] + numbers[1]]);
        let mut parts = logic.terms.children(state).to_vec();
        parts[0] = logic.terms.children(moved.formula)[1];
        let (past, instruction) = (logic.terms.apply(symbols.machine, &parts), logic.instruction(&point.instruction));
        let result = logic.terms.fresh_dummy(&[logic.known.context, state]);
        if result >= dummy(MAX_BOUND_VARIABLES) {
            return self.give_up(point.site.failure("too many unknown values are held here"), state);
        }
        let given = [Some(result), Some(past), Some(instruction), None, None, None, None];

        let forks = self.graph.is_choice(at) || matches!(point.instruction.operation, "JUMP_IF" | "SYSCALL");
        let rule = forks.then(|| logic.solve(symbols.forks, &given)).flatten();
        let Some(rule) = rule.or_else(|| logic.solve(symbols.moves, &given[..4])) else {
            let failure = logic.explain(point, past);
            return self.give_up(failure, state);
        };
        let outcomes = logic.terms.children(rule.formula)[3..].to_vec();
        let after = outcomes[usize::from(outcomes.len() > 1)];
        if logic.loses_return_address(point, state, after) {
            let failure = logic.explain_overwrite(point, past);
            return self.give_up(failure, state);
        }
        let mut premises = vec![rule];
        match outcomes[..] {
            [next] => premises.push(self.go_on(at, &point.successors, next)?),
            _ => {
                for way in outcomes.chunks(2) {
                    premises.push(self.branch(at, &point.successors, way[0], way[1])?);
                }
            }
        }
        if !self.logic.is_proving {
            return Ok(rule);
        }
        let size = self.logic.terms.numeral(numbers[1]);
        let passes =
            self.logic.by(if premises.len() == 2 { "passes_moving" } else { "passes_forking" }, &premises, &[size]);
        let passes = self.logic.on_context("all_intro", passes, &[result]);
        let fetched = self.visitor.fetch(self.logic, point.site.address)?;
        Ok(self.logic.by("safe_step", &[fetched, moved, passes], &[]))
    }
}
