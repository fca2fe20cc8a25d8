//! Passes over what lies between tokens. They are tested like any other, since a parser's bug may need it.

use std::ops::Range;

use super::{Edit, Outline, Sorts};

/// The text between two tokens, and what it would be in a tidy script.
struct Gap {
    span: Range<usize>,
    tidy: &'static str,
}

fn gaps(outline: &Outline) -> Vec<Gap> {
    let mut gaps = Vec::new();
    let mut between = |items: &[usize], inside: Range<usize>, separator, ending| {
        let mut start = inside.start;
        for (position, &item) in items.iter().enumerate() {
            let tidy = if position == 0 { "" } else { separator };
            gaps.push(Gap { span: start..outline[item].span.start, tidy });
            start = outline[item].span.end;
        }
        gaps.push(Gap { span: start..inside.end, tidy: if items.is_empty() { "" } else { ending } });
    };
    between(&outline.commands, 0..outline.text.len(), "\n", "\n");
    for list in outline.nodes.iter().filter(|node| node.is_list) {
        between(&list.items, list.span.start + 1..list.span.end - 1, " ", "");
    }
    gaps
}

/// One command on each line, with single spaces and no comments.
pub fn spacing(outline: &Outline, _: &Sorts) -> Vec<Edit> {
    let is_untidy = |gap: &Gap| !gap.span.is_empty() && outline.text[gap.span.clone()] != *gap.tidy;
    gaps(outline).into_iter().filter(is_untidy).map(|gap| Edit::replace(gap.span, gap.tidy)).collect()
}

/// Single comments, for a test that needs one of several.
pub fn comments(outline: &Outline, _: &Sorts) -> Vec<Edit> {
    let mut edits = Vec::new();
    for gap in gaps(outline) {
        let mut start = gap.span.start;
        for line in outline.text[gap.span].split_inclusive('\n') {
            if let Some(offset) = line.find(';') {
                edits.push(Edit::remove(start + offset..start + line.len()));
            }
            start += line.len();
        }
    }
    edits
}
