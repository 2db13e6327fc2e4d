//! Looking back over stays and calls.

use bodycast_model::clock::{self, Seconds};
use bodycast_protocol::{PersonId, Role};
use rusqlite::types::ToSql;
use rusqlite::{Connection, OptionalExtension, params};
use serde::{Deserialize, Deserializer, Serialize};

use super::stay::{Ending, Feedback, Opinion, Owner, Stay, rfc3339};
use crate::ledger::{Key, Schema};
use crate::link::LinkSummary;
use crate::seats::CallId;

/// A stay's entry has a `call`, and its feedback's has none.
pub const SCHEMA: Schema = Schema {
    columns: ", stay TEXT AS (value ->> 'stay') STORED, room TEXT AS (value ->> 'room') STORED,
        name TEXT AS (value ->> 'name') STORED, sub TEXT AS (value ->> 'sub') STORED,
        call TEXT AS (value ->> 'call') STORED, person TEXT AS (value ->> 'person') STORED,
        began REAL AS (value ->> 'began') STORED, seen REAL AS (value ->> 'seen') STORED,
        ending TEXT AS (value ->> 'ending') STORED, verdict TEXT AS (value ->> '$.link.verdict') STORED,
        rating INTEGER AS (value ->> 'rating') STORED",
    indexes: "CREATE INDEX IF NOT EXISTS by_call ON entries (call, began, seen, room, name, sub);
        CREATE INDEX IF NOT EXISTS by_room ON entries (room, began);
        CREATE INDEX IF NOT EXISTS by_person ON entries (person);
        CREATE INDEX IF NOT EXISTS by_sub ON entries (sub);
        CREATE INDEX IF NOT EXISTS feedback ON entries (stay) WHERE call IS NULL;
        CREATE INDEX IF NOT EXISTS unfinished ON entries (seen) WHERE call IS NOT NULL AND ending IS NULL;",
};

const CALLS_AT_ONCE: usize = 50;
const MOST_TROUBLED: usize = 5;

/// What is left out matches everything.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Filter {
    pub room: Option<String>,
    pub call: Option<CallId>,
    /// Part of a name, or a whole subject.
    pub person: Option<String>,
    #[serde(deserialize_with = "time")]
    pub from: Option<Seconds>,
    #[serde(deserialize_with = "time")]
    pub to: Option<Seconds>,
    /// Only calls that began before this one.
    pub before: Option<CallId>,
    /// The latest stays are kept.
    pub limit: Option<u32>,
}

/// A stay as it is shown and exported.
#[derive(Clone, Debug, Serialize)]
pub struct Attendance {
    #[serde(flatten)]
    pub owner: Owner,
    pub call: CallId,
    pub role: Role,
    pub sends: bool,
    pub node: Option<String>,
    pub began: String,
    /// `None` while it lasts.
    pub ended: Option<String>,
    pub seconds: Seconds,
    pub ending: Option<Ending>,
    pub link: LinkSummary,
    #[serde(flatten)]
    pub opinion: Opinion,
}

/// A room's stays, from when someone entered it empty until it was empty again.
#[derive(Clone, Debug, Serialize)]
pub struct Call {
    pub call: String,
    pub room: String,
    pub began: String,
    /// `None` while it lasts.
    pub ended: Option<String>,
    pub seconds: Seconds,
    pub people: u32,
    pub stays: u32,
    /// The mean of those given.
    pub rating: Option<f64>,
    /// The first few for whom it was bad, each with their verdict.
    pub troubled: Vec<(String, String)>,
}

impl Filter {
    /// Only the tests that are needed, so that SQLite can choose an index.
    fn conditions(&self) -> (String, Vec<Box<dyn ToSql + '_>>) {
        let mut sql = "stay.call IS NOT NULL".to_owned();
        let mut values: Vec<Box<dyn ToSql>> = Vec::new();
        let mut require = |test: &str, value: Option<Box<dyn ToSql>>| {
            if let Some(value) = value {
                values.push(value);
                sql += &format!(" AND {}", test.replace('?', &format!("?{}", values.len())));
            }
        };
        fn boxed(value: Option<impl ToSql + 'static>) -> Option<Box<dyn ToSql>> {
            Some(Box::new(value?))
        }
        require("stay.room = ?", boxed(self.room.clone()));
        require("stay.call = ?", boxed(self.call.map(|call| call.to_string())));
        require("stay.call < ?", boxed(self.before.map(|call| call.to_string())));
        require("(instr(lower(stay.name), lower(?)) OR stay.sub = ?)", boxed(self.person.clone()));
        require("stay.seen >= ?", boxed(self.from));
        require("stay.began < ?", boxed(self.to));
        (sql, values)
    }
}

/// In order of arrival.
pub fn stays(connection: &Connection, filter: &Filter) -> rusqlite::Result<Vec<Attendance>> {
    let (conditions, values) = filter.conditions();
    let mut select = connection.prepare(&format!(
        "SELECT stay.value, feedback.value FROM entries AS stay
         LEFT JOIN entries AS feedback INDEXED BY feedback ON feedback.stay = stay.stay AND feedback.call IS NULL
         WHERE {conditions} ORDER BY stay.began DESC LIMIT {}",
        filter.limit.map_or(-1, i64::from)
    ))?;
    let rows = select.query_map(rusqlite::params_from_iter(values), |row| {
        let stay: Option<Stay> = serde_json::from_str(row.get_ref(0)?.as_str()?).ok();
        let feedback = row.get_ref(1)?.as_str_or_null()?.and_then(|text| serde_json::from_str(text).ok());
        Ok(stay.map(|stay| attendance_of(stay, feedback)))
    })?;
    let mut stays = rows.filter_map(Result::transpose).collect::<Result<Vec<_>, _>>()?;
    stays.reverse();
    Ok(stays)
}

