//! States each rule, and turns MM0's proofs and conversions into steps.

use super::block::{Block, Draft};
use super::rules::{Rule, Rules};
use super::trees::{Conversion, Trees};
use mm0_library::{Kind, NodeId, Scope, Term};

pub fn block(rules: &Rules, rule: Rule) -> Block {
    let mut trees = Trees::new(rules);
    let header = rules.header(rule);
    let values: Vec<_> = header.variables.iter().map(|&number| trees.variable(number)).collect();
    let mut equation = |left: usize, right: usize| trees.equation(values[left], values[right]);
    let axiom = |hypotheses, conclusion| Draft { hypotheses, conclusion, proof: None, disjoint: Vec::new() };
    let draft = match rule {
        Rule::Reflexivity(_) => axiom(vec![], equation(0, 0)),
        Rule::Symmetry(_) => axiom(vec![equation(0, 1)], equation(1, 0)),
        Rule::Transitivity(_) => axiom(vec![equation(0, 1), equation(1, 2)], equation(0, 2)),
        Rule::Conversion(_) => axiom(vec![equation(0, 1), values[1]], values[0]),
        Rule::Variable(_) | Rule::Equation(_) | Rule::Assertion(_) | Rule::Syntax(_) => {
            axiom(vec![], trees.expression(rule, &values))
        }
        Rule::Unfolding(term) => unfolding(&mut trees, term, &values),
        Rule::Congruence(term) => congruence(&mut trees, term, &values),
        Rule::Theorem(number) => theorem(&mut trees, number, &values),
    };
    Block::new(trees, rule, draft)
}

#[derive(Clone, Copy)]
enum Image {
    Unused,
    /// An expression or a proof.
    Node(NodeId),
    Conversion(Conversion),
}

/// What the nodes of one declaration have become.
struct Lowering<'a> {
    scope: &'a Scope,
    /// The expression for each variable.
    values: &'a [NodeId],
    images: Vec<Image>,
}

impl<'a> Lowering<'a> {
    fn new(scope: &'a Scope, values: &'a [NodeId]) -> Self {
        Self { scope, values, images: vec![Image::Unused; scope.dag.node_count()] }
    }

    fn node(&self, node: NodeId) -> NodeId {
        let Image::Node(image) = self.images[node as usize] else { unreachable!("the kernel has accepted it") };
        image
    }

    fn nodes(&self, nodes: &[NodeId]) -> Vec<NodeId> {
        nodes.iter().map(|&node| self.node(node)).collect()
    }

    fn conversion(&self, node: NodeId) -> Conversion {
        let Image::Conversion(image) = self.images[node as usize] else { unreachable!("the kernel has accepted it") };
        image
    }

    fn lower(&mut self, trees: &mut Trees, roots: &[NodeId]) -> Vec<NodeId> {
        for (node, uses) in (0..).zip(self.scope.dag.uses(roots, |_, all| all)) {
            if uses != 0 && matches!(self.images[node as usize], Image::Unused) {
                self.images[node as usize] = self.image(trees, node);
            }
        }
        self.nodes(roots)
    }

    fn image(&self, trees: &mut Trees, node: NodeId) -> Image {
        let children = self.scope.dag.children(node);
        match self.scope.dag.kind(node) {
            Kind::Variable(index) => Image::Node(self.values[index as usize]),
            Kind::Application(term) => Image::Node(trees.expression(Rule::Syntax(term), &self.nodes(children))),
            Kind::Hypothesis(index) => Image::Node(trees.hypothesis(index as usize, self.node(children[0]))),
            Kind::Step(theorem) => {
                let images = self.nodes(children);
                let (values, premises) =
                    images[1..].split_at(trees.rules.library.theorems[theorem as usize].scope.arity);
                Image::Node(trees.infer(Rule::Theorem(theorem), values, premises, images[0]))
            }
            Kind::Convert => {
                let Conversion { left, right, proof } = self.conversion(children[1]);
                let premise = self.node(children[2]);
                let rule = Rule::Conversion(trees.sort(left));
                Image::Node(if left == right {
                    premise
                } else {
                    trees.infer(rule, &[left, right], &[proof, premise], left)
                })
            }
            Kind::Refl => Image::Conversion(trees.reflexivity(self.node(children[0]))),
            Kind::Sym => Image::Conversion(trees.symmetry(self.conversion(children[0]))),
            Kind::Cong(term) => {
                let arguments: Vec<_> = children.iter().map(|&child| self.conversion(child)).collect();
                Image::Conversion(trees.congruence(term, &arguments))
            }
            Kind::Unfold => {
                let unfolded = self.unfold(trees, children[0], children[1]);
                Image::Conversion(trees.transitivity(unfolded, self.conversion(children[2])))
            }
            Kind::Sorry | Kind::SorryConversion => unreachable!("such a proof is not exported"),
        }
    }

