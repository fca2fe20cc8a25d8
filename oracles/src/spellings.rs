//! Every spelling of a script means the same, and what is printed for it fits its names.

use std::hash::{DefaultHasher, Hash, Hasher};

use caext_generators::random::Features;
use caext_generators::spelling::{Spellings, spelled};
use caext_generators::{Dice, entropy};
use caext_reference::{Answer, Engine, Solver};
use caext_runners::judge::certify;
use caext_runners::judge::certify::Uncertified;
use caext_smtlib::{
    Command, Domain, Evaluator, Interpretation, Model, Query, Script, Status, Terms, Validity, Value,
};

use crate::input::script_of;
use crate::outcome::{Checked, agree, ensure, failure};
use crate::solving::{BRIEF, options, solve};

/// The evaluator's steps for one query under one model.
const FUEL: u64 = 20_000;
/// The random models that each query is evaluated under.
const MODELS: u64 = 3;

/// A spelling is read as the script that it spells: its assertions have the same values under random models, and
/// its queries the same answers. The terms, models, scripts and certificates that are printed for it read back.
/// Returns whether every query was decided in both forms.
pub fn spellings(bytes: &[u8]) -> Checked<bool> {
    // Reading the script once gives each symbol a declaration, whose order the spelling keeps.
    let plain = Script::parse(&script_of(bytes, Features::INCREMENTAL).0.to_string()).map_err(failure)?;
    // A spelling takes more choices than an input has to spare.
    let mut hasher = DefaultHasher::new();
    bytes.hash(&mut hasher);
    let seed = hasher.finish();
    let text = spelled(&mut Dice::new(&entropy(seed, 0)), &plain, Spellings::all());
    means_the_same(&plain, &text, seed)
        .map_err(|error| failure(format!("{error}\nin this spelling:\n{text}")))
}

fn means_the_same(plain: &Script, text: &str, seed: u64) -> Checked<bool> {
    let mut read = parse(text)?;
    let tolerant = Script::parse_tolerantly(text).map_err(failure)?;
    ensure(tolerant.is_understood() && tolerant.to_string() == read.to_string(), || {
        "the tolerant reader reads it otherwise".into()
    })?;
    let reprinted = parse(&read.to_string())?;
    ensure(
        [&read, &reprinted].iter().all(|other| other.queries().count() == plain.queries().count()),
        || "queries were lost".into(),
    )?;
    terms_read_back(&read, text)?;

    let mut is_decided = true;
    let queries = plain.queries().zip(read.queries()).zip(reprinted.queries());
    for (number, ((original, query), again)) in queries.enumerate() {
        for choices in (1..=MODELS).map(|model| entropy(seed, model)) {
            let expected = truths(&plain.terms, &original, &choices);
            have_same_truths(&expected, &truths(&read.terms, &query, &choices))?;
            have_same_truths(&expected, &truths(&reprinted.terms, &again, &choices))?;
        }
        let expected = solve(&plain.terms, &original.assertions, options(Engine::Caext))?;
        let found = evidenced_answer(&mut read, &query, number)?;
        agree(&[("plain", expected), ("spelled", found)])?;
        is_decided &= expected.is_some() && found.is_some();
    }
    Ok(is_decided)
}

fn parse(text: &str) -> Checked<Script> {
    Script::parse(text).map_err(|error| failure(error.located("script", text)))
}

/// The terms of the last query, printed alone and pasted behind the script, are the same terms. Those with binders
/// are left out, since each reading gives them new variables.
fn terms_read_back(script: &Script, text: &str) -> Checked {
    let mut asked = script.queries().last().unwrap_or_default().assertions;
    asked.retain(|&term| !script.terms.has_binder(term));
    if asked.is_empty() {
        return Ok(());
    }
    let pasted = Vec::from_iter(asked.iter().map(|&term| script.terms.term_text(term))).join("\n");
    let longer = parse(&format!("{text}(get-value ({pasted}))"))?;
    ensure(longer.commands.last() == Some(&Command::GetValue(asked)), || {
        format!("these are other terms:\n{pasted}")
    })
}

/// The value of each assertion under a model that depends only on the choices, and on the order and sorts of the symbols.
fn truths(terms: &Terms, query: &Query, choices: &[u8]) -> Vec<Option<Value>> {
    const ELEMENTS: u32 = 2;
    let mut dice = Dice::new(choices);
    let mut model = Model::default();
    let declared =
        terms.sorts_in(&query.assertions).into_iter().filter(|&sort| terms.sort_name(sort).is_some());
    model.universe = declared.map(|sort| (sort, ELEMENTS)).collect();
    for symbol in terms.symbols_in(&query.assertions) {
        let mut draw = |sort| Domain::new(terms, sort, &model.universe).nth(dice.below(12) as u64);
        let point = Vec::from_iter(terms.parameters(symbol).iter().map(|&sort| draw(sort)));
        let [there, elsewhere] = [(); 2].map(|()| draw(terms.result(symbol)));
        let interpretation = if point.is_empty() {
            Interpretation::Value(there)
        } else {
            Interpretation::Table([(point, there)].into(), Some(elsewhere))
        };
        model.set(symbol, interpretation);
    }
    let mut evaluator = Evaluator::new(terms, &model).with_fuel(FUEL);
    query.assertions.iter().map(|&assertion| evaluator.value(assertion)).collect()
}

fn have_same_truths(expected: &[Option<Value>], found: &[Option<Value>]) -> Checked {
    let is_alike =
        |(left, right): (&Option<Value>, &Option<Value>)| left.is_none() || right.is_none() || left == right;
    ensure(expected.len() == found.len() && expected.iter().zip(found).all(is_alike), || {
        format!("under one model the assertions are {expected:?}, but spelled they are {found:?}")
    })
}

/// The answer to a query. Its model must read back from its text, and its certificate must pass the checker.
fn evidenced_answer(script: &mut Script, query: &Query, number: usize) -> Checked<Option<Status>> {
    let answer =
        Solver::solve(&mut script.terms, &query.assertions, options(Engine::Caext)).map_err(failure)?;
    match &answer {
        Answer::Sat(model) => {
            let symbols = script.terms.open_symbols_in(&query.assertions);
            let printed = model.text(&script.terms, &symbols);
            let read = Model::read(&printed, script, query)
                .map_err(|error| failure(format!("{error} in\n{printed}")))?;
            let verdict = Evaluator::new(&script.terms, &read).with_fuel(FUEL).check(&query.assertions);
            ensure(!matches!(verdict, Validity::Invalid(_)), || {
                format!("this model reads back as invalid:\n{printed}")
            })?;
        }
        Answer::Unsat(_) => match certify::checked(script, number, BRIEF) {
            Ok(_) | Err(Uncertified::Unknown) => {}
            Err(reason) => return Err(failure(format!("`unsat` has no certificate: {reason}"))),
        },
        Answer::Unknown(_) => {}
    }
    Ok(answer.status())
}
