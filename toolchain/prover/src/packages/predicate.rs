//! Inductive predicates. The rules become one class of pairs: a finite set of premises, and a conclusion. The library's
//! `closure` of that class is the predicate.

use super::{Clause, Header};
use crate::engine::{Engine, Result, Tag, failure};
use crate::logic::Proof;
use crate::script::Script;
use crate::search::Power;
use crate::terms::{Head, Term};
use mm0_library::{Item, Role};

type Introduced<'a, 'h> = &'a mut dyn FnMut(&mut Engine<'h>, &[Term], &[Proof], Term) -> Result<Proof>;

struct Rule {
    clause: Clause,
    premises: Vec<Term>,
    conclusion: Term,
}

struct Predicate<'a> {
    header: &'a Header,
    rules: Vec<Rule>,
    def: u32,
    /// The class of the rules, its closure, and the theorem that says what is in the first.
    class: Term,
    closure: Term,
    members: u32,
}

impl<'h> Engine<'h> {
    fn is_call(&self, term: Term) -> bool {
        matches!(self.head(term), Head::Pending(..))
    }

    pub(super) fn define_predicate(&mut self, header: &Header, clauses: &[Script]) -> Result {
        let rules = clauses.iter().map(|clause| self.inductive_rule(header, clause)).collect::<Result<Vec<_>>>()?;
        let (symbols, [earlier, member]) =
            (self.symbols, ["s", "x"].map(|name| self.new_parameter(name, self.symbols.nat)));
        let mut ways = Vec::new();
        for Rule { clause, premises, conclusion } in &rules {
            let tuple = self.tuple_of(*conclusion);
            let mut parts = vec![self.equation(member, tuple)];
            for &premise in premises {
                let arguments = self.is_call(premise).then(|| [self.tuple_of(premise), earlier]);
                parts.push(arguments.map_or(Ok(premise), |arguments| self.library_call("coded", &arguments))?);
            }
            let body = self.join(symbols.and, &parts);
            ways.push(self.bind_all(symbols.ex, &clause.variables, body));
        }
        let ways = self.join(symbols.or, &ways);
        let body = self.bind_tuple(symbols.class, &[earlier, member], ways);
        let class =
            self.declare_def(&format!("{}_rules", header.name), Role::Local, false, &header.fixed, body, header.at)?;
        let class = self.apply(class, &header.fixed);
        let (closure, tuple, step) =
            (self.library_call("closure", &[class])?, self.tuple(&header.numbers), self.tuple(&[earlier, member]));
        let (body, is_step) = (self.apply(symbols.mem, &[tuple, closure]), self.apply(symbols.mem, &[step, class]));
        let def = self.declare_def(&header.name, header.role(), false, &header.arguments, body, header.at)?;
        self.tag(Item::Term(def), Tag::Opaque);
        let meaning = self.unfold(class)?;
        let unfolded = self.congruence(is_step, &[None, Some(meaning)])?;
        let reduced = self.bridge(self.result(is_step, unfolded), ways)?;
        let members = self.then(unfolded, reduced).and_then(|all| self.or_refl(is_step, all))?;
        let members = self.declare("_", false, members, header.at)?;

        let predicate = Predicate { header, rules, def, class, closure, members };
        for (index, Rule { clause, .. }) in predicate.rules.iter().enumerate() {
            let proof = self.introduction(&predicate, index)?;
            self.declare(&clause.name, header.is_public, proof, clause.at)?;
        }
        let induction = self.rule_induction(&predicate)?;
        let induction = self.declare(&format!("{}_induction", header.name), false, induction, header.at)?;
        let inversion = self.inversion(&predicate, induction)?;
        self.declare(&format!("{}_cases", header.name), false, inversion, header.at).map(drop)
    }

    fn inductive_rule(&mut self, header: &Header, script: &Script) -> Result<Rule> {
        let clause = self.clause(std::slice::from_ref(header), script)?;
        let (mut premises, mut conclusion) = (Vec::new(), clause.formula);
        while let Some([premise, rest]) = self.as_call(self.symbols.imp, conclusion) {
            premises.push(premise);
            conclusion = rest;
        }
        let is_plain = |&part: &Term| self.calls(part).iter().all(|&call| call == part);
        if !self.is_call(conclusion) || !premises.iter().chain([&conclusion]).all(is_plain) {
            return Err(failure(format!(
                "a rule ends in {0}, and each of its premises is {0} or does not mention it",
                header.name
            ))
            .at(script.at));
        }
        Ok(Rule { clause, premises, conclusion })
    }

