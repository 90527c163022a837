//! The older prover, for programs whose invariants are written by hand in a `contracts.mm1`.
//!
//! It writes MM1: a theorem for each cut point, and an induction on the rank. docs/contracts.md has the method.

mod paths;

use std::collections::BTreeMap;
use std::fmt::Write;

use anyhow::Result;

use crate::elf::control_flow::Step;
use crate::elf::records::Record;
use crate::program::REGISTERS;
use paths::Walker;

/// What `spec/x86.mm0` promises.
const STACK: i64 = 1 << 16;

pub struct Subject<'a> {
    pub entry: u64,
    pub steps: &'a BTreeMap<u64, Step>,
    pub cuts: &'a [Record],
}

impl Subject<'_> {
    /// An error starts with this, so it has the line in the source.
    fn round_name(&self, index: usize) -> String {
        let Record { name, place, .. } = &self.cuts[index];
        format!("from_{name}{index}_at_{}", place.replace(|own: char| !own.is_ascii_alphanumeric(), "_"))
    }

    pub fn proof(&self) -> Result<String> {
        let start = Walker::entering(self.steps, self.cuts, self.entry)?;
        let rounds = self.cuts.iter().map(|cut| Walker::leaving(self.steps, self.cuts, cut));
        let rounds = rounds.collect::<Result<Vec<_>>>()?;
        let longest = rounds.iter().map(|walker| walker.longest).fold(start.longest, usize::max);
        let rooms = stack_rooms(&start, &rounds);
        let each = |text: &dyn Fn(usize) -> String| (0..self.cuts.len()).map(text).collect::<String>();
        let (all_known, names) =
            (each(&|index| format!("known{index} text r /\\ ")) + "true", each(&|index| format!("later{index} ")));

        let mut text = "do (set-timeout 0);\n".to_owned();
        for (index, cut) in self.cuts.iter().enumerate() {
            writeln!(
                text,
                "local def known{index} (text r: nat): wff = $ {} $;",
                known(cut, self.steps.get(&cut.address), longest, rooms[index])
            )?;
        }
        for (index, (Record { name, place, registers: variables, .. }, round)) in
            self.cuts.iter().zip(rounds).enumerate()
        {
            let mut registers = REGISTERS;
            variables.iter().for_each(|(variable, register)| registers[usize::from(*register)] = variable);
            writeln!(
                text,
                "\n-- {place}\ntheorem {}: $ {all_known} -> known{index} text (r + 1) $ =",
                self.round_name(index)
            )?;
            writeln!(
                text,
                "(by (intro ({names}_) {} old_flags m input regions spare ranges owned_regions invariant)",
                registers.join(" ")
            )?;
            writeln!(text, "  (rewrite {name}_rank at ranges) (have bounds ({name}_bounds invariant))")?;
            writeln!(
                text,
                "  (apply (runs_round owned_regions)) (rewrite {name}_regions) (clear owned_regions){}\n);",
                round.script
            )?;
        }
        writeln!(text, "\ntheorem all_known: $ {all_known} $ = (by (induction r)")?;
        let base = each(&|index| format!("(case () (rewrite known{index}) (intro) omega) "));
        let step = each(&|index| format!("(case () (apply {})) ", self.round_name(index)));
        let split = if self.cuts.is_empty() { "" } else { "split" };
        writeln!(text, "  (case () {split} {base})\n  (case (r ih) {split} {step}));")?;

        writeln!(text, "\npub theorem Program_correct (args input k: nat): $ initialConfig Program args input k ->")?;
        writeln!(text, "  alwaysTerminates k /\\ isSilent k /\\ (succeeds k -> Claim input) $ =")?;
        writeln!(
            text,
            "(by (intro initial) (obtain (r high) (eq_exists $ 2 ^ 128 $)) (obtain ({names}_) (all_known r input))"
        )?;
        writeln!(
            text,
            "  (apply (starts _ {longest} _ _ _ _ $ {longest} * r $ initial)) (clear initial) (intro all old_flags m count)"
        )?;
        for register in REGISTERS.iter().chain(&["rip"]) {
            writeln!(text, "  (obtain ({register} all = count) (list_uncons count))")?;
        }
        writeln!(
            text,
            "  (simp only len_eq_zero at count) (obtain = count) (simp only nth_zero nth_succ image_entry)"
        )?;
        writeln!(text, "  (intro entry stack){}\n);", start.script)?;
        Ok(text)
    }
}

/// How much of the stack is below RSP at each cut point.
fn stack_rooms(start: &Walker, rounds: &[Walker]) -> Vec<i64> {
    let (mut rooms, mut waiting) = (vec![None; rounds.len()], vec![(start, STACK)]);
    while let Some((walker, room)) = waiting.pop() {
        for (&index, change) in &walker.arrivals {
            if rooms[index].is_none() {
                waiting.push((&rounds[index], *rooms[index].insert((room + change).max(0))));
            }
        }
    }
    rooms.into_iter().map(|room| room.unwrap_or(0)).collect()
}

/// From any state at the cut point whose rank is below `r`, the program ends as it should.
fn known(
    Record { address, name, registers: variables, .. }: &Record,
    step: Option<&Step>,
    longest: usize,
    room: i64,
) -> String {
    let each = |text: fn(u8) -> String| variables.iter().map(|variable| text(variable.1)).collect::<String>();
    let (values, ranges) =
        (each(|register| format!(" v{register}")), each(|register| format!("v{register} < 2 ^ 64 /\\ ")));
    let [binders, registers] = [["A. ", " "], ["", " :: "]]
        .map(|[before, after]| (0..16).map(|own| format!("{before}v{own}{after}")).collect::<String>());
    // The compiler may keep a constant in a register that the cut point does not name.
    let constants = step.into_iter().flat_map(|step| step.constants.all());
    let constants: String = constants.map(|(register, value)| format!("v{register} = {value} /\\ ")).collect();
    format!(
        "{binders}A. g A. m A. input A. regions A. c (
  {constants}{ranges}{room} <= v4 % 2 ^ 64 /\\ {name}_rank{values} < r ->
  contains regions ((v4 % 2 ^ 64 - {room}, {STACK}) :: {name}_regions{values}) -> {name} text input m{values} ->
  runs (Claim text) Program ({longest} * r) c regions m ({registers}{address} :: nil, g, m) input)"
    )
}
