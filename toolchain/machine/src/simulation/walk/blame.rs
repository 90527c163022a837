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
    pub(super) fn explain(&mut self, trace: &Trace, stuck: &Stuck) -> Failure {
        let mut suspects = trace.deeds.iter().filter(|&&(_, deed)| self.bears_on(deed, stuck)).map(|own| own.0);
        // The last test has had the final say, while the stores after a wrong one only build on it.
        let culprit = if stuck.condition.is_some() { suspects.next_back() } else { suspects.next() };
        let Stuck { routines, message, others, .. } = stuck;
        let mut details = stuck.details.clone();
        details.extend(others.iter().cloned().rev().take(MOST_OTHER_WAYS).map(|other| ("or else", other)));
        let names: Vec<_> = routines.iter().rev().map(|&own| &*self.simulation.model.routines[own].name).collect();
        details.insert(0, ("routine", names.join(", from ")));
        if let Some(doubt) = &trace.doubt {
            details.push(("load", format!("{:#x}: {}", doubt.address, doubt.message)));
        }
        let message = if message.is_empty() { "the model has no way here" } else { message };
        let end = self.point(trace);
        match culprit {
            Some(point) => {
                Failure { details, noticed: Some(end.site.address), ..self.graph.points[point].site.failure(message) }
            }
            None => Failure { details, place: end.marked_place(), ..end.site.failure(message) },
        }
    }

    fn bears_on(&mut self, deed: Deed, stuck: &Stuck) -> bool {
        let reasoner = self.reasoner();
        match (deed, stuck.condition, stuck.variable) {
            (Deed::Tested(tested), Some(needed), _) => {
                let wanted = reasoner.unknowns_of(&[needed]);
                let unknowns = reasoner.unknowns_of(&[tested]);
                wanted.iter().all(|unknown| unknowns.contains(unknown)) && !wanted.is_empty()
            }
            (Deed::Stored(after), _, Some(variable)) => {
                reasoner.parts(reasoner.words.put, after).is_some_and(|[_, stored, _]| stored == variable)
            }
            _ => false,
        }
    }
}
