//! The names that SMT-LIB's other theories and the solvers' extensions define. They are listed in full,
//! so that a misspelt name is still an error.

const SORTS: &str = "String RegLan RegEx Unicode Char Seq Set FiniteSet Bag List Tuple UnitTuple Relation \
    Table Nullable FiniteField -> Array";

const FUNCTIONS: &str = "^ ~ rem div0 mod0 /0 \
    div_total mod_total /_total iand piand pi euler real.pi exp sqrt sin cos tan csc sec cot asin acos atan \
    sinh cosh tanh asinh acosh atanh arcsin arccos arctan arccsc arcsec arccot root-obj \
    to_fp to_fp_unsigned to_fp_bv to_fp_real \
    bvumul_noovfl bvsmul_noovfl bvsmul_noudfl ext_rotate_left ext_rotate_right bit2bool mkbv bvredxor bvinc \
    bvdec bvrol bvror bvultbv bvsltbv bvite bvudiv0 bvurem0 bvsdiv0 bvsrem0 bvsmod0 \
    is update update-field tuple nil insert head tail is-nil is-insert \
    map default as-array array-ext eqrange union intersection setminus complement subset member singleton card \
    emptyset at-most at-least pbeq pble pbge partial-order linear-order tree-order piecewise-linear-order \
    transitive-closure char Char sep pto wand @";

/// Families of names: a prefix, and what may follow it.
const FAMILIES: [(&str, &str); 14] = [
    ("fp.", "to_ieee_bv"),
    ("int.", "pow2 log2 ispow2 to.str"),
    (
        "str.",
        "++ len < <= at substr prefixof suffixof contains indexof indexof_re replace replace_all replace_re \
        replace_re_all is_digit to_code from_code to_int from_int to_re in_re to.re in.re to.int update rev \
        to_lower to_upper from_ubv from_sbv unit",
    ),
    ("re.", "none all allchar nostr empty ++ union inter * + opt range comp diff ^ loop reverse of.pred"),
    (
        "seq.",
        "empty unit ++ len at nth nth_i nth_u extract contains prefixof suffixof indexof last_indexof replace \
        replace_all replace_re replace_re_all update rev map mapi foldl foldli fold_left fold_lefti to.re in.re",
    ),
    ("char.", "<= to_int to_bv from_bv is_digit"),
    (
        "set.",
        "empty universe singleton insert union inter intersect minus difference complement member in subset \
        card size choose is_empty is_singleton map filter fold all some range",
    ),
    (
        "bag.",
        "empty union_max union_disjoint inter_min difference_subtract difference_remove subbag count member \
        setof duplicate_removal card choose map filter fold all some partition from_set to_set",
    ),
    ("rel.", "join product transpose tclosure join_image iden group aggr project table_join"),
    ("table.", "product project aggr join group"),
    ("tuple.", "unit select update project"),
    ("nullable.", "null some val is_null is_some lift"),
    ("ff.", "add mul neg bitsum"),
    ("sep.", "nil emp"),
];

/// Forms that bind names of their own.
const BINDERS: &str = "witness choice set.comprehension";

/// Commands that leave the assertions as they are.
const IDLE_COMMANDS: &str = "minimize maximize assert-soft declare-heap declare-pool define-tactic";

fn lists(list: &str, name: &str) -> bool {
    list.split(' ').any(|word| word == name && !word.is_empty())
}

pub(super) fn is_sort(name: &str) -> bool {
    lists(SORTS, name)
}

pub(super) fn is_function(name: &str) -> bool {
    let in_family =
        |(prefix, members): &(&str, &str)| name.strip_prefix(prefix).is_some_and(|rest| lists(members, rest));
    // `ff3` is an element of a finite field.
    let is_number =
        |rest: &str| rest.starts_with(|c: char| c.is_ascii_digit()) && rest.parse::<f64>().is_ok();
    lists(FUNCTIONS, name)
        || name == "bag"
        || FAMILIES.iter().any(in_family)
        || ["ff", "ff-"].iter().any(|prefix| name.strip_prefix(prefix).is_some_and(is_number))
}

/// Whether the name looks like one of another theory, even if it is not listed.
pub(super) fn has_a_familys_prefix(name: &str) -> bool {
    FAMILIES.iter().any(|(prefix, _)| name.starts_with(prefix))
}

pub(super) fn is_binder(name: &str) -> bool {
    lists(BINDERS, name)
}

pub(super) fn is_idle_command(name: &str) -> bool {
    lists(IDLE_COMMANDS, name)
}
