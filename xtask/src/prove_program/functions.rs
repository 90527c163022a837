//! Writes the proof of a function's contract: a theorem for each of its cut points, and one from entry to return.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};

use super::frame::{self, ARGUMENTS, Frame, PRESERVED, Place, RESULTS, STACK_POINTER};
use super::paths::{Goal, Walker};
use super::records::{self, Cut, REGISTERS, Signature};
use crate::control_flow::{self, Constants};
use crate::program::Program;

/// A function, with the variables by which its theorems speak of the state at its entry.
struct Function<'a> {
    /// The def that has the file's bytes.
    file: &'a str,
    signature: &'a Signature,
    /// The variable for each register that matters: the arguments, and those that have to be preserved.
    first_values: BTreeMap<usize, String>,
    /// The size of the results, if the caller gives memory for them and not registers.
    result_size: Option<usize>,
    /// The bytes of stack that it uses below its return address. The lowest is at the variable `stack`.
    depth: i64,
    stops: Vec<Stop<'a>>,
    /// The most steps between two cut points.
    longest: usize,
}

/// A cut point, with what the tool knows there.
struct Stop<'a> {
    cut: &'a Cut,
    frame: &'a Frame,
    constants: &'a Constants,
}

/// The last of them is `NAME_contract`.
pub fn theorems(file: &str, linked: &[u8], name: &str) -> Result<String> {
    let signatures = records::signatures(linked)?;
    let signature = signatures.iter().find(|own| own.name == name).with_context(|| format!("{name} has no record"))?;
    let functions = control_flow::recover(&Program::read(linked)?);
    let own = &functions.get(&signature.address).with_context(|| format!("{name} is never called"))?.steps;
    let mut cuts = records::cuts(linked)?;
    cuts.retain(|cut| own.contains_key(&cut.address));

    let result_size = Some(signature.results.iter().map(|result| result.1).sum()).filter(|&size| size > 16);
    let arguments: Vec<_> =
        result_size.iter().map(|_| "result".to_owned()).chain(signature.arguments.clone()).collect();
    ensure!(arguments.len() <= ARGUMENTS.len(), "{name} has arguments in the stack");
    let preserved = PRESERVED.map(|register| (register, format!("old_{}", REGISTERS[register])));
    let first_values: BTreeMap<_, _> = ARGUMENTS.into_iter().zip(arguments).chain(preserved).collect();
    let frames = frame::frames(own, signature.address, &Vec::from_iter(first_values.keys().copied()));

    let steps: BTreeMap<_, _> = functions.into_values().flat_map(|function| function.steps).collect();
    let start = Walker::entering(Goal::Function(name), &steps, &cuts, signature.address)?;
    let rounds = cuts.iter().map(|cut| Walker::leaving(Goal::Function(name), &steps, &cuts, cut));
    let rounds = rounds.collect::<Result<Vec<_>>>()?;
    let longest = rounds.iter().map(|walker| walker.longest).fold(start.longest, usize::max);
    let lowest = cuts.iter().zip(&rounds).map(|(cut, walker)| frames[&cut.address].top + walker.deepest);
    let depth = -lowest.fold(start.deepest, i64::min);
    let stops =
        cuts.iter().map(|cut| Stop { cut, frame: &frames[&cut.address], constants: &steps[&cut.address].constants });
    let stops = stops.collect();
    let function = Function { file, signature, first_values, result_size, depth, stops, longest };
    Ok([
        "do { (set-timeout 0) (warn-unused-vars #f) };\n".to_owned(),
        function.caller(),
        each(0..cuts.len(), |index| function.known(index)),
        each(0..cuts.len(), |index| function.round(index, &rounds[index])),
        function.induction(),
        function.contract(&start),
    ]
    .concat())
}

fn each<T>(items: impl IntoIterator<Item = T>, text: impl FnMut(T) -> String) -> String {
    items.into_iter().map(text).collect()
}

/// The state whose registers are `v0` to `v15`, with the variables that it binds.
fn any_state(address: &str) -> [String; 2] {
    let registers = each(0..16, |register| format!("v{register} :: "));
    [each(0..16, |own| format!("A. v{own} ")) + "A. g A. m A. rest", format!("({registers}{address} :: nil, g, m)")]
}

