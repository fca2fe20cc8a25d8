//! The flags that tools give Z3 and cvc5, as flags of `solve`. One that is not listed here stays as it is and is
//! refused, since it may change the question.

use std::ffi::OsString;

/// What a flag of another solver comes to.
#[derive(Clone, Copy)]
enum Meaning {
    /// It says what holds anyway, or tunes a search that the reference does not have.
    Nothing,
    /// The same, with a value.
    Tuning,
    Language,
    /// This flag of ours, and how many of the value's units make a second.
    Time(&'static str, f64),
    /// This option starts out true.
    Preset(&'static str),
    Version,
}

use Meaning::{Language, Nothing, Preset, Time, Tuning, Version};

fn meaning(name: &str) -> Option<Meaning> {
    Some(match name {
        "-in"
        | "-smt2"
        | "--smt2"
        | "-st"
        | "-nw"
        | "-i"
        | "--incremental"
        | "--no-incremental"
        | "-q"
        | "--quiet"
        | "--interactive"
        | "--no-interactive"
        | "--no-interactive-prompt"
        | "--stats-internal"
        | "--arrays-exp"
        | "--fp-exp"
        | "--strings-exp"
        | "--full-saturate-quant"
        | "--finite-model-find" => Nothing,
        "-v" | "-memory" | "--seed" | "--random-seed" | "--rlimit" | "--rlimit-per" | "rlimit"
        | "auto_config" | "smt.random_seed" | "sat.random_seed" | "nlsat.randomize" | "model"
        | "model.compact" | "model_compress" => Tuning,
        "-L" | "--lang" | "--input-language" | "--output-lang" => Language,
        "-T" => Time("--total-timeout", 1.0),
        "--tlimit" => Time("--total-timeout", 1000.0),
        "-t" | "timeout" | "--tlimit-per" => Time("--timeout", 1000.0),
        "-m" | "--produce-models" => Preset(":produce-models"),
        "--produce-assignments" => Preset(":produce-assignments"),
        "--produce-unsat-cores" | "unsat_core" => Preset(":produce-unsat-cores"),
        "--produce-unsat-assumptions" => Preset(":produce-unsat-assumptions"),
        "--print-success" | "smtlib2_compliant" => Preset(":print-success"),
        "-version" => Version,
        _ => return None,
    })
}

/// A command line of `caext`, in which those of `solve` are translated.
pub fn with_own_flags(mut words: Vec<OsString>) -> Vec<OsString> {
    if words.get(1).is_none_or(|subcommand| subcommand != "solve") {
        return words;
    }
    let mut given = words.split_off(2).into_iter();
    while let Some(word) = given.next() {
        if word == "--" {
            words.extend([word].into_iter().chain(given));
            break;
        }
        let mut rest = given.clone();
        match word.to_str().and_then(|word| translated(word, &mut rest)) {
            Some(own) => {
                words.extend(own.map(OsString::from));
                given = rest;
            }
            None => words.push(word),
        }
    }
    words
}

/// Our flag for `word`, if it needs one. The value follows `=` or `:`, or for a flag it is the next word.
fn translated(word: &str, rest: &mut impl Iterator<Item = OsString>) -> Option<Option<String>> {
    let (name, attached) =
        word.split_once(['=', ':']).map_or((word, None), |(name, value)| (name, Some(value)));
    if !name.starts_with('-') && (attached.is_none() || std::path::Path::new(word).exists()) {
        return None;
    }
    let mut value = || attached.map(String::from).or_else(|| rest.next()?.into_string().ok());
    match meaning(name)? {
        Nothing => attached.is_none().then_some(None),
        Tuning => value().map(|_| None),
        Language => value()?.starts_with("smt").then_some(None),
        Time(flag, units) => {
            let count: u64 = value()?.parse().ok()?;
            Some((count > 0).then(|| format!("{flag}={}", (count as f64 / units).min(1e9))))
        }
        Preset(option) => match attached {
            None | Some("true") => Some(Some(format!("--preset={option}"))),
            Some(other) => (other == "false").then_some(None),
        },
        Version => Some(Some("--version".into())),
    }
}
