//! The goals of a tactic script, wherever the cursor is in it, and even while it is half typed.

use super::index::Scene;
use crate::lisp::{Value, atom};
use crate::reader::Reader;
use crate::session::Session;
use crate::source::{OWN, Position};
use mm0_library::recurse;
use mm0_prover::{Moment, View};
use std::ops::Range;
use std::rc::Rc;

/// What a script has to show at a place.
pub struct Situation {
    /// None is left after a step that has ended its goal.
    pub goal: Option<Rc<View>>,
    /// Whether the name of a tactic could stand there.
    pub starts_step: bool,
}

impl Session {
    /// Runs something only for what it notes.
    pub fn silently(&mut self, work: impl FnOnce(&mut Self)) {
        let count = self.reports.all.len();
        let tally = self.reports.tally;
        work(self);
        self.reports.all.truncate(count);
        self.reports.tally = tally;
    }

    /// As much as can be read of a theorem's `by`, for an editor. The offsets are those of the statement and of its proof.
    pub fn unfinished_script(&mut self, statement: usize, proof: usize) -> Value {
        if !self.index.is_kept {
            return Value::Undef;
        }
        let mut reader = Reader::new(self.sources.own.clone(), statement);
        reader.recover(statement, !self.reports.tally.has_many_errors());
        reader.end = reader.offset.max(proof);
        reader.offset = proof;
        reader.is_lenient = true;
        let script = reader.expression(&mut self.atoms).ok();
        script.filter(|script| matches!(script.as_application(), Some((atom::BY, _)))).unwrap_or(Value::Undef)
    }

    /// Runs a script that has a formula which cannot be parsed, as far as it goes.
    pub fn rehearse(&mut self, proof: &Value) {
        if !self.index.is_kept || !matches!(proof.as_application(), Some((atom::BY, _))) {
            return;
        }
        self.silently(|this| {
            let script = this.without_bad_formulas(proof);
            _ = this.evaluate(&script).and_then(|tactic| this.refine_if_defined(tactic, proof.position()));
        });
    }

    fn without_bad_formulas(&mut self, value: &Value) -> Value {
        match (value, value.to_vec()) {
            (Value::Formula(..), _) if self.parse_formula(value).is_err() => Value::Nil,
            (Value::Pair(_), Some(items)) => {
                let items: Vec<_> = items.iter().map(|item| recurse(|| self.without_bad_formulas(item))).collect();
                Value::list_at(value.position(), items, Value::Nil)
            }
            _ => value.clone(),
        }
    }

    /// An unfinished statement also has the blanks after it.
    pub(super) fn situation(&self, offset: usize) -> Option<Situation> {
        let at = OWN + offset as Position;
        let scene = self.index.scenes[..self.index.scenes.partition_point(|scene| scene.span.start <= at)].last()?;
        let text = &self.sources.own.text;
        let end = (scene.span.end - OWN) as usize;
        if end <= offset && (text[..end].ends_with(b";") || !text[end..offset].trim_ascii().is_empty()) {
            return None;
        }
        let mut lists: Vec<_> = scene.views.keys().filter(|key| key.0 == Moment::Inside && key.1 <= at).collect();
        lists.sort_unstable_by_key(|key| key.1);
        lists.into_iter().find_map(|&(_, start)| self.situation_in(scene, (start - OWN) as usize, offset))
    }

    /// The items of a list, and the offset of its closing bracket if it has one.
    fn items_of(&self, scene: &Scene, start: usize) -> (Vec<Range<usize>>, Option<usize>) {
        let mut reader = Reader::new(self.sources.own.clone(), start + 1);
        reader.end = (scene.span.end - OWN) as usize;
        let mut items = Vec::new();
        while reader.peek().is_some_and(|byte| !b")]};".contains(&byte)) {
            let start = reader.offset;
            reader.skip_expression();
            items.push(start..reader.offset);
        }
        (items, reader.peek().map(|_| reader.offset))
    }

    fn situation_in(&self, scene: &Scene, start: usize, offset: usize) -> Option<Situation> {
        let text = &self.sources.own.text;
        let (items, close) =
            Some(start).filter(|&own| b"([{@".contains(&text[own])).map(|own| self.items_of(scene, own))?;
        if offset <= start || close.is_some_and(|close| close < offset) {
            return None;
        }
        let view = |moment, offset: usize| scene.views.get(&(moment, OWN + offset as Position)).cloned();
        let (earlier, later) = items.split_at(items.partition_point(|item| item.start <= offset));
        let mut starts_step = true;
        if let Some(item) = earlier.last() {
            if let Some(inner) = recurse(|| self.situation_in(scene, item.start, offset)) {
                return Some(inner);
            }
            let is_list = b"([{@".contains(&text[item.start]);
            let is_within = offset < item.end || is_list && self.items_of(scene, item.start).1.is_none();
            let head = &text[item.start + usize::from(is_list)..offset.max(item.start + usize::from(is_list))];
            starts_step = !is_within || head.iter().copied().all(crate::reader::is_atom_byte);
            if let Some(goal) = view(Moment::Before, item.start).filter(|_| is_within) {
                return Some(Situation { goal: Some(goal), starts_step });
            }
        }
        let is_step = |item: &&Range<usize>| view(Moment::Before, item.start).is_some();
        if let Some(last) = earlier.iter().rfind(is_step) {
            return Some(Situation { goal: view(Moment::After, last.start), starts_step });
        }
        // What comes before the first step of a list belongs to the step that the list is.
        let is_past_head =
            earlier.last().is_some_and(|item| item.end <= offset) && later.first().is_none_or(|next| is_step(&next));
        view(Moment::Inside, start).filter(|_| is_past_head).map(|goal| Situation { goal: Some(goal), starts_step })
    }
}

/// The row of a tactic in the manual: how it is written, and what it does.
pub(super) fn tactic_entry(name: &str) -> Option<(String, String)> {
    let entry = |row: &str| {
        let (call, rest) = row.strip_prefix("| `")?.split_once("` | ")?;
        let is_it = call.trim_start_matches('(').split([' ', ')']).next() == Some(name);
        is_it.then(|| (call.into(), rest.split(" |").next().unwrap_or_default().into()))
    };
    include_str!("../../manual/tactics.md").lines().skip_while(|line| !line.starts_with("| Tactic")).find_map(entry)
}
