//! Writes certificates. Nothing here is trusted: what it writes goes through the checker.
//!
//! This is the work of `caext certify`. The harness starts that as a child, and never solves anything itself.

use std::time::{Duration, Instant};

use caext_certificate::{Abstraction, Claim, FORMAT};
use caext_reference::internal::{Lemma, Rule, solve_with_lemmas};
use caext_reference::{Answer, Options, Solver};
use caext_smtlib::{Op, Printer, Script, Status, Term, Terms, post_order, roc_axiom};

/// Up to this many assertions and lemmas, each is tried for whether it is needed.
const MOST_MINIMISED: usize = 60;

/// The rules whose lemmas a certificate holds. All others hold in the theories that the last solver knows.
const CHECKED_RULES: [Rule; 13] = [
    Rule::CongR,
    Rule::Roc,
    Rule::CongC,
    Rule::CoverCount,
    Rule::CoverHall,
    Rule::CoverElement,
    Rule::CoverTree,
    Rule::DisEq,
    Rule::Inst,
    Rule::Skolem,
    Rule::RocAxiom,
    Rule::Beta,
    Rule::Unfold,
];

/// Why there is no certificate.
#[derive(Debug, thiserror::Error)]
pub enum Uncertified {
    #[error("it is satisfiable")]
    Satisfiable,
    #[error("without rewriting, the reference gives no answer in the time allowed")]
    Unknown,
    #[error("{0}")]
    Failed(String),
}

/// A certificate for one query that has passed the checker.
pub struct Certificate {
    /// The part for this query, without the line that names the format.
    section: String,
    /// The rule of each lemma.
    pub rules: Vec<String>,
}

/// The text of a file with these certificates.
pub fn file(certificates: &[Certificate]) -> String {
    let sections: Vec<&str> = certificates.iter().map(|certificate| certificate.section.as_str()).collect();
    format!("(set-info :caext-certificate {FORMAT})\n{}", sections.join("(reset)\n"))
}

/// The rule of each lemma in a file of certificates.
pub(crate) fn rules_in(file: &str) -> Vec<&str> {
    let notes = file.lines().filter_map(|line| line.strip_prefix("  :rule "));
    notes.filter_map(|note| note.split([' ', ')']).next()).collect()
}

/// Whether the reference finds the residue of a claim satisfiable, if it can tell in time.
pub fn residue_status(claim: &mut Claim, timeout: Duration) -> Option<Status> {
    let assertions = claim.residue.roots();
    Solver::solve(&mut claim.residue.terms, &assertions, options(timeout)).ok()?.status()
}

fn options(timeout: Duration) -> Options {
    let mut options = Options::default();
    options.timeout = Some(timeout);
    options
}

/// A certificate for the query at this position, checked.
pub fn checked(script: &Script, query: usize, timeout: Duration) -> Result<Certificate, Uncertified> {
    checked_within(script, query, None, timeout)
}

/// As [`checked`]. With a `core`, only the assertions at those positions are solved. The certificate is still one
/// of the whole query.
pub fn checked_within(
    script: &Script,
    query: usize,
    core: Option<&[usize]>,
    timeout: Duration,
) -> Result<Certificate, Uncertified> {
    let mut certificate = written(script, query, core, timeout)?;
    let text = file(std::slice::from_ref(&certificate));
    let rejected = |error: caext_smtlib::Error| {
        Uncertified::Failed(format!("the checker rejects it: {}", error.located("certificate", &text)))
    };
    for mut claim in caext_certificate::check(script, &text).map_err(rejected)? {
        match residue_status(&mut claim, timeout) {
            Some(Status::Unsat) => certificate.rules = claim.rules,
            Some(Status::Sat) => {
                return Err(Uncertified::Failed("its lemmas do not refute the formula".into()));
            }
            None => return Err(Uncertified::Unknown),
        }
    }
    Ok(certificate)
}

/// A certificate as the solver would have it.
pub fn unchecked(script: &Script, query: usize, timeout: Duration) -> Result<Certificate, Uncertified> {
    written(script, query, None, timeout)
}

