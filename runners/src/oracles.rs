//! Checks of `caext` itself, each on any string of bytes. The `cargo fuzz` targets feed them from
//! libFuzzer, and the tests from a seed.

use caext_generators::random::{self, Features};
use caext_generators::{Dice, encode, mutate, transform};
use caext_reference::internal::Session;
use caext_reference::{Answer, Engine, Options, Solver};
use caext_smtlib::{
    Command, Domain, Evaluator, Interpretation, Model, Op, Script, Status, Term, Terms, Tolerance, Validity,
    sexp, source,
};

use crate::certify::{self, Uncertified};

const BRIEF: std::time::Duration = std::time::Duration::from_millis(50);

/// What went wrong.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Failure(String);

pub type Checked<T = ()> = Result<T, Failure>;

fn ensure(holds: bool, complaint: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(Failure(complaint())) }
}

fn failure(error: impl std::fmt::Display) -> Failure {
    Failure(error.to_string())
}

/// The script that the bytes stand for, and the dice that are left for the check. Most scripts keep to
/// sorts that all engines can handle.
pub fn script_of(bytes: &[u8], required: Features) -> (Script, Dice<'_>) {
    let (own, rest) = bytes.split_at(bytes.len().min(32));
    // A short input goes on with bytes that follow from it, or libFuzzer would see only the simplest scripts.
    let seed = bytes.iter().fold(0u64, |hash, &byte| hash.wrapping_mul(0x0100_0000_01b3) ^ u64::from(byte));
    let rest = [rest, &caext_generators::entropy(seed, 0)].concat();
    let mut dice = Dice::new(&rest);
    let features = if dice.one_in(4) { Features::all() } else { Features::SMALL }.draw(&mut dice)
        - Features::INCREMENTAL;
    (random::script(&mut dice, features | required), Dice::new(own))
}

fn options(engine: Engine, adjust: fn(&mut Options)) -> Options {
    let mut options = Options::with_engine(engine);
    options.effort = Some(if engine == Engine::Enumerate { 40 } else { 60 });
    adjust(&mut options);
    options
}

fn solve(terms: &Terms, assertions: &[Term], options: Options) -> Checked<Option<Status>> {
    Ok(Solver::solve(&mut terms.clone(), assertions, options).map_err(failure)?.status())
}

fn agree(opinions: &[(&str, Option<Status>)]) -> Checked {
    let says = |status| opinions.iter().any(|opinion| opinion.1 == Some(status));
    ensure(!says(Status::Sat) || !says(Status::Unsat), || format!("the answers differ: {opinions:?}"))
}

/// Any bytes are read or refused without a panic, and what is read can be printed and read again.
pub fn reader(bytes: &[u8]) -> Checked {
    const MOST_BITS: u32 = 64;
    let Ok(text) = source::decode(bytes) else { return Ok(()) };
    let _ =
        crate::Case::new(text.clone()).map(|case| case.render(&crate::solvers::adapters::OTHER, |_| true));
    let script = match Script::parse(&text).or_else(|_| Script::parse_tolerantly(&text)) {
        Ok(script) => script,
        Err(error) => {
            return ensure(error.position(&text).0 <= text.lines().count() + 1, || {
                "the error is outside the text".into()
            });
        }
    };
    Script::parse(&script.to_string())
        .map_err(|error| failure(format!("cannot read what was printed: {error}")))?;
    // Wide sorts would only make the fuzzer wait.
    let is_narrow = |sort| match script.terms.kind(sort) {
        caext_smtlib::SortKind::BitVec(width) => width <= MOST_BITS,
        caext_smtlib::SortKind::Float(e, s) => e + s <= MOST_BITS,
        _ => true,
    };
    let has_few_levels = script.commands.iter().all(|command| !matches!(command, Command::Push(100..)));
    if has_few_levels && script.terms.sorts_in(&script.roots()).into_iter().all(is_narrow) {
        let mut session = Session::new(options(Engine::Caext, |_| {}), Tolerance::AnyExtension);
        for tree in sexp::read_all(&text).unwrap_or_default().iter().take(script.commands.len()) {
            let error = session
                .run(tree.root(&text))
                .err()
                .filter(|error| error.message.starts_with("internal error"));
            error.map_or(Ok(()), |error| Err(failure(error)))?;
        }
    }
    Ok(())
}

