//! Keeps each routine's contract beside its proof, and takes it up again if that proof still holds.
//!
//! A proof names addresses only by their function, so it holds until that function, a callee, or what it uses of the model
//! changes. Whether it does is left to the linker, which compares the statements that it rests on.

use super::Simulation;
use super::certify::{Class, Stated};
use super::code::Graph;
use super::instructions::RUNS;
use super::invariant::Invariant;
use super::reasoner::Spared;
use super::routine::{ENTRY, FAILURE, Pointer, SUCCESS};
use super::variables::{Variables, Whose};
use crate::link::{Link, Part};
use crate::logic::{FIRST_APPLICATION, Term};
use foldhash::HashMap;
use mm0_library::Item;
use serde::{Deserialize, Serialize};

/// The callees come before their callers.
#[derive(Default, Serialize, Deserialize)]
struct Notes {
    contracts: Vec<Contract>,
}

/// What the callers of an instance need. Symbols and theorems have their numbers in the part.
#[derive(Serialize, Deserialize)]
struct Contract {
    name: String,
    routine: String,
    function: String,
    callees: Vec<String>,
    pointers: Vec<(u8, Pointer)>,
    room: i128,
    spared: Spared,
    variables: Variables,
    /// The entry and the exits, each with its scene.
    ends: Vec<(Whose, Term, Invariant)>,
    classes: Vec<(Whose, Class)>,
    lemma: Stated,
    /// Its terms are these, counted from `FIRST_APPLICATION`.
    applications: Vec<(u32, Vec<Term>)>,
}

impl Contract {
    fn terms(&mut self) -> Vec<&mut Term> {
        let mut terms = vec![&mut self.lemma.formula];
        for (_, scene, invariant) in &mut self.ends {
            terms.push(scene);
            terms.extend(invariant.terms.values_mut().chain(&mut invariant.facts));
        }
        for (_, class) in &mut self.classes {
            terms.extend([&mut class.term, &mut class.leaves.formula]);
        }
        terms
    }

    fn theorems(&mut self) -> Vec<&mut u32> {
        let of_classes = self.classes.iter_mut().flat_map(|(_, class)| [&mut class.enters, &mut class.leaves.theorem]);
        of_classes.chain([&mut self.lemma.theorem]).collect()
    }
}

impl Simulation<'_> {
    /// The contracts of all routines but the whole program.
    pub(super) fn notes(&self) -> Vec<u8> {
        let instances = self.used_instances().into_iter().filter(|&own| !self.instances[own].is_root);
        let notes = Notes { contracts: instances.map(|own| self.contract(own)).collect() };
        postcard::to_stdvec(&notes).expect("it is plain data")
    }

    fn contract(&self, instance: usize) -> Contract {
        let own = &self.instances[instance];
        let end = |whose: Whose| Some((whose, own.nodes[whose].scene, own.nodes[whose].invariant.clone()?));
        let class = |whose: Whose| Some((whose, self.lemmas.classes.get(&(instance, whose))?.clone()));
        let mut contract = Contract {
            name: own.name.clone(),
            routine: self.model.routines[own.routine].name.clone(),
            function: self.binary.program.functions[&own.graph.start].clone(),
            callees: own.callees.iter().map(|&callee| self.instances[callee].name.clone()).collect(),
            pointers: own.pointers.clone(),
            room: own.room,
            spared: own.spared,
            variables: own.variables.clone(),
            ends: [ENTRY, SUCCESS, FAILURE].into_iter().filter_map(end).collect(),
            classes: [SUCCESS, FAILURE].into_iter().filter_map(class).collect(),
            lemma: self.lemmas.contracts[&instance].clone(),
            applications: Vec::new(),
        };
        let mut applications = Vec::new();
        let mut numbers = HashMap::default();
        for term in contract.terms() {
            *term = self.list_term(*term, &mut applications, &mut numbers);
        }
        Contract { applications, ..contract }
    }

    fn list_term(&self, term: Term, list: &mut Vec<(u32, Vec<Term>)>, numbers: &mut HashMap<Term, Term>) -> Term {
        let (None, Some(symbol)) = (numbers.get(&term), self.reasoner.head(term)) else {
            return numbers.get(&term).copied().unwrap_or(term);
        };
        let children =
            self.reasoner.children(term).into_iter().map(|child| self.list_term(child, list, numbers)).collect();
        list.push((symbol, children));
        *numbers.entry(term).or_insert(FIRST_APPLICATION + list.len() as Term - 1)
    }

    /// Adds an instance for each contract of an earlier proof that still holds.
    pub(super) fn reuse(&mut self, mut part: Part) {
        part.assume(super::AT);
        part.assume(RUNS);
        let notes: Notes = postcard::from_bytes(part.notes).unwrap_or_default();
        let mut link = Link::new(&part, &self.reasoner.logic.output);
        for contract in notes.contracts {
            self.take_up(contract, &mut link);
        }
    }

    fn take_up(&mut self, mut contract: Contract, link: &mut Link) -> Option<()> {
        let terms_fit = contract.applications.iter().all(|own| link.fits(Item::Term(own.0)));
        let theorems_fit = contract.theorems().into_iter().all(|own| link.fits(Item::Theorem(*own)));
        (terms_fit && theorems_fit).then_some(())?;
        let by_name = |name: &String| self.instances.iter().position(|own| own.is_reused && own.name == *name);
        let callees = contract.callees.iter().map(by_name).collect::<Option<_>>()?;
        let routine = *self.model.by_name.get(&contract.routine)?;
        let (&start, _) = self.binary.program.functions.iter().find(|own| *own.1 == contract.function)?;
        let graph = Graph::new(self.binary, start, &mut self.graphs).ok()?;

        let logic = &mut self.reasoner.logic;
        let mut terms: Vec<Term> = (0..FIRST_APPLICATION).collect();
        for (symbol, children) in &contract.applications {
            let symbol = link.take(Item::Term(*symbol), &mut logic.output);
            let children: Vec<_> = children.iter().map(|&child| terms[child as usize]).collect();
            terms.push(logic.terms.apply(symbol, &children));
        }
        for term in contract.terms() {
            *term = terms[*term as usize];
        }
        for theorem in contract.theorems() {
            *theorem = link.take(Item::Theorem(*theorem), &mut logic.output);
        }

        let instance = self.add_instance(routine, graph, contract.pointers, contract.room);
        let own = &mut self.instances[instance];
        own.name = contract.name;
        own.is_reused = true;
        own.callees = callees;
        own.spared = contract.spared;
        own.variables = contract.variables;
        for (whose, scene, invariant) in contract.ends {
            own.nodes[whose].scene = scene;
            own.nodes[whose].invariant = Some(invariant);
        }
        self.lemmas.classes.extend(contract.classes.into_iter().map(|(whose, class)| ((instance, whose), class)));
        self.lemmas.contracts.insert(instance, contract.lemma);
        Some(())
    }
}
