//! Reads an `.mmu` file into a library. It resolves names and counts arguments, and leaves the rest to the kernel.

use super::lexer::Lexer;
use crate::*;
use foldhash::HashMap;
use std::ops::Range;

/// Instantiating a large statement many times can make far more nodes than the text has tokens.
const MOST_NODES: usize = 1 << 24;

pub struct Mmu {
    pub library: Library,
    /// Where each item's name is.
    pub spans: Vec<Range<usize>>,
    /// Where each step of a theorem's proof first names the theorem that it applies.
    steps: HashMap<(u32, NodeId), Range<usize>>,
}

impl Mmu {
    /// Where the step is that the binary form of a theorem's proof takes after `count` others.
    pub fn step_span(&self, theorem: u32, count: usize) -> Option<Range<usize>> {
        let Theorem { scope: Scope { dag, .. }, proof, .. } = self.library.theorems.get(theorem as usize)?;
        // The binary form has each step once, after the subproofs that it uses.
        let (mut pending, mut seen, mut steps) = (vec![((*proof)?, false)], vec![false; dag.node_count()], Vec::new());
        while let Some((node, is_done)) = pending.pop() {
            if is_done {
                steps.extend(matches!(dag.kind(node), Kind::Step(_)).then_some(node));
            } else if !std::mem::replace(&mut seen[node as usize], true) {
                pending.push((node, true));
                pending.extend(dag.children(node).iter().rev().map(|&child| (child, false)));
            }
        }
        self.steps.get(&(theorem, *steps.get(count)?)).cloned()
    }
}

type Table<'a, T> = HashMap<&'a [u8], T>;

struct Reader<'a> {
    lexer: Lexer<'a>,
    library: Library,
    steps: HashMap<(u32, NodeId), Range<usize>>,
    sorts: Table<'a, u8>,
    terms: Table<'a, u32>,
    theorems: Table<'a, u32>,
    // The current declaration.
    variables: Vec<Variable>,
    places: Table<'a, usize>,
    proofs: Table<'a, NodeId>,
    dag: DagBuilder,
}

pub fn read(text: &[u8]) -> Result<Mmu> {
    let (library, steps, sorts, terms, theorems, variables, places, proofs, dag) = Default::default();
    let mut reader =
        Reader { lexer: Lexer::new(text), library, steps, sorts, terms, theorems, variables, places, proofs, dag };
    let mut spans = Vec::new();
    while !reader.lexer.peek().is_empty() {
        spans.extend(reader.statement()?);
    }
    Ok(Mmu { library: reader.library, spans, steps: reader.steps })
}

fn look_up<T: Copy>(lexer: &mut Lexer, table: &Table<T>, kind: &str) -> Result<T> {
    table.get(lexer.take()).copied().ok_or_else(|| lexer.expected(&format!("the name of {kind}")))
}

impl<'a> Reader<'a> {
    /// Returns where the declared name is.
    fn statement(&mut self) -> Result<Option<Range<usize>>> {
        self.lexer.require("(")?;
        let is_local = self.lexer.eat("local");
        let keyword = self.lexer.take();
        let role = match (keyword, is_local) {
            (b"def" | b"theorem", true) => Role::Local,
            (b"def" | b"theorem", false) => Role::Public,
            (b"sort" | b"term" | b"axiom", false) => Role::Assumed,
            // The spec says all there is to say about these.
            (b"input" | b"output", false) => {
                return self.lexer.require("string").and_then(|()| self.lexer.require(")")).map(|()| None);
            }
            _ => return Err(self.lexer.expected(if is_local { "def or theorem" } else { "a kind of statement" })),
        };
        let (name, span) = (self.lexer.name()?, self.lexer.last.clone());
        let is_taken = match keyword {
            b"sort" => self.sorts.contains_key(name.as_bytes()),
            b"term" | b"def" => self.terms.contains_key(name.as_bytes()),
            _ => self.theorems.contains_key(name.as_bytes()),
        };
        if is_taken {
            return Err(self.lexer.blame(Diagnostic::invalid("this name is already declared")));
        }
        (self.places, self.proofs) = Default::default();
        let result = match keyword {
            b"sort" => self.sort(name),
            b"term" | b"def" => self.term(name, role),
            _ => self.theorem(name, role),
        };
        result.and_then(|()| self.lexer.require(")")).map_err(|error| error.in_declaration(name))?;
        Ok(Some(span))
    }

    fn sort(&mut self, name: &'a str) -> Result {
        if self.library.sorts.len() == MAX_SORTS {
            return Err(self.lexer.blame(Diagnostic::limit("more than 128 sorts")));
        }
        let modifiers = (0..).zip(MODIFIERS).map(|(bit, modifier)| u8::from(self.lexer.eat(modifier)) << bit).sum();
        if MODIFIERS.iter().any(|modifier| self.lexer.eat(modifier)) {
            return Err(self.lexer.expected("modifiers in the order pure strict provable free"));
        }
        self.sorts
            .insert(name.as_bytes(), self.library.add_sort(Sort { name: name.into(), doc: String::new(), modifiers }));
        Ok(())
    }

