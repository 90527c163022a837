//! Runs the model up to where the machine code has got, by the facts of the machine's path.

use super::frame::{Frame, instance};
use super::{Formula, Model, Rule, Step};
use crate::logic::{Proof, Term};
use crate::simulation::reasoner::Reasoner;
use mm0_library::recurse;
use std::collections::BTreeMap;

/// A variable that is chosen under this prefix takes the machine's value of the model's variable after it.
const ANY: &str = "any_";
/// A way that stops at something open counts as so many steps longer than one that is ruled out.
const OPEN: usize = 1000;
const REFUTED: &str = "is false here";
/// A marker is compared with the model in so many of its lowest bits. A register may have anything above them.
const NAMED_SPAN: i128 = 1 << 32;

#[derive(Clone, Copy)]
pub enum Goal<'a> {
    /// The start of a routine or of a round, with the values that the marker has for some variables.
    /// The model may stay where it is if the code has not branched since its last marker.
    Marker {
        routine: usize,
        named: &'a [(String, Term)],
        may_stay: bool,
    },
    Call(usize),
    Return,
}

pub struct Reached {
    pub frames: Vec<Frame>,
    /// The arguments of a call, the state included.
    pub arguments: Vec<Term>,
    /// At a return, the predicate of the routine.
    pub result: Option<Proof>,
    /// That the machine's state is the model's.
    pub same_state: Proof,
}

/// Where the run that got furthest has stopped.
#[derive(Default)]
pub struct Stuck {
    progress: usize,
    pub routines: Vec<usize>,
    pub message: String,
    pub details: Vec<(&'static str, String)>,
    /// The condition that was not shown, or else the variable in which the code and the model differ.
    pub condition: Option<Term>,
    pub variable: Option<Term>,
    /// The conditions that would have helped, the most likely one last.
    pub wishes: Vec<Term>,
    /// Why the other ways have stopped, unless a condition was plainly false.
    pub others: Vec<String>,
}

/// Where the model is, and where the code has got.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub frames: &'a [Frame],
    pub goal: Goal<'a>,
    pub state: Term,
    pub choices: &'a [(String, Term)],
    /// The routines that the code can only get into by a call.
    pub apart: &'a BTreeMap<u64, String>,
}

impl Task<'_> {
    fn first_frames(&self) -> Vec<Frame> {
        self.frames.iter().map(|frame| Frame { has_looped: false, ..frame.clone() }).collect()
    }
}

struct Search<'a, 'l> {
    reasoner: &'a mut Reasoner<'l>,
    model: &'a Model,
    task: Task<'a>,
    stuck: Stuck,
    /// Whether one guard may be passed that does not hold, and then which has been, as its way would have stopped there.
    may_excuse: bool,
    excused: Option<Stuck>,
}

impl Model {
    /// Finds a way from the frames to the goal, at whose end the model has the machine's state.
    pub fn advance(&self, reasoner: &mut Reasoner, task: Task) -> Result<Reached, Box<Stuck>> {
        let mut search = Search::new(self, reasoner, task);
        search.go_on(task.first_frames(), 0).ok_or_else(|| search.stuck.into())
    }

    /// The one guard but for which there would be such a way. That is most likely the way that the code has meant.
    pub fn missing_guard(&self, reasoner: &mut Reasoner, task: Task) -> Option<Stuck> {
        let mut search = Search { may_excuse: true, ..Search::new(self, reasoner, task) };
        search.go_on(task.first_frames(), 0).and(search.excused)
    }
}

impl<'a, 'l> Search<'a, 'l> {
    fn new(model: &'a Model, reasoner: &'a mut Reasoner<'l>, task: Task<'a>) -> Self {
        Self { reasoner, model, task, stuck: Stuck::default(), may_excuse: false, excused: None }
    }

    fn stop(
        &mut self,
        frames: &[Frame],
        progress: usize,
        explain: impl FnOnce(&mut Reasoner) -> Stuck,
    ) -> Option<Reached> {
        if !self.reasoner.is_thorough {
            return None;
        }
        let routines = frames.iter().map(|frame| frame.routine).collect();
        let mut other = Stuck { progress: progress + 1, routines, ..explain(self.reasoner) };
        if progress >= self.stuck.progress {
            std::mem::swap(&mut other, &mut self.stuck);
            self.stuck.others = std::mem::take(&mut other.others);
        }
        self.stuck.wishes.splice(0..0, other.wishes);
        if !other.message.is_empty() && !other.message.ends_with(REFUTED) {
            let details =
                other.details.iter().take(2).filter(|own| own.0 != "facts").map(|own| format!("; {} {}", own.0, own.1));
            self.stuck.others.push(other.message + &details.collect::<String>());
        }
        None
    }