    /// The finite set is all of the closure below the sum of the premises.
    fn introduction(&mut self, predicate: &Predicate, index: usize) -> Result<Proof> {
        let (Rule { clause, premises, conclusion }, symbols) = (&predicate.rules[index], self.symbols);
        let stated: Vec<_> = premises.iter().map(|&premise| self.resolve(&[predicate.def], premise)).collect();
        let calls: Vec<_> = premises.iter().copied().filter(|&premise| self.is_call(premise)).collect();
        let mut sizes: Vec<_> = calls.into_iter().map(|call| self.tuple_of(call)).collect();
        sizes.push(self.small(1));
        let bound = self.join(symbols.add, &sizes);
        let (earlier, tuple) = (self.library_call("cut", &[predicate.closure, bound])?, self.tuple_of(*conclusion));
        self.assuming_all(&stated, Vec::new(), &mut |this, assumed| {
            let mut parts = vec![this.refl(tuple)?];
            for (&premise, &fact) in premises.iter().zip(assumed) {
                if !this.is_call(premise) {
                    parts.push(fact);
                    continue;
                }
                let (meaning, tuple) = (this.unfold(this.formula(fact))?, this.tuple_of(premise));
                let is_small = this.apply(symbols.lt, &[tuple, bound]);
                let both = [this.forward(Some(meaning), fact)?, this.decide(Power::ARITHMETIC, &[], is_small)?];
                parts.push(this.rule("cut_intro", &both, &[])?);
            }
            let (body, step) = (this.conjoin(&parts)?, this.tuple(&[earlier, tuple]));
            let is_step = this.apply(symbols.mem, &[step, predicate.class]);
            let ways = this.equation_for(predicate.members, is_step, &[])?;
            let way = this.disjoin(this.sides(ways)[1], index, predicate.rules.len(), |this, way| {
                this.witness(way, &clause.variables, |this, wanted| this.fit(body, wanted))
            })?;
            let member = this.backward(Some(ways), way).and_then(|step| this.rule("closure_intro", &[step], &[]))?;
            let goal = this.resolve(&[predicate.def], *conclusion);
            this.unfold(goal).and_then(|meaning| this.backward(Some(meaning), member))
        })
    }

    /// Each recursive premise is followed by its induction hypothesis.
    fn rule_induction(&mut self, predicate: &Predicate) -> Result<Proof> {
        let (symbols, header, class) = (self.symbols, predicate.header, self.new_parameter("Motive", self.symbols.set));
        let mut formulas = Vec::new();
        for Rule { clause, premises, conclusion } in &predicate.rules {
            let mut parts = Vec::new();
            for (index, &part) in premises.iter().chain([conclusion]).enumerate() {
                parts.extend((index < premises.len()).then(|| self.resolve(&[predicate.def], part)));
                let tuple = self.is_call(part).then(|| self.tuple_of(part));
                parts.extend(tuple.map(|tuple| self.apply(symbols.mem, &[tuple, class])));
            }
            let body = self.join(symbols.imp, &parts);
            formulas.push(self.bind_all(symbols.all, &clause.variables, body));
        }
        formulas.push(self.apply(predicate.def, &header.arguments));
        self.assuming_all(&formulas, Vec::new(), &mut |this, assumed| {
            let (major, tuple) = (assumed[predicate.rules.len()], this.tuple(&header.numbers));
            let principle = this.rule("closure_induction", &[], &[predicate.class, class, tuple])?;
            let wanted = this.children(this.formula(principle))[0];
            let step = this.intro_some(wanted, 2, 2, &mut |this, _, given, _| {
                let ways = this.equation_for(predicate.members, this.formula(given[0]), &[])?;
                let (ways, mut cases) = (this.forward(Some(ways), given[0])?, predicate.rules.iter().zip(assumed));
                this.cases(ways, &mut |this, way| {
                    let (rule, &case) = cases.next().ok_or_else(|| failure("there are more cases than rules"))?;
                    this.assuming(way, |this, way| {
                        this.obtain_all(way, rule.clause.variables.len(), &[], &mut |this, values, body| {
                            this.induction_case(rule, values, [body, case, given[1]])
                        })
                    })
                })
            })?;
            let member = this.unfold(this.formula(major)).and_then(|meaning| this.forward(Some(meaning), major))?;
            this.mp(principle, step).and_then(|rest| this.mp(rest, member))
        })
    }

