//! The adapters that come with caext. To add one, add its file to [`FILES`].

use std::io::Read;
use std::path::Path;
use std::sync::{Arc, LazyLock};

use super::file::Adapter;
use super::messages::Messages;

const FILES: [&str; 10] = [
    include_str!("z3.toml"),
    include_str!("cvc5.toml"),
    include_str!("bitwuzla.toml"),
    include_str!("yices.toml"),
    include_str!("mathsat.toml"),
    include_str!("cvc4.toml"),
    include_str!("stp.toml"),
    include_str!("boolector.toml"),
    include_str!("opensmt.toml"),
    include_str!("caext.toml"),
];

/// The Python programs that drive the packages which are libraries.
pub(crate) const DRIVERS: [(&str, &str); 3] = [
    ("cvc5", include_str!("../drivers/cvc5_driver.py")),
    ("bitwuzla", include_str!("../drivers/bitwuzla_driver.py")),
    ("boolector", include_str!("../drivers/boolector_driver.py")),
];

static AS_WRITTEN: LazyLock<Vec<Adapter>> = LazyLock::new(|| {
    FILES.iter().map(|text| toml::from_str(text).expect("a test reads each file")).collect()
});
static COMMON: LazyLock<Messages> =
    LazyLock::new(|| toml::from_str(include_str!("common.toml")).expect("a test reads the file"));
static ALL: LazyLock<Vec<Arc<Adapter>>> =
    LazyLock::new(|| AS_WRITTEN.iter().cloned().map(completed).collect());
static UNKNOWN: LazyLock<Arc<Adapter>> = LazyLock::new(|| completed(Adapter::of_unknown_solver()));

/// Any solver may stand behind a wrapper or another name. So each adapter also gets what the built-in ones know
/// of crashes, of complaints, and of options that change the question.
pub(crate) fn completed(mut adapter: Adapter) -> Arc<Adapter> {
    adapter.messages.refusals.extend(COMMON.refusals.iter().cloned());
    adapter.messages.add(&COMMON);
    for other in AS_WRITTEN.iter() {
        adapter.messages.add(&other.messages);
        for (name, values) in &other.options.standard {
            adapter.options.standard.entry(name.clone()).or_insert_with(|| values.clone());
        }
        if adapter.command.signal_exit.is_none() {
            adapter.command.signal_exit.clone_from(&other.command.signal_exit);
        }
    }
    Arc::new(adapter)
}

/// The built-in adapter of this name without what [`completed`] adds.
pub(crate) fn as_written(name: &str) -> Option<Adapter> {
    AS_WRITTEN.iter().find(|adapter| adapter.name == name).cloned()
}

/// The phrases by which any program refuses an input.
pub(crate) fn common_refusals() -> &'static [String] {
    &COMMON.refusals
}

/// The adapters of other people's solvers.
pub(crate) fn all() -> impl Iterator<Item = &'static Arc<Adapter>> {
    ALL.iter().filter(|adapter| !adapter.is_reference())
}

/// Any program that reads SMT-LIB.
pub(crate) fn unknown() -> &'static Arc<Adapter> {
    &UNKNOWN
}

/// The adapter for `z3`, and for names such as `z3-nightly` or `z3_debug`.
pub(crate) fn named(name: &str) -> Option<&'static Arc<Adapter>> {
    ALL.iter().find(|adapter| adapter.is_named_by(name))
}

/// The adapter for a command whose name tells nothing, by the program that it runs. A command that
/// says where its input comes from is complete, and needs none.
pub(crate) fn of_command(words: &[String]) -> Option<&'static Arc<Adapter>> {
    if words.iter().any(|word| word.contains("{}") || ["-in", "-", "/dev/stdin"].contains(&word.as_str())) {
        return None;
    }
    let program = Path::new(words.first()?);
    let name = program.file_name()?.to_str()?;
    // `z3-debug` is a build of Z3, but the script `z3-wrapper` may take its input in any way.
    all().find(|adapter| {
        name == adapter.program || (name.starts_with(&adapter.program) && !is_script(program))
    })
}

fn is_script(program: &Path) -> bool {
    let mut start = [0; 2];
    std::fs::File::open(program).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == *b"#!"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_file_is_read_and_can_be_written_again() {
        for adapter in AS_WRITTEN.iter() {
            let text = adapter.to_string();
            assert_eq!(toml::from_str::<Adapter>(&text).unwrap().to_string(), text);
            let driver = adapter.package.as_ref().and_then(|package| package.driver.as_ref());
            assert!(driver.is_none_or(|driver| DRIVERS.iter().any(|(name, _)| name == driver)));
        }
        assert_eq!(all().count() + 1, FILES.len());
    }

    #[test]
    fn only_a_departure_from_the_standard_changes_the_question() {
        for (argument, counts) in [
            ("rewriter.hi_div0=false", true),
            ("rewriter.hi_div0=true", false),
            ("(set-option :rewriter.hi_div0 false)", true),
            ("SMT.ARRAY.EXTENSIONAL=false", true),
            ("--solve-int-as-bv=4", true),
            ("--solve-int-as-bv", true),
            ("--solve-int-as-bv=0", false),
            ("--solve-bv-as-int=sum", false),
            ("--global-negate", true),
            ("--no-global-negate", false),
            ("--no-dt-cyclic", true),
            ("--sort-inference", false),
            ("--bv-encoding=aig", false),
            ("-theory.bv.div_by_zero_mode=0", true),
            ("-theory.fp.minmax_zero_mode=0", true),
            ("-theory.fp.minmax_zero_mode=4", false),
            ("encoding", false),
        ] {
            assert_eq!(unknown().options.changes_the_question(argument), counts, "{argument}");
        }
    }
}
