//! Reads files, and joins a spec with its imports.

use crate::names::is_identifier_byte;
use crate::output::note_input;
use crate::spec::lexer::{Lexer, Token};
use crate::{Diagnostic, Result, bundle, recurse};
use std::borrow::Cow;
use std::io::Read;
use std::ops::{Deref, Range};
use std::path::{Path, PathBuf};

/// The contents of a file, and the name to show for it.
pub struct File {
    pub path: PathBuf,
    bytes: Bytes,
}

enum Bytes {
    Copied(Vec<u8>),
    Mapped(memmap2::Mmap),
}

impl Deref for File {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match &self.bytes {
            Bytes::Copied(bytes) => bytes,
            Bytes::Mapped(map) => map,
        }
    }
}

impl File {
    pub fn new(path: impl Into<PathBuf>, bytes: Vec<u8>) -> Self {
        Self { path: path.into(), bytes: Bytes::Copied(bytes) }
    }

    /// `-` is standard input.
    pub fn read(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            note_input(Path::new("/dev/stdin"));
            return Self::read_stream(Path::new("<stdin>"), std::io::stdin());
        }
        let file = Self::open(path)?;
        // SAFETY: this program never changes a file in place. It writes a new one and renames it.
        match unsafe { memmap2::Mmap::map(&file) } {
            Ok(map) if !map.is_empty() => Ok(Self { path: path.into(), bytes: Bytes::Mapped(map) }),
            _ => Self::read_stream(path, file),
        }
    }

    /// The same, for a file that an editor may rewrite at any time.
    pub fn copy(path: &Path) -> Result<Self> {
        Self::read_stream(path, Self::open(path)?)
    }

    fn open(path: &Path) -> Result<std::fs::File> {
        note_input(path);
        std::fs::File::open(path).map_err(|error| Diagnostic::io("read", path, &error))
    }

    fn read_stream(path: &Path, stream: impl Read) -> Result<Self> {
        const LONGEST: u64 = 1 << 30;
        let mut bytes = Vec::new();
        match stream.take(LONGEST).read_to_end(&mut bytes) {
            Ok(length) if (length as u64) < LONGEST => Ok(Self::new(path, bytes)),
            Ok(_) => Err(Diagnostic::limit("a stream of 1 GiB or more").in_file(path)),
            Err(error) => Err(Diagnostic::io("read", path, &error)),
        }
    }

    /// Says that these bytes will not be needed soon, so that they stop counting as this process's memory.
    #[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
    pub fn release(&self, range: Range<usize>) {
        #[cfg(target_os = "linux")]
        if let Bytes::Mapped(map) = &self.bytes
            && range.start < range.end
            && range.end <= map.len()
        {
            // SAFETY: the mapping is of a file and never written, so a page that is read again has the same bytes.
            let _ = unsafe { map.unchecked_advise_range(memmap2::UncheckedAdvice::DontNeed, range.start, range.len()) };
        }
    }

    /// The extension of its name, in lower case.
    pub fn extension(path: &Path) -> String {
        path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
    }

    /// The file as text, without a byte-order mark and with LF for CRLF.
    pub fn text(&self) -> Result<Cow<'_, [u8]>> {
        if let [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [0, 1..=255, ..] | [1..=255, 0, ..] = **self {
            return Err(Diagnostic::invalid("the file is UTF-16; save it as UTF-8").in_file(&self.path));
        }
        let bytes = self.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(self);
        let (mut text, mut copied) = (Vec::new(), 0);
        for carriage_return in memchr::memmem::find_iter(bytes, b"\r\n") {
            text.extend_from_slice(&bytes[copied..carriage_return]);
            copied = carriage_return + 1;
        }
        Ok(if copied == 0 { Cow::Borrowed(bytes) } else { Cow::Owned([&text, &bytes[copied..]].concat()) })
    }
}

/// A spec with each import replaced, the first time, by the imported file.
#[derive(Default)]
pub struct Joined {
    pub text: Vec<u8>,
    /// The `input` and `output` statements in `text`.
    pub io_statements: Vec<Range<usize>>,
    files: Vec<(PathBuf, Vec<u8>)>,
    /// Where each piece starts in `text`, its file, and where it starts there.
    pieces: Vec<(usize, usize, usize)>,
    /// The real paths of the files that have been read, and the chain of those being read with the names to show.
    seen: foldhash::HashSet<PathBuf>,
    chain: Vec<(PathBuf, PathBuf)>,
}

impl Joined {
    pub fn new(spec: &File) -> Result<Self> {
        let mut joined = Self::default();
        joined.include(spec, spec.path.canonicalize().unwrap_or_default())?;
        Ok(joined)
    }

