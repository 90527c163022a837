//! Reads one statement and carries it out.

use crate::editor::Sense;
use crate::lisp::{Atom, Value, atom};
use crate::logic::{Binder, Declaration, Written};
use crate::reader::Reader;
use crate::report::{Outcome, Position, Severity, fail, limit};
use crate::session::Session;
use mm0_library::{Item, MAX_LEVEL, MAX_SORTS, MODIFIERS, Sort, recurse};

impl Session {
    /// Returns the name that it declares, or `#undef`.
    pub fn statement(&mut self, reader: &mut Reader) -> Outcome<Value> {
        if reader.eat(b'@') {
            let (at, code) = (reader.position(), reader.expression(&mut self.atoms)?);
            let annotation = self.evaluate(&code)?;
            let name = recurse(|| self.statement(reader))?;
            let annotate = self.global(atom::ANNOTATE, at)?;
            self.close_scene(reader.position(), self.reports.declaration.is_some());
            self.context = Default::default();
            self.call(at, annotate, vec![annotation, name.clone()])?;
            return Ok(name);
        }
        let (mut keyword, at) =
            reader.optional_name(&mut self.atoms).map_or_else(|| reader.expected("a statement"), Ok)?;
        let (doc, mut visibility) = (std::mem::take(&mut reader.doc), None);
        if matches!(keyword, atom::PUB | atom::ABSTRACT | atom::LOCAL) {
            (visibility, keyword) = (Some(keyword), reader.name(&mut self.atoms)?.0);
        }
        match &*self.atoms[keyword].name.clone() {
            b"term" | b"def" | b"axiom" | b"theorem" => return self.declaration(reader, keyword, visibility, doc),
            _ if visibility.is_some() => return fail(at, "only a def or a theorem has a visibility"),
            b"pure" | b"strict" | b"provable" | b"free" | b"sort" => return self.sort_statement(reader, keyword, doc),
            b"do" => self.do_block(reader, doc)?,
            b"import" => {
                let name = reader.string()?;
                reader.require(b';')?;
                self.import(at, name)?;
            }
            b"delimiter" => {
                let left = reader.formula()?;
                let right = if reader.peek() == Some(b'$') { reader.formula()? } else { left.clone() };
                reader.require(b';')?;
                self.add_delimiters(&left, &right)?;
            }
            word @ (b"prefix" | b"infixl" | b"infixr") => {
                let term = self.read_term(reader)?;
                reader.require(b':')?;
                let token = reader.formula()?;
                let (next, place) = reader.name(&mut self.atoms)?;
                if next != atom::PREC {
                    return fail(place, "expected prec");
                }
                let level = self.level(reader)?;
                reader.require(b';')?;
                self.add_operator(at, term, &token, level, (word != b"prefix").then_some(word == b"infixl"))?;
            }
            b"notation" => self.notation_statement(reader, at)?,
            b"coercion" => {
                let term = self.read_term(reader)?;
                let mut sort = |before| reader.require(before).and_then(|()| self.read_name(reader, Sense::Sort));
                let [source, target] = [sort(b':')?, sort(b'>')?];
                reader.require(b';')?;
                self.add_coercion(
                    at,
                    term,
                    self.sort_named(source.0, source.1)?,
                    self.sort_named(target.0, target.1)?,
                )?;
            }
            word @ (b"input" | b"output") => self.io_statement(reader, word == b"output")?,
            _ => return fail(at, "expected a statement"),
        }
        Ok(Value::Undef)
    }

    fn read_name(&mut self, reader: &mut Reader, sense: Sense) -> Outcome<(Atom, Position)> {
        reader.name(&mut self.atoms).inspect(|&(name, at)| self.note(name, at, sense))
    }

    fn read_term(&mut self, reader: &mut Reader) -> Outcome<u32> {
        let (name, at) = self.read_name(reader, Sense::Declaration)?;
        self.term_named(name, at)
    }

