//! Says what an instruction or a loop needs, and what is known there.

use crate::domain::{Linear, Location, Shape, System, Unknown};
use crate::logic::{Logic, Term};
use crate::program::REGISTERS;
use crate::termination::flow::{FIRST_TOP, Point};
use crate::termination::rank::Rank;
use crate::{Failure, Operand};

fn name(location: Location) -> String {
    match location {
        Location::Register(number) => REGISTERS[usize::from(number)].into(),
        Location::StackCell(offset) => match FIRST_TOP.checked_sub(offset) {
            Some(depth) => format!("[top - {depth:#x}]"),
            None => format!("[top + {:#x}]", offset - FIRST_TOP),
        },
        Location::HeapCell(offset) => format!("[heap + {offset:#x}]"),
        Location::Start(..) => "start".into(),
        other => format!("{other:?}").to_lowercase().replace("size", "_size"),
    }
}

/// An unknown has the name of a location that holds just it, if there is one.
fn show(shape: &Shape, form: &Linear) -> String {
    let unknown = |own: Unknown| match shape.values.iter().rfind(|(_, value)| value.form.as_unknown() == Some(own)) {
        Some((&location, _)) if !matches!(location, Location::Start(..)) => name(location),
        _ if shape.form(Location::Heap).is_some_and(|base| base.coefficient(own) != 0) => "heap_page".into(),
        _ => format!("v{own}"),
    };
    let number = |value: i128| if value < 10 { value.to_string() } else { format!("{value:#x}") };
    let term = |&(own, factor): &(Unknown, i128)| match factor.abs() {
        1 => (factor, unknown(own)),
        size => (factor, format!("{} * {}", number(size), unknown(own))),
    };
    let constant = (form.constant != 0 || form.terms.is_empty()).then(|| (form.constant, number(form.constant.abs())));
    let parts = form.terms.iter().map(term).chain(constant);
    let text: String = parts.map(|(sign, text)| format!(" {} {text}", if sign < 0 { '-' } else { '+' })).collect();
    text.trim_start_matches(" + ").trim_start().into()
}

/// The facts that bear on these forms, one to a line.
fn facts_about(shape: &Shape, forms: &[Linear]) -> String {
    let system = System::new(&shape.facts);
    let unknowns: Vec<_> = forms.iter().flat_map(|form| system.neighbours(form, &|_| true).0).collect();
    let comparison = |fact: &Linear| {
        let side = |sign: i128| {
            let terms = fact.times(sign).terms.into_iter().filter(|term| term.1 > 0).collect();
            show(shape, &Linear { terms, constant: (sign * fact.constant).max(0) })
        };
        format!("{} <= {}", side(-1), side(1))
    };
    let relevant = shape.facts.iter().filter(|fact| fact.unknowns().any(|own| unknowns.contains(&own)));
    let is_tightest =
        |fact: &&Linear| !shape.facts.iter().any(|own| own.terms == fact.terms && own.constant < fact.constant);
    let mut facts: Vec<_> = relevant.filter(is_tightest).collect();
    // Those about the forms themselves come first.
    facts.sort_by_key(|fact| (!forms.iter().any(|form| fact.unknowns().any(|own| form.coefficient(own) != 0)), *fact));
    facts.dedup();
    facts.into_iter().map(comparison).collect::<Vec<_>>().join("\n")
}

fn with_values(mut failure: Failure, shape: &Shape, values: Vec<(String, Option<Linear>)>) -> Failure {
    let line = |(name, form): &(String, Option<Linear>)| {
        form.as_ref().map_or_else(|| format!("{name} is not known"), |form| format!("{name} = {}", show(shape, form)))
    };
    failure.details.push(("values", values.iter().map(line).collect::<Vec<_>>().join("\n")));
    failure
        .details
        .push(("facts", facts_about(shape, &values.into_iter().filter_map(|own| own.1).collect::<Vec<_>>())));
    failure
}

/// `best` is the counter that comes nearest to being a rank, with a path round the loop on which it is not.
pub fn explain_loop(head: &Point, best: Option<(Rank, &Shape)>) -> Failure {
    let failure = head.site.failure("this loop may never end: no value is known to move one way in every round");
    let Some((Rank { counter, start, .. }, shape)) = best else { return failure };
    let values = [(name(counter), counter), (format!("{} before this round", name(counter)), start)];
    with_values(failure, shape, values.map(|(name, location)| (name, shape.form(location).cloned())).into())
}

impl Logic<'_> {
    pub fn explain(&mut self, point: &Point, state: Term) -> Failure {
        let has_memory = point.instruction.operands.iter().any(|own| matches!(own, Operand::Memory { .. }));
        let message = match point.instruction.operation {
            "SYSCALL" => "this system call may write to standard output, or be one that is not modelled",
            "RETURN" => "the return address is not known",
            "PUSH" | "CALL" | "POP" => "this may leave the stack",
            _ if has_memory => "this access may be outside the memory that the program has",
            _ => "there is no rule for this instruction",
        };
        self.with_operands(point.site.failure(message), point, state)
    }

    pub fn explain_overwrite(&mut self, point: &Point, state: Term) -> Failure {
        self.with_operands(point.site.failure("this store may reach a return address"), point, state)
    }

    fn with_operands(&mut self, failure: Failure, point: &Point, state: Term) -> Failure {
        let descriptions = self.descriptions(state);
        let shape = self.shape(state, &descriptions);
        let register = |number: u8| shape.form(Location::Register(number)).cloned();
        let address = point.instruction.operands.iter().find_map(|&operand| {
            let Operand::Memory { base, index, scale, displacement } = operand else { return None };
            let part = |number| if number < 16 { register(number) } else { Some(Linear::default()) };
            let sum = part(base).zip(part(index)).map(|(base, index)| base.plus(scale.into(), &index));
            Some(("the address".to_owned(), sum.map(|sum| sum.shifted((displacement as i64).into()))))
        });
        let numbers: &[u8] = if point.instruction.operation == "SYSCALL" { &[0, 7, 6, 2] } else { &[4] };
        let registers = numbers.iter().map(|&number| (name(Location::Register(number)), register(number)));
        with_values(failure, &shape, address.map_or_else(|| registers.collect(), |address| vec![address]))
    }
}
