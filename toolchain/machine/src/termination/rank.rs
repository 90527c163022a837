//! Why a loop ends.

use crate::Failure;
use crate::domain::{Linear, Location, Shape, System};
use crate::termination::explain::explain_loop;
use crate::termination::flow::Point;

/// `sign * counter + offset` falls in each round, and is not negative after one.
#[derive(Clone, Copy)]
pub struct Rank {
    pub counter: Location,
    pub start: Location,
    pub sign: i128,
    pub offset: i128,
}

impl Rank {
    /// `rounds` is what is known at the end of each path back to the head.
    pub fn find(head: usize, point: &Point, rounds: &[&Shape]) -> Result<Self, Failure> {
        let candidate =
            |(index, &counter), sign| Self { counter, start: Location::Start(head, index), sign, offset: 0 };
        let candidates = point.counters.iter().enumerate().flat_map(|own| [1, -1].map(|sign| candidate(own, sign)));
        let misses = |rank: Self| rounds.iter().copied().filter(move |round| rank.least_after_fall(round).is_none());
        let stays = |rank: Self| {
            rounds.iter().all(|round| round.form(rank.start).is_none_or(|own| Some(own) == round.form(rank.counter)))
        };
        let best = candidates.min_by_key(|&rank| (misses(rank).count(), stays(rank)));
        match best.map(|rank| (rank, misses(rank).next())) {
            Some((rank, None)) => {
                let least = rounds.iter().filter_map(|round| rank.least_after_fall(round)).fold(0, i128::min);
                Ok(Self { offset: -least, ..rank })
            }
            best => Err(explain_loop(point, best.and_then(|(rank, miss)| Some((rank, miss?))))),
        }
    }

    /// The least that `sign * counter` can be after a round, if it has fallen in that.
    fn least_after_fall(self, round: &Shape) -> Option<i128> {
        let (now, system) = (round.form(self.counter)?.times(self.sign), System::new(&round.facts));
        let fall = Linear::constant(-1).plus(self.sign, round.form(self.start)?).plus(-1, &now);
        system.entails(&fall).then(|| system.least(&now))?
    }
}