    fn sort_statement(&mut self, reader: &mut Reader, mut keyword: Atom, doc: String) -> Outcome<Value> {
        let mut modifiers = 0;
        while let Some(bit) = MODIFIERS.iter().position(|modifier| modifier.as_bytes() == &*self.atoms[keyword].name) {
            (modifiers, keyword) = (modifiers | 1 << bit, reader.name(&mut self.atoms)?.0);
        }
        if keyword != atom::SORT {
            return fail(reader.position() - self.atoms[keyword].name.len() as Position, "expected sort");
        }
        let (name, at) = self.read_name(reader, Sense::Sort)?;
        reader.require(b';')?;
        if self.atoms[name].sort.is_some() {
            return fail(at, "this sort is already declared");
        }
        if self.library.sorts.len() == MAX_SORTS {
            return Err(limit(at, "more than 128 sorts"));
        }
        let sort = self.library.add_sort(Sort { name: self.name(name), doc, modifiers });
        self.bind(name, Item::Sort(sort), at, None);
        Ok(Value::atom(name))
    }

    fn do_block(&mut self, reader: &mut Reader, doc: String) -> Outcome {
        let (is_block, mut items) = (reader.eat(b'{'), Vec::new());
        if !is_block {
            reader.doc.insert_str(0, &doc);
        }
        while if is_block { !reader.eat(b'}') } else { items.is_empty() } {
            reader.peek();
            items.push((std::mem::take(&mut reader.doc), reader.position(), reader.expression(&mut self.atoms)?));
            reader.doc.clear();
        }
        reader.require(b';')?;
        for (doc, at, code) in items {
            self.machine.restart();
            match self.evaluate_at_top(&code, doc) {
                Ok(Value::Undef) => {}
                Ok(value) => self.reports.say(Severity::Info, at, self.show(&value)),
                Err(escape) => self.reports.error(at, escape),
            }
        }
        Ok(())
    }

    fn io_statement(&mut self, reader: &mut Reader, is_output: bool) -> Outcome {
        let (kind, at) = reader.name(&mut self.atoms)?;
        reader.require(b':')?;
        let mut parts = Vec::new();
        while !reader.eat(b';') {
            let code = reader.expression(&mut self.atoms)?;
            parts.push(match code {
                Value::Atom(name, at) if self.term_of(name).is_some() => {
                    (self.note(name, at, Sense::Declaration), code).1
                }
                _ => self.evaluate(&code)?,
            });
        }
        if kind != atom::STRING {
            return fail(at, "string is the only kind of input and output");
        }
        // What an input must equal is the text of the spec, which only `mm0 verify` has.
        let bytes = self.evaluate_string(&parts)?;
        self.output.extend(bytes.into_iter().filter(|_| is_output));
        Ok(())
    }

    fn level(&mut self, reader: &mut Reader) -> Outcome<u32> {
        let at = reader.peek().map_or(0, |_| reader.position());
        match reader.expression(&mut self.atoms)? {
            Value::Atom(atom::MAX, _) => Ok(MAX_LEVEL),
            Value::Int(level @ 0..=0xFFFE) => Ok(level as u32),
            _ => fail(at, "expected a precedence: max, or a number up to 65534"),
        }
    }

    fn notation_statement(&mut self, reader: &mut Reader, at: Position) -> Outcome {
        let term = self.read_term(reader)?;
        let (binders, _) = self.signature(reader)?;
        reader.require(b'=')?;
        let (mut literals, mut infix) = (Vec::new(), None);
        while !reader.eat(b';') {
            if reader.eat(b':') {
                let level = self.level(reader)?;
                let (side, at) = reader.name(&mut self.atoms)?;
                infix = match &*self.atoms[side].name {
                    side @ (b"lassoc" | b"rassoc") => Some((level, side == b"lassoc")),
                    _ => return fail(at, "expected lassoc or rassoc"),
                };
            } else if reader.eat(b'(') {
                let token = reader.formula()?;
                reader.require(b':')?;
                literals.push(Written::Constant(token, self.level(reader)?));
                reader.require(b')')?;
            } else {
                let (name, at) = self.read_name(reader, Sense::Binder)?;
                let index = binders.iter().position(|binder| binder.name == name);
                literals.push(Written::Variable(
                    index.map_or_else(|| fail(at, "this is not one of the notation's variables"), Ok)?,
                ));
            }
        }
        self.add_notation(at, term, &literals, infix)
    }

