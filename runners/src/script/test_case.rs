//! A script under test. It is handled as s-expressions, so that any theory can be run and compared;
//! it is also parsed, on demand, with what is not understood as opaque.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use caext_smtlib::sexp::{self, Sexp};
use caext_smtlib::{Error, ErrorKind, Script, Status};
use serde::{Deserialize, Serialize};

use crate::recording::Session;
use crate::script::as_terms::ScriptTerms;
use crate::script::recovery::{RESOURCE_LIMIT, UNDECLARED};

/// How the options start that cannot change an answer. After any other is left out, the script's own
/// `:status` may no longer be true.
const HARMLESS_OPTIONS: [&str; 8] = [
    RESOURCE_LIMIT,
    ":produce-",
    ":print-",
    ":random-seed",
    ":verbosity",
    ":incremental",
    ":interactive-mode",
    ":diagnostic-output",
];

/// The options that caext sets itself, or that only say what to print. No solver gets a script's own.
const OUR_OPTIONS: [&str; 6] =
    [":produce-models", ":print-", ":verbosity", ":incremental", ":interactive-mode", ":smtlib2_compliant"];
/// An option with one of these words may make a solver write files, so no solver gets it either.
const WRITING_WORDS: [&str; 9] = ["channel", "file", "dump", "log", "trace", "write", "out", "err", "2files"];

/// All that the text of a script depends on, of the solver that it is written for.
#[derive(Clone)]
pub struct Dialect {
    /// Whether the solver needs to be told a logic, and to produce models.
    pub needs_preamble: bool,
    pub produces_models: bool,
    /// Whether it knows `check-sat-using`.
    pub has_tactics: bool,
    /// The logic that stands for `ALL`.
    pub any_logic: String,
    /// The `set-option` commands that it gets. Those that the script has stay in their places.
    pub settings: Vec<String>,
    pub interpolation: Option<Interpolation>,
}

/// How a solver is asked for interpolants, which SMT-LIB does not say.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Interpolation {
    /// The command that switches them on.
    pub option: Option<String>,
    /// The request. `{first}` and `{rest}` stand for the names of the assertions on the two sides.
    pub request: String,
}

impl Dialect {
    pub fn standard(needs_preamble: bool) -> Self {
        Self {
            needs_preamble,
            produces_models: true,
            has_tactics: false,
            any_logic: "ALL".into(),
            settings: Vec::new(),
            interpolation: None,
        }
    }
}

/// A further run of a script, which asks a solver for more than answers and models, or sets it back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Probe {
    Values,
    Assignment,
    Core,
    Assumptions,
    Interpolants,
    /// Commands that fail come before each query.
    Errors,
    /// Some queries run out of resources.
    Limits,
}

impl Probe {
    /// Those that use only commands which every solver should have.
    pub(crate) const COMMON: [Self; 4] = [Self::Values, Self::Assignment, Self::Core, Self::Assumptions];
    pub(crate) const SETBACKS: [Self; 2] = [Self::Errors, Self::Limits];

    /// The probe that a script with this command calls for.
    fn of(command: Sexp) -> Option<Self> {
        match command.head()? {
            "get-interpolant" | "get-interpolants" => Some(Self::Interpolants),
            "set-option" => (command.items().get(1)?.text() == RESOURCE_LIMIT).then_some(Self::Limits),
            _ if command.text().contains(UNDECLARED) => Some(Self::Errors),
            head => Self::COMMON.into_iter().find(|probe| probe.command() == Some(head)),
        }
    }

    pub(super) fn command(self) -> Option<&'static str> {
        match self {
            Self::Values => Some("get-value"),
            Self::Assignment => Some("get-assignment"),
            Self::Core => Some("get-unsat-core"),
            Self::Assumptions => Some("get-unsat-assumptions"),
            Self::Interpolants | Self::Errors | Self::Limits => None,
        }
    }

    pub(super) fn option(self, dialect: &Dialect) -> Option<&str> {
        match self {
            Self::Values | Self::Errors | Self::Limits => None,
            Self::Assignment => Some("(set-option :produce-assignments true)"),
            Self::Core => Some("(set-option :produce-unsat-cores true)"),
            Self::Assumptions => Some("(set-option :produce-unsat-assumptions true)"),
            Self::Interpolants => dialect.interpolation.as_ref()?.option.as_deref(),
        }
    }
}

/// What a solver is given beside the script's own commands.
pub(super) struct Additions<'a> {
    pub option: Option<&'a str>,
    /// For each assertion, a name to give it.
    pub names: &'a [Option<String>],
    /// The commands that come before a query, and those that follow it.
    pub setbacks: &'a dyn Fn(usize) -> Vec<String>,
    pub requests: &'a dyn Fn(usize) -> Vec<String>,
}

