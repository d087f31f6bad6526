//! From a file's bytes to text, and from text to numbers.

use super::{ReadError, ReadErrorKind};
use flate2::read::MultiGzDecoder;
use std::io::Read;
use std::path::Path;

/// The file's text, unpacked and decoded, with `\n` or `\r\n` ending its lines.
pub(super) fn read(path: &Path) -> Result<String, ReadError> {
    let mut bytes = std::fs::read(path).map_err(|cause| ReadError::new(ReadErrorKind::Io, cause))?;
    if bytes.starts_with(&[0x1f, 0x8b]) {
        let mut plain = Vec::new();
        MultiGzDecoder::new(&bytes[..])
            .read_to_end(&mut plain)
            .map_err(|cause| ReadError::new(ReadErrorKind::Io, format_args!("the gzip data is damaged: {cause}")))?;
        bytes = plain;
    }
    let mut text = decode(bytes)?;
    if text.contains('\0') {
        return Err(ReadError::malformed("this is not a text file, and only gzip is unpacked"));
    }
    // A byte-order mark at the start, and the end-of-file mark of old DOS programs.
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    text.truncate(text.trim_end_matches('\u{1a}').len());
    Ok(if text.contains('\n') { text } else { text.replace('\r', "\n") })
}

fn decode(bytes: Vec<u8>) -> Result<String, ReadError> {
    let unit: fn([u8; 2]) -> u16 = match bytes[..] {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => u16::from_be_bytes,
        // Only names and comments can be other than ASCII. Latin-1 keeps different bytes
        // different, whichever code page they came from.
        _ => {
            return Ok(String::from_utf8(bytes)
                .unwrap_or_else(|error| error.as_bytes().iter().copied().map(char::from).collect()));
        }
    };
    let (pairs, rest) = bytes.as_chunks::<2>();
    let text = char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<String, _>>();
    text.ok().filter(|_| rest.is_empty()).ok_or_else(|| ReadError::malformed("the UTF-16 text is damaged"))
}

/// A number, which may be infinite and may have Fortran's `D` for an exponent.
pub(super) fn number(word: &str) -> Result<f64, ReadError> {
    let value = word.parse::<f64>().or_else(|_| word.replace(['D', 'd'], "e").parse());
    value
        .ok()
        .filter(|value| !value.is_nan())
        .ok_or_else(|| ReadError::malformed(format_args!("{word:?} is not a number")))
}
