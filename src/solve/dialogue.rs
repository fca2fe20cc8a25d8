//! The two ends of `solve`: commands come in as soon as they are complete, and responses and errors go out.

use std::io::{Cursor, IsTerminal, Read, Write};
use std::path::PathBuf;
use std::sync::Arc;

use caext_reference::internal::Session;
use caext_runners::recording::{is_session, read_script};
use caext_smtlib::sexp::{Reader, Tree};
use caext_smtlib::source::Stream;
use caext_smtlib::{Error, quote_string};

use crate::common;

/// A command, with the text that it was read from.
#[derive(Clone)]
pub(super) struct Request {
    tree: Arc<Tree>,
    text: Arc<String>,
}

impl Request {
    pub fn run(&self, session: &mut Session) -> Result<Option<String>, Error> {
        session.run(self.tree.root(&self.text))
    }
}

pub(super) struct Dialogue {
    name: String,
    /// The input, or why it cannot be opened. There is none after its end.
    stream: Option<std::io::Result<Stream<Box<dyn Read + Send>>>>,
    reader: Reader,
    text: Arc<String>,
    lines: LineCounter,
    prints_stats: bool,
    has_failed: bool,
}

/// Finds the places of errors that come in the order of the text, without counting from its start again.
#[derive(Default)]
struct LineCounter {
    /// Where the latest error starts.
    offset: usize,
    /// How many lines, and then characters, come before that.
    lines: usize,
    characters: usize,
}

impl LineCounter {
    /// The line and column, from 1, of `offset`.
    fn place(&mut self, text: &str, offset: usize) -> (usize, usize) {
        if offset < self.offset {
            *self = Self::default();
        }
        for character in text.get(self.offset..offset).unwrap_or("").chars() {
            self.characters += 1;
            if character == '\n' {
                self.lines += 1;
                self.characters = 0;
            }
        }
        self.offset = offset;
        (self.lines + 1, self.characters + 1)
    }
}

impl Dialogue {
    /// Reads the file, or standard input if there is none.
    pub fn new(name: String, path: Option<PathBuf>, prints_stats: bool) -> Self {
        let input: std::io::Result<Box<dyn Read + Send>> = match path {
            Some(path) if is_session(&path) => {
                read_script(&path).map(|(script, _)| Box::new(Cursor::new(script)) as _)
            }
            Some(path) => std::fs::File::open(path).map(|file| Box::new(file) as _),
            None => Ok(Box::new(std::io::stdin())),
        };
        Self {
            name,
            stream: Some(input.map(Stream::new)),
            reader: Reader::default(),
            text: Arc::default(),
            lines: LineCounter::default(),
            prints_stats,
            has_failed: false,
        }
    }

    /// Waits for the next command, if there is one.
    pub fn next_request(&mut self) -> std::io::Result<Option<Request>> {
        loop {
            match self.reader.read(&self.text, self.stream.is_none()) {
                Ok(Some(tree)) => return Ok(Some(Request { tree: Arc::new(tree), text: self.text.clone() })),
                Ok(None) => {
                    let Some(mut stream) = self.stream.take().transpose()? else { return Ok(None) };
                    if stream.read_more(Arc::make_mut(&mut self.text))? {
                        self.stream = Some(Ok(stream));
                    }
                }
                // Where the next command starts is anyone's guess.
                Err(error) => return self.report(&error).map(|()| None),
            }
        }
    }

    pub fn respond(
        &mut self,
        session: &mut Session,
        response: Result<Option<String>, Error>,
    ) -> std::io::Result<()> {
        session.solver().take_trace().iter().for_each(|line| common::say(line));
        match response {
            Ok(Some(text)) => writeln!(std::io::stdout(), "{text}"),
            Ok(None) => Ok(()),
            Err(error) => self.report(&error),
        }
    }

    /// Says the last words, and returns whether there has been an error.
    pub fn end(&mut self, mut session: Session, outcome: std::io::Result<()>) -> std::io::Result<bool> {
        if let Some(error) = outcome.err().filter(|error| error.kind() != std::io::ErrorKind::BrokenPipe) {
            self.complain(&format!("{}: {error}", self.name))?;
        }
        if self.prints_stats {
            common::say(&session.solver().stats().to_string());
        }
        // Freeing a large solver can take seconds, and the process ends anyway.
        std::mem::forget(session);
        Ok(self.has_failed)
    }

    fn report(&mut self, error: &Error) -> std::io::Result<()> {
        let (line, column) = self.lines.place(&self.text, error.span.start);
        self.complain(&format!("{}:{line}:{column}: {}", self.name, error.message))?;
        if std::io::stderr().is_terminal() {
            common::say(&common::snippet(&self.text, error));
        }
        Ok(())
    }

    fn complain(&mut self, message: &str) -> std::io::Result<()> {
        self.has_failed = true;
        writeln!(std::io::stdout(), "(error {})", quote_string(&message.replace('\n', " ")))
    }
}
