//! Runs the SAT solver, and checks what it has learnt.

use super::trace::{Checker, Literal, Trace};
use crate::engine::{Result, failure, work_limit};
use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};

/// About what one conflict takes.
const CONFLICT_WORK: u64 = 30;

pub enum Verdict {
    Refuted(Trace),
    /// With the value of each variable.
    Satisfied(Vec<bool>),
}

struct Recorder {
    learnt: Vec<Vec<Literal>>,
    most: u64,
}

impl Callbacks for Recorder {
    fn on_new_clause(&mut self, clause: &[Lit], _: ClauseKind) {
        self.learnt.push(clause.iter().map(|literal| Literal::new(literal.var().idx(), literal.sign())).collect());
    }

    fn stop(&self) -> bool {
        self.learnt.len() as u64 > self.most
    }
}

/// The solver gets half of the work, as a refutation has to be checked and proved too.
pub fn decide(
    variables: usize,
    clauses: Vec<Vec<Literal>>,
    work: u64,
    spend: &mut dyn FnMut(usize) -> Result,
) -> Result<Verdict> {
    let mut checker = Checker::new(variables, clauses);
    if checker.is_refuted() {
        return Ok(Verdict::Refuted(checker.finish()));
    }
    let mut solver = Solver::new(SolverOpts::default(), Recorder { learnt: Vec::new(), most: 0 });
    let names: Vec<_> = (0..variables).map(|_| solver.new_var(lbool::FALSE, true)).collect();
    for clause in checker.open_clauses() {
        let mut literals = clause.iter().map(|own| Lit::new(names[own.variable()], own.is_positive())).collect();
        solver.add_clause_reuse(&mut literals);
    }
    // It runs in stretches, between which the work can be interrupted.
    let result = loop {
        let done = solver.cb().learnt.len() as u64;
        solver.cb_mut().most = done + (done / 4).clamp(2000, 20_000);
        let result = solver.solve_limited(&[]);
        let conflicts = solver.cb().learnt.len() as u64;
        (done..conflicts).try_for_each(|_| spend(CONFLICT_WORK as usize))?;
        if result != lbool::UNDEF {
            break result;
        }
        if conflicts * CONFLICT_WORK > work / 2 {
            return Err(work_limit());
        }
    };
    if result == lbool::TRUE {
        let value =
            |variable: usize| checker.fixed(variable).unwrap_or(solver.value_var(names[variable]) == lbool::TRUE);
        return Ok(Verdict::Satisfied((0..variables).map(value).collect()));
    }
    for clause in std::mem::take(&mut solver.cb_mut().learnt) {
        let Some(work) = checker.learn(clause) else { break };
        spend(1 + work / 64)?;
        if checker.is_refuted() {
            return Ok(Verdict::Refuted(checker.finish()));
        }
    }
    Err(failure("the SAT solver's refutation does not check").fatal())
}
