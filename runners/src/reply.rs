//! From what a solver printed and how it ended, to one reply for each query.
//!
//! An answer counts only if no error came before it: solvers drop the command and answer anyway.

use std::sync::Arc;
use std::time::Duration;

use caext_smtlib::sexp::Reader;

use crate::Answer;
use crate::crash::{self, Crash};
use crate::process::{End, Output};
use crate::solvers::adapters::Adapter;

const REFUSALS: [&str; 7] = [
    "unsupported",
    "not supported",
    "not yet supported",
    "not support",
    "not implemented",
    "unimplemented",
    "not currently supported",
];
const OUT_OF_MEMORY: [&str; 5] =
    ["out of memory", "bad_alloc", "memoryerror", "memory allocation of", "cannot allocate"];

#[derive(Clone, Debug)]
pub struct Reply {
    pub answer: Answer,
    pub model: Option<String>,
    /// The error, or whatever else explains a missing answer.
    pub detail: String,
    /// Where it crashed on this query, which may have been after its answer.
    pub crash: Option<Crash>,
    /// What the solver said, if it found its own model invalid.
    pub model_complaint: Option<String>,
    /// All that the process printed, up to a limit, for a finding to keep. The queries of a script share it.
    pub transcript: Option<Arc<str>>,
    pub wall: Duration,
    pub cpu: Duration,
    pub memory: u64,
}

impl Reply {
    pub(crate) fn new(answer: Answer, detail: &str) -> Self {
        Self {
            answer,
            model: None,
            detail: brief(detail),
            crash: None,
            model_complaint: None,
            transcript: None,
            wall: Duration::ZERO,
            cpu: Duration::ZERO,
            memory: 0,
        }
    }
}

fn brief(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty());
    words.flat_map(|word| [' '].into_iter().chain(word.chars())).skip(1).take(300).collect()
}

