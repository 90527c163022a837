//! Shows terms in the library's notation, with numerals in decimal.

use super::{Head, Term};
use crate::engine::Engine;
use foldhash::HashMap;
use mm0_library::{DagBuilder, Kind, NodeId, Printer, Type, Variable, recurse};

#[derive(Default)]
struct Sketch {
    dag: DagBuilder,
    leaves: Vec<Variable>,
    seen: HashMap<(Term, usize), NodeId>,
}

impl Sketch {
    fn leaf(&mut self, name: String) -> NodeId {
        self.leaves.push(Variable { name, of: Type::default() });
        self.dag.variable(self.leaves.len() - 1)
    }
}

impl Engine<'_> {
    pub fn show(&self, term: Term) -> String {
        self.show_within(term, self.host.width())
    }

    pub fn show_within(&self, term: Term, width: usize) -> String {
        let mut sketch = Sketch::default();
        let root = self.sketch(term, 0, &mut sketch);
        Printer::new(self.library()).wrapped(width).expression(&sketch.leaves, &sketch.dag, root)
    }

    /// The first of `x`, `y`, `z`, `x1`, ... that no local has, after skipping some.
    pub fn unused_name(&self, skipped: usize) -> String {
        let names = (0..).flat_map(|round| {
            ["x", "y", "z"].map(|letter| if round == 0 { letter.into() } else { format!("{letter}{round}") })
        });
        let is_used =
            |name: &String| self.terms.local_names.contains(name) || self.terms.parameter_names.contains(name);
        names.filter(|name| !is_used(name)).nth(skipped).expect("they never end")
    }

    fn sketch(&self, term: Term, depth: usize, sketch: &mut Sketch) -> NodeId {
        if let Some(&node) = sketch.seen.get(&(term, depth)) {
            return node;
        }
        let inner = depth + usize::from(matches!(self.head(term), Head::Bind(_)));
        let parts = if self.traits(term).is_numeral { &[] } else { self.children(term) };
        let children: Vec<_> = parts.iter().map(|&child| recurse(|| self.sketch(child, inner, sketch))).collect();
        let node = match self.head(term) {
            _ if let Some(number) = self.number(term) => sketch.leaf(number.to_string()),
            Head::Parameter(index, _) => sketch.leaf(self.terms.parameter_names[index as usize].clone()),
            Head::Local(level) => {
                sketch.leaf(self.terms.local_names.get(level as usize).cloned().unwrap_or_else(|| format!("_{level}")))
            }
            Head::Index(index) => sketch.leaf(self.unused_name(depth.saturating_sub(1 + index as usize))),
            Head::Meta(index, _) => sketch.leaf(format!("?{}", index + 1)),
            Head::Pending(..) => sketch.leaf("(a recursive call)".into()),
            Head::Apply(symbol) => sketch.dag.add(Kind::Application(symbol), &children),
            Head::Bind(symbol) => {
                let variable = sketch.leaf(self.unused_name(depth));
                sketch.dag.add(Kind::Application(symbol), &[variable, children[0]])
            }
        };
        *sketch.seen.entry((term, depth)).or_insert(node)
    }
}
