//! Shows a proof as numbered steps.
//!
//! Their formulas are most of a site's bytes, so they are plain text, which the script links and puts in boxes.

use crate::Page;
use crate::formula::Folded;
use crate::statement::hypothesis_name;
use foldhash::{HashMap, HashSet};
use maud::{Markup, html};
use mm0_library::{Dag, Item, Kind, NodeId, Theorem};
use std::collections::{BTreeMap, BTreeSet};

/// Of a longer proof, only the steps nearest to the conclusion in the list are shown.
const MOST_STEPS: usize = 10_000;
const MOST_UNFOLDED: usize = 20;

/// For each conversion, some of the defs that it unfolds.
fn unfolded(dag: &Dag) -> Vec<BTreeSet<u32>> {
    let mut sets: Vec<BTreeSet<u32>> = Vec::new();
    for (node, kind) in (0..).zip(dag.kinds()) {
        let children = if matches!(kind, Kind::Sym | Kind::Cong(_) | Kind::Unfold) { dag.children(node) } else { &[] };
        let own = children.first().filter(|_| kind == Kind::Unfold).map(|&application| dag.kind(application));
        let own = if let Some(Kind::Application(def)) = own { Some(def) } else { None };
        let all: BTreeSet<_> = children.iter().flat_map(|&child| &sets[child as usize]).copied().chain(own).collect();
        sets.push(all.into_iter().take(MOST_UNFOLDED).collect());
    }
    sets
}

/// Each step where it is first met, and before those of its premises that are new.
fn top_down<'a>(root: NodeId, premises: impl Fn(NodeId) -> &'a [NodeId]) -> Vec<NodeId> {
    let mut seen = HashSet::default();
    let mut steps = Vec::new();
    let mut waiting = vec![root];
    while let Some(step) = waiting.pop() {
        if seen.insert(step) {
            steps.push(step);
            waiting.extend(premises(step).iter().rev());
        }
    }
    steps
}

impl Page<'_> {
    pub fn proof(self, theorem: &Theorem, root: NodeId) -> Markup {
        let (library, scope, dag) = (self.site.library, &theorem.scope, &theorem.scope.dag);
        let first_premise = |kind| match kind {
            Kind::Step(used) => 1 + library.theorems[used as usize].scope.arity,
            Kind::Convert => 2,
            _ => 1,
        };
        let premises = |step| &dag.children(step)[first_premise(dag.kind(step))..];
        let is_top_down = self.site.plan.is_top_down;
        let mut steps = top_down(root, premises);
        if !is_top_down {
            steps.sort_unstable();
        }
        let numbers: HashMap<NodeId, usize> = steps.iter().copied().zip(1..).collect();
        let left_out = steps.len().saturating_sub(MOST_STEPS);
        let skipped = if is_top_down { 0 } else { left_out };
        let unfolded = unfolded(dag);
        let mut tokens = BTreeMap::new();
        let mut terms = BTreeSet::new();
        let mut formula = |node| {
            let formula = self.site.printer.marked(scope, node);
            for (range, kind) in &formula.marks {
                if let Kind::Application(term) = *kind
                    && terms.insert(term)
                {
                    let token = formula.text[range.clone()].to_owned();
                    tokens.entry(token).or_insert_with(|| self.address_of(Item::Term(term)));
                }
            }
            Folded::new(formula)
        };
        let rows = html! {
            @for (number, &step) in (1..).zip(&steps).skip(skipped).take(MOST_STEPS) {
                @let (kind, children) = (dag.kind(step), dag.children(step));
                tr id=(number) {
                    th { (number) }
                    td {
                        @match kind {
                            Kind::Step(used) => (self.link(Item::Theorem(used))),
                            Kind::Hypothesis(index) => i { (hypothesis_name(theorem, index as usize)) },
                            Kind::Convert => {
                                i { "unfold" }
                                @for &def in &unfolded[children[1] as usize] { " " (self.link(Item::Term(def))) }
                            },
                            _ => strong { "Sorry" },
                        }
                        @for premise in premises(step) {
                            @let number = numbers[premise];
                            " " a href={ "#" (number) } { (number) }
                        }
                    }
                    @let Folded { text, levels } = formula(children[0]);
                    td data-levels=[levels] { (text) }
                }
            }
        };
        for variable in &scope.variables {
            tokens.insert(variable.name.clone(), if variable.of.bound { "bound" } else { "" }.into());
        }
        let [left, right] =
            [&library.syntax.left_delimiters, &library.syntax.right_delimiters].map(|all| String::from_utf8_lossy(all));
        html! {
            h2 { "Proof" }
            @if scope.variables.len() > scope.arity {
                p .note {
                    "With the dummy variables" code { (self.binders(scope, scope.arity..scope.variables.len())) }
                }
            }
            @if left_out > 0 {
                p .note { "The " (if is_top_down { "last " } else { "first " }) (left_out) " steps are left out." }
            }
            table #proof .formulas data-tokens=(serde_json::json!(tokens)) data-left=(left) data-right=(right) {
                thead { tr { th { "Step" } th { "By" } th { "Statement" } } }
                tbody { (rows) }
            }
        }
    }
}
