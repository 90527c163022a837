//! Turns the invariants into lemmas, those into a contract for each routine, and the last contract into the theorem.
//!
//! Each node and each exit has a class: the numbers of steps within which its states do not succeed. A routine's contract
//! says that its entry does not succeed within `n` steps, if `n` is in the classes of its exits. It is proved by induction
//! on the steps, for all of the routine's nodes at once.

use super::Simulation;
use super::routine::{ENTRY, FAILURE, SUCCESS};
use super::variables::Whose;
use super::walk::{Hypotheses, Steps};
use crate::Failure;
use crate::logic::{HEADER, Proof, Term, dummy};
use foldhash::HashMap;
use mm0_library::{MAX_BOUND_VARIABLES, NodeId, Type, Variable};
use serde::{Deserialize, Serialize};

/// A theorem whose variables are terms of the routine's proof.
#[derive(Clone, Serialize, Deserialize)]
pub struct Stated {
    pub theorem: u32,
    variables: Vec<Term>,
    pub formula: Term,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Class {
    pub term: Term,
    /// `steps e. class -> claim`, and `(A. ... claim) -> steps e. class`.
    pub leaves: Stated,
    pub enters: u32,
}

#[derive(Default)]
pub struct Lemmas {
    /// `runs` or `jumps` for each address.
    pub instructions: HashMap<u64, Proof>,
    pub classes: HashMap<(usize, Whose), Class>,
    pub contracts: HashMap<usize, Stated>,
}

impl Simulation<'_> {
    pub(super) fn certify(&mut self) -> Result<(), Failure> {
        self.reasoner.start_proving();
        let mut instances = self.used_instances();
        instances.retain(|&own| !self.instances[own].is_reused);
        for (done, &instance) in instances.iter().enumerate() {
            (self.job.progress)(&format!("proving contract {} of {}", done + 1, instances.len()));
            self.prove_routine(instance)?;
        }
        self.prove_theorem();
        Ok(())
    }

    /// The variables of a node's statement that are not the routine's.
    pub(super) fn own_variables(&mut self, instance: usize, whose: Whose) -> Vec<Term> {
        let statement = self.statement(instance, whose);
        let view = self.reasoner.view_term(&statement.view);
        let all = self.reasoner.logic.terms.variables(&[&statement.facts[..], &[view]].concat());
        all.difference(&self.instances[instance].fixed()).copied().collect()
    }

    fn state(&mut self, name: &str, proof: NodeId) -> Stated {
        let logic = &mut self.reasoner.logic;
        let formula = logic.proved(proof);
        let variables: Vec<_> = logic.terms.variables(&[formula]).into_iter().collect();
        Stated { theorem: logic.declare(name, &variables, proof), variables, formula }
    }

    /// An instance of a theorem, applied to these premises.
    fn use_stated(&mut self, stated: &Stated, mut values: HashMap<Term, Term>, premises: &[Proof]) -> Proof {
        let logic = &mut self.reasoner.logic;
        let formula = logic.terms.instantiate(stated.formula, &mut values);
        let arguments = stated.variables.iter().map(|own| values.get(own).copied().unwrap_or(*own));
        let node = logic.step(stated.theorem, formula, arguments);
        premises.iter().fold(logic.whole(node), |rest, &premise| logic.by("detach", &[rest, premise], &[]))
    }

    /// The steps of a claim, those of the routine, and those of the induction.
    fn step_variables(&mut self, instance: usize) -> [Term; 3] {
        ["own_steps", "steps", "counter"].map(|name| self.instances[instance].fixed_variable(name))
    }

    /// `facts -> never steps view`, and for a node `steps <= the routine's` before that.
    fn claim(&mut self, instance: usize, whose: Whose) -> Term {
        let [own, all, _] = self.step_variables(instance);
        let statement = self.statement(instance, whose);
        let reasoner = &mut self.reasoner;
        let words = reasoner.words;
        let view = reasoner.view_term(&statement.view);
        let sides = [reasoner.conjunction(&statement.facts), reasoner.apply(words.never, &[own, view])];
        let claim = reasoner.apply(words.imp, &sides);
        let in_time = reasoner.apply(words.le, &[own, all]);
        if whose > FAILURE { reasoner.apply(words.imp, &[in_time, claim]) } else { claim }
    }

