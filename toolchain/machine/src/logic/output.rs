//! The library that the lemmas come from, and that the new theorems and defs go to.

use super::{Logic, Term};
use crate::Error;
use foldhash::HashMap;
use mm0_library::mmb::{self, detached};
use mm0_library::{
    Dag, DagBuilder, Hypothesis, Item, Kind, Library, NodeId, Role, Scope, Theorem, Type, Variable, recurse,
};
use mm0_prover::{Form, Host, Place, Problem, Script, Tag};
use std::borrow::Cow;

pub struct Output<'a> {
    pub library: Library,
    pub proofs: Vec<Option<Cow<'a, [u8]>>>,
    names: HashMap<String, Item>,
    /// How many theorems the file had.
    stated: usize,
    /// A compiled file has no tags, so whoever needs them says which they are.
    pub tags: Vec<(Tag, Item)>,
}

impl<'a> Output<'a> {
    pub fn new((library, proofs): (Library, Vec<Option<&'a [u8]>>)) -> Self {
        let names = library.order.iter().map(|&item| (library.name(item).to_owned(), item)).collect();
        let (stated, proofs) = (proofs.len(), proofs.into_iter().map(|proof| proof.map(Cow::Borrowed)).collect());
        Self { library, proofs, names, stated, tags: Vec::new() }
    }

    pub fn term(&self, name: &str) -> Option<u32> {
        if let Item::Term(number) = self.find(name)? { Some(number) } else { None }
    }

    pub fn theorem(&self, name: &str) -> Option<u32> {
        if let Item::Theorem(number) = self.find(name)? { Some(number) } else { None }
    }

    pub fn stated_names(&self) -> impl Iterator<Item = &str> {
        self.library.theorems[..self.stated].iter().map(|theorem| &*theorem.name)
    }

    pub fn sort_of(&self, symbol: u32) -> u8 {
        self.library.terms[symbol as usize].returns.sort
    }

    pub fn is_formula(&self, symbol: u32) -> bool {
        self.library.sorts[usize::from(self.sort_of(symbol))].modifiers & mm0_library::PROVABLE != 0
    }

    pub fn add_def(&mut self, term: mm0_library::Term) -> u32 {
        self.names.insert(term.name.clone(), Item::Term(self.library.terms.len() as u32));
        self.library.add_term(term)
    }

    /// A theorem from another file. It gets another name if its own is taken.
    pub fn add_detached(&mut self, mut theorem: Theorem, proof: Vec<u8>) -> u32 {
        while self.names.contains_key(&theorem.name) {
            theorem.name.push('_');
        }
        self.names.insert(theorem.name.clone(), Item::Theorem(self.proofs.len() as u32));
        self.proofs.push(Some(proof.into()));
        self.library.add_theorem(theorem)
    }

    /// The file, with the theorems that it had at first as axioms.
    pub fn write_part(&self) -> Result<Vec<u8>, Error> {
        let proof = |number: u32| {
            self.proofs[number as usize].as_deref().filter(|_| number as usize >= self.stated).map(Cow::Borrowed)
        };
        mmb::write_with(&self.library, false, proof).map_err(|fault| Error::Library(fault.message))
    }
}

/// The tactics prove the facts about numerals.
impl Host for Output<'_> {
    fn library(&self) -> &Library {
        &self.library
    }

    fn find(&self, name: &str) -> Option<Item> {
        self.names.get(name).copied()
    }

    fn add_term(&mut self, term: mm0_library::Term, _: bool, _: Place) -> Result<u32, String> {
        Ok(self.add_def(term))
    }

    fn add_theorem(&mut self, mut theorem: Theorem, _: Place) -> Result<u32, String> {
        if theorem.name == "_" {
            theorem.name = format!("_computed_{}", self.proofs.len());
        }
        self.names.insert(theorem.name.clone(), Item::Theorem(self.proofs.len() as u32));
        self.proofs.push(detached::detach(&mut theorem).map(Cow::Owned));
        Ok(self.library.add_theorem(theorem))
    }

    fn tagged(&self, tag: Tag) -> Vec<Item> {
        self.tags.iter().filter(|own| own.0 == tag).map(|own| own.1).collect()
    }

    fn tag(&mut self, _: Item, _: Tag) {}
}

/// The part of the one DAG that a declaration has.
#[derive(Default)]
struct Copy {
    variables: Vec<Variable>,
    dag: Dag,
    nodes: HashMap<NodeId, NodeId>,
}

