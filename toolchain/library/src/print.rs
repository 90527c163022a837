//! Shows expressions and statements in a library's own notation.

use crate::characters::width;
use crate::forms::{self, Form};
use crate::notation::{APPLICATION_LEVEL, MAX_LEVEL};
use crate::{
    Dag, Item, Kind, Library, Literal, NodeId, Notation, Role, Scope, Syntax, Type, Variable, keyword, recurse,
};
use std::ops::Range;

const CLOSERS: &[u8] = b"),;]}";

pub struct Printer<'a> {
    library: &'a Library,
    forms: Vec<Form<'a>>,
    /// The delimiters, which decide where a space may be left out.
    left_delimiters: &'a [u8],
    right_delimiters: &'a [u8],
    /// A longer formula is cut short. Sharing lets a small file hold an astronomically long one.
    longest: usize,
    width: usize,
    /// Whether the numerals of `spec/peano.mm0` are shown as numbers.
    has_decimals: bool,
}

struct Formula<'a> {
    printer: &'a Printer<'a>,
    variables: &'a [Variable],
    dag: &'a Dag,
    text: String,
    /// The width of the text.
    columns: usize,
    /// Nodes that may still be visited. Coercions add no text, so the length alone would not end the walk.
    fuel: usize,
    breaks: Vec<Break>,
    /// These two are kept only for `marked`.
    marks: Option<Vec<Mark>>,
    joints: Vec<Joint>,
    /// That of a joint in the expression that is being written.
    depth: usize,
}

/// A token, and the variable or the term that it stands for.
pub type Mark = (Range<usize>, Kind);

/// A space between two parts of an expression: before an infix operator, or between operands.
#[derive(Clone, Copy)]
pub struct Joint {
    pub offset: usize,
    /// How many expressions are around its own. A chain such as `a + b - c` counts as one.
    pub depth: usize,
}

/// An expression on one line, with its structure.
pub struct Marked {
    pub text: String,
    /// All its tokens but the parentheses.
    pub marks: Vec<Mark>,
    pub joints: Vec<Joint>,
}

/// An operand that may start a new line.
struct Break {
    /// Its start in the text.
    offset: usize,
    columns: Range<usize>,
    /// The offset of the expression that it is an operand of.
    parent: usize,
}

#[derive(Clone, Copy, Default)]
struct Line {
    /// Its start in the text, and the width of the text before that.
    offset: usize,
    column: usize,
    indent: usize,
}

impl<'a> Printer<'a> {
    /// A printer for messages.
    pub fn new(library: &'a Library) -> Self {
        Self { longest: 1000, ..Self::complete(library) }
    }

    pub fn complete(library: &'a Library) -> Self {
        let syntax = &library.syntax;
        let mut printer = Self::with_forms(library, forms::choose(library, true));
        // A proof file without an index says nothing of delimiters.
        if *syntax != Syntax::default() {
            printer.left_delimiters = &syntax.left_delimiters;
            printer.right_delimiters = &syntax.right_delimiters;
        }
        printer
    }

    /// A printer for a text that has none of the library's syntax, and parentheses as its only delimiters.
    pub fn plain(library: &'a Library) -> Self {
        Self::with_forms(library, forms::applications(library))
    }

    fn with_forms(library: &'a Library, forms: Vec<Form<'a>>) -> Self {
        Self {
            library,
            forms,
            left_delimiters: b"(",
            right_delimiters: b")",
            longest: usize::MAX / 256,
            width: usize::MAX,
            has_decimals: false,
        }
    }

    /// The same, with coercions and all other terms shown by name, unless a notation has taken that.
    pub fn by_name(&self) -> Self {
        Self { forms: forms::choose(self.library, false), ..*self }
    }

    /// The same, but formulas are broken into lines of about this many columns.
    pub fn wrapped(self, width: usize) -> Self {
        Self { width, longest: self.longest.max(10_000), ..self }
    }

    /// The same, but a numeral such as `1'0` is `16`, which only MM1 can read.
    pub fn with_decimals(self) -> Self {
        Self { has_decimals: true, ..self }
    }

