//! All the assertions that the database might have, with their labels and variables. Only those that are needed are written.

use super::symbols::{Forms, Names, Piece, Typecode, Variables};
use foldhash::HashMap;
use mm0_library::names::to_identifier;
use mm0_library::{Item, Kind, Library, Notation, Scope};
use std::cmp::Reverse;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Rule {
    /// By sort: a bound variable is an expression.
    Variable(u8),
    /// By sort: the syntax of `==`, and of asserting an expression. No proof cites these.
    Equation(u8),
    Assertion(u8),
    /// By sort: the laws of `==`.
    Reflexivity(u8),
    Symmetry(u8),
    Transitivity(u8),
    Conversion(u8),
    /// By term.
    Syntax(u32),
    Unfolding(u32),
    Congruence(u32),
    Theorem(u32),
}

impl Rule {
    pub fn stating(library: &Library, item: Item) -> Vec<Self> {
        match item {
            Item::Sort(_) => Vec::new(),
            Item::Term(term) if library.terms[term as usize].body.is_none() => vec![Self::Syntax(term)],
            Item::Term(term) => vec![Self::Syntax(term), Self::Unfolding(term)],
            Item::Theorem(theorem) => vec![Self::Theorem(theorem)],
        }
    }

    pub fn laws(sort: u8) -> [Self; 3] {
        [Self::Reflexivity(sort), Self::Symmetry(sort), Self::Transitivity(sort)]
    }

    pub fn item(self) -> Item {
        use Rule::*;
        match self {
            Variable(sort) | Equation(sort) | Assertion(sort) | Conversion(sort) => Item::Sort(sort),
            Reflexivity(sort) | Symmetry(sort) | Transitivity(sort) => Item::Sort(sort),
            Syntax(term) | Unfolding(term) | Congruence(term) => Item::Term(term),
            Theorem(theorem) => Item::Theorem(theorem),
        }
    }
}

pub struct Header {
    pub label: String,
    pub hypotheses: Vec<String>,
    /// In MM0's order. Those of a congruence are the def's or term's, and then a second one for each regular argument.
    pub variables: Vec<u32>,
    /// The places there of those that the statement has, in the order that a proof has to give them.
    pub mandatory: Vec<usize>,
    /// Of a syntax rule. An argument is numbered by its place in `mandatory`.
    pub form: Vec<Piece>,
}

pub struct Variable {
    pub symbol: String,
    pub label: String,
    pub typecode: Typecode,
}

pub struct Rules<'a> {
    pub library: &'a Library,
    headers: HashMap<Rule, Header>,
    pub variables: Vec<Variable>,
    pub typecodes: HashMap<Typecode, String>,
    pub equals: String,
    /// The typecode of all that can be asserted.
    pub judgement: String,
}

struct Builder<'a> {
    library: &'a Library,
    names: Names,
    variables: Variables,
    headers: HashMap<Rule, Header>,
}

impl<'a> Rules<'a> {
    /// Names are claimed in the order in which it matters that they stay as they are.
    pub fn new(library: &'a Library, items: &[Item]) -> Self {
        let (variables, headers) = Default::default();
        let mut builder = Builder { library, names: Names::new(), variables, headers };
        let mut sorts = Vec::new();
        let mut terms = Vec::new();
        let mut theorems = Vec::new();
        for &item in items {
            match item {
                Item::Sort(sort) => sorts.push(sort),
                Item::Term(term) => terms.push(term),
                Item::Theorem(theorem) => theorems.push((theorem, builder.names.claim(&builder.name(item)))),
            }
        }
        let mut typecodes = HashMap::default();
        for (is_bound, suffix) in [(false, ""), (true, "_var")] {
            for &sort in &sorts {
                let symbol = builder.names.claim(&(builder.name(Item::Sort(sort)) + suffix));
                typecodes.insert(Typecode { sort, is_bound }, symbol);
            }
        }
        let forms = builder.forms(&terms);
        let equals = builder.names.claim("==");
        let judgement = builder.names.claim("judgement");
        terms.iter().zip(forms).for_each(|(&term, form)| builder.add_term(term, form));
        theorems.into_iter().for_each(|(theorem, label)| builder.add_theorem(theorem, label));
        sorts.iter().for_each(|&sort| builder.add_sort(sort, &equals));
        let variables = builder.name_variables(&typecodes);
        Self { library, headers: builder.headers, variables, typecodes, equals, judgement }
    }

    pub fn header(&self, rule: Rule) -> &Header {
        &self.headers[&rule]
    }

    pub fn sort_symbol(&self, sort: u8) -> &str {
        &self.typecodes[&Typecode { sort, is_bound: false }]
    }

    pub fn declaration_of(&self, rule: Rule) -> &str {
        self.library.name(rule.item())
    }
}

fn variables_of(scope: &Scope) -> impl Iterator<Item = (&str, Typecode)> {
    scope.variables.iter().map(|variable| (&*variable.name, Typecode::of(variable.of)))
}