enum Item<'a> {
    Answer(Answer),
    Error(&'a str),
    List(&'a str),
}

/// The responses in `text`, each with the position of its end. Other lines are passed over.
fn items(text: &str) -> impl Iterator<Item = (Item<'_>, usize)> {
    let (mut at, mut is_balanced) = (0, true);
    std::iter::from_fn(move || {
        loop {
            let rest = text[at..].trim_start();
            let (start, line) = (text.len() - rest.len(), rest.lines().next()?);
            let tree = (is_balanced && rest.starts_with('('))
                .then(|| Reader::default().read(rest, true).ok().flatten());
            is_balanced &= !matches!(tree, Some(None));
            // A model may follow on the answer's line.
            let first = if line.starts_with("sat (") { "sat" } else { line.trim_end() };
            let piece = tree.flatten().map_or(first, |tree| &rest[..tree.root(rest).span().end]);
            at = start + piece.len();
            let item = match piece {
                "sat" => Item::Answer(Answer::Sat),
                "unsat" => Item::Answer(Answer::Unsat),
                _ if piece == "unknown" || piece.starts_with("unknown (") => Item::Answer(Answer::Unknown),
                "timeout" => Item::Answer(Answer::Timeout),
                "unsupported" => Item::Error(piece),
                _ if piece.strip_prefix('(').is_some_and(|inner| inner.trim_start().starts_with("error")) => {
                    Item::Error(piece)
                }
                _ if piece.starts_with('(') && is_balanced => Item::List(piece),
                _ => continue,
            };
            return Some((item, at));
        }
    })
}

fn mentions(text: &str, signs: &[&str]) -> bool {
    let lower = text.to_lowercase();
    signs.iter().any(|sign| lower.contains(sign))
}

/// The text without the symbols of the script, whose words are the user's and prove nothing.
fn own_words(text: &str, script: &str) -> String {
    let quoted = script.split('|').skip(1).step_by(2).filter(|name| name.len() < 200);
    let signs = [&REFUSALS[..], &OUT_OF_MEMORY, &crash::SIGNS].concat();
    let words = script.split(|c: char| c.is_whitespace() || "()".contains(c));
    if !mentions(text, &signs) {
        return text.into();
    }
    quoted
        .chain(words)
        .filter(|name| mentions(name, &signs))
        .fold(text.into(), |text, name| text.replace(name, "..."))
}

fn failure(adapter: &Adapter, message: &str) -> Reply {
    let answer = match () {
        () if mentions(message, &OUT_OF_MEMORY) => Answer::Memout,
        () if mentions(message, &REFUSALS) || mentions(message, adapter.refusals) => Answer::Unsupported,
        () if mentions(message, &crash::SIGNS) => Answer::Crash,
        () => Answer::Error,
    };
    Reply {
        crash: (answer == Answer::Crash).then(|| Crash::reported_in(message, "error")),
        ..Reply::new(answer, message)
    }
}

/// How the process ended, as the reply to the queries that it left unanswered.
fn ending(adapter: &Adapter, output: &Output, script: &str) -> Reply {
    const SHOWN: usize = 2000;
    let tail = &output.stdout[output.stdout.floor_char_boundary(output.stdout.len().saturating_sub(SHOWN))..];
    let said = own_words(
        &format!("{}\n{}", output.stderr, if output.end == End::Ready { "" } else { tail }),
        script,
    );
    let signal = match output.end {
        End::Timeout => return Reply::new(Answer::Timeout, ""),
        End::Memout => return Reply::new(Answer::Memout, ""),
        End::Flood => return Reply::new(Answer::Error, "it printed more than the limit of 64 MiB"),
        _ if mentions(&said, &OUT_OF_MEMORY) => return Reply::new(Answer::Memout, &said),
        End::Signalled(signal) => Some(signal),
        // A shell passes a signal on as 128 plus its number.
        End::Exited(code @ 129..160) => Some(code - 128),
        End::Exited(_) | End::Ready => None,
    };
    match signal {
        Some(
            signal @ (libc::SIGKILL
            | libc::SIGTERM
            | libc::SIGINT
            | libc::SIGHUP
            | libc::SIGXCPU
            | libc::SIGALRM
            | libc::SIGPIPE),
        ) => Reply::new(Answer::Error, &format!("it was stopped from outside, by signal {signal}")),
        _ if mentions(&said, &REFUSALS) && !mentions(&said, &["assertion"]) => {
            Reply::new(Answer::Unsupported, &said)
        }
        Some(signal) => {
            let name = signal_hook::low_level::signal_name(signal).unwrap_or("a signal");
            Reply {
                crash: Some(Crash::reported_in(&said, name)),
                ..Reply::new(Answer::Crash, &format!("{name} {said}"))
            }
        }
        None if output.end == End::Exited(0) && !mentions(&output.stderr, &["error"]) => {
            Reply::new(Answer::Error, &format!("it gave no answer {said}"))
        }
        None => failure(
            adapter,
            &if said.trim().is_empty() {
                format!("it gave no answer, and ended as {:?}", output.end)
            } else {
                said
            },
        ),
    }
}

/// One reply for each of `queries`. `asked` tells after which of them the script has a `get-model`.
pub(crate) fn read(
    adapter: &Adapter,
    script: &str,
    output: &Output,
    queries: usize,
    asked: impl Fn(usize) -> bool,
) -> Vec<Reply> {
    let (mut replies, mut error) = (Vec::<Reply>::new(), None);
    let (mut awaits_model, mut clock) = (false, Duration::ZERO);
    for (item, end) in items(&output.stdout) {
        match (item, replies.len() == queries, replies.last_mut()) {
            (Item::Answer(_), true, _) => {
                error = Some(Reply::new(Answer::Error, "it gave more answers than there are queries"));
                replies.clear();
                break;
            }
            (Item::Answer(answer), ..) => {
                let arrival = output
                    .arrivals
                    .get(output.arrivals.partition_point(|arrival| arrival.0 < end))
                    .map_or(output.wall, |arrival| arrival.1);
                awaits_model = asked(replies.len());
                replies.push(Reply {
                    wall: arrival.saturating_sub(std::mem::replace(&mut clock, arrival)),
                    ..Reply::new(answer, "")
                });
                continue;
            }
            (Item::List(text), _, Some(last)) if last.answer == Answer::Sat => {
                last.model.get_or_insert_default().push_str(text)
            }

            (Item::List(_), ..) => {}
            (Item::Error(message), is_last, Some(last)) if awaits_model || is_last => {
                if last.answer == Answer::Sat && last.model.is_none() {
                    last.detail = brief(message);
                }
            }
            (Item::Error(message), ..) => {
                error = Some(failure(adapter, &own_words(message, script)));
                break;
            }
        }
        awaits_model = false;
    }
    // Each `get-model` without a model to give excuses one complaint.
    let mut excuses =
        (0..replies.len()).filter(|&query| asked(query) && replies[query].answer != Answer::Sat);
    let mut is_excused = |line: &str| {
        line.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == "model")
            && excuses.next().is_some()
    };
    let complaint = output.stderr.lines().find(|line| line.starts_with("(error") && !is_excused(line));
    if let Some(complaint) = complaint.filter(|_| !replies.is_empty()) {
        // Nothing tells which answers came after it.
        (error, replies) = (Some(failure(adapter, &own_words(complaint, script))), Vec::new());
    }
    let mut ending = ending(adapter, output, script);
    if replies.len() == queries {
        // A crash after a refused `get-model` is our doing.
        replies
            .last_mut()
            .filter(|last| last.answer == Answer::Sat || !asked(queries - 1))
            .into_iter()
            .for_each(|last| last.crash = ending.crash.take());
    } else {
        let first = Reply { wall: output.wall.saturating_sub(clock), ..error.unwrap_or(ending) };
        let later = if first.answer == Answer::Crash {
            Reply::new(Answer::Error, "it crashed on an earlier query")
        } else {
            Reply::new(first.answer, &first.detail)
        };
        replies.push(first);
        replies.resize(queries, later);
    }
    let total = replies.iter().map(|reply| reply.wall).sum::<Duration>().as_secs_f64().max(1e-9);
    for reply in &mut replies {
        (reply.cpu, reply.memory) = (output.cpu.mul_f64(reply.wall.as_secs_f64() / total), output.memory);
    }
    replies
}
