//! Fills lines with words, and keeps a comment's text from being read as anything else.

const WIDTH: usize = 79;

#[derive(Default)]
pub struct Text {
    pub text: String,
    line_start: usize,
    /// Of the lines that continue a statement.
    indent: usize,
    is_line_empty: bool,
}

impl Text {
    /// Starts a statement on a new line.
    pub fn start(&mut self, indent: usize) -> &mut Self {
        self.indent = indent;
        self.break_line();
        self.indent += 4;
        self
    }

    pub fn blank_line(&mut self) {
        self.text.push('\n');
    }

    pub fn break_line(&mut self) {
        self.text.push('\n');
        self.line_start = self.text.len();
        self.text.extend(std::iter::repeat_n(' ', self.indent));
        self.is_line_empty = true;
    }

    fn room(&self) -> usize {
        WIDTH.saturating_sub(self.text.len() - self.line_start + usize::from(!self.is_line_empty))
    }

    pub fn word(&mut self, word: &str) -> &mut Self {
        if word.len() > self.room() && !self.is_line_empty {
            self.break_line();
        }
        if !std::mem::take(&mut self.is_line_empty) {
            self.text.push(' ');
        }
        self.text += word;
        self
    }

    pub fn words<'w>(&mut self, words: impl IntoIterator<Item = &'w str>) -> &mut Self {
        words.into_iter().for_each(|word| _ = self.word(word));
        self
    }

    /// They may be broken anywhere.
    pub fn letters(&mut self, mut letters: &str) {
        while !letters.is_empty() {
            if self.room() == 0 {
                self.break_line();
            }
            let (first, rest) = letters.split_at(self.room().min(letters.len()));
            self.word(first);
            letters = rest;
        }
    }

    /// An empty one is left out. Paragraphs are kept, and lines are filled anew.
    pub fn comment(&mut self, indent: usize, comment: &str) {
        if comment.trim().is_empty() {
            return;
        }
        self.start(indent).word("$(");
        self.indent = indent + 3;
        let mut is_after_gap = false;
        for line in escaped(comment.trim()).lines() {
            if line.trim().is_empty() {
                is_after_gap = true;
            } else if std::mem::take(&mut is_after_gap) {
                self.blank_line();
                self.break_line();
            }
            self.words(line.split_whitespace());
        }
        self.word("$)");
    }
}

/// After a `$` anything could be a keyword, and Metamath's markup wants its own characters doubled.
fn escaped(comment: &str) -> String {
    let mut text = String::new();
    for character in comment.chars() {
        match character {
            '$' => text += "$ ",
            '`' | '~' | '[' => text.extend([character; 2]),
            '\n' | '!'..='~' => text.push(character),
            _ if character.is_whitespace() || character.is_control() => text.push(' '),
            _ => text.extend(character.escape_unicode()),
        }
    }
    // These would start raw HTML, or a heading.
    let marks = [("<HTML>", "< HTML>"), ("####", "## ##"), ("#*#*", "#* #*"), ("=-=-", "=- =-"), ("-.-.", "-. -.")];
    marks.into_iter().fold(text, |text, (mark, apart)| text.replace(mark, apart))
}

#[cfg(test)]
mod tests {
    use super::Text;

    #[test]
    fn a_comment_stays_a_comment() {
        let mut text = Text::default();
        text.comment(0, "$) a $a $j\r\n\r\n~ x [y] `z` \u{2200}\0<HTML> $");
        assert_eq!(text.text, "\n$( $ ) a $ a $ j\n\n   ~~ x [[y] ``z`` \\u{2200} < HTML> $ $)");
    }
}
