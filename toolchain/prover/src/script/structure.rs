//! The tactics that follow the shape of the goal or of a fact.

use super::{Form, Goal, Moment, Place, Rest, Script};
use crate::engine::{Engine, Result, fail, failure};
use crate::logic::Proof;
use crate::search::Power;
use crate::terms::{Head, Term};
use mm0_library::recurse;

type Then<'a, 'h> = &'a mut dyn FnMut(&mut Engine<'h>, Goal) -> Result<Proof>;

impl<'h> Engine<'h> {
    /// Its meaning, if it is a def that is no connective.
    fn meaning(&mut self, formula: Term) -> Result<Option<Proof>> {
        let is_def =
            matches!(self.head(formula), Head::Apply(symbol) if self.library().terms[symbol as usize].body.is_some());
        let is_plain = is_def && !self.is_connective(formula) && self.as_constant(formula).is_none();
        if is_plain { self.unfold(formula).map(Some) } else { self.reduction(formula) }
    }

    /// Goes on with the goal's meaning, if it has one.
    fn unfolding(
        &mut self,
        goal: &Goal,
        wanted: &str,
        work: impl FnOnce(&mut Self, Goal) -> Result<Proof>,
    ) -> Result<Proof> {
        let Some(meaning) = self.meaning(goal.target)? else {
            return Err(failure(format!("expected {wanted}")).with("found", self.show(goal.target)));
        };
        let proof = recurse(|| work(self, goal.with_target(self.sides(meaning)[1])))?;
        self.backward(Some(meaning), proof)
    }

    /// With `takes_all`, it goes on without names for as long as there is a quantifier or a premise.
    pub fn intro(&mut self, goal: Goal, patterns: &[Script], takes_all: bool, then: Then<'_, 'h>) -> Result<Proof> {
        let (symbols, blank) = (self.symbols, Script { form: Form::Name("_".into()), at: 0 });
        let has_more =
            takes_all && [Head::Bind(symbols.all), Head::Apply(symbols.imp)].contains(&self.head(goal.target));
        let Some((pattern, others)) = patterns.split_first().or(has_more.then_some((&blank, &[]))) else {
            return then(self, goal);
        };
        let next = &mut |this: &mut Self, goal| this.intro(goal, others, takes_all, then);
        let result = match (self.head(goal.target), self.children(goal.target)) {
            (Head::Bind(symbol), _) if symbol == symbols.all => {
                self.for_any(Some(pattern.wanted_name()?).filter(|&name| name != "_"), |this, local| {
                    let goal = Goal { target: this.open(goal.target, local), ..this.with_last_local(goal, local) };
                    next(this, goal)
                })
            }
            (Head::Apply(symbol), &[premise, target]) if symbol == symbols.imp => self
                .assuming(premise, |this, assumed| {
                    this.destruct(Goal { target, ..goal }, assumed, pattern.items(), pattern, next)
                }),
            (Head::Apply(symbol), &[denied]) if symbol == symbols.not => {
                let target = self.constant(false);
                let refutation = self.assuming(denied, |this, assumed| {
                    this.destruct(Goal { target, ..goal }, assumed, pattern.items(), pattern, next)
                })?;
                self.rule("not_intro", &[refutation], &[])
            }
            _ => self
                .unfolding(&goal, "something to introduce", |this, goal| this.intro(goal, patterns, takes_all, then)),
        };
        result.map_err(|failure| failure.at(pattern.at))
    }

    fn with_last_local(&self, mut goal: Goal, local: Term) -> Goal {
        goal.names.extend(self.terms.local_names.last().map(|name| (name.clone(), local)));
        goal
    }

    /// Gives the parts of a fact to the patterns. The last takes all that is left.
    fn destruct(
        &mut self,
        goal: Goal,
        fact: Proof,
        patterns: &[Script],
        whole: &Script,
        then: Then<'_, 'h>,
    ) -> Result<Proof> {
        recurse(|| self.destruct_once(goal, fact, patterns, whole, then))
    }