impl Function<'_> {
    fn arguments(&self) -> String {
        self.signature.arguments.join(" ")
    }

    /// All the variables that stay the same until the function returns.
    fn context(&self) -> String {
        each(self.first_values.values(), |value| format!("{value} ")) + "stack return_address old input"
    }

    /// What it may write to.
    fn regions(&self) -> String {
        let result = each(self.result_size, |size| format!("(result, {size}) :: "));
        format!("((stack, {}) :: {result}{}_regions {})", self.depth + 8, self.signature.name, self.arguments())
    }

    /// Each theorem starts with its variables, which may hide terms of the same names, and these four premises.
    fn premises(&self) -> String {
        let (name, arguments) =
            (&self.signature.name, self.first_values.iter().filter(|own| ARGUMENTS.contains(own.0)));
        let words = each(arguments, |(_, value)| format!("{value} < 2 ^ 64 /\\ "));
        let requires = format!("{name}_requires {0} -> are_readable old ({name}_reads {0})", self.arguments());
        let (context, regions) = (self.context(), self.regions());
        let caller = format!("{name}_caller p x {context}");
        format!("(p: wff) (x r {context}: nat):\n  $ {words}are_apart {regions} ->\n  {requires} ->\n  {caller}")
    }

    /// That the caller goes on as it should from each state in which the function may return.
    fn caller(&self) -> String {
        let Self { file, signature: Signature { name, results, .. }, .. } = self;
        let mut offset = 0;
        let results = each(results, |&(_, size)| {
            let place = offset;
            offset += size;
            match self.result_size {
                Some(_) => format!(" (word_at m (result + {place}) {size})"),
                None => format!(" (v{} / 2 ^ {} % 2 ^ {})", RESULTS[place / 8], place % 8 * 8, 8 * size),
            }
        });
        let preserved = each(PRESERVED, |own| format!("v{own} % 2 ^ 64 = {} % 2 ^ 64 /\\ ", self.first_values[&own]));
        let ([binders, state], regions, top) = (any_state("next"), self.regions(), self.depth + 8);
        format!(
            "local def {name}_caller (p: wff) (x {}: nat): wff = $ {binders} A. next (
  next = return_address /\\ v{STACK_POINTER} = stack + {top} /\\
  {preserved}
  differs_within {regions} old m ->
  {name}_ensures input rest old m {}{results} ->
  runs p {file} x 0 {regions} m {state} rest) $;\n",
            self.context(),
            self.arguments()
        )
    }

    /// The registers at a cut point whose values are known outright.
    fn values(&self, Stop { cut, frame, constants }: &Stop) -> BTreeMap<usize, String> {
        let mut values: BTreeMap<_, _> = constants.all().map(|(own, value)| (own, value.to_string())).collect();
        for (place, source) in frame.copies.iter().filter(|copy| ARGUMENTS.contains(copy.1)) {
            if let Place::Register(register) = place {
                values.insert(*register, self.first_values[source].clone());
            }
        }
        values.insert(STACK_POINTER, format!("stack + {}", self.depth + frame.top));
        values.retain(|register, _| cut.variables.iter().all(|variable| variable.1 != *register));
        values
    }

    /// From any state at the cut point whose rank is below `r`, the program ends as it should.
    fn known(&self, index: usize) -> String {
        let stop @ Stop { cut, frame, .. } = &self.stops[index];
        let Self { file, signature: Signature { name, .. }, depth, longest, .. } = self;
        let values = each(self.values(stop), |(register, value)| format!("v{register} = {value} /\\ "));
        let copies = each(&frame.copies, |(place, source)| match (place, &self.first_values[source]) {
            (Place::Stack(offset), value) => {
                format!("word_at m (stack + {}) 8 = {value} % 2 ^ 64 /\\ ", depth + offset)
            }
            (Place::Register(_), _) if ARGUMENTS.contains(source) => String::new(),
            (Place::Register(register), value) => format!("v{register} % 2 ^ 64 = {value} % 2 ^ 64 /\\ "),
        });
        let ranges = each(&cut.variables, |variable| format!("v{} < 2 ^ 64 /\\ ", variable.1));
        let variables = self.arguments() + &each(&cut.variables, |variable| format!(" v{}", variable.1));
        let ([binders, state], regions, invariant) = (any_state(&cut.address.to_string()), self.regions(), &cut.name);
        format!(
            "local def {name}_known{index} (p: wff) (x r {}: nat): wff = $ {binders} A. c (
  {values}differs_within {regions} old m /\\
  {copies}word_at m (stack + {depth}) 8 = return_address /\\
  {ranges}{invariant}_rank {variables} < r -> {invariant} input rest m {variables} ->
  runs p {file} (x + {longest} * r) c {regions} m {state} rest) $;\n",
            self.context()
        )
    }

    fn all_known(&self) -> String {
        let known = |index| format!("{}_known{index} p x r {} /\\ ", self.signature.name, self.context());
        each(0..self.stops.len(), known) + "true"
    }

    /// An error starts with this.
    fn round_name(&self, index: usize) -> String {
        format!("{}_from_{}{index}", self.signature.name, self.stops[index].cut.name)
    }

    fn round(&self, index: usize, walker: &Walker) -> String {
        let (name, cut) = (&self.signature.name, self.stops[index].cut);
        let mut registers = REGISTERS;
        cut.variables.iter().for_each(|(variable, register)| registers[*register] = variable);
        let (later, registers) = (each(0..self.stops.len(), |index| format!("later{index} ")), registers.join(" "));
        let (equations, invariant) = ("= ".repeat(self.values(&self.stops[index]).len()), &cut.name);
        format!(
            "\ntheorem {} {} ->\n  {} ->\n  {name}_known{index} p x (r + 1) {} $ =
(by (intro ranges requires readable caller ({later}_))
  (intro {registers} old_flags m unread fuel ({equations}kept frame) invariant)
  (apply runs_inner_round) (rewrite {invariant}_rank at frame) (have bounds ({invariant}_bounds invariant))
  ,(entered '{name}_requires '{name}_reads '{name}_regions){}\n);\n",
            self.round_name(index),
            self.premises(),
            self.all_known(),
            self.context(),
            walker.script
        )
    }

    fn induction(&self) -> String {
        let name = &self.signature.name;
        let base = each(0..self.stops.len(), |index| format!("(case () (rewrite {name}_known{index}) (intro) omega) "));
        let step = each(0..self.stops.len(), |index| format!("(case () (apply {})) ", self.round_name(index)));
        let steps = if self.stops.is_empty() {
            String::new()
        } else {
            format!(" (induction r)\n  (case () split {base})\n  (case (r ih) split {step})")
        };
        format!(
            "\ntheorem {name}_rounds {} ->\n  {} $ =\n(by (intro _ _ _ _){steps});\n",
            self.premises(),
            self.all_known()
        )
    }

    fn contract(&self, walker: &Walker) -> String {
        let Self { file, signature: Signature { name, address, .. }, depth, longest, .. } = self;
        let registers = each(0..16, |register| match self.first_values.get(&register) {
            _ if register == STACK_POINTER => format!("stack + {depth} :: "),
            Some(value) => format!("{value} :: "),
            None => format!("{} :: ", REGISTERS[register]),
        });
        let regions = self.regions();
        let names = each(0..self.stops.len(), |index| format!("later{index} "));
        let rounds = if self.stops.is_empty() {
            String::new()
        } else {
            format!("(have all $ {} $ (apply {name}_rounds)) (obtain ({names}_) all) (clear all)", self.all_known())
        };
        format!(
            "\ntheorem {name}_contract {} ->
  word_at old (stack + {depth}) 8 = return_address -> r = 2 ^ 128 ->
  runs p {file} (x + {longest} * r) {longest} {regions} old
    ({registers}{address} :: nil, g, old) input $ =
(by (intro ranges requires readable caller frame high) {rounds}
  (have kept $ differs_within {regions} old old $ (apply differs_nowhere))
  ,(entered '{name}_requires '{name}_reads '{name}_regions){}\n);\n",
            self.premises(),
            walker.script
        )
    }
}
