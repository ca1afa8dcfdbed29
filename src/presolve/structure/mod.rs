//! Recovers what the modeller meant and MiniZinc took apart: orderings, machines, and precedences.

mod lift;
mod machines;
mod pairs;
mod precedences;
mod resources;

use super::{Halt, Presolved, halves};
use pairs::Pairs;

/// Says whether the model changed. It may then need simplifying.
pub fn recover(presolved: &mut Presolved) -> Result<bool, Halt> {
    let mut has_changed = lift::run(&mut presolved.model);
    let mut pairs = Pairs::find(presolved)?;
    if !pairs.list.is_empty() {
        has_changed = true;
        let replaced = machines::post(presolved, &pairs)?;
        if pairs.dissolve(presolved, &replaced) {
            halves::run(presolved)?;
            pairs = Pairs::find(presolved)?;
        }
        pairs.unify_guards(&mut presolved.model);
    }
    Ok(resources::post_cliques(presolved)? || has_changed)
}
