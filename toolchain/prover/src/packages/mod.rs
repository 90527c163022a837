//! Definitions that come with their own theorems. Each is an ordinary def, so it can add nothing false.

mod data_type;
mod function;
mod predicate;

use crate::Package;
use crate::engine::{Engine, Result, Tag, fail, failure};
use crate::logic::Proof;
use crate::script::{Names, Place, Script};
use crate::terms::{Head, Term};
use mm0_library::{Item, Role};

/// `(name argument...)`, where an argument is `x`, or `(A set)` for one that every use inside the definition shares.
struct Header {
    name: String,
    at: Place,
    is_public: bool,
    arguments: Vec<Term>,
    numbers: Vec<Term>,
    fixed: Vec<Term>,
}

/// `[name $ formula $]`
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
        let is_public = parts.first().and_then(Script::name) == Some("pub");
        let Some((subject, clauses)) = parts[usize::from(is_public)..].split_first().filter(|own| !own.1.is_empty())
        else {
            return fail("expected what is defined, and then its clauses");
        };
        let header = self.header(subject, is_public)?;
        match package {
            Package::Type => self.define_type(&header, clauses),
            Package::Function => self.define_function(&header, clauses),
            Package::Predicate => self.define_predicate(&header, clauses),
        }
    }

    fn header(&mut self, script: &Script, is_public: bool) -> Result<Header> {
        let (name, written) =
            script.call().ok_or_else(|| failure("expected a name and its arguments").at(script.at))?;
        let mut arguments = Vec::new();
        for argument in written {
            let (name, sort) = match argument.items() {
                [name] => (name, self.symbols.nat),
                [name, sort] if sort.name() == Some("set") => (name, self.symbols.set),
                _ => return Err(failure("expected a name, or (name set)").at(argument.at)),
            };
            if arguments.iter().any(|&own| Some(&*self.variable_name(own)) == name.name()) {
                return Err(failure("this argument is named twice").at(name.at));
            }
            arguments.push(self.new_parameter(name.wanted_name()?, sort));
        }
        let (numbers, fixed) = arguments.iter().partition(|&&own| self.sort(own) == self.symbols.nat);
        Ok(Header { name: name.into(), at: script.items()[0].at, is_public, arguments, numbers, fixed })
    }

    fn clause(&mut self, header: &Header, result: u8, script: &Script) -> Result<Clause> {
        let [name, formula] = script.items() else {
            return Err(failure("expected a name and a formula").at(script.at));
        };
        let mut names = Names::new(header.fixed.iter().map(|&own| (self.variable_name(own), own)).collect());
        names.pending =
            Some((header.name.clone(), header.arguments.iter().map(|&own| self.sort(own)).collect(), result));
        names.are_open = true;
        let formula = self.elaborate(&mut names, formula, Some(self.symbols.wff))?;
        let mut variables = names.known.split_off(header.fixed.len());
        variables.sort();
        if let Some((other, _)) = variables.iter().find(|own| self.sort(own.1) != self.symbols.nat) {
            return Err(failure(format!("{other} is not a number, so it has to be an argument of {}", header.name))
                .at(script.at));
        }
        let keeps_fixed =
            |call| self.children(call).iter().filter(|&&own| self.sort(own) != self.symbols.nat).eq(&header.fixed);
        if !self.calls(formula).into_iter().all(keeps_fixed) {
            return Err(failure(format!("each use of {} here has the same classes", header.name)).at(script.at));
        }
        Ok(Clause {
            name: name.wanted_name()?.into(),
            at: name.at,
            formula,
            variables: variables.into_iter().map(|own| own.1).collect(),
        })
    }

    /// The uses of what is being defined, inner ones first.
    fn calls(&self, term: Term) -> Vec<Term> {
        self.subterms(&[term]).into_iter().filter(|&part| matches!(self.head(part), Head::Pending(_))).collect()
    }

    fn numbers_of(&self, call: Term) -> Vec<Term> {
        self.children(call).iter().copied().filter(|&own| self.sort(own) == self.symbols.nat).collect()
    }

    fn tuple_of(&mut self, call: Term) -> Term {
        self.tuple(&self.numbers_of(call))
    }

    /// Makes the calls applications of the def that now exists.
    fn resolve(&mut self, def: u32, term: Term) -> Term {
        self.map(term, &mut |this, part, _| match this.head(part) {
            Head::Pending(_) => {
                let arguments: Vec<_> = this
                    .children(part)
                    .to_vec()
                    .into_iter()
                    .map(|own| mm0_library::recurse(|| this.resolve(def, own)))
                    .collect();
                Some(this.apply(def, &arguments))
            }
            _ => (!this.traits(part).has_pending).then_some(part),
        })
    }

    /// An application of a def that only the library has.
    fn library_call(&mut self, name: &str, arguments: &[Term]) -> Result<Term> {
        let fits = |&symbol: &u32| {
            self.library().terms[symbol as usize]
                .scope
                .arguments()
                .iter()
                .map(|own| own.of.sort)
                .eq(arguments.iter().map(|&own| self.sort(own)))
        };
        let symbol = if let Some(Item::Term(symbol)) = self.host.find(name) { Some(symbol) } else { None };
        let symbol =
            symbol.filter(fits).ok_or_else(|| failure(format!("this needs the def {name} of proofs/library.mm1")))?;
        Ok(self.apply(symbol, arguments))
    }

    fn declare_tagged(
        &mut self,
        name: &str,
        is_public: bool,
        proof: Proof,
        at: Place,
        tag: Option<Tag>,
    ) -> Result<u32> {
        let number = self.declare(name, is_public, proof, at)?;
        tag.into_iter().for_each(|tag| self.tag(Item::Theorem(number), tag));
        Ok(number)
    }

    /// The theorem, at the values that make the left side of its equation this term.
    fn equation_for(&mut self, number: u32, left: Term) -> Result<Proof> {
        let schema = self.theorem_schema(number)?;
        let (pattern, mut values) = (self.children(schema.formula)[0], schema.values.clone());
        self.matches_exactly(pattern, left, &mut values);
        self.realise(&schema, &values, &mut |_, _| fail("it has no premise"))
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