impl Additions<'_> {
    const NONE: Additions<'static> =
        Additions { option: None, names: &[], setbacks: &|_| Vec::new(), requests: &|_| Vec::new() };
}

/// A command that solvers get to see.
#[derive(Clone)]
enum Part {
    Logic(Range<usize>),
    Check(Range<usize>),
    /// `check-sat-using`, which is a query with a tactic.
    CheckUsing(Range<usize>),
    /// An assertion, and its formula.
    Assert(Range<usize>, Range<usize>),
    Reset,
    /// A `set-option`, which only some solvers get.
    Setting(String),
    Other(Range<usize>),
}

impl Part {
    fn is_query(&self) -> bool {
        matches!(self, Self::Check(_) | Self::CheckUsing(_))
    }
}

/// Whether this is `(as const SORT)`.
fn is_constant_array(part: Sexp) -> bool {
    part.head() == Some("as") && part.items().get(1).is_some_and(|name| name.word() == Some("const"))
}

/// An ill-formed command, with two scripts that tell whether a solver refuses that very command. Both end in a
/// query that takes no time.
pub(crate) struct Slip {
    /// The first query that it spoils.
    pub query: usize,
    /// The commands before it, without their queries.
    pub before: TestCase,
    /// Those, and the command itself.
    pub through: TestCase,
}

pub struct TestCase {
    pub text: String,
    /// For each query, what the script says that the answer is.
    pub statuses: Vec<Option<Status>>,
    /// What solvers are asked in runs of their own. At first it is what the script has commands for.
    pub(crate) probes: Vec<Probe>,
    pub(crate) is_incremental: bool,
    /// Whether no answer to it is held against a solver.
    pub(crate) is_only_for_crashes: bool,
    /// The session that it was recorded in. A script that is made from it has none.
    pub(crate) session: Option<Rc<Session>>,
    has_constants: bool,
    has_global_declarations: bool,
    parts: Vec<Part>,
    parsed: OnceCell<Option<ScriptTerms>>,
}

impl TestCase {
    /// Solvers see no `set-info`, since they react to `:status`. They see no command that only prints,
    /// and no option but `:global-declarations` unless their dialect has it, since options belong to one solver.
    pub fn new(text: String) -> Result<Self, Error> {
        let mut reader = sexp::Reader::default();
        let mut parts = Vec::new();
        let mut statuses = Vec::new();
        let mut status = None;
        let mut probes = Vec::new();
        let mut has_levels = false;
        let mut has_constants = false;
        let mut has_global_declarations = false;
        let mut may_be_altered = false;
        while let Some(tree) = reader.read(&text, true)? {
            let command = tree.root(&text);
            let word = |position: usize| command.descendants().nth(position + 1).map_or("", Sexp::text);
            let probe = Probe::of(command);
            probes.extend(probe.filter(|probe| !probes.contains(probe)));
            match command
                .head()
                .ok_or_else(|| command.error(format!("expected a command, found `{}`", command.excerpt())))?
            {
                "exit" => break,
                _ if probe == Some(Probe::Errors) => {}
                "set-info" if word(1) == ":status" => status = Status::named(word(2)),
                "set-option" if word(1) == ":global-declarations" => {
                    has_global_declarations = word(2) == "true"
                }
                "set-option" => {
                    may_be_altered |= !HARMLESS_OPTIONS.iter().any(|start| word(1).starts_with(start));
                    if !OUR_OPTIONS.iter().any(|start| word(1).starts_with(start)) {
                        parts.push(Part::Setting(command.canonical()));
                    }
                }
                "set-info" | "echo" | "eval" | "display" | "simplify" | "apply" | "labels" | "help" => {}
                "set-logic" => parts.push(Part::Logic(command.span())),
                "reset" => parts.push(Part::Reset),
                head if head.starts_with("get-") => {}
                head if head.starts_with("check-sat") => {
                    statuses.push(status.take().filter(|_| !may_be_altered));
                    if head == "check-sat-using" {
                        parts.push(Part::CheckUsing(command.span()));
                    } else {
                        has_levels |= head != "check-sat";
                        parts.push(Part::Check(command.span()));
                    }
                }
                head => {
                    has_levels |= matches!(head, "push" | "pop" | "reset-assertions");
                    has_constants = has_constants || command.descendants().any(is_constant_array);
                    parts.push(match command.items()[..] {
                        [_, formula] if head == "assert" => Part::Assert(command.span(), formula.span()),
                        _ => Part::Other(command.span()),
                    });
                }
            }
        }
        if statuses.is_empty() {
            return Err(Error::invalid(text.len()..text.len(), "the script has no `(check-sat)`"));
        }
        let is_incremental = has_levels || statuses.len() > 1;

        Ok(Self {
            text,
            statuses,
            probes,
            is_incremental,
            is_only_for_crashes: false,
            session: None,
            has_constants,
            has_global_declarations,
            parts,
            parsed: OnceCell::new(),
        })
    }

