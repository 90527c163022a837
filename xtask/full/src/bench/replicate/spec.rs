//! Copies the declarations of a notation-free spec under fresh names.
//!
//! Every use of a declared name gets the copy's suffix, unless it stands for a sort. A variable
//! that shadows a term is thus renamed with it, and no scopes need to be tracked.

use std::collections::HashSet;
use std::io::{self, Write};
use std::ops::Range;

use anyhow::{Result, bail, ensure};

pub struct Template<'a> {
    text: &'a str,
    /// What a later copy consists of: these pieces, with its suffix between each two.
    pieces: Vec<String>,
    /// The start of each suffix, which the text nowhere contains.
    marker: String,
}

#[derive(Clone, Copy)]
struct Token<'a> {
    text: &'a str,
    end: usize,
}

/// A term, definition, axiom or theorem, with the comments before it.
struct Declaration<'a> {
    span: Range<usize>,
    /// From the keyword to the semicolon.
    tokens: &'a [Token<'a>],
}

impl<'a> Template<'a> {
    pub fn parse(text: &'a str) -> Result<Self> {
        let tokens = tokenize(text);
        let declarations = declarations(text, &tokens)?;
        let names: HashSet<_> = declarations.iter().map(|d| d.tokens[1].text).collect();

        let (mut pieces, mut piece) = (Vec::new(), String::new());
        for Declaration { span, tokens } in declarations {
            let mut copied = span.start;
            for [previous, token] in tokens.array_windows() {
                let is_sort = matches!(previous.text, ":" | ">");
                if !is_sort && names.contains(token.text) {
                    pieces.push(std::mem::take(&mut piece) + &text[copied..token.end]);
                    copied = token.end;
                }
            }
            piece += &text[copied..span.end];
        }
        pieces.push(piece + "\n");

        let mut marker = "_".to_owned();
        for letter in ('a'..='z').rev().cycle() {
            marker.push(letter);
            if !text.contains(&marker) {
                break;
            }
        }
        Ok(Self { text, pieces, marker })
    }

    /// The first copy is the original, which alone has the sorts and delimiters.
    pub fn write(&self, times: usize, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "{}", self.text)?;
        (1..times).try_for_each(|copy| out.write_all(self.pieces.join(&format!("{}{copy}", self.marker)).as_bytes()))
    }
}

fn declarations<'a>(text: &str, tokens: &'a [Token<'a>]) -> Result<Vec<Declaration<'a>>> {
    let mut declarations = Vec::new();
    let (mut first, mut start, mut in_formula) = (0, 0, false);
    for (index, token) in tokens.iter().enumerate() {
        in_formula ^= token.text == "$";
        if in_formula || token.text != ";" {
            continue;
        }
        let statement = &tokens[first..=index];
        let line = || text[..statement[0].end].lines().count();
        match statement[0].text {
            "term" | "def" | "axiom" | "theorem" => {
                ensure!(is_word(statement[1].text), "line {}: a name is missing", line());
                declarations.push(Declaration { span: start..token.end, tokens: statement });
            }
            "pure" | "strict" | "provable" | "free" | "sort" => {}
            "delimiter" => ensure!(
                !statement[1..].iter().any(|token| is_word(token.text)),
                "line {}: a delimiter that can split a name cannot be replicated",
                line()
            ),
            keyword @ ("prefix" | "infixl" | "infixr" | "notation" | "coercion") => bail!(
                "line {}: `{keyword}` declares notation, and only a spec without notation can be \
                 replicated",
                line()
            ),
            other => {
                bail!("line {}: a statement that starts `{other}` cannot be replicated", line())
            }
        }
        (first, start) = (index + 1, token.end);
    }
    ensure!(first == tokens.len(), "the last statement is unfinished");
    Ok(declarations)
}

/// Splits into words and single other characters, in formulas too.
fn tokenize(text: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let (mut rest, mut in_formula) = (text, false);
    while let Some(first) = rest.chars().next() {
        if !in_formula && rest.starts_with("--") {
            rest = rest.split_once('\n').map_or("", |(_, after)| after);
            continue;
        }
        let word_length = rest.len() - rest.trim_start_matches(is_word_character).len();
        let token;
        (token, rest) = rest.split_at(word_length.max(first.len_utf8()));
        in_formula ^= first == '$';
        if !first.is_ascii_whitespace() {
            tokens.push(Token { text: token, end: text.len() - rest.len() });
        }
    }
    tokens
}

fn is_word(token: &str) -> bool {
    token.starts_with(is_word_character)
}

fn is_word_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What two copies add to the original.
    fn second_copy(text: &str) -> String {
        let mut out = Vec::new();
        Template::parse(text).unwrap().write(2, &mut out).unwrap();
        String::from_utf8(out).unwrap().strip_prefix(text).unwrap().trim().to_owned()
    }

    #[test]
    fn declarations_are_renamed_but_sorts_and_comments_are_not() {
        assert_eq!(
            second_copy(
                "delimiter $ ( ; ) $; provable sort s; term s: s > s; -- s; $\n\
                 axiom a (x: s): $ s (s x) $;"
            ),
            "term s_z1: s > s; -- s; $\naxiom a_z1 (x: s): $ s_z1 (s_z1 x) $;"
        );
    }

    #[test]
    fn a_variable_keeps_shadowing_a_term() {
        assert_eq!(
            second_copy("sort s; term t: s; def d {t: s}: s t = $ t $;"),
            "term t_z1: s; def d_z1 {t_z1: s}: s t_z1 = $ t_z1 $;"
        );
    }

    #[test]
    fn new_names_avoid_old_ones() {
        assert_eq!(second_copy("term t: s; term t_z1: s;"), "term t_zy1: s; term t_z1_zy1: s;");
    }

    #[test]
    fn what_cannot_be_copied_is_named() {
        for (text, expected) in [
            ("sort s;\nprefix t: $~$ prec 1;", "line 2: `prefix` declares notation"),
            ("delimiter $ a $;", "line 1: a delimiter that can split a name"),
            ("output string: $ t $;", "line 1: a statement that starts `output`"),
            ("term;", "line 1: a name is missing"),
            ("axiom a: $ t;", "the last statement is unfinished"),
        ] {
            let error = Template::parse(text).err().unwrap().to_string();
            assert!(error.starts_with(expected), "{error}");
        }
    }
}
