//! The induction principle of a function: a case for each equation, which has the claim for each of its calls.

use super::overlap::Guard;
use super::sites::{Passage, Site};
use super::{Definition, Made, WORK};
use crate::YIELDING;
use crate::engine::{Engine, Result, attempt, failure};
use crate::logic::Proof;
use crate::packages::WithValues;
use crate::search::{Hints, Power};
use crate::terms::{Head, Term};

/// If it takes more to show that the patterns leave nothing out, there is a case for the rest.
const COVERAGE_WORK: u64 = 50_000;

struct Case<'a> {
    left: Term,
    guards: Vec<Guard>,
    /// One for each different hypothesis.
    sites: Vec<&'a Site>,
    formula: Term,
}

struct Principle<'a> {
    definition: &'a Definition,
    made: &'a Made,
    /// The class of the arguments for which the claim holds, for each function.
    motives: Vec<Term>,
    cases: Vec<Case<'a>>,
}

impl<'h> Engine<'h> {
    /// A definition stands even if this cannot be proved, as with patterns that need too many bound variables.
    pub(super) fn declare_induction(&mut self, definition: &Definition, made: &Made) -> Result {
        let first = &definition.headers[0];
        let declare = |this: &mut Self| {
            let principle = this.principle_of(definition, made)?;
            let formulas: Vec<_> = principle.cases.iter().map(|case| case.formula).collect();
            let proof =
                this.assuming_all(&formulas, Vec::new(), &mut |this, cases| this.prove_principle(&principle, cases))?;
            this.declare(&format!("{YIELDING}{}_induction", first.name), false, proof, first.at)
        };
        // A copy of an older library lacks the lemma.
        if definition.headers.iter().any(|header| header.numbers.is_empty())
            || self.gained("measure_induction").is_err()
        {
            return Ok(());
        }
        attempt(self.limited(WORK, declare)).map(drop)
    }

    fn principle_of<'a>(&mut self, definition: &'a Definition, made: &'a Made) -> Result<Principle<'a>> {
        let Definition { headers, equations, .. } = definition;
        let motives =
            headers.iter().map(|header| self.new_parameter(&format!("Motive_{}", header.name), self.symbols.set));
        let mut principle = Principle { definition, made, motives: motives.collect(), cases: Vec::new() };
        for equation in equations {
            self.add_case(&mut principle, equation.left, equation.guards.clone(), &equation.survey.sites);
        }
        for (function, header) in headers.iter().enumerate() {
            let own: Vec<_> =
                (0..equations.len()).filter(|&place| self.callee(equations[place].left) == function).collect();
            let left = self.make(Head::Pending(function as u32, header.result), &header.arguments);
            let tuples: Vec<_> = own.iter().map(|&place| self.tuple_of(equations[place].left)).collect();
            let exclusions: Vec<_> = tuples.into_iter().map(|tuple| self.exclusion(tuple, None)).collect();
            let shape = self.tuple_of(left);
            let shape = self.refl(shape)?;
            if attempt(self.limited(COVERAGE_WORK, |this| this.exhaust(&exclusions, shape)))?.is_some() {
                continue;
            }
            let key = self.key_of(headers, left);
            let guard = |earlier: usize| Ok(Guard { earlier, formula: self.guard(headers, &equations[earlier], key)? });
            let guards = own.into_iter().map(guard).collect::<Result<_>>()?;
            self.add_case(&mut principle, left, guards, &[]);
        }
        Ok(principle)
    }

