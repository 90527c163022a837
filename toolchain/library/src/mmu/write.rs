//! Writes a library as an `.mmu` file. Subproofs are shared through `:let`, but expressions are written out in full.

use crate::names::Namespace;
use crate::*;
use std::io::{self, Write};

/// The most nodes that are written. Sharing lets a small library stand for more text than any disk holds.
const MOST_NODES: u64 = 1 << 31;
/// A part of at most this many nodes stays on one line, and indentation stops at this depth.
const ONE_LINE: u64 = 24;
const DEEPEST: usize = 16;

struct Names {
    sorts: Vec<String>,
    terms: Vec<String>,
    theorems: Vec<String>,
}

/// The library must have been accepted by the kernel.
pub fn write(library: &Library, out: &mut dyn Write, progress: Progress) -> Result<io::Result<()>> {
    let mut total = 0u64;
    for &item in &library.order {
        total = total
            .saturating_add(parts(library, item).map_or(0, |(scope, roots)| Layout::new(&scope.dag, &roots).total));
        if total > MOST_NODES {
            let message = "as text, which cannot share expressions, this library would take over 10 GB";
            return Err(Diagnostic::limit(message).in_declaration(library.name(item)));
        }
    }
    let unique = |names: Vec<&str>| Namespace::default().claim_all(&names);
    let names = Names {
        sorts: unique(library.sorts.iter().map(|sort| &*sort.name).collect()),
        terms: unique(library.terms.iter().map(|term| &*term.name).collect()),
        theorems: unique(library.theorems.iter().map(|theorem| &*theorem.name).collect()),
    };
    Ok(library.order.iter().enumerate().try_for_each(|(position, &item)| {
        progress(position, library.order.len());
        let Some((scope, roots)) = parts(library, item) else {
            let Item::Sort(sort) = item else { unreachable!("only a sort has no scope") };
            let modifiers: String =
                library.sorts[usize::from(sort)].modifier_names().flat_map(|name| [" ", name]).collect();
            return writeln!(out, "(sort {}{modifiers})\n", names.sorts[usize::from(sort)]);
        };
        let variables =
            Namespace::default().claim_all(&scope.variables.iter().map(|variable| &*variable.name).collect::<Vec<_>>());
        let (layout, proofs) = (Layout::new(&scope.dag, &roots), foldhash::HashMap::default());
        Writer { library, names: &names, scope, variables, layout, hypotheses: Vec::new(), proofs, out }.statement(item)
    }))
}

/// The scope of a term or theorem, and the nodes that are written for it.
fn parts(library: &Library, item: Item) -> Option<(&Scope, Vec<NodeId>)> {
    match item {
        Item::Sort(_) => None,
        Item::Term(term) => Some(&library.terms[term as usize]).map(|term| (&term.scope, Vec::from_iter(term.body))),
        Item::Theorem(theorem) => {
            let theorem = &library.theorems[theorem as usize];
            Some((&theorem.scope, theorem.formulas().into_iter().chain(theorem.proof).collect()))
        }
    }
}

struct Layout {
    uses: Vec<u32>,
    /// The nodes written for each node, where a shared subproof counts as its name.
    sizes: Vec<u64>,
    total: u64,
}

impl Layout {
    /// The children that appear in the text. For an unfolding, the body stands in for its dummies.
    fn written(kind: Kind, children: &[NodeId]) -> &[NodeId] {
        if let Kind::Step(_) | Kind::Hypothesis(_) = kind { &children[1..] } else { children }
    }

    fn new(dag: &Dag, roots: &[NodeId]) -> Self {
        let mut layout = Self { uses: dag.uses(roots, Self::written), sizes: Vec::new(), total: 0 };
        for node in 0..layout.uses.len() as NodeId {
            let size = layout.sum(dag, Self::written(dag.kind(node), dag.children(node))).saturating_add(1);
            layout.sizes.push(size);
            layout.total = layout.total.saturating_add(if layout.is_named(dag, node) { size } else { 0 });
        }
        Self { total: layout.total.saturating_add(layout.sum(dag, roots)), ..layout }
    }

    fn is_named(&self, dag: &Dag, node: NodeId) -> bool {
        self.uses[node as usize] > 1 && matches!(dag.kind(node), Kind::Step(_) | Kind::Convert | Kind::Sorry)
    }

    fn sum(&self, dag: &Dag, nodes: &[NodeId]) -> u64 {
        let size = |&node: &NodeId| if self.is_named(dag, node) { 1 } else { self.sizes[node as usize] };
        nodes.iter().map(size).fold(0, u64::saturating_add)
    }
}

struct Writer<'a> {
    library: &'a Library,
    names: &'a Names,
    scope: &'a Scope,
    variables: Vec<String>,
    layout: Layout,
    hypotheses: Vec<String>,
    /// The names of the shared subproofs written so far.
    proofs: foldhash::HashMap<NodeId, String>,
    out: &'a mut dyn Write,
}

