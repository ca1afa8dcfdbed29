//! FlatZinc in its JSON form gets the answers and the messages of the other.

use crate::support::{COMPLETE, Folder, PROGRAM, minizinc_version, solve};

const MODEL: &str = r#"
{ "solve": { "method": "maximize", "objective": "y",
    "ann": [{ "id": "int_search", "args": [["x"], "input_order", "indomain_max", "complete"] }] },
  "variables": {
    "alias": { "type": "int", "rhs": "x" },
    "x": { "type": "int", "domain": [[1, 2], [5, 9000000000000000000]] },
    "b": { "type": "bool", "domain": [[true, true]], "introduced": true },
    "y": { "type": "float", "domain": [[0, 7.5]] }, "z": { "type": "float" } },
  "arrays": { "pair": { "a": ["alias", 4] } },
  "constraints": [
    { "id": "set_in_reif", "args": ["x", { "set": [[0, 1], [3, 5]] }, "b"], "defines": "b" },
    { "id": "int2float", "args": ["x", "z"], "ann": [{ "id": "mzn_constraint_name", "args": [{ "string": "caf\u00e9" }] }] },
    { "id": "float_lin_le", "args": [[1.0, -1.0], ["y", "z"], 0.1] } ],
  "output": ["pair", "b", "y"], "version": "1.0" }"#;

#[test]
fn a_model_is_solved_and_explained() {
    let answer = solve("", MODEL);
    assert_eq!(
        answer.solutions(),
        ["pair = array1d(1..2, [5, 4]);\nb = true;\ny = 5.1;"]
    );
    assert_eq!(answer.status(), COMPLETE);
    let answer = solve("--explain", MODEL.replace("[0, 7.5]", "[7, 7.5]"));
    assert!(
        answer
            .stdout
            .contains("%   \"café\"\n%   model.fzn:13: float_lin_le"),
        "{answer:?}"
    );
}

#[test]
fn a_fault_has_its_line_and_its_cause() {
    let deep = format!("{}{}", "[".repeat(5000), "]".repeat(5000));
    for (right, wrong, message) in [
        ("0.1] }", "0.1 }", "13: this is not JSON"),
        ("\"y\", \"z\"", "\"y\", \"w\"", "13: `w` is not declared"),
        (
            "\"y\", \"z\"",
            "\"y\", [\"z\"]",
            "13: syntax error: expected a single value",
        ),
        (
            ", 0.1]",
            "]",
            "13: `float_lin_le` takes 3 arguments, but has 2",
        ),
        (", 0.1]", ", null]", "13: syntax error: expected a number"),
        (
            "int2float",
            "gecode_regular",
            "12: the constraint `gecode_regular` is not supported",
        ),
        (
            "\"id\": \"int2float\",",
            "",
            "12: this object needs the member \"id\"",
        ),
        (
            "9000000000000000000",
            "90000000000000000000",
            "6: the integer 90000000000000000000 is out of range",
        ),
        ("[1, 2], [5", "[1], [5", "6: syntax error: expected a range"),
        ("\"b\": {", "\"x\": {", "7: `x` is declared twice"),
        ("\"z\": {", "\"z; w\": {", "8: `z; w` is not a name"),
        (
            "\"bool\"",
            "\"set of int\"",
            "11: dlrs has no set variables",
        ),
        (
            "\"rhs\": \"x\"",
            "\"rhs\": \"b\"",
            "5: `alias` has the type `var int`",
        ),
        ("maximize", "optimize", "2: expected `satisfy`"),
        (
            "\"version\"",
            "\"output\"",
            "2: the member \"output\" is given twice",
        ),
        (
            "\"complete\"",
            &deep,
            "2: brackets may nest at most 200 deep",
        ),
    ] {
        let answer = solve("", MODEL.replace(right, wrong));
        assert!(
            answer.code == Some(1) && answer.stderr.contains(&format!("model.fzn:{message}")),
            "{message}: {answer:?}"
        );
    }
}

#[test]
#[ignore = "needs MiniZinc"]
fn what_minizinc_writes_is_read() {
    if minizinc_version() >= (2, 8) {
        let folder = Folder::new();
        folder.write("shop.mzn", include_str!("../../examples/jobshop.mzn"));
        folder.run(PROGRAM, "-c --fzn-format json --fzn shop.json shop.mzn");
        let answer = folder.run(PROGRAM, "shop.json");
        assert_eq!(
            (answer.last("makespan"), answer.status()),
            (55.0, COMPLETE.into())
        );
    }
}
