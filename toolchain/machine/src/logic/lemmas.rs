//! Applies lemmas, under the assumptions of the current path where a premise needs those.

use super::{Logic, Term};
use foldhash::HashMap;
use mm0_library::{Dag, Kind, NodeId, Type, Variable};
use mm0_prover::YIELDING;
use std::rc::Rc;

/// So many children need no allocation.
const FEW: usize = 8;

/// It proves `context -> formula`, or just the formula if it needs no context. It has no node if it was only decided.
#[derive(Clone, Copy)]
pub struct Proof {
    pub formula: Term,
    pub context: Option<Term>,
    pub node: NodeId,
}

pub enum Pattern {
    Variable(usize),
    Closed(Term),
    Apply(u32, Vec<Pattern>),
}

pub struct Lemma {
    pub number: u32,
    pub arity: usize,
    hypotheses: Vec<Pattern>,
    pub conclusion: Pattern,
}

pub type Values = Vec<Option<Term>>;

#[derive(Default)]
pub struct Lemmas {
    named: HashMap<String, Rc<Lemma>>,
    /// The rules for each judgement.
    pub rules: HashMap<u32, Rc<[Rc<Lemma>]>>,
    /// A lemma with hypotheses for its premises: by its number, how many those are, and which have a context.
    lifted: HashMap<(u32, usize, u32), u32>,
    /// That a context implies an earlier one.
    earlier: HashMap<[Term; 2], NodeId>,
}

impl Pattern {
    pub fn parts(&self) -> &[Self] {
        if let Self::Apply(_, parts) = self { parts } else { &[] }
    }

    /// What is left of an implication after so many premises.
    pub fn after(&self, count: usize) -> &Self {
        (0..count).fold(self, |rest, _| &rest.parts()[1])
    }
}

