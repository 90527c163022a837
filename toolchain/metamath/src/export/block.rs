//! One assertion with its hypotheses and `$d` statements, measured and ready to be written.

use super::compress::{Compressed, compress};
use super::rules::Rule;
use super::trees::{Step, Trees};
use mm0_library::{Dag, NodeId};

pub struct Draft {
    pub hypotheses: Vec<NodeId>,
    pub conclusion: NodeId,
    pub proof: Option<NodeId>,
    /// Groups of places among the header's variables.
    pub disjoint: Vec<Vec<usize>>,
}

pub struct Block {
    /// Only as far as the statement goes.
    pub dag: Dag<Step>,
    pub hypotheses: Vec<NodeId>,
    pub conclusion: NodeId,
    pub proof: Option<Compressed>,
    /// Those that the statement or the proof has.
    pub variables: Vec<u32>,
    pub disjoint: Vec<Vec<u32>>,
    /// Written out.
    pub statement_bytes: u64,
    pub proof_bytes: u64,
    /// The rules of the encoding that it uses.
    needs: Vec<Rule>,
}

impl Block {
    pub fn new(trees: Trees, rule: Rule, draft: Draft) -> Self {
        let Draft { hypotheses, conclusion, proof, disjoint } = draft;
        let header = trees.rules.header(rule);
        let formulas = [&hypotheses[..], &[conclusion]].concat();
        let in_proof = trees.dag.uses(proof.as_slice(), |_, all| all);
        let in_statement = trees.dag.uses(&formulas, |_, all| all);
        let reached =
            |uses: &[u32]| (0..).zip(uses).filter(|own| *own.1 != 0).map(|own| own.0).collect::<Vec<NodeId>>();
        let steps = reached(&in_proof);
        let bytes =
            |nodes: &[NodeId]| nodes.iter().map(|&node| trees.bytes[node as usize]).fold(0, u64::saturating_add);

        let mut variables = Vec::new();
        let mut needs = Vec::new();
        for &node in steps.iter().chain(&reached(&in_statement)) {
            match trees.dag.kind(node) {
                Step::Variable(number) => variables.push(number),
                Step::Hypothesis(_) | Step::Apply(Rule::Syntax(_) | Rule::Theorem(_)) => {}
                Step::Apply(rule) => needs.push(rule),
            }
        }
        variables.sort_unstable();
        variables.dedup();
        needs.sort_unstable();
        needs.dedup();
        let present = |places: Vec<usize>| {
            let numbers = places.into_iter().map(|place| header.variables[place]);
            numbers.filter(|number| variables.binary_search(number).is_ok()).collect::<Vec<_>>()
        };
        let mut disjoint: Vec<_> = disjoint.into_iter().map(present).filter(|group| group.len() > 1).collect();
        if let [first, others @ ..] = &disjoint[..]
            && others.iter().any(|other| other.starts_with(first))
        {
            disjoint.remove(0);
        }
        Self {
            dag: trees.dag.prefix(in_statement.len() as NodeId - 1),
            proof: proof.map(|proof| compress(&trees.dag, header, proof, &in_proof)),
            statement_bytes: bytes(&formulas),
            proof_bytes: bytes(&steps),
            hypotheses,
            conclusion,
            variables,
            disjoint,
            needs,
        }
    }

    pub fn needs(&self) -> impl Iterator<Item = Rule> {
        self.needs.iter().copied()
    }

    pub fn converted_sorts(&self) -> impl Iterator<Item = u8> {
        self.needs().filter_map(|rule| if let Rule::Equation(sort) = rule { Some(sort) } else { None })
    }
}
