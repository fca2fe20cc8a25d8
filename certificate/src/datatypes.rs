//! Reads a certificate's declarations of datatypes. They make no new sorts: each must repeat one of the
//! abstraction, so that the text means to any solver what it means to the checker.

use caext_smtlib::sexp::Sexp;
use caext_smtlib::{Constructor, Error, Parser, Terms};

use crate::Abstraction;

/// Reads `(declare-datatypes sorts bodies)`, and gives `parser` the names in it.
pub(crate) fn declare(
    world: &mut Abstraction,
    parser: &mut Parser,
    sorts: Sexp,
    bodies: Sexp,
) -> Result<(), Error> {
    let mut family = Vec::new();
    for written in sorts.items() {
        let known = match written.items()[..] {
            [name, arity] if arity.text() == "0" => {
                name.symbol().and_then(|name| world.datatype_names.get(name))
            }
            _ => None,
        };
        let sort = *known.ok_or_else(|| written.error("the abstraction has no such datatype"))?;
        if let Some((template, _)) = world.terms.template_of(sort) {
            parser.bind_template(&world.terms, template);
        }
        family.push(sort);
    }
    if family.len() != bodies.items().len() {
        return Err(bodies.error("expected a list of constructors for each sort"));
    }
    for (sort, body) in family.into_iter().zip(bodies.items()) {
        let (constructors, written) = (world.terms.constructors(sort).to_vec(), body.items());
        let mut pairs = constructors.iter().zip(&written);
        if constructors.len() != written.len()
            || !pairs.all(|(&constructor, &written)| spells(&mut world.terms, parser, written, constructor))
        {
            return Err(body.error("the datatype has other constructors in the abstraction"));
        }
    }
    Ok(())
}

/// Whether `written` is the declaration of `constructor`.
fn spells(terms: &mut Terms, parser: &mut Parser, written: Sexp, constructor: Constructor) -> bool {
    let (variant, items) = (terms.variant(constructor).clone(), written.items());
    let Some((name, fields)) = items.split_first() else { return false };
    name.symbol() == Some(&variant.name)
        && fields.len() == variant.fields.len()
        && fields.iter().zip(&variant.fields).all(|(field, (selector, sort))| match field.items()[..] {
            [name, written] => {
                name.symbol() == Some(selector) && parser.sort(terms, written).ok() == Some(*sort)
            }
            _ => false,
        })
}
