//! The yardstick of `scale.py`: parses a FlatZinc file, an item per line, and does nothing else.

use std::error::Error;
use std::hint::black_box;
use std::str::FromStr;
use std::{env, fs};

use flatzinc::Stmt;

fn main() -> Result<(), Box<dyn Error>> {
    let path = env::args_os().nth(1).ok_or("usage: bare_parse FILE.fzn")?;
    for line in fs::read_to_string(path)?.lines() {
        black_box(Stmt::from_str(line)?);
    }
    Ok(())
}