impl Logic<'_> {
    pub fn variable(&self, name: &str) -> Variable {
        Variable { name: name.into(), of: Type { sort: self.output.sort_of(self.symbols.nil), ..Type::default() } }
    }

    /// Its variables are these unknowns.
    pub fn declare(&mut self, name: &str, unknowns: &[Term], proof: NodeId) -> u32 {
        let variables = unknowns.iter().map(|&unknown| (unknown, self.variable(&format!("v{unknown}")))).collect();
        self.declare_with(name, variables, &[], proof)
    }

    fn open_copy(variables: Vec<(Term, Variable)>) -> Copy {
        let mut copy = Copy::default();
        for (index, (term, variable)) in (0..).zip(variables) {
            copy.nodes.insert(term, copy.dag.push(Kind::Variable(index), &[]));
            copy.variables.push(variable);
        }
        copy
    }

    pub fn declare_with(&mut self, name: &str, variables: Vec<(Term, Variable)>, given: &[Term], proof: NodeId) -> u32 {
        let arity = variables.len();
        let mut copy = Self::open_copy(variables);
        let hypothesis =
            |(index, &formula)| Hypothesis { name: format!("h{index}"), formula: self.copy(formula, &mut copy) };
        let hypotheses = given.iter().enumerate().map(hypothesis).collect();
        let (conclusion, proof) = (self.copy(self.proved(proof), &mut copy), Some(self.copy(proof, &mut copy)));
        let scope = Scope { variables: copy.variables, arity, dag: copy.dag };
        self.add_theorem(name, scope, hypotheses, conclusion, proof)
    }

    fn add_theorem(
        &mut self,
        name: &str,
        scope: Scope,
        hypotheses: Vec<Hypothesis>,
        conclusion: NodeId,
        proof: Option<NodeId>,
    ) -> u32 {
        let theorem =
            Theorem { name: name.into(), doc: String::new(), role: Role::Local, scope, hypotheses, conclusion, proof };
        self.output.add_theorem(theorem, 0).expect("it takes any name")
    }

    /// A def whose arguments are these unknowns, applied to them.
    pub fn define(&mut self, name: &str, unknowns: &[Term], value: Term) -> Term {
        let mut copy = Self::open_copy(unknowns.iter().map(|&own| (own, self.variable(&format!("v{own}")))).collect());
        let sort = self.output.sort_of(self.terms.head(value).expect("it is no variable"));
        let (body, returns) = (Some(self.copy(value, &mut copy)), Type { sort, ..Type::default() });
        let scope = Scope { variables: copy.variables, arity: unknowns.len(), dag: copy.dag };
        let term = mm0_library::Term { name: name.into(), doc: String::new(), role: Role::Local, scope, returns, body };
        let symbol = self.output.add_def(term);
        self.terms.apply(symbol, unknowns)
    }

    /// A number of which nothing is known.
    pub fn assume_constant(&mut self, name: &str) -> Term {
        let (returns, scope) = (self.variable(name).of, Scope::default());
        let term = mm0_library::Term {
            name: name.into(),
            doc: String::new(),
            role: Role::Assumed,
            scope,
            returns,
            body: None,
        };
        let symbol = self.output.add_def(term);
        self.terms.apply(symbol, &[])
    }

    /// The formula has no variables.
    pub fn assume_axiom(&mut self, name: &str, formula: Term) {
        let mut copy = Copy::default();
        let conclusion = self.copy(formula, &mut copy);
        self.add_theorem(name, Scope { dag: copy.dag, ..Scope::default() }, Vec::new(), conclusion, None);
    }

    /// Declares a formula with these variables, if a tactic proves it.
    pub fn by_tactic(
        &mut self,
        name: &str,
        variables: Vec<(Term, Variable)>,
        formula: Term,
        tactic: &str,
    ) -> Option<u32> {
        let arity = variables.len();
        let mut copy = Self::open_copy(variables);
        let goal = self.copy(formula, &mut copy);
        let dag = DagBuilder::resume(&copy.dag);
        let problem = Problem { variables: copy.variables, dag, facts: Vec::new(), goal, theorem: None };
        let steps = [Script { form: Form::Name(tactic.into()), at: 0 }];
        let solution = mm0_prover::prove(&mut self.output, problem, &steps, 0).ok()?;
        let scope = Scope { variables: solution.variables, arity, dag: solution.dag };
        Some(self.add_theorem(name, scope, Vec::new(), goal, Some(solution.root)))
    }

    fn copy(&mut self, node: NodeId, copy: &mut Copy) -> NodeId {
        if let Some(&known) = copy.nodes.get(&node) {
            return known;
        }
        let mut children = self.terms.children(node).to_vec();
        let kind = match self.terms.dag.kind(node) {
            Kind::Sorry => Kind::Step(self.compute(children[0])),
            Kind::Variable(index) => {
                let of = Type::dummy(self.output.sort_of(self.symbols.nil));
                copy.variables.push(Variable { name: format!("x{index}"), of });
                Kind::Variable(copy.variables.len() as u32 - 1)
            }
            kind => kind,
        };
        children.iter_mut().for_each(|child| *child = recurse(|| self.copy(*child, copy)));
        *copy.nodes.entry(node).or_insert(copy.dag.push(kind, &children))
    }

    /// The theorem for a true formula about numerals.
    fn compute(&mut self, formula: Term) -> u32 {
        if let Some(&known) = self.computed.get(&formula) {
            return known;
        }
        let integers = self.terms.parts(self.symbols.linear, self.terms.children(formula)[0]);
        let number = if let Some([Some(factor), Some(first), Some(second)]) =
            integers.map(|all| all.map(|own| self.terms.as_integer(own)))
        {
            let proof = self.prove_numerals([factor, first, second]);
            self.declare("_", &[], proof.node)
        } else {
            self.by_tactic("_", Vec::new(), formula, "norm_num").expect("it is true of numerals")
        };
        *self.computed.entry(formula).or_insert(number)
    }
}
