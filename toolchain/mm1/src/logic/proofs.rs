//! The finished proofs of a session, and their check by the kernel.

use super::ANONYMOUS;
use crate::imports::{Body, Numbering};
use crate::report::{Escape, Fault, Severity};
use crate::session::Session;
use crate::source::OWN;
use mm0_library::mmb::{self, detached};
use mm0_library::source::File;
use mm0_library::verify::{self, Options};
use mm0_library::{Diagnostic, Excerpt, Item, Kind, Library, Status};
use rayon::prelude::*;
use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

/// The kernel stops at its first failure, so each takes a run of its own.
const MOST_RUNS: usize = 20;

/// New declarations are checked apart from the rest if they are less than one in so many.
const FEW: usize = 4;
/// Renumbering so much of a proof takes about as long as writing out a statement.
const PROOF_BYTES_PER_STATEMENT: usize = 1000;

pub enum Proof {
    None,
    /// It is still in its theorem. A Sorry in it needs no warning if it stands for a proof that failed or was skipped.
    Attached {
        is_excused: bool,
    },
    Detached(Vec<u8>),
    Imported(Arc<Body>, Range<usize>, Arc<Numbering>),
}

#[derive(Default)]
pub struct Proofs {
    /// One for each theorem.
    pub all: Vec<Proof>,
    /// How many declarations have gone to the kernel, the proofs among them that it did not reach, and what it found.
    seen: usize,
    unseen: Vec<u32>,
    findings: Vec<(Item, Severity, Box<Diagnostic>)>,
}

impl Proofs {
    /// The commands as they are kept, and what turns their numbers into the session's if they differ.
    pub fn stored(&self, theorem: u32) -> Option<(&[u8], Option<&Numbering>)> {
        match &self.all[theorem as usize] {
            Proof::None | Proof::Attached { .. } => None,
            Proof::Detached(commands) => Some((commands, None)),
            Proof::Imported(body, range, numbering) => {
                Some((&body.bytes[range.clone()], (!numbering.is_identity()).then_some(numbering)))
            }
        }
    }

    pub fn commands(&self, theorem: u32) -> Option<Cow<'_, [u8]>> {
        Some(match self.stored(theorem)? {
            (commands, None) => commands.into(),
            (commands, Some(numbering)) => detached::renumber(commands, |item| numbering.item(item)).into(),
        })
    }

    /// These declarations are all imported, so they need no check.
    pub fn take_as_seen(&mut self, library: &Library) {
        self.seen = library.order.len();
        self.unseen.clear();
        self.findings.clear();
    }

    /// Keeps what is about the declarations that are left.
    pub fn truncate(&mut self, library: &Library) {
        self.all.truncate(library.theorems.len());
        self.unseen.retain(|&number| (number as usize) < library.theorems.len());
        self.seen = self.seen.min(library.order.len());
        self.findings.retain(|(item, ..)| match *item {
            Item::Sort(sort) => usize::from(sort) < library.sorts.len(),
            Item::Term(term) => (term as usize) < library.terms.len(),
            Item::Theorem(theorem) => (theorem as usize) < library.theorems.len(),
        });
    }
}

impl Session {
    /// Checks what is new, with the theorems that have been checked before as axioms.
    pub fn check_with_kernel(&mut self) {
        let unseen = std::mem::take(&mut self.proofs.unseen);
        let seen = std::mem::replace(&mut self.proofs.seen, self.library.order.len());
        let mut new = self.own_declarations(seen);
        self.detach_proofs(&new);
        new.extend(unseen.into_iter().map(Item::Theorem));
        let options = Options { threads: rayon::current_num_threads(), progress: &|_, _| {} };
        let proofs = new.iter().filter_map(theorem_number).filter_map(|number| self.proofs.commands(number));
        let weight = new.len() + proofs.map(|proof| proof.len()).sum::<usize>() / PROOF_BYTES_PER_STATEMENT;
        let are_few = weight * FEW < self.library.order.len();
        // Only the whole library has the notation for an explanation.
        if !(new.is_empty() || are_few && self.pass_alone(&new, options)) {
            self.run_kernel(&new, options);
        }
        let blame = |(item, severity, diagnostic): &(Item, _, Box<Diagnostic>)| {
            (self.owner(*item), *severity, diagnostic.clone())
        };
        let mut findings: Vec<_> = self.proofs.findings.iter().map(blame).collect();
        findings.sort_by_key(|(item, ..)| self.origin(*item).0);
        findings.dedup_by_key(|(item, severity, _)| (*item, *severity));
        for (item, severity, diagnostic) in findings {
            self.reports.declaration = Some(self.library.name(item).into());
            let fault = Fault { at: self.origin(item).0, diagnostic, trace: Vec::new(), takes_trace: false };
            self.reports.add(severity, Escape::Fault(Box::new(fault)));
        }
        self.reports.declaration = None;
    }

