//! The generated families have the statuses that they claim, and the reference decides them.
//! `CAEXT_FULL_TESTS=1` also certifies the long chains.

use std::time::Duration;

use caext_generators::crafted::{Crafted, Reading};
use caext_generators::random::Features;
use caext_generators::{
    Benchmark, Dice, Parent, Scalar, btor2, cover, crafted, encode, entropy, fuse, induction,
    is_by_construction,
};
use caext_reference::{Engine, Options, Solver};
use caext_runners::judge::certify;
use caext_runners::script::generated;
use caext_smtlib::{Script, Status};
use rayon::prelude::*;

fn answers(script: &Script, options: &Options) -> Vec<Option<Status>> {
    script
        .queries()
        .map(|query| {
            Solver::solve(&mut script.terms.clone(), &query.assertions, options.clone()).unwrap().status()
        })
        .collect()
}

fn bounded(engine: Engine) -> Options {
    let mut options = Options::with_engine(engine);
    options.effort = Some(3000);
    options
}

fn stores(benchmark: &Benchmark) -> usize {
    benchmark.text().matches("(store ").count()
}

#[test]
fn the_crafted_set_is_decided_in_both_encodings() {
    let set: Vec<Benchmark> = crafted::default_set().iter().map(crafted::Crafted::benchmark).collect();
    assert_eq!(
        set.iter().map(|benchmark| &benchmark.name).collect::<std::collections::BTreeSet<_>>().len(),
        205
    );
    set.par_iter().for_each(|benchmark| {
        let (quantified, mut options) = (encode::quantified(&benchmark.script), bounded(Engine::Caext));
        for script in [&benchmark.script, &quantified, &encode::native(&quantified)] {
            assert_eq!(answers(script, &options), benchmark.statuses, "{}", benchmark.name);
        }
        if stores(benchmark) <= 8 {
            options.no_roc_recognition = true;
            assert_eq!(
                answers(&quantified, &options),
                benchmark.statuses,
                "{} by instantiation",
                benchmark.name
            );
        }
    });
}

#[test]
fn unsatisfiable_crafted_formulas_certify() {
    let most_stores = if std::env::var_os("CAEXT_FULL_TESTS").is_some() { usize::MAX } else { 40 };
    crafted::default_set()
        .par_iter()
        .map(crafted::Crafted::benchmark)
        .filter(|benchmark| benchmark.statuses == [Some(Status::Unsat)] && stores(benchmark) <= most_stores)
        .for_each(|benchmark| {
            for script in [&benchmark.script, &encode::quantified(&benchmark.script)] {
                let certificate = certify::checked(script, 0, Duration::from_secs(60))
                    .unwrap_or_else(|reason| panic!("{}: {reason}", benchmark.name));
                assert!(
                    (1..=3).contains(&certificate.rules.len()),
                    "{}: {:?}",
                    benchmark.name,
                    certificate.rules
                );
            }
        });
}

#[test]
fn the_cover_families_are_decided() {
    let shapes =
        cover::FAMILIES.iter().flat_map(|family| [2, 2, 2, 2, 3, 4, 6, 8].map(|width| (family.0, width)));
    shapes.flat_map(|shape| [(shape, true), (shape, false)]).zip(0..).par_bridge().for_each(
        |(((family, width), sat), number)| {
            let benchmark =
                cover::benchmark(family, width, sat, &mut Dice::new(&entropy(0, number))).unwrap();
            assert_eq!(
                answers(&benchmark.script, &bounded(Engine::Caext)),
                benchmark.statuses,
                "{} {number}",
                benchmark.name
            );
            if width == 2 {
                assert_eq!(
                    answers(&benchmark.script, &Options::with_engine(Engine::Expand)),
                    benchmark.statuses,
                    "{} {number}",
                    benchmark.name
                );
            }
            // The rules for loops are not written into certificates, so only their small members get one.
            let is_loop = cover::FAMILIES[cover::FIRST_EDITION..].iter().any(|entry| entry.0 == family);
            if !sat && width <= if is_loop { 2 } else { 6 } {
                certify::checked(&benchmark.script, 0, Duration::from_secs(60))
                    .unwrap_or_else(|reason| panic!("{} {number}: {reason}", benchmark.name));
            }
        },
    );
}