    /// A formula, or a list of a sort and its dependencies.
    fn type_or_formula(&mut self, reader: &mut Reader) -> Outcome<Value> {
        if reader.peek() == Some(b'$') {
            return reader.formula();
        }
        let mut names = vec![self.read_name(reader, Sense::Sort)?];
        names.extend(std::iter::from_fn(|| reader.optional_name(&mut self.atoms)));
        names[1..].iter().for_each(|&(name, at)| self.note(name, at, Sense::Binder));
        Ok(Value::list_at(names[0].1, names.into_iter().map(|(name, at)| Value::Atom(name, at)), Value::Nil))
    }

    /// The binders, with one for each arrow, and the last type or formula.
    fn signature(&mut self, reader: &mut Reader) -> Outcome<(Vec<Binder>, Option<Value>)> {
        let mut binders = Vec::new();
        while let Some(open @ (b'(' | b'{')) = reader.peek() {
            reader.offset += 1;
            let mut names = Vec::new();
            while reader.peek().is_some_and(|byte| !b":)}".contains(&byte)) {
                names.push((reader.eat(b'.'), self.read_name(reader, Sense::Binder)?));
            }
            let of = if reader.eat(b':') { Some(self.type_or_formula(reader)?) } else { None };
            reader.require(if open == b'(' { b')' } else { b'}' })?;
            let binder = |(is_dummy, (name, at))| Binder {
                name,
                at,
                is_dummy,
                is_bound: is_dummy || open == b'{',
                of: of.clone(),
            };
            binders.extend(names.into_iter().map(binder));
        }
        let mut last = if reader.eat(b':') { Some(self.type_or_formula(reader)?) } else { None };
        while last.is_some() && reader.eat(b'>') {
            let of = last.replace(self.type_or_formula(reader)?);
            let at = of.as_ref().map_or(0, Value::position);
            binders.push(Binder { name: atom::BLANK, at, is_dummy: false, is_bound: false, of });
        }
        Ok((binders, last))
    }

    fn declaration(
        &mut self,
        reader: &mut Reader,
        keyword: Atom,
        visibility: Option<Atom>,
        doc: String,
    ) -> Outcome<Value> {
        let start = reader.offset - self.atoms[keyword].name.len();
        let (name, at) = self.read_name(reader, Sense::Declaration)?;
        self.reports.declaration = Some(self.name(name));
        let (binders, last) = self.signature(reader)?;
        let has_value = reader.eat(b'=');
        let value_start = reader.offset;
        let value = has_value.then(|| reader.expression(&mut self.atoms)).transpose();
        let declaration = |value| Declaration { keyword, name, at, visibility, doc, binders, last, value };
        match value.and_then(|value| reader.require(b';').map(|()| value)) {
            Ok(value) => {
                let result = self.declare(declaration(value.clone()));
                let was_run = result.is_ok() && self.machine.switches.checks_proofs;
                value.iter().filter(|_| !was_run).for_each(|value| self.note_names(value));
                result.map(Value::atom)
            }
            // A theorem whose proof cannot be read is still declared, so that its uses are no further errors.
            Err(escape) if has_value && keyword == atom::THEOREM => {
                let script = self.unfinished_script(start, value_start);
                let checks_proofs = self.machine.switches.checks_proofs;
                self.machine.switches.checks_proofs &= script.is_defined();
                self.silently(|this| _ = this.declare(declaration(Some(script))));
                self.machine.switches.checks_proofs = checks_proofs;
                Err(escape)
            }
            Err(escape) => Err(escape),
        }
    }
}
