//! Explains a command that the kernel refused, from the stack just before it.

use crate::mmb::dump::describe;
use crate::mmb::format::{Command, Statement, op};
use crate::mmb::read::Reader;
use crate::mmb::replay::{Entry, Replay};
use crate::print::Printer;
use crate::*;
use mm0_verifier::{Error, Failure};

const NOT_SHARED: &str = "the parts are equal, but the proof builds one twice where the format requires a shared copy";

struct Scene<'a> {
    library: &'a Library,
    printer: Printer<'a>,
    replay: Replay<'a>,
    item: Item,
    command: Command,
    details: Vec<(&'static str, String)>,
}

/// Formula zero of a theorem is its conclusion.
pub fn part_name(index: usize) -> String {
    if index == 0 { "conclusion".into() } else { format!("hypothesis {index}") }
}

pub fn explain(
    diagnostic: Box<Diagnostic>,
    reader: &Reader,
    statement: &Statement,
    failure: Failure,
) -> Box<Diagnostic> {
    let (library, item) = (&reader.library, statement.item);
    let printer = Printer::new(library);
    if failure.offset < statement.body {
        return diagnostic.with("statement", printer.statement(item, " "));
    }
    let mut replay = Replay::new(library, Some(&reader.index), item);
    for (number, command) in (1..).zip(reader.file.proof(statement).map_while(Result::ok)) {
        if command.offset == failure.offset {
            let name_of = |named| {
                if library.order.contains(&named) { library.name(named).into() } else { reader.index.name(named) }
            };
            let details = vec![("step", format!("{number} ({})", describe(command, &name_of)))];
            let mut scene = Scene { library, printer, replay, item, command, details };
            scene.explain(failure.error);
            return scene
                .details
                .into_iter()
                .fold(diagnostic, |diagnostic, (label, value)| diagnostic.with(label, value));
        }
        if replay.step(command).is_err() {
            break;
        }
    }
    diagnostic
}

impl<'a> Scene<'a> {
    fn say(&mut self, label: &'static str, value: impl Into<String>) {
        self.details.push((label, value.into()));
    }

    fn show(&self, node: NodeId) -> String {
        self.printer.expression(&self.replay.variables, &self.replay.dag, node)
    }

    fn describe(&self, entry: Entry) -> String {
        match entry {
            Entry::Expression(node) => format!("the expression {}", self.show(node)),
            Entry::Proof(node, _) => format!("a proof of {}", self.show(node)),
            Entry::Obligation(left, right) => format!("the obligation {} =?= {}", self.show(left), self.show(right)),
            Entry::Conversion(left, right, _) => format!("the conversion {} = {}", self.show(left), self.show(right)),
        }
    }

    fn type_of(&self, node: NodeId) -> Option<Type> {
        match self.replay.dag.kind(node) {
            Kind::Variable(index) => self.replay.variables.get(index as usize).map(|variable| variable.of),
            Kind::Application(term) => Some(self.library.terms[term as usize].returns),
            _ => None,
        }
    }

