//! What the reader refuses as too large. Each limit is far above any real model.

/// Brackets inside brackets.
pub const NESTING: u32 = 200;

/// Bytes in one name or number.
pub const WORD: usize = 4096;

/// Bytes in one item.
pub const ITEM: usize = 1 << 30;

/// Elements in one array.
pub const ARRAY: i128 = 100_000_000;

/// Elements in an array that is declared without listing them.
pub const IMPLICIT_ARRAY: i128 = 1_000_000;

/// Values in all arrays and arguments together, and also variables.
pub const TOTAL: usize = 1 << 30;
