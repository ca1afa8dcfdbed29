//! Writes the solver configuration and the MiniZinc library where MiniZinc finds them.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use include_dir::{Dir, File, include_dir};
use serde_json::json;

use crate::algorithms::Algorithm;

/// The file that tells MiniZinc about the solver.
pub const CONFIGURATION: &str = "dlrs.msc";

/// The same solver with `--fixed-search`, for the Challenge's fixed class, which passes no flag.
const FIXED_CONFIGURATION: &str = "dlrs-fixed.msc";

/// The folder of the library, beside the configuration.
const LIBRARY_FOLDER: &str = "dlrs-mznlib";

static LIBRARY: Dir = include_dir!("$CARGO_MANIFEST_DIR/mznlib");

/// The files in a folder of the library, at any depth.
fn files_of(folder: &Dir<'static>) -> Vec<&'static File<'static>> {
    folder
        .files()
        .chain(folder.dirs().flat_map(files_of))
        .collect()
}

/// Installs, and says what it did.
pub fn install(chosen: Option<&Path>) -> Result<String, String> {
    let folder = folder(chosen)?;
    write(&folder, "org.dlrs.dlrs")?;
    let hint = match chosen {
        Some(_) => format!("With {} on MZN_SOLVER_PATH, run", folder.display()),
        None => "Now run".into(),
    };
    Ok(format!(
        "Wrote {} and {FIXED_CONFIGURATION}\nWrote {} files in {}\n{hint}: minizinc --solver dlrs model.mzn data.dzn",
        folder.join(CONFIGURATION).display(),
        files_of(&LIBRARY).len(),
        folder.join(LIBRARY_FOLDER).display(),
    ))
}

/// Removes what [`install`] wrote and nothing else, and says what it did.
pub fn uninstall(chosen: Option<&Path>) -> Result<String, String> {
    let folder = folder(chosen)?;
    Ok(match remove(&folder)? {
        0 => format!("dlrs is not installed in {}", folder.display()),
        removed => format!("Removed {removed} files from {}", folder.display()),
    })
}

/// Writes the configuration and the library into a folder, in place of any earlier ones.
pub fn write(folder: &Path, id: &str) -> Result<(), String> {
    let executable =
        std::env::current_exe().map_err(|error| format!("cannot find this program: {error}"))?;
    let executable = executable
        .to_str()
        .ok_or("MiniZinc needs the path of this program to be UTF-8")?;
    remove(folder)?;
    let library = folder.join(LIBRARY_FOLDER);
    let configuration = configuration(id, executable);
    let mut fixed = configuration.clone();
    fixed["id"] = json!(format!("{id}-fixed"));
    fixed["name"] = json!("dlrs, fixed search");
    fixed["executable"] = json!([executable, "--fixed-search"]);
    let configurations = [(CONFIGURATION, configuration), (FIXED_CONFIGURATION, fixed)]
        .map(|(name, json)| (folder.join(name), format!("{json:#}\n")));
    let files = files_of(&LIBRARY).into_iter().map(|file| {
        (
            library.join(file.path()),
            String::from_utf8_lossy(file.contents()).into_owned(),
        )
    });
    for (path, text) in files.chain(configurations) {
        let parent = path.parent().unwrap_or(folder);
        fs::create_dir_all(parent).map_err(|error| failure("create", parent, &error))?;
        fs::write(&path, text).map_err(|error| failure("write", &path, &error))?;
    }
    Ok(())
}

/// For a caller that gives MiniZinc the library's options as flags. The model may then set them too.
pub fn leave_options_to_model(folder: &Path) -> Result<(), String> {
    let path = folder.join(LIBRARY_FOLDER).join("dlrs_options.mzn");
    fs::write(&path, "").map_err(|error| failure("write", &path, &error))
}

/// Removes an installation, and counts its files.
fn remove(folder: &Path) -> Result<usize, String> {
    let library = folder.join(LIBRARY_FOLDER);
    let mut removed = 0;
    let files = files_of(&LIBRARY)
        .into_iter()
        .map(|file| library.join(file.path()));
    for path in files
        .chain([CONFIGURATION, FIXED_CONFIGURATION].map(|name| folder.join(name)))
        .filter(|path| path.exists())
    {
        fs::remove_file(&path).map_err(|error| failure("remove", &path, &error))?;
        removed += 1;
    }
    for file in files_of(&LIBRARY) {
        for inner in file.path().ancestors().skip(1) {
            // This fails, as it should, if the user has put files there.
            let _ = fs::remove_dir(library.join(inner));
        }
    }
    Ok(removed)
}

fn failure(action: &str, path: &Path, error: &io::Error) -> String {
    format!("cannot {action} {}: {error}", path.display())
}

fn folder(chosen: Option<&Path>) -> Result<PathBuf, String> {
    if let Some(folder) = chosen {
        return std::path::absolute(folder).map_err(|error| failure("use", folder, &error));
    }
    let (variable, name) = if cfg!(windows) {
        ("APPDATA", "MiniZinc")
    } else {
        ("HOME", ".minizinc")
    };
    let home = std::env::var_os(variable).filter(|home| !home.is_empty());
    let home = home.ok_or_else(|| format!("{variable} is not set: choose a folder with --dir"))?;
    Ok(Path::new(&home).join(name).join("solvers"))
}

fn configuration(id: &str, executable: &str) -> serde_json::Value {
    let algorithms: Vec<_> = Algorithm::ALL
        .iter()
        .map(|algorithm| algorithm.name())
        .collect();
    json!({
        "id": id,
        "name": "dlrs",
        "description": env!("CARGO_PKG_DESCRIPTION"),
        "version": env!("CARGO_PKG_VERSION"),
        "executable": executable,
        "mznlib": LIBRARY_FOLDER,
        "tags": ["cp", "lcg", "int", "float", "restart"],
        "stdFlags": ["-a", "-f", "-i", "-n", "-p", "-r", "-s", "-t", "-v"],
        "extraFlags": [
            ["--fixed-search", "Always follow the search annotation", "bool", "false"],
            ["--gap", "Stop this close to the objective's bound, in percent", "float:0:100", "0"],
            ["--explain", "Name constraints that cannot hold together", "bool", "false"],
            ["--gantt", "Draw the best schedule in this .svg or .html file", "string", ""],
            ["--classify", "Print the model's language, and do not solve", "bool", "false"],
            ["--algorithm", "Force an algorithm", format!("opt:{}", algorithms.join(":")), "auto"],
            ["--without", "Switch off techniques of the search", "string", ""],
        ],
        "supportsMzn": false,
        "supportsFzn": true,
        "needsSolns2Out": true,
    })
}
