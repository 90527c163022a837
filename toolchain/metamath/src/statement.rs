//! Finds the sorts and the grammar of a database, and parses its statements.

use crate::database::{Assertion, Database, Formula, Symbol, text};
use crate::grammar::{Failure, Grammar, Word};
use crate::{Attempt, refuse};
use foldhash::{HashMap, HashSet};
use mm0_library::{Dag, DagBuilder, Diagnostic, Kind, MAX_BOUND_VARIABLES, MAX_SORTS, NodeId, Result};
use rayon::prelude::*;

/// How many statements usually show what a typecode asserts.
const SAMPLES: usize = 20;

pub struct Sort<'a> {
    pub typecode: Symbol<'a>,
    /// No syntax axiom makes one.
    pub is_pure: bool,
    /// Its variables become bound variables.
    pub is_bound: bool,
    /// The typecode, such as `|-`, that asserts its expressions.
    pub asserted_by: Option<Symbol<'a>>,
}

/// An assertion as trees over its mandatory variables. Applications are numbered by their syntax axioms.
pub struct Statement {
    pub dag: Dag,
    pub essentials: Vec<NodeId>,
    pub conclusion: NodeId,
    /// The places of the variables of a bound sort, and of the others.
    pub bound: Vec<usize>,
    pub regular: Vec<usize>,
}

impl Statement {
    /// The places of its variables, in the order that MM0 takes them.
    pub fn arguments(&self) -> impl Iterator<Item = usize> {
        self.bound.iter().chain(&self.regular).copied()
    }
}

/// What each step of a proof needs to know of an assertion.
#[derive(Clone, Copy)]
pub struct Outline {
    /// Its typecode, if that is a sort.
    pub sort: Option<u8>,
    /// Of a syntax axiom.
    pub constant_bytes: u64,
}

pub struct Statements<'a> {
    database: &'a Database<'a>,
    pub sorts: Vec<Sort<'a>>,
    numbers: HashMap<Symbol<'a>, u8>,
    float_sorts: Vec<u8>,
    grammar: Grammar<'a>,
    pub outlines: Vec<Outline>,
    pub parsed: Vec<Attempt<Statement>>,
}

impl<'a> Statements<'a> {
    pub fn new(database: &'a Database<'a>) -> Result<Self> {
        let mut this = Self {
            database,
            sorts: Vec::new(),
            numbers: HashMap::default(),
            float_sorts: Vec::new(),
            grammar: Grammar::new(),
            outlines: Vec::new(),
            parsed: Vec::new(),
        };
        let provable = this.find_sorts()?;
        this.float_sorts = database.floats.iter().map(|float| this.numbers[float.typecode]).collect();
        this.outlines = database.assertions.iter().map(|assertion| this.outline(assertion)).collect();
        let rules: Vec<_> =
            (0..database.assertions.len()).map(|number| this.is_term(number).then(|| this.add_rule(number))).collect();
        provable.into_iter().for_each(|typecode| this.choose_sort(typecode));
        this.parsed = rules
            .into_par_iter()
            .enumerate()
            .map(|(number, rule)| rule.unwrap_or_else(|| this.parse(number)))
            .collect();
        Ok(this)
    }

    fn outline(&self, assertion: &Assertion<'a>) -> Outline {
        let sort = self.numbers.get(assertion.conclusion.typecode()).copied();
        let constant_bytes = || self.database.constants(assertion).map(|symbol| symbol.len() as u64).sum();
        Outline { sort, constant_bytes: sort.map_or(0, |_| constant_bytes()) }
    }