    fn add_case<'a>(&mut self, principle: &mut Principle<'a>, left: Term, guards: Vec<Guard>, all: &'a [Site]) {
        let claim = |this: &mut Self, call| {
            let tuple = this.tuple_of(call);
            this.apply(this.symbols.mem, &[tuple, principle.motives[this.callee(call)]])
        };
        let mut parts: Vec<_> = guards.iter().map(|guard| guard.formula).collect();
        let mut sites = Vec::new();
        for site in all {
            let hypothesis = claim(self, site.call);
            let hypothesis = self.wherever(&site.way, hypothesis);
            if !parts.contains(&hypothesis) {
                parts.push(hypothesis);
                sites.push(site);
            }
        }
        parts.push(claim(self, left));
        let body = self.join(self.symbols.imp, &parts);
        let body = self.resolve(&principle.made.defs, body);
        let variables = self.pattern_variables(left);
        let formula = self.bind_all(self.symbols.all, &variables, body);
        principle.cases.push(Case { left, guards, sites, formula });
    }

    /// The class of the keys for which the claim holds.
    fn claimed_keys(&mut self, motives: &[Term]) -> Term {
        if let [only] = motives {
            return *only;
        }
        let symbols = self.symbols;
        let [function, tuple] = ["", ""].map(|name| self.new_parameter(name, symbols.nat));
        let mut parts = Vec::new();
        for (place, &motive) in motives.iter().enumerate() {
            let place = self.small(place);
            let sides = [self.equation(function, place), self.apply(symbols.mem, &[tuple, motive])];
            parts.push(self.apply(symbols.imp, &sides));
        }
        let body = self.join(symbols.and, &parts);
        self.bind_tuple(symbols.class, &[function, tuple], body)
    }

    /// Goes between the claim about a key and that about its arguments.
    fn restate(&mut self, principle: &Principle, facts: &[Proof], goal: Term) -> Result<Proof> {
        match facts {
            [only] if self.formula(*only) == goal => Ok(*only),
            _ if principle.motives.len() == 1 => self.decide(Power::EQUALITY, facts, goal),
            _ => self.auto(facts, goal, &Hints::default(), false),
        }
    }

    fn prove_principle(&mut self, principle: &Principle, cases: &[Proof]) -> Result<Proof> {
        let headers = &principle.definition.headers;
        let order = principle.made.order;
        let class = self.claimed_keys(&principle.motives);
        let lemma =
            self.gained(if order.length.is_some() { "lexicographic_induction" } else { "measure_induction" })?;
        let mut progress = None;
        let mut claims = Vec::new();
        for (function, header) in headers.iter().enumerate() {
            let suffix = if headers.len() == 1 { String::new() } else { format!("_{}", function + 1) };
            let names: Vec<_> = header.numbers.iter().map(|&own| self.variable_name(own) + &suffix).collect();
            let variables: Vec<_> = names.iter().map(|name| self.new_parameter(name, self.symbols.nat)).collect();
            let tuple = self.tuple(&variables);
            let key = self.key(headers, function, tuple);
            let instance = self.theorem(lemma, &[&[class, order.measure, key], order.length.as_slice()].concat())?;
            let wanted = self.children(self.formula(instance))[0];
            let step = progress.map_or_else(|| self.prove_progress(principle, cases, wanted), Ok)?;
            progress = Some(step);
            let claim = self.mp(instance, step)?;
            let goal = self.apply(self.symbols.mem, &[tuple, principle.motives[function]]);
            claims.push(self.restate(principle, &[claim], goal)?);
        }
        self.conjoin(&claims)
    }

    /// That the claim holds of a key if it does of all smaller ones. Otherwise the key would fit no pattern.
    fn prove_progress(&mut self, principle: &Principle, cases: &[Proof], goal: Term) -> Result<Proof> {
        let headers = &principle.definition.headers;
        self.for_any(None, |this, key| {
            let body = this.open(goal, key);
            let [smaller, claim] =
                this.as_call(this.symbols.imp, body).ok_or_else(|| failure("expected an implication"))?;
            this.assuming(smaller, |this, smaller| {
                this.by_contradiction(claim, |this, doubt| {
                    let mut denials = Vec::new();
                    let mut exclusions = Vec::new();
                    for (case, &stated) in principle.cases.iter().zip(cases) {
                        let pattern = this.key_of(headers, case.left);
                        let denial = this.exclude(key, pattern, doubt, &mut |this, values, equation| {
                            let stated = values.iter().try_fold(stated, |rest, &value| this.specialise(rest, value))?;
                            let own = this.use_case(principle, case, stated, &denials, [smaller, equation])?;
                            this.restate(principle, &[own, equation], claim)
                        })?;
                        denials.push(denial);
                        exclusions.push(this.exclusion(pattern, Some(denial)));
                    }
                    if headers.len() > 1 {
                        let pattern = this.key_of_no_function(headers.len());
                        let prove =
                            &mut |this: &mut Self, _: &[Term], equation| this.restate(principle, &[equation], claim);
                        let denial = this.exclude(key, pattern, doubt, prove)?;
                        exclusions.push(this.exclusion(pattern, Some(denial)));
                    }
                    this.refl(key).and_then(|shape| this.exhaust(&exclusions, shape))
                })
            })
        })
    }

    fn key_of_no_function(&mut self, count: usize) -> Term {
        let [excess, tuple] = ["", ""].map(|name| self.new_parameter(name, self.symbols.nat));
        let count = self.small(count);
        let function = self.apply(self.symbols.add, &[excess, count]);
        self.tuple(&[function, tuple])
    }

    /// That a key does not fit a pattern, as the work would then prove what is doubted.
    fn exclude(&mut self, key: Term, pattern: Term, doubt: Proof, work: WithValues<'_, 'h>) -> Result<Proof> {
        let variables = self.variables_of(&[pattern]);
        let equation = self.equation(key, pattern);
        let fits = self.bind_all(self.symbols.ex, &variables, equation);
        let claim = self.assuming(fits, |this, fits| this.obtain_all(fits, variables.len(), &[], work))?;
        self.rule("modus_tollens", &[claim, doubt], &[])
    }

    /// Proves the premises of a case, for a key that equals its pattern.
    fn use_case(
        &mut self,
        principle: &Principle,
        case: &Case,
        mut stated: Proof,
        denials: &[Proof],
        [smaller, equation]: [Proof; 2],
    ) -> Result<Proof> {
        let [key, pattern] = self.sides(equation);
        let at_pattern = |this: &mut Self, fact| {
            let new = this.replace(this.formula(fact), &[(key, pattern)]);
            this.congruent_by(this.formula(fact), new, &[equation]).and_then(|same| this.forward(same, fact))
        };
        let mut guards = Vec::new();
        for guard in &case.guards {
            let simplifier = &mut self.guard_simplifier()?;
            let denial = at_pattern(self, denials[guard.earlier])?;
            let proof = *guards.push_mut(self.simplify_fact(simplifier, denial)?);
            stated = self.mp(stated, proof)?;
        }
        if case.sites.is_empty() {
            return Ok(stated);
        }
        let smaller = at_pattern(self, smaller)?;
        for site in &case.sites {
            let goal = self.children(self.formula(stated))[0];
            let hypothesis = self.along(&site.way, goal, &guards, &mut |this, facts, claim| {
                let key = this.key(&principle.definition.headers, this.callee(site.call), this.children(claim)[0]);
                let instance = this.specialise(smaller, key)?;
                let is_smaller =
                    this.prove_smaller(&principle.definition.hints, facts, this.children(this.formula(instance))[0])?;
                this.mp(instance, is_smaller).and_then(|own| this.restate(principle, &[own], claim))
            })?;
            stated = self.mp(stated, hypothesis)?;
        }
        Ok(stated)
    }

    /// Introduces what is on the way to a call. The work gets the facts, and the rest of the goal.
    fn along(&mut self, way: &[Passage], goal: Term, facts: &[Proof], work: AtCall<'_, 'h>) -> Result<Proof> {
        match way.split_first() {
            None => work(self, facts, goal),
            Some((Passage::Any(_), rest)) => self.for_any(None, |this, local| {
                let body = this.open(goal, local);
                this.along(rest, body, facts, work)
            }),
            Some((Passage::Given(..), rest)) => self.assuming(self.children(goal)[0], |this, assumed| {
                this.along(rest, this.children(goal)[1], &[facts, &[assumed]].concat(), work)
            }),
        }
    }
}

type AtCall<'a, 'h> = &'a mut dyn FnMut(&mut Engine<'h>, &[Proof], Term) -> Result<Proof>;
