//! Installing and uninstalling, and what happens without MiniZinc.

use std::fs;

use crate::support::{Answer, Folder, PROGRAM};

#[test]
fn install_writes_a_configuration_that_points_at_the_program_and_its_library() {
    let folder = Folder::new();
    let answer = folder.run(PROGRAM, "install --dir solvers");
    assert!(
        answer.code == Some(0) && answer.stdout.contains("dlrs.msc"),
        "{answer:?}"
    );
    let solvers = folder.path().join("solvers");
    let configuration: serde_json::Value =
        serde_json::from_slice(&fs::read(solvers.join("dlrs.msc")).unwrap()).unwrap();
    let path = |key: &str| {
        solvers
            .join(configuration[key].as_str().unwrap())
            .canonicalize()
            .unwrap()
    };
    assert_eq!(path("executable"), fs::canonicalize(PROGRAM).unwrap());
    assert!(path("mznlib").join("fzn_disjunctive.mzn").is_file());
    let help = folder.run(PROGRAM, "--help").stdout;
    for flag in configuration["extraFlags"].as_array().unwrap() {
        assert!(help.contains(flag[0].as_str().unwrap()), "{flag}");
    }
}

#[test]
#[cfg(unix)]
fn uninstall_removes_only_what_install_wrote() {
    let folder = Folder::new();
    assert_eq!(folder.run(PROGRAM, "install").code, Some(0));
    let other = folder.write(".minizinc/solvers/other.msc", "{}");
    assert!(
        folder
            .run(PROGRAM, "uninstall")
            .stdout
            .starts_with("Removed")
    );
    let left = fs::read_dir(other.parent().unwrap())
        .unwrap()
        .map(|entry| entry.unwrap().path());
    assert_eq!(left.collect::<Vec<_>>(), [other]);

    folder.run(PROGRAM, "install");
    let own = folder.write(".minizinc/solvers/dlrs-mznlib/own.mzn", "");
    folder.run(PROGRAM, "uninstall");
    assert!(own.exists());
    assert!(
        folder
            .run(PROGRAM, "uninstall")
            .stdout
            .contains("not installed")
    );
}

#[test]
fn without_minizinc_a_model_gets_advice() {
    let folder = Folder::new();
    let mut command = folder.command(PROGRAM, "model.mzn");
    command.env("PATH", folder.path());
    let answer = Answer::of(command);
    assert!(
        answer.code == Some(1) && answer.stderr.contains("apt install minizinc"),
        "{answer:?}"
    );
}
