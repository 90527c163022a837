//! Definitions that come with their own theorems. Each is an ordinary def, so it can add nothing false.

mod constructors;
mod data_type;
mod function;
mod predicate;
mod record;

use crate::Package;
use crate::engine::{Engine, Result, Tag, fail, failure};
use crate::logic::Proof;
use crate::script::{Names, Place, Script};
use crate::terms::{Head, Term};
use mm0_library::{Item, Role, recurse};

/// `(name argument...)`, where an argument is `x`, or `(A set)` for one that every use inside the definition shares.
struct Header {
    name: String,
    at: Place,
    is_public: bool,
    arguments: Vec<Term>,
    numbers: Vec<Term>,
    fixed: Vec<Term>,
    /// The sort of its value.
    result: u8,
}

/// `[name (let x $ e $)... $ formula $]`
struct Clause {
    name: String,
    at: Place,
    formula: Term,
    /// Those that are numbers, in alphabetical order.
    variables: Vec<Term>,
}

type WithValues<'a, 'h> = &'a mut dyn FnMut(&mut Engine<'h>, &[Term], Proof) -> Result<Proof>;

impl Header {
    fn role(&self) -> Role {
        if self.is_public { Role::Public } else { Role::Local }
    }
}

impl<'h> Engine<'h> {
    pub fn define(&mut self, package: Package, parts: &[Script]) -> Result {
        self.is_modest = true;
        let is_public = parts.first().and_then(Script::name) == Some("pub");
        let Some((subject, clauses)) = parts[usize::from(is_public)..].split_first().filter(|own| !own.1.is_empty())
        else {
            return fail("expected what is defined, and then its clauses");
        };
        let define = match package {
            Package::Function => return self.define_functions(subject, is_public, clauses),
            Package::Record => Self::define_record,
            Package::Type => Self::define_type,
            Package::Predicate => Self::define_predicate,
        };
        let header = self.header(subject, is_public, &[])?;
        define(self, &header, clauses)
    }

    /// A step of `simp` that would take too many lemmas to have one for each case.
    pub fn by_definition(&mut self, symbol: u32, term: Term) -> Result<Option<Proof>> {
        if symbol != self.symbols.eq {
            return self.field_law(symbol, term);
        }
        let [left, right] = [0, 1].map(|index| self.children(term)[index]);
        self.tell_apart(left, right)?.map(|denial| self.rule("iff_false_intro", &[denial], &[])).transpose()
    }

    /// An argument that is named like one of `shared` is that one.
    fn header(&mut self, script: &Script, is_public: bool, shared: &[Term]) -> Result<Header> {
        let (name, written) =
            script.call().ok_or_else(|| failure("expected a name and its arguments").at(script.at))?;
        let mut arguments = Vec::new();
        for argument in written {
            let (name, sort) = match argument.items() {
                [name] => (name, self.symbols.nat),
                [name, sort] if sort.name() == Some("set") => (name, self.symbols.set),
                _ => return Err(failure("expected a name, or (name set)").at(argument.at)),
            };
            let is_named_so = |own: &&Term| Some(&*self.variable_name(**own)) == name.name();
            if arguments.iter().any(|own| is_named_so(&own)) {
                return Err(failure("this argument is named twice").at(name.at));
            }
            arguments.push(match shared.iter().find(is_named_so).filter(|&&own| self.sort(own) == sort) {
                Some(&own) => own,
                None => self.new_parameter(name.wanted_name()?, sort),
            });
        }
        let (numbers, fixed) = arguments.iter().partition(|&&own| self.sort(own) == self.symbols.nat);
        let at = script.items()[0].at;
        Ok(Header { name: name.into(), at, is_public, arguments, numbers, fixed, result: self.symbols.wff })
    }

    /// The headers have the same classes.
    fn clause(&mut self, headers: &[Header], script: &Script) -> Result<Clause> {
        let Header { name: defined, fixed, .. } = &headers[0];
        let [name, bindings @ .., formula] = script.items() else {
            return Err(failure("expected a name and a formula").at(script.at));
        };
        let mut names = Names::new(fixed.iter().map(|&own| (self.variable_name(own), own)).collect());
        let signature = |header: &Header| header.arguments.iter().map(|&own| self.sort(own)).collect();
        names.pending = headers.iter().map(|header| (header.name.clone(), signature(header), header.result)).collect();
        names.are_open = true;
        for binding in bindings {
            self.bind_names(&mut names, binding).map_err(|failure| failure.at(binding.at))?;
        }
        let formula = self.elaborate(&mut names, formula, Some(self.symbols.wff))?;
        let mut variables = self.variables_of(&[formula]);
        variables.retain(|variable| !fixed.contains(variable));
        variables.sort_by_key(|&variable| self.variable_name(variable));
        if let Some(&other) = variables.iter().find(|&&own| self.sort(own) != self.symbols.nat) {
            let other = self.variable_name(other);
            return Err(
                failure(format!("{other} is not a number, so it has to be an argument of {defined}")).at(script.at)
            );
        }
        let keeps_fixed =
            |call| self.children(call).iter().filter(|&&own| self.sort(own) != self.symbols.nat).eq(fixed);
        if !self.calls(formula).into_iter().all(keeps_fixed) {
            return Err(failure(format!("each use of {defined} here has the same classes")).at(script.at));
        }
        Ok(Clause { name: name.wanted_name()?.into(), at: name.at, formula, variables })
    }

