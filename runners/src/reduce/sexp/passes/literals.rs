//! Shrinks numerals, decimals and string literals.

use super::{Edit, Id, Outline, Sorts};

pub fn shrink(outline: &Outline, _: &Sorts, id: Id) -> Vec<Edit> {
    let text = outline.source(id);
    let smaller = match text.as_bytes() {
        [b'"', ..] => strings(&text[1..text.len() - 1].replace("\"\"", "\"")),
        [b'0'..=b'9', ..] if text.is_ascii() => numbers(text),
        _ => Vec::new(),
    };
    smaller.iter().map(|literal| Edit::replace(outline.span(id), literal)).collect()
}

fn numbers(text: &str) -> Vec<String> {
    if let Some((whole, _)) = text.split_once('.') {
        let shorter = numbers(whole).into_iter().chain([whole.to_owned()]).map(|whole| whole + ".0");
        return [whole.to_owned()].into_iter().chain(shorter).collect();
    }
    let mut numbers = vec!["0".to_owned(), "1".to_owned(), "2".to_owned()];
    if text.len() > 1 {
        numbers.push(text[..text.len() / 2].to_owned());
        numbers.push(text[..text.len() - 1].to_owned());
        numbers.extend(text.parse::<u128>().map(|number| (number / 2).to_string()));
        numbers.push("9".repeat(text.len() - 1));
    }
    numbers
}

/// The literals that lack all of `contents`, a half of it, a quarter, and so on.
fn strings(contents: &str) -> Vec<String> {
    const MOST_PIECES: usize = 64;
    let characters: Vec<char> = contents.chars().collect();
    let mut literals = Vec::new();
    let mut size = characters.len();
    while size > 0 && characters.len() / size <= MOST_PIECES {
        for start in (0..characters.len()).step_by(size) {
            let end = characters.len().min(start + size);
            let rest: String = characters[..start].iter().chain(&characters[end..]).collect();
            literals.push(format!("\"{}\"", rest.replace('"', "\"\"")));
        }
        size /= 2;
    }
    literals
}
