//! Translates MM0 to the intermediate language.
//!
//! Variables keep their names, and each node becomes one node with the same free variables. So sharing is kept, and
//! renaming is left to whatever reads the result.

use crate::check::Checker;
use crate::select::Selection;
use crate::syntax::{Content, Declaration, Head, Nodes, Number, Scope, Theory, Type, members};
use foldhash::HashMap;
use mm0_library::names::Namespace;
use mm0_library::{self as mm0, Item, Kind, Library, NodeId, PROVABLE, Result};

/// How a target's names are kept apart from its keywords.
#[derive(Clone, Copy)]
pub(crate) struct Spelling {
    pub reserved: &'static [&'static str],
    pub quote: fn(String) -> String,
}

impl Spelling {
    pub const fn avoiding(reserved: &'static [&'static str]) -> Self {
        Self { reserved, quote: |name| name }
    }
}

struct Translator<'a> {
    library: &'a Library,
    spelling: Spelling,
    /// The name for each sort's element, which a variable may not take even before it is declared.
    inhabitants: HashMap<Number, String>,
    checker: Checker,
    numbers: HashMap<Item, Number>,
    /// For each theorem, the variables that its hypotheses, and then its conclusion, are closed over.
    closures: HashMap<u32, Vec<u64>>,
}

/// One declaration that is being translated.
struct Work<'a> {
    translator: &'a Translator<'a>,
    source: &'a mm0::Scope,
    names: Namespace,
    scope: Scope,
    /// For each of the source's variables, its place among the bound variables or among the parameters.
    places: Vec<usize>,
    nodes: Nodes,
    /// What each of the source's nodes has become.
    images: Vec<NodeId>,
}

impl Selection<'_> {
    /// Gives `write` each declaration once it has been checked, and whether it was asked for. No name is a reserved one.
    pub(crate) fn export(
        &self,
        spelling: Spelling,
        mut write: impl FnMut(&Theory, &Declaration, bool) -> Result,
    ) -> Result {
        let (library, mut namespace) = (&*self.library, Namespace::default());
        let Spelling { reserved, quote } = spelling;
        reserved.iter().for_each(|word| _ = namespace.claim(word));
        // Names do not depend on what is selected.
        let names: Vec<_> = library.order.iter().map(|&item| library.name(item)).collect();
        let names: HashMap<_, _> = library.order.iter().copied().zip(namespace.claim_all(&names)).collect();
        let (numbers, closures, checker, inhabitants) = Default::default();
        let mut translator = Translator { library, spelling, inhabitants, checker, numbers, closures };
        let mut add = |checker: &mut Checker, declaration: Declaration, is_wanted| {
            let statement =
                checker.check(&declaration).map_err(|(_, error)| error.in_declaration(&declaration.name))?;
            write(&checker.theory, &declaration, is_wanted).map(|()| checker.add(declaration, statement))
        };
        for (done, &item) in self.items.iter().enumerate() {
            (self.progress)(done, self.items.len());
            let name = &names[&item];
            let (scope, content) = match item {
                Item::Sort(sort) => {
                    let is_provable = library.sorts[usize::from(sort)].modifiers & PROVABLE != 0;
                    let number = translator.checker.theory.declarations.len() as Number;
                    translator.inhabitants.insert(number, namespace.claim(&format!("{name}_inhabitant")));
                    (
                        Scope::default(),
                        Content::Sort(is_provable.then(|| quote(namespace.claim(&format!("{name}_holds"))))),
                    )
                }
                Item::Term(number) => translator.term(&library.terms[number as usize]),
                Item::Theorem(number) => translator.theorem(number),
            };
            let picked =
                if let Content::Rule { proof: Some(proof), .. } = content { scope.free[proof as usize] } else { 0 };
            for sort in members(picked).map(|variable| scope.bound[usize::from(variable)].1) {
                let theory = &translator.checker.theory;
                if !theory.inhabitants.contains_key(&sort) {
                    let name = quote(translator.inhabitants[&sort].clone());
                    let inhabitant = Declaration {
                        name,
                        doc: INHABITED.into(),
                        scope: Scope::default(),
                        content: Content::Inhabitant(sort),
                    };
                    add(&mut translator.checker, inhabitant, false)?;
                }
            }
            let declaration = Declaration { name: quote(name.clone()), doc: library.doc(item).into(), scope, content };
            translator.numbers.insert(item, add(&mut translator.checker, declaration, self.wanted.contains(&item))?);
        }
        Ok(())
    }
}

