//! Lets Lisp call the tactics of `mm0_prover`, and lets those add to the library.
//!
//! Their only lasting state is the global `tactic-tags`, an atom map from `tag:name` to the name. So it is
//! cached, undone and merged like any other.

use crate::builtins::{MANY, Table, named};
use crate::lisp::{Atom, AtomMap, Procedure, Value, atom};
use crate::logic::{Lowering, Proof, Solved};
use crate::report::{Escape, Outcome, Position, Severity, fail, fault, limit};
use crate::session::Session;
use crate::supply::Stated;
use mm0_library::{Item, Library, Role, Term, Theorem};
use mm0_prover::{Failure, Form, Host, Moment, Package, Problem, Script, Solution, Tag, View};
use std::rc::Rc;

pub const TABLE: Table = &[
    // `refine` calls the result, with itself and the goal.
    (" by", 1, 1, |_, mut a, at| {
        Ok(Value::procedure(Procedure::Partial(named(" solve"), Value::cons(at, a.remove(0), Value::Nil))))
    }),
    (" solve", 3, 3, |s, a, _| s.solve_by_script(&a[0], &a[2])),
    (" define-type", 1, 1, |s, a, at| s.run_package(Package::Type, &a[0], at)),
    (" define-record", 1, 1, |s, a, at| s.run_package(Package::Record, &a[0], at)),
    (" define-function", 1, 1, |s, a, at| s.run_package(Package::Function, &a[0], at)),
    (" define-predicate", 1, 1, |s, a, at| s.run_package(Package::Predicate, &a[0], at)),
    ("value-of", 1, 1, |s, a, at| {
        let expression = s.script(&a[0], at)?;
        mm0_prover::value_of(s, &expression).map(Value::string).map_err(|failures| s.report_failures(failures))
    }),
    ("tag!", 2, MANY, |s, a, at| {
        let word = s.want_atom(&a[0]).map(|word| s.name(word))?;
        let Some(&(_, tag)) = Tag::ALL.iter().find(|own| own.0 == word) else {
            return Err(fault(at, format!("no tag is named {word}")).with("tags", Tag::ALL.map(|own| own.0).join(" ")));
        };
        for name in &a[1..] {
            let name = s.want_atom(name)?;
            s.declare_on_demand(name, at);
            let item = s.atoms[name]
                .declaration
                .ok_or_else(|| s.unknown("declaration", name, at, |own| s.atoms[own].declaration.is_some()))?;
            s.tag(item, tag);
        }
        Ok(Value::Undef)
    }),
];

/// A tag and a name are one key, so that merging two tables loses nothing.
fn key(tag: Tag, name: &str) -> String {
    format!("{}:{name}", Tag::ALL[tag as usize].0)
}

fn escape(failure: Failure) -> Escape {
    let Failure { at, message, details, is_limit, .. } = failure;
    let plain = if is_limit { limit(at, message) } else { fault(at, message) };
    details.into_iter().fold(plain, |escape, (label, text)| escape.with(label, text))
}

fn in_one_line(name: &str, escape: Escape) -> String {
    let diagnostic = escape.into_fault().diagnostic;
    let stated = diagnostic.details.iter().filter(|(label, _)| label == "spec");
    stated.fold(format!("{name}: {}", diagnostic.message), |line, (_, text)| format!("{line}: {text}"))
}

impl Session {
    /// Declares a theorem of a large type, if this is the first mention of its name.
    pub fn declare_on_demand(&mut self, name: Atom, at: Position) {
        if self.atoms[name].declaration.is_none() && memchr::memmem::find(&self.atoms[name].name, b"_ne_").is_some() {
            let name = self.name(name);
            mm0_prover::supply(self, &name, at);
        }
    }

    pub fn is_tagged(&self, item: Item, tag: Tag) -> bool {
        let key = self.atoms.find(key(tag, self.library.name(item)).as_bytes());
        matches!((self.atoms[atom::TAGS].global.resolve(), key), (Value::Map(table), Some(key)) if table.contains_key(&key))
    }

    fn script(&mut self, value: &Value, outer: Position) -> Outcome<Script> {
        let at = Some(value.position()).filter(|&at| at != 0).unwrap_or(outer);
        let form = match value.resolve() {
            Value::Atom(name, _) => Form::Name(self.name(name)),
            other if let Some(number) = other.as_integer() => Form::Number(number),
            other => {
                let items = other.to_vec().ok_or_else(|| self.mistyped("a name, a number or a list", value).at(at))?;
                Form::List(items.iter().map(|item| self.nested(|this| this.script(item, at))).collect::<Outcome<_>>()?)
            }
        };
        Ok(Script { form, at })
    }