impl Logic<'_> {
    pub fn lemma(&mut self, name: &str) -> Rc<Lemma> {
        if let Some(known) = self.lemmas.named.get(name) {
            return known.clone();
        }
        let number = self.output.theorem(name).or_else(|| self.output.theorem(&format!("{YIELDING}{name}")));
        let lemma = self.numbered_lemma(number.unwrap_or_else(|| panic!("the proofs have no lemma {name}")));
        self.lemmas.named.entry(name.into()).or_insert(Rc::new(lemma)).clone()
    }

    fn numbered_lemma(&mut self, number: u32) -> Lemma {
        let theorem = self.output.library.theorems[number as usize].clone();
        let mut pattern = |node| self.pattern(&theorem.scope.dag, node);
        let hypotheses = theorem.hypotheses.iter().map(|own| pattern(own.formula)).collect();
        Lemma { number, arity: theorem.scope.arity, hypotheses, conclusion: pattern(theorem.conclusion) }
    }

    pub fn pattern(&mut self, dag: &Dag, node: NodeId) -> Pattern {
        let symbol = match dag.kind(node) {
            Kind::Application(symbol) => symbol,
            Kind::Variable(index) => return Pattern::Variable(index as usize),
            _ => unreachable!("a statement has only expressions"),
        };
        let parts: Vec<_> = dag.children(node).iter().map(|&child| self.pattern(dag, child)).collect();
        let closed = parts.iter().map(|part| if let Pattern::Closed(term) = part { Some(*term) } else { None });
        match closed.collect::<Option<Vec<_>>>() {
            Some(terms) if !self.output.is_formula(symbol) => Pattern::Closed(self.terms.apply(symbol, &terms)),
            _ => Pattern::Apply(symbol, parts),
        }
    }

    pub fn matches(&self, pattern: &Pattern, term: Term, values: &mut Values) -> bool {
        match pattern {
            Pattern::Variable(index) => *values[*index].get_or_insert(term) == term,
            Pattern::Closed(own) => *own == term,
            Pattern::Apply(symbol, parts) => {
                self.terms.head(term) == Some(*symbol)
                    && parts.iter().zip(self.terms.children(term)).all(|(part, &own)| self.matches(part, own, values))
            }
        }
    }

    pub fn instance(&mut self, pattern: &Pattern, values: &Values) -> Option<Term> {
        match pattern {
            Pattern::Variable(index) => values[*index],
            Pattern::Closed(term) => Some(*term),
            Pattern::Apply(symbol, parts) if parts.len() > FEW => {
                let children: Option<Vec<_>> = parts.iter().map(|part| self.instance(part, values)).collect();
                Some(self.terms.apply(*symbol, &children?))
            }
            Pattern::Apply(symbol, parts) => {
                let mut children = [0; FEW];
                for (child, part) in children.iter_mut().zip(parts) {
                    *child = self.instance(part, values)?;
                }
                Some(self.terms.apply(*symbol, &children[..parts.len()]))
            }
        }
    }

    /// The variables that the patterns do not have get the other terms, in order.
    fn bind<'p>(&self, lemma: &Lemma, pairs: impl Iterator<Item = (&'p Pattern, Term)>, others: &[Term]) -> Values {
        let (mut values, name) = (vec![None; lemma.arity], &self.output.library.theorems[lemma.number as usize].name);
        pairs.for_each(|(pattern, term)| assert!(self.matches(pattern, term, &mut values), "{name} does not fit"));
        values.iter_mut().filter(|value| value.is_none()).zip(others).for_each(|(value, &other)| *value = Some(other));
        assert!(!values.contains(&None), "a variable of {name} has no value");
        values
    }

    /// Applies a lemma whose premises are those of an implication.
    pub fn by(&mut self, name: &str, premises: &[Proof], others: &[Term]) -> Proof {
        let lemma = self.lemma(name);
        let pairs = (0..).zip(premises).map(|(index, own)| (&lemma.conclusion.after(index).parts()[0], own.formula));
        let values = self.bind(&lemma, pairs, others);
        self.conclude(&lemma, premises, &values).expect("each variable has a value")
    }

    /// The same for a theorem that is known by its number, and has one premise with all of its variables.
    pub fn by_number(&mut self, number: u32, premise: Proof) -> Proof {
        let lemma = self.numbered_lemma(number);
        let values = self.bind(&lemma, [(&lemma.conclusion.parts()[0], premise.formula)].into_iter(), &[]);
        self.conclude(&lemma, &[premise], &values).expect("each variable has a value")
    }

    /// The same, where the variables that the premises do not have are given by their names.
    pub fn by_named(&mut self, name: &str, premises: &[Proof], others: &[(&str, Term)]) -> Proof {
        let lemma = self.lemma(name);
        let variables = &self.output.library.theorems[lemma.number as usize].scope.variables[..lemma.arity];
        let given = |own: &Variable| others.iter().find(|other| other.0 == own.name).map(|other| other.1);
        let mut values: Values = variables.iter().map(given).collect();
        for (index, premise) in premises.iter().enumerate() {
            let pattern = &lemma.conclusion.after(index).parts()[0];
            assert!(self.matches(pattern, premise.formula, &mut values), "premise {index} of {name} does not fit");
        }
        assert!(!values.contains(&None), "a variable of {name} has no value");
        self.conclude(&lemma, premises, &values).expect("each variable has a value")
    }

    /// The same, where they come from what is to be proved.
    pub fn by_for(&mut self, name: &str, premises: &[Proof], goal: Term) -> Proof {
        let lemma = self.lemma(name);
        let pairs = (0..).zip(premises).map(|(index, own)| (&lemma.conclusion.after(index).parts()[0], own.formula));
        let values = self.bind(&lemma, pairs.chain([(lemma.conclusion.after(premises.len()), goal)]), &[]);
        self.conclude(&lemma, premises, &values).expect("each variable has a value")
    }

    /// Applies a lemma whose premises are hypotheses. They are whole formulas, with any context.
    pub fn infer(&mut self, name: &str, hypotheses: &[NodeId], others: &[Term]) -> NodeId {
        let lemma = self.lemma(name);
        let pairs = lemma.hypotheses.iter().zip(hypotheses).map(|(pattern, &own)| (pattern, self.proved(own)));
        let values = self.bind(&lemma, pairs, others);
        let formula = self.instance(&lemma.conclusion, &values).expect("each variable has a value");
        self.step(lemma.number, formula, values.into_iter().flatten().chain(hypotheses.iter().copied()))
    }

    pub fn step(&mut self, theorem: u32, formula: Term, parts: impl IntoIterator<Item = NodeId>) -> NodeId {
        let children: Vec<_> = [formula].into_iter().chain(parts).collect();
        self.terms.add(Kind::Step(theorem), &children)
    }

    pub fn proved(&self, node: NodeId) -> Term {
        self.terms.children(node)[0]
    }

    pub fn whole(&self, node: NodeId) -> Proof {
        Proof { formula: self.proved(node), context: None, node }
    }

    /// The node proves an implication, whose premise is taken for the context.
    pub fn split(&self, node: NodeId) -> Proof {
        let [context, formula] = [0, 1].map(|index| self.terms.children(self.proved(node))[index]);
        Proof { formula, context: Some(context), node }
    }

    pub fn decided(&self, formula: Term) -> Proof {
        Proof { formula, context: None, node: 0 }
    }

    pub fn conclude(&mut self, lemma: &Lemma, premises: &[Proof], values: &Values) -> Option<Proof> {
        let formula = self.instance(lemma.conclusion.after(premises.len()), values)?;
        if !self.is_proving {
            return Some(self.decided(formula));
        }
        let mask = premises.iter().rfold(0, |mask, premise| 2 * mask + u32::from(premise.context.is_some()));
        // A context is made after those that it extends. With no more than it needs, a proof is shared between paths.
        let context = premises.iter().filter_map(|premise| premise.context).max();
        let mut parts: Vec<_> = values.iter().copied().chain(context.map(Some)).collect::<Option<_>>()?;
        for &premise in premises {
            parts.push(
                premise.context.and(context).map_or(premise.node, |context| self.under_context(premise, context)),
            );
        }
        let (theorem, whole) = (self.lifted(lemma, premises.len(), mask), self.under(context, formula));
        Some(Proof { formula, context, node: self.step(theorem, whole, parts) })
    }

    fn under(&mut self, context: Option<Term>, formula: Term) -> Term {
        context.map_or(formula, |context| self.terms.apply(self.symbols.imp, &[context, formula]))
    }

    /// The proof under all the current assumptions. It was made under the first few, or none.
    pub fn in_context(&mut self, proof: Proof) -> NodeId {
        self.under_context(proof, self.known.context)
    }

    fn under_context(&mut self, proof: Proof, context: Term) -> NodeId {
        match proof.context {
            None => self.infer("always", &[proof.node], &[context]),
            Some(own) if own == context => proof.node,
            Some(own) => {
                let implication = self.implies_earlier(context, own);
                self.infer("chain", &[implication, proof.node], &[])
            }
        }
    }

    /// `context -> earlier`
    fn implies_earlier(&mut self, context: Term, earlier: Term) -> NodeId {
        if let Some(&known) = self.lemmas.earlier.get(&[context, earlier]) {
            return known;
        }
        let [assumption, rest] = self.terms.parts(self.symbols.and, context).expect("a context only grows");
        let node = if rest == earlier {
            self.infer("and_right", &[], &[assumption, rest])
        } else {
            let shorter = self.implies_earlier(rest, earlier);
            self.infer("forget", &[shorter], &[assumption])
        };
        *self.lemmas.earlier.entry([context, earlier]).or_insert(node)
    }

    pub fn assume(&mut self, formula: Term) -> Proof {
        let earlier = self.known.context;
        self.known.context = self.terms.apply(self.symbols.and, &[formula, earlier]);
        if !self.is_proving {
            return self.decided(formula);
        }
        let node = self.infer("and_left", &[], &[formula, earlier]);
        self.split(node)
    }

    /// Applies a lemma with one hypothesis, which is about the context too.
    pub fn on_context(&mut self, name: &str, proof: Proof, others: &[Term]) -> Proof {
        if !self.is_proving {
            return proof;
        }
        let node = self.in_context(proof);
        let node = self.infer(name, &[node], others);
        self.split(node)
    }

    fn lifted(&mut self, lemma: &Lemma, count: usize, mask: u32) -> u32 {
        if count == 0 {
            return lemma.number;
        } else if let Some(&known) = self.lemmas.lifted.get(&(lemma.number, count, mask)) {
            return known;
        }
        let original = &self.output.library.theorems[lemma.number as usize];
        let mut variables: Vec<_> = (0..).zip(original.scope.arguments().iter().cloned()).collect();
        let name = format!("{}_{count}_{mask}", original.name);
        let context = (mask != 0).then_some(lemma.arity as Term);
        let of = Type { sort: self.output.sort_of(self.symbols.truth), ..Type::default() };
        variables.extend(context.map(|context| (context, Variable { name: "context".into(), of })));

        let formula = self.instance(&lemma.conclusion, &(0..lemma.arity as Term).map(Some).collect());
        let mut rest = formula.expect("each variable has a value");
        let mut node = self.step(lemma.number, rest, 0..lemma.arity as Term);
        node = context.map_or(node, |context| self.infer("always", &[node], &[context]));
        let mut hypotheses = Vec::new();
        for index in 0..count {
            let (premise, has_context) = (self.terms.children(rest)[0], mask >> index & 1 != 0);
            hypotheses.push(self.under(context.filter(|_| has_context), premise));
            let mut given = self.terms.add(Kind::Hypothesis(index as u32), &[hypotheses[index]]);
            given = context.filter(|_| !has_context).map_or(given, |own| self.infer("always", &[given], &[own]));
            node = self.infer(if context.is_some() { "mp_under" } else { "mp" }, &[node, given], &[]);
            rest = self.terms.children(rest)[1];
        }
        let number = self.declare_with(&name, variables, &hypotheses, node);
        *self.lemmas.lifted.entry((lemma.number, count, mask)).or_insert(number)
    }
}
