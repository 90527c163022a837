//! What stands at a place, and what there is to say of it.

use super::describe::WIDTH;
use super::index::{Scene, Sense, Step, Use};
use super::{Class, lexemes};
use crate::compiler::Compiler;
use crate::lisp::{Atom, Procedure, Value};
use crate::logic::Goals;
use crate::reader::{Reader, is_atom_byte};
use crate::session::Session;
use crate::source::{Location, OWN, Position, Source};
use mm0_library::Item;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

/// One occurrence of a name or a token.
#[derive(Clone)]
pub struct Symbol {
    /// For a token, that of its term.
    pub name: String,
    pub class: Class,
    pub range: Range<usize>,
    /// The name where it is declared, or the call of the tactic that declared it.
    pub definition: Option<Location>,
    /// The spec that has it, if that declaration only supplies it.
    pub spec: Option<Arc<Source>>,
}

#[derive(Default)]
pub struct Hover {
    pub range: Range<usize>,
    /// MM1 text, Markdown, and the hypotheses and the goal. Each may be empty.
    pub statement: String,
    pub doc: String,
    pub goal: String,
}

impl Symbol {
    /// Whether only its own file can have it.
    pub fn is_local(&self) -> bool {
        matches!(self.class, Class::Variable | Class::Hypothesis | Class::Local)
    }

    /// Whether a text could be its name.
    pub fn can_be_called(&self, name: &str) -> bool {
        let is_atom = name.bytes().all(is_atom_byte) && !name.starts_with(|first: char| first.is_ascii_digit());
        match self.class {
            Class::Global | Class::Local => is_atom && !name.starts_with("--") && !["", "_", ".", "@"].contains(&name),
            _ => mm0_library::names::is_identifier(name),
        }
    }
}

impl Compiler {
    /// The text that was last checked.
    pub fn source(&self) -> &Arc<Source> {
        &self.session.sources.own
    }

    /// Each name and token that stands for something, in order.
    pub fn classes(&self) -> impl Iterator<Item = (Range<usize>, Class)> {
        self.session.index.uses.iter().filter_map(|own| Some((range(own), self.session.resolve(own)?.0)))
    }

    /// The symbol that an offset is in, or at the end of.
    pub fn symbol_at(&self, offset: usize) -> Option<Symbol> {
        let session = &self.session;
        let (own, class, at) = session.use_at(offset)?;
        let definition = session.sources.find(at).map(|(source, start)| {
            let name = &session.atoms[own.name].name;
            let is_written = source.text[start..].starts_with(name);
            Location {
                source: source.clone(),
                range: if is_written { start..start + name.len() } else { start..start },
            }
        });
        let is_declared = matches!(class, Class::Term | Class::Token | Class::Theorem);
        let stated = session.stated_at(own.name).filter(|_| is_declared).and_then(|at| session.sources.find(at));
        let spec = stated.map(|(source, _)| source.clone());
        Some(Symbol { name: session.name(own.name), class, range: range(own), definition, spec })
    }

    /// The path in the import statement that an offset is in.
    pub fn import_at(&self, offset: usize) -> Option<PathBuf> {
        let source = self.source();
        let (range, _) = lexemes(source).into_iter().find(|(range, _)| range.contains(&offset))?;
        let name = Reader::new(source.clone(), range.start).string().ok()?;
        source.text[..range.start].trim_ascii_end().ends_with(b"import").then(|| source.import_path(&name))
    }

    /// Where this file has the symbol, which may be from another file unless it is local. A term's tokens count.
    pub fn occurrences(&self, symbol: &Symbol) -> Vec<(Range<usize>, Class)> {
        let (session, name) = (&self.session, self.session.atoms.find(symbol.name.as_bytes()));
        let bound_at = symbol.definition.as_ref().map(|location| OWN + location.range.start as Position);
        let is_same = |class, at| match (class, symbol.class) {
            (Class::Term | Class::Token, Class::Term | Class::Token) => true,
            (Class::Variable | Class::Hypothesis | Class::Local, _) => class == symbol.class && Some(at) == bound_at,
            _ => class == symbol.class,
        };
        let named = session.index.uses.iter().filter(|own| Some(own.name) == name);
        let found =
            |own| session.resolve(own).filter(|&(class, at)| is_same(class, at)).map(|(class, _)| (range(own), class));
        named.filter_map(found).collect()
    }

