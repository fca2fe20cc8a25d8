//! What the end of a process means, given its signal or exit code and what it said outside its responses.

use super::phrases::Interpreter;
use super::{Complaint, Reply, Request, transcript};
use crate::base::Answer;
use crate::process::{End, Output};
use crate::solvers::adapters::{Adapter, ExitCode, Messages, common_refusals, mentions};
use crate::solvers::crash::{self, Crash};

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
    /// A complaint after which the solver went on. Nothing tells which query it is about.
    pub warning: Option<Complaint>,
}

/// `remarks` are the lines of standard output that were no response.
pub(super) fn read(request: &Request, interpreter: &Interpreter, output: &Output, remarks: &str) -> Ending {
    let remarks = transcript::shortened(remarks, MOST_REMARKS);
    let said = interpreter.own_words(&format!("{}\n{remarks}", output.stderr));
    let messages = interpreter.messages;
    let lines: Vec<&str> = if interpreter.is_telling(&said) { said.lines().collect() } else { Vec::new() };
    let complaint = lines.iter().enumerate().find_map(|(at, line)| Some((at, interpreter.complaint(line)?)));
    // A solver may abort at its own time limit, which a sanitizer then reports. An exception in a driver is ours.
    let is_report = |line: &&str| {
        crash::is_report(line, messages) && !(request.is_driven && line.starts_with("Traceback"))
    };
    let is_stop = |line: &str| mentions(line, &messages.out_of_time);
    let report = lines.iter().take_while(|line| !is_stop(line)).position(is_report);

    // A complaint ends the solver if it is an error, or the message of a failed assertion.
    if let Some((at, complaint)) = &complaint {
        let is_error =
            output.end != End::Exited(0) && output.end != End::Ready && !mentions(lines[*at], ["warning"]);
        if report.map_or(is_error, |report| report <= at + 1) {
            let reply = Reply::new(Answer::Error, &lines[*at..].join("\n"));
            let complaint = Some(Complaint { kind: complaint.kind, words: reply.detail.clone() });
            return Ending { reply: Reply { complaint, ..reply }, warning: None };
        }
    }
    let signal = signal_of(request.adapter, output.end, &said);
    let was_stopped = signal == Some(libc::SIGINT) && mentions(&said, &messages.stopped);
    let mut reply = if interpreter.is_out_of_memory(&said) {
        Reply::new(Answer::Memout, &said)
    } else if let Some(report) = report.filter(|_| !was_stopped) {
        crashed(messages, signal, &said, &lines[report..].join("\n"))
    } else {
        without_report(request, interpreter, output, signal, &said)
    };
    if let Some(crash) = &mut reply.crash {
        crash.former_sites[0] =
            crash::compat::first_site(&interpreter.own_words(&former_text(output)), name_of(signal));
    }
    Ending { reply, warning: complaint.map(|(_, complaint)| complaint) }
}

fn without_report(
    request: &Request,
    interpreter: &Interpreter,
    output: &Output,
    signal: Option<i32>,
    said: &str,
) -> Reply {
    let messages = interpreter.messages;
    match output.end {
        End::Timeout | End::Exited(TIMED_OUT) => return Reply::new(Answer::Timeout, ""),
        End::Memout => return Reply::new(Answer::Memout, ""),
        End::Flood => return Reply::new(Answer::Error, "it printed more than the limit of 64 MiB"),
        End::Prompt => return crashed(messages, None, said, said),
        End::Unrecorded => return Reply::new(Answer::Error, "the recording ends before its answer"),
        End::Ready | End::Exited(_) | End::Signalled(_) => {}
    }
    if mentions(said, &messages.out_of_time) || signal.is_some_and(|signal| TIMER_SIGNALS.contains(&signal)) {
        return Reply::new(Answer::Timeout, said);
    }
    match signal {
        Some(signal) if OUTSIDE_SIGNALS.contains(&signal) || mentions(said, &messages.stopped) => {
            return Reply::new(Answer::Error, &format!("it was stopped from outside, by signal {signal}"));
        }
        Some(libc::SIGABRT) if ends_with_refusal(&interpreter.own_words(last_words(output))) => {
            return Reply::new(Answer::Unsupported, said);
        }
        Some(_) => return crashed(messages, signal, said, said),
        None => {}
    }
    let has_error = output.end != End::Exited(0) || mentions(&output.stderr, ["error"]);
    let is_code = |(ExitCode(code), _): &(&ExitCode, _)| output.end == End::Exited((*code).into());
    match request.adapter.exits.iter().find(is_code).map(|(_, &stop)| Answer::from(stop)) {
        Some(Answer::Crash) => {
            crashed(messages, None, said, &format!("it {} {said}", transcript::how(output.end)))
        }
        Some(answer) => Reply::new(answer, said),
        None if said.trim().is_empty() => {
            Reply::new(Answer::Error, &format!("it gave no answer, and {}", transcript::how(output.end)))
        }
        None if has_error || mentions(said, common_refusals()) => interpreter.failure(said),
        None => Reply::new(Answer::Error, &format!("it gave no answer {said}")),
    }
}

fn crashed(messages: &Messages, signal: Option<i32>, said: &str, detail: &str) -> Reply {
    let name = name_of(signal);
    let detail = if signal.is_some() { format!("{name} {detail}") } else { detail.into() };
    Reply { crash: Some(Crash::reported_in(said, name, messages)), ..Reply::new(Answer::Crash, &detail) }
}

fn signal_of(adapter: &Adapter, end: End, said: &str) -> Option<i32> {
    match end {
        End::Signalled(signal) => Some(signal),
        // A shell passes a signal on as 128 plus its number.
        End::Exited(code @ 129..160) => Some(code - 128),
        End::Exited(code) => adapter
            .command
            .signal_exit
            .as_ref()
            .filter(|exit| exit.code == code)?
            .says
            .group(said)?
            .parse()
            .ok(),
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
    mentions(last_words, common_refusals()) && !mentions(last_words, ["warning", "ignoring", "assertion"])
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