    /// `progress` counts the steps since the machine last stopped.
    fn go_on(&mut self, frames: Vec<Frame>, progress: usize) -> Option<Reached> {
        let top = frames.last()?;
        let routine = &self.model.routines[top.routine];
        let (_, node) = routine.follow(&top.steps);
        if let Goal::Marker { routine: wanted, named, may_stay } = self.task.goal
            && (wanted, routine.start()) == (top.routine, node)
            && (progress > 0 || may_stay)
            && let Some(reached) = self.at_marker(&frames, named, progress)
        {
            return Some(reached);
        }
        (0..routine.nodes[node].len()).find_map(|number| recurse(|| self.take(frames.clone(), node, number, progress)))
    }

    fn take(&mut self, mut frames: Vec<Frame>, node: usize, number: usize, progress: usize) -> Option<Reached> {
        let model = self.model;
        let top = frames.len() - 1;
        let routine = &model.routines[frames[top].routine];
        frames[top].steps.push(number);
        match &routine.nodes[node][number].0 {
            Step::Guard(guard) => {
                let formula = self.instance(&mut frames, guard, progress)?;
                self.reasoner.wish = None;
                let Some(proof) = self.reasoner.prove(formula) else {
                    return if self.may_excuse {
                        self.excuse(frames, formula, progress)
                    } else {
                        self.unproved(&frames, formula, progress)
                    };
                };
                frames[top].proofs.push(proof);
            }
            Step::Reaches(_) => {
                let proof = self.conclude(&mut frames, routine.first_round.as_ref()?, progress)?;
                frames[top].resume(self.reasoner, model, proof);
            }
            Step::Again(rule) => {
                let proof = self.conclude(&mut frames, rule, progress).filter(|_| !frames[top].has_looped)?;
                let arguments = self.reasoner.children(proof.formula);
                frames[top] = Frame {
                    steps: vec![0],
                    has_looped: true,
                    ..Frame::new(model, frames[top].routine, &arguments[..=routine.inputs])
                };
                frames[top].resume(self.reasoner, model, proof);
            }
            Step::Call(callee, call) => return self.call(frames, *callee, call, progress),
            Step::Return(rule) => {
                let proof = self.conclude(&mut frames, rule, progress)?;
                if top == 0 {
                    return self.at_return(frames, proof, progress);
                }
                frames.pop();
                frames[top - 1].resume(self.reasoner, model, proof);
            }
        }
        self.go_on(frames, progress + 1)
    }

    fn excuse(&mut self, mut frames: Vec<Frame>, formula: Term, progress: usize) -> Option<Reached> {
        let routines = frames.iter().map(|frame| frame.routine).collect();
        frames.last_mut()?.proofs.push(self.reasoner.logic.decided(formula));
        self.may_excuse = false;
        let reached = self.go_on(frames, progress + 1);
        self.may_excuse = true;
        self.excused = reached.is_some().then(|| Stuck { routines, ..lacking(self.reasoner, formula, false) });
        reached
    }

    fn unproved(&mut self, frames: &[Frame], formula: Term, progress: usize) -> Option<Reached> {
        if !self.reasoner.is_thorough {
            return None;
        }
        let wish = self.reasoner.wish;
        let is_refuted = self.reasoner.decide(formula).is_some();
        // A guard that is only open is more likely to be the one that the code has meant.
        self.stop(frames, if is_refuted { progress } else { progress + OPEN }, |reasoner| Stuck {
            wishes: (!is_refuted)
                .then(|| wish.unwrap_or_else(|| reasoner.undecided_part(formula)))
                .into_iter()
                .collect(),
            ..lacking(reasoner, formula, is_refuted)
        })
    }

    /// Gives values to those variables of the formula that the model chooses.
    fn instance(&mut self, frames: &mut [Frame], formula: &Formula, progress: usize) -> Option<Term> {
        let top = frames.len() - 1;
        for &variable in &formula.variables {
            if frames[top].values[variable].is_none() {
                let name = &self.model.routines[frames[top].routine].variables[variable];
                frames[top].values[variable] = self.choice(name);
            }
            if frames[top].values[variable].is_none() {
                let name = &self.model.routines[frames[top].routine].variables[variable];
                let message = format!("the model chooses {name}, and no choice! on the way here has named it");
                self.stop(frames, progress.saturating_sub(1), |_| Stuck { message, ..Stuck::default() });
                return None;
            }
        }
        Some(instance(self.reasoner, formula.term, &frames[top].values))
    }

    fn choice(&mut self, name: &str) -> Option<Term> {
        if let Some(variable) = name.strip_prefix(ANY).and_then(|rest| self.reasoner.logic.output.term(rest)) {
            let variable = self.reasoner.apply(variable, &[]);
            return Some(self.reasoner.read(self.task.state, variable).0);
        }
        self.task.choices.iter().rfind(|choice| choice.0 == name).map(|choice| choice.1)
    }

    fn conclude(&mut self, frames: &mut [Frame], rule: &Rule, progress: usize) -> Option<Proof> {
        let goal = self.instance(frames, &rule.conclusion, progress)?;
        let proofs = &frames.last()?.proofs;
        Some(if self.reasoner.logic.is_proving {
            self.reasoner.logic.by_for(&rule.name, proofs, goal)
        } else {
            self.reasoner.logic.decided(goal)
        })
    }