    fn declare_class(&mut self, instance: usize, whose: Whose) -> Result<(), Failure> {
        let name = format!("_{}_{whose}", self.instances[instance].name);
        let [steps, ..] = self.step_variables(instance);
        let variables = self.own_variables(instance, whose);
        if variables.len() >= MAX_BOUND_VARIABLES {
            let own = &self.instances[instance];
            let point = own.graph.points.get(own.nodes[whose].point).unwrap_or(&own.graph.points[0]);
            return Err(point.site.failure("the invariant here has too many variables"));
        }
        let claim = self.claim(instance, whose);
        let reasoner = &mut self.reasoner;
        let words = reasoner.words;
        let binders: Vec<_> = [steps].into_iter().chain(variables).zip((0..).map(dummy)).collect();
        let bound = reasoner.logic.terms.instantiate(claim, &mut binders.iter().copied().collect());
        let for_all = |reasoner: &mut super::Reasoner, body| {
            binders[1..].iter().rfold(body, |body, own| reasoner.apply(words.all, &[own.1, body]))
        };
        let body = for_all(reasoner, bound);
        let value = reasoner.apply(words.class, &[dummy(0), body]);
        let mut arguments: Vec<_> = reasoner.logic.terms.variables(&[claim]).into_iter().collect();
        arguments.retain(|variable| binders.iter().all(|own| own.0 != *variable));
        let term = reasoner.logic.define(&format!("{name}_class"), &arguments, value);
        let member = reasoner.apply(words.mem, &[steps, term]);

        let equivalence = |reasoner: &mut super::Reasoner, binders: &[(Term, Term)], to| {
            reasoner.forget_all();
            let mut equations = HashMap::default();
            for &(variable, binder) in binders {
                let equation = reasoner.apply(words.eq, &[binder, variable]);
                equations.insert(binder, reasoner.logic.assume(equation));
            }
            reasoner.by_parts(bound, to, &mut equations)
        };
        let same = equivalence(reasoner, &binders, claim);
        let forward = reasoner.by("iff_mp", &[same], &[]);
        let logic = &mut reasoner.logic;
        let proof = logic.in_context(forward);
        let proof = binders[1..].iter().fold(proof, |proof, _| logic.infer("instance_under", &[proof], &[]));
        let proof = logic.infer("rank_leaves", &[proof], &[]);
        let formula = reasoner.apply(words.imp, &[member, claim]);
        let leaves = reasoner.folded(proof, formula);

        let at_steps = reasoner.logic.terms.instantiate(bound, &mut HashMap::from_iter([(dummy(0), steps)]));
        let same = equivalence(reasoner, &binders[..1], at_steps);
        let logic = &mut reasoner.logic;
        let proof = logic.in_context(same);
        let proof = binders[1..].iter().rfold(proof, |proof, own| logic.infer("all_congr", &[proof], &[own.1]));
        let proof = logic.infer("class_enters", &[proof], &[]);
        let sides = [for_all(reasoner, at_steps), member];
        let formula = reasoner.apply(words.imp, &sides);
        let proof = reasoner.folded(proof, formula);
        let logic = &mut reasoner.logic;
        let dummies = binders[1..].iter().map(|own| {
            let Variable { name, of } = logic.variable(&format!("x{}", own.1));
            (own.1, Variable { name, of: Type { bound: true, ..of } })
        });
        let regular = arguments.iter().chain([&steps]).map(|&own| (own, logic.variable(&format!("v{own}"))));
        let mut variables: Vec<_> = dummies.chain(regular).collect();
        variables
            .iter_mut()
            .zip(0..)
            .filter(|own| own.0.1.of.bound)
            .for_each(|(own, index)| own.1.of.dependencies = 1 << index);
        let enters = logic.declare_with(&format!("{name}_enters"), variables, &[], proof);

        let leaves = self.state(&format!("{name}_leaves"), leaves);
        self.lemmas.classes.insert((instance, whose), Class { term, leaves, enters });
        Ok(())
    }

