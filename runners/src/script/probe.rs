//! A script rewritten to ask for more than answers and models: values of terms, the reasons for `unsat`, or
//! interpolants. Or it is rewritten to set the solver back.
//!
//! What is asked depends only on the queries, so the rewritten script gives the same probe again.

use caext_smtlib::sexp::{self, Sexp};
use caext_smtlib::{Command, Script, SortKind, Status, Term, Terms, quote_symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::recovery::{failing_commands, limit_around};
use super::test_case::{Additions, Dialect, Probe, TestCase};

/// The most terms in one `get-value`.
const MOST_TERMS: usize = 40;
/// The most queries of one script that get a question, since each takes time linear in the script.
const MOST_QUESTIONS: usize = 32;

/// What is asked after one query.
pub(crate) enum Question {
    /// The values of these terms.
    Values(Vec<Term>),
    /// The truth values of the named formulas.
    Assignment,
    /// Which of the `candidates`, by their text, are unsatisfiable together with the `background`.
    Reasons { background: Vec<Term>, candidates: FxHashMap<String, Term> },
    /// An interpolant for each of the [`cuts`] of these named formulas.
    Interpolants { names: Vec<String>, formulas: Vec<Term> },
}

impl Question {
    /// Whether the response is checked against the model of the same run.
    pub fn needs_model(&self) -> bool {
        matches!(self, Self::Values(_) | Self::Assignment)
    }
}

pub(crate) struct Questionnaire {
    pub probe: Probe,
    /// For each query.
    pub questions: Vec<Option<Question>>,
    /// For each assertion, the name that it is given. Those that have one already keep it.
    new_names: Vec<Option<String>>,
}

impl Questionnaire {
    /// The questions that fit these answers. Of a script that is not understood, only a core is asked.
    pub fn new(case: &TestCase, probe: Probe, answers: &[Option<Status>]) -> Option<Self> {
        if Probe::SETBACKS.contains(&probe) {
            let questions = answers.iter().map(|_| None).collect();
            return answers.iter().all(Option::is_some).then(|| Self {
                probe,
                questions,
                new_names: Vec::new(),
            });
        }
        let wanted =
            if matches!(probe, Probe::Values | Probe::Assignment) { Status::Sat } else { Status::Unsat };
        if !answers.contains(&Some(wanted)) || (probe == Probe::Assumptions && !case.is_incremental) {
            return None;
        }
        let parsed = case
            .parsed()
            .filter(|parsed| parsed.is_whole && (probe == Probe::Core || parsed.script.is_understood()))?;
        let script = &parsed.script;
        // A recursive definition is read as an assertion, and no core can name it.
        if script.commands.iter().filter(|command| matches!(command, Command::Assert(..))).count()
            != case.assertions()
        {
            return None;
        }
        let mut this = Self { probe, questions: Vec::new(), new_names: Vec::new() };
        let mut asked = 0;
        // The named assertions in force, each with its level.
        let mut named: Vec<(usize, String, Term)> = Vec::new();
        let mut level = 0;
        let mut unused = (1..).map(|number| format!("core_{number}")).filter(|name| !script.has_name(name));
        let has_names = probe == Probe::Assignment && case.text.contains(":named");
        let mut checks = case.checks();
        for command in &script.commands {
            match command {
                Command::Assert(formula, own) if matches!(probe, Probe::Core | Probe::Interpolants) => {
                    let name = unused.next().map(|spare| own.clone().unwrap_or(spare))?;
                    this.new_names.push(own.is_none().then(|| name.clone()));
                    named.push((level, quote_symbol(&name).into_owned(), *formula));
                }
                Command::Push(count) => level += count,
                Command::Pop(count) => {
                    level -= count;
                    named.truncate(named.partition_point(|assertion| assertion.0 <= level));
                }
                Command::Reset | Command::ResetAssertions => {
                    level = 0;
                    named.clear();
                }
                Command::CheckSat(assumptions) => {
                    let number = this.questions.len();
                    let check = checks.next()?;
                    let is_full = asked >= MOST_QUESTIONS;
                    let in_force = || Some(parsed.query(number)?.assertions);
                    this.questions.push(match (probe, *answers.get(number)?) {
                        _ if is_full => None,
                        (Probe::Values, Some(Status::Sat)) => of_values(script, &in_force()?),
                        (Probe::Assignment, Some(Status::Sat)) if has_names => Some(Question::Assignment),
                        (Probe::Core, Some(Status::Unsat)) => {
                            // Some solvers list the assumptions too.
                            let mut candidates = by_text(check, assumptions);
                            candidates
                                .extend(named.iter().map(|(_, name, formula)| (name.clone(), *formula)));
                            Some(Question::Reasons { background: assumptions.clone(), candidates })
                        }
                        (Probe::Interpolants, Some(Status::Unsat))
                            if assumptions.is_empty() && named.len() > 1 =>
                        {
                            let (names, formulas) =
                                named.iter().map(|(_, name, formula)| (name.clone(), *formula)).unzip();
                            Some(Question::Interpolants { names, formulas })
                        }
                        (Probe::Assumptions, Some(Status::Unsat)) if !assumptions.is_empty() => {
                            let mut background = in_force()?;
                            background.truncate(background.len() - assumptions.len());
                            Some(Question::Reasons { background, candidates: by_text(check, assumptions) })
                        }
                        _ => None,
                    });
                    asked += usize::from(this.questions[number].is_some());
                }
                _ => {}
            }
        }
        (asked > 0).then_some(this)
    }

    /// The text for a solver, with `get-model` after the queries that `wants_model`.
    pub fn render(&self, case: &TestCase, dialect: &Dialect, wants_model: impl Fn(usize) -> bool) -> String {
        let limit = |query| limit_around(query).filter(|_| self.probe == Probe::Limits);
        let failing =
            if self.probe == Probe::Errors { failing_commands(&some_name(case)) } else { Vec::new() };
        let setbacks = |query: usize| match limit(query) {
            Some([before, _]) => vec![before],
            None => failing.clone(),
        };
        let requests = |query: usize| {
            let mut requests = Vec::from_iter(limit(query).map(|[_, after]| after));
            requests.extend(wants_model(query).then(|| "(get-model)".into()));
            if let (Some(question), Some(script)) = (&self.questions[query], case.script()) {
                requests.extend(self.requests(question, script, dialect));
            }
            requests
        };
        let option = self.probe.option(dialect);
        case.render_with(
            dialect,
            &Additions { option, names: &self.new_names, setbacks: &setbacks, requests: &requests },
        )
    }

    fn requests(&self, question: &Question, script: &Script, dialect: &Dialect) -> Vec<String> {
        match (question, &dialect.interpolation) {
            (Question::Values(asked), _) => {
                let texts = Vec::from_iter(asked.iter().map(|&term| script.terms.term_text(term)));
                vec![format!("(get-value ({}))", texts.join("\n  "))]
            }
            (Question::Interpolants { names, .. }, Some(interpolation)) => {
                // A name may hold braces, so it is never searched for the second placeholder.
                let request = |cut| {
                    let pieces = interpolation.request.split("{first}");
                    let pieces = pieces.map(|piece| piece.replace("{rest}", &names[cut..].join(" ")));
                    Vec::from_iter(pieces).join(&names[..cut].join(" "))
                };
                cuts(names.len()).into_iter().map(request).collect()
            }
            _ => Vec::from_iter(self.probe.command().map(|command| format!("({command})"))),
        }
    }
}

/// Where a list of formulas is cut into two sides: after the first, in the middle, and before the last.
pub(crate) fn cuts(count: usize) -> Vec<usize> {
    let mut cuts = vec![1, count / 2, count - 1];
    cuts.dedup();
    cuts
}

/// The name of a symbol that the script's last assertion has, or else any name.
fn some_name(case: &TestCase) -> String {
    let own = case.script().and_then(|script| {
        let symbols = script.terms.symbols_in(script.roots().last_chunk::<1>()?);
        Some(quote_symbol(script.terms.name(*symbols.first()?)).into_owned())
    });
    own.unwrap_or_else(|| "x".into())
}

/// The text of a name or a literal, whatever its layout and quoting.
pub(crate) fn spelling(entry: Sexp) -> String {
    entry.canonical()
}

/// The assumptions of the command `check`, by their spelling.
fn by_text(check: &str, assumptions: &[Term]) -> FxHashMap<String, Term> {
    let trees = sexp::read_all(check).unwrap_or_default();
    let lists = trees.iter().filter_map(|tree| tree.root(check).items().get(1).copied());
    lists.flat_map(Sexp::items).map(spelling).zip(assumptions.iter().copied()).collect()
}

/// Whether a solver may print the value of this term as it likes; see [`is_left_open`].
pub(crate) fn depends_on_what_is_open(terms: &Terms, term: Term) -> bool {
    terms.subterms(&[term]).into_iter().any(|part| is_left_open(terms, part))
}

/// Asks for subterms of every size. Their values must be plain literals, which all solvers write alike.
fn of_values(script: &Script, assertions: &[Term]) -> Option<Question> {
    let terms = &script.terms;
    let mut names = FxHashSet::default();
    if !terms.symbols_in(assertions).into_iter().all(|symbol| names.insert(terms.name(symbol))) {
        return None;
    }
    let mut left_out = FxHashSet::default();
    let mut asked = Vec::new();
    for term in terms.subterms(assertions) {
        if is_left_open(terms, term)
            || script.captures(term)
            || terms.args(term).iter().any(|arg| left_out.contains(arg))
        {
            left_out.insert(term);
        } else if has_plain_value(terms, term) {
            asked.push(term);
        }
    }
    let step = asked.len().div_ceil(MOST_TERMS).max(1);
    let asked = Vec::from_iter(asked.into_iter().step_by(step));
    (!asked.is_empty()).then_some(Question::Values(asked))
}

/// A regular expression has none, since a solver may write its language in any way.
fn has_plain_value(terms: &Terms, term: Term) -> bool {
    let sort = terms.sort(term);
    terms.value(term).is_none()
        && !terms.is_array(term)
        && !terms.is_datatype(sort)
        && terms.kind(sort) != SortKind::Regex
        && terms.is_built_in(sort)
}

/// Whether a printed model may leave the value of what stands above `term` open. It need not say how many
/// elements a declared sort has, and solvers do not evaluate quantifiers.
fn is_left_open(terms: &Terms, term: Term) -> bool {
    let has_declared_index =
        |sort| terms.array_parts(sort).is_some_and(|(index, _)| !terms.is_built_in(index));
    terms.has_binder(term)
        || !terms.free(term).is_empty()
        || terms.sorts_within([terms.sort(term)]).into_iter().any(has_declared_index)
}
