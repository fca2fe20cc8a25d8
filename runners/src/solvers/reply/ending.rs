//! What the end of a process means, given its signal or exit code and what it said outside its responses.

use super::phrases::{self, INVALID_MODEL, Interpreter, OUT_OF_TIME, REFUSALS, STOPPED};
use super::{Reply, Request, brief, transcript};
use crate::base::Answer;
use crate::process::{End, Output};
use crate::solvers::crash;
use crate::solvers::crash::{Crash, mentions};

const TIMER_SIGNALS: [i32; 3] = [libc::SIGXCPU, libc::SIGALRM, libc::SIGVTALRM];
const OUTSIDE_SIGNALS: [i32; 9] = [
    libc::SIGKILL,
    libc::SIGTERM,
    libc::SIGINT,
    libc::SIGQUIT,
    libc::SIGHUP,
    libc::SIGPIPE,
    libc::SIGXFSZ,
    libc::SIGUSR1,
    libc::SIGUSR2,
];
/// The exit code of the `timeout` command, which wrappers use.
const TIMED_OUT: i32 = 124;
/// How many bytes of stray standard output are searched, half at its start and half at its end.
const MOST_REMARKS: usize = 256 << 10;

pub(super) struct Ending {
    /// The reply to a query that the process left unanswered.
    pub reply: Reply,
    /// A warning about a model. Nothing tells which query it is about.
    pub model_warning: Option<String>,
}

/// `remarks` are the lines of standard output that were no response.
pub(super) fn read(request: &Request, interpreter: &Interpreter, output: &Output, remarks: &str) -> Ending {
    let remarks = transcript::shortened(remarks, MOST_REMARKS);
    let said = interpreter.own_words(&format!("{}\n{remarks}", output.stderr));
    let lines: Vec<&str> = if phrases::is_telling(&said) { said.lines().collect() } else { Vec::new() };
    let complaint = lines.iter().position(|line| mentions(line, INVALID_MODEL));
    // A solver may abort at its own time limit, which a sanitizer then reports.
    let report =
        lines.iter().take_while(|line| !mentions(line, OUT_OF_TIME)).position(|line| crash::is_report(line));

    // cvc5, and Bitwuzla's debug build, complain of their model by failing an assertion.
    if let Some(at) = complaint.filter(|&at| report.is_some_and(|report| report.abs_diff(at) <= 1)) {
        let complaint = brief(&lines[at..].join("\n"));
        let reply =
            Reply { model_complaint: Some(complaint.clone()), ..Reply::new(Answer::Error, &complaint) };
        return Ending { reply, model_warning: None };
    }
    let signal = signal_of(output.end, &said);
    let mut reply = if phrases::is_out_of_memory(&said) {
        Reply::new(Answer::Memout, &said)
    } else if let Some(report) = report {
        crashed(signal, &said, &lines[report..].join("\n"))
    } else {
        without_report(request, interpreter, output, signal, &said)
    };
    if let Some(crash) = &mut reply.crash {
        crash.former_site = crash::former_site(&interpreter.own_words(&former_text(output)), name_of(signal));
    }
    Ending { reply, model_warning: complaint.map(|at| brief(lines[at])) }
}

fn without_report(
    request: &Request,
    interpreter: &Interpreter,
    output: &Output,
    signal: Option<i32>,
    said: &str,
) -> Reply {
    match output.end {
        End::Timeout | End::Exited(TIMED_OUT) => return Reply::new(Answer::Timeout, ""),
        End::Memout => return Reply::new(Answer::Memout, ""),
        End::Flood => return Reply::new(Answer::Error, "it printed more than the limit of 64 MiB"),
        End::Prompt => return crashed(None, said, said),
        End::Ready | End::Exited(_) | End::Signalled(_) => {}
    }
    if mentions(said, OUT_OF_TIME) || signal.is_some_and(|signal| TIMER_SIGNALS.contains(&signal)) {
        return Reply::new(Answer::Timeout, said);
    }
    match signal {
        Some(signal) if OUTSIDE_SIGNALS.contains(&signal) || mentions(said, STOPPED) => {
            return Reply::new(Answer::Error, &format!("it was stopped from outside, by signal {signal}"));
        }
        Some(libc::SIGABRT) if ends_with_refusal(&interpreter.own_words(last_words(output))) => {
            return Reply::new(Answer::Unsupported, said);
        }
        Some(_) => return crashed(signal, said, said),
        None => {}
    }
    let has_error = output.end != End::Exited(0) || mentions(&output.stderr, &["error"]);
    match request.adapter.exits.iter().find(|(code, _)| output.end == End::Exited(*code)) {
        Some((_, Answer::Crash)) => {
            crashed(None, said, &format!("it {} {said}", transcript::how(output.end)))
        }
        Some(&(_, answer)) => Reply::new(answer, said),
        None if said.trim().is_empty() => {
            Reply::new(Answer::Error, &format!("it gave no answer, and {}", transcript::how(output.end)))
        }
        None if has_error || mentions(said, REFUSALS) => interpreter.failure(said),
        None => Reply::new(Answer::Error, &format!("it gave no answer {said}")),
    }
}

fn crashed(signal: Option<i32>, said: &str, detail: &str) -> Reply {
    let name = name_of(signal);
    let detail = if signal.is_some() { format!("{name} {detail}") } else { detail.into() };
    Reply { crash: Some(Crash::reported_in(said, name)), ..Reply::new(Answer::Crash, &detail) }
}

fn signal_of(end: End, said: &str) -> Option<i32> {
    match end {
        End::Signalled(signal) => Some(signal),
        // A shell passes a signal on as 128 plus its number.
        End::Exited(code @ 129..160) => Some(code - 128),
        // Yices exits with this on any signal, and names it only when it is verbose.
        End::Exited(21) => {
            said.split_once("Interrupted by signal ")?.1.split_whitespace().next()?.parse().ok()
        }
        _ => None,
    }
}

fn name_of(signal: Option<i32>) -> &'static str {
    signal.map_or("error", |signal| signal_hook::low_level::signal_name(signal).unwrap_or("a signal"))
}

fn last_words(output: &Output) -> &str {
    let stream = if output.stderr.trim().is_empty() { &output.stdout } else { &output.stderr };
    // A shell that wraps the solver adds a line of its own.
    stream.lines().rfind(|line| !line.trim().is_empty() && !line.contains("Aborted")).unwrap_or("")
}

/// Some solvers refuse an input by aborting. After a mere warning, they meant to go on.
fn ends_with_refusal(last_words: &str) -> bool {
    mentions(last_words, REFUSALS) && !mentions(last_words, &["warning", "ignoring", "assertion"])
}

/// The part of the output in which format 1 looked for a site.
fn former_text(output: &Output) -> String {
    const ERRORS: usize = 16 << 10;
    const RESPONSES: usize = 2000;
    let stdout = if output.end == End::Ready { "" } else { transcript::tail(&output.stdout, RESPONSES) };
    let stderr = &output.stderr;
    if stderr.len() <= 2 * ERRORS {
        return format!("{stderr}\n{stdout}");
    }
    format!("{}{}\n{stdout}", transcript::head(stderr, ERRORS), transcript::tail(stderr, ERRORS))
}
