//! The types of a term's arguments and of its result, and how those of a def follow from its body.

use super::shape::parts;
use crate::database::Database;
use crate::statement::{Statement, Statements};
use foldhash::HashMap;
use mm0_library::{Kind, NodeId, Type};

/// Its sorts have the database's numbers.
#[derive(Clone)]
pub struct Signature {
    pub arguments: Vec<Type>,
    pub returns: Type,
}

impl Signature {
    /// The variables of a bound sort are bound in every other argument, and free in the result. That assumes nothing.
    pub fn cautious(database: &Database, statements: &Statements, term: usize) -> Self {
        let count = statements.get(term).bound.len();
        let mut signature = Self::binding(database, statements, term, |_, _| true);
        if signature.arguments.iter().any(|argument| argument.bound) {
            signature.returns.dependencies = (1 << count) - 1;
        }
        signature
    }

    /// `binds` says by their places whether a variable is bound in an argument. One that is bound in none is free.
    pub fn binding(
        database: &Database,
        statements: &Statements,
        term: usize,
        binds: impl Fn(usize, usize) -> bool,
    ) -> Self {
        let statement = statements.get(term);
        let is_binder = |&variable: &usize| statement.regular.iter().any(|&argument| binds(variable, argument));
        let binders: Vec<usize> = statement.bound.iter().copied().filter(is_binder).collect();
        let type_of = |place: usize| {
            let bound = binders.contains(&place);
            let is_regular = statement.regular.contains(&place);
            let dependencies = set_of(&binders, |binder| binder == place || is_regular && binds(binder, place));
            Type { sort: statements.float_sort(database.assertions[term].variables[place]), bound, dependencies }
        };
        let returns = Type { sort: statements.sort_of_term(term), bound: false, dependencies: 0 };
        Self { arguments: statement.arguments().map(type_of).collect(), returns }
    }
}

/// A bit for each of these that passes the test, by its index.
fn set_of(places: &[usize], test: impl Fn(usize) -> bool) -> u64 {
    (0..).zip(places).filter(|&(_, &place)| test(place)).fold(0, |set, (index, _)| set | 1 << index)
}

/// The variables that are bound around the occurrences of a part, by their order among the statement's bound ones.
#[derive(Clone, Copy)]
struct Around {
    always: u64,
    sometimes: u64,
}

/// `arguments` has the place and the sort of each. The error is the place of a dummy that is free.
pub fn of_body(
    statement: &Statement,
    body: NodeId,
    arguments: &[(usize, u8)],
    sort: u8,
    signatures: &HashMap<usize, Signature>,
) -> Result<Signature, usize> {
    let dag = &statement.dag;
    let bit = |place: usize| set_of(&statement.bound, |own| own == place);
    let bit_of = |node| if let Kind::Variable(place) = dag.kind(node) { bit(place as usize) } else { 0 };
    let absent = Around { always: u64::MAX, sometimes: 0 };
    let mut of_nodes = vec![absent; dag.node_count()];
    let mut of_variables = vec![absent; statement.bound.len() + statement.regular.len()];
    let mut binding = 0;
    of_nodes[body as usize].always = 0;
    for node in parts(dag, body).rev() {
        let outer = of_nodes[node as usize];
        let signature = match dag.kind(node) {
            Kind::Application(term) => &signatures[&(term as usize)],
            Kind::Variable(place) => {
                of_variables[place as usize] = outer;
                continue;
            }
            _ => unreachable!("a statement has only expressions"),
        };
        let given = || signature.arguments.iter().zip(dag.children(node));
        let image = |set: u64| {
            let chosen = given().filter(|(of, _)| of.bound && of.dependencies & set != 0);
            chosen.fold(0, |all, (_, &child)| all | bit_of(child))
        };
        binding |= image(u64::MAX);
        for (of, &child) in given() {
            if of.bound && of.dependencies & signature.returns.dependencies == 0 {
                continue;
            }
            let own = if of.bound { 0 } else { image(of.dependencies) };
            of_nodes[child as usize].always &= outer.always | own;
            of_nodes[child as usize].sometimes |= outer.sometimes | own;
        }
    }

    let is_free = |place: usize| of_variables[place].always & bit(place) != bit(place);
    let is_argument = |place: usize| arguments.iter().any(|argument| argument.0 == place);
    if let Some(&dummy) = statement.bound.iter().find(|&&place| !is_argument(place) && is_free(place)) {
        return Err(dummy);
    }
    let binders: Vec<_> =
        arguments.iter().map(|argument| argument.0).filter(|&place| bit(place) & binding != 0).collect();
    let type_of = |&(place, sort): &(usize, u8)| {
        let Around { always, sometimes } = of_variables[place];
        // An argument that is only partly in a binder's scope could depend on it only if the result did too.
        let is_bound_by =
            |binder: usize| sometimes & bit(binder) != 0 && (always & bit(binder) != 0 || is_free(binder));
        let dependencies = set_of(&binders, |binder| binder == place || bit(place) == 0 && is_bound_by(binder));
        Type { sort, bound: binders.contains(&place), dependencies }
    };
    let returns = Type { sort, bound: false, dependencies: set_of(&binders, is_free) };
    Ok(Signature { arguments: arguments.iter().map(type_of).collect(), returns })
}