fn written(
    script: &Script,
    query: usize,
    core: Option<&[usize]>,
    timeout: Duration,
) -> Result<Certificate, Uncertified> {
    let assertions = script
        .queries()
        .nth(query)
        .ok_or_else(|| Uncertified::Failed("there is no such query".into()))?
        .assertions;
    let positions = core.map_or_else(|| Vec::from_iter(0..assertions.len()), <[usize]>::to_vec);
    if positions.iter().any(|&position| position >= assertions.len()) {
        return Err(Uncertified::Failed(format!("the query has only {} assertions", assertions.len())));
    }
    let chosen = |all: &[Term]| Vec::from_iter(positions.iter().map(|&position| all[position]));
    let mut source = script.terms.clone();
    let mut lemmas = match solve_with_lemmas(&mut source, &chosen(&assertions), options(timeout)) {
        Ok((Answer::Unsat(_), lemmas)) => lemmas,
        Ok((Answer::Sat(_), _)) if core.is_some() => {
            return Err(Uncertified::Failed("that core is satisfiable".into()));
        }
        Ok((Answer::Sat(_), _)) => return Err(Uncertified::Satisfiable),
        Ok((Answer::Unknown(_), _)) => return Err(Uncertified::Unknown),
        Err(error) => return Err(Uncertified::Failed(error.to_string())),
    };
    lemmas.retain(|lemma| CHECKED_RULES.contains(&lemma.rule));
    let mut world = Abstraction::new(&source, &assertions);
    let lemmas: Vec<(Term, Lemma)> =
        lemmas.into_iter().map(|lemma| abstracted(&mut world, &source, lemma)).collect();
    let formulas: Vec<Term> =
        chosen(&world.assertions).into_iter().chain(lemmas.iter().map(|lemma| lemma.0)).collect();
    let (terms, mut needed) = trim(world.terms, formulas, timeout);
    let kept: Vec<Term> = world.assertions.into_iter().filter(|assertion| needed.remove(assertion)).collect();
    let lemmas: Vec<_> = lemmas.into_iter().filter(|lemma| needed.remove(&lemma.0)).collect();
    Ok(Certificate { section: write(&terms, query, &kept, &lemmas), rules: Vec::new() })
}

/// A lemma in the abstraction's terms, with its clause.
fn abstracted(world: &mut Abstraction, source: &Terms, mut lemma: Lemma) -> (Term, Lemma) {
    let first = lemma.literals[0];
    match lemma.rule {
        Rule::Inst | Rule::Skolem | Rule::RocAxiom => {
            let is_negated = source.op(first) == Op::Not;
            let formula = if is_negated { source.args(first)[0] } else { first };
            lemma.at.insert(0, formula);
            lemma.at = images(world, source, &lemma.at);
            let instance = if is_negated { lemma.literals[1] } else { source.args(lemma.literals[1])[0] };
            if let Some(image) = world.instance(lemma.at[0], &lemma.at[1..]) {
                identify_binders(world, source, instance, image);
            }
            if let Some(((array, default), [image, constant])) =
                roc_axiom(source, formula).zip(world.equated(lemma.at[0]))
            {
                identify_binders(world, source, array, image);
                identify_binders(world, source, default, world.terms.args(constant)[0]);
            }
        }
        Rule::Beta | Rule::Unfold => {
            let (defined, body) = (world.image(source, source.args(first)[0]), source.args(first)[1]);
            lemma.at = vec![defined];
            let image =
                if lemma.rule == Rule::Beta { world.reduced(defined) } else { world.unfolded(defined) };
            if let Some(image) = image {
                identify_binders(world, source, body, image);
            }
        }
        // Its set stays a lambda, for the checker to count.
        Rule::CoverHall => {
            let parts = images(world, source, source.args(lemma.at[0]));
            lemma.at = vec![world.terms.make(Op::Lambda, &parts)];
        }
        _ => lemma.at = images(world, source, &lemma.at),
    }
    lemma.literals = images(world, source, &lemma.literals);
    lemma.path = images(world, source, &lemma.path);
    (world.terms.or(&lemma.literals), lemma)
}

fn images(world: &mut Abstraction, source: &Terms, terms: &[Term]) -> Vec<Term> {
    terms.iter().map(|&term| world.image(source, term)).collect()
}

