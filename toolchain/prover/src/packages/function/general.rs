//! Any other functions. `proofs/well_founded.mm1` runs them. The step function asks not for one call, but for a table of
//! all calls whose keys are below some number, so one request can serve a call under a binder.

use super::measure::Column;
use super::sites::Query;
use super::stepper::Stepper;
use super::{Definition, Made};
use crate::YIELDING;
use crate::engine::{Engine, Result, failure};
use crate::logic::{Closing, Proof};
use crate::search::Power;
use crate::terms::{Head, Term};
use mm0_library::recurse;

/// What all parts of one equation's proof share.
struct Task<'a> {
    definition: &'a Definition,
    defs: &'a [u32],
    /// The step function, the measure, its length, and the number of requests.
    settings: [Term; 4],
    key: Term,
}

/// What is known on the way to a call.
#[derive(Clone, Default)]
struct Scope {
    facts: Vec<Proof>,
    /// The same, with tables for their calls.
    tabled: Vec<Proof>,
    locals: Vec<Term>,
}

impl Scope {
    fn with_local(&self, local: Term) -> Self {
        Self { locals: [&self.locals[..], &[local]].concat(), ..self.clone() }
    }
}

impl Engine<'_> {
    pub(super) fn define_generally(&mut self, definition: &mut Definition, stated: Vec<Column>) -> Result<Made> {
        self.find_guards(definition, &[])?;
        let mut requests = Vec::new();
        for equation in &definition.equations {
            let own = equation.survey.queries.iter().map(|query| self.request(query)).collect::<Result<Vec<_>>>();
            requests.push(own.map_err(|failure| failure.at(equation.clause.at))?);
        }
        if definition
            .equations
            .iter()
            .flat_map(|equation| &equation.survey.queries)
            .any(|query| !query.ranges.is_empty())
        {
            definition.hints.lemmas.push(self.theorem_schema(self.gained("member_size")?)?);
        }
        let columns = self.complete_measure(definition, stated)?;
        definition.hints.is_thorough = true;
        self.check_measure(definition, &columns)?;
        self.gained("_solution_done")?;

        let progress = self.progress(requests.iter().map(Vec::len).max().unwrap_or(0));
        let entries = self.find_term(&format!("{YIELDING}entries")).ok_or_else(|| failure("this needs mm0:library"))?;
        let mut steps = Vec::new();
        for (equation, requests) in definition.equations.iter().zip(&requests) {
            let queries = &equation.survey.queries;
            let fill =
                &mut |this: &mut Self, place: usize, table| (queries[place].table, this.apply(entries, &[table]));
            steps.push(self.step(progress, requests, equation.survey.value, fill));
        }
        let stepper = self.declare_stepper(definition, progress, steps)?;
        let order = self.lexicographic_order(&definition.headers, &columns);
        let settings = [stepper.class, order.measure, self.small(columns.len()), self.small(progress.count)];
        let defs = self.declare_functions(&definition.headers, &format!("{YIELDING}solution"), &settings)?;
        let theorems = self.declare_equations(definition, |this, place, guards| {
            let equation = &definition.equations[place];
            let task = Task { definition, defs: &defs, settings, key: this.key_of(&definition.headers, equation.left) };
            let value = this.run_requests(&task, &stepper, place, &requests[place], guards)?;
            let left = this.resolve(&defs, equation.left);
            let mut start = this.through_def(left, value)?;
            if this.sort(left) == this.symbols.wff {
                let back = this.equation_for(this.needed("if_one_zero")?, this.sides(start)[1], &[])?;
                start = this.trans(start, back)?;
            }
            let scope = Scope { facts: guards.to_vec(), ..Scope::default() };
            let rest = this.drop_tables(&task, &scope, equation.right, this.sides(start)[1])?;
            Ok(this.then(Some(start), rest)?.unwrap_or(start))
        })?;
        Ok(Made { defs, theorems, order })
    }

    /// A number above all the keys of a query.
    fn request(&mut self, query: &Query) -> Result<Term> {
        let one = self.small(1);
        let mut above = self.apply(self.symbols.add, &[query.key, one]);
        for &(variable, range) in query.ranges.iter().rev() {
            let range = range.ok_or_else(|| {
                let help = "a call may be under map, filter or sum, or under a quantifier after x in l or x < n".into();
                failure("a recursive call has a bound variable without a range").with("help", help)
            })?;
            let function = self.bind(self.symbols.lambda, variable, above);
            above = self.library_call("sum", &[function, range])?;
        }
        Ok(above)
    }

    /// That the solution at the equation's key is its right side, with tables for the calls.
    fn run_requests(
        &mut self,
        task: &Task,
        stepper: &Stepper,
        place: usize,
        requests: &[Term],
        guards: &[Proof],
    ) -> Result<Proof> {
        let survey = &task.definition.equations[place].survey;
        let lemma = self.step_lemma(task.definition, stepper, place)?;
        let mut stack = self.theorem(self.gained("_stack_zero")?, &[&task.settings[..], &[task.key]].concat())?;
        let mut tables = Vec::new();
        let mut done = 0;
        loop {
            let is_last = done == stepper.progress.count;
            let output = if is_last {
                self.as_number(survey.value)
            } else {
                requests.get(done).copied().unwrap_or(self.small(0))
            };
            let output = self.replace(output, &tables);
            let index = self.small(done);
            let step = self.step_at(stepper, lemma, [task.key, index, self.sides(stack)[1]], guards)?;
            let step = self.choose_branch(step, output)?;
            if is_last {
                return self.rule_by_number(self.gained("_solution_done")?, &[stack, step], &[]);
            }
            let index = self.small(done + 1);
            let next = self.predecessor(index)?;
            stack = self.rule_by_number(self.gained("_stack_step")?, &[stack, step, next], &[])?;
            if let Some(query) = survey.queries.get(done) {
                let table = self.children(self.sides(stack)[1])[0];
                tables.push((query.table, self.library_call(&format!("{YIELDING}entries"), &[table])?));
            }
            done += 1;
        }
    }

    /// Goes on from an equation whose right side tests the index, to what that gives. It simplifies nothing else.
    fn choose_branch(&mut self, mut step: Proof, output: Term) -> Result<Proof> {
        while let Some([test, chosen, other]) = self.as_call(self.symbols.choice, self.sides(step)[1])
            && let Some((is_true, proof)) = self.compare_ground(test)?
        {
            let branch = self.rule(if is_true { "if_pos" } else { "if_neg" }, &[proof], &[chosen, other])?;
            step = self.trans(step, branch)?;
            if is_true {
                break;
            }
        }
        let rest = self.bridge(self.sides(step)[1], output)?;
        Ok(self.then(Some(step), rest)?.unwrap_or(step))
    }

    /// That a part with tables equals the same as it was written.
    fn drop_tables(&mut self, task: &Task, scope: &Scope, written: Term, tabled: Term) -> Result<Option<Proof>> {
        if !self.traits(written).has_pending {
            return Ok(None);
        }
        recurse(|| match self.head(written) {
            Head::Pending(..) => self.drop_table(task, scope, written, tabled).map(Some),
            Head::Bind(binder) => self.with_local(None, |this, local| {
                let [written, tabled] = [written, tabled].map(|whole| this.open(whole, local));
                let body = this.drop_tables(task, &scope.with_local(local), written, tabled)?;
                Ok(body.map(|body| this.close(Closing::Congruence(binder), local, body)))
            }),
            _ => match self.members_lemma(written) {
                Some(lemma) => self.drop_tables_at_members(task, scope, lemma, written, tabled),
                None => self.drop_tables_in_parts(task, scope, written, tabled),
            },
        })
    }

    /// `condition -> tabled = written`. `same` leads from the condition to the one that was written.
    fn drop_tables_given(
        &mut self,
        task: &Task,
        scope: &Scope,
        condition: Term,
        same: Option<Proof>,
        [written, tabled]: [Term; 2],
    ) -> Result<Proof> {
        self.assuming(condition, |this, assumed| {
            let mut scope = scope.clone();
            scope.facts.push(this.forward(same, assumed)?);
            scope.tabled.push(assumed);
            this.drop_tables(task, &scope, written, tabled).and_then(|own| this.or_refl(tabled, own))
        })
    }

    fn drop_tables_in_parts(
        &mut self,
        task: &Task,
        scope: &Scope,
        written: Term,
        tabled: Term,
    ) -> Result<Option<Proof>> {
        let mut plain = Vec::new();
        let mut all = None;
        for index in 0..self.children(written).len() {
            let now = self.result(tabled, all);
            let parts = [written, now].map(|whole| self.children(whole)[index]);
            let Some((value, lemma)) = self.dependence(written, index).filter(|_| self.traits(parts[0]).has_pending)
            else {
                plain.push(self.drop_tables(task, scope, parts[0], parts[1])?);
                continue;
            };
            let condition = self.signed(self.children(now)[0], value);
            let same = if value { plain[0] } else { self.congruence(condition, &plain[..1])? };
            let given = self.drop_tables_given(task, scope, condition, same, parts)?;
            let other = self.children(now).get(3 - index).copied();
            let step = self.rule(lemma, &[given], other.as_slice())?;
            all = self.then(all, Some(step))?;
            plain.push(None);
        }
        let rest = self.congruence(self.result(tabled, all), &plain)?;
        self.then(all, rest)
    }

    fn drop_tables_at_members(
        &mut self,
        task: &Task,
        scope: &Scope,
        lemma: u32,
        written: Term,
        tabled: Term,
    ) -> Result<Option<Proof>> {
        let [functions, domains] = [0, 1].map(|index| [written, tabled].map(|whole| self.children(whole)[index]));
        let domain = self.drop_tables(task, scope, domains[0], domains[1])?;
        let at_members = self.for_any(None, |this, local| {
            let condition = this.membership(lemma, domains[1], local)?;
            let same = this.congruence(condition, &[None, domain])?;
            let bodies = functions.map(|function| this.open(function, local));
            this.drop_tables_given(task, &scope.with_local(local), condition, same, bodies)
        })?;
        let function = self.resolve(task.defs, functions[0]);
        let instance = self.theorem(lemma, &[functions[1], function, domains[1]])?;
        let step = self.mp(instance, at_members)?;
        let rest = self.congruence(self.sides(step)[1], &[None, domain])?;
        self.then(Some(step), rest)
    }

    fn drop_table(&mut self, task: &Task, scope: &Scope, call: Term, tabled: Term) -> Result<Proof> {
        let is_formula = self.sort(call) == self.symbols.wff;
        let entry = if is_formula { self.children(tabled)[0] } else { tabled };
        let [entries, key] = [0, 1].map(|index| self.children(entry)[index]);
        let request = *self.children(self.children(entries)[0]).last().expect("a table has a size");
        let is_there = self.is_below(scope, key, request, &scope.locals)?;
        let written = self.key_of(&task.definition.headers, call);
        let same = self.drop_tables(task, scope, written, key).and_then(|own| self.or_refl(key, own))?;
        let [stepper, measure, length, count] = task.settings;
        let [small, large] = [self.sides(same)[1], task.key].map(|own| self.apply(self.symbols.app, &[measure, own]));
        let goal = self.library_call(&format!("{YIELDING}precedes"), &[length, small, large])?;
        let is_smaller = self.prove_smaller(&task.definition.hints, &scope.facts, goal)?;
        let mut value =
            self.rule_by_number(self.gained("_table_entry")?, &[is_there, same, is_smaller], &[stepper, count])?;
        if is_formula {
            value = self.congruence(tabled, &[Some(value), None])?.unwrap_or(value);
        }
        let application = self.resolve(task.defs, call);
        let back = self.unfold(application).and_then(|meaning| self.symm(meaning))?;
        self.trans(value, back)
    }

    /// That a key is below its request, which has a sum for each of the locals or for none.
    fn is_below(&mut self, scope: &Scope, key: Term, request: Term, locals: &[Term]) -> Result<Proof> {
        if self.head(request) == Head::Apply(self.symbols.add) {
            return self.theorem(self.gained("lt_succ_self")?, &[key]);
        }
        let [function, range] = [0, 1].map(|index| self.children(request)[index]);
        let summand = self.open(function, locals[0]);
        let inner = recurse(|| self.is_below(scope, key, summand, &locals[1..]))?;
        let member = self.theorem(self.gained("member_size")?, &[locals[0], self.children(range)[0]])?;
        let goal = self.apply(self.symbols.lt, &[locals[0], range]);
        let is_in_range = self.decide(Power::ARITHMETIC, &[&scope.tabled[..], &[member]].concat(), goal)?;
        let instance = self.theorem(self.gained("lt_sum")?, &[function, key, locals[0], range])?;
        self.mp(instance, is_in_range).and_then(|rest| self.mp(rest, inner))
    }
}