    /// Returns the other typecodes, which assert something.
    fn find_sorts(&mut self) -> Result<Vec<Symbol<'a>>> {
        let Database { floats, assertions, .. } = self.database;
        // A typecode without variables is still syntax if it is used only as a grammar's rules would use it.
        let mut asserting: HashSet<Symbol> = [&b"|-"[..]].into_iter().collect();
        for assertion in assertions {
            asserting.extend(assertion.essentials.iter().map(|essential| essential.typecode()));
            if !assertion.is_axiom || !assertion.essentials.is_empty() || !self.is_linear(assertion) {
                asserting.insert(assertion.conclusion.typecode());
            }
        }
        let of_axioms =
            assertions.iter().filter(|assertion| assertion.is_axiom).map(|axiom| axiom.conclusion.typecode());
        let made: HashSet<Symbol> = of_axioms.clone().collect();
        let mut is_restricted = vec![false; floats.len()];
        for assertion in assertions {
            for place in assertion.disjoint.iter().flat_map(|pair| [pair.0, pair.1]) {
                is_restricted[assertion.variables[place]] = true;
            }
        }
        let restricted = floats.iter().zip(is_restricted).filter(|&(_, is_restricted)| is_restricted);
        let restricted: HashSet<Symbol> = restricted.map(|(float, _)| float.typecode).collect();
        for typecode in
            floats.iter().map(|float| float.typecode).chain(of_axioms.filter(|typecode| !asserting.contains(typecode)))
        {
            if !self.numbers.contains_key(typecode) {
                if self.sorts.len() == MAX_SORTS {
                    return Err(Diagnostic::limit("more than 128 typecodes"));
                }
                let is_pure = !made.contains(typecode);
                self.numbers.insert(typecode, self.sorts.len() as u8);
                self.sorts.push(Sort {
                    typecode,
                    is_pure,
                    is_bound: is_pure && restricted.contains(typecode),
                    asserted_by: None,
                });
            }
        }
        let mut provable: Vec<_> =
            asserting.into_iter().filter(|typecode| !self.numbers.contains_key(typecode)).collect();
        provable.sort_by_key(|&typecode| (typecode != b"|-", typecode));
        Ok(provable)
    }

    /// Whether each variable occurs just once in the conclusion.
    fn is_linear(&self, assertion: &Assertion) -> bool {
        let is_variable =
            |symbol: &Symbol| assertion.variables.iter().any(|&float| self.database.floats[float].variable == *symbol);
        assertion.conclusion.symbols().filter(is_variable).count() == assertion.variables.len()
    }

    /// Lets a typecode assert the sort that reads the most of its first statements, and then of all. `wff` wins a tie.
    fn choose_sort(&mut self, typecode: Symbol<'a>) {
        let assertions = &self.database.assertions;
        let own: Vec<_> =
            (0..assertions.len()).filter(|&own| assertions[own].conclusion.typecode() == typecode).collect();
        let score = |sort: usize, samples: &[usize]| {
            let is_read = |&&number: &&usize| {
                let words = self.words(&assertions[number], assertions[number].conclusion);
                self.grammar.parse(&words, sort as u8, number, &mut DagBuilder::default()) != Err(Failure::NoReading)
            };
            samples.iter().filter(is_read).count()
        };
        let first = &own[..own.len().min(SAMPLES)];
        let scores: Vec<_> = (0..self.sorts.len()).map(|sort| score(sort, first)).collect();
        let best: Vec<_> = (0..scores.len()).filter(|&sort| Some(&scores[sort]) == scores.iter().max()).collect();
        let rest = if best.len() > 1 && scores[best[0]] > 0 { &own[first.len()..] } else { &[] };
        let chosen =
            best.into_iter().rev().max_by_key(|&sort| (score(sort, rest), self.sorts[sort].typecode == b"wff"));
        if let Some(sort) = chosen.filter(|_| !own.is_empty()) {
            self.sorts[sort].asserted_by.get_or_insert(typecode);
        }
    }

    pub fn is_provable(&self, assertion: usize) -> bool {
        self.outlines[assertion].sort.is_none()
    }

    pub fn is_term(&self, assertion: usize) -> bool {
        self.database.assertions[assertion].is_axiom && !self.is_provable(assertion)
    }

    /// An assertion that is known to have been parsed.
    pub fn get(&self, assertion: usize) -> &Statement {
        self.parsed[assertion].as_ref().ok().expect("it has been parsed")
    }

    pub fn sort_of_term(&self, term: usize) -> u8 {
        self.outlines[term].sort.expect("it is a syntax axiom")
    }

    pub fn sort_of_node(&self, assertion: usize, node: NodeId) -> u8 {
        match self.get(assertion).dag.kind(node) {
            Kind::Variable(place) => self.float_sort(self.database.assertions[assertion].variables[place as usize]),
            Kind::Application(term) => self.sort_of_term(term as usize),
            _ => unreachable!("a statement has only expressions"),
        }
    }

    pub fn float_sort(&self, float: usize) -> u8 {
        self.float_sorts[float]
    }

    fn words(&self, assertion: &Assertion, formula: Formula<'a>) -> Vec<Word<'a>> {
        let word = |symbol: Symbol<'a>| {
            // Most symbols differ in their first bytes, which spares a call.
            let is_it = |own: Symbol| own.first() == symbol.first() && own == symbol;
            match assertion.variables.iter().position(|&float| is_it(self.database.floats[float].variable)) {
                Some(place) => Word::Variable { place, sort: self.float_sort(assertion.variables[place]) },
                None => Word::Constant(symbol),
            }
        };
        formula.symbols().map(word).collect()
    }

    fn split(&self, assertion: &Assertion, places: impl Iterator<Item = usize>) -> Attempt<(Vec<usize>, Vec<usize>)> {
        let is_bound = |&place: &usize| self.sorts[usize::from(self.float_sort(assertion.variables[place]))].is_bound;
        let (bound, regular): (Vec<_>, _) = places.partition(is_bound);
        if bound.len() > MAX_BOUND_VARIABLES {
            return refuse(format!("it has {} bound variables, and MM0 allows 55", bound.len()));
        }
        // A theorem can do without such a condition, as long as no axiom has one.
        if assertion.is_axiom && assertion.disjoint.iter().any(|(first, second)| !is_bound(first) && !is_bound(second))
        {
            return refuse("it has a $d between two variables that are not bound, which MM0 cannot state");
        }
        Ok((bound, regular))
    }

    /// Makes a syntax axiom a rule. Its term takes the bound variables first, and otherwise keeps their order.
    fn add_rule(&mut self, number: usize) -> Attempt<Statement> {
        let axiom = &self.database.assertions[number];
        let words = self.words(axiom, axiom.conclusion);
        if !axiom.essentials.is_empty() || !axiom.disjoint.is_empty() || !self.is_linear(axiom) {
            return refuse("it is a syntax axiom with a $e, a $d or a repeated variable, which a term cannot have");
        }
        if words.is_empty() {
            return refuse("it is a syntax axiom without symbols, which is not supported");
        }
        let places =
            words.iter().filter_map(|word| if let Word::Variable { place, .. } = word { Some(*place) } else { None });
        let (bound, regular) = self.split(axiom, places)?;
        let order = [&bound[..], &regular].concat();
        self.grammar.add(number, self.sort_of_term(number), &words, &order);
        let mut dag = DagBuilder::default();
        let arguments: Vec<_> = order.iter().map(|&place| dag.variable(place)).collect();
        let conclusion = dag.add(Kind::Application(number as u32), &arguments);
        Ok(Statement { dag: dag.finish(), essentials: Vec::new(), conclusion, bound, regular })
    }

    fn parse(&self, number: usize) -> Attempt<Statement> {
        let (assertion, mut dag) = (&self.database.assertions[number], DagBuilder::default());
        if let Some(failure) = assertion.failure {
            return refuse(failure);
        }
        if !self.is_provable(number) && !assertion.essentials.is_empty() {
            return refuse("it is a syntax theorem with a $e");
        }
        let mut parse = |formula: Formula<'a>, own: bool| {
            let subject =
                if own { "its statement".into() } else { format!("its hypothesis {}", text(formula.label())) };
            let asserted =
                self.sorts.iter().position(|sort| sort.asserted_by == Some(formula.typecode())).map(|sort| sort as u8);
            let Some(sort) = asserted.or(self.numbers.get(formula.typecode()).copied().filter(|_| own)) else {
                return refuse(format!(
                    "{subject} has the typecode {}, which asserts no sort of its own",
                    text(formula.typecode())
                ));
            };
            let typecode = || text(self.sorts[usize::from(sort)].typecode);
            self.grammar.parse(&self.words(assertion, formula), sort, number, &mut dag).or_else(|failure| match failure
            {
                Failure::NoReading => {
                    refuse(format!("{subject} is not a {} by the syntax axioms before it", typecode()))
                }
                Failure::Ambiguous => refuse(format!("{subject} has two readings: the grammar is ambiguous")),
                Failure::TooLong => refuse(format!("{subject} takes too long to parse: the grammar may be ambiguous")),
            })
        };
        let essentials =
            assertion.essentials.iter().map(|&essential| parse(essential, false)).collect::<Attempt<_>>()?;
        let conclusion = parse(assertion.conclusion, true)?;
        let (bound, regular) = self.split(assertion, 0..assertion.variables.len())?;
        Ok(Statement { dag: dag.finish(), essentials, conclusion, bound, regular })
    }
}
