//! Splits a solver's standard output into responses.

use caext_smtlib::sexp::Reader;

use crate::base::Answer;
use crate::process::Output;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Answer(Answer),
    /// The solver's own limit on time has ended the run.
    Timeout,
    /// The word `unsupported`.
    Declined,
    Error,
    /// A model, or one definition of a model that is printed piece by piece.
    Model,
    Statistics,
    /// Any other line, such as `success`, a banner or a warning.
    Remark,
}

pub(super) struct Response<'a> {
    pub kind: Kind,
    pub text: &'a str,
    /// Where it ends in the output.
    pub end: usize,
}

pub(super) struct Responses<'a> {
    output: &'a str,
    at: usize,
    /// After a list that is never closed, each further attempt could scan the whole rest again.
    reads_lists: bool,
}

impl<'a> Responses<'a> {
    pub fn of(output: &'a Output) -> Self {
        Self { output: &output.stdout, at: 0, reads_lists: true }
    }

    /// Where the next response starts in the output.
    pub fn start(&self) -> usize {
        self.output.len() - self.output[self.at..].trim_start().len()
    }

    /// Passes over these very lines, if they come next. No text is always there.
    pub fn pass_over(&mut self, lines: &str) -> bool {
        let start = self.start();
        let ends_line = |rest: &str| rest.trim_start_matches([' ', '\r']).starts_with('\n');
        let is_next = lines.is_empty() || self.output[start..].strip_prefix(lines).is_some_and(ends_line);
        if is_next {
            self.at = start + lines.len();
        }
        is_next
    }

    /// The list that `rest` starts with.
    fn list(&mut self, rest: &'a str) -> Option<&'a str> {
        if !self.reads_lists || !rest.starts_with('(') || rest.starts_with("(C)ontinue") {
            return None;
        }
        let tree = Reader::default().read(rest, true).ok().flatten();
        self.reads_lists = tree.is_some();
        tree.map(|tree| &rest[..tree.root(rest).span().end])
    }
}

impl<'a> Iterator for Responses<'a> {
    type Item = Response<'a>;

    fn next(&mut self) -> Option<Response<'a>> {
        let rest = self.output[self.at..].trim_start();
        let list = self.list(rest);
        let text = match list {
            Some(list) => list,
            // A model may follow on the answer's line.
            None if rest.starts_with("sat (") => "sat",
            None => rest.lines().next()?.trim_end(),
        };
        self.at = self.output.len() - rest.len() + text.len();
        Some(Response { kind: kind_of(text, list.is_some()), text, end: self.at })
    }
}

fn kind_of(text: &str, is_list: bool) -> Kind {
    let inside = text.strip_prefix('(').unwrap_or("").trim_start();
    let head = inside.split(|c: char| c.is_whitespace() || "()".contains(c)).next().unwrap_or("");
    match text {
        "sat" => Kind::Answer(Answer::Sat),
        "unsat" => Kind::Answer(Answer::Unsat),
        "unknown" => Kind::Answer(Answer::Unknown),
        "timeout" => Kind::Timeout,
        "unsupported" => Kind::Declined,
        _ if text.starts_with("unknown (") => Kind::Answer(Answer::Unknown),
        _ if head.starts_with("error") => Kind::Error,
        _ if !is_list => Kind::Remark,
        // Statistics start with a keyword, and reports of progress with a name like `smt.stats`.
        _ if head.contains([':', '.']) && !head.starts_with(';') => Kind::Statistics,
        _ if head == "objectives" => Kind::Statistics,
        _ => Kind::Model,
    }
}

/// How often the solver responded with `unsupported`.
pub(crate) fn count_declined(output: &Output) -> usize {
    if !output.stdout.contains("unsupported") {
        return 0;
    }
    Responses::of(output).filter(|response| response.kind == Kind::Declined).count()
}

pub(crate) fn has_answer(output: &Output) -> bool {
    Responses::of(output).any(|response| matches!(response.kind, Kind::Answer(_)))
}