    /// Reports all but the last, which it returns.
    fn report_failures(&mut self, failures: Vec<Failure>) -> Escape {
        let mut escapes: Vec<_> = failures.into_iter().map(escape).collect();
        let last = escapes.pop().unwrap_or_else(|| fault(0, "the tactic has failed"));
        escapes.into_iter().for_each(|escape| self.reports.error(0, escape));
        last.untraced()
    }

    fn run_package(&mut self, package: Package, parts: &Value, at: Position) -> Outcome<Value> {
        let mut parts = self.script(parts, at)?;
        let known = self.library.terms.len();
        if let (Package::Function | Package::Predicate, Form::List(clauses)) = (package, &mut parts.form) {
            clauses.iter_mut().try_for_each(|clause| self.complete_clause(clause))?;
        }
        mm0_prover::define(self, package, parts.items(), at).map_err(|failures| self.report_failures(failures))?;
        // A type's comment goes to its first constructor. The others have a helper before what they define.
        let defined = known + usize::from(!matches!(package, Package::Type | Package::Record));
        let doc = std::mem::take(&mut self.pending_doc);
        // A spec may have them all.
        if defined < self.library.terms.len() {
            self.set_doc(Item::Term(defined as u32), doc);
        }
        Ok(Value::Undef)
    }

    /// A clause that has only the name of a spec's theorem gets its formula.
    fn complete_clause(&mut self, clause: &mut Script) -> Outcome {
        let Form::List(items) = &mut clause.form else { return Ok(()) };
        if let [Script { form: Form::Name(name), .. }] = &items[..]
            && let Some(Item::Theorem(stub)) = self.atoms.find(name.as_bytes()).and_then(|name| self.stub(name))
        {
            let (_, formula) = self.spec_formulas(stub);
            items.push(self.script(&formula, clause.at)?);
        }
        Ok(())
    }

    /// `steps` is a list of the script, at the place of its `by`.
    fn solve_by_script(&mut self, steps: &Value, statement: &Value) -> Outcome<Value> {
        let (at, mut lowering) = (steps.position(), Lowering::default());
        let steps = self.script(&steps.items().next().unwrap_or_default(), at)?;
        let known: Vec<_> =
            self.context.facts.iter().map(|fact| (fact.name, fact.statement.clone(), fact.proof.clone())).collect();
        let facts = known
            .iter()
            .map(|(name, statement, _)| Ok((self.name(*name), lowering.expression(self, statement)?)))
            .collect::<Outcome<Vec<_>>>()?;
        let goal = lowering.expression(self, statement)?;
        let whole =
            self.context.theorem.clone().filter(|(name, count, _)| *name != atom::BLANK && *count == facts.len());
        let theorem = whole
            .filter(|(.., conclusion)| lowering.expression(self, conclusion).is_ok_and(|own| own == goal))
            .map(|own| self.name(own.0));
        let variables = lowering.variables(self);
        let given = variables.len();
        if known.iter().any(|(name, _, proof)| *name == atom::BLANK && proof.is_none()) {
            return fail(at, "by needs each hypothesis to have a name");
        }
        let problem = Problem { variables, dag: lowering.dag, facts, goal, theorem };
        let Solution { variables, dag, root } =
            mm0_prover::prove(self, problem, steps.items(), at).map_err(|failures| self.report_failures(failures))?;
        let mut names = Vec::new();
        for (index, variable) in variables.iter().enumerate() {
            let mut name = self.atoms.intern(variable.name.as_bytes());
            // A dummy of an earlier script can be used again, but nothing that the goal has.
            while index >= given && names.contains(&name) {
                name = self.atoms.intern((self.name(name) + "_").as_bytes());
            }
            if index >= given && self.context.place(name).is_none() {
                self.add_dummy(name, variable.of.sort, at)?;
            }
            names.push(name);
        }
        let facts = known.into_iter().map(|(name, _, proof)| proof.unwrap_or(Value::atom(name))).collect();
        self.context.solved.push(Rc::new(Solved { dag, root, variables: names, facts }));
        Ok(Value::list([
            Value::atom(atom::SOLVED),
            statement.clone(),
            Value::Int(self.context.solved.len() as i64 - 1),
        ]))
    }