    /// A script that every solver should take.
    pub(crate) fn tiny() -> Self {
        Self::new("(declare-fun p () Bool) (assert p) (check-sat)".into()).expect("it has a query")
    }

    /// Its own options that a solver may be given, and those that none is.
    pub(crate) fn settings(&self) -> (Vec<String>, Vec<String>) {
        let mut all = Vec::new();
        for part in &self.parts {
            if let Part::Setting(setting) = part
                && !all.contains(setting)
            {
                all.push(setting.clone());
            }
        }
        let may_write = |setting: &String| {
            setting.split([' ', ':', '.', '-', '_']).any(|word| {
                WRITING_WORDS.iter().any(|own| word == *own || (own.len() > 5 && word.ends_with(own)))
            })
        };
        all.into_iter().partition(|setting| !may_write(setting))
    }

    pub fn queries(&self) -> usize {
        self.statuses.len()
    }

    pub fn recorded_in(self, session: Option<Rc<Session>>) -> Self {
        Self { session, ..self }
    }

    /// The same commands for a solver, but for the first `count` queries.
    pub(crate) fn without_first_queries(&self, count: usize) -> Self {
        let mut number = 0;
        let is_kept = |part: &&Part| {
            number += usize::from(part.is_query());
            !part.is_query() || number > count
        };
        Self {
            text: self.text.clone(),
            statuses: self.statuses[count..].into(),
            probes: self.probes.clone(),
            session: None,
            parts: self.parts.iter().filter(is_kept).cloned().collect(),
            parsed: OnceCell::new(),
            ..*self
        }
    }

    /// The script without what it says of its own answers.
    pub fn without_statuses(self) -> Self {
        Self { statuses: vec![None; self.queries()], ..self }
    }

    /// The script as caext understands it, with the same probes; none if it is written that way already.
    pub(crate) fn printed_plainly(&self) -> Option<Self> {
        let plain = Self::new(self.script()?.to_string()).ok()?;
        let is_other = plain.queries() == self.queries() && plain.commands() != self.commands();
        is_other.then(|| Self { probes: self.probes.clone(), ..plain })
    }

    /// How many `assert` commands it has.
    pub(super) fn assertions(&self) -> usize {
        self.parts.iter().filter(|part| matches!(part, Part::Assert(..))).count()
    }

    /// The text of each query's command.
    pub(super) fn checks(&self) -> impl Iterator<Item = &str> {
        self.parts.iter().filter(|part| part.is_query()).map(|part| self.text_of(part))
    }

    /// The commands that solvers see, one for each line, without the options that [`TestCase::render`] adds.
    pub(crate) fn commands(&self) -> Vec<&str> {
        self.global_option()
            .into_iter()
            .chain(self.without_settings().map(|part| self.text_of(part)))
            .collect()
    }

    fn without_settings(&self) -> impl Iterator<Item = &Part> {
        self.parts.iter().filter(|part| !matches!(part, Part::Setting(_)))
    }