/// A printed script reads back as one that prints alike and has the same answers.
pub fn round_trip(bytes: &[u8]) -> Checked {
    let (script, mut dice) = script_of(bytes, Features::INCREMENTAL);
    let script = if dice.one_in(2) { mutate(&mut dice, &script, Features::SMALL) } else { script };
    let read = Script::parse(&script.to_string()).map_err(failure)?;
    let again = Script::parse(&read.to_string()).map_err(failure)?;
    let count = |script: &Script| {
        script
            .commands
            .iter()
            .filter(|command| !matches!(command, Command::Declare(_) | Command::Define))
            .count()
    };
    ensure(count(&again) == count(&script), || "commands were lost".into())?;
    for (written, copy) in script.queries().zip(again.queries()) {
        let first = solve(&script.terms, &written.assertions, options(Engine::Caext, |_| {}))?;
        agree(&[
            ("written", first),
            ("read", solve(&again.terms, &copy.assertions, options(Engine::Caext, |_| {}))?),
        ])?;
    }
    Ok(())
}

/// The three engines agree, and so do the plain calculus and an equivalent script. Each `sat` has been
/// checked by the evaluator, and each `unsat` is certified if that is quick. Returns the answers of the three engines.
pub fn engines(bytes: &[u8]) -> Checked<[Option<Status>; 3]> {
    let (script, mut dice) = script_of(bytes, Features::empty());
    let ask = |script: &Script, options: Options| solve(&script.terms, &script.roots(), options);
    let [caext, expand, enumerate] = [Engine::Caext, Engine::Expand, Engine::Enumerate]
        .map(|engine| ask(&script, options(engine, |_| {})));
    let three = [caext?, expand?, enumerate?];
    if three[0] == Some(Status::Unsat)
        && let Err(reason @ (Uncertified::Failed(_) | Uncertified::Satisfiable)) =
            certify::checked(&script, 0, BRIEF)
    {
        return Err(failure(format!("`unsat` has no certificate: {reason}")));
    }
    let plain = ask(&script, options(Engine::Caext, |options| options.plain = true))?;
    let equivalent = match dice.below(3) {
        0 => {
            ask(&transform::equivalent(&mut dice, &script, Features::all()), options(Engine::Caext, |_| {}))?
        }
        1 => ask(
            &encode::quantified(&script),
            options(Engine::Caext, |options| options.no_roc_recognition = true),
        )?,
        _ => crate::convert::expanded(&script)
            .ok()
            .filter(|script| script.terms.count() < 1500)
            .map_or(Ok(None), |script| {
                ask(&script, options(Engine::Caext, |options| options.plain = true))
            })?,
    };
    agree(&[
        ("caext", three[0]),
        ("expand", three[1]),
        ("enumerate", three[2]),
        ("plain", plain),
        ("equivalent", equivalent),
    ])
    .map(|()| three)
}