    fn call(&mut self, mut frames: Vec<Frame>, callee: usize, call: &Formula, progress: usize) -> Option<Reached> {
        let patterns = self.reasoner.children(call.term)[..=self.model.routines[callee].inputs].to_vec();
        let tuple = self.reasoner.logic.terms.tuple(&patterns);
        let variables = self.reasoner.logic.terms.variables(&patterns).into_iter().map(|own| own as usize).collect();
        self.instance(&mut frames, &Formula { term: tuple, variables }, progress)?;
        let values = &frames.last()?.values;
        let arguments: Vec<_> = patterns.iter().map(|&pattern| instance(self.reasoner, pattern, values)).collect();
        if matches!(self.task.goal, Goal::Call(wanted) if wanted == callee) {
            let same_state = self.compare(&frames, *arguments.last()?, progress)?;
            return Some(Reached { frames, arguments, result: None, same_state });
        } else if callee == Model::RECEIVES
            || self.task.apart.values().any(|own| *own == self.model.routines[callee].name)
        {
            let message = format!("the model calls {} before this", self.model.routines[callee].name);
            return self.stop(&frames, 0, |_| Stuck { message, ..Stuck::default() });
        }
        frames.push(Frame::new(self.model, callee, &arguments));
        self.go_on(frames, progress + 1)
    }

    fn at_marker(&mut self, frames: &[Frame], named: &[(String, Term)], progress: usize) -> Option<Reached> {
        let top = frames.last()?;
        let routine = &self.model.routines[top.routine];
        for (variable, value) in top.own_values(self.model) {
            let Some((name, held)) = named.iter().find(|own| own.0 == routine.variables[variable]) else { continue };
            let modulo = self.reasoner.words.modulo;
            let sides = [*held, value].map(|side| self.reasoner.with_numeral(modulo, side, NAMED_SPAN));
            let same = self.reasoner.apply(self.reasoner.words.eq, &sides);
            self.reasoner.wish = None;
            if self.reasoner.equal(*held, value).or_else(|| self.reasoner.prove(same)).is_none() {
                return self.stop(frames, progress + OPEN, |reasoner| differing(reasoner, name, [*held, value]));
            }
        }
        let same_state = self.compare(frames, top.state(self.model), progress)?;
        Some(Reached { frames: frames.to_vec(), arguments: Vec::new(), result: None, same_state })
    }

    fn at_return(&mut self, frames: Vec<Frame>, result: Proof, progress: usize) -> Option<Reached> {
        if !matches!(self.task.goal, Goal::Return) {
            return self.stop(&frames, 0, |_| Stuck {
                message: "the model's routine ends before this".into(),
                ..Stuck::default()
            });
        }
        let routine = &self.model.routines[frames[0].routine];
        let arguments = self.reasoner.children(result.formula);
        let state = if routine.writes { *arguments.last()? } else { arguments[routine.inputs] };
        let same_state = self.compare(&frames, state, progress)?;
        Some(Reached { frames, arguments, result: Some(result), same_state })
    }

    fn compare(&mut self, frames: &[Frame], state: Term, progress: usize) -> Option<Proof> {
        self.reasoner.wish = None;
        let mismatch = match self.reasoner.same_array(self.task.state, state) {
            Ok(same) => return Some(same),
            Err(mismatch) => mismatch,
        };
        let indices: Vec<_> = mismatch.indices.iter().map(|&index| self.reasoner.show(index)).collect();
        let name = if indices.is_empty() { "the state".into() } else { indices.join(" at ") };
        self.stop(frames, progress + 2 * OPEN, |reasoner| Stuck {
            variable: mismatch.indices.first().copied(),
            ..differing(reasoner, &name, mismatch.values)
        });
        None
    }
}

fn lacking(reasoner: &mut Reasoner, formula: Term, is_refuted: bool) -> Stuck {
    Stuck {
        message: format!("the model's condition {}", if is_refuted { REFUTED } else { "may not hold" }),
        details: vec![("needs", reasoner.show(formula)), ("facts", reasoner.show_facts(&[formula]))],
        condition: Some(formula),
        ..Stuck::default()
    }
}

fn differing(reasoner: &mut Reasoner, name: &str, [code, model]: [Term; 2]) -> Stuck {
    let wish = reasoner.wish;
    let difference = reasoner.linear(code).plus(-1, &reasoner.linear(model));
    let details = vec![
        ("code", reasoner.show(code)),
        ("model", reasoner.show(model)),
        ("apart", reasoner.show_form(&difference)),
        ("facts", reasoner.show_facts(&[code, model])),
    ];
    Stuck {
        message: format!("the code and the model may differ in {name}"),
        details,
        wishes: wish.into_iter().collect(),
        ..Stuck::default()
    }
}
