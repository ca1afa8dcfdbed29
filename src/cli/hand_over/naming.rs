//! Writes a MiniZinc file that tells the solver what the model calls its variables and values.
//!
//! FlatZinc drops enums, and the names of optional variables and of those that are not printed.
//! MiniZinc lists the declarations, and each gets a call that carries its name and its index sets.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use rustc_hash::FxHashSet;
use serde_json::Value as Json;

const FILE: &str = "dlrs_names_of_the_model.mzn";

/// A line that does not compile, such as one about an array of arrays, is left out. This many may.
const MOST_ATTEMPTS: usize = 20;

/// Writes the file into the folder, unless MiniZinc cannot read the model with it.
///
/// `minizinc` gives a command that has all the user's arguments.
pub fn write(
    folder: &Path,
    models: Vec<PathBuf>,
    minizinc: &dyn Fn() -> Command,
) -> Option<PathBuf> {
    let listing = minizinc().arg("--model-types-only").output().ok()?.stdout;
    let declarations = serde_json::Deserializer::from_slice(&listing)
        .into_iter::<Json>()
        .map_while(Result::ok)
        .find_map(|message| message.pointer("/var_types/vars")?.as_object().cloned())?;
    let unavailable = output_only(models);
    let available = declarations
        .iter()
        .filter(|(name, _)| !unavailable.contains(*name));
    let calls = available.flat_map(|(name, kind)| calls(name, kind));
    let mut lines = vec!["include \"dlrs_names.mzn\";".to_owned()];
    lines.extend(calls.enumerate().map(|(number, call)| {
        // The number keeps MiniZinc from merging calls on equal arrays.
        format!(
            "constraint {};",
            call.replacen("(#", &format!("({number}"), 1)
        )
    }));
    let path = folder.join(FILE);
    for _ in 0..MOST_ATTEMPTS {
        fs::write(&path, lines.join("\n")).ok()?;
        let check = minizinc()
            .arg("--model-check-only")
            .arg(&path)
            .output()
            .ok()?;
        if check.status.success() {
            return Some(path);
        }
        let complaint = String::from_utf8_lossy(&check.stderr);
        let (_, place) = complaint.split_once(FILE)?;
        let line: usize = place.split([':', '.']).nth(1)?.parse().ok()?;
        lines.get_mut(line.checked_sub(1)?)?.clear();
    }
    None
}

/// The names that the models and their includes declare as `output_only`. They have no value while
/// compiling, and MiniZinc's list does not mark them.
fn output_only(mut models: Vec<PathBuf>) -> FxHashSet<String> {
    let (mut names, mut seen) = (FxHashSet::default(), FxHashSet::default());
    while let Some(model) = models.pop() {
        let unseen = model
            .canonicalize()
            .ok()
            .filter(|path| seen.insert(path.clone()));
        let text = unseen
            .and_then(|path| fs::read(path).ok())
            .unwrap_or_default();
        for item in String::from_utf8_lossy(&text).split(';') {
            let included = item
                .split_once("include")
                .and_then(|(_, rest)| rest.split('"').nth(1));
            models.extend(included.map(|file| model.with_file_name(file)));
            if let Some((before, _)) = item.rsplit_once("output_only") {
                let declared = before
                    .rsplit('\n')
                    .find(|line| !line.trim().trim_matches(':').is_empty());
                let name = declared.and_then(|line| line.split("::").next()?.rsplit(':').next());
                names.extend(name.map(|name| name.trim().trim_matches('\'').to_owned()));
            }
        }
    }
    names
}

/// The calls for one declaration, with `#` for their numbers.
fn calls(name: &str, kind: &Json) -> Vec<String> {
    let is = |property: &str| kind[property] == true;
    let (written, quoted) = (format!("'{name}'"), Json::from(name));
    let dimensions = kind["dim"].as_u64().unwrap_or(0);
    let index_set = |dimension| match dimensions {
        1 => format!("index_set({written})"),
        _ => format!("index_set_{dimension}of{dimensions}({written})"),
    };
    // Counting gives the number of a member without the coercion that newer versions warn of.
    let values = |name: &Json, set: &str| {
        let numbers = format!("[card(min(enum_of({set}))..v) | v in fix({set})]");
        let call = format!(
            "dlrs_name_value(#, {numbers}) :: dlrs_label({name}, [showJSON([show(v) | v in fix({set})])])"
        );
        format!("if is_fixed({set}) then if enum_of({set}) subset 1..9999 then {call} endif endif")
    };
    let mut calls = Vec::new();
    // Loops run over enums and their subsets, which are then shown by name.
    if dimensions == 1 && kind["dims"][0] != "int" {
        calls.push(values(&format!("index_set({name})").into(), &index_set(1)));
    }
    if is("set") {
        if dimensions == 0 && kind["type"] == "int" {
            calls.push(values(&quoted, &written));
        }
        return calls;
    }
    let indices: Vec<_> = (1..=dimensions)
        .map(|dimension| format!("showJSON([show(i) | i in {}])", index_set(dimension)))
        .collect();
    let elements = match dimensions {
        0 => format!("[{written}]"),
        _ => format!("array1d({written})"),
    };
    let members = kind["enum_type"].as_str().map(|set| format!("'{set}'"));
    let predicate = match (kind["type"].as_str(), is("optional")) {
        (_, true) if members.is_some() => return calls,
        (Some("int"), false) => "dlrs_integers",
        (Some("int"), true) => "dlrs_optionals",
        (Some("float"), false) => "dlrs_floats",
        _ => return calls,
    };
    calls.extend(members.map(|set| values(&format!("dom({name})").into(), &set)));
    calls.push(format!(
        "{predicate}(#, {quoted}, [{}], {elements})",
        indices.join(", ")
    ));
    calls
}
