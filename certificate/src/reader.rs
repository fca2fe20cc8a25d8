//! Reads a certificate command by command, and lets through only what is justified.

use caext_smtlib::sexp::{self, Sexp};
use caext_smtlib::{Command, Error, ErrorKind, Parser, Script, Term};
use rustc_hash::FxHashSet;

use crate::Abstraction;
use crate::clause::Supposed;
use crate::datatypes;
use crate::rules::Lemma;

/// The version of the format.
pub const FORMAT: &str = "1";

/// A query of the original is unsatisfiable if `residue` is.
pub struct Claim {
    /// Counted from 1.
    pub query: usize,
    /// The assertions and lemmas that were accepted. It is made from them, not from the certificate's text.
    pub residue: Script,
    /// The rule of each lemma.
    pub rules: Vec<String>,
    /// Where the certificate's `check-sat` for it starts.
    pub end: usize,
}

/// The part of a certificate for one query.
struct Section {
    query: usize,
    world: Abstraction,
    parser: Parser,
    given: FxHashSet<Term>,
    mentioned: FxHashSet<Term>,
    accepted: Vec<Term>,
    rules: Vec<String>,
}

/// What `certificate` claims about `original`, or the first thing in it that is not justified.
pub fn check(original: &Script, certificate: &str) -> Result<Vec<Claim>, Error> {
    let trees = sexp::read_all(certificate)?;
    let (mut claims, mut section, mut has_version) = (Vec::new(), None::<Section>, false);
    for command in trees.iter().map(|tree| tree.root(certificate)) {
        let words: Vec<&str> = command.items().iter().map(|item| item.text()).collect();
        match (&words[..], section.take()) {
            (["set-info", ":caext-certificate", FORMAT], None) => has_version = true,
            (["set-info", ":caext-certificate", _], None) => {
                let mut error = command.error(format!("this caext reads certificates of format {FORMAT}"));
                error.kind = ErrorKind::Unsupported;
                return Err(error);
            }
            _ if !has_version => {
                return Err(command.error(format!("expected `(set-info :caext-certificate {FORMAT})`")));
            }
            (["set-info", ":caext-query", number], None) => {
                let query = number
                    .parse()
                    .ok()
                    .and_then(|n: usize| Some((n, original.queries().nth(n.checked_sub(1)?)?)));
                let (number, query) = query.ok_or_else(|| command.error("the original has no such query"))?;
                section = Some(Section::new(number, Abstraction::new(&original.terms, &query.assertions)));
            }
            (["reset" | "exit"], None) => {}
            (_, None) => return Err(command.error("expected `(set-info :caext-query N)`")),
            (["check-sat"], Some(done)) => {
                let residue = anonymous(Script::asking(done.world.terms, &done.accepted));
                claims.push(Claim {
                    query: done.query,
                    residue,
                    rules: done.rules,
                    end: command.span().start,
                });
            }
            (_, Some(mut open)) => section = open.read(command).map(|()| Some(open))?,
        }
    }
    if section.is_some() || claims.is_empty() {
        return Err(Error::invalid(
            certificate.len()..certificate.len(),
            "the certificate ends before a `(check-sat)`",
        ));
    }
    Ok(claims)
}

/// The script with made-up names, since a solver may take a user's `|!|` or `|-1|` for its own.
fn anonymous(mut script: Script) -> Script {
    script.rename(|number| format!("s{number}"));
    script
}

impl Section {
    fn new(query: usize, world: Abstraction) -> Self {
        let parser = Parser::default();
        let given = world.assertions.iter().copied().collect();
        Self {
            query,
            world,
            parser,
            given,
            mentioned: FxHashSet::default(),
            accepted: Vec::new(),
            rules: Vec::new(),
        }
    }