    /// For a lemma that a tactic has made of a part of a proof, the theorem of that proof.
    fn owner(&self, item: Item) -> Item {
        let Item::Theorem(number) = item else { return item };
        let is_part = |&item: &Item| {
            let text = self.sources.find(self.origin(item).0).map(|(source, offset)| &source.text[offset..]);
            self.library.name(item).starts_with(ANONYMOUS) && !text.is_some_and(|text| text.starts_with(b"_"))
        };
        (number..self.library.theorems.len() as u32).map(Item::Theorem).find(|own| !is_part(own)).unwrap_or(item)
    }

    /// `new` is in order.
    fn detach_proofs(&mut self, new: &[Item]) {
        let Some(first) = new.iter().find_map(theorem_number) else { return };
        let detach = |(theorem, proof): (&mut mm0_library::Theorem, &mut Proof)| {
            let Proof::Attached { is_excused } = *proof else { return false };
            let is_sorry = |kind| matches!(kind, Kind::Sorry | Kind::SorryConversion);
            let has_sorry = !is_excused && theorem.scope.dag.kinds().any(is_sorry);
            *proof = detached::detach(theorem).map_or(Proof::None, Proof::Detached);
            has_sorry
        };
        let theorems = self.library.theorems[first as usize..].par_iter_mut();
        let sorries: Vec<_> = theorems.zip(&mut self.proofs.all[first as usize..]).map(detach).collect();
        for (number, _) in (first..).zip(sorries).filter(|&(_, has_sorry)| has_sorry) {
            let warning = Diagnostic::new(Status::Sorry, "the proof uses Sorry");
            self.proofs.findings.push((Item::Theorem(number), Severity::Warning, warning));
        }
    }

    fn run_kernel(&mut self, items: &[Item], options: Options) {
        let mut new = vec![false; self.library.theorems.len()];
        for number in items.iter().filter_map(theorem_number) {
            new[number as usize] = true;
        }
        // A supplied def may have later terms in its value. The theorems keep their numbers.
        let ordered = || self.in_kernel_order(self.library.order.iter().copied(), &|_| true);
        let excerpt = (!self.supplies.is_empty()).then(|| Excerpt::of(&self.library, &ordered()));
        for _ in 0..MOST_RUNS {
            let library = excerpt.as_ref().map_or(&self.library, |excerpt| &excerpt.library);
            let proofs = &self.proofs;
            let commands = |number: u32| {
                let commands = new[number as usize].then(|| proofs.commands(number))??;
                let Some(excerpt) = &excerpt else { return Some(commands) };
                Some(detached::renumber(&commands, |item| excerpt.number(item).expect("it has all")).into())
            };
            let run = |strip| {
                let bytes = mmb::write_with(library, strip, commands)?;
                verify::Proofs::binary(&File::new("", bytes)).verify_but_for_sorry(None, options)
            };
            // Only an explanation needs the names.
            let Err(mut error) = run(true).or_else(|_| run(false)) else { return };
            // Such a limit is no declaration's fault.
            if error.status == Status::Limit && error.declaration.is_none() && error.offset.is_none() {
                self.reports.error(0, error.into());
                break;
            }
            let named =
                error.declaration.take().and_then(|name| self.atoms[self.atoms.find(name.as_bytes())?].declaration);
            let Some(item) = named.or(self.library.order.last().copied()) else { return };
            (error.file, error.offset) = (None, None);
            error.details.retain(|(label, _)| label != "step");
            let is_known = proofs.findings.iter().any(|found| found.0 == item && found.1 == Severity::Error);
            if !is_known && (self.origin(item).0 >= OWN || !self.reports.tally.failed) {
                self.proofs.findings.push((item, Severity::Error, error));
            }
            match item {
                Item::Theorem(number) if new[number as usize] => new[number as usize] = false,
                _ => break,
            }
        }
        // The proofs after the last failure have not been seen.
        self.proofs.unseen = (0..).zip(new).filter_map(|(number, is_new)| is_new.then_some(number)).collect();
    }
}

fn theorem_number(item: &Item) -> Option<u32> {
    if let Item::Theorem(number) = item { Some(*number) } else { None }
}
