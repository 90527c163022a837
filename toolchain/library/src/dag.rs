//! The expressions, proofs and conversions of one declaration, with every repeated part shared.
//!
//! Equal nodes have equal numbers, and a node's children have smaller numbers than it has.

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use std::hash::{BuildHasher, Hash};

pub type NodeId = u32;

/// What a node is, with the children that it has. A proof's first child is what it proves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// An argument or a dummy, by its place in the scope.
    Variable(u32),
    /// A term and its arguments.
    Application(u32),
    /// `[formula]`
    Hypothesis(u32),
    /// A theorem, with `[conclusion, arguments..., proofs of hypotheses...]`.
    Step(u32),
    /// `[a, conversion a = b, proof of b]`
    Convert,
    /// `[formula]`
    Sorry,
    /// `[a]` gives `a = a`.
    Refl,
    /// `[a = b]` gives `b = a`.
    Sym,
    /// A term, with a conversion for each argument.
    Cong(u32),
    /// `[application of a def, its body, body = b]` gives `application = b`.
    Unfold,
    /// `[a, b]` gives `a = b`.
    SorryConversion,
}

/// Other languages have kinds of their own.
#[derive(Clone, Debug)]
pub struct Dag<K = Kind> {
    /// Each node's kind, and where its children end.
    nodes: Vec<(K, u32)>,
    children: Vec<NodeId>,
}

impl<K: Copy> Default for Dag<K> {
    fn default() -> Self {
        Self::with_capacity(0)
    }
}

impl<K: Copy> Dag<K> {
    pub fn with_capacity(nodes: usize) -> Self {
        Self { nodes: Vec::with_capacity(nodes), children: Vec::with_capacity(nodes + nodes / 2) }
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn kind(&self, node: NodeId) -> K {
        self.nodes[node as usize].0
    }

    pub fn children(&self, node: NodeId) -> &[NodeId] {
        let start = node.checked_sub(1).map_or(0, |previous| self.nodes[previous as usize].1);
        &self.children[start as usize..self.nodes[node as usize].1 as usize]
    }

    pub fn kinds(&self) -> impl Iterator<Item = K> {
        self.nodes.iter().map(|node| node.0)
    }

    /// Adds a node that is known to be new.
    pub fn push(&mut self, kind: K, children: &[NodeId]) -> NodeId {
        self.children.extend_from_slice(children);
        self.nodes.push((kind, self.children.len() as u32));
        self.nodes.len() as NodeId - 1
    }

    /// The nodes up to and with `last`.
    pub fn prefix(&self, last: NodeId) -> Self {
        let nodes = self.nodes[..=last as usize].to_vec();
        Self { children: self.children[..nodes[last as usize].1 as usize].to_vec(), nodes }
    }

    /// Renumbers terms or theorems. Kinds that differ must stay different.
    pub fn renumber(&mut self, change: impl Fn(K) -> K) {
        self.nodes.iter_mut().for_each(|node| node.0 = change(node.0));
    }

    /// How often each node is reached from `roots`, entering each node once, along the children that `follow` picks.
    pub fn uses(&self, roots: &[NodeId], follow: impl Fn(K, &[NodeId]) -> &[NodeId]) -> Vec<u32> {
        let mut uses = vec![0u32; roots.iter().max().map_or(0, |&last| last as usize + 1)];
        roots.iter().for_each(|&root| uses[root as usize] += 1);
        for node in (0..uses.len() as NodeId).rev() {
            if uses[node as usize] != 0 {
                follow(self.kind(node), self.children(node)).iter().for_each(|&child| uses[child as usize] += 1);
            }
        }
        uses
    }
}

impl Dag {
    /// The variables that occur in an expression, in the order of their nodes.
    pub fn variables(&self, root: NodeId) -> Vec<u32> {
        let reached = (0..).zip(self.uses(&[root], |_, all| all)).filter(|&(_, uses)| uses != 0);
        reached
            .filter_map(|(node, _)| if let Kind::Variable(index) = self.kind(node) { Some(index) } else { None })
            .collect()
    }

    /// Walks `root` of `pattern` and `node` of this DAG together. Returns the node that each of the pattern's nodes
    /// first met, where the two have the same shape down to it.
    pub fn align(&self, node: NodeId, pattern: &Dag, root: NodeId) -> Vec<Option<NodeId>> {
        let mut met = vec![None; root as usize + 1];
        met[root as usize] = Some(node);
        for part in (0..=root).rev() {
            if let (Some(node), kind @ Kind::Application(_)) = (met[part as usize], pattern.kind(part))
                && self.kind(node) == kind
            {
                for (&part, &child) in pattern.children(part).iter().zip(self.children(node)) {
                    met[part as usize].get_or_insert(child);
                }
            }
        }
        met
    }
}

pub struct DagBuilder<K = Kind> {
    dag: Dag<K>,
    table: HashTable<NodeId>,
}

impl<K: Copy> Default for DagBuilder<K> {
    fn default() -> Self {
        Self { dag: Dag::default(), table: HashTable::new() }
    }
}

impl<K> std::ops::Deref for DagBuilder<K> {
    type Target = Dag<K>;

    fn deref(&self) -> &Dag<K> {
        &self.dag
    }
}

impl<K: Copy + Eq + Hash> DagBuilder<K> {
    /// Goes on from a finished DAG.
    pub fn resume(dag: &Dag<K>) -> Self {
        let mut builder = Self::default();
        (0..dag.node_count() as NodeId).for_each(|node| _ = builder.add(dag.kind(node), dag.children(node)));
        builder
    }

    pub fn add(&mut self, kind: K, children: &[NodeId]) -> NodeId {
        let Self { dag, table } = self;
        let hash = |kind: K, children: &[NodeId]| FixedState::default().hash_one((kind, children));
        let wanted = hash(kind, children);
        if let Some(&node) = table.find(wanted, |&node| dag.kind(node) == kind && dag.children(node) == children) {
            return node;
        }
        let node = dag.push(kind, children);
        table.insert_unique(wanted, node, |&node| hash(dag.kind(node), dag.children(node)));
        node
    }

    /// Forgets all nodes, and keeps the room that they took.
    pub fn clear(&mut self) {
        self.dag.nodes.clear();
        self.dag.children.clear();
        self.table.clear();
    }

    pub fn finish(mut self) -> Dag<K> {
        self.dag.nodes.shrink_to_fit();
        self.dag.children.shrink_to_fit();
        self.dag
    }
}

impl DagBuilder {
    pub fn variable(&mut self, index: usize) -> NodeId {
        self.add(Kind::Variable(index as u32), &[])
    }

    /// Copies the nodes of `from` up to `last`, which are all expressions, with `values` for their variables.
    /// Returns the copy of each.
    pub fn instantiate(&mut self, from: &Dag, last: NodeId, values: &[NodeId]) -> Vec<NodeId> {
        let (mut copies, mut children) = (Vec::with_capacity(last as usize + 1), Vec::new());
        for node in 0..=last {
            children.clear();
            children.extend(from.children(node).iter().map(|&child| copies[child as usize]));
            copies.push(match from.kind(node) {
                Kind::Variable(index) => values[index as usize],
                kind => self.add(kind, &children),
            });
        }
        copies
    }
}