impl Builder<'_> {
    fn name(&self, item: Item) -> String {
        to_identifier(self.library.name(item))
    }

    fn forms(&mut self, terms: &[u32]) -> Vec<Vec<Piece>> {
        let mut notations: HashMap<u32, Vec<&Notation>> = HashMap::default();
        for notation in &self.library.syntax.notations {
            notations.entry(notation.term).or_default().push(notation);
        }
        let mut forms = Forms::default();
        let form = |&term: &u32| {
            let own = notations.remove(&term).unwrap_or_default();
            forms.choose(&mut self.names, &self.library.terms[term as usize], own)
        };
        terms.iter().map(form).collect()
    }

    /// The label is claimed already.
    fn add(&mut self, rule: Rule, label: String, variables: &[u32], mut mandatory: Vec<usize>) -> &mut Header {
        mandatory.sort_unstable_by_key(|&place| variables[place]);
        let header = Header { label, hypotheses: Vec::new(), variables: variables.into(), mandatory, form: Vec::new() };
        self.headers.entry(rule).or_insert(header)
    }

    fn add_syntax(&mut self, rule: Rule, label: &str, variables: &[u32], mut form: Vec<Piece>) {
        let label = self.names.claim(label);
        let header = self.add(rule, label, variables, (0..variables.len()).collect());
        let mut positions = vec![0; variables.len()];
        header.mandatory.iter().enumerate().for_each(|(position, &place)| positions[place] = position);
        for piece in &mut form {
            if let Piece::Argument(place) = piece {
                *place = positions[*place];
            }
        }
        header.form = form;
    }

    fn add_inference(&mut self, rule: Rule, label: &str, variables: &[u32], mandatory: Vec<usize>, premises: usize) {
        let label = self.names.claim(label);
        let hypotheses = (1..=premises).map(|number| self.names.claim(&format!("{label}.{number}"))).collect();
        self.add(rule, label, variables, mandatory).hypotheses = hypotheses;
    }

    fn add_sort(&mut self, sort: u8, equals: &str) {
        let name = self.name(Item::Sort(sort));
        let regular = Typecode { sort, is_bound: false };
        let bound = self.variables.declare([("x", Typecode { sort, is_bound: true })].into_iter());
        let three = self.variables.declare(["a", "b", "c"].into_iter().map(|name| (name, regular)));
        let symbol = |text: &str| Piece::Symbol(text.into());
        let equation = vec![symbol("("), Piece::Argument(0), symbol(equals), Piece::Argument(1), symbol(")")];
        self.add_syntax(Rule::Variable(sort), &format!("{name}-var"), &bound, vec![Piece::Argument(0)]);
        self.add_syntax(Rule::Assertion(sort), &format!("{name}-holds"), &three[..1], vec![Piece::Argument(0)]);
        self.add_syntax(Rule::Equation(sort), &format!("{name}-eq"), &three[..2], equation);
        for (rule, suffix, count, premises) in [
            (Rule::Reflexivity(sort), "refl", 1, 0),
            (Rule::Symmetry(sort), "sym", 2, 1),
            (Rule::Transitivity(sort), "trans", 3, 2),
            (Rule::Conversion(sort), "conv", 2, 2),
        ] {
            self.add_inference(rule, &format!("{name}-{suffix}"), &three[..count], (0..count).collect(), premises);
        }
    }

    fn add_term(&mut self, number: u32, form: Vec<Piece>) {
        let term = &self.library.terms[number as usize];
        let name = self.name(Item::Term(number));
        let Scope { arity, .. } = term.scope;
        let count = term.scope.variables.len();
        let regular: Vec<_> = variables_of(&term.scope).take(arity).filter(|variable| !variable.1.is_bound).collect();
        let variables = self.variables.declare(variables_of(&term.scope).chain(regular.iter().copied()));

        let label = if self.names.has(&name) { format!("{name}-term") } else { name.clone() };
        self.add_syntax(Rule::Syntax(number), &label, &variables[..arity], form);
        if let Some(body) = term.body {
            let dummies = term.scope.dag.variables(body).into_iter().map(|place| place as usize);
            let mandatory = (0..arity).chain(dummies.filter(|&place| place >= arity)).collect();
            self.add_inference(Rule::Unfolding(number), &format!("df-{name}"), &variables[..count], mandatory, 0);
        }
        let mandatory = (0..arity).chain(count..variables.len()).collect();
        self.add_inference(Rule::Congruence(number), &format!("{name}-cong"), &variables, mandatory, regular.len());
    }

    fn add_theorem(&mut self, number: u32, label: String) {
        let theorem = &self.library.theorems[number as usize];
        let variables = self.variables.declare(variables_of(&theorem.scope));
        let uses = theorem.scope.dag.uses(&theorem.formulas(), |_, all| all);
        let stated = theorem.scope.dag.kinds().zip(uses).filter_map(|(kind, uses)| match kind {
            Kind::Variable(place) if uses != 0 => Some(place as usize),
            _ => None,
        });
        let hypothesis = |(index, name): (usize, &String)| match &**name {
            "_" => self.names.claim(&format!("{label}.{}", index + 1)),
            name => self.names.claim(&format!("{label}.{}", to_identifier(name))),
        };
        let hypotheses = theorem.hypotheses.iter().map(|own| &own.name).enumerate().map(hypothesis).collect();
        self.add(Rule::Theorem(number), label, &variables, stated.collect()).hypotheses = hypotheses;
    }

    /// Of those with one name, the most common keeps it, and the others get their typecodes after it.
    fn name_variables(&mut self, typecodes: &HashMap<Typecode, String>) -> Vec<Variable> {
        let all = &self.variables.all;
        let mut order: Vec<_> = (0..all.len()).collect();
        order.sort_by_key(|&number| Reverse(all[number].2));
        let mut symbols = vec![String::new(); all.len()];
        for number in order {
            let (name, typecode, _) = &all[number];
            let wanted = if self.names.has(name) { format!("{name}_{}", typecodes[typecode]) } else { name.clone() };
            symbols[number] = self.names.claim(&wanted);
        }
        let variable = |(symbol, (name, typecode, _)): (String, &(String, Typecode, usize))| {
            let label = self.names.claim(&format!("{}.{name}", typecodes[typecode]));
            Variable { symbol, label, typecode: *typecode }
        };
        symbols.into_iter().zip(all).map(variable).collect()
    }
}