    /// The three proofs are of the rule's way to the member, of the user's case, and that earlier members are as wanted.
    fn induction_case(&mut self, rule: &Rule, values: &[Term], [mut body, case, earlier]: [Proof; 3]) -> Result<Proof> {
        let mut parts = Vec::new();
        for _ in &rule.premises {
            let [first, rest] = self.conjuncts(body)?;
            parts.push(first);
            body = rest;
        }
        parts.push(body);
        let mut case = values.iter().try_fold(case, |case, &value| self.specialise(case, value))?;
        for (&premise, &part) in rule.premises.iter().zip(&parts[1..]) {
            if !self.is_call(premise) {
                case = self.mp(case, part)?;
                continue;
            }
            let both =
                self.specialise(earlier, self.children(self.formula(part))[0]).and_then(|own| self.mp(own, part))?;
            let ([member, hypothesis], stated) = (self.conjuncts(both)?, self.children(self.formula(case))[0]);
            let stated = self.unfold(stated).and_then(|meaning| self.backward(Some(meaning), member))?;
            case = self.mp(case, stated).and_then(|rest| self.mp(rest, hypothesis))?;
        }
        let (equation, member) = (self.symm(parts[0])?, self.formula(case));
        self.congruence(member, &[Some(equation), None]).and_then(|same| self.forward(same, case))
    }

    /// Introduces some variables and then some premises. The work gets those, and what is left.
    fn intro_some(&mut self, goal: Term, variables: usize, premises: usize, work: Introduced<'_, 'h>) -> Result<Proof> {
        if variables > 0 {
            return self.for_any(None, |this, local| {
                let body = this.open(goal, local);
                this.intro_some(body, variables - 1, premises, &mut |this, values, proofs, rest| {
                    work(this, &[&[local], values].concat(), proofs, rest)
                })
            });
        }
        let Some([premise, result]) = self.as_call(self.symbols.imp, goal).filter(|_| premises > 0) else {
            return work(self, &[], &[], goal);
        };
        self.assuming(premise, |this, assumed| {
            this.intro_some(result, 0, premises - 1, &mut |this, values, proofs, rest| {
                work(this, values, &[&[assumed], proofs].concat(), rest)
            })
        })
    }

    /// The predicate holds only by one of its rules.
    fn inversion(&mut self, predicate: &Predicate, induction: u32) -> Result<Proof> {
        let (symbols, header, mut ways) = (self.symbols, predicate.header, Vec::new());
        for Rule { clause, premises, conclusion } in &predicate.rules {
            let mut parts: Vec<_> = header
                .numbers
                .iter()
                .zip(self.numbers_of(*conclusion))
                .map(|(&own, value)| self.equation(own, value))
                .collect();
            parts.extend(premises.iter().map(|&premise| self.resolve(&[predicate.def], premise)));
            parts.extend(parts.is_empty().then(|| self.constant(true)));
            let body = self.join(symbols.and, &parts);
            ways.push(self.bind_all(symbols.ex, &clause.variables, body));
        }
        let (goal, major) = (self.join(symbols.or, &ways), self.apply(predicate.def, &header.arguments));
        let (class, tuple) = (self.bind_tuple(symbols.class, &header.numbers, goal), self.tuple(&header.numbers));
        let whole = self.theorem_schema(induction)?;
        let schema = std::iter::successors(Some(whole), |schema| self.past_premise(schema))
            .take(predicate.rules.len() + 1)
            .last()
            .expect("it has the first");
        let (member, mut values) = (self.apply(symbols.mem, &[tuple, class]), schema.values.clone());
        let (claim, mut rules) = (self.apply(symbols.imp, &[major, member]), predicate.rules.iter().enumerate());
        self.matches_exactly(schema.formula, claim, &mut values);
        let proof = self.realise(&schema, &values, &mut |this, case| {
            let (index, rule) = rules.next().ok_or_else(|| failure("there are more cases than rules"))?;
            let calls: Vec<_> = rule.premises.iter().map(|&premise| usize::from(this.is_call(premise))).collect();
            this.intro_some(
                case,
                rule.clause.variables.len(),
                calls.len() + calls.iter().sum::<usize>(),
                &mut |this, values, assumed, rest| {
                    this.disjoin(rest, index, predicate.rules.len(), |this, way| {
                        this.witness(way, values, |this, body| this.decide(Power::LOGIC, assumed, body))
                    })
                },
            )
        })?;
        let wanted = self.apply(symbols.imp, &[major, goal]);
        self.fit(proof, wanted)
    }
}