    /// That the steps are in a class, given its claim for all values of its variables.
    pub(super) fn enter_class(&mut self, instance: usize, whose: Whose, claim: Proof) -> Proof {
        self.reasoner.logic.by_number(self.lemmas.classes[&(instance, whose)].enters, claim)
    }

    fn nodes_of(&self, instance: usize) -> impl Iterator<Item = Whose> + use<> {
        let nodes = &self.instances[instance].nodes;
        (SUCCESS..nodes.len()).filter(|&whose| nodes[whose].invariant.is_some()).collect::<Vec<_>>().into_iter()
    }

    /// `never` for a node's view, at the steps of the paths' premises.
    pub(super) fn use_node(
        &mut self,
        instance: usize,
        whose: Whose,
        values: &HashMap<Term, Term>,
        facts: &[Proof],
        hypotheses: &Hypotheses,
    ) -> Proof {
        let [own_steps, all_steps, _] = self.step_variables(instance);
        let Class { term, leaves, .. } = &self.lemmas.classes[&(instance, whose)];
        let class = *term;
        let leaves = leaves.clone();
        let mut values: HashMap<_, _> =
            values.iter().map(|(&a, &b)| (a, b)).filter(|own| self.reasoner.head(own.0).is_none()).collect();
        let facts = self.reasoner.conjoin(facts);
        if let Some(&(_, member)) = hypotheses.exits.iter().find(|exit| exit.0 == whose) {
            values.insert(own_steps, all_steps);
            let proof = self.use_stated(&leaves, values, &[member, facts]);
            return self.reasoner.by("never_earlier", &[proof, hypotheses.in_time], &[]);
        }
        let reasoner = &mut self.reasoner;
        let mut member = hypotheses.nodes;
        while reasoner.child(reasoner.child(member.formula, 1), 0) != class {
            member = reasoner.by("meet_right", &[member], &[]);
        }
        let member = reasoner.by("meet_left", &[member], &[]);
        values.insert(own_steps, hypotheses.later.own);
        self.use_stated(&leaves, values, &[member, hypotheses.in_time, facts])
    }

    /// `never` for a callee's entry. `exits` says that the steps are in the classes of its exits.
    pub(super) fn use_routine(
        &mut self,
        callee: usize,
        values: &HashMap<Term, Term>,
        facts: &[Proof],
        exits: &[Proof],
        steps: Term,
    ) -> Proof {
        let mut values = values.clone();
        values.insert(self.step_variables(callee)[1], steps);
        let all = self.reasoner.conjoin(&[exits, facts].concat());
        self.use_stated(&self.lemmas.contracts[&callee].clone(), values, &[all])
    }

    /// What the contract assumes: the classes of the exits, or else that the model does not accept, and the entry's facts.
    fn assumptions(&mut self, instance: usize) -> Term {
        let [_, steps, _] = self.step_variables(instance);
        let mut parts = Vec::new();
        for exit in self.nodes_of(instance).filter(|&whose| whose <= FAILURE) {
            parts.push(
                self.reasoner.apply(self.reasoner.words.mem, &[steps, self.lemmas.classes[&(instance, exit)].term]),
            );
        }
        if self.instances[instance].is_root {
            let claim = self.accepted();
            parts.push(self.reasoner.signed(false, claim));
        }
        parts.extend(self.statement(instance, ENTRY).facts);
        self.reasoner.conjunction(&parts)
    }