    fn claim_name(&mut self, name: &mut String) -> Result<Atom, String> {
        let atom = if name == "_" { self.anonymous() } else { self.atoms.intern(name.as_bytes()) };
        *name = self.name(atom);
        match self.is_taken(atom) && self.stub(atom).is_none() {
            false if mm0_library::names::is_identifier(name) => Ok(atom),
            false => Err(format!("{name} is not a name for a declaration")),
            true => Err(format!("{name} is already declared")),
        }
    }
}

impl Host for Session {
    fn library(&self) -> &Library {
        &self.library
    }

    fn find(&self, name: &str) -> Option<Item> {
        self.atoms[self.atoms.find(name.as_bytes())?].declaration
    }

    fn similar(&self, name: &str) -> String {
        self.similar_names(name, |atom| self.atoms[atom].declaration.is_some())
    }

    fn is_replaced(&self, theorem: u32) -> bool {
        let item = Item::Theorem(theorem);
        let is_being_proved = self.context.theorem.as_ref().is_some_and(|own| self.stub(own.0) == Some(item));
        self.library.role(item) == Role::Public && (is_being_proved || self.is_supplied(item))
    }

    fn add_term(&mut self, mut term: Term, is_abstract: bool, at: Position) -> Result<u32, String> {
        if let Some(same) = self.same_spec_def(&term) {
            return Ok(same);
        }
        let name = self.claim_name(&mut term.name)?;
        self.require_spec_def(name, &term, at).map_err(|escape| in_one_line(&term.name, escape))?;
        let visibility =
            if term.role == Role::Local { Some(atom::LOCAL) } else { is_abstract.then_some(atom::ABSTRACT) };
        let number = self.library.add_term(term);
        self.bind_or_supply(name, Item::Term(number), at, visibility);
        Ok(self.term_of(name).unwrap_or(number))
    }

    fn add_theorem(&mut self, mut theorem: Theorem, at: Position) -> Result<u32, String> {
        let name = self.claim_name(&mut theorem.name)?;
        if let Err(escape) = self.require_spec_theorem(name, &Stated::of_theorem(&theorem), at) {
            let next = self.library.theorems.len() as u32;
            let reordered = match self.stub(name) {
                Some(Item::Theorem(stub)) => self.reordering(stub, &theorem, next),
                _ => None,
            };
            let reordered = reordered.ok_or_else(|| in_one_line(&theorem.name, escape))?;
            Host::add_theorem(self, Theorem { name: "_".into(), role: Role::Local, ..theorem }, at)?;
            return Host::add_theorem(self, reordered, at).map(|_| next);
        }
        let visibility = (theorem.role == Role::Public).then_some(atom::PUB);
        let number = self.library.add_theorem(theorem);
        self.proofs.all.push(Proof::Attached { is_excused: false });
        self.bind_or_supply(name, Item::Theorem(number), at, visibility);
        Ok(number)
    }

    fn tagged(&self, tag: Tag) -> Vec<Item> {
        let (Value::Map(table), prefix) = (self.atoms[atom::TAGS].global.resolve(), key(tag, "")) else {
            return Vec::new();
        };
        let entries = table.iter().filter(|(key, _)| self.atoms[**key].name.starts_with(prefix.as_bytes()));
        let mut items: Vec<_> = entries.filter_map(|(_, name)| self.atoms[name.as_atom()?].declaration).collect();
        items.sort_by_key(|item| if let Item::Theorem(number) = item { *number } else { 0 });
        items
    }

    fn tag(&mut self, item: Item, tag: Tag) {
        let name = self.library.name(item).to_owned();
        let [key, name] = [key(tag, &name), name].map(|text| self.atoms.intern(text.as_bytes()));
        let mut table = if let Value::Map(table) = self.atoms[atom::TAGS].global.resolve() {
            table
        } else {
            Rc::new(AtomMap::default())
        };
        Rc::make_mut(&mut table).insert(key, Value::atom(name));
        let (at, meaning) = (self.origin(item).0, &mut self.atoms[atom::TAGS]);
        (meaning.global, meaning.merge_strategy, meaning.defined_at) = (Value::Map(table), named("merge-map"), at);
    }

    fn interruption(&self) -> Option<String> {
        self.machine.check_limits().err().map(|escape| escape.into_fault().diagnostic.message)
    }

    fn width(&self) -> usize {
        self.width
    }

    fn wants_goals(&self) -> bool {
        self.index.is_kept
    }

    fn note_goal(&mut self, moment: Moment, at: Position, view: Rc<View>) {
        self.index.note_view(moment, at, view);
    }

    fn warn(&mut self, warning: Failure) {
        self.reports.add(Severity::Warning, escape(warning).untraced());
    }
}