    fn global_option(&self) -> Option<&'static str> {
        self.has_global_declarations.then_some("(set-option :global-declarations true)")
    }

    fn text_of<'a>(&'a self, part: &'a Part) -> &'a str {
        match part {
            Part::Logic(span)
            | Part::Check(span)
            | Part::CheckUsing(span)
            | Part::Assert(span, _)
            | Part::Other(span) => &self.text[span.clone()],
            Part::Reset => "(reset)",
            Part::Setting(setting) => setting,
        }
    }

    /// The script as terms, if it can be read. A tool goes on after a command that was refused, having used the answers
    /// so far, so a session is read up to there.
    pub(crate) fn parsed(&self) -> Option<&ScriptTerms> {
        let read = || {
            let commands = self.standard_commands();
            ScriptTerms::read(&commands.join("\n"))
                .or_else(|| self.session.as_ref().and_then(|_| ScriptTerms::read_start(&commands)))
        };
        self.parsed.get_or_init(read).as_ref()
    }

    /// The first command that breaks the rules of SMT-LIB, so that a solver is right to refuse it.
    pub(crate) fn slip(&self) -> Option<Slip> {
        let commands = self.standard_commands();
        let error = Script::parse(&commands.join("\n")).err().filter(|own| own.kind == ErrorKind::Invalid)?;
        let mut end = 0;
        let position = commands.iter().position(|command| {
            end += command.len() + 1;
            error.span.start < end
        })?;
        let is_query = |command: &&str| command[1..].trim_start().starts_with("check-sat");
        let (queries, earlier): (Vec<&str>, Vec<&str>) =
            commands[..position].iter().copied().partition(is_query);
        let earlier = earlier.join("\n");
        let ending_with =
            |last: &str| Self::new(format!("{earlier}\n{last}\n(assert false)\n(check-sat)")).ok();
        Some(Slip {
            query: queries.len(),
            before: ending_with("")?,
            through: ending_with(commands[position])?,
        })
    }

    /// [`TestCase::commands`] without tactics, which say how to solve a query and not what it means.
    fn standard_commands(&self) -> Vec<&str> {
        let text =
            |part| if matches!(part, &Part::CheckUsing(_)) { "(check-sat)" } else { self.text_of(part) };
        self.global_option().into_iter().chain(self.without_settings().map(text)).collect()
    }

    /// The whole script as terms.
    pub(crate) fn script(&self) -> Option<&Script> {
        self.parsed().filter(|parsed| parsed.is_whole).map(|parsed| &parsed.script)
    }

    /// The text for a solver, with `get-model` after the queries that `wants_model`. No standard logic
    /// has constant arrays, so a script with them gets the logic `ALL`.
    pub fn render(&self, dialect: &Dialect, wants_model: impl Fn(usize) -> bool) -> String {
        let requests = |query| Vec::from_iter(wants_model(query).then(|| "(get-model)".into()));
        self.render_with(dialect, &Additions { requests: &requests, ..Additions::NONE })
    }

    pub(super) fn render_with(&self, dialect: &Dialect, additions: &Additions) -> String {
        self.render_parts(dialect, |_| true, additions)
    }

    /// Only the options, logics and resets of what [`TestCase::render`] gives.
    pub(crate) fn render_settings(&self, dialect: &Dialect) -> String {
        self.render_parts(dialect, |part| matches!(part, Part::Logic(_) | Part::Setting(_)), &Additions::NONE)
    }

    fn render_parts(
        &self,
        dialect: &Dialect,
        is_kept: impl Fn(&Part) -> bool,
        additions: &Additions,
    ) -> String {
        let any_logic = &format!("(set-logic {})", dialect.any_logic);
        let is_in_script = |setting: &String| {
            self.parts.iter().any(|part| matches!(part, Part::Setting(own) if own == setting))
        };
        let mut text = String::new();
        let mut write = |line: &str| text.extend([line, "\n"]);
        let mut names = additions.names.iter();
        let mut query = 0;
        for (number, section) in self.parts.split(|part| matches!(part, Part::Reset)).enumerate() {
            if number > 0 {
                write("(reset)");
            }
            if dialect.needs_preamble && dialect.produces_models {
                write("(set-option :produce-models true)");
            }
            additions.option.into_iter().chain(self.global_option()).for_each(&mut write);
            for setting in dialect.settings.iter().filter(|setting| !is_in_script(setting)) {
                write(setting);
            }
            // Some options must be set before the logic.
            let mut lacks_logic =
                dialect.needs_preamble && !section.iter().any(|part| matches!(part, Part::Logic(_)));
            for part in section {
                if !matches!(part, Part::Setting(_)) && std::mem::take(&mut lacks_logic) {
                    write(any_logic);
                }
                if !is_kept(part) {
                    continue;
                }
                if part.is_query() {
                    (additions.setbacks)(query).iter().for_each(|setback| write(setback));
                }
                match part {
                    Part::Setting(setting) if !dialect.settings.contains(setting) => {}
                    Part::Logic(span) if self.has_constants || self.text[span.clone()].ends_with(" ALL)") => {
                        write(any_logic)
                    }
                    Part::CheckUsing(_) if !dialect.has_tactics => write("(check-sat)"),
                    Part::Assert(_, formula) => match names.next() {
                        Some(Some(name)) => {
                            write(&format!("(assert (! {} :named {name}))", &self.text[formula.clone()]))
                        }
                        _ => write(self.text_of(part)),
                    },
                    _ => write(self.text_of(part)),
                }
                if part.is_query() {
                    (additions.requests)(query).iter().for_each(|request| write(request));
                    query += 1;
                }
            }
        }
        text
    }
}
