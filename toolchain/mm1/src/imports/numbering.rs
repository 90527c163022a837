//! For each number and position in a module's own session, the one in a session that imports it.

use crate::source::Position;
use mm0_library::Item;

pub struct Numbering {
    /// For sorts, terms and theorems, unless none changes.
    lists: Option<[Vec<u32>; 3]>,
    /// Where each source starts, there and here.
    bases: Vec<(Position, Position)>,
}

impl Numbering {
    pub fn new(lists: Option<[Vec<u32>; 3]>, bases: Vec<(Position, Position)>) -> Self {
        let changes = |list: &Vec<u32>| list.iter().copied().ne(0..list.len() as u32);
        Self { lists: lists.filter(|lists| lists.iter().any(changes)), bases }
    }

    pub fn is_identity(&self) -> bool {
        self.lists.is_none()
    }

    pub fn item(&self, item: Item) -> u32 {
        let (kind, number) = match item {
            Item::Sort(sort) => (0, sort.into()),
            Item::Term(term) => (1, term),
            Item::Theorem(theorem) => (2, theorem),
        };
        self.lists.as_ref().map_or(number, |lists| lists[kind][number as usize])
    }

    /// The same, as an item. Without a numbering it stays as it is.
    pub fn apply(numbering: Option<&Self>, item: Item) -> Item {
        match (item, numbering.map(|own| own.item(item))) {
            (_, None) => item,
            (Item::Sort(_), Some(number)) => Item::Sort(number as u8),
            (Item::Term(_), Some(number)) => Item::Term(number),
            (Item::Theorem(_), Some(number)) => Item::Theorem(number),
        }
    }

    pub fn position(&self, at: Position) -> Position {
        let before = &self.bases[..self.bases.partition_point(|base| base.0 <= at)];
        before.last().map_or(0, |(there, here)| at - there + here)
    }
}