    fn destruct_once(
        &mut self,
        mut goal: Goal,
        fact: Proof,
        patterns: &[Script],
        whole: &Script,
        then: Then<'_, 'h>,
    ) -> Result<Proof> {
        let formula = self.formula(fact);
        match (patterns, self.head(formula)) {
            ([], _) => then(self, goal),
            ([only], _) => match &only.form {
                Form::List(items) => self.destruct(goal, fact, items, only, then),
                _ if only.wanted_name()? == "=" => {
                    self.substitute(goal, fact, then).map_err(|failure| failure.at(only.at))
                }
                _ => {
                    goal.facts.push((only.wanted_name()?.into(), fact));
                    then(self, goal)
                }
            },
            ([first, others @ ..], Head::Apply(symbol)) if symbol == self.symbols.and => {
                let [left, right] = self.conjuncts(fact)?;
                // What follows is put on the list for now, so that a substitution reaches it.
                goal.facts.insert(0, ("_".into(), right));
                self.destruct(goal, left, std::slice::from_ref(first), whole, &mut |this, mut goal| {
                    let right = goal.facts.remove(0).1;
                    this.destruct(goal, right, others, whole, then)
                })
            }
            ([first, others @ ..], Head::Bind(symbol)) if symbol == self.symbols.ex => {
                self.obtain(fact, Some(first.wanted_name()?).filter(|&name| name != "_"), |this, local, body| {
                    this.destruct(this.with_last_local(goal, local), body, others, whole, then)
                })
            }
            _ => {
                let refusal =
                    |this: &Self| failure("this cannot be taken apart").with("found", this.show(formula)).at(whole.at);
                let meaning = self.meaning(formula)?.ok_or_else(|| refusal(self))?;
                let fact = self.forward(Some(meaning), fact)?;
                self.destruct(goal, fact, patterns, whole, then)
            }
        }
    }

    /// Puts the value of a variable for it everywhere.
    fn substitute(&mut self, mut goal: Goal, equation: Proof, then: Then<'_, 'h>) -> Result<Proof> {
        let fits = |variable, value| self.is_variable(variable) && !self.occurs(variable, value);
        let equation = match self.as_equation(self.formula(equation)) {
            Some([left, right]) if fits(left, right) => equation,
            Some([left, right]) if fits(right, left) => self.symm(equation)?,
            _ => {
                return Err(failure("expected an equation that gives a variable a value")
                    .with("found", self.show(self.formula(equation))));
            }
        };
        let [variable, value] = self.sides(equation);
        let change = |this: &mut Self, old| {
            let new = this.replace(old, &[(variable, value)]);
            this.congruent_by(old, new, &[equation])
        };
        for (_, fact) in &mut goal.facts {
            *fact = change(self, self.formula(*fact)).and_then(|same| self.forward(same, *fact))?;
        }
        goal.names.iter_mut().filter(|name| name.1 == variable).for_each(|name| name.1 = value);
        let same = change(self, goal.target)?;
        let proof = then(self, Goal { target: self.result(goal.target, same), ..goal })?;
        self.backward(same, proof)
    }

    /// `(have pattern $ formula $ step...)` or `(have pattern fact)`
    pub fn have(&mut self, goal: &Goal, parts: &[Script], rest: &mut Rest) -> Result<Proof> {
        let fact = match parts {
            [_, statement, steps @ ..] if self.is_expression(goal, statement) => {
                let target = self.expression(goal, statement, Some(self.symbols.wff))?;
                self.run_or_auto(goal.with_target(target), steps, statement, rest.at)?
            }
            [_, reference] => self.closed_reference(goal, reference)?,
            [_, other, ..] => {
                return Err(self.unknown("term or variable", other.call().map_or("", |call| call.0)).at(other.at));
            }
            _ => return fail("expected a name, and then a formula with its proof or else a fact"),
        };
        self.destruct(goal.clone(), fact, &parts[..1], &parts[0], &mut |this, goal| this.subgoal(goal, rest))
    }

    /// `list` is the place of the list that has the steps.
    fn run_or_auto(&mut self, goal: Goal, steps: &[Script], statement: &Script, list: Place) -> Result<Proof> {
        self.note_goal(Moment::Inside, list, &goal);
        let auto = [Script { form: Form::Name("auto".into()), at: statement.at }];
        self.run_script(goal, if steps.is_empty() { &auto } else { steps }, statement.at)
    }

    pub fn exists(&mut self, goal: &Goal, values: &[Script], rest: &mut Rest) -> Result<Proof> {
        let Some((first, others)) = values.split_first() else { return self.subgoal(goal.clone(), rest) };
        if self.head(goal.target) != Head::Bind(self.symbols.ex) {
            return self.unfolding(goal, "a goal that starts with E.", |this, goal| this.exists(&goal, values, rest));
        }
        let value = self.expression(goal, first, Some(self.symbols.nat))?;
        self.witness(goal.target, &[value], |this, body| recurse(|| this.exists(&goal.with_target(body), others, rest)))
    }

