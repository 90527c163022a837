//! Notes what each name in the session's own text stands for, and the goal at each step of its proofs.
//!
//! Names are noted as they are read, not as they are used, so a proof that fails early still has them all. A quoted name
//! is taken for the variable, hypothesis or declaration that it spells.

use crate::lisp::{Atom, Value, atom};
use crate::logic::Context;
use crate::session::Session;
use crate::source::{OWN, Position};
use foldhash::{HashMap, HashSet};
use mm0_prover::{Moment, View};
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sense {
    Sort,
    Declaration,
    /// The name is that of the term.
    Token,
    Global,
    /// With the place where it is bound.
    Local(Position),
    Variable(Position),
    /// These three become a variable or a declaration once their statement has ended.
    Binder,
    Quoted,
    InFormula,
}

#[derive(Clone, Copy)]
pub struct Use {
    pub at: Position,
    pub length: u32,
    pub name: Atom,
    pub sense: Sense,
}

pub struct Step {
    pub at: Position,
    pub goal: Value,
    /// How many of the context's facts were known.
    pub facts: usize,
}

/// The first goal that a script had at each place.
pub type Views = HashMap<(Moment, Position), Rc<View>>;

/// A declaration, as it was when it ended.
pub struct Scene {
    pub span: std::ops::Range<Position>,
    pub context: Context,
    pub steps: Vec<Step>,
    pub views: Views,
}

/// The default keeps nothing.
#[derive(Default)]
pub struct Index {
    pub is_kept: bool,
    /// Both are in the order of the text.
    pub uses: Vec<Use>,
    pub scenes: Vec<Scene>,
    /// The start of the statement being read, and what has been noted in it. A place is noted once.
    pub start: Position,
    new_uses: HashMap<Position, Use>,
    new_steps: HashMap<Position, Step>,
    new_views: Views,
}

impl Index {
    pub fn start_statement(&mut self, at: Position) {
        self.start = at;
        self.new_uses = HashMap::default();
        self.new_steps = HashMap::default();
        self.new_views = Views::default();
    }

    pub fn note_view(&mut self, moment: Moment, at: Position, view: Rc<View>) {
        if at >= self.start {
            self.new_views.entry((moment, at)).or_insert(view);
        }
    }

    pub fn note(&mut self, at: Position, length: usize, name: Atom, sense: Sense) {
        if self.is_kept && at >= self.start && name != atom::BLANK {
            self.new_uses.entry(at).or_insert(Use { at, length: length as u32, name, sense });
        }
    }

    /// Forgets all from this offset on.
    pub fn go_back(&mut self, offset: usize) {
        let end = OWN + offset as Position;
        self.uses.truncate(self.uses.partition_point(|own| own.at < end));
        self.scenes.truncate(self.scenes.partition_point(|scene| scene.span.start < end));
    }
}

impl Session {
    pub fn note(&mut self, name: Atom, at: Position, sense: Sense) {
        // The reader and the formula parser also make atoms that the text does not spell.
        if self.index.is_kept
            && at >= OWN
            && self.sources.own.text[(at - OWN) as usize..].starts_with(&self.atoms[name].name)
        {
            self.index.note(at, self.atoms[name].name.len(), name, sense);
        }
    }

    pub fn note_step(&mut self, at: Position, goal: &Value) {
        if self.index.is_kept && at >= self.index.start {
            let facts = self.context.facts.len();
            self.index.new_steps.entry(at).or_insert_with(|| Step { at, goal: goal.clone(), facts });
        }
    }

    /// Notes the first goal, for a tactic that is about to run.
    pub fn note_tactic(&mut self, at: Position) {
        let goals = self.context.goals.iter().filter(|_| self.index.is_kept);
        if let Some(Value::Goal(goal)) = goals.map(Value::resolve).find(|goal| matches!(goal, Value::Goal(_))) {
            self.note_step(at, &goal.head);
        }
    }

    /// Settles what has been noted before `end`, and takes the context if it is a declaration's.
    pub fn close_scene(&mut self, end: Position, is_declaration: bool) {
        let Self { index, context, atoms, .. } = self;
        if !index.is_kept || index.start >= end {
            return;
        }
        let mut uses: Vec<_> = std::mem::take(&mut index.new_uses).into_values().filter(|own| own.at < end).collect();
        uses.sort_unstable_by_key(|own| own.at);
        let binders: HashSet<_> = uses.iter().filter(|own| own.sense == Sense::Binder).map(|own| own.name).collect();
        let mut firsts = HashMap::default();
        for Use { at, name, sense, .. } in &mut uses {
            let (is_fact, is_variable) = (context.fact(*name).is_some(), context.place(*name).is_some());
            let is_local = match sense {
                Sense::Binder => true,
                Sense::InFormula => is_variable || binders.contains(name) && !is_fact,
                Sense::Quoted if is_variable => {
                    !matches!(atoms[*name].declaration, Some(mm0_library::Item::Theorem(_)))
                }
                Sense::Quoted => is_fact || binders.contains(name),
                _ => continue,
            };
            *sense = if is_local { Sense::Variable(*firsts.entry(*name).or_insert(*at)) } else { Sense::Declaration };
        }
        index.uses.extend(uses);
        let (start, steps) = (std::mem::replace(&mut index.start, end), std::mem::take(&mut index.new_steps));
        if is_declaration {
            index.scenes.push(Scene {
                span: start..end,
                context: context.leftovers(),
                steps: steps.into_values().collect(),
                views: std::mem::take(&mut index.new_views),
            });
        }
    }
}
