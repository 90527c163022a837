//! The names that could be meant by the start of a word.

use super::scripts::{Situation, tactic_entry};
use super::{Class, lexemes};
use crate::compiler::Compiler;
use crate::lisp::Atom;
use crate::reader::{KEYWORDS, MODIFIERS, Reader, is_among, is_atom_byte};
use crate::source::{OWN, Position, Source};
use mm0_library::Item;
use mm0_library::names::is_identifier_byte;
use std::collections::HashSet;
use std::sync::Arc;

pub struct Completion {
    pub name: String,
    pub class: Class,
    pub statement: String,
    pub doc: String,
}

/// Where in a statement a place is.
#[derive(Clone, Copy, PartialEq)]
enum Region {
    Start,
    Signature,
    Formula,
    Lisp,
}

impl Compiler {
    /// Where the word before `offset` starts, and the best `most` names that have its letters in order.
    pub fn completions(&mut self, offset: usize, most: usize) -> (usize, Vec<Completion>) {
        // The word may be the last of a statement that has no end yet.
        let (session, at) = (&mut self.session, OWN + offset.saturating_sub(1) as Position);
        let source = session.sources.own.clone();
        let is_text = |(range, class): &(std::ops::Range<usize>, Class)| {
            range.start < offset && offset <= range.end && matches!(class, Class::Comment | Class::String)
        };
        if lexemes(&source).iter().any(is_text) {
            return (offset, Vec::new());
        }
        let region = region(&source, offset);
        let is_in_word = if region == Region::Lisp { is_atom_byte } else { is_identifier_byte };
        let start = offset - source.text[..offset].iter().rev().take_while(|&&byte| is_in_word(byte)).count();
        let (word, is_quoted) = (&source.text[start..offset], source.text[..start].ends_with(b"'"));

        session.context = session.scene(at).map(|scene| scene.context.leftovers()).unwrap_or_default();
        let mut candidates: Vec<(Atom, Class)> = Vec::new();
        candidates.extend(session.context.facts.iter().map(|fact| (fact.name, Class::Hypothesis)));
        // An unfinished word in a formula has been taken for a new variable.
        let typed = session.use_at(start).filter(|found| found.2 == OWN + start as Position).map(|found| found.0.name);
        let variables = session.context.variables.iter().filter(|variable| Some(variable.0) != typed);
        candidates.extend(variables.map(|variable| (variable.0, Class::Variable)));
        let scene_start = session.scene(at).map_or(at, |scene| scene.span.start);
        for name in session.atoms.all() {
            let meaning = &session.atoms[name];
            let declared = meaning.declaration.filter(|_| meaning.declared_at < scene_start);
            let class = declared.map(|item| if let Item::Term(_) = item { Class::Term } else { Class::Theorem });
            let sort = meaning.sort.filter(|_| meaning.sort_at < at).map(|_| Class::Sort);
            candidates
                .extend([class, sort, session.global_class(name)].into_iter().flatten().map(|class| (name, class)));
        }
        let fits = |class| match region {
            Region::Start => false,
            Region::Signature => matches!(class, Class::Sort | Class::Term),
            Region::Formula => matches!(class, Class::Term | Class::Variable),
            Region::Lisp => {
                class != Class::Sort && !(is_quoted && matches!(class, Class::Global | Class::Builtin | Class::Keyword))
            }
        };
        let rank = |(name, class): (Atom, Class)| {
            let text = &session.atoms[name].name;
            let is_own = matches!(class, Class::Hypothesis | Class::Variable);
            Some(((closeness(word, text)?, !is_own, text.len(), text.clone()), name, class)).filter(|_| text[0] != b'_')
        };
        let mut ranked: Vec<_> = candidates
            .into_iter()
            .filter(|&(name, class)| fits(class) && !session.atoms[name].name.is_empty())
            .filter_map(rank)
            .collect();
        ranked.sort_by(|first, second| first.0.cmp(&second.0));
        let describe = |&(_, name, class): &(_, Atom, Class)| {
            let (statement, doc) = session.describe_name(name, class);
            Completion { name: session.name(name), class, statement, doc }
        };
        let situation = session.situation(start);
        let mut all = situation.map(|situation| in_script(&situation, region, word)).unwrap_or_default();
        let is_new =
            |own: &&(_, Atom, Class)| all.iter().all(|local| local.name.as_bytes() != &*session.atoms[own.1].name);
        let others: Vec<_> = ranked.iter().filter(is_new).take(most.saturating_sub(all.len())).map(describe).collect();
        all.extend(others);
        let keywords = KEYWORDS
            .iter()
            .chain(&MODIFIERS)
            .filter(|keyword| region == Region::Start && keyword.as_bytes().starts_with(word));
        all.extend(keywords.map(|&name| Completion {
            name: name.into(),
            class: Class::Keyword,
            statement: String::new(),
            doc: String::new(),
        }));
        session.context = Default::default();
        (start, all)
    }
}

/// The tactics where a step starts, and elsewhere the names of the goal.
fn in_script(situation: &Situation, region: Region, word: &[u8]) -> Vec<Completion> {
    let mut all = Vec::new();
    let mut offer =
        |name: &str, class, (statement, doc)| all.push(Completion { name: name.into(), class, statement, doc });
    if region == Region::Lisp && situation.starts_step {
        for name in mm0_prover::tactic_names().into_iter().chain(["case"]) {
            offer(name, Class::Keyword, tactic_entry(name).unwrap_or_default());
        }
    } else if let Some(goal) = &situation.goal {
        for (name, statement) in goal.facts.iter().rev().filter(|_| region == Region::Lisp) {
            offer(name, Class::Hypothesis, (format!("({name}: $ {statement} $)"), String::new()));
        }
        for name in goal.variables.iter().rev() {
            offer(name, Class::Variable, Default::default());
        }
    }
    let mut seen = HashSet::new();
    all.retain(|own| {
        own.name != "_" && closeness(word, own.name.as_bytes()).is_some() && seen.insert(own.name.clone())
    });
    all.sort_by_key(|own| closeness(word, own.name.as_bytes()));
    all
}

/// Zero for a prefix, one for a part, two for its letters in order.
pub fn closeness(word: &[u8], name: &[u8]) -> Option<u8> {
    let mut rest = name.iter();
    word.iter().all(|letter| rest.any(|own| own.eq_ignore_ascii_case(letter))).then(|| {
        match memchr::memmem::find(name, word) {
            Some(start) => start.min(1) as u8,
            None => 2,
        }
    })
}

fn region(source: &Arc<Source>, offset: usize) -> Region {
    let (mut reader, mut region) = (Reader::new(source.clone(), 0), Region::Start);
    while let Some(byte) = reader.peek().filter(|_| reader.offset < offset) {
        let before = reader.offset;
        let word = reader.rest().iter().take_while(|&&byte| is_identifier_byte(byte)).count();
        region = match (byte, &source.text[before..][..word]) {
            (b'$', _) if reader.formula().is_err() || reader.offset > offset => return Region::Formula,
            (b'"', _) => (reader.string(), region).1,
            (b';', _) => Region::Start,
            _ if before + word >= offset && word > 0 => return region,
            (b'=', _) => Region::Lisp,
            (_, word) if is_among(word, &MODIFIERS) => region,
            (b'@', _) | (_, b"do") if region == Region::Start => Region::Lisp,
            _ if region == Region::Start => Region::Signature,
            _ => region,
        };
        reader.offset = reader.offset.max(before + word.max(1));
    }
    region
}
