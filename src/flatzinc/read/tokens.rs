//! The tokens of one item.

use std::fmt;

/// A word, a literal or a mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    Name(&'a str),
    Integer(i64),
    /// Infinite only where the input says `infinity`.
    Float(f64),
    /// The inside of a string.
    Text(&'a str),
    /// `::`
    Annotate,
    /// `..`
    Range,
    Mark(u8),
    End,
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Name(name) => formatter.write_str(name),
            Self::Integer(value) => value.fmt(formatter),
            Self::Float(value) => write!(formatter, "{value:?}"),
            Self::Text(text) => write!(formatter, "\"{text}\""),
            Self::Annotate => formatter.write_str("::"),
            Self::Range => formatter.write_str(".."),
            Self::Mark(mark) => char::from(mark).fmt(formatter),
            Self::End => formatter.write_str(";"),
        }
    }
}

/// What is left of an item from the splitter, which has removed the comments.
#[derive(Clone, Copy)]
pub struct Tokens<'a>(pub &'a str);

impl<'a> Tokens<'a> {
    pub fn next(&mut self) -> Result<Token<'a>, String> {
        self.0 = self.0.trim_ascii_start();
        let bytes = self.0.as_bytes();
        let (token, length) = match *bytes {
            [] => (Token::End, 0),
            [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..] => return self.number(),
            [b'A'..=b'Z' | b'a'..=b'z' | b'_', ..] => return Ok(self.word()),
            [b'-', ..] if self.0.starts_with("-infinity") => {
                (Token::Float(f64::NEG_INFINITY), "-infinity".len())
            }
            [b'"', ..] => return Ok(self.text()),
            [b':', b':', ..] => (Token::Annotate, 2),
            [b'.', b'.', ..] => (Token::Range, 2),
            [
                mark @ (b'(' | b')' | b'[' | b']' | b'{' | b'}' | b',' | b':' | b'='),
                ..,
            ] => (Token::Mark(mark), 1),
            _ => {
                let character = self.0.chars().next().unwrap_or_default();
                return Err(format!("unexpected character {character:?}"));
            }
        };
        self.0 = &self.0[length..];
        Ok(token)
    }

    /// Takes the next token if it is this mark, and says whether it was.
    pub fn accept(&mut self, mark: &str) -> bool {
        let rest = self.0.trim_ascii_start().strip_prefix(mark);
        rest.inspect(|rest| self.0 = rest).is_some()
    }

    pub fn expect(&mut self, mark: &str) -> Result<(), String> {
        if self.accept(mark) {
            return Ok(());
        }
        Err(format!("expected `{mark}`, found `{}`", self.next()?))
    }

    /// Takes the rest of `array[index]`, after the bracket.
    pub fn index(&mut self) -> Result<i64, String> {
        match self.next()? {
            Token::Integer(index) => self.expect("]").map(|()| index),
            other => Err(format!("expected an integer index, found `{other}`")),
        }
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.0.split_at(length);
        self.0 = rest;
        taken
    }

    /// Where the letters, digits and underscores from `start` end.
    fn end_of_word(&self, start: usize) -> usize {
        let rest = self.0.as_bytes()[start..].iter();
        start + rest.take_while(|&&byte| is_in_word(byte)).count()
    }

    fn word(&mut self) -> Token<'a> {
        match self.take(self.end_of_word(0)) {
            "infinity" => Token::Float(f64::INFINITY),
            word => Token::Name(word),
        }
    }

    fn text(&mut self) -> Token<'a> {
        let mut escaped = true;
        let closing = self.0.bytes().position(|byte| {
            let closes = byte == b'"' && !escaped;
            escaped = byte == b'\\' && !escaped;
            closes
        });
        let quoted = self.take(closing.expect("the splitter closes every string") + 1);
        Token::Text(&quoted[1..quoted.len() - 1])
    }

    fn number(&mut self) -> Result<Token<'a>, String> {
        let bytes = self.0.as_bytes();
        let mut end = self.end_of_word(1);
        if let [b'.', b'0'..=b'9', ..] = bytes[end..] {
            end = self.end_of_word(end + 1);
        }
        if let [b'e' | b'E', b'+' | b'-', ..] = bytes[end - 1..] {
            end = self.end_of_word(end + 1);
        }
        let literal = self.take(end);
        literal
            .parse()
            .map(Token::Integer)
            .or_else(|_| unusual_number(literal))
    }
}

/// Whether a byte is a letter, a digit or an underscore. A table is the fastest way to tell.
pub fn is_in_word(byte: u8) -> bool {
    const TABLE: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte = 0u8;
        while byte.is_ascii() {
            table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
            byte += 1;
        }
        table
    };
    TABLE[usize::from(byte)]
}

/// Reads any number but a decimal integer within range.
fn unusual_number(literal: &str) -> Result<Token<'static>, String> {
    let unsigned = literal.trim_start_matches('-');
    let sign = &literal[..literal.len() - unsigned.len()];
    let (radix, digits) = match unsigned.split_at_checked(2) {
        Some(("0x", digits)) => (16, digits),
        Some(("0o", digits)) => (8, digits),
        _ => (10, unsigned),
    };
    if !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix)) {
        return i64::from_str_radix(&format!("{sign}{digits}"), radix)
            .map(Token::Integer)
            .map_err(|_| format!("the integer {literal} is out of range: it must fit in 64 bits"));
    }
    let value: f64 = literal
        .parse()
        .map_err(|_| format!("`{literal}` is not a number"))?;
    let mut mantissa = unsigned
        .bytes()
        .take_while(|byte| !byte.is_ascii_alphabetic());
    if value.is_infinite() || (value == 0.0 && mantissa.any(|digit| digit > b'0')) {
        return Err(format!(
            "the float {literal} is out of range: it must fit in a double"
        ));
    }
    Ok(Token::Float(value))
}
