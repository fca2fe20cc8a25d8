//! The options with which a solver no longer answers the question that SMT-LIB asks.
//!
//! Their names are distinctive, so they are looked for in any command, also behind a wrapper.

/// The values with which an option departs from the standard.
#[derive(Clone, Copy)]
enum When {
    On,
    Off,
    /// Any value but these.
    Unless(&'static [&'static str]),
}

/// Names are in lower case, with `-` for `_`. One also matches after a module's name and a dot.
const OPTIONS: &[(&str, When)] = &[
    // Z3: other results for division by zero and unspecified floats, and theories with fewer axioms.
    ("hi-div0", When::Off),
    ("hi-fp-unspecified", When::On),
    ("arith.ignore-int", When::On),
    ("array.extensional", When::Off),
    ("array.weak", When::On),
    ("bv.enable-int2bv", When::Off),
    ("encoding", When::Unless(&["unicode"])),
    ("string-solver", When::Unless(&["seq", "nseq", "auto", "z3str3"])),
    // cvc5 and CVC4: smaller domains, another question, assumptions about definitions, fewer axioms.
    ("solve-int-as-bv", When::Unless(&["0"])),
    ("solve-real-as-int", When::On),
    ("strings-alpha-card", When::Unless(&["196608"])),
    ("global-negate", When::On),
    ("fmf-fun", When::On),
    ("fmf-fun-rlv", When::On),
    ("quant-fun-wd", When::On),
    ("dt-cyclic", When::Off),
    ("cdt-bisimilar", When::Off),
    ("dt-rewrite-error-sel", When::On),
    ("bv-div-zero-const", When::Off),
    // MathSAT: a choice of results for partial operators, and theories that are switched off.
    ("div-by-zero-mode", When::Unless(&[])),
    ("minmax-zero-mode", When::Unless(&[])),
    ("theory.arr.enabled", When::Off),
    ("theory.bv.enabled", When::Off),
    ("theory.euf.enabled", When::Off),
    ("theory.fp.enabled", When::Off),
    ("theory.la.enabled", When::Off),
    ("theory.na.enabled", When::Off),
];

/// The first of these arguments that is such an option.
pub(super) fn first_among(arguments: &[String]) -> Option<&str> {
    // One argument may be a whole command, as after `sh -c`.
    arguments.iter().flat_map(|argument| argument.split_whitespace()).find(|word| is_semantic(word))
}

fn is_semantic(word: &str) -> bool {
    let spelling = word.trim_start_matches('-').to_lowercase().replace('_', "-");
    let (name, value) = match (spelling.split_once('='), spelling.strip_prefix("no-")) {
        (Some(setting), _) => setting,
        (None, _) if !word.starts_with('-') => return false,
        (None, Some(name)) => (name, "false"),
        (None, None) => (spelling.as_str(), "true"),
    };
    let is_off = ["false", "0", "no"].contains(&value);
    OPTIONS.iter().any(|&(known, when)| {
        let is_named =
            name.strip_suffix(known).is_some_and(|module| module.is_empty() || module.ends_with('.'));
        is_named
            && match when {
                When::On => !is_off,
                When::Off => is_off,
                When::Unless(standard) => !standard.contains(&value),
            }
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_a_departure_from_the_standard_counts() {
        for (argument, counts) in [
            ("rewriter.hi_div0=false", true),
            ("rewriter.hi_div0=true", false),
            ("SMT.ARRAY.EXTENSIONAL=false", true),
            ("z3 smt.arith.ignore_int=true {}", true),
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
            ("encoding", false),
        ] {
            assert_eq!(super::first_among(&[argument.into()]).is_some(), counts, "{argument}");
        }
    }
}