/// With and without rewriting, once the constants have values, every term must have the evaluator's.
/// The values are assumed, not asserted, so that the rewriter sees the terms as they are.
pub fn rewrites(bytes: &[u8]) -> Checked {
    let (Script { mut terms, commands, .. }, mut dice) = script_of(bytes, Features::OVERFLOW_PREDICATES);
    let all = terms.subterms(&commands.iter().flat_map(Command::terms).copied().collect::<Vec<_>>());
    let is_written = |terms: &Terms, term: Term| terms.is_built_in(terms.sort(term));
    let (mut model, stride) = (Model::default(), 1 + 2 * dice.below(1 << 30) as u64);
    for (&term, number) in
        all.iter().filter(|&&term| terms.is_constant(term) && is_written(&terms, term)).zip(1u64..)
    {
        let value = Domain::new(&terms, terms.sort(term), &model.universe).nth(if dice.one_in(2) {
            dice.below(4) as u64
        } else {
            stride.wrapping_mul(number).wrapping_pow(3) >> 7
        });
        terms
            .symbol(term)
            .into_iter()
            .for_each(|symbol| model.set(symbol, Interpretation::Value(value.clone())));
    }
    let mut evaluator = Evaluator::new(&terms, &model);
    let known = all
        .iter()
        .filter(|&&term| is_written(&terms, term) && !terms.has_binder(term) && terms.value(term).is_none());
    let known: Vec<_> = known.filter_map(|&term| Some((term, evaluator.value(term)?))).collect();
    let (mut assumptions, mut claims) = (Vec::new(), Vec::new());
    for (term, value) in known {
        let literal = terms.literal(terms.sort(term), &value);
        if terms.is_constant(term) { &mut assumptions } else { &mut claims }.push(terms.equal(term, literal));
    }
    let all_right = terms.and(&claims);
    assumptions.push(terms.not(all_right));
    for options in [options(Engine::Caext, |_| {}), options(Engine::Caext, |options| options.plain = true)] {
        let mut solver = Solver::new(terms.clone(), options);
        ensure(solver.check(&assumptions).map_err(failure)?.status() != Some(Status::Sat), || {
            "a term can have another value".into()
        })?;
        let consistent = [&assumptions[..assumptions.len() - 1], &[all_right]].concat();
        ensure(solver.check(&consistent).map_err(failure)?.status() != Some(Status::Unsat), || {
            "the terms cannot have their values".into()
        })?;
    }
    Ok(())
}

/// One solver that lives through pushes and pops answers as a new one does, and its cores are unsatisfiable.
pub fn incremental(bytes: &[u8]) -> Checked {
    let (script, mut dice) = script_of(bytes, Features::INCREMENTAL);
    let settings = if dice.one_in(4) {
        options(Engine::Caext, |options| options.plain = true)
    } else {
        options(Engine::Caext, |_| {})
    };
    let (mut solver, mut queries) = (Solver::new(script.terms.clone(), settings), script.queries());
    for command in &script.commands {
        match command {
            Command::Assert(formula, _) => solver.assert(*formula).map_err(failure)?,
            Command::Push(count) => (0..*count).for_each(|_| solver.push()),
            Command::Pop(count) => (0..*count).try_for_each(|_| solver.pop()).map_err(failure)?,
            Command::CheckSat(assumptions) => {
                let (answer, mut formulas) = (
                    solver.check(assumptions).map_err(failure)?,
                    queries.next().unwrap_or_default().assertions,
                );
                if let Answer::Unsat(core) = &answer {
                    formulas.splice(formulas.len() - assumptions.len().., core.iter().copied());
                }
                agree(&[
                    ("incremental", answer.status()),
                    ("anew", solve(&script.terms, &formulas, options(Engine::Caext, |_| {}))?),
                ])?;
            }
            _ => {}
        }
    }
    Ok(())
}

/// The bytes are a script, then a line `;model`, then what a solver printed. Reading and judging the
/// model never panics, and the reference never refutes a script that has a valid one.
pub fn models(bytes: &[u8]) -> Checked {
    let text = String::from_utf8_lossy(bytes);
    let Some((Ok(mut script), printed)) =
        text.split_once("\n;model\n").map(|(script, model)| (Script::parse(script), model))
    else {
        return Ok(());
    };
    let Some(query) = script.queries().last() else { return Ok(()) };
    let Ok(model) = Model::read(printed, &mut script, &query) else { return Ok(()) };
    let deadline = std::time::Instant::now() + std::time::Duration::from_secs(1);
    let (validity, model) = model.check_and_complete(&script.terms, &query.assertions, Some(deadline));
    if validity == Validity::Valid {
        let fixed =
            Script::parse(&crate::assert_back::by_values(&script.terms, &query.assertions, &model, true))
                .map_err(failure)?;
        let options =
            options(Engine::Caext, |options| options.timeout = Some(std::time::Duration::from_secs(1)));
        agree(&[
            ("the model", Some(Status::Sat)),
            ("the reference", solve(&fixed.terms, &fixed.roots(), options)?),
        ])?;
    }
    Ok(())
}