    fn term(&mut self, name: &'a str, role: Role) -> Result {
        let arity = self.binders(false)?;
        self.lexer.require("(")?;
        let sort = look_up(&mut self.lexer, &self.sorts, "a sort")?;
        let returns = Type { sort, bound: false, dependencies: self.dependencies()? };
        self.lexer.require(")")?;
        let body = if role == Role::Assumed { None } else { Some(self.binders(true).and_then(|_| self.expression())?) };
        let term = Term { name: name.into(), doc: String::new(), role, scope: self.scope(arity), returns, body };
        self.terms.insert(name.as_bytes(), self.library.add_term(term));
        Ok(())
    }

    fn theorem(&mut self, name: &'a str, role: Role) -> Result {
        let arity = self.binders(false)?;
        let named = self.list(|this| {
            if role == Role::Assumed {
                return Ok(("_", this.expression()?));
            }
            this.lexer.require("(")?;
            let hypothesis = (this.lexer.binder_name()?, this.expression()?);
            this.lexer.require(")").map(|()| hypothesis)
        })?;
        let conclusion = self.expression()?;
        for (index, &(name, formula)) in (0..).zip(&named) {
            self.proofs.insert(name.as_bytes(), self.dag.add(Kind::Hypothesis(index), &[formula]));
        }
        let proof = if role == Role::Assumed { None } else { Some(self.binders(true).and_then(|_| self.proof())?) };
        let hypotheses = named.into_iter().map(|(name, formula)| Hypothesis { name: name.into(), formula }).collect();
        let theorem = Theorem {
            name: name.into(),
            doc: String::new(),
            role,
            scope: self.scope(arity),
            hypotheses,
            conclusion,
            proof,
        };
        self.theorems.insert(name.as_bytes(), self.library.add_theorem(theorem));
        Ok(())
    }

    fn scope(&mut self, arity: usize) -> Scope {
        Scope { variables: std::mem::take(&mut self.variables), arity, dag: std::mem::take(&mut self.dag).finish() }
    }