/// An instance has its own copies of inner binders; each is the function in the same place of its `image`.
fn identify_binders(world: &mut Abstraction, source: &Terms, instance: Term, image: Term) {
    post_order([(instance, image)], |(term, image), inner| {
        if source.op(term).is_binder() {
            world.identify(term, image);
        } else if source.has_binder(term) {
            inner.extend(source.args(term).iter().copied().zip(world.terms.args(image).iter().copied()));
        }
        true
    });
}

/// As few of `formulas` as can quickly be shown to be unsatisfiable together.
fn trim(terms: Terms, mut formulas: Vec<Term>, timeout: Duration) -> (Terms, rustc_hash::FxHashSet<Term>) {
    let mut solver = Solver::new(terms, options(timeout));
    let start = Instant::now();
    let mut core_of = |formulas: &[Term]| {
        if let Ok(Answer::Unsat(core)) = solver.check(formulas) { Some(core) } else { None }
    };
    while let Some(core) =
        core_of(&formulas).filter(|core| core.len() < formulas.len() && start.elapsed() < timeout)
    {
        formulas = core;
    }
    for doubted in if formulas.len() <= MOST_MINIMISED { formulas.clone() } else { Vec::new() } {
        let others: Vec<Term> = formulas.iter().copied().filter(|&formula| formula != doubted).collect();
        if others.len() < formulas.len() && start.elapsed() < timeout / 4 {
            formulas = core_of(&others).unwrap_or(formulas);
        }
    }
    (solver.into_terms(), formulas.into_iter().collect())
}

fn write(terms: &Terms, query: usize, assertions: &[Term], lemmas: &[(Term, Lemma)]) -> String {
    let parts =
        lemmas.iter().flat_map(|(clause, lemma)| [clause].into_iter().chain(&lemma.path).chain(&lemma.at));
    let roots: Vec<Term> = assertions.iter().chain(parts).copied().collect();
    let mut printer = Printer::new(terms, &roots);
    printer.line(&format!("(set-info :caext-query {})\n(set-logic ALL)", query + 1));
    lemmas.iter().flat_map(|(_, lemma)| &lemma.path).for_each(|&array| printer.abbreviate(array));
    roots.iter().for_each(|&root| drop(printer.prepare(root)));
    printer.line("; The formula, with array sorts as declared sorts and array operators as functions.");
    assertions.iter().for_each(|&assertion| printer.command(&caext_smtlib::Command::Assert(assertion, None)));
    for (clause, lemma) in lemmas {
        let mut list = |key: &str, items: &[Term]| {
            let texts: Vec<String> = items.iter().map(|&item| printer.prepare(item)).collect();
            if items.is_empty() { String::new() } else { format!(" {key} ({})", texts.join(" ")) }
        };
        let notes = list(":path", &lemma.path) + &list(":at", &lemma.at);
        let rule = lemma.rule.name();
        let clause = printer.prepare(*clause);
        printer.line(&format!("; {}\n(assert (! {clause}\n  :rule {rule}{notes}))", explanation(rule)));
    }
    printer.line("(check-sat)");
    printer.finish()
}

/// What a lemma of this rule says, in plain words.
pub(crate) fn explanation(rule: &str) -> &'static str {
    match rule {
        "CongR" => {
            "Two arrays hold the same element at an index, unless a store between them is at that index."
        }
        "Roc" => {
            "An array holds the default of a constant array at an index, unless a store between them is at that index."
        }
        "CongC" => {
            "Two constant arrays have the same default, unless the stores between them cover every index."
        }
        "CoverCount" => {
            "Two constant arrays have the same default, unless enough stores between them have different indices."
        }
        "CoverHall" => {
            "Two constant arrays have the same default, unless enough stores between them fall in this set of indices."
        }
        "CoverElement" => {
            "A store that alone covers an index between two different defaults must write the default on its far side."
        }
        "CoverTree" => "Keeping m defaults different takes m - 1 stores for each index, and there are fewer.",
        "DisEq" => "Two arrays that differ do so at some index.",
        "Skolem" => "What holds for some value holds for a new constant.",
        "RocAxiom" => "An array that holds one element everywhere is a constant array.",
        "Beta" => "A lambda holds at an index what its body says.",
        "Unfold" => "A call of a recursive function equals its body.",
        _ => "What holds for all values holds for these.",
    }
}