    pub fn expression(&self, variables: &[Variable], dag: &Dag, node: NodeId) -> String {
        self.formula(variables, dag, node, None).lines()
    }

    pub fn marked(&self, scope: &Scope, node: NodeId) -> Marked {
        let Formula { text, marks, mut joints, .. } =
            self.formula(&scope.variables, &scope.dag, node, Some(Vec::new()));
        // Next to a delimiter there may be no space, and where the formula is cut short there is only one.
        joints.retain(|joint| text[joint.offset..].starts_with(' '));
        joints.dedup_by_key(|joint| joint.offset);
        Marked { text, marks: marks.unwrap_or_default(), joints }
    }

    fn formula<'f>(
        &'f self,
        variables: &'f [Variable],
        dag: &'f Dag,
        node: NodeId,
        marks: Option<Vec<Mark>>,
    ) -> Formula<'f> {
        let mut formula = Formula {
            printer: self,
            variables,
            dag,
            text: String::new(),
            columns: 0,
            fuel: 200 * self.longest,
            breaks: Vec::new(),
            marks,
            joints: Vec::new(),
            depth: 0,
        };
        formula.expression(node, 0, None);
        if formula.is_cut() {
            formula.text += " ...";
        }
        formula
    }

    pub fn math(&self, scope: &Scope, node: NodeId) -> String {
        format!("$ {} $", self.expression(&scope.variables, &scope.dag, node).replace('\n', "\n  "))
    }

    /// A sort and its dependencies.
    pub fn type_name(&self, scope: &Scope, of: Type) -> String {
        let sort = self.library.sorts.get(usize::from(of.sort)).map_or("?", |sort| &sort.name);
        let dependencies = scope.dependencies(if of.bound { 0 } else { of.dependencies });
        dependencies.fold(sort.to_owned(), |text, index| text + " " + &scope.variables[index].name)
    }

    /// The first `count` variables, in groups of the same type.
    pub fn binders(&self, scope: &Scope, count: usize) -> String {
        let group = |index: usize| {
            let of = scope.variables[index].of;
            Type { dependencies: if of.bound { 0 } else { of.dependencies }, ..of }
        };
        let mut text = String::new();
        for run in (0..count).collect::<Vec<_>>().chunk_by(|&first, &second| group(first) == group(second)) {
            let name =
                |&index: &usize| [if index < scope.arity { "" } else { "." }, &scope.variables[index].name].concat();
            let (names, of) = (run.iter().map(name).collect::<Vec<_>>().join(" "), group(run[0]));
            let (open, close) = if of.bound { ('{', '}') } else { ('(', ')') };
            text += &format!(" {open}{names}: {}{close}", self.type_name(scope, of));
        }
        text
    }

    /// The item as a statement of a spec, with `gap` before each formula.
    pub fn statement(&self, item: Item, gap: &str) -> String {
        let start = format!("{} {}", keyword(item, self.library.role(item)), self.library.name(item));
        match item {
            Item::Sort(sort) => {
                let modifiers = self.library.sorts[usize::from(sort)].modifier_names();
                format!("{}{start};", modifiers.flat_map(|name| [name, " "]).collect::<String>())
            }
            Item::Term(term) => {
                let term = &self.library.terms[term as usize];
                let count = if term.role == Role::Assumed { term.scope.arity } else { term.scope.variables.len() };
                let body = term.body.map_or(String::new(), |body| format!(" ={gap}{}", self.math(&term.scope, body)));
                format!(
                    "{start}{}: {}{body};",
                    self.binders(&term.scope, count),
                    self.type_name(&term.scope, term.returns)
                )
            }
            Item::Theorem(theorem) => {
                let theorem = &self.library.theorems[theorem as usize];
                let mut text = format!("{start}{}:", self.binders(&theorem.scope, theorem.scope.arity));
                for hypothesis in &theorem.hypotheses {
                    if text.len() > 4 * self.longest {
                        return text + " ...";
                    }
                    text += &format!("{gap}{} >", self.math(&theorem.scope, hypothesis.formula));
                }
                format!("{text}{gap}{};", self.math(&theorem.scope, theorem.conclusion))
            }
        }
    }
}