    /// That the model accepts the program's input.
    fn accepted(&mut self) -> Term {
        let input = self.instances[0].fixed_variable("input");
        let logic = &mut self.reasoner.logic;
        let lemma = logic.lemma(super::ACCEPTS);
        logic.instance(lemma.conclusion.after(1), &vec![Some(input); lemma.arity]).expect("each variable has a value")
    }

    /// Walks from a node, where `assumed` proves the contract's assumptions, and `nodes` that the later steps are in each class.
    fn prove_paths(
        &mut self,
        instance: usize,
        whose: Whose,
        [assumed, nodes, in_time]: [Proof; 3],
        steps: Steps,
        own_facts: Option<Proof>,
    ) -> Result<Proof, Failure> {
        let mut facts = self.reasoner.take_apart(assumed);
        let exits: Vec<_> =
            self.nodes_of(instance).filter(|&whose| whose <= FAILURE).map(|whose| (whose, facts.remove(0))).collect();
        let refusal = self.instances[instance].is_root.then(|| facts.remove(0));
        facts.extend(own_facts.map(|all| self.reasoner.take_apart(all)).unwrap_or_default());
        let own = self.reasoner.child(in_time.formula, 0);
        let later = Steps { own, within: self.reasoner.by("le_succ_self", &[], &[("j", own)]) };
        let statement = self.statement(instance, whose);
        self.walk(instance, whose, &statement, &facts, steps, &Hypotheses { later, in_time, nodes, exits, refusal })
    }

    /// The lemma for a node's claim at the induction's counter, under the contract's assumptions and the induction's.
    fn prove_node(&mut self, instance: usize, whose: Whose, outer: [Term; 2]) -> Result<Stated, Failure> {
        let [own_steps, all_steps, counter] = self.step_variables(instance);
        let claim = self.claim(instance, whose);
        let reasoner = &mut self.reasoner;
        let words = reasoner.words;
        let claim = reasoner.logic.terms.instantiate(claim, &mut HashMap::from_iter([(own_steps, counter)]));
        let earlier = reasoner.with_numeral(words.sub, counter, 1);
        let next = reasoner.with_numeral(words.add, earlier, 1);
        let formulas = [
            outer[0],
            outer[1],
            reasoner.child(claim, 0),
            reasoner.child(reasoner.child(claim, 1), 0),
            reasoner.child(outer[1], 1),
            reasoner.apply(words.le, &[earlier, all_steps]),
            reasoner.apply(words.le, &[counter, next]),
        ];
        reasoner.forget_all();
        let [assumed, hypothesis, own_time, facts, nodes, in_time, within] =
            formulas.map(|own| reasoner.logic.assume(own));
        let proof =
            self.prove_paths(instance, whose, [assumed, nodes, in_time], Steps { own: counter, within }, Some(facts))?;
        let proof = self.reasoner.discharge(proof, 3);
        let proof = self.reasoner.by("never_by_induction", &[hypothesis, own_time, proof], &[]);
        let proof = self.reasoner.discharge(proof, 2);
        Ok(self.state(&format!("_{}_from_{whose}", self.instances[instance].name), proof.node))
    }

