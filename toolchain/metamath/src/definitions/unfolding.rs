//! Proves a definitional axiom: unfolded, it is an instance of an assertion that has no hypothesis.

use crate::statement::Statement;
use mm0_library::{Dag, DagBuilder, Kind, NodeId};

/// The proof is the last node. There is none if the witness does not fit.
pub fn proof(axiom: &Statement, defined: NodeId, body: NodeId, witness: &Statement) -> Option<Dag> {
    if !witness.essentials.is_empty() || !witness.bound.is_empty() {
        return None;
    }
    let mut dag = DagBuilder::resume(&axiom.dag);
    // For each node, what it unfolds to, and the conversion if that is another.
    let mut images: Vec<(NodeId, Option<NodeId>)> = Vec::new();
    for node in 0..=axiom.conclusion {
        let children = axiom.dag.children(node);
        let image_of = |&child: &NodeId| images[child as usize];
        let image = match axiom.dag.kind(node) {
            _ if node == defined => {
                let same = dag.add(Kind::Refl, &[body]);
                (body, Some(dag.add(Kind::Unfold, &[defined, body, same])))
            }
            Kind::Application(term) if children.iter().map(image_of).any(|image| image.1.is_some()) => {
                let parts: Vec<_> = children.iter().map(|child| image_of(child).0).collect();
                let conversion = |child: &NodeId| image_of(child).1.unwrap_or_else(|| dag.add(Kind::Refl, &[*child]));
                let conversions: Vec<_> = children.iter().map(conversion).collect();
                (dag.add(Kind::Application(term), &parts), Some(dag.add(Kind::Cong(term), &conversions)))
            }
            _ => (node, None),
        };
        images.push(image);
    }
    let (unfolded, conversion) = images[axiom.conclusion as usize];

    let mut values = vec![0; witness.regular.len()];
    for (met, kind) in dag.align(unfolded, &witness.dag, witness.conclusion).into_iter().zip(witness.dag.kinds()) {
        if let Kind::Variable(place) = kind {
            values[place as usize] = met?;
        }
    }
    if dag.instantiate(&witness.dag, witness.conclusion, &values).pop() != Some(unfolded) {
        return None;
    }
    let step = dag.add(Kind::Step(0), &[&[unfolded], &values[..]].concat());
    dag.add(Kind::Convert, &[axiom.conclusion, conversion?, step]);
    Some(dag.finish())
}
