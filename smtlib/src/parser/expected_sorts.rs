//! The sorts that the parts of a value must have. Solvers print a constructor such as `nil` without its sort
//! even where several datatypes have it, and only its place tells which is meant.

use rustc_hash::FxHashMap;

use super::Parser;
use crate::sexp::Sexp;
use crate::{Sort, Terms};

impl Parser {
    /// By where each part starts, for the parts whose sorts follow from that of the whole.
    pub(super) fn expected_sorts(&self, terms: &Terms, whole: Sexp, sort: Sort) -> FxHashMap<usize, Sort> {
        let mut expected = FxHashMap::default();
        let mut pending = vec![(whole, sort)];
        while let Some((part, sort)) = pending.pop() {
            let items = part.items();
            let name = items.first().copied().unwrap_or(part).symbol();
            if name.is_some_and(|name| self.is_member(name)) {
                expected.insert(part.span().start, sort);
            }
            match (name, &items[..], terms.array_parts(sort)) {
                (Some("ite"), &[_, _, then, otherwise], _) => {
                    pending.extend([(then, sort), (otherwise, sort)])
                }
                (Some("let"), &[_, _, body], _) if part.head() == name => pending.push((body, sort)),
                (Some("lambda"), &[_, _, body], Some((_, element))) => pending.push((body, element)),
                (Some("store"), &[_, base, at, held], Some((index, element))) => {
                    pending.extend([(base, sort), (at, index), (held, element)])
                }
                (None, &[head, default], Some((_, element)))
                    if head.head() == Some("as")
                        && head.items().get(1).is_some_and(|name| name.symbol() == Some("const")) =>
                {
                    pending.push((default, element))
                }
                (Some("seq.unit"), &[_, held], _) => {
                    pending.extend(terms.sequence_element(sort).map(|element| (held, element)))
                }
                (Some("seq.++"), [_, parts @ ..], _) => {
                    pending.extend(parts.iter().map(|&part| (part, sort)))
                }
                (Some(name), [_, fields @ ..], None) => {
                    let own = terms.constructors(sort).iter().find(|&&own| terms.variant(own).name == name);
                    let sorts = own.map_or(&[][..], |&own| terms.fields(own));
                    pending.extend(fields.iter().copied().zip(sorts.iter().copied()));
                }
                _ => {}
            }
        }
        expected
    }
}