    pub fn split(&mut self, goal: &Goal, rest: &mut Rest) -> Result<Proof> {
        let symbols = self.symbols;
        let (lemma, parts) = match (self.as_call(symbols.and, goal.target), self.as_call(symbols.iff, goal.target)) {
            (Some(parts), _) => ("and_intro", parts),
            (_, Some([left, right])) => {
                ("iff_intro", [[left, right], [right, left]].map(|sides| self.apply(symbols.imp, &sides)))
            }
            _ => return self.unfolding(goal, "a conjunction or an equivalence", |this, goal| this.split(&goal, rest)),
        };
        let (first, second) = (self.branch(goal.with_target(parts[0]), rest)?, goal.with_target(parts[1]));
        let second = if lemma == "and_intro" && self.head(parts[1]) == Head::Apply(symbols.and) {
            recurse(|| self.split(&second, rest))?
        } else {
            self.branch(second, rest)?
        };
        self.rule(lemma, &[first, second], &[])
    }

    pub fn side(&mut self, goal: &Goal, index: usize, rest: &mut Rest) -> Result<Proof> {
        if self.head(goal.target) != Head::Apply(self.symbols.or) {
            return self.unfolding(goal, "a disjunction", |this, goal| this.side(&goal, index, rest));
        }
        self.disjoin(goal.target, index, 2, |this, part| this.subgoal(goal.with_target(part), rest))
    }

    pub fn contra(&mut self, goal: &Goal, patterns: &[Script], rest: &mut Rest) -> Result<Proof> {
        let blank = Script { form: Form::Name("_".into()), at: 0 };
        let pattern = patterns.first().unwrap_or(&blank);
        let positive = match self.head(goal.target) {
            Head::Apply(symbol) if symbol == self.symbols.ne => Some("not_ne_elim"),
            Head::Apply(symbol) if symbol == self.symbols.not => Some("not_not_elim"),
            _ => None,
        };
        self.by_contradiction(goal.target, |this, denial| {
            let fact = positive.map_or(Ok(denial), |lemma| this.rule(lemma, &[denial], &[]))?;
            let goal = goal.with_target(this.constant(false));
            this.destruct(goal, fact, pattern.items(), pattern, &mut |this, goal| this.subgoal(goal, rest))
        })
    }

    pub fn fact_place(&self, goal: &Goal, name: &Script) -> Result<usize> {
        goal.fact(name.wanted_name()?)
            .ok_or_else(|| failure(format!("no fact is named {}", name.name().unwrap_or_default())).at(name.at))
    }

    pub fn clear(&mut self, goal: &Goal, names: &[Script], rest: &mut Rest) -> Result<Proof> {
        let mut goal = goal.clone();
        for name in names {
            goal.facts.remove(self.fact_place(&goal, name)?);
        }
        self.subgoal(goal, rest)
    }

    /// `(calc $ a $ (relation $ b $ step...) ...)`
    pub fn calc(&mut self, goal: &Goal, parts: &[Script]) -> Result<Proof> {
        let Some((start, links)) = parts.split_first() else { return fail("expected an expression to start from") };
        let (mut left, mut facts, symbols) = (self.expression(goal, start, None)?, Vec::new(), self.symbols);
        let (sort, is_number) = (self.sort(left), self.sort(left) == symbols.nat);
        for link in links {
            let (relation, right, steps) = match link.call() {
                Some(("=" | "<->" | "==", [right, steps @ ..])) => (self.equality(sort).0, right, steps),
                Some((order @ ("<=" | "<"), [right, steps @ ..])) if is_number => {
                    (if order == "<" { symbols.lt } else { symbols.le }, right, steps)
                }
                Some(("->", [right, steps @ ..])) if sort == symbols.wff => (symbols.imp, right, steps),
                _ => return Err(failure("expected a relation of this sort, an expression, and its steps").at(link.at)),
            };
            let sides = [left, self.expression(goal, right, Some(sort))?];
            let target = self.apply(relation, &sides);
            facts.push(self.run_or_auto(goal.with_target(target), steps, right, link.at)?);
            left = sides[1];
        }
        let power = if sort == symbols.wff { Power::LOGIC } else { Power::ARITHMETIC };
        self.decide(power, &facts, goal.target)
            .map_err(|own| if own.is_fatal { own } else { failure("the chain does not give the goal") })
    }
}