const INHABITED: &str = "Assumed: this sort has an element. The next proof has a variable that its statement does not.";

impl Translator<'_> {
    fn type_of(&self, scope: &mm0::Scope, of: mm0::Type) -> Type {
        let sort = |of: mm0::Type| self.numbers[&Item::Sort(of.sort)];
        Type {
            arguments: scope.dependencies(of.dependencies).map(|place| sort(scope.variables[place].of)).collect(),
            result: sort(of),
        }
    }

    fn term(&self, term: &mm0::Term) -> (Scope, Content) {
        let mut work = Work::new(self, &term.scope);
        let value = term
            .body
            .map(|body| work.reach(body))
            .map(|body| work.nodes.bind(members(term.returns.dependencies), body));
        (work.nodes.finish(work.scope), Content::Term(self.type_of(&term.scope, term.returns), value))
    }

    fn theorem(&mut self, number: u32) -> (Scope, Content) {
        let theorem = &self.library.theorems[number as usize];
        let (mut work, mut closures) = (Work::new(self, &theorem.scope), Vec::new());
        let mut close = |work: &mut Work, formula| {
            let body = work.reach(formula);
            work.nodes.bind(members(*closures.push_mut(work.nodes.free(body))), body)
        };
        let hypothesis = |(index, own): (usize, &mm0::Hypothesis)| {
            (work.name(&own.name, || format!("h{}", index + 1)), close(&mut work, own.formula))
        };
        let hypotheses = theorem.hypotheses.iter().enumerate().map(hypothesis).collect();
        let conclusion = close(&mut work, theorem.conclusion);
        let proof = theorem.proof.map(|proof| work.reach(proof));
        let proof = proof.map(|proof| work.nodes.bind(members(closures[closures.len() - 1]), proof));
        let scope = work.nodes.finish(work.scope);
        self.closures.insert(number, closures);
        (scope, Content::Rule { hypotheses, conclusion, proof })
    }
}

impl<'a> Work<'a> {
    fn new(translator: &'a Translator, source: &'a mm0::Scope) -> Self {
        let (names, scope, places, nodes, images) = Default::default();
        let mut work = Self { translator, source, names, scope, places, nodes, images };
        for (index, variable) in source.variables.iter().enumerate() {
            let (name, of) =
                (work.name(&variable.name, || format!("a{}", index + 1)), translator.type_of(source, variable.of));
            let Scope { parameters, bound, .. } = &mut work.scope;
            work.places.push(if variable.of.bound { bound.len() } else { parameters.len() });
            if variable.of.bound { bound.push((name, of.result)) } else { parameters.push((name, of)) }
        }
        work
    }

    fn name(&mut self, wanted: &str, for_blank: impl Fn() -> String) -> String {
        let Translator { spelling: Spelling { reserved, quote }, checker, inhabitants, .. } = self.translator;
        let is_taken = |name: &str| {
            reserved.contains(&name)
                || checker.theory.numbers.contains_key(&quote(name.into()))
                || inhabitants.values().any(|inhabitant| inhabitant == name)
        };
        quote(self.names.claim_unless(&if wanted == "_" { for_blank() } else { wanted.into() }, is_taken))
    }

    /// Translates all nodes up to this one.
    fn reach(&mut self, last: NodeId) -> NodeId {
        for node in self.images.len() as NodeId..=last {
            let image = self.node(node);
            self.images.push(image);
        }
        self.images[last as usize]
    }

