//! What only the files of earlier releases need.

use crate::{Error, Parser, Script, Tolerance};

impl Script {
    /// As [`Script::parse_as_0_1_1`], but each call of a definition gets its own copy of the quantifiers in it,
    /// as in release 0.1.0. Nothing else may differ: a certificate counts if it fits either reading, so both must
    /// mean the same. This one takes quadratic time on a chain of definitions.
    #[doc(hidden)]
    pub fn parse_as_0_1_0(text: &str) -> Result<Self, Error> {
        let mut parser = Parser::tolerating(Tolerance::AnyExtension);
        parser.expands_eagerly = true;
        parser.reads_as_0_1_1 = true;
        Self::parse_with(text, parser, true)
    }

    /// As [`Script::parse_tolerantly`], but all is opaque that was so in release 0.1.1, such as strings.
    #[doc(hidden)]
    pub fn parse_as_0_1_1(text: &str) -> Result<Self, Error> {
        let mut parser = Parser::tolerating(Tolerance::AnyExtension);
        parser.reads_as_0_1_1 = true;
        Self::parse_with(text, parser, true)
    }
}
