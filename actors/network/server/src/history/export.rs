//! Attendance as CSV.

use std::collections::BTreeSet;

use serde_json::Value;

use super::search::Attendance;

const STAY_COLUMNS: [&str; 13] = [
    "name", "sub", "role", "sends", "began", "ended", "seconds", "ending", "rating", "room", "call", "stay",
    "node",
];
const LINK_COLUMNS: [&str; 17] = [
    "verdict",
    "transport",
    "browser",
    "rtt_ms",
    "uplink_loss",
    "downlink_loss",
    "uplink_jitter_ms",
    "downlink_jitter_ms",
    "playout_ms",
    "frame_ms",
    "latency_ms",
    "thinned_share",
    "bad_uplink_seconds",
    "bad_downlink_seconds",
    "bad_machine_seconds",
    "bad_tracker_seconds",
    "bad_server_seconds",
];

/// A row for each stay. Each subscale and item that anyone answered adds a column.
pub fn csv(stays: &[Attendance]) -> Vec<u8> {
    let answered = || stays.iter().filter_map(|stay| stay.opinion.questionnaire.as_ref());
    let subscales: BTreeSet<&String> = answered().flat_map(|scored| scored.scores.keys()).collect();
    let items: BTreeSet<&String> = answered().flat_map(|scored| scored.answers.keys()).collect();

    let mut writer = csv::Writer::from_writer(Vec::new());
    let header =
        STAY_COLUMNS.iter().chain(&LINK_COLUMNS).chain(&["questionnaire"]).map(|&name| name.to_owned());
    let header = header
        .chain(subscales.iter().map(|subscale| format!("score_{subscale}")))
        .chain(items.iter().map(|item| format!("item_{item}")));
    writer.write_record(header).expect("it writes to memory");
    for stay in stays {
        let stay = serde_json::to_value(stay).expect("it is plain data");
        let scored = &stay["questionnaire"];
        let values = (STAY_COLUMNS.iter().map(|name| &stay[name]))
            .chain(LINK_COLUMNS.iter().map(|name| &stay["link"][name]))
            .chain([&scored["id"]])
            .chain(subscales.iter().map(|subscale| &scored["scores"][subscale]))
            .chain(items.iter().map(|item| &scored["answers"][item]));
        writer.write_record(values.map(cell)).expect("every row is as long as the header");
    }
    writer.into_inner().expect("it writes to memory")
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => as_text(text),
        Value::Number(number) => {
            number.as_f64().map(|number| (number * 1e4).round() / 1e4).unwrap_or(0.0).to_string()
        }
        other => other.to_string(),
    }
}

/// An apostrophe keeps a spreadsheet from running a cell as a formula. One that splits at semicolons or tabs, as
/// Excel does in much of Europe, would start another cell after each of those.
fn as_text(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    let mut starts_cell = true;
    for letter in text.chars() {
        if starts_cell && "=+-@＝＋－＠".contains(letter) {
            safe.push('\'');
        }
        safe.push(letter);
        starts_cell =
            ";\t\r\n".contains(letter) || (starts_cell && (letter.is_whitespace() || letter == '"'));
    }
    safe
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::link::LinkSummary;

    #[test]
    fn no_cell_can_be_taken_for_a_formula() {
        for (name, safe) in [
            ("=1+1", "'=1+1"),
            (" @SUM(A1)", " '@SUM(A1)"),
            ("Ann;=cmd|x", "Ann;'=cmd|x"),
            ("\t-2", "\t'-2"),
            ("Mary-Ann +1", "Mary-Ann +1"),
        ] {
            assert_eq!(as_text(name), safe);
        }
        assert_eq!(cell(&Value::from(-3)), "-3");
    }

    #[test]
    fn every_figure_of_a_link_has_a_column() {
        let summary = serde_json::to_value(LinkSummary::default()).unwrap();
        let fields: BTreeSet<&str> = summary.as_object().unwrap().keys().map(String::as_str).collect();
        assert_eq!(fields, BTreeSet::from(LINK_COLUMNS));
    }
}
