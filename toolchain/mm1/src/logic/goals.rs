//! The list of goals. A step takes time only for those at its front.

use crate::lisp::Value;
use std::collections::VecDeque;
use std::collections::vec_deque::Iter;

#[derive(Default)]
pub struct Goals {
    all: VecDeque<Value>,
    /// Lisp has set a reference that was a goal, which may be anywhere in the list.
    pub may_have_closed: bool,
}

fn is_open(goal: &Value) -> bool {
    matches!(goal, Value::Ref(_)) && matches!(goal.resolve(), Value::Goal(_))
}

impl Goals {
    pub fn only(goal: Value) -> Self {
        Self { all: [goal].into(), may_have_closed: false }
    }

    /// Keeps those that are open.
    pub fn new(goals: Vec<Value>) -> Self {
        Self { all: goals.into_iter().filter(is_open).collect(), may_have_closed: false }
    }

    pub fn iter(&self) -> Iter<'_, Value> {
        self.all.iter()
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }

    /// Takes out the first `count` that are open.
    pub fn take(&mut self, count: usize) -> Vec<Value> {
        if std::mem::take(&mut self.may_have_closed) {
            self.all.retain(is_open);
        }
        std::iter::from_fn(|| self.all.pop_front()).filter(is_open).take(count).collect()
    }

    /// Puts those that are open at the front.
    pub fn prepend(&mut self, goals: Vec<Value>) {
        for goal in goals.into_iter().rev().filter(is_open) {
            self.all.push_front(goal);
        }
    }

    /// The first `count` that are open. Closed ones before them are dropped.
    pub fn first(&mut self, count: usize) -> Vec<Value> {
        let first = self.take(count);
        self.prepend(first.clone());
        first
    }
}