    fn variables(&mut self, variables: impl IntoIterator<Item = u8>) -> Vec<NodeId> {
        variables.into_iter().map(|variable| self.nodes.add(Head::Bound(variable), &[])).collect()
    }

    /// The variables that `arguments` has for some bound arguments of `callee`. They may be conversions.
    fn actual(&self, callee: &mm0::Scope, set: u64, arguments: &[NodeId]) -> Vec<u8> {
        let variable = |place: usize| self.nodes.free(self.images[arguments[place] as usize]).trailing_zeros() as u8;
        callee.dependencies(set).map(variable).collect()
    }

    /// The regular arguments, each under a lambda for each variable that it may depend on.
    fn functions(&mut self, callee: &mm0::Scope, arguments: &[NodeId]) -> Vec<NodeId> {
        let regular = callee.arguments().iter().zip(arguments).filter(|(binder, _)| !binder.of.bound);
        let function = |(binder, &argument): (&mm0::Variable, &NodeId)| {
            let variables = self.actual(callee, binder.of.dependencies, arguments);
            self.nodes.bind(variables.into_iter(), self.images[argument as usize])
        };
        regular.map(function).collect()
    }

    fn node(&mut self, node: NodeId) -> NodeId {
        let (Self { translator, source, .. }, kind) = (&*self, self.source.dag.kind(node));
        let (translator, source) = (*translator, *source);
        let children = source.dag.children(node);
        let image = |this: &Self, index: usize| this.images[children[index] as usize];
        let (head, parts) = match kind {
            Kind::Variable(index) => match (source.variables[index as usize].of, self.places[index as usize]) {
                (mm0::Type { bound: true, .. }, place) => (Head::Bound(place as u8), Vec::new()),
                (of, place) => (Head::Parameter(place as u32), self.variables(members(of.dependencies))),
            },
            Kind::Application(number) | Kind::Cong(number) => {
                let (term, global) =
                    (&translator.library.terms[number as usize], translator.numbers[&Item::Term(number)]);
                let mut parts = self.functions(&term.scope, children);
                parts.extend(term.scope.dependencies(term.returns.dependencies).map(|place| image(self, place)));
                (if kind == Kind::Cong(number) { Head::Cong(global) } else { Head::Global(global) }, parts)
            }
            Kind::Hypothesis(index) => {
                (Head::Hypothesis(index), self.variables(members(self.nodes.free(image(self, 0)))))
            }
            Kind::Step(number) => {
                let (callee, closures) =
                    (&translator.library.theorems[number as usize].scope, &translator.closures[&number]);
                let (arguments, proofs) = children[1..].split_at(callee.arity);
                let mut parts = self.functions(callee, arguments);
                for (&proof, &closure) in proofs.iter().zip(closures) {
                    parts.push(
                        self.nodes
                            .bind(self.actual(callee, closure, arguments).into_iter(), self.images[proof as usize]),
                    );
                }
                parts.extend(self.variables(self.actual(callee, closures[proofs.len()], arguments)));
                (
                    Head::Step,
                    vec![
                        image(self, 0),
                        self.nodes.add(Head::Global(translator.numbers[&Item::Theorem(number)]), &parts),
                    ],
                )
            }
            Kind::Convert => {
                (Head::Step, vec![image(self, 0), self.nodes.add(Head::Convert, &[image(self, 1), image(self, 2)])])
            }
            Kind::Refl => (Head::Refl, vec![image(self, 0)]),
            Kind::Sym => (Head::Sym, vec![image(self, 0)]),
            Kind::Unfold => (Head::Unfold, vec![image(self, 0), image(self, 2)]),
            Kind::Sorry | Kind::SorryConversion => unreachable!("a selection has no Sorry"),
        };
        self.nodes.add(head, &parts)
    }
}
