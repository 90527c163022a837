//! Finds the headings among the comments of a source. MM0 has no syntax for them, so this goes by how they look.

use crate::comment::first_sentence;
use crate::lexer::{self, Line};

const RULE_MARKS: [char; 5] = ['-', '=', '*', '#', '~'];
const LONGEST_TITLE: usize = 72;
/// With more words, a line that ends in a full stop is a remark.
const MOST_WORDS_BEFORE_A_STOP: usize = 4;
/// Below all that Markdown has.
const LOWEST_RANK: usize = 7;
/// A comment that starts so is no heading, and does not say what its file is about.
const ASIDES: [&str; 7] = ["TODO", "FIXME", "XXX", "NOTE:", "Copyright", "COPYRIGHT", "SPDX-"];

pub struct Heading {
    pub line: usize,
    /// A heading is under the last one of a smaller rank.
    pub rank: usize,
    pub title: String,
    /// The prose that follows it.
    pub introduction: String,
}

#[derive(Default)]
pub struct Headings {
    /// The comment that the file starts with.
    pub introduction: String,
    pub all: Vec<Heading>,
}

/// Adjacent lines of plain comment that start in the first column.
struct Block<'a> {
    line: usize,
    /// What follows the two dashes.
    texts: Vec<&'a str>,
    /// Whether there is no code or doc comment on the line before, and on the line after.
    is_free_above: bool,
    is_free_below: bool,
    /// Whether there is none since the block before, or the file's start.
    follows_on: bool,
}

pub fn find(text: &str) -> Headings {
    let mut found = Headings::default();
    let mut is_under_heading = false;
    for (number, block) in blocks(&lexer::lines(text)).iter().enumerate() {
        let is_first = number == 0 && block.follows_on;
        let headings = block.headings(is_first);
        let is_prose = headings.is_empty() && block.follows_on && !is_aside(block.texts[0]);
        match found.all.last_mut() {
            None if is_prose && is_first => found.introduction = prose(&block.texts),
            Some(last) if is_prose && is_under_heading => last.introduction = prose(&block.texts),
            _ => {}
        }
        is_under_heading = headings.last().is_some_and(|last| last.introduction.is_empty());
        found.all.extend(headings);
    }
    found
}

fn blocks<'a>(lines: &[Line<'a>]) -> Vec<Block<'a>> {
    let comment = |line: &Line<'a>| {
        let text = line.text.strip_prefix("--").filter(|text| line.is_outermost && !text.starts_with('|'))?;
        Some(text.strip_prefix(' ').unwrap_or(text).trim_end())
    };
    let is_blank = |line: &Line| line.text.trim().is_empty();
    let mut blocks = Vec::new();
    let mut follows_on = true;
    let mut at = 0;
    while at < lines.len() {
        let texts: Vec<_> = lines[at..].iter().map_while(comment).collect();
        if texts.is_empty() {
            follows_on &= is_blank(&lines[at]);
            at += 1;
            continue;
        }
        let end = at + texts.len();
        let is_free_above = lines[..at].last().is_none_or(is_blank);
        let is_free_below = lines.get(end).is_none_or(is_blank);
        blocks.push(Block { line: at + 1, texts, is_free_above, is_free_below, follows_on });
        follows_on = true;
        at = end;
    }
    blocks
}

impl Block<'_> {
    fn headings(&self, is_first: bool) -> Vec<Heading> {
        let marked = self.markdown_headings();
        if !marked.is_empty() {
            return marked;
        }
        // A short first comment says what the whole file is about.
        let plain = || self.lone_line().filter(|_| !is_first);
        let heading = self.ruled().or_else(|| self.upper_case()).or_else(plain);
        heading.filter(|heading| !is_aside(&heading.title)).into_iter().collect()
    }

    fn heading(&self, rank: usize, title: &str, rest: &[&str]) -> Heading {
        let title = title.trim().trim_end_matches(['.', ':']).into();
        Heading { line: self.line, rank, title, introduction: prose(rest) }
    }

    /// `# Title` as its first line, and any more of those.
    fn markdown_headings(&self) -> Vec<Heading> {
        let heading = |texts: &[&str]| markdown(texts[0]).map(|(rank, title)| self.heading(rank, title, &texts[1..]));
        self.texts.chunk_by(|_, next| markdown(next).is_none()).map_while(heading).collect()
    }

    /// Text between two rules, a line with a rule under it, or a line that starts with a rule.
    fn ruled(&self) -> Option<Heading> {
        let (title, rest) = match &self.texts[..] {
            [first, title, rest @ ..] if is_rule(first) && rest.iter().any(|text| is_rule(text)) => (title, rest),
            [title, second, rest @ ..] if is_rule(second) => (title, rest),
            [title, rest @ ..] if starts_with_rule(title) && self.is_free_above => (title, rest),
            _ => return None,
        };
        let line = title.trim_matches(|own| own == ' ' || RULE_MARKS.contains(&own));
        let title = first_sentence(line);
        let rest = [&[line[title.len()..].trim_start()], rest].concat();
        is_title(title).then(|| self.heading(1, title, &rest))
    }

    fn upper_case(&self) -> Option<Heading> {
        let (title, rest) = self.texts.split_first()?;
        let has_word = title.split(|own: char| !own.is_uppercase()).any(|word| word.chars().count() >= 3);
        let is_apart = self.is_free_above && rest.first().is_none_or(|next| next.is_empty());
        let is_heading = is_apart && has_word && !title.contains(char::is_lowercase) && is_title(title);
        is_heading.then(|| self.heading(1, title, rest))
    }

    fn lone_line(&self) -> Option<Heading> {
        let [title] = self.texts[..] else { return None };
        let starts_well = title.starts_with(|first: char| first.is_uppercase() || first == '`');
        let is_remark =
            title.ends_with(['.', ':', ',', '!', '?']) && title.split(' ').count() > MOST_WORDS_BEFORE_A_STOP;
        let is_heading = self.is_free_above && self.is_free_below && starts_well && !is_remark && is_title(title);
        is_heading.then(|| self.heading(LOWEST_RANK, title, &[]))
    }
}

fn markdown(text: &str) -> Option<(usize, &str)> {
    let (marks, title) = text.split_once(' ')?;
    let is_marked = (1..LOWEST_RANK).contains(&marks.len()) && marks.bytes().all(|mark| mark == b'#');
    (is_marked && title.contains(char::is_alphanumeric)).then(|| (marks.len(), title.trim_end_matches([' ', '#'])))
}

fn is_rule(text: &str) -> bool {
    text.len() >= 2 && text.chars().all(|mark| RULE_MARKS.contains(&mark))
}

/// Two dashes alone are a comment that is commented out.
fn starts_with_rule(text: &str) -> bool {
    let marks = text.len() - text.trim_start_matches(RULE_MARKS).len();
    marks > 2 || marks == 2 && text.ends_with(RULE_MARKS)
}

/// Code that is commented out is none.
fn is_title(text: &str) -> bool {
    text.contains(char::is_alphanumeric) && text.chars().count() <= LONGEST_TITLE && !text.contains(['$', ';'])
}

fn is_aside(text: &str) -> bool {
    ASIDES.iter().any(|start| text.starts_with(start))
}

fn prose(texts: &[&str]) -> String {
    let lines: Vec<_> = texts.iter().copied().filter(|text| !is_rule(text)).collect();
    lines.join("\n").trim().into()
}
