//! Changes to a script's text. All that an edit does not name stays as it was written.

use std::ops::Range;

#[derive(Clone)]
struct Splice {
    span: Range<usize>,
    text: String,
}

/// Replacements that are made together. One that lies within another is left out.
#[derive(Clone, Default)]
pub struct Edit(Vec<Splice>);

impl Edit {
    pub fn replace(span: Range<usize>, text: &str) -> Self {
        Self(vec![Splice { span, text: text.to_owned() }])
    }

    pub fn remove(span: Range<usize>) -> Self {
        Self::replace(span, "")
    }

    /// Leaves of `outer` only its part `inner`.
    pub fn unwrap(outer: Range<usize>, inner: Range<usize>) -> Self {
        Self::remove(outer.start..inner.start).and(Self::remove(inner.end..outer.end))
    }

    pub fn and(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    /// Whether it writes more than it removes, which is known without making the new text.
    pub fn grows(&self) -> bool {
        let written: usize = self.0.iter().map(|splice| splice.text.len()).sum();
        written > self.0.iter().map(|splice| splice.span.len()).sum()
    }

    pub fn apply(mut self, text: &str) -> String {
        self.0.sort_by_key(|splice| (splice.span.start, std::cmp::Reverse(splice.span.end)));
        let mut result = String::with_capacity(text.len());
        let mut copied = 0;
        let mut follows_removal = false;
        for splice in &self.0 {
            if splice.span.start < copied {
                continue;
            }
            append(&mut result, &text[copied..splice.span.start], follows_removal);
            result += &splice.text;
            copied = splice.span.end;
            follows_removal = splice.text.is_empty();
        }
        append(&mut result, &text[copied..], follows_removal);
        result
    }
}

impl FromIterator<Edit> for Edit {
    fn from_iter<I: IntoIterator<Item = Edit>>(edits: I) -> Self {
        edits.into_iter().fold(Self::default(), Self::and)
    }
}

/// Appends text, without the space that separated a removed item from its neighbours.
fn append(result: &mut String, mut text: &str, follows_removal: bool) {
    if follows_removal {
        if result.is_empty() || result.ends_with([' ', '\n', '(']) {
            text = text.trim_ascii_start();
        }
        if text.starts_with(')') {
            result.truncate(result.trim_end_matches(' ').len());
        }
    }
    result.push_str(text);
}
