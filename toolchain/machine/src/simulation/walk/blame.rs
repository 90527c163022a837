//! Says why a path does not follow the model, at the test or the store that is most likely at fault.

use super::{Trace, Walk};
use crate::Failure;
use crate::logic::Term;
use crate::simulation::model::Stuck;

/// A message has so many of the model's ways beside the one that got furthest.
const MOST_OTHER_WAYS: usize = 4;

/// What a path has done at a point.
#[derive(Clone, Copy)]
pub enum Deed {
    Tested(Term),
    /// It has left this state.
    Stored(Term),
}

impl Walk<'_, '_> {
    pub(super) fn explain(&mut self, trace: &Trace, stuck: Stuck) -> Failure {
        let culprit = trace.deeds.iter().rev().find(|&&(_, deed)| self.bears_on(trace, deed, &stuck)).map(|own| own.0);
        let Stuck { routines, message, mut details, others, .. } = stuck;
        details.extend(others.into_iter().rev().take(MOST_OTHER_WAYS).map(|other| ("or else", other)));
        let names: Vec<_> = routines.iter().rev().map(|&own| &*self.simulation.model.routines[own].name).collect();
        details.insert(0, ("routine", names.join(", from ")));
        if let Some(doubt) = &trace.doubt {
            details.push(("load", format!("{:#x}: {}", doubt.address, doubt.message)));
        }
        let message = if message.is_empty() { "the model has no way here".into() } else { message };
        let site = &self.graph.points[culprit.unwrap_or(trace.point)].site;
        Failure { details, noticed: culprit.map(|_| self.point(trace).site.address), ..site.failure(&message) }
    }

    fn bears_on(&mut self, trace: &Trace, deed: Deed, stuck: &Stuck) -> bool {
        let state = self.view(trace).state;
        let reasoner = self.reasoner();
        match (deed, stuck.condition, stuck.state) {
            (Deed::Tested(tested), Some(needed), _) => {
                let wanted = reasoner.unknowns_of(&[needed]);
                let unknowns = reasoner.unknowns_of(&[tested]);
                !unknowns.is_empty() && unknowns.iter().all(|unknown| wanted.contains(unknown))
            }
            (Deed::Stored(after), _, Some(of_model)) => {
                let Some([_, variable, _]) = reasoner.parts(reasoner.words.put, after) else { return false };
                let [code, model] = [state, of_model].map(|own| reasoner.read(own, variable).0);
                reasoner.same_array(code, model).is_err()
            }
            _ => false,
        }
    }
}
