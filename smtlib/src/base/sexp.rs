//! S-expressions, the layer at which scripts of any theory can be handled.
//!
//! A tree is a flat list of nodes in pre-order that point into the text, so that neither reading
//! nor dropping one recurses.

use std::ops::Range;

use smallvec::SmallVec;

use crate::Error;

/// What an s-expression is. Numerals, keywords and `#x` literals are all words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    List,
    Word,
    Quoted,
    String,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    kind: Kind,
    start: u32,
    end: u32,
    /// The number of nodes in this subtree.
    size: u32,
}

/// One top-level s-expression, apart from the text that it was read from.
#[derive(Clone, Debug)]
pub struct Tree(Vec<Node>);

impl Tree {
    /// The expression, given the text that it was read from.
    pub fn root<'a>(&'a self, text: &'a str) -> Sexp<'a> {
        Sexp { text, nodes: &self.0 }
    }
}

/// A view of an s-expression.
#[derive(Clone, Copy, Debug)]
pub struct Sexp<'a> {
    text: &'a str,
    nodes: &'a [Node],
}

impl<'a> Sexp<'a> {
    pub fn span(self) -> Range<usize> {
        self.nodes[0].start as usize..self.nodes[0].end as usize
    }

    /// The expression as it was written.
    pub fn text(self) -> &'a str {
        &self.text[self.span()]
    }

    pub fn is_list(self) -> bool {
        self.nodes[0].kind == Kind::List
    }

    /// The text of an atom that is neither quoted nor a string.
    pub fn word(self) -> Option<&'a str> {
        (self.nodes[0].kind == Kind::Word).then(|| self.text())
    }

    /// The name of a symbol, without bars.
    pub fn symbol(self) -> Option<&'a str> {
        let text = self.text();
        match self.nodes[0].kind {
            Kind::Quoted => Some(&text[1..text.len() - 1]),
            Kind::Word if !matches!(text.as_bytes()[0], b'0'..=b'9' | b'#' | b':') => Some(text),
            _ => None,
        }
    }

    /// The contents of a string literal.
    pub fn string(self) -> Option<String> {
        let text = self.text();
        (self.nodes[0].kind == Kind::String).then(|| text[1..text.len() - 1].replace("\"\"", "\""))
    }

    /// The elements of a list; none for an atom.
    pub fn items(self) -> SmallVec<[Sexp<'a>; 4]> {
        let mut items = SmallVec::new();
        let mut rest = &self.nodes[1..];
        while let Some(first) = rest.first() {
            let (nodes, after) = rest.split_at(first.size as usize);
            items.push(Sexp { text: self.text, nodes });
            rest = after;
        }
        items
    }

    /// The word that a list starts with.
    pub fn head(self) -> Option<&'a str> {
        self.descendants().nth(1)?.word()
    }

    /// This expression and all within it, in the order of the text.
    pub fn descendants(self) -> impl Iterator<Item = Sexp<'a>> {
        let Self { text, nodes } = self;
        (0..nodes.len()).map(move |at| Sexp { text, nodes: &nodes[at..at + nodes[at].size as usize] })
    }

    /// The start of the text, short enough for a message.
    pub fn excerpt(self) -> String {
        let text = self.text();
        text.char_indices().nth(60).map_or_else(|| text.to_owned(), |(at, _)| format!("{}...", &text[..at]))
    }

    /// An error located at this expression.
    pub fn error(self, message: impl Into<String>) -> Error {
        Error::invalid(self.span(), message)
    }
}

/// Reads all the s-expressions of a text.
pub fn read_all(text: &str) -> Result<Vec<Tree>, Error> {
    let mut reader = Reader::default();
    std::iter::from_fn(|| reader.read(text, true).transpose()).collect()
}

