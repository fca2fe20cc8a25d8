//! From bytes as people store them to text: decompressed, decoded, with `\n` as the line end.
//!
//! Formats are told by their leading bytes, never by file name. Bytes that are not UTF-8 are read
//! as Latin-1, which keeps different symbols different.

use std::io::{self, Read};
use std::path::Path;

use crate::limits;

const GZIP: &[u8] = b"\x1f\x8b";
const XZ: &[u8] = b"\xfd7zXZ\0";
const ZSTD: &[u8] = b"\x28\xb5\x2f\xfd";

/// Reads a file as text.
pub fn read(path: &Path) -> io::Result<String> {
    let file = std::fs::File::open(path)?;
    if file.metadata()?.len() > limits::INPUT_BYTES as u64 {
        return Err(too_long());
    }
    decode(&read_limited(file)?)
}

/// Turns the whole of a file's bytes into text.
pub fn decode(bytes: &[u8]) -> io::Result<String> {
    let unpacked = decompress(bytes)
        .map_err(|error| io::Error::new(error.kind(), format!("cannot decompress: {error}")))?;
    let bytes = unpacked.as_deref().unwrap_or(bytes);
    let mut text = String::with_capacity(bytes.len());
    match wide_text(bytes)? {
        Some(wide) => Lines::default().push(&wide, &mut text),
        None => drop(push_utf8(bytes, true, &mut Lines::default(), &mut text)),
    }
    Ok(text)
}

/// Text that arrives in pieces, as over a pipe.
pub struct Stream<R> {
    input: R,
    pending: Vec<u8>,
    lines: Lines,
    started: bool,
}

impl<R: Read> Stream<R> {
    pub fn new(input: R) -> Self {
        Self { input, pending: Vec::new(), lines: Lines::default(), started: false }
    }

    /// Waits for more input and appends it to `text`. Returns whether yet more may follow.
    pub fn read_more(&mut self, text: &mut String) -> io::Result<bool> {
        let mut chunk = [0; 1 << 16];
        let length = match self.input.read(&mut chunk) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => return Ok(true),
            other => other?,
        };
        self.pending.extend_from_slice(&chunk[..length]);
        if !self.started {
            if length > 0 && self.pending.len() < XZ.len() {
                return Ok(true);
            }
            self.started = true;
            let packed = [GZIP, XZ, ZSTD].iter().any(|magic| self.pending.starts_with(magic));
            if packed || wide_layout(&self.pending).is_some() {
                text.push_str(&decode(&read_limited(self.pending.as_slice().chain(&mut self.input))?)?);
                return Ok(false);
            }
        }
        let used = push_utf8(&self.pending, length == 0, &mut self.lines, text);
        self.pending.drain(..used);
        if text.len() > limits::INPUT_BYTES { Err(too_long()) } else { Ok(length > 0) }
    }
}

fn too_long() -> io::Error {
    io::Error::other(format!("the input is longer than the limit of {} bytes", limits::INPUT_BYTES))
}

fn read_limited(input: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.take(limits::INPUT_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > limits::INPUT_BYTES { Err(too_long()) } else { Ok(bytes) }
}

fn decompress(mut bytes: &[u8]) -> io::Result<Option<Vec<u8>>> {
    if bytes.starts_with(GZIP) {
        read_limited(flate2::read::MultiGzDecoder::new(bytes)).map(Some)
    } else if bytes.starts_with(XZ) {
        read_limited(liblzma::read::XzDecoder::new_multi_decoder(bytes)).map(Some)
    } else if bytes.starts_with(ZSTD) {
        let mut all = Vec::new();
        while !bytes.is_empty() {
            let frame = ruzstd::decoding::StreamingDecoder::new(&mut bytes).map_err(io::Error::other)?;
            all = read_limited(all.as_slice().chain(frame))?;
        }
        Ok(Some(all))
    } else {
        Ok(None)
    }
}

/// The bytes per unit, and whether the low byte is first, if this is UTF-16 or UTF-32.
fn wide_layout(bytes: &[u8]) -> Option<(usize, bool)> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] => Some((4, true)),
        [0, 0, 0xfe, 0xff, ..] => Some((4, false)),
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Some((2, true)),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Some((2, false)),
        _ => None,
    }
}

fn wide_text(bytes: &[u8]) -> io::Result<Option<String>> {
    let Some((size, little)) = wide_layout(bytes) else { return Ok(None) };
    let shift_in = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
    let units = bytes
        .chunks_exact(size)
        .map(|unit| if little { unit.iter().rev().fold(0, shift_in) } else { unit.iter().fold(0, shift_in) });
    let text: Option<String> = match size {
        _ if !bytes.len().is_multiple_of(size) => None,
        2 => char::decode_utf16(units.map(|unit| unit as u16)).map(Result::ok).collect(),
        _ => units.map(char::from_u32).collect(),
    };
    let damaged = || io::Error::other(format!("the input starts as UTF-{} but is damaged", size * 8));
    text.map(Some).ok_or_else(damaged)
}

/// Appends `bytes` and returns how many were used: all but a character cut short, unless `last`.
fn push_utf8(bytes: &[u8], last: bool, lines: &mut Lines, text: &mut String) -> usize {
    let mut used = 0;
    for chunk in bytes.utf8_chunks() {
        lines.push(chunk.valid(), text);
        used += chunk.valid().len();
        if !last && used + chunk.invalid().len() == bytes.len() {
            break;
        }
        lines.push(&chunk.invalid().iter().map(|&byte| char::from(byte)).collect::<String>(), text);
        used += chunk.invalid().len();
    }
    used
}

/// Unifies line ends and drops byte-order marks, also across the pieces of a stream.
#[derive(Default)]
struct Lines {
    after_return: bool,
}

impl Lines {
    fn push(&mut self, piece: &str, text: &mut String) {
        if !self.after_return && !piece.contains('\r') && !piece.contains('\u{feff}') {
            return text.push_str(piece);
        }
        for character in piece.chars() {
            match character {
                '\r' => text.push('\n'),
                '\n' if self.after_return => {}
                '\u{feff}' => {}
                other => text.push(other),
            }
            self.after_return = character == '\r';
        }
    }
}
