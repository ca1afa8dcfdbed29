//! Cuts a stream into items, so that only one is in memory at a time, and counts their lines.

use std::io::BufRead;

use super::limits;
use super::tokens::is_in_word;
use crate::flatzinc::Fault;

/// What the next byte is part of.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Context {
    #[default]
    Code,
    Comment,
    Text,
    Escape,
}

/// The bytes that need no attention between the marks of an item, and so are copied in runs.
const IS_PLAIN: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = b' ';
    while byte <= b'~' {
        table[byte as usize] = !matches!(
            byte,
            b';' | b'%' | b'"' | b'(' | b')' | b'[' | b']' | b'{' | b'}'
        );
        byte += 1;
    }
    table
};

/// An item without its comments and its closing semicolon.
#[derive(Default)]
pub struct Item {
    pub bytes: Vec<u8>,
    /// The line on which it starts.
    pub line: u32,
}

/// The state of the cutting, which carries over from one buffer to the next.
#[derive(Default)]
pub struct Splitter {
    item: Item,
    context: Context,
    line_breaks: u32,
    after_carriage_return: bool,
    depth: u32,
}

impl Splitter {
    /// The line that the splitter has reached.
    pub fn line(&self) -> u32 {
        self.line_breaks.saturating_add(1)
    }

    /// The next item, or `None` at the end of the input.
    pub fn next(&mut self, input: &mut dyn BufRead) -> Result<Option<&Item>, Fault> {
        self.item.bytes.clear();
        loop {
            let buffer = input
                .fill_buf()
                .map_err(|error| self.fault(error.to_string()))?;
            if buffer.is_empty() {
                if self.item.bytes.is_empty() {
                    return Ok(None);
                }
                return Err(
                    self.fault("the file ends inside this item: it is cut off, or lacks a `;`")
                );
            }
            let end = self.scan(buffer).map_err(|message| self.fault(message))?;
            let used = end.map_or(buffer.len(), |end| end + 1);
            input.consume(used);
            if self.item.bytes.len() > limits::ITEM {
                return Err(self.fault(format!("an item may have at most {} bytes", limits::ITEM)));
            }
            if end.is_some() {
                return Ok(Some(&self.item));
            }
        }
    }

    fn fault(&self, message: impl Into<String>) -> Fault {
        let line = if self.item.bytes.is_empty() {
            self.line()
        } else {
            self.item.line
        };
        Fault {
            line,
            message: message.into(),
        }
    }

    /// Takes bytes up to the semicolon that ends the item, and returns its position if it is there.
    fn scan(&mut self, buffer: &[u8]) -> Result<Option<usize>, String> {
        let mut position = 0;
        loop {
            if self.context == Context::Code && !self.item.bytes.is_empty() {
                position += self.take_run(&buffer[position..], position == 0)?;
            }
            let Some(&byte) = buffer.get(position) else {
                return Ok(None);
            };
            let is_line_break = matches!(byte, b'\n' | b'\r');
            if is_line_break && !(byte == b'\n' && self.after_carriage_return) {
                self.line_breaks = self.line_breaks.saturating_add(1);
            }
            self.after_carriage_return = byte == b'\r';
            match (self.context, byte) {
                (Context::Code, b';') if self.item.bytes.is_empty() => {}
                (Context::Code, b';') if self.depth == 0 => return Ok(Some(position)),
                (Context::Code, b';') => return Err("a bracket is never closed".into()),
                (Context::Code, _) => self.take_code(byte)?,
                (Context::Comment, _) if is_line_break => self.context = Context::Code,
                (Context::Comment, _) => {}
                _ if is_line_break => return Err("a string is never closed".into()),
                (context, _) => {
                    self.item.bytes.push(byte);
                    self.context = match (context, byte) {
                        (Context::Text, b'"') => Context::Code,
                        (Context::Text, b'\\') => Context::Escape,
                        _ => Context::Text,
                    };
                }
            }
            position += 1;
        }
    }

    /// Takes the plain bytes at the start of `rest`, and counts them.
    fn take_run(&mut self, rest: &[u8], starts_buffer: bool) -> Result<usize, String> {
        let length = rest
            .iter()
            .position(|&byte| !IS_PLAIN[usize::from(byte)])
            .unwrap_or(rest.len());
        let bytes = &mut self.item.bytes;
        bytes.extend_from_slice(&rest[..length]);
        self.after_carriage_return &= length == 0;
        if length >= limits::WORD || starts_buffer {
            let recent = &bytes[bytes.len().saturating_sub(length + limits::WORD)..];
            let code = recent.rsplit(|&byte| byte == b'"').next().unwrap_or(recent);
            if code
                .split(|&byte| !is_in_word(byte))
                .any(|word| word.len() > limits::WORD)
            {
                return Err(format!(
                    "a name or number may have at most {} characters",
                    limits::WORD
                ));
            }
        }
        Ok(length)
    }

    fn take_code(&mut self, byte: u8) -> Result<(), String> {
        match byte {
            b'%' | b' ' | b'\t'..=b'\r' => {
                if byte == b'%' {
                    self.context = Context::Comment;
                }
                if self.item.bytes.last().is_some_and(|&last| last != b' ') {
                    self.item.bytes.push(b' ');
                }
                return Ok(());
            }
            b'"' => self.context = Context::Text,
            b'(' | b'[' | b'{' if self.depth == limits::NESTING => {
                return Err(format!(
                    "brackets may nest at most {} deep",
                    limits::NESTING
                ));
            }
            b'(' | b'[' | b'{' => self.depth += 1,
            b')' | b']' | b'}' if self.depth == 0 => {
                return Err(format!("`{}` closes no bracket", char::from(byte)));
            }
            b')' | b']' | b'}' => self.depth -= 1,
            ..b' ' => {
                return Err(format!(
                    "the byte {byte:#04x} is not text: is this FlatZinc?"
                ));
            }
            _ => {}
        }
        if self.item.bytes.is_empty() {
            self.item.line = self.line();
        }
        self.item.bytes.push(byte);
        Ok(())
    }
}