/// The comments of a text that can be read, each without its first `;`.
pub(crate) fn comments(text: &str) -> Vec<&str> {
    let mut comments = Vec::new();
    let mut rest = text;
    while let Some(start) = rest.find([';', '|', '"']) {
        let (mark, after) = rest[start..].split_at(1);
        let end = if mark == ";" { "\n" } else { mark };
        let (within, later) = after.split_once(end).unwrap_or((after, ""));
        if mark == ";" {
            comments.push(within);
        }
        rest = later;
    }
    comments
}

/// Reads s-expressions one at a time from a text that may still grow.
#[derive(Default)]
pub struct Reader {
    at: usize,
    nodes: Vec<Node>,
    open: Vec<usize>,
}

impl Reader {
    /// The next expression, or `None` if `text` holds no further whole one.
    ///
    /// Each call must be given the same text or an extension of it; `complete` says that no more
    /// will come.
    pub fn read(&mut self, text: &str, complete: bool) -> Result<Option<Tree>, Error> {
        if text.len() > crate::limits::INPUT_BYTES {
            return Err(Error::unsupported(0..0, "input past the limit of 1 GiB"));
        }
        let bytes = text.as_bytes();
        while let Some(&byte) = bytes.get(self.at) {
            let start = self.at;
            match byte {
                b' ' | b'\t' | b'\n' | b'\r' | 0x0c | 0x1a => self.at += 1,
                b';' => match bytes[start..].iter().position(|&b| b == b'\n' || b == b'\r') {
                    Some(length) => self.at += length,
                    None if complete => self.at = bytes.len(),
                    None => return Ok(None),
                },
                b'(' => {
                    self.open.push(self.nodes.len());
                    self.push(Kind::List, start + 1);
                }
                b')' => {
                    self.at += 1;
                    let unmatched = || Error::invalid(start..start + 1, "this `)` closes nothing");
                    let list = self.open.pop().ok_or_else(unmatched)?;
                    self.nodes[list].end = self.at as u32;
                    self.nodes[list].size = (self.nodes.len() - list) as u32;
                }
                _ => match atom(text, start, complete)? {
                    Some((kind, end)) => self.push(kind, end),
                    None => return Ok(None),
                },
            }
            if self.open.is_empty() && !self.nodes.is_empty() {
                return Ok(Some(Tree(std::mem::take(&mut self.nodes))));
            }
        }
        match self.nodes.first() {
            Some(first) if complete => {
                Err(Error::invalid(first.start as usize..first.end as usize, "this `(` is never closed"))
            }
            _ => Ok(None),
        }
    }

    fn push(&mut self, kind: Kind, end: usize) {
        self.nodes.push(Node { kind, start: self.at as u32, end: end as u32, size: 1 });
        self.at = end;
    }
}

/// The kind and end of the atom at `start`, or `None` if more text could change them.
fn atom(text: &str, start: usize, complete: bool) -> Result<Option<(Kind, usize)>, Error> {
    let bytes = text.as_bytes();
    let find = |from: usize, wanted: char| text[from..].find(wanted).map(|at| from + at + 1);
    let (kind, end) = match bytes[start] {
        b'|' => (Kind::Quoted, find(start + 1, '|')),
        b'"' => {
            let mut end = find(start + 1, '"');
            while let Some(at) = end.filter(|&at| bytes.get(at) == Some(&b'"')) {
                end = find(at + 1, '"');
            }
            (Kind::String, end)
        }
        byte if byte.is_ascii_control() => {
            let message = format!("unexpected control character 0x{byte:02x}; is this a text file?");
            return Err(Error::invalid(start..start + 1, message));
        }
        _ => {
            let ends_word = |b: &u8| matches!(b, 0..=b' ' | b'(' | b')' | b';' | b'"' | b'|' | 0x7f);
            let length = bytes[start..].iter().position(ends_word).unwrap_or(bytes.len() - start);
            (Kind::Word, Some(start + length))
        }
    };
    match end {
        Some(end) if complete || end < bytes.len() => Ok(Some((kind, end))),
        None if complete => {
            Err(Error::invalid(start..start + 1, format!("this `{}` is never closed", &text[start..=start])))
        }
        _ => Ok(None),
    }
}