    fn unfold(&self, trees: &mut Trees, application: NodeId, body: NodeId) -> Conversion {
        let dag = &self.scope.dag;
        let Kind::Application(term) = dag.kind(application) else { unreachable!("the kernel has accepted it") };
        let Term { scope, body: pattern, .. } = &trees.rules.library.terms[term as usize];
        let sides = [self.node(application), self.node(body)];
        let mut values = self.nodes(dag.children(application));
        // A dummy that the body lacks is not mandatory.
        values.resize(scope.variables.len(), sides[0]);
        for (kind, met) in scope.dag.kinds().zip(dag.align(body, &scope.dag, pattern.expect("it is a def"))) {
            if let (Kind::Variable(place), Some(met)) = (kind, met) {
                values[place as usize] = self.node(met);
            }
        }
        trees.equate(Rule::Unfolding(term), &values, &[], sides)
    }
}

fn theorem(trees: &mut Trees, number: u32, values: &[NodeId]) -> Draft {
    let theorem = &trees.rules.library.theorems[number as usize];
    let scope = &theorem.scope;
    let mut lowering = Lowering::new(scope, values);
    let mut hypotheses = lowering.lower(trees, &theorem.formulas());
    let conclusion = hypotheses.remove(0);
    let proof = theorem.proof.map(|proof| lowering.lower(trees, &[proof])[0]);

    let bound: Vec<_> = (0..scope.variables.len()).filter(|&place| scope.variables[place].of.bound).collect();
    let mut disjoint = vec![bound.clone()];
    for (place, variable) in scope.variables.iter().enumerate().filter(|(_, variable)| !variable.of.bound) {
        let allowed: Vec<_> = scope.dependencies(variable.of.dependencies).collect();
        disjoint.push(bound.iter().copied().filter(|own| !allowed.contains(own)).chain([place]).collect());
    }
    Draft { hypotheses, conclusion, proof, disjoint }
}

/// A dummy differs from the other dummies, and is in no argument. The arguments may overlap as they like.
fn dummies_apart(scope: &Scope, count: usize) -> Vec<Vec<usize>> {
    let dummies = scope.arity..scope.variables.len();
    let others = (0..count).filter(|place| !dummies.contains(place));
    let groups: Vec<Vec<_>> = others.map(|other| dummies.clone().chain([other]).collect()).collect();
    if groups.is_empty() { vec![dummies.collect()] } else { groups }
}

fn unfolding(trees: &mut Trees, term: u32, values: &[NodeId]) -> Draft {
    let Term { scope, body, .. } = &trees.rules.library.terms[term as usize];
    let application = trees.expression(Rule::Syntax(term), values);
    let body = Lowering::new(scope, values).lower(trees, &[body.expect("it is a def")])[0];
    let conclusion = trees.equation(application, body);
    Draft { hypotheses: Vec::new(), conclusion, proof: None, disjoint: dummies_apart(scope, values.len()) }
}

/// It is an axiom for a term constructor, and follows from the body for a def.
fn congruence(trees: &mut Trees, term: u32, values: &[NodeId]) -> Draft {
    let Term { scope, body, .. } = &trees.rules.library.terms[term as usize];
    let (lefts, seconds) = values.split_at(scope.variables.len());
    let mut seconds = seconds.iter();
    let mut hypotheses = Vec::new();
    let mut of_variables = Vec::new();
    for (variable, &left) in scope.variables.iter().zip(lefts) {
        of_variables.push(match (!variable.of.bound).then(|| seconds.next()).flatten() {
            None => trees.reflexivity(left),
            Some(&right) => {
                let equation = trees.equation(left, right);
                hypotheses.push(equation);
                Conversion { left, right, proof: trees.hypothesis(hypotheses.len() - 1, equation) }
            }
        });
    }
    let rights: Vec<_> = of_variables.iter().map(|conversion| conversion.right).collect();
    let [left, right] = [lefts, &rights].map(|side| trees.expression(Rule::Syntax(term), side));
    let conclusion = trees.equation(left, right);

    let proof = body.map(|body| {
        let mut conversions: Vec<Option<Conversion>> = Vec::new();
        for (node, uses) in (0..).zip(scope.dag.uses(&[body], |_, all| all)) {
            let arguments = scope.dag.children(node).iter().filter_map(|&child| conversions[child as usize]);
            conversions.push(match scope.dag.kind(node) {
                Kind::Variable(index) => Some(of_variables[index as usize]),
                Kind::Application(inner) if uses != 0 => Some(trees.congruence(inner, &arguments.collect::<Vec<_>>())),
                _ => None,
            });
        }
        let bodies = conversions[body as usize].expect("it is used");
        let unfolded = trees.equate(Rule::Unfolding(term), lefts, &[], [left, bodies.left]);
        let folded = trees.equate(Rule::Unfolding(term), &rights, &[], [right, bodies.right]);
        let folded = trees.symmetry(folded);
        let most = trees.transitivity(unfolded, bodies);
        trees.transitivity(most, folded).proof
    });
    Draft { hypotheses, conclusion, proof, disjoint: dummies_apart(scope, values.len()) }
}
