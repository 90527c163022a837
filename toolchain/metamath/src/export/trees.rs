//! The expressions and proofs of one block, as the steps that Metamath takes to build them.

use super::rules::{Rule, Rules};
use super::symbols::Piece;
use mm0_library::{DagBuilder, NodeId};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Step {
    Variable(u32),
    Hypothesis(u32),
    /// Its children are its mandatory hypotheses.
    Apply(Rule),
}

/// A proof of `( left == right )`.
#[derive(Clone, Copy)]
pub struct Conversion {
    pub left: NodeId,
    pub right: NodeId,
    pub proof: NodeId,
}

pub struct Trees<'a> {
    pub rules: &'a Rules<'a>,
    pub dag: DagBuilder<Step>,
    /// By node, the length of the formula that a verifier writes out for it.
    pub bytes: Vec<u64>,
    children: Vec<NodeId>,
}

impl<'a> Trees<'a> {
    pub fn new(rules: &'a Rules<'a>) -> Self {
        Self { rules, dag: DagBuilder::default(), bytes: Vec::new(), children: Vec::new() }
    }

    fn add(&mut self, step: Step, bytes: u64) -> NodeId {
        let node = self.dag.add(step, &self.children);
        if node as usize == self.bytes.len() {
            self.bytes.push(bytes);
        }
        self.children.clear();
        node
    }

    /// It is an expression of its sort, even if it is bound.
    pub fn variable(&mut self, number: u32) -> NodeId {
        let variable = &self.rules.variables[number as usize];
        let bytes = variable.symbol.len() as u64 + 1;
        let node = self.add(Step::Variable(number), bytes);
        if !variable.typecode.is_bound {
            return node;
        }
        self.children.push(node);
        self.add(Step::Apply(Rule::Variable(variable.typecode.sort)), bytes)
    }

    pub fn hypothesis(&mut self, index: usize, formula: NodeId) -> NodeId {
        self.add(Step::Hypothesis(index as u32), self.bytes[formula as usize])
    }

    /// `values` are expressions, in the order of the header's variables.
    fn push_values(&mut self, rule: Rule, values: &[NodeId]) {
        let header = self.rules.header(rule);
        for &place in &header.mandatory {
            let is_bound = self.rules.variables[header.variables[place] as usize].typecode.is_bound;
            self.children.push(if is_bound { self.dag.children(values[place])[0] } else { values[place] });
        }
    }

    pub fn expression(&mut self, rule: Rule, values: &[NodeId]) -> NodeId {
        self.push_values(rule, values);
        let bytes_of = |piece: &Piece| match piece {
            Piece::Symbol(symbol) => symbol.len() as u64 + 1,
            Piece::Argument(position) => self.bytes[self.children[*position] as usize],
        };
        let bytes = self.rules.header(rule).form.iter().map(bytes_of).fold(0, u64::saturating_add);
        self.add(Step::Apply(rule), bytes)
    }

    pub fn infer(&mut self, rule: Rule, values: &[NodeId], premises: &[NodeId], conclusion: NodeId) -> NodeId {
        self.push_values(rule, values);
        self.children.extend(premises);
        self.add(Step::Apply(rule), self.bytes[conclusion as usize])
    }

    pub fn sort(&self, expression: NodeId) -> u8 {
        match self.dag.kind(expression) {
            Step::Variable(number) => self.rules.variables[number as usize].typecode.sort,
            Step::Apply(Rule::Variable(sort)) => sort,
            Step::Apply(Rule::Syntax(term)) => self.rules.library.terms[term as usize].returns.sort,
            _ => unreachable!("it is an expression"),
        }
    }

    pub fn equation(&mut self, left: NodeId, right: NodeId) -> NodeId {
        self.expression(Rule::Equation(self.sort(left)), &[left, right])
    }

    pub fn equate(&mut self, rule: Rule, values: &[NodeId], premises: &[NodeId], sides: [NodeId; 2]) -> Conversion {
        let [left, right] = sides;
        let equation = self.equation(left, right);
        Conversion { left, right, proof: self.infer(rule, values, premises, equation) }
    }

    pub fn reflexivity(&mut self, node: NodeId) -> Conversion {
        self.equate(Rule::Reflexivity(self.sort(node)), &[node], &[], [node, node])
    }

    pub fn symmetry(&mut self, conversion: Conversion) -> Conversion {
        let Conversion { left, right, proof } = conversion;
        if left == right {
            return conversion;
        }
        self.equate(Rule::Symmetry(self.sort(left)), &[left, right], &[proof], [right, left])
    }

    pub fn transitivity(&mut self, first: Conversion, second: Conversion) -> Conversion {
        if second.left == second.right {
            return first;
        }
        let rule = Rule::Transitivity(self.sort(first.left));
        let values = [first.left, first.right, second.right];
        self.equate(rule, &values, &[first.proof, second.proof], [first.left, second.right])
    }

    pub fn congruence(&mut self, term: u32, arguments: &[Conversion]) -> Conversion {
        let scope = &self.rules.library.terms[term as usize].scope;
        let mut values: Vec<_> = arguments.iter().map(|argument| argument.left).collect();
        let rights: Vec<_> = arguments.iter().map(|argument| argument.right).collect();
        let left = self.expression(Rule::Syntax(term), &values);
        if values == rights {
            return self.reflexivity(left);
        }
        let right = self.expression(Rule::Syntax(term), &rights);
        let regular = || arguments.iter().zip(scope.arguments()).filter(|(_, own)| !own.of.bound).map(|pair| pair.0);
        // The dummies are not mandatory.
        values.resize(scope.variables.len(), left);
        values.extend(regular().map(|argument| argument.right));
        let premises: Vec<_> = regular().map(|argument| argument.proof).collect();
        self.equate(Rule::Congruence(term), &values, &premises, [left, right])
    }
}
