//! Induction on a loop's rank. Its class is `{z | A. y ... (z = rank -> assumptions -> safe state)}`, with a `y` for each
//! unknown of its head. This is the only place where a substitution has to be proved.

use super::Outcome;
use super::node::Case;
use crate::logic::{Logic, Proof, Term, dummy};
use foldhash::HashMap;
use mm0_library::{Kind, MAX_BOUND_VARIABLES, NodeId};

/// The member of the class, and one more variable, are the first two dummies.
const OTHER_DUMMIES: usize = 2;

struct Class {
    /// Each unknown, with the dummy that stands for it.
    binders: Vec<(Term, Term)>,
    /// The rank and the claim, of the unknowns and of the dummies.
    rank: [Term; 2],
    claim: [Term; 2],
    value: Term,
}

impl Case<'_> {
    fn describe(&self, logic: &mut Logic, head: usize) -> Class {
        let (statement, symbols) = (self.statement(logic, head, &self.parts[&head]), logic.symbols);
        let binders: Vec<_> = statement.unknowns.iter().copied().zip((OTHER_DUMMIES..).map(dummy)).collect();
        let mut values = binders.iter().copied().collect();
        let [rank, claim] = [statement.rank.expect("it is a loop"), statement.claim(logic)]
            .map(|term| [term, logic.terms.substitute(term, &mut values)]);
        let equation = logic.terms.apply(symbols.eq, &[dummy(0), rank[1]]);
        let body = logic.terms.apply(symbols.imp, &[equation, claim[1]]);
        let body = binders.iter().rfold(body, |body, binder| logic.terms.apply(symbols.all, &[binder.1, body]));
        Class { binders, rank, claim, value: logic.terms.apply(symbols.class, &[dummy(0), body]) }
    }

    /// Defines the class. The head's lemma is then that a rank in the class makes its claim true.
    pub fn declare_class(&mut self, logic: &mut Logic, head: usize) -> Outcome {
        let count = self.statement(logic, head, &self.parts[&head]).unknowns.len();
        if count + OTHER_DUMMIES > MAX_BOUND_VARIABLES {
            return Err(self.graph.points[head].site.failure("this loop's invariant has too many unknowns"));
        }
        let Class { binders, rank, claim, value } = self.describe(logic, head);
        let class = logic.define(&self.name("ranks", head), &[], value);
        logic.forget_all();
        let mut equations = HashMap::default();
        for (unknown, bound) in [(rank[0], dummy(0))].into_iter().chain(binders.iter().copied()) {
            let equation = logic.terms.apply(logic.symbols.eq, &[bound, unknown]);
            equations.insert(bound, logic.assume(equation));
        }
        let [same_rank, same_claim] = [rank, claim].map(|[own, bound]| congruence(logic, bound, own, &mut equations));
        let proof = logic.by("instance_found", &[equations[&dummy(0)], same_rank, same_claim], &[]);
        let proof = logic.in_context(proof);
        let proof = binders.iter().fold(proof, |proof, _| logic.infer("instance_under", &[proof], &[]));
        let proof = logic.infer("rank_leaves", &[proof], &[]);
        let proof = folded(logic, proof, value, class);
        let unknowns: Vec<_> = binders.iter().map(|binder| binder.0).collect();
        self.lemmas.insert(head, logic.declare(&self.name("at", head), &unknowns, proof));
        self.classes.insert(head, class);
        Ok(())
    }

    /// Every rank is in the class, as the body is safe when the lower ones are.
    pub fn declare_entry(&mut self, logic: &mut Logic, head: usize, body: u32) {
        let (Class { binders, rank, claim, value }, symbols) = (self.describe(logic, head), logic.symbols);
        let (class, [assumptions, safe]) =
            (self.classes[&head], [0, 1].map(|index| logic.terms.children(claim[1])[index]));
        let lower = logic.terms.apply(symbols.all_below, &[class, rank[1]]);
        let context = logic.terms.apply(symbols.and, &[lower, assumptions]);
        let formula = logic.terms.apply(symbols.imp, &[context, safe]);
        let instance = logic.step(body, formula, binders.iter().map(|binder| binder.1));
        let proof = logic.by("rank_renamed", &[logic.whole(instance)], &[dummy(1), dummy(0)]).node;
        let proof = binders.iter().rfold(proof, |proof, binder| logic.infer("all_intro", &[proof], &[binder.1]));
        let proof = logic.infer("rank_enters", &[proof], &[]);
        let proof = folded(logic, proof, value, class);
        let proof = logic.infer("gen", &[proof], &[dummy(1)]);
        let proof = logic.by("every_rank", &[logic.whole(proof)], &[0]);
        self.entries.insert(head, logic.declare(&self.name("all", head), &[0], proof.node));
    }
}

/// That two terms are equal, or two formulas equivalent. They differ only in the parts that have a proof already.
fn congruence(logic: &mut Logic, from: Term, to: Term, known: &mut HashMap<Term, Proof>) -> Proof {
    let (None, Some(symbol)) = (known.get(&from), logic.terms.head(from)) else { return known[&from] };
    if from == to {
        return logic.by(if logic.output.is_formula(symbol) { "iff_refl" } else { "eq_refl" }, &[], &[from]);
    }
    let mut pairs: Vec<_> = logic.terms.children(from).iter().copied().zip(logic.terms.children(to).to_vec()).collect();
    let class = (symbol == logic.symbols.all_below).then(|| pairs.remove(0).0);
    let premises: Vec<_> = pairs.into_iter().map(|(from, to)| congruence(logic, from, to, known)).collect();
    let ending = if [logic.symbols.and, logic.symbols.imp].contains(&symbol) { "congr" } else { "congruence" };
    let name = format!("{}_{ending}", logic.output.library.terms[symbol as usize].name);
    *known.entry(from).or_insert(logic.by(&name, &premises, class.as_slice()))
}

/// The same proof, of its formula with the def in place of the def's value.
fn folded(logic: &mut Logic, proof: NodeId, value: Term, def: Term) -> NodeId {
    fn conversion(logic: &mut Logic, [folded, whole]: [Term; 2]) -> NodeId {
        let children: Vec<_> =
            logic.terms.children(folded).iter().copied().zip(logic.terms.children(whole).to_vec()).collect();
        match logic.terms.head(folded).filter(|_| folded != whole) {
            None => logic.terms.add(Kind::Refl, &[whole]),
            Some(_) if children.is_empty() => {
                let same = logic.terms.add(Kind::Refl, &[whole]);
                logic.terms.add(Kind::Unfold, &[folded, whole, same])
            }
            Some(symbol) => {
                let parts: Vec<_> = children.into_iter().map(|sides| conversion(logic, sides.into())).collect();
                logic.terms.add(Kind::Cong(symbol), &parts)
            }
        }
    }
    let whole = logic.proved(proof);
    let formula = logic.terms.substitute(whole, &mut HashMap::from_iter([(value, def)]));
    let conversion = conversion(logic, [formula, whole]);
    logic.terms.add(Kind::Convert, &[formula, conversion, proof])
}
