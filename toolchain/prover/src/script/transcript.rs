//! What a script leaves beside its proof: its goals for an editor, and its warnings.

use super::{Goal, Place, Script, TACTICS};
use crate::engine::{Engine, Failure, failure};
use crate::terms::Term;
use foldhash::HashSet;
use std::rc::Rc;

/// Where a goal is, with respect to a step or a list of steps.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Moment {
    Before,
    After,
    /// Before the first step of this `by`, `case`, `have` or other list.
    Inside,
}

/// A goal as an editor shows it.
pub struct View {
    pub text: String,
    /// Each with its statement.
    pub facts: Vec<(String, String)>,
    pub variables: Vec<String>,
}

#[derive(Default)]
pub struct Transcript {
    views: Vec<(Moment, Place, Rc<View>)>,
    /// The goal of the last of those.
    viewed: Option<Goal>,
    visited: HashSet<Place>,
    /// What is wrong with steps that a goal did not need. Another goal may yet run them.
    doubts: Vec<Failure>,
}

/// Their arguments are references.
const TAKE_REFERENCES: [&str; 8] = ["apply", "rewrite", "simp", "tauto", "cc", "omega", "auto", "bits"];

fn has_name(script: &Script, name: &str) -> bool {
    let is_in = |item: &Script| mm0_library::recurse(|| has_name(item, name));
    script.name().map_or_else(|| script.is_list() && script.items().iter().any(is_in), |own| own == name)
}

impl Engine<'_> {
    pub fn note_goal(&mut self, moment: Moment, at: Place, goal: &Goal) {
        if moment == Moment::Before {
            self.transcript.visited.insert(at);
        }
        if !self.host.wants_goals() {
            return;
        }
        let view = match self.transcript.views.last() {
            Some((.., last)) if self.transcript.viewed.as_ref() == Some(goal) => last.clone(),
            _ => Rc::new(self.view(goal)),
        };
        self.transcript.views.push((moment, at, view));
        self.transcript.viewed = Some(goal.clone());
    }

    /// The facts and the target each start a line.
    pub fn view(&self, goal: &Goal) -> View {
        let shown = |label: &str, formula: Term| {
            let text = self.show_within(formula, self.host.width().saturating_sub(label.len()).max(20));
            text.replace('\n', &format!("\n{:1$}", "", label.len()))
        };
        let mut text = String::new();
        let mut facts = Vec::new();
        for (name, fact) in &goal.facts {
            let label = format!("{name}: ");
            let statement = shown(&label, self.formula(*fact));
            text += &format!("{label}{statement}\n");
            facts.push((name.clone(), statement));
        }
        text += &format!("|- {}", shown("|- ", goal.target));
        View { text, facts, variables: goal.names.iter().map(|name| name.0.clone()).collect() }
    }

    /// Looks at the steps after one that has ended. Those that are only needless get no warning, as a tactic may grow stronger.
    pub fn note_skipped(&mut self, goal: &Goal, steps: &[Script]) {
        if steps.first().is_none_or(|step| self.transcript.visited.contains(&step.at)) {
            return;
        }
        for (index, step) in steps.iter().enumerate() {
            let (name, arguments) = step.call().unwrap_or_default();
            let is_known = |name: &&str| {
                ["only", "at", "<-"].contains(name)
                    || goal.fact(name).is_some()
                    || self.host.find(name).is_some()
                    || steps[..index].iter().any(|earlier| has_name(earlier, name))
            };
            let references = arguments.iter().filter(|_| TAKE_REFERENCES.contains(&name));
            let cause = match references.filter_map(|own| Some(own.call()?.0)).find(|name| !is_known(name)) {
                Some(unknown) => format!("no fact or theorem is named {unknown}"),
                None if name == "sorry" => "so this is not needed".into(),
                None if name == "case" || TACTICS.iter().any(|tactic| tactic.0 == name) => continue,
                None => "this is no tactic".into(),
            };
            let warning = failure(format!("the goal is proved before this step, and {cause}"));
            return self.transcript.doubts.push(*warning.at(step.at));
        }
    }

    pub fn hand_over_transcript(&mut self) {
        let Transcript { views, mut visited, doubts, .. } = std::mem::take(&mut self.transcript);
        for (moment, at, view) in views {
            self.host.note_goal(moment, at, view);
        }
        for doubt in doubts.into_iter().filter(|doubt| visited.insert(doubt.at)) {
            self.host.warn(doubt);
        }
    }
}