/// The latest that have a stay which matches, latest first.
pub fn calls(connection: &Connection, filter: &Filter) -> rusqlite::Result<Vec<Call>> {
    let (conditions, values) = filter.conditions();
    let mut select = connection.prepare(&format!(
        "SELECT stay.call, stay.room, min(stay.began), max(stay.seen), sum(stay.ending IS NULL),
             count(DISTINCT coalesce(stay.sub, stay.name)), count(*), avg(feedback.rating),
             json_group_array(DISTINCT json_array(stay.name, stay.verdict)) FILTER (WHERE stay.verdict != 'fine')
         FROM entries AS stay
         LEFT JOIN entries AS feedback INDEXED BY feedback ON feedback.stay = stay.stay AND feedback.call IS NULL
         WHERE stay.call IN (
             SELECT DISTINCT call FROM entries AS stay INDEXED BY by_call
             WHERE {conditions} ORDER BY call DESC LIMIT {CALLS_AT_ONCE}
         )
         GROUP BY stay.call ORDER BY stay.call DESC"
    ))?;
    let calls = select.query_map(rusqlite::params_from_iter(values), |row| {
        let began: Seconds = row.get(2)?;
        let ended = Some(row.get(3)?).filter(|_| row.get::<_, i64>(4) == Ok(0));
        let mut troubled: Vec<_> = serde_json::from_str(row.get_ref(8)?.as_str()?).unwrap_or_default();
        troubled.truncate(MOST_TROUBLED);
        Ok(Call {
            call: row.get(0)?,
            room: row.get(1)?,
            began: rfc3339(began),
            ended: ended.map(rfc3339),
            seconds: length(began, ended),
            people: row.get(5)?,
            stays: row.get(6)?,
            rating: row.get(7)?,
            troubled,
        })
    })?;
    // An entry that is not a whole stay must not hide the other calls.
    calls.filter(|call| !matches!(call, Err(rusqlite::Error::InvalidColumnType(..)))).collect()
}

/// The stays that have not been written since then, and have no end; each with its version.
pub fn unfinished(connection: &Connection, since: Seconds) -> rusqlite::Result<Vec<(Stay, i64)>> {
    let sql = "SELECT value, version FROM entries WHERE call IS NOT NULL AND ending IS NULL AND seen < ?";
    let mut select = connection.prepare(sql)?;
    let rows = select.query_map([since], |row| {
        Ok(serde_json::from_str(row.get_ref(0)?.as_str()?).ok().zip(Some(row.get(1)?)))
    })?;
    rows.filter_map(Result::transpose).collect()
}

pub fn last_stay_of(connection: &Connection, room: &str, person: PersonId) -> rusqlite::Result<Option<Stay>> {
    let sql =
        "SELECT value FROM entries INDEXED BY by_person WHERE person = ? AND room = ? ORDER BY began DESC";
    let text: Option<String> =
        connection.query_row(sql, [&hex::encode(person.0), room], |row| row.get(0)).optional()?;
    Ok(text.and_then(|text| serde_json::from_str(&text).ok()))
}

pub fn last_name_of(connection: &Connection, room: &str, sub: &str) -> rusqlite::Result<Option<String>> {
    let sql = "SELECT name FROM entries INDEXED BY by_sub WHERE sub = ? AND room = ? ORDER BY began DESC";
    connection.query_row(sql, [sub, room], |row| row.get(0)).optional()
}

/// The entries of a subject, or with none, of a name. Each comes with its subject, and whether it is a stay's.
pub fn entries_of(
    connection: &Connection,
    sub: Option<&str>,
    name: Option<&str>,
) -> rusqlite::Result<Vec<(Key, Option<String>, bool)>> {
    // A stay that was renamed after its feedback was given goes with it.
    let sql = "SELECT key, sub, call IS NOT NULL FROM entries
        WHERE stay IN (SELECT stay FROM entries WHERE sub = ? OR name = ?)";
    let mut select = connection.prepare(sql)?;
    select.query_map(params![sub, name], |row| Ok((Key(row.get(0)?), row.get(1)?, row.get(2)?)))?.collect()
}

fn attendance_of(stay: Stay, feedback: Option<Feedback>) -> Attendance {
    let Stay { owner, call, role, sends, node, began, seen, ending, link, .. } = stay;
    let ended = ending.map(|_| seen);
    Attendance {
        owner,
        call,
        role,
        sends,
        node,
        began: rfc3339(began),
        ended: ended.map(rfc3339),
        seconds: length(began, ended),
        ending,
        link,
        opinion: feedback.map(|feedback| feedback.opinion).unwrap_or_default(),
    }
}

fn length(began: Seconds, ended: Option<Seconds>) -> Seconds {
    ((ended.unwrap_or_else(clock::unix_now) - began).max(0.0) * 10.0).round() / 10.0
}

fn time<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Seconds>, D::Error> {
    let text = String::deserialize(deserializer)?;
    let whole = if text.contains(['T', ' ']) { text } else { format!("{text}T00:00:00Z") };
    let parsed = humantime::parse_rfc3339_weak(&whole).ok();
    let since_epoch = parsed.and_then(|time| time.duration_since(std::time::UNIX_EPOCH).ok());
    let expected = || serde::de::Error::custom("expected a UTC time such as 2027-01-31T09:30:00Z, or a date");
    Ok(Some(since_epoch.ok_or_else(expected)?.as_secs_f64()))
}
