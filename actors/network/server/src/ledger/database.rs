//! A ledger's entries in SQLite.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use bodycast_model::clock::Seconds;
use rusqlite::types::Type;
use rusqlite::{Connection, ErrorCode, OptionalExtension, Row, params};
use serde_json::value::RawValue;

use super::{Entry, Key};

/// In SQLite's `user_version`.
const FORMAT: i64 = 1;
/// `EXTRA` makes a commit outlast a power cut, and `secure_delete` overwrites what is erased.
const PRAGMAS: &str = "PRAGMA synchronous = EXTRA; PRAGMA secure_delete = ON; PRAGMA temp_store = MEMORY";

/// What a ledger adds to its table, to be searched by.
#[derive(Clone, Copy)]
pub struct Schema {
    /// Each with a comma before it.
    pub columns: &'static str,
    pub indexes: &'static str,
}

#[derive(Debug, thiserror::Error)]
pub enum DatabaseError {
    #[error("{0}")]
    Sqlite(#[from] rusqlite::Error),
    #[error("{0}")]
    File(#[from] io::Error),
    #[error("it is in format {0}, and this Bodycast reads {FORMAT}")]
    Format(i64),
}

impl DatabaseError {
    /// For people other than the operator, who are not told paths.
    pub fn in_public(&self) -> &'static str {
        match self {
            Self::Sqlite(error) if error.sqlite_error_code() == Some(ErrorCode::DiskFull) => {
                "the server's disk is full"
            }
            _ => "the server's disk is full or failing",
        }
    }
}

pub struct Database {
    /// With none, it is in memory.
    path: Option<PathBuf>,
    schema: Schema,
    /// `None` until there has been room to make the file.
    connection: Option<Connection>,
}

impl Database {
    /// A file that cannot be made yet is no reason not to serve. One that cannot be read is: it may hold removals.
    pub fn open(path: Option<PathBuf>, schema: Schema) -> Result<Self, DatabaseError> {
        let has_contents = path.iter().any(|path| fs::metadata(path).is_ok_and(|file| file.len() > 0));
        let connection = match connect(path.as_deref(), schema) {
            Err(error) if has_contents => return Err(error),
            connection => connection.ok(),
        };
        Ok(Self { path, schema, connection })
    }

    /// All of them or none. Each gives way to a stored one of its version or later.
    pub fn write<'a>(&mut self, entries: impl Iterator<Item = &'a Entry>) -> Result<(), DatabaseError> {
        let connection = match &mut self.connection {
            Some(connection) => connection,
            none => none.insert(connect(self.path.as_deref(), self.schema)?),
        };
        let transaction = connection.transaction()?;
        let mut upsert = transaction.prepare(
            "INSERT INTO entries (key, version, expires, value) VALUES (?1, ?2, ?3, ?4)
             ON CONFLICT (key) DO UPDATE SET version = ?2, expires = ?3, value = ?4 WHERE ?2 > version",
        )?;
        for Entry { key, version, expires, value } in entries {
            upsert.execute(params![key.0, version, expires, value.as_deref().map(RawValue::get)])?;
        }
        drop(upsert);
        Ok(transaction.commit()?)
    }

    pub fn query<T: Default>(
        &self,
        query: impl FnOnce(&Connection) -> rusqlite::Result<T>,
    ) -> Result<T, DatabaseError> {
        Ok(self.connection.as_ref().map(query).transpose()?.unwrap_or_default())
    }

    pub fn get(&self, key: Key) -> Result<Option<Entry>, DatabaseError> {
        let sql = "SELECT key, version, expires, value FROM entries WHERE key = ?";
        self.query(|connection| connection.query_row(sql, [key.0], entry_of).optional())
    }

    pub fn all(&self) -> Result<Vec<Entry>, DatabaseError> {
        let sql = "SELECT key, version, expires, value FROM entries";
        self.query(|connection| connection.prepare(sql)?.query_map([], entry_of)?.collect())
    }

    pub fn versions(&self) -> Result<HashMap<Key, i64>, DatabaseError> {
        self.query(|connection| {
            let mut select = connection.prepare("SELECT key, version FROM entries")?;
            select.query_map([], |row| Ok((Key(row.get(0)?), row.get(1)?)))?.collect()
        })
    }

    /// The version below which there are only entries older than the newest `count`.
    pub fn floor_for(&self, count: u32) -> Result<Option<i64>, DatabaseError> {
        let sql = "SELECT version + 1 FROM entries ORDER BY version DESC LIMIT 1 OFFSET ?";
        self.query(|connection| connection.query_row(sql, [count], |row| row.get(0)).optional())
    }

    /// Deletes what has expired, or has a version below `floor`, and says which.
    pub fn sweep(&self, unix_now: Seconds, floor: i64) -> Result<Vec<Key>, DatabaseError> {
        self.query(|connection| {
            let mut delete =
                connection.prepare("DELETE FROM entries WHERE expires <= ? OR version < ? RETURNING key")?;
            delete.query_map(params![unix_now, floor], |row| row.get(0).map(Key))?.collect()
        })
    }
}

fn entry_of(row: &Row<'_>) -> rusqlite::Result<Entry> {
    let value = row.get::<_, Option<String>>(3)?.map(RawValue::from_string).transpose();
    let value =
        value.map_err(|error| rusqlite::Error::FromSqlConversionFailure(3, Type::Text, error.into()))?;
    Ok(Entry { key: Key(row.get(0)?), version: row.get(1)?, expires: row.get(2)?, value })
}

fn connect(path: Option<&Path>, Schema { columns, indexes }: Schema) -> Result<Connection, DatabaseError> {
    let connection = match path {
        Some(path) => {
            create_private(path)?;
            Connection::open(path)?
        }
        None => Connection::open_in_memory()?,
    };
    connection.execute_batch(PRAGMAS)?;
    match connection.query_row("PRAGMA user_version", [], |row| row.get(0))? {
        0 => connection.execute_batch(&format!(
            "BEGIN IMMEDIATE;
             CREATE TABLE IF NOT EXISTS entries (
                 key BLOB PRIMARY KEY, version INTEGER NOT NULL, expires REAL, value TEXT {columns}
             );
             CREATE INDEX IF NOT EXISTS by_version ON entries (version);
             CREATE INDEX IF NOT EXISTS by_expiry ON entries (expires);
             {indexes}
             PRAGMA user_version = {FORMAT};
             COMMIT"
        ))?,
        FORMAT => {}
        other => return Err(DatabaseError::Format(other)),
    }
    Ok(connection)
}

/// SQLite would let anyone on the machine read it.
fn create_private(path: &Path) -> io::Result<()> {
    if path.exists() {
        return Ok(());
    }
    fs::create_dir_all(path.parent().unwrap_or(Path::new(".")))?;
    let mut options = fs::OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.append(true).create(true).open(path).map(drop)
}