/// A certificate for an unsatisfiable script is not accepted for a satisfiable one near it, however it
/// is damaged to fit. Returns whether there was such a pair to try.
pub fn certificates(bytes: &[u8]) -> Checked<bool> {
    let (script, mut dice) = script_of(bytes, Features::empty());
    let status = |script: &Script| solve(&script.terms, &script.roots(), options(Engine::Caext, |_| {}));
    let Ok(Some(certificate)) = status(&script).map(|status| {
        status
            .filter(|&status| status == Status::Unsat)
            .and_then(|_| certify::checked(&script, 0, BRIEF).ok())
    }) else {
        return Ok(false);
    };

    let (text, names) = (certify::file(&[certificate]), script.terms.subterms(&script.roots()));
    let constants: Vec<Term> = names.into_iter().filter(|&term| script.terms.is_constant(term)).collect();
    let mut other = if dice.one_in(2) { mutate(&mut dice, &script, Features::SMALL) } else { script.clone() };
    if let Some(position) = dice.try_pick(
        &(0..other.commands.len())
            .filter(|&n| matches!(other.commands[n], Command::Assert(..)))
            .collect::<Vec<_>>(),
    ) {
        other.commands.remove(position);
    }
    if status(&other)? != Some(Status::Sat) {
        return Ok(false);
    }
    let name = |term: &Term| {
        if let Op::Apply(symbol) = script.terms.op(*term) { script.terms.name(symbol) } else { "" }
    };
    let words: Vec<&str> = constants
        .iter()
        .map(name)
        .chain(["true", "false", "CongC", "Roc", "CongR", "CoverCount", "CoverElement", "DisEq"])
        .collect();
    let pattern = caext_generators::entropy(dice.below(1 << 16) as u64, 0);
    let mut dice = Dice::new(&pattern);
    for _ in 0..12 {
        let damaged = without_rejected(
            &other,
            (0..=dice.below(3)).fold(text.clone(), |text, _| damage(&mut dice, &text, &words)),
        );
        for mut claim in caext_certificate::check(&other, &damaged).unwrap_or_default() {
            ensure(certify::residue_status(&mut claim, BRIEF) != Some(Status::Unsat), || {
                format!("accepted for the satisfiable\n{other}\nthe certificate\n{damaged}")
            })?;
        }
    }
    Ok(true)
}

/// The certificate without the commands that the checker rejects, so that all that it accepts is tested.
fn without_rejected(script: &Script, mut text: String) -> String {
    while let Err(error) = caext_certificate::check(script, &text) {
        let spans = sexp::read_all(&text).unwrap_or_default().into_iter().map(|tree| tree.root(&text).span());
        let Some(command) = { spans }.find(|span| span.contains(&error.span.start)) else { break };
        text.replace_range(command, "");
    }
    text
}

/// Drops a part such as a condition, changes a word such as an index, or asserts a part on its own.
fn damage(dice: &mut Dice, text: &str, words: &[&str]) -> String {
    let trees = sexp::read_all(text).unwrap_or_default();
    let commands = trees
        .iter()
        .map(|tree| tree.root(text))
        .filter(|command| matches!(command.head(), Some("assert" | "define-fun")));
    let parts: Vec<_> = commands.flat_map(|command| command.descendants().skip(2)).collect();
    let (Some(part), Some(other)) = (dice.try_pick(&parts), dice.try_pick(&parts)) else {
        return text.into();
    };
    let replacement = match dice.below(5) {
        0 | 1 => "",
        2 => dice.pick(words),
        3 => other.text(),
        _ => {
            return text.replacen(
                "(check-sat)",
                &format!(
                    "(assert (! (not {}) :rule {} :path ({})))\n(check-sat)",
                    part.text(),
                    dice.pick(words),
                    other.text()
                ),
                1,
            );
        }
    };
    [&text[..part.span().start], replacement, &text[part.span().end..]].concat()
}