    fn sort_name(&self, of: Type) -> &'a str {
        &self.library.sorts[usize::from(of.sort)].name
    }

    fn with_sort(&self, entry: Entry) -> String {
        let Entry::Expression(node) = entry else { return self.describe(entry) };
        let of = self.type_of(node).unwrap_or_default();
        format!(
            "{}, {} of sort {}",
            self.show(node),
            if of.bound { "a bound variable" } else { "an expression" },
            self.sort_name(of)
        )
    }

    /// The last `count` entries of the stack.
    fn top(&self, count: usize) -> Option<Vec<Entry>> {
        Some(self.replay.stack[self.replay.stack.len().checked_sub(count)?..].to_vec())
    }

    /// Adds what it can. A gap in what it can see only shortens the explanation.
    fn explain(&mut self, error: Error) -> Option<()> {
        match (error, self.command.op) {
            (Error::ArgumentType, _) => self.argument_type()?,
            (Error::Disjointness, _) => self.disjointness()?,
            (Error::TheoremMismatch, _) => self.theorem_mismatch()?,
            (Error::StatementMismatch, _) => self.statement_mismatch()?,
            (Error::SidesDiffer | Error::NotADef, _) => self.sides()?,
            (Error::UnfoldMismatch | Error::DummyNotFresh, op::UNFOLD) => self.unfolding(error)?,
            (Error::DefSort | Error::FreeVariable | Error::DummyNotFresh, _) => self.def_body(error)?,
            (Error::Sorry, _) => {
                self.say("unproved", self.describe(self.top(1)?[0]).replacen("the expression ", "", 1))
            }
            (Error::NotProvable, _) => self.say("found", self.with_sort(Entry::Expression(formula(self.top(1)?[0])?))),
            (Error::UnknownReference, _) => {
                self.say("saved", format!("{} entries, numbered from 0", self.replay.heap.len()))
            }
            (
                Error::StackUnderflow
                | Error::StackLeftOver
                | Error::ExpectedExpression
                | Error::ExpectedProof
                | Error::ExpectedObligation
                | Error::ExpectedConversion
                | Error::SavedObligation,
                _,
            ) => {
                let entries: Vec<_> =
                    self.replay.stack.iter().rev().take(4).map(|&entry| self.describe(entry)).collect();
                let more = self.replay.stack.len() - entries.len();
                let list = entries.join("\n") + &if more == 0 { String::new() } else { format!("\nand {more} more") };
                self.say("stack, top first", if entries.is_empty() { "empty".into() } else { list });
            }
            _ => {}
        }
        Some(())
    }

    /// The scope of the term or theorem that the command applies, and the entries given as its arguments.
    fn application(&self) -> Option<(&'a Scope, Vec<Entry>)> {
        let (scope, after) = match self.command.item()? {
            Item::Term(term) => (&self.library.terms.get(term as usize)?.scope, 0),
            Item::Theorem(theorem) => (&self.library.theorems.get(theorem as usize)?.scope, 1),
            Item::Sort(_) => return None,
        };
        Some((scope, self.top(scope.arity + after)?[..scope.arity].to_vec()))
    }

    fn argument_type(&mut self) -> Option<()> {
        let (scope, given) = self.application()?;
        let fits = |entry, wanted: Type| {
            let found = if let Entry::Expression(node) = entry { self.type_of(node) } else { None };
            found.is_some_and(|found| found.sort == wanted.sort && (found.bound || !wanted.bound))
        };
        let (binder, entry) = scope.arguments().iter().zip(given).find(|(binder, entry)| !fits(*entry, binder.of))?;
        self.say("argument", &binder.name);
        let kind = if binder.of.bound { "a bound variable" } else { "an expression" };
        self.say("expected", format!("{kind} of sort {}", self.sort_name(binder.of)));
        self.say("found", self.with_sort(entry));
        Some(())
    }

    /// The variable of `node` through which the bound variable `bound` occurs in it: itself, or one that depends on it.
    fn occurrence(&self, bound: NodeId, node: NodeId) -> Option<String> {
        let (Kind::Variable(own), bit) = (self.replay.dag.kind(bound), self.type_of(bound)?.dependencies) else {
            return None;
        };
        let variables = &self.replay.variables;
        let through = self
            .replay
            .dag
            .variables(node)
            .into_iter()
            .find(|&index| index == own || variables[index as usize].of.dependencies & bit != 0)?;
        let name = &variables[own as usize].name;
        Some(if through == own {
            format!("{name} occurs in both")
        } else {
            format!("{} may depend on {name}", variables[through as usize].name)
        })
    }

    fn disjointness(&mut self) -> Option<()> {
        let (scope, given) = self.application()?;
        let given = given.into_iter().map(formula).collect::<Option<Vec<_>>>()?;
        let binders = scope.arguments();
        let bound: Vec<_> = (0..binders.len()).filter(|&index| binders[index].of.bound).collect();
        let sets = self.variable_sets(false);
        let overlap = |&(bound, other): &(usize, usize)| sets[given[bound] as usize] & sets[given[other] as usize] != 0;
        let pairs = (0..binders.len()).flat_map(|other| bound.iter().map(move |&bound| (bound, other)));
        let must_avoid =
            |&(bound, other): &(usize, usize)| binders[other].of.dependencies & binders[bound].of.dependencies == 0;
        let (bound, other, reason) = pairs
            .filter(must_avoid)
            .filter(overlap)
            .find_map(|(bound, other)| Some((bound, other, self.occurrence(given[bound], given[other])?)))?;
        let (first, second) = (&binders[bound].name, &binders[other].name);
        self.say("expected", format!("{first} not to occur in {second}"));
        self.say("found", format!("{first} := {}\n{second} := {}", self.show(given[bound]), self.show(given[other])));
        self.say("because", reason);
        Some(())
    }

    /// Shows two expressions that should be one, and the innermost part in which they differ.
    fn contrast(&mut self, expected: NodeId, found: NodeId) {
        if self.show(expected) == self.show(found) && expected != found {
            self.printer = self.printer.by_name();
        }
        self.say("expected", self.show(expected));
        self.say("found", self.show(found));
        let (dag, mut pair) = (&self.replay.dag, (expected, found));
        while dag.kind(pair.0) == dag.kind(pair.1)
            && let Some((&left, &right)) =
                dag.children(pair.0).iter().zip(dag.children(pair.1)).find(|(left, right)| left != right)
        {
            pair = (left, right);
        }
        if pair != (expected, found) {
            self.say("first difference", format!("{} against {}", self.show(pair.0), self.show(pair.1)));
        }
    }

    fn theorem_mismatch(&mut self) -> Option<()> {
        let theorem = self.library.theorems.get(self.command.data as usize)?;
        // The kernel leaves the sorts of some theorems' arguments to the match.
        if self.argument_type().is_some() {
            return Some(());
        }
        let (count, arity) = (theorem.hypotheses.len(), theorem.scope.arity);
        let entries = self.top(count + arity + 1)?;
        let arguments = entries[count..][..arity].iter().copied().map(formula).collect::<Option<Vec<_>>>()?;
        let copies = self.replay.dag.instantiate(&theorem.scope.dag, theorem.statement_end(), &arguments);
        let formulas = theorem.formulas();
        for index in (1..=count).chain([0]) {
            let (expected, entry) =
                (copies[formulas[index] as usize], entries[index.checked_sub(1).unwrap_or(count + arity)]);
            match (entry, index) {
                (Entry::Proof(found, _), 1..) | (Entry::Expression(found), 0) if found == expected => continue,
                (Entry::Proof(found, _), 1..) | (Entry::Expression(found), 0) => {
                    self.say("part", part_name(index));
                    self.contrast(expected, found);
                }
                _ => {
                    self.say("part", part_name(index));
                    self.say(
                        "expected",
                        self.describe(if index == 0 {
                            Entry::Expression(expected)
                        } else {
                            Entry::Proof(expected, None)
                        }),
                    );
                    self.say("found", self.describe(entry));
                }
            }
            return Some(());
        }
        self.say("note", NOT_SHARED);
        Some(())
    }

    fn statement_mismatch(&mut self) -> Option<()> {
        let found: Vec<_> =
            [formula(self.top(1)?[0])?].into_iter().chain(self.replay.hypotheses.iter().copied()).collect();
        let expected = match self.item {
            Item::Theorem(theorem) => self.library.theorems[theorem as usize].formulas(),
            Item::Term(term) => {
                // The statement may have dummies that the proof never made.
                let def = &self.library.terms[term as usize];
                self.replay.variables.extend(def.scope.variables.iter().skip(self.replay.variables.len()).cloned());
                vec![def.body?]
            }
            Item::Sort(_) => return None,
        };
        if expected.len() != found.len() {
            self.say("part", "number of hypotheses");
            self.say("expected", (expected.len() - 1).to_string());
            self.say("found", (found.len() - 1).to_string());
        } else if let Some(index) = (1..found.len()).chain([0]).find(|&index| expected[index] != found[index]) {
            self.say("part", if matches!(self.item, Item::Term(_)) { "body".into() } else { part_name(index) });
            self.contrast(expected[index], found[index]);
        } else {
            self.say("note", NOT_SHARED);
        }
        Some(())
    }

    fn sides(&mut self) -> Option<()> {
        let Entry::Obligation(left, right) = self.top(1 + usize::from(self.command.op == op::UNFOLD))?[0] else {
            return None;
        };
        self.say("left", self.show(left));
        self.say("right", self.show(right));
        match (self.command.op, self.replay.heap.get(self.command.data as usize)) {
            (op::REF, Some(&saved)) => self.say("saved", self.describe(saved)),
            (op::REFL, _) if left == right => self.say("note", NOT_SHARED),
            _ => {}
        }
        Some(())
    }

    fn unfolding(&mut self, error: Error) -> Option<()> {
        let [Entry::Obligation(folded, _), Entry::Expression(found)] = self.top(2)?[..] else { return None };
        let Kind::Application(term) = self.replay.dag.kind(folded) else { return None };
        let (def, mut values) = (&self.library.terms[term as usize], self.replay.dag.children(folded).to_vec());
        self.say("unfolding", self.show(folded));
        let sets = self.variable_sets(false);
        let set = |node: NodeId| sets.get(node as usize).copied().unwrap_or(0);
        let met = self.replay.dag.align(found, &def.scope.dag, def.body?);
        for (index, dummy) in def.scope.variables.iter().enumerate().skip(def.scope.arity) {
            let node = def.scope.dag.kinds().position(|kind| kind == Kind::Variable(index as u32))?;
            let fits = |&node: &NodeId| self.type_of(node).is_some_and(|of| of.bound && of.sort == dummy.of.sort);
            let value = met[node].filter(fits).unwrap_or_else(|| {
                self.replay.variables.push(Variable { name: format!(".{}", dummy.name), of: dummy.of });
                self.replay.dag.variable(self.replay.variables.len() - 1)
            });
            let clash = values.iter().position(|&earlier| set(earlier) & set(value) != 0);
            let clash = clash.and_then(|other| Some((other, self.occurrence(value, values[other])?)));
            if let (Error::DummyNotFresh, Some((other, reason))) = (error, clash) {
                let name = &def.scope.variables[other].name;
                self.say("expected", format!("the dummy {} not to occur in {name}", dummy.name));
                self.say(
                    "found",
                    format!("{} := {}\n{name} := {}", dummy.name, self.show(value), self.show(values[other])),
                );
                self.say("because", reason);
                return Some(());
            }
            values.push(value);
        }
        let expected = *self.replay.dag.instantiate(&def.scope.dag, def.body?, &values).last()?;
        self.contrast(expected, found);
        if expected == found {
            self.say("note", NOT_SHARED);
        }
        Some(())
    }

    fn def_body(&mut self, error: Error) -> Option<()> {
        let (Item::Term(term), Entry::Expression(body)) = (self.item, self.top(1)?[0]) else { return None };
        let def = &self.library.terms[term as usize];
        if error == Error::DefSort {
            self.say("expected", format!("an expression of sort {}", self.sort_name(def.returns)));
            self.say("found", self.with_sort(Entry::Expression(body)));
            return Some(());
        }
        self.say("body", self.show(body));
        if error == Error::FreeVariable {
            let leaked = self.variable_sets(true)[body as usize] & !def.returns.dependencies;
            let bound = self.replay.variables.iter().filter(|variable| variable.of.bound);
            let names: Vec<_> = (0..64)
                .zip(bound)
                .filter(|(bit, _)| leaked >> bit & 1 != 0)
                .map(|(_, variable)| &*variable.name)
                .collect();
            self.say("free", names.join(", "));
            self.say("return type", self.printer.type_name(&def.scope, def.returns));
        }
        Some(())
    }

    /// For each node, a bit for each bound variable (arguments and dummies in order) that occurs in it, or is free in it.
    fn variable_sets(&self, only_free: bool) -> Vec<u64> {
        let mut bits = (0..).map(|bit| 1u64.unbounded_shl(bit));
        let own: Vec<u64> = self
            .replay
            .variables
            .iter()
            .map(|variable| if variable.of.bound { bits.next().unwrap_or(0) } else { variable.of.dependencies })
            .collect();
        self.library.variable_sets(&self.replay.dag, |index| own.get(index as usize).copied().unwrap_or(0), only_free)
    }
}

/// The expression, or what the proof proves.
fn formula(entry: Entry) -> Option<NodeId> {
    if let Entry::Expression(node) | Entry::Proof(node, _) = entry { Some(node) } else { None }
}