    fn include(&mut self, file: &File, real_path: PathBuf) -> Result {
        let (text, number) = (file.text()?, self.files.len());
        let blame = |error: Box<Diagnostic>, span| error.in_file(&file.path).in_text(&text, span);
        self.files.push((file.path.clone(), text.to_vec()));
        self.seen.insert(real_path.clone());
        self.chain.push((real_path, file.path.clone()));
        let (mut lexer, mut copied) = (Lexer::new(&text), 0);
        while let (first @ (Token::Word(_) | Token::Math(_) | Token::Other(_)), Range { start, .. }) = lexer.take() {
            if first == Token::Word(b"import") {
                let (name, span) = import_path(&text, &mut lexer)
                    .ok_or_else(|| blame(Diagnostic::invalid("expected import \"FILE\";"), start..start + 6))?;
                self.copy(number, copied..start);
                copied = span.end;
                let path = bundle::import_path(&file.path, name);
                recurse(|| self.import(&path))
                    .map_err(|error| if error.file.is_some() { error } else { blame(error, span) })?;
                continue;
            }
            let mut last = first;
            while !matches!(last, Token::Other(b';') | Token::End) {
                last = lexer.take().0;
            }
            // A statement may not run on into the file that imports this one.
            if last == Token::End && self.chain.len() > 1 {
                return Err(blame(Diagnostic::invalid("the file ends inside this statement"), start..start + 1));
            }
            if let Token::Word(b"input" | b"output") = first {
                let at = self.text.len() + start - copied;
                self.io_statements.push(at..at + lexer.offset - start);
            }
        }
        self.copy(number, copied..text.len());
        self.chain.pop();
        if !self.chain.is_empty() && !self.text.ends_with(b"\n") {
            self.text.push(b'\n');
        }
        Ok(())
    }

    fn import(&mut self, path: &Path) -> Result {
        let real_path = bundle::real_path(path)?;
        if let Some(start) = self.chain.iter().position(|(real, _)| *real == real_path) {
            let names =
                self.chain[start..].iter().chain([&self.chain[start]]).map(|(_, name)| name.display().to_string());
            return Err(
                Diagnostic::invalid("the imports form a cycle").with("cycle", names.collect::<Vec<_>>().join(" -> "))
            );
        }
        if self.seen.contains(&real_path) {
            return Ok(());
        }
        let file = bundle::read(path).map_or_else(|| File::read(&real_path), Ok)?;
        self.include(&File { path: path.into(), ..file }, real_path)
    }

    fn copy(&mut self, file: usize, range: Range<usize>) {
        self.pieces.push((self.text.len(), file, range.start));
        self.text.extend_from_slice(&self.files[file].1[range]);
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(|(path, _)| path.as_path())
    }

    /// The path and the text of each file. The spec's own come first.
    pub fn into_files(self) -> Vec<(PathBuf, Vec<u8>)> {
        self.files
    }

    /// The number of the file that an offset of the joined text came from, and the offset there.
    pub fn locate(&self, offset: usize) -> (usize, usize) {
        let (start, file, origin) = self.pieces[self.pieces.partition_point(|piece| piece.0 <= offset) - 1];
        (file, (origin + offset - start).min(self.files[file].1.len()))
    }

    /// Places a diagnostic at the word or the character at `offset` of the joined text.
    pub fn blame(&self, diagnostic: Box<Diagnostic>, offset: usize) -> Box<Diagnostic> {
        let rest = self.text.get(offset..).unwrap_or_default();
        let length = rest.iter().take_while(|&&byte| is_identifier_byte(byte)).count().max(1);
        self.blame_span(diagnostic, offset..offset + length)
    }

    /// Places a diagnostic in the file that a span of the joined text came from.
    pub fn blame_span(&self, diagnostic: Box<Diagnostic>, span: Range<usize>) -> Box<Diagnostic> {
        let (file, at) = self.locate(span.start);
        let (path, text) = &self.files[file];
        diagnostic.in_file(path).in_text(text, at..at + span.len())
    }

    /// The text with spaces for its `input` and `output` statements. What no spec may have is left in them, for the
    /// kernel to refuse.
    pub fn without_io_statements(&self) -> Vec<u8> {
        let mut text = self.text.clone();
        for statement in &self.io_statements {
            let mut lexer = Lexer::new(&self.text);
            lexer.offset = statement.start;
            while lexer.offset < statement.end {
                let (token, span) = lexer.take();
                let is_math = matches!(token, Token::Math(_));
                for byte in &mut text[span] {
                    if byte.is_ascii_graphic() || is_math && !byte.is_ascii() {
                        *byte = b' ';
                    }
                }
            }
        }
        text
    }
}

/// Reads `"FILE";`, and returns the name and the span up to the semicolon.
fn import_path<'a>(text: &'a [u8], lexer: &mut Lexer) -> Option<(&'a str, Range<usize>)> {
    let (Token::Other(b'"'), quote) = lexer.take() else { return None };
    let length = memchr::memchr2(b'"', b'\n', &text[quote.end..]).filter(|length| text[quote.end + length] == b'"')?;
    let name = str::from_utf8(&text[quote.end..][..length]).ok().filter(|name| !name.contains(char::is_control))?;
    lexer.offset = quote.end + length + 1;
    (lexer.take().0 == Token::Other(b';')).then_some((name, quote.start..lexer.offset))
}