impl Formula<'_> {
    fn is_cut(&self) -> bool {
        self.text.len() > self.printer.longest || self.fuel == 0
    }

    fn needs_space_before(&self, token: &str) -> bool {
        let (Some(last), Some(next)) = (self.text.bytes().last(), token.bytes().next()) else {
            return !self.text.is_empty();
        };
        // A character that is a delimiter on both sides, like a comma, reads better with a space after it.
        let opens = last.is_ascii_punctuation() && !b"),;:]}_".contains(&last);
        let closes = CLOSERS.contains(&next);
        !(opens && self.printer.left_delimiters.contains(&last)
            || closes && self.printer.right_delimiters.contains(&next))
    }

    fn token(&mut self, token: &str, node: Option<NodeId>) {
        if self.is_cut() {
            return;
        }
        if self.needs_space_before(token) {
            self.text.push(' ');
            self.columns += 1;
        }
        self.text += token;
        self.columns += width(token);
        if let (Some(marks), Some(node)) = (&mut self.marks, node) {
            marks.push((self.text.len() - token.len()..self.text.len(), self.dag.kind(node)));
        }
    }

    fn joint(&mut self) {
        if self.marks.is_some() {
            self.joints.push(Joint { offset: self.text.len(), depth: self.depth });
        }
    }

    /// Whether an operand needs no parentheses and has an operator of the notation's own precedence.
    fn is_in_chain(&self, notation: &Notation, operand: NodeId, wanted: u32) -> bool {
        let Kind::Application(term) = self.dag.kind(operand) else { return false };
        let Form::Notation(inner) = self.printer.forms[term as usize] else { return false };
        inner.level == notation.level && (wanted..MAX_LEVEL).contains(&inner.level)
    }

    /// The text, with a new line before each operand that does not fit the current one.
    fn lines(self) -> String {
        let width = self.printer.width;
        if self.columns <= width {
            return self.text;
        }
        let mut lines = vec![Line::default()];
        for Break { offset, columns, parent } in self.breaks {
            let current = lines[lines.len() - 1];
            let parent_line = lines[lines.partition_point(|line| line.offset <= parent + 1) - 1];
            let indent = (parent_line.indent + 2).min(width / 2);
            let on_screen = |column: usize| current.indent + column.saturating_sub(current.column);
            // An operator or a bracket usually follows the operand.
            let is_too_long = on_screen(columns.end) + 3 > width;
            if is_too_long && self.text[offset..].starts_with(' ') && on_screen(columns.start) > indent + 8 {
                lines.push(Line { offset: offset + 1, column: columns.start + 1, indent });
            }
        }
        let ends = lines[1..].iter().map(|line| line.offset - 1).chain([self.text.len()]);
        let show = |(line, end): (&Line, usize)| " ".repeat(line.indent) + &self.text[line.offset..end];
        lines.iter().zip(ends).map(show).collect::<Vec<_>>().join("\n")
    }

    /// `chain` is the level and the start of a notation that ends with this operand.
    fn operand(&mut self, node: NodeId, wanted: u32, parent: usize, chain: Option<(u32, usize)>) {
        let place = self.breaks.len();
        if self.printer.width != usize::MAX {
            self.breaks.push(Break { offset: self.text.len(), columns: self.columns..self.columns, parent });
        }
        recurse(|| self.expression(node, wanted, chain));
        if let Some(own) = self.breaks.get_mut(place) {
            own.columns.end = self.columns;
        }
    }

    fn expression(&mut self, node: NodeId, wanted: u32, chain: Option<(u32, usize)>) {
        if self.is_cut() {
            return;
        }
        self.fuel -= 1;
        if let Some(number) = self.printer.has_decimals.then(|| self.numeral(node)).flatten() {
            return self.token(&number.to_string(), Some(node));
        }
        let term = match self.dag.kind(node) {
            Kind::Variable(index) => return self.token(&self.variables[index as usize].name, Some(node)),
            Kind::Application(term) => term as usize,
            _ => return self.token("?", None),
        };
        let children = self.dag.children(node);
        let form = self.printer.forms[term];
        let level = match (form, children) {
            (Form::Coercion, &[coerced]) => return recurse(|| self.expression(coerced, wanted, chain)),
            (Form::Application { level }, _) => level,
            (Form::Notation(notation), _) => notation.level,
            (_, []) => MAX_LEVEL,
            _ => APPLICATION_LEVEL,
        };
        // The operands of a chain of one operator line up.
        let start = chain.filter(|chain| chain.0 == level && level >= wanted).map_or(self.text.len(), |chain| chain.1);
        if level < wanted {
            self.token("(", None);
        }
        let name = &self.printer.library.terms[term].name;
        match form {
            Form::Notation(notation) => self.notation(notation, node, start),
            // Its bare name would be read as something else.
            Form::Unwritable => self.application(&format!("?{name}?"), node, start),
            Form::Application { .. } | Form::Coercion => self.application(name, node, start),
        }
        if level < wanted {
            self.token(")", None);
        }
    }

    /// Its value, if it is `hex` of digits and has at most 128 bits.
    fn numeral(&self, mut node: NodeId) -> Option<u128> {
        let name = |node| match self.dag.kind(node) {
            Kind::Application(term) => Some(&*self.printer.library.terms[term as usize].name),
            _ => None,
        };
        let digit = |node| {
            let value: u128 = name(node)?.strip_prefix('d')?.parse().ok()?;
            (value < 16 && self.dag.children(node).is_empty()).then_some(value)
        };
        let mut number = 0;
        for shift in (0..u128::BITS).step_by(4) {
            let (Some("hex"), &[high, low]) = (name(node), self.dag.children(node)) else {
                return digit(node).filter(|&first| shift > 0 && first > 0).map(|first| number | first << shift);
            };
            number |= digit(low)? << shift;
            node = high;
        }
        None
    }

    /// The last of several operands, if it applies the same term. In `if a b (if c d e)`, the cases are a chain.
    fn next_link(&self, node: NodeId) -> Option<NodeId> {
        let &[_, .., last] = self.dag.children(node) else { return None };
        (self.dag.kind(last) == self.dag.kind(node)).then_some(last)
    }

    fn application(&mut self, name: &str, node: NodeId, start: usize) {
        self.token(name, Some(node));
        let children = self.dag.children(node);
        let depth = self.depth;
        let next_link = self.next_link(node);
        for (place, &child) in children.iter().enumerate() {
            let is_link = next_link.is_some() && place + 1 == children.len();
            self.depth = depth + usize::from(next_link.is_some() && !is_link);
            if place > 0 {
                self.joint();
            }
            let goes_on = is_link && self.next_link(child).is_some();
            self.depth += usize::from(!goes_on);
            self.operand(child, MAX_LEVEL, start, None);
        }
        self.depth = depth;
    }

    fn notation(&mut self, notation: &Notation, node: NodeId, start: usize) {
        let children = self.dag.children(node);
        let depth = self.depth;
        let mut follows_operand = false;
        for (place, literal) in notation.literals.iter().enumerate() {
            let is_last = place + 1 == notation.literals.len();
            match *literal {
                Literal::Constant(ref token) => {
                    // A comma or a closing bracket stays with what it follows.
                    let closes = is_last || token.first().is_some_and(|first| CLOSERS.contains(first));
                    if follows_operand && !closes {
                        self.joint();
                        follows_operand = false;
                    }
                    self.token(&String::from_utf8_lossy(token), Some(node));
                }
                Literal::Operand { index, level } => {
                    if follows_operand {
                        self.joint();
                    }
                    let is_in_chain = (place == 0 || is_last) && self.is_in_chain(notation, children[index], level);
                    self.depth += usize::from(!is_in_chain);
                    if place == 0 {
                        recurse(|| self.expression(children[index], level, None));
                    } else {
                        self.operand(children[index], level, start, is_last.then_some((notation.level, start)));
                    }
                    self.depth = depth;
                    follows_operand = true;
                }
            }
        }
    }
}
