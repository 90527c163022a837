//! The tactics that rewrite or search.

use super::{Goal, Names, Rest, Script};
use crate::engine::{Engine, Result, fail, failure};
use crate::logic::Proof;
use crate::rewriting::Simplifier;
use crate::search::{Hints, Power};
use crate::terms::{Head, Term};
use mm0_library::Item;

/// The limits on work. A unit takes about a microsecond.
const SIMP_WORK: u64 = 200_000;
const SEARCH_WORK: u64 = 1_000_000;
const BITS_WORK: u64 = 2_000_000;
const COMPUTING_WORK: u64 = 2_000_000;

type Change<'a, 'h> = &'a mut dyn FnMut(&mut Engine<'h>, Term) -> Result<Option<Proof>>;

/// What comes before `at`, and the facts that are named after it.
fn places(parts: &[Script]) -> (&[Script], Option<&[Script]>) {
    parts
        .iter()
        .position(|part| part.name() == Some("at"))
        .map_or((parts, None), |index| (&parts[..index], Some(&parts[index + 1..])))
}

impl<'h> Engine<'h> {
    fn def_named(&self, goal: &Goal, script: &Script) -> Result<Option<u32>> {
        let Some(Item::Term(symbol)) =
            script.name().filter(|name| goal.fact(name).is_none()).and_then(|name| self.host.find(name))
        else {
            return Ok(None);
        };
        let def = &self.library().terms[symbol as usize];
        if def.body.is_none() || def.scope.arguments().iter().any(|argument| argument.of.bound) {
            return Err(failure(format!("{} cannot be unfolded", def.name)).at(script.at));
        }
        Ok(Some(symbol))
    }

    /// Also gives those that are complete, as facts.
    pub fn hints(&mut self, goal: &Goal, parts: &[Script]) -> Result<(Hints, Vec<Proof>)> {
        let (mut hints, mut facts) = (Hints::default(), Vec::new());
        for part in parts {
            if let Some(def) = self.def_named(goal, part)? {
                hints.defs.push(def);
                continue;
            }
            let schema = self.reference(goal, part)?;
            if schema.is_determined() {
                facts.push(self.closed_reference(goal, part)?)
            } else {
                hints.lemmas.push(schema)
            }
        }
        Ok((hints, facts))
    }