#[test]
fn an_edited_benchmark_loses_its_status_by_construction() {
    let text = crafted::default_set()[0].benchmark().text();
    assert!(
        is_by_construction(&text) && is_by_construction(&text.replace("\n(assert", "\n; a note\n  (assert"))
    );
    assert!(
        !is_by_construction(&text.replace("(distinct", "(="))
            && !is_by_construction(&text.replace(":status unsat", ":status sat"))
    );
}

#[test]
fn induction_finds_the_step_at_which_a_memory_goes_bad() {
    // Each step writes a one at the counter, and it is bad to read a one at address 2.
    let model = "1 sort bitvec 1\n2 sort bitvec 2\n3 sort array 2 1\n4 zero 1\n5 zero 2\n6 state 3 memory\n7 state 2 counter ; a comment
        8 init 3 6 4\n9 init 2 7 5\n10 inc 2 7\n11 write 3 6 7 -4\n12 next 3 6 11\n13 next 2 7 10\n14 constd 2 2\n15 read 1 6 14\n16 bad 15\n";
    let script =
        Script::parse(&induction::unroll(&btor2::read(model).unwrap(), 4).unwrap().to_string()).unwrap();
    let reached: Vec<bool> =
        answers(&script, &Options::default()).into_iter().map(|status| status == Some(Status::Sat)).collect();
    assert_eq!(reached, [false, true, false, true, false, true, true, true, false, true]);
    assert_eq!(
        btor2::read(&model.replace("read 1 6 14", "read 1 6 99")).err().map(|error| error.line),
        Some(15)
    );
}

#[test]
fn crafted_formulas_over_numbers_and_datatypes_have_their_status() {
    let scalar = |name: &str| name.parse::<Scalar>().unwrap();
    let mut set = Vec::new();
    for reading in [Reading::Chained, Reading::Linked] {
        for (index, element) in
            [("enum1", "int"), ("enum3", "enum3"), ("option2", "real"), ("record2.3", "list")]
        {
            set.extend(
                [-1, 0]
                    .map(|spare| Crafted::near_boundary(reading, scalar(index), scalar(element), 1, spare)),
            );
        }
        for index in ["int", "real", "list"] {
            set.push(Crafted::new(reading, scalar(index), scalar("option1"), vec![2, 1, 1, 3]));
            assert!(Crafted::near_boundary(reading, scalar(index), scalar("bool"), 1, 0).is_err());
        }
    }
    let set = Vec::from_iter(set.into_iter().map(|crafted| crafted.unwrap().benchmark()));
    assert_eq!(set.iter().filter(|benchmark| benchmark.statuses == [Some(Status::Sat)]).count(), 8);
    for benchmark in set {
        let script = Script::parse(&benchmark.text()).unwrap();
        assert_eq!(answers(&script, &bounded(Engine::Caext)), benchmark.statuses, "{}", benchmark.name);
    }
    assert!(Crafted::new(Reading::Chained, scalar("bool"), scalar("enum1"), vec![1, 1]).is_err());
    for name in ["enum0", "enum", "record2", "option0", "int8", "enum99999", "bv", "fp5."] {
        assert!(name.parse::<Scalar>().is_err(), "{name}");
    }
}

#[test]
fn fused_formulas_have_the_status_that_they_claim() {
    let options = bounded(Engine::Caext);
    let profile =
        Features::SMALL - Features::INCREMENTAL - Features::QUANTIFIERS - Features::FLOAT_ARITHMETIC;
    let mut scripts = Vec::from_iter((0..24).map(|number| generated::random(1, number, profile).script));
    // Their models disagree on a division by zero.
    for value in [1, 2] {
        let text = format!("(declare-const x Int) (assert (= (div 1 0) x {value})) (check-sat)");
        scripts.push(Script::parse(&text).unwrap());
    }
    let parents =
        scripts.iter().filter_map(|script| Some(Parent { script, status: answers(script, &options)[0]? }));
    let parents = Vec::from_iter(parents);
    let mut confirmed = Vec::new();
    for (pair, number) in parents.windows(2).cycle().zip(0..100) {
        let Some((script, status)) = fuse(&mut Dice::new(&entropy(2, number)), [pair[0], pair[1]]) else {
            continue;
        };
        let text = script.to_string();
        if let Some(answer) = answers(&Script::parse(&text).unwrap(), &options)[0] {
            assert_eq!(answer, status, "{text}");
            confirmed.push(status);
        }
    }
    for status in [Status::Sat, Status::Unsat] {
        assert!(confirmed.iter().filter(|&&other| other == status).count() >= 10, "{confirmed:?}");
    }
}