impl Writer<'_> {
    fn text(&mut self, text: &str) -> io::Result<()> {
        self.out.write_all(text.as_bytes())
    }

    fn sort_and_dependencies(&self, of: Type) -> String {
        let sort = &self.names.sorts[usize::from(of.sort)];
        if of.bound {
            return sort.clone();
        }
        let names: Vec<_> = self.scope.dependencies(of.dependencies).map(|index| &*self.variables[index]).collect();
        format!("{sort} ({})", names.join(" "))
    }

    fn binders(&self, indices: impl IntoIterator<Item = usize>) -> String {
        let binder = |index: usize| {
            format!("({} {})", self.variables[index], self.sort_and_dependencies(self.scope.variables[index].of))
        };
        format!("({})", indices.into_iter().map(binder).collect::<Vec<_>>().join(" "))
    }

    fn statement(&mut self, item: Item) -> io::Result<()> {
        let (start, binders) = (keyword(item, self.library.role(item)), self.binders(0..self.scope.arity));
        let dummies = self.binders(self.scope.arity..self.scope.variables.len());
        match item {
            Item::Term(number) => {
                let term = &self.library.terms[number as usize];
                let returns = self.sort_and_dependencies(term.returns);
                write!(self.out, "({start} {} {binders} ({returns})", self.names.terms[number as usize])?;
                if let Some(body) = term.body {
                    write!(self.out, " {}\n  ", self.binders(term.dummy_nodes().into_iter().map(|(index, _)| index)))?;
                    self.node(body, 1)?;
                }
            }
            Item::Theorem(number) => {
                write!(self.out, "({start} {} {binders}\n  (", self.names.theorems[number as usize])?;
                self.theorem(&self.library.theorems[number as usize], &dummies)?;
            }
            Item::Sort(_) => {}
        }
        self.text(")\n\n")
    }

    fn theorem(&mut self, theorem: &Theorem, dummies: &str) -> io::Result<()> {
        let mut proof_names = Namespace::default();
        self.hypotheses = theorem.hypotheses.iter().map(|hypothesis| proof_names.claim(&hypothesis.name)).collect();
        for (index, hypothesis) in theorem.hypotheses.iter().enumerate() {
            self.text(if index == 0 { "" } else { "\n   " })?;
            if theorem.proof.is_some() {
                write!(self.out, "({} ", self.hypotheses[index])?;
            }
            self.node(hypothesis.formula, 2)?;
            self.text(if theorem.proof.is_some() { ")" } else { "" })?;
        }
        self.text(")\n  ")?;
        self.node(theorem.conclusion, 1)?;
        let Some(proof) = theorem.proof else { return Ok(()) };
        write!(self.out, "\n  {dummies}\n  ")?;
        for node in 0..proof {
            if self.layout.is_named(&self.scope.dag, node) {
                let name = proof_names.claim(&format!("s{}", self.proofs.len() + 1));
                write!(self.out, "(:let {name} ")?;
                self.node(node, 2)?;
                self.text("\n  ")?;
                self.proofs.insert(node, name);
            }
        }
        self.node(proof, 2)?;
        self.text(&")".repeat(self.proofs.len()))
    }

    /// Writes each node after a space or, if `depth` is given, on a line of its own.
    fn each(&mut self, nodes: &[NodeId], depth: Option<usize>) -> io::Result<()> {
        nodes.iter().try_for_each(|&node| {
            self.text(&depth.map_or(" ".into(), |depth| format!("\n{}", "  ".repeat(depth.min(DEEPEST)))))?;
            recurse(|| self.node(node, depth.map_or(0, |depth| depth + 1)))
        })
    }

    fn bracketed(&mut self, nodes: &[NodeId]) -> io::Result<()> {
        self.text(" (")?;
        if let [first, rest @ ..] = nodes {
            self.node(*first, 0)?;
            self.each(rest, None)?;
        }
        self.text(")")
    }

    fn node(&mut self, node: NodeId, depth: usize) -> io::Result<()> {
        let (dag, names) = (&self.scope.dag, self.names);
        let (children, lines) =
            (dag.children(node), (depth != 0 && self.layout.sizes[node as usize] > ONE_LINE).then_some(depth));
        if let Some(name) = self.proofs.get(&node) {
            return self.out.write_all(name.as_bytes());
        }
        match dag.kind(node) {
            Kind::Variable(index) => return self.out.write_all(self.variables[index as usize].as_bytes()),
            Kind::Hypothesis(index) => return self.out.write_all(self.hypotheses[index as usize].as_bytes()),
            Kind::Refl => return self.node(children[0], 0),
            Kind::Application(term) | Kind::Cong(term) => {
                self.text("(")?;
                self.text(&names.terms[term as usize])?;
                self.each(children, None)?;
            }
            Kind::Step(theorem) => {
                let (arguments, proofs) = children[1..].split_at(self.library.theorems[theorem as usize].scope.arity);
                write!(self.out, "({}", names.theorems[theorem as usize])?;
                self.bracketed(arguments)?;
                self.each(proofs, lines)?;
            }
            Kind::Unfold => {
                let Kind::Application(number) = dag.kind(children[0]) else {
                    unreachable!("the kernel has checked this")
                };
                let def = &self.library.terms[number as usize];
                let met = dag.align(children[1], &def.scope.dag, def.body.expect("the kernel has checked this"));
                write!(self.out, "(:unfold {}", names.terms[number as usize])?;
                self.bracketed(dag.children(children[0]))?;
                self.bracketed(
                    &def.dummy_nodes().iter().filter_map(|&(_, node)| met[node as usize]).collect::<Vec<_>>(),
                )?;
                self.each(&children[2..], None)?;
            }
            Kind::Convert => self.text("(:conv").and_then(|()| self.each(children, lines))?,
            Kind::Sym => self.text("(:sym").and_then(|()| self.each(children, None))?,
            Kind::Sorry | Kind::SorryConversion => self.text("(:sorry").and_then(|()| self.each(children, None))?,
        }
        self.text(")")
    }
}