    fn list<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.lexer.require("(")?;
        self.rest_of_list(item)
    }

    fn rest_of_list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.lexer.eat(")") {
            items.push(recurse(|| item(self))?);
        }
        Ok(items)
    }

    /// Checks the length of the list that has just been closed.
    fn count(&self, items: Vec<NodeId>, wanted: usize, owner: &str, what: &str) -> Result<Vec<NodeId>> {
        if items.len() == wanted {
            return Ok(items);
        }
        let message = format!("{owner} has the wrong number of {what}");
        Err(self.lexer.blame(
            Diagnostic::invalid(message).with("expected", wanted.to_string()).with("found", items.len().to_string()),
        ))
    }

    /// Reads the arguments or the dummies, and returns how many there are.
    fn binders(&mut self, are_dummies: bool) -> Result<usize> {
        let mut bound = 0;
        let binder = |this: &mut Self| {
            this.lexer.require("(")?;
            let name = this.lexer.binder_name()?;
            if this.places.contains_key(name.as_bytes()) {
                return Err(this.lexer.blame(Diagnostic::invalid("this name is already declared")));
            }
            let mut of = Type::dummy(look_up(&mut this.lexer, &this.sorts, "a sort")?);
            if !are_dummies && this.lexer.peek() == b"(" {
                of = Type { bound: false, dependencies: this.dependencies()?, ..of };
            } else if !are_dummies {
                if bound == MAX_BOUND_VARIABLES {
                    return Err(this.lexer.blame(Diagnostic::limit("more than 55 bound variables")));
                }
                (of.dependencies, bound) = (1 << bound, bound + 1);
            }
            this.places.extend((name != "_").then_some((name.as_bytes(), this.variables.len())));
            this.variables.push(Variable { name: name.into(), of });
            this.lexer.require(")")
        };
        Ok(self.list(binder)?.len())
    }

    fn dependencies(&mut self) -> Result<u64> {
        let dependency = |this: &mut Self| {
            let of = this.variables[look_up(&mut this.lexer, &this.places, "a variable")?].of;
            if of.bound { Ok(of.dependencies) } else { Err(this.lexer.expected("a bound variable")) }
        };
        Ok(self.list(dependency)?.into_iter().fold(0, |all, one| all | one))
    }

    /// A variable, or a term without arguments and parentheses.
    fn atom(&mut self) -> Result<NodeId> {
        let name = self.lexer.take();
        match (self.places.get(name), self.terms.get(name)) {
            (Some(&index), _) => Ok(self.dag.variable(index)),
            (_, Some(&term)) if self.library.terms[term as usize].scope.arity == 0 => {
                Ok(self.dag.add(Kind::Application(term), &[]))
            }
            _ => Err(self.lexer.expected("the name of a variable")),
        }
    }

    /// A term's name, one `item` for each of its arguments, and the closing parenthesis.
    fn application(&mut self, item: fn(&mut Self) -> Result<NodeId>) -> Result<(u32, Vec<NodeId>)> {
        let number = look_up(&mut self.lexer, &self.terms, "a term")?;
        let (items, term) = (self.rest_of_list(item)?, &self.library.terms[number as usize]);
        Ok((number, self.count(items, term.scope.arity, &term.name, "arguments")?))
    }

    fn expression(&mut self) -> Result<NodeId> {
        if !self.lexer.eat("(") {
            return self.atom();
        }
        let (term, arguments) = self.application(Self::expression)?;
        Ok(self.dag.add(Kind::Application(term), &arguments))
    }

    fn close(&mut self, kind: Kind, children: &[NodeId]) -> Result<NodeId> {
        self.lexer.require(")").map(|()| self.dag.add(kind, children))
    }

    fn check_size(&self) -> Result {
        match self.dag.node_count() {
            ..MOST_NODES => Ok(()),
            _ => Err(self.lexer.blame(Diagnostic::limit("too many expressions in one declaration"))),
        }
    }

    fn proof(&mut self) -> Result<NodeId> {
        self.check_size()?;
        if !self.lexer.eat("(") {
            return look_up(&mut self.lexer, &self.proofs, "a hypothesis or a subproof");
        }
        if self.lexer.eat(":let") {
            let (name, value) = (self.lexer.name()?.as_bytes(), recurse(|| self.proof())?);
            let hidden = self.proofs.insert(name, value);
            let proof = recurse(|| self.proof())?;
            match hidden {
                Some(hidden) => self.proofs.insert(name, hidden),
                None => self.proofs.remove(name),
            };
            return self.lexer.require(")").map(|()| proof);
        }
        if self.lexer.eat(":conv") {
            let children = [self.expression()?, self.conversion()?, recurse(|| self.proof())?];
            return self.close(Kind::Convert, &children);
        }
        if self.lexer.eat(":sorry") {
            return self.expression().and_then(|claim| self.close(Kind::Sorry, &[claim]));
        }
        let number = look_up(&mut self.lexer, &self.theorems, "an axiom or a theorem")?;
        let span = self.lexer.last.clone();
        let (arguments, theorem) = (self.list(Self::expression)?, &self.library.theorems[number as usize]);
        let arguments = self.count(arguments, theorem.scope.arity, &theorem.name, "arguments")?;
        let (proofs, theorem) = (self.rest_of_list(Self::proof)?, &self.library.theorems[number as usize]);
        let proofs = self.count(proofs, theorem.hypotheses.len(), &theorem.name, "hypotheses")?;
        let conclusion =
            self.dag.instantiate(&theorem.scope.dag, theorem.conclusion, &arguments)[theorem.conclusion as usize];
        let step = self.dag.add(Kind::Step(number), &[&[conclusion], &arguments[..], &proofs].concat());
        self.steps.entry((self.library.theorems.len() as u32, step)).or_insert(span);
        Ok(step)
    }

    fn conversion(&mut self) -> Result<NodeId> {
        self.check_size()?;
        if !self.lexer.eat("(") {
            return self.atom().map(|atom| self.dag.add(Kind::Refl, &[atom]));
        }
        if self.lexer.eat(":sym") {
            return recurse(|| self.conversion()).and_then(|inner| self.close(Kind::Sym, &[inner]));
        }
        if self.lexer.eat(":sorry") {
            let sides = [self.expression()?, self.expression()?];
            return self.close(Kind::SorryConversion, &sides);
        }
        if self.lexer.eat(":unfold") {
            return self.unfolding();
        }
        let (term, parts) = self.application(Self::conversion)?;
        let same = parts.iter().map(|&part| (self.dag.kind(part) == Kind::Refl).then(|| self.dag.children(part)[0]));
        let Some(arguments) = same.collect::<Option<Vec<_>>>() else {
            return Ok(self.dag.add(Kind::Cong(term), &parts));
        };
        let whole = self.dag.add(Kind::Application(term), &arguments);
        Ok(self.dag.add(Kind::Refl, &[whole]))
    }

    fn unfolding(&mut self) -> Result<NodeId> {
        let number = look_up(&mut self.lexer, &self.terms, "a def")?;
        let body = self.library.terms[number as usize].body.ok_or_else(|| self.lexer.expected("the name of a def"))?;
        let (arguments, def) = (self.list(Self::expression)?, &self.library.terms[number as usize]);
        let arguments = self.count(arguments, def.scope.arity, &def.name, "arguments")?;
        let (dummies, def) = (self.list(Self::atom)?, &self.library.terms[number as usize]);
        let dummies = self.count(dummies, def.scope.variables.len() - def.scope.arity, &def.name, "dummies")?;
        let folded = self.dag.add(Kind::Application(number), &arguments);
        let body = self.dag.instantiate(&def.scope.dag, body, &[arguments, dummies].concat())[body as usize];
        recurse(|| self.conversion()).and_then(|inner| self.close(Kind::Unfold, &[folded, body, inner]))
    }
}
