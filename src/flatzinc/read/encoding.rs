//! Undoes what editors do to a text file: byte-order marks, UTF-16 and Latin-1.

use std::io::{self, BufRead, BufReader, Cursor, Read};

/// The input as bytes whose ASCII characters mean themselves, without a byte-order mark.
pub fn decode<'a>(mut input: impl Read + 'a) -> io::Result<Box<dyn BufRead + 'a>> {
    let mut head = Vec::new();
    input.by_ref().take(4).read_to_end(&mut head)?;
    // FlatZinc starts with an ASCII character, so a zero byte betrays UTF-16 without a mark.
    let unit: fn([u8; 2]) -> u16 = match head[..] {
        [0xFF, 0xFE, 0, 0] | [0, 0, 0xFE, 0xFF] => {
            return Err(io::Error::other("it is in UTF-32; save it as UTF-8"));
        }
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, 1..=0x7F, 0] => u16::from_le_bytes,
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, 1..=0x7F] => u16::from_be_bytes,
        _ => {
            let head = head.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&head);
            let whole = Cursor::new(head.to_vec()).chain(input);
            return Ok(Box::new(BufReader::with_capacity(1 << 16, whole)));
        }
    };
    input.read_to_end(&mut head)?;
    let units = head.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]));
    let text: String = char::decode_utf16(units)
        .map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER))
        .skip_while(|&character| character == '\u{FEFF}')
        .collect();
    Ok(Box::new(Cursor::new(text)))
}

/// Reads bytes as UTF-8, or as Latin-1 if they are not that.
pub fn text(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => bytes.iter().copied().map(char::from).collect(),
    }
}