    fn prove_routine(&mut self, instance: usize) -> Result<(), Failure> {
        self.nodes_of(instance).try_for_each(|whose| self.declare_class(instance, whose))?;
        let [_, steps, counter] = self.step_variables(instance);
        let inner: Vec<_> = self.nodes_of(instance).filter(|&whose| whose > FAILURE).collect();
        let assumptions = self.assumptions(instance);
        let reasoner = &mut self.reasoner;
        let words = reasoner.words;
        let everything = reasoner.apply(words.every_number, &[]);
        let classes = inner.iter().map(|&whose| self.lemmas.classes[&(instance, whose)].term);
        let all = classes.rfold(everything, |others, class| reasoner.apply(words.meet, &[class, others]));
        let is_first = reasoner.with_numeral(words.eq, counter, 0);
        let earlier = reasoner.with_numeral(words.sub, counter, 1);
        let sides = [reasoner.signed(false, is_first), reasoner.apply(words.mem, &[earlier, all])];
        let hypothesis = reasoner.apply(words.imp, &sides);

        let mut member = reasoner.by("in_every_number", &[], &[("a", counter)]);
        for &whose in inner.iter().rev() {
            let stated = self.prove_node(instance, whose, [assumptions, hypothesis])?;
            let variables = self.own_variables(instance, whose);
            let binders: HashMap<_, _> = variables.iter().copied().zip((0..).map(dummy)).collect();
            let body = self.use_stated(&stated, binders.clone(), &[]);
            let body = self.reasoner.logic.split(body.node);
            let all =
                variables.iter().rfold(body, |proof, variable| self.reasoner.generalize(proof, binders[variable]));
            let own = self.enter_class(instance, whose, all);
            member = self.reasoner.by("meet_intro", &[own, member], &[]);
        }
        let reasoner = &mut self.reasoner;
        reasoner.forget_all();
        reasoner.logic.assume(assumptions);
        reasoner.logic.assume(hypothesis);
        let step = reasoner.discharge(member, 1);
        let step = reasoner.generalize(step, counter);
        let nodes = reasoner.by("steps_induction", &[step], &[("n", steps)]);
        let nodes = reasoner.logic.in_context(nodes);
        let nodes = self.state(&format!("_{}_nodes", self.instances[instance].name), nodes);

        let nodes = self.use_stated(&nodes, HashMap::default(), &[]);
        let reasoner = &mut self.reasoner;
        reasoner.forget_all();
        let premises = [
            reasoner.logic.assume(assumptions),
            reasoner.logic.split(nodes.node),
            reasoner.by("le_refl", &[], &[("a", steps)]),
        ];
        let within = reasoner.by("le_succ_self", &[], &[("j", steps)]);
        let proof = self.prove_paths(instance, ENTRY, premises, Steps { own: steps, within }, None)?;
        let proof = self.reasoner.discharge(proof, 1);
        let proof = self.reasoner.logic.infer("from_true", &[proof.node], &[]);
        let contract = self.state(&format!("_{}_contract", self.instances[instance].name), proof);
        self.lemmas.contracts.insert(instance, contract);
        Ok(())
    }

    fn prove_theorem(&mut self) {
        let root = &mut self.instances[0];
        let [steps, low, stack, input, args, start] =
            ["steps", "low", "stack", "input", "args", "k"].map(|name| root.fixed_variable(name));
        let accepted = self.accepted();
        let reasoner = &mut self.reasoner;
        reasoner.forget_all();
        let refusal = reasoner.signed(false, accepted);
        let facts = [reasoner.logic.assume(refusal), reasoner.by("room_whole", &[], &[("low", low)])];
        let mut never = self.use_routine(0, &HashMap::default(), &facts, &[], steps);
        let reasoner = &mut self.reasoner;
        for variable in [stack, low, steps] {
            never = reasoner.generalize(never, variable);
        }
        // The same formula, with the entry point's address in place of its def.
        let entry = reasoner.numeral(self.binary.program.entry.into());
        let whole = reasoner.logic.proved(never.node);
        let plain = reasoner
            .logic
            .terms
            .substitute(whole, &mut HashMap::from_iter([(self.places[&self.binary.program.entry], entry)]));
        let never = reasoner.unfolded(never.node, plain);
        let premises = [reasoner.by(HEADER, &[], &[]), reasoner.logic.split(never)];
        let fails = reasoner.by("fails_if", &premises, &[("args", args), ("k", start)]);
        let fails = reasoner.discharge(fails, 1);
        let proof = reasoner.by("succeeds_only_if", &[fails], &[]);
        let proof = reasoner.logic.infer("from_true", &[proof.node], &[]);
        let variables =
            [(args, "args"), (input, "input"), (start, "k")].map(|(term, name)| (term, reasoner.logic.variable(name)));
        reasoner.logic.declare_with(&super::theorem(self.job.file), variables.into(), &[], proof);
    }
}