    /// The goal without its facts, if the first part is `only`.
    fn restricted<'a>(goal: &Goal, parts: &'a [Script]) -> (Vec<Proof>, &'a [Script], bool) {
        match parts.split_first() {
            Some((first, others)) if first.name() == Some("only") => (Vec::new(), others, true),
            _ => (goal.proofs(), parts, false),
        }
    }

    pub fn search(&mut self, power: Power, goal: &Goal, parts: &[Script]) -> Result<Proof> {
        let (facts, parts, _) = Self::restricted(goal, parts);
        let (hints, given) = self.hints(goal, parts)?;
        if !hints.defs.is_empty() {
            return fail("only auto, simp and rewrite unfold defs");
        }
        let (mut power, facts) = (power, [facts, given].concat());
        power.explains = true;
        self.limited(SEARCH_WORK, |this| this.decide_with(power, &facts, &hints.lemmas, None, goal.target))
    }

    pub fn auto_tactic(&mut self, goal: &Goal, parts: &[Script]) -> Result<Proof> {
        let (facts, parts, _) = Self::restricted(goal, parts);
        let (hints, given) = self.hints(goal, parts)?;
        self.auto(&[facts, given].concat(), goal.target, &Hints { is_thorough: true, ..hints }, true)
    }

    pub fn bits_tactic(&mut self, goal: &Goal, parts: &[Script]) -> Result<Proof> {
        let (mut facts, parts, _) = Self::restricted(goal, parts);
        let mut defs = Vec::new();
        for part in parts {
            match self.def_named(goal, part)? {
                Some(def) => defs.push(def),
                None => facts.push(self.closed_reference(goal, part)?),
            }
        }
        self.limited(BITS_WORK, |this| {
            let unfold = |this: &mut Self, formula| {
                defs.iter().try_fold(None, |all, &def| {
                    let step = this.unfold_everywhere(def, this.result(formula, all))?;
                    this.then(all, step)
                })
            };
            for fact in &mut facts {
                *fact = unfold(this, this.formula(*fact)).and_then(|same| this.forward(same, *fact))?;
            }
            let equivalence = unfold(this, goal.target)?;
            this.through(equivalence, goal.target, |this, target| this.bits(&facts, target))
        })
    }

    pub fn ring_tactic(&mut self, goal: &Goal) -> Result<Proof> {
        let [left, right] =
            self.as_call(self.symbols.eq, goal.target).ok_or_else(|| failure("expected an equation of numbers"))?;
        self.limited(COMPUTING_WORK, |this| this.ring(left, right))
    }

    /// Changes the target, or the facts that are named.
    fn change(
        &mut self,
        goal: &Goal,
        names: Option<&[Script]>,
        rest: &mut Rest,
        change: Change<'_, 'h>,
    ) -> Result<Proof> {
        let Some(names) = names else {
            let equivalence = change(self, goal.target)?;
            return self.through(equivalence, goal.target, |this, target| match this.as_constant(target) {
                Some(false) if goal.facts.is_empty() && equivalence.is_some() => fail("this is false"),
                _ => this.subgoal(goal.with_target(target), rest),
            });
        };
        let mut goal = goal.clone();
        for name in names {
            let place = self.fact_place(&goal, name)?;
            let fact = &mut goal.facts[place].1;
            *fact = change(self, self.formula(*fact)).and_then(|equivalence| self.forward(equivalence, *fact))?;
            if self.as_constant(self.formula(*fact)) == Some(false) {
                return self.rule("false_elim", &[*fact], &[goal.target]);
            }
        }
        self.subgoal(goal, rest)
    }

    pub fn simp(&mut self, goal: &Goal, parts: &[Script], rest: &mut Rest) -> Result<Proof> {
        let (parts, names) = places(parts);
        let (mut facts, parts, is_restricted) = Self::restricted(goal, parts);
        let mut simplifier = Simplifier::with_tagged();
        simplifier.has_tagged = !is_restricted;
        for name in names.into_iter().flatten() {
            let own = goal.facts[self.fact_place(goal, name)?].1;
            facts.retain(|&fact| fact != own);
        }
        self.limited(SIMP_WORK, |this| {
            // Each fact is simplified by those before it, so that they cannot rewrite in a circle.
            facts.into_iter().try_for_each(|fact| {
                this.simplify_fact(&mut simplifier, fact).map(|fact| this.add_fact(&mut simplifier, fact))
            })
        })?;
        simplifier.facts.extend(goal.proofs().into_iter().filter(|_| is_restricted));
        for part in parts {
            match self.def_named(goal, part)? {
                Some(def) => simplifier.unfold_too(def),
                None => self.reference(goal, part).map(|schema| self.add_schema(&mut simplifier, schema))?,
            }
        }
        self.change(goal, names, rest, &mut |this, term| {
            this.limited(SIMP_WORK, |this| this.simplify(&mut simplifier, term))
        })
    }

    pub fn norm_num(&mut self, goal: &Goal, rest: &mut Rest) -> Result<Proof> {
        self.change(goal, None, rest, &mut |this, term| {
            this.limited(COMPUTING_WORK, |this| this.simplify(&mut Simplifier::default(), term))
        })
    }

    pub fn eval(&mut self, goal: &Goal, rest: &mut Rest) -> Result<Proof> {
        let simplifier = &mut Simplifier::evaluator();
        let equivalence = self.limited(COMPUTING_WORK, |this| this.simplify(simplifier, goal.target))?;
        if self.as_constant(self.result(goal.target, equivalence)) == Some(false) {
            let sides = self.as_equation(goal.target).into_iter().flatten().zip(["left", "right"]).collect::<Vec<_>>();
            return Err(sides.into_iter().try_fold(failure("this is false"), |refusal, (side, label)| {
                self.simplify(simplifier, side).map(|value| refusal.with(label, self.show(self.result(side, value))))
            })?);
        }
        self.change(goal, None, rest, &mut |_, _| Ok(equivalence))
    }

    pub fn value_of(&mut self, expression: &Script) -> Result<String> {
        let term = self.elaborate(&mut Names::default(), expression, None)?;
        let equation = self.limited(COMPUTING_WORK, |this| this.simplify(&mut Simplifier::evaluator(), term))?;
        Ok(self.show(self.result(term, equation)))
    }

    /// Each rule in turn, once, and it has to change something.
    pub fn rewrite(&mut self, goal: &Goal, parts: &[Script], rest: &mut Rest) -> Result<Proof> {
        let ((parts, names), facts) = (places(parts), goal.proofs());
        self.change(goal, names, rest, &mut |this, term| {
            let mut all = None;
            for part in parts {
                let (now, mut rules) = (this.result(term, all), Vec::new());
                let step = match this.def_named(goal, part)? {
                    Some(def) => this.unfold_everywhere(def, now)?,
                    None => {
                        this.reference(goal, part).map(|schema| this.add_rules(schema, false, &mut rules))?;
                        this.limited(SEARCH_WORK, |this| this.rewrite_once(&rules, &facts, now))
                            .map_err(|failure| failure.at(part.at))?
                    }
                };
                let step =
                    step.ok_or_else(|| failure("this changes nothing").with("in", this.show(now)).at(part.at))?;
                let reduction = this.reduce(this.sides(step)[1])?;
                let step = this.then(Some(step), reduction)?;
                all = this.then(all, step)?;
            }
            Ok(all)
        })
    }

    fn unfold_everywhere(&mut self, def: u32, term: Term) -> Result<Option<Proof>> {
        self.spend(1)?;
        let inner = self.within(term, &mut |this, part| this.unfold_everywhere(def, part))?;
        let root = (self.head(term) == Head::Apply(def)).then(|| self.unfold(self.result(term, inner))).transpose()?;
        self.then(inner, root)
    }
}