    /// Whether a symbol of its class could be called `name` here without meeting another.
    pub fn is_free(&self, symbol: &Symbol, name: &str) -> bool {
        let session = &self.session;
        // In a formula, a token wins over a name.
        if matches!(symbol.class, Class::Term | Class::Variable)
            && session.notations.constants.contains_key(name.as_bytes())
        {
            return false;
        }
        let Some(name) = session.atoms.find(name.as_bytes()) else { return true };
        let (meaning, ranges) = (&session.atoms[name], self.occurrences(symbol));
        let uses = |span: Range<Position>| {
            let all = &session.index.uses;
            all[all.partition_point(|own| own.at < span.start)..].iter().take_while(move |own| own.at < span.end)
        };
        let [first, last] =
            [ranges.first(), ranges.last()].map(|own| own.map_or(0, |own| OWN + own.0.start as Position));
        // A local of the new name would hide a global or a declaration, and the other way round.
        let meets = |span| uses(span).any(|own| own.name == name && own.sense != Sense::Sort);
        let meets_in_scene = |at| session.scene(at).is_some_and(|scene| meets(scene.span.clone()));
        let is_local = |own: &Use| own.name == name && matches!(own.sense, Sense::Local(_));
        match symbol.class {
            Class::Sort => meaning.sort.is_none(),
            Class::Global => !meaning.global.is_defined() && !uses(first..last).any(is_local),
            Class::Local => !meets(first..last + 1),
            Class::Variable | Class::Hypothesis => !meets_in_scene(first),
            _ => {
                meaning.declaration.is_none() && !ranges.iter().any(|own| meets_in_scene(OWN + own.0.start as Position))
            }
        }
    }

    pub fn hover(&mut self, offset: usize) -> Option<Hover> {
        let (session, at) = (&mut self.session, OWN + offset as Position);
        let found = session.use_at(offset).map(|(own, class, _)| (*own, class));
        let mut hover = Hover { range: found.map_or(offset..offset + 1, |(own, _)| range(&own)), ..Hover::default() };
        // Expressions are shown through the session's context, so for now it is that of the declaration.
        let place = session.index.scenes.iter().position(|scene| scene.span.contains(&at));
        session.context = place.map(|place| session.index.scenes[place].context.leftovers()).unwrap_or_default();
        if let Some((own, class)) = found {
            (hover.statement, hover.doc) = session.describe_name(own.name, class);
        }
        if let Some(situation) = session.situation(offset) {
            session.describe_in_script(offset, &situation, &mut hover);
        } else if let Some(step) = place.and_then(|place| innermost_step(session, &session.index.scenes[place], at)) {
            let Step { goal, facts, .. } = step;
            let goals = Goals::only(Value::goal(goal.clone(), 0));
            session.context.facts.truncate(*facts);
            session.context.goals = goals;
            hover.goal = session.proof_state(WIDTH);
        }
        session.context = Default::default();
        (!hover.statement.is_empty() || !hover.goal.is_empty()).then_some(hover)
    }
}

fn range(own: &Use) -> Range<usize> {
    (own.at - OWN) as usize..(own.at + own.length - OWN) as usize
}

fn innermost_step<'a>(session: &Session, scene: &'a Scene, at: Position) -> Option<&'a Step> {
    let mut before: Vec<_> = scene.steps.iter().filter(|step| step.at <= at).collect();
    before.sort_unstable_by_key(|step| step.at);
    let end = |step: &Step| {
        let mut reader = Reader::new(session.sources.own.clone(), (step.at - OWN) as usize);
        reader.skip_expression();
        reader.position()
    };
    before.into_iter().rev().find(|step| at < end(step))
}

impl Session {
    pub(super) fn scene(&self, at: Position) -> Option<&Scene> {
        let scenes = &self.index.scenes;
        scenes.get(scenes.partition_point(|scene| scene.span.end <= at)).filter(|scene| scene.span.contains(&at))
    }

    pub(super) fn use_at(&self, offset: usize) -> Option<(&Use, Class, Position)> {
        let (uses, at) = (&self.index.uses, OWN + offset as Position);
        let own = uses[..uses.partition_point(|own| own.at <= at)].last().filter(|own| at <= own.at + own.length)?;
        self.resolve(own).map(|(class, defined_at)| (own, class, defined_at))
    }

    /// Its class, and where it is defined.
    fn resolve(&self, own: &Use) -> Option<(Class, Position)> {
        let meaning = &self.atoms[own.name];
        Some(match (own.sense, meaning.declaration) {
            (Sense::Token, _) => (Class::Token, meaning.declared_at),
            (Sense::Declaration, Some(Item::Term(_))) => (Class::Term, meaning.declared_at),
            (Sense::Declaration, Some(_)) => (Class::Theorem, meaning.declared_at),
            (Sense::Sort | Sense::Declaration, _) => meaning.sort.map(|_| (Class::Sort, meaning.sort_at))?,
            (Sense::Global, _) => (self.global_class(own.name)?, meaning.defined_at),
            (Sense::Local(at), _) => (Class::Local, at),
            (Sense::Variable(at), _) => {
                let is_fact = self.scene(at).is_some_and(|scene| scene.context.fact(own.name).is_some());
                (if is_fact { Class::Hypothesis } else { Class::Variable }, at)
            }
            (Sense::Binder | Sense::Quoted | Sense::InFormula, _) => return None,
        })
    }

    pub(super) fn global_class(&self, name: Atom) -> Option<Class> {
        match (&self.atoms[name].global, self.atoms[name].defined_at) {
            (_, 1..) => Some(Class::Global),
            (Value::Procedure(own), _) if matches!(**own, Procedure::Syntax(_)) => Some(Class::Keyword),
            (Value::Procedure(_), _) => Some(Class::Builtin),
            _ => None,
        }
    }
}
