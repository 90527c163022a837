//! Writes a library as a Metamath database. docs/metamath.md has the encoding, and what it assumes.
//!
//! Each declaration becomes a block whose proof is as large as its DAG. Formulas are measured before any is written out.

mod block;
mod compress;
mod lower;
mod rules;
mod symbols;
mod text;
mod trees;
mod write;

use block::Block;
use mm0_library::{Diagnostic, Item, Library, Progress, Result};
use rayon::prelude::*;
use rules::{Rule, Rules};
use std::collections::{BTreeMap, BTreeSet};
use std::io;

/// So many declarations are made at a time, so that a refusal comes soon, and always for the first that is too large.
const BATCH: usize = 512;

pub struct Export<'a> {
    rules: Rules<'a>,
    items: Vec<Item>,
    blocks: BTreeMap<Rule, Block>,
    /// The sorts that have `==`.
    converted: BTreeSet<u8>,
}

impl<'a> Export<'a> {
    /// The named declarations and all that they need or, without names, all. The kernel has accepted the library.
    /// All statements together may have `most_bytes`, and so may the steps of one proof.
    pub fn new(library: &'a Library, names: &[String], most_bytes: u64, progress: Progress) -> Result<Self> {
        let items = library.exportable(library.wanted(names)?)?;
        let rules = Rules::new(library, &items);
        let mut this = Self { rules, items, blocks: BTreeMap::new(), converted: BTreeSet::new() };
        let mut budget = Budget { most_bytes, stated: 0 };
        let stated: Vec<_> = this.items.iter().flat_map(|&item| Rule::stating(library, item)).collect();
        for (index, batch) in stated.chunks(BATCH).enumerate() {
            progress(index * BATCH, stated.len());
            this.add(batch, &mut budget)?;
        }
        // The proof of a def's congruence cites those of the terms in its body.
        let mut missing = this.missing();
        while !missing.is_empty() {
            this.add(&missing, &mut budget)?;
            missing = this.missing();
        }
        Ok(this)
    }

    fn add(&mut self, rules: &[Rule], budget: &mut Budget) -> Result {
        let blocks: Vec<_> = rules.par_iter().map(|&rule| lower::block(&self.rules, rule)).collect();
        for (&rule, block) in rules.iter().zip(blocks) {
            budget.spend(&block).map_err(|error| error.in_declaration(self.rules.declaration_of(rule)))?;
            self.converted.extend(block.converted_sorts());
            self.blocks.insert(rule, block);
        }
        Ok(())
    }

    /// The rules that the blocks need, and that have none yet.
    fn missing(&self) -> Vec<Rule> {
        let cited = self.blocks.values().flat_map(Block::needs);
        let laws = self.converted.iter().flat_map(|&sort| Rule::laws(sort));
        let missing: BTreeSet<_> = cited.chain(laws).filter(|rule| !self.blocks.contains_key(rule)).collect();
        missing.into_iter().collect()
    }

    pub fn write(&self, out: &mut dyn io::Write) -> io::Result<()> {
        write::database(self, out)
    }
}

struct Budget {
    most_bytes: u64,
    /// By the statements so far.
    stated: u64,
}

impl Budget {
    fn spend(&mut self, block: &Block) -> Result {
        self.stated = self.stated.saturating_add(block.statement_bytes);
        let (subject, bytes) = if block.proof_bytes > self.most_bytes {
            ("the steps of its proof", block.proof_bytes)
        } else if self.stated > self.most_bytes {
            ("the statements up to this one", self.stated)
        } else {
            return Ok(());
        };
        let size = if bytes == u64::MAX { "over 2^64".into() } else { bytes.to_string() };
        Err(Diagnostic::limit(format!("written out, {subject} have {size} bytes, and {} are allowed", self.most_bytes))
            .with("note", "Metamath shares no part of a formula")
            .with("help", "--only can leave it out, or raise --size-limit"))
    }
}