    /// `(let x $ e $)`, or `(let (x y ...) $ e $)` for the parts of a tuple.
    fn bind_names(&mut self, names: &mut Names, binding: &Script) -> Result {
        let Some(("let", [pattern, value])) = binding.call() else {
            return fail("expected a name and a formula, with only (let x $ e $) between them");
        };
        let parts = pattern.items();
        let is_number = parts.len() != 1 || !value.is_list();
        let value = self.elaborate(names, value, is_number.then_some(self.symbols.nat))?;
        for (index, part) in parts.iter().enumerate().filter(|own| own.1.name() != Some("_")) {
            let name = part.wanted_name()?;
            if names.known.iter().any(|own| own.0 == name) {
                return Err(failure(format!("{name} is in use")).at(part.at));
            }
            names.known.push((name.into(), self.projection(value, index, parts.len())));
        }
        Ok(())
    }

    /// The uses of what is being defined, inner ones first.
    fn calls(&self, term: Term) -> Vec<Term> {
        self.subterms(&[term]).into_iter().filter(|&part| matches!(self.head(part), Head::Pending(..))).collect()
    }

    pub fn numbers_of(&self, call: Term) -> Vec<Term> {
        self.children(call).iter().copied().filter(|&own| self.sort(own) == self.symbols.nat).collect()
    }

    fn tuple_of(&mut self, call: Term) -> Term {
        self.tuple(&self.numbers_of(call))
    }

    /// Makes the calls applications of the defs that now exist.
    fn resolve(&mut self, defs: &[u32], term: Term) -> Term {
        self.map(term, &mut |this, part, _| match this.head(part) {
            Head::Pending(place, _) => {
                let mut arguments = this.children(part).to_vec();
                arguments.iter_mut().for_each(|own| *own = recurse(|| this.resolve(defs, *own)));
                Some(this.apply(defs[place as usize], &arguments))
            }
            _ => (!this.traits(part).has_pending).then_some(part),
        })
    }

    /// An application of a def that only the library has.
    fn library_call(&mut self, name: &str, arguments: &[Term]) -> Result<Term> {
        let fits = |&symbol: &u32| {
            let wanted = self.library().terms[symbol as usize].scope.arguments();
            wanted.iter().map(|own| own.of.sort).eq(arguments.iter().map(|&own| self.sort(own)))
        };
        let symbol = self.find_term(name).filter(fits);
        let symbol = symbol.ok_or_else(|| failure(format!("this needs the def {name} of mm0:library")))?;
        Ok(self.apply(symbol, arguments))
    }

    fn find_term(&self, name: &str) -> Option<u32> {
        if let Some(Item::Term(symbol)) = self.host.find(name) { Some(symbol) } else { None }
    }

    fn term_name(&self, symbol: u32) -> &str {
        &self.library().terms[symbol as usize].name
    }

    fn tag_theorems(&mut self, theorems: impl IntoIterator<Item = (u32, Tag)>) {
        theorems.into_iter().for_each(|(number, tag)| self.tag(Item::Theorem(number), tag));
    }

    /// The theorem, at the values that make the left side of its equation this term. Its premises are among the facts.
    fn equation_for(&mut self, number: u32, left: Term, facts: &[Proof]) -> Result<Proof> {
        let mut schema = self.theorem_schema(number)?;
        while let Some(next) = self.past_premise(&schema) {
            schema = next;
        }
        let mut values = schema.values.clone();
        self.matches_exactly(self.children(schema.formula)[0], left, &mut values);
        self.realise(&schema, &values, &mut |this, premise| this.side_condition(facts, premise))
    }

    /// The work gets `values` and then one more for each of `count` existential quantifiers, and the body.
    fn obtain_all(&mut self, fact: Proof, count: usize, values: &[Term], work: WithValues<'_, 'h>) -> Result<Proof> {
        if count == 0 {
            return work(self, values, fact);
        }
        self.obtain(fact, None, |this, local, body| {
            this.obtain_all(body, count - 1, &[values, &[local]].concat(), work)
        })
    }
}
