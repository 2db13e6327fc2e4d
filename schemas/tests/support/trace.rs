//! Holds code to a stored trace, which `runtime/web/tests/support/trace.ts` holds the page to as well.
//!
//! A trace is a list of cases, each with `inputs` and with rows of numbers as `outputs`. With `BODYCAST_BLESS=1`
//! the outputs are written again from the inputs.

use std::path::Path;

use serde_json::Value;

pub type Row = Vec<f64>;

/// `run` gives the outputs for one case's inputs.
pub fn check_trace(file: &str, run: impl Fn(&Value) -> Vec<Row>) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../schemas/vectors").join(file);
    let mut trace: Value = serde_json::from_str(&std::fs::read_to_string(&path).unwrap()).unwrap();
    let tolerance = trace["tolerance"].as_f64().unwrap();

    if std::env::var("BODYCAST_BLESS").is_ok_and(|value| value == "1") {
        for case in trace["cases"].as_array_mut().unwrap() {
            let outputs = run(&case["inputs"]);
            case["outputs"] = outputs.iter().map(|row| row.iter().map(rounded).collect::<Value>()).collect();
        }
        std::fs::write(&path, one_row_a_line(&trace) + "\n").unwrap();
    }

    let cases = trace["cases"].as_array().unwrap();
    assert!(!cases.is_empty());
    for case in cases {
        let name = &case["name"];
        let stored = rows(&case["outputs"]);
        let found = run(&case["inputs"]);
        assert!(!stored.is_empty(), "{name} has no outputs");
        assert_eq!(found.len(), stored.len(), "the rows of {name}");
        for (index, (found, stored)) in found.iter().zip(&stored).enumerate() {
            let is_near = found.len() == stored.len()
                && found.iter().zip(stored).all(|(found, stored)| (found - stored).abs() <= tolerance);
            assert!(is_near, "row {index} of {name} is {found:?}, not {stored:?}");
        }
    }
}

pub fn rows(value: &Value) -> Vec<Row> {
    serde_json::from_value(value.clone()).expect("rows of numbers")
}

/// For rows that all have the same columns.
pub fn table<const COLUMNS: usize>(value: &Value) -> Vec<[f64; COLUMNS]> {
    rows(value).into_iter().map(|row| row.try_into().expect("a number in each column")).collect()
}

fn rounded(number: &f64) -> Value {
    let number = (number * 1e5).round() / 1e5;
    if number.fract() == 0.0 { Value::from(number as i64) } else { Value::from(number) }
}

fn one_row_a_line(value: &Value) -> String {
    match value {
        Value::Object(fields) => {
            let lines: Vec<_> =
                fields.iter().map(|(key, value)| format!("{key:?}: {}", one_row_a_line(value))).collect();
            format!("{{\n{}\n}}", lines.join(",\n"))
        }
        Value::Array(items) if !items.iter().all(Value::is_number) => {
            let lines: Vec<_> = items.iter().map(one_row_a_line).collect();
            format!("[\n{}\n]", lines.join(",\n"))
        }
        _ => value.to_string(),
    }
}