    fn read(&mut self, command: Sexp) -> Result<(), Error> {
        let items = command.items();
        let name = items.get(1).and_then(|name| name.symbol()).unwrap_or("");
        match (command.head().unwrap_or(""), &items[..]) {
            ("set-logic", [_, _]) if name == "ALL" => {}
            ("declare-sort", [_, _, arity]) if arity.text() == "0" => {
                let sort = self
                    .world
                    .sort_names
                    .get(name)
                    .ok_or_else(|| command.error("the abstraction has no such sort"))?;
                self.parser.bind_sort(name, *sort);
            }
            ("declare-datatypes", &[_, sorts, bodies]) => {
                datatypes::declare(&mut self.world, &mut self.parser, sorts, bodies)?
            }
            ("declare-const", &[_, _, result]) => self.declare(command, name, &[], result)?,
            ("declare-fun", &[_, _, parameters, result]) if parameters.is_list() => {
                self.declare(command, name, &parameters.items(), result)?
            }
            ("define-fun", _) => drop(self.parser.command(&mut self.world.terms, command)?),
            ("assert", &[_, body]) => self.assert(command, body)?,
            _ => return Err(command.error(format!("`{}` has no place in a certificate", command.excerpt()))),
        }
        Ok(())
    }

    /// A name from the abstraction must have its sorts. Any other is a new constant.
    fn declare(&mut self, command: Sexp, name: &str, parameters: &[Sexp], result: Sexp) -> Result<(), Error> {
        let terms = &mut self.world.terms;
        let Some(&symbol) = self.world.symbol_names.get(name) else {
            return match parameters {
                [] => self.parser.command(terms, command).map(drop),
                _ => Err(command.error("the abstraction has no such function")),
            };
        };
        let sorts = parameters
            .iter()
            .chain([&result])
            .map(|&sort| self.parser.sort(terms, sort))
            .collect::<Result<Vec<_>, _>>()?;
        if sorts != [terms.parameters(symbol), &[terms.result(symbol)]].concat() {
            return Err(command.error(format!("`{name}` has other sorts in the abstraction")));
        }
        self.parser.bind_symbol(terms, symbol);
        Ok(())
    }

    fn assert(&mut self, command: Sexp, body: Sexp) -> Result<(), Error> {
        let Command::Assert(formula, _) = self.parser.command(&mut self.world.terms, command)? else {
            return Ok(());
        };
        let attributes = if body.head() == Some("!") { body.items() } else { Default::default() };
        let attribute =
            |key: &str| attributes.windows(2).find(|pair| pair[0].text() == key).map(|pair| pair[1]);
        let mut list = |key: &str| -> Result<Vec<Term>, Error> {
            attribute(key)
                .iter()
                .flat_map(|list| list.items())
                .map(|item| self.parser.term(&mut self.world.terms, item))
                .collect()
        };
        let (path, at) = (list(":path")?, list(":at")?);
        let terms = &self.world.terms;
        let new =
            terms.reachable(&[&[formula], &path[..], &at].concat(), |term| !self.mentioned.contains(&term));
        // The one lambda that a certificate may hold is the set of a `CoverHall` lemma.
        let is_set =
            |term: Term| attribute(":rule").is_some_and(|rule| rule.text() == "CoverHall") && at == [term];
        if terms.has_binder(formula)
            || new.iter().any(|&term| (terms.is_array(term) || terms.has_binder(term)) && !is_set(term))
        {
            return Err(command.error("a certificate has no arrays and no quantifiers"));
        }
        match attribute(":rule") {
            Some(rule) => {
                let supposed = Supposed::denying(terms, formula);
                let mut lemma =
                    Lemma { world: &mut self.world, supposed, path, at, earlier: &self.mentioned };
                lemma
                    .check(rule.text())
                    .map_err(|reason| command.error(format!("not a `{}` lemma: {reason}", rule.excerpt())))?;
                self.rules.push(rule.text().to_owned());
            }
            None if self.given.contains(&formula) => {}
            None => {
                return Err(
                    command.error("this is neither an assertion of the query nor a lemma with a `:rule`")
                );
            }
        }
        self.mentioned.extend(new.into_iter().filter(|&term| !self.world.terms.is_array(term)));
        self.accepted.push(formula);
        Ok(())
    }
}
