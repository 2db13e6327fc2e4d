//! Kinect v2 body tracking saved as a table, one frame a row.

use bodycast_model::clock::Seconds;
use bodycast_model::math::median;
use bodycast_model::{Joint, TrackedBody, TrackedFrame, Tracking};

use super::{from_kinect_space, is_missing, is_tracked_person, lose_missing_joints, tracking_state};

const TICKS_PER_SECOND: f64 = 1e7;
/// The sensor's rate, assumed where rows have no timestamp.
const FRAMES_PER_SECOND: f64 = 30.0;
/// Usual steps between frames. Any other means that the timestamps are in another unit.
const INTERVALS: std::ops::Range<f32> = 0.007..0.3;
const MAX_HEADER_ROWS: usize = 20;
/// The sensor tracks to 4.5 m; anything far beyond is in some other unit.
const MAX_DISTANCE: f64 = 100.0;
/// Longer gaps than this between rows are damaged timestamps.
const LONGEST_GAP: Seconds = 24.0 * 3600.0;

/// The frames in which someone is tracked, timed from the first of them.
pub fn parse(text: &str) -> Result<Vec<TrackedFrame>, String> {
    let rows = text
        .lines()
        .zip(1..)
        .map(|(line, number)| ((number, line), fields(line)))
        .filter(|(_, fields)| !fields.is_empty());
    let mut rows = rows.filter(|(_, fields)| !fields[0].starts_with('#')).peekable();
    for _ in 0..MAX_HEADER_ROWS {
        rows.next_if(|(_, fields)| is_heading(fields));
    }
    let ((first_line, _), first) = rows.peek().ok_or(
        "line 1: this is not BVH, NTU, Kinectron or Azure Kinect tracking, a Live Link Face take, nor rows of Kinect v2 joints",
    )?;
    // pandas numbers its rows in a column of their own, before the timestamp.
    let is_numbered = first.len() % Joint::COUNT == 2 && ["0", "1"].contains(&first[0].as_str());
    let skipped = if is_numbered { 1 } else { 0 };
    let layout = Layout::of(first.len() - skipped).ok_or_else(|| {
        let found = first.len();
        format!("line {first_line}: {found} values, where a Kinect v2 CSV clip has 25 joints of x, y, z, state, after an optional timestamp")
    })?;

    let mut frames = Vec::<TrackedFrame>::new();
    let mut repeats = 0;
    for (row, ((line, text), mut fields)) in rows.enumerate() {
        // Empty cells at the end are missing values, if the row is short without them.
        let empty = text.len() - text.trim_end_matches([',', ';', '\t']).len();
        let short = (skipped + layout.columns()).saturating_sub(fields.len());
        fields.extend(std::iter::repeat_n(String::new(), empty.min(short)));
        let frame =
            layout.frame(row, &fields[skipped..]).map_err(|problem| format!("line {line}: {problem}"))?;
        if frame.time.is_nan() {
            continue;
        }
        let step = frames.last().map_or(1.0, |last| frame.time - last.time);
        if !(0.0..LONGEST_GAP).contains(&step) {
            return Err(format!(
                "line {line}: the timestamp jumps by {step:.3} s; expected rising ticks of 100 ns"
            ));
        } else if step < 1e-3 {
            repeats += 1;
        } else if is_tracked_person(&frame.body) {
            frames.push(frame);
        }
    }
    let start = frames.first().ok_or("no person is tracked in any row")?.time;
    if repeats > frames.len() {
        return Err(
            "most timestamps do not advance; expected ticks of 100 ns, which a spreadsheet may have rounded"
                .into(),
        );
    }
    let interval =
        median(frames.windows(2).map(|pair| (pair[1].time - pair[0].time) as f32)).unwrap_or(INTERVALS.start);
    if !INTERVALS.contains(&interval) {
        return Err(format!(
            "its timestamps give {:.1} frames a second; expected ticks of 100 ns",
            1.0 / interval
        ));
    }
    for frame in &mut frames {
        frame.time -= start;
    }
    lose_missing_joints(&mut frames);
    Ok(frames)
}

/// A comma separates fields only where nothing else does; otherwise it is a decimal comma.
pub(super) fn fields(line: &str) -> Vec<String> {
    let commas_are_decimal = line.split_whitespace().count() > Joint::COUNT && !line.contains(", ");
    let separator = [b';', b'\t', b'|'].into_iter().find(|&mark| line.as_bytes().contains(&mark));
    let separator = separator.unwrap_or(if line.contains(',') && !commas_are_decimal { b',' } else { b' ' });
    let mut fields: Vec<String> = if line.contains('"') {
        let mut quoted =
            csv::ReaderBuilder::new().has_headers(false).delimiter(separator).from_reader(line.as_bytes());
        quoted
            .records()
            .flatten()
            .take(1)
            .flat_map(|record| record.iter().map(tidy).collect::<Vec<_>>())
            .collect()
    } else {
        line.split(char::from(separator)).map(tidy).collect()
    };
    fields.retain(|field| separator != b' ' || !field.is_empty());
    fields.truncate(fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1));
    fields
}

fn tidy(field: &str) -> String {
    field.trim().replace(',', ".").replace('\u{2212}', "-")
}

/// Titles and column names, including the bare column numbers that pandas writes.
fn is_heading(fields: &[String]) -> bool {
    let numbers = fields.iter().filter(|field| field.parse::<f64>().is_ok()).count();
    let counts_up = fields.len() > 1
        && fields
            .iter()
            .skip_while(|field| field.is_empty())
            .zip(0_u32..)
            .all(|(field, index)| field.parse() == Ok(index));
    numbers * 2 <= fields.len() || counts_up
}

#[derive(Clone, Copy)]
struct Layout {
    timestamped: bool,
    /// x, y, z and then a state, a quaternion or nothing.
    values_per_joint: usize,
}

impl Layout {
    fn of(columns: usize) -> Option<Self> {
        let layout =
            Self { timestamped: columns % Joint::COUNT == 1, values_per_joint: columns / Joint::COUNT };
        ([3, 4, 7].contains(&layout.values_per_joint) && layout.columns() == columns).then_some(layout)
    }

    fn first_joint_column(self) -> usize {
        if self.timestamped { 1 } else { 0 }
    }

    fn columns(self) -> usize {
        self.first_joint_column() + Joint::COUNT * self.values_per_joint
    }

    fn frame(self, row: usize, fields: &[String]) -> Result<TrackedFrame, String> {
        if fields.len() != self.columns() {
            let hint = if fields.len() < self.columns() { "; the file may be cut off" } else { "" };
            return Err(format!("{} values where the first row has {}{hint}", fields.len(), self.columns()));
        }
        let number = |column: usize| {
            let value = fields[column].parse::<f64>().ok().filter(|value| value.is_finite());
            value.or_else(|| is_missing(&fields[column]).then_some(f64::NAN)).ok_or_else(|| {
                format!(
                    "column {} holds {:?}, which is not a finite number",
                    column + 1,
                    fields[column].chars().take(24).collect::<String>()
                )
            })
        };
        let mut body = TrackedBody::blank(Tracking::Tracked);
        for joint in 0..Joint::COUNT {
            let first = self.first_joint_column() + joint * self.values_per_joint;
            let x = number(first)?;
            let y = number(first + 1)?;
            let z = number(first + 2)?;
            if x.abs().max(y.abs()).max(z.abs()) > MAX_DISTANCE {
                return Err(format!(
                    "joint {joint} is over {MAX_DISTANCE} m from the sensor; positions must be in metres"
                ));
            }
            body.positions[joint] = from_kinect_space([x, y, z].map(|value| value as f32));
            if self.values_per_joint == 4 {
                let state = tracking_state(number(first + 3)?);
                body.states[joint] =
                    state.ok_or_else(|| format!("column {} is no tracking state (0, 1 or 2)", first + 4))?;
            }
        }
        let time =
            if self.timestamped { number(0)? / TICKS_PER_SECOND } else { row as f64 / FRAMES_PER_SECOND };
        Ok(TrackedFrame { time, body })
    }
}

#[cfg(test)]
mod tests {
    use bodycast_model::{Side, Vec3};

    use super::*;
    use crate::damage;
    use crate::text::decode;

    fn clean() -> String {
        let joints = |row: u32| {
            (0..25).map(|joint| format!(",{:.2},0.{row},2.5,2", f64::from(joint) / 100.0)).collect::<String>()
        };
        (0..3).map(|row| format!("{}{}\n", 5_000_000 + row * 400_000, joints(row))).collect()
    }

    #[test]
    fn times_start_at_zero_and_the_person_faces_forward() {
        let frames = parse(&clean()).unwrap();
        assert_eq!(frames.len(), 3);
        assert!((frames[2].time - 0.08).abs() < 1e-9);
        assert_eq!(frames[1].body[Joint::Shoulder(Side::Left)], Vec3::new(-0.04, 0.1, -2.5));
    }

    #[test]
    fn files_as_people_save_them_read_the_same() {
        let utf16 =
            [0xFF, 0xFE].into_iter().chain(clean().encode_utf16().flat_map(u16::to_le_bytes)).collect();
        let variants = [
            format!("\u{FEFF}{}", clean().replace('\n', ",\r\n\r\n")).into_bytes(),
            format!("Take 3\ntime;x;y\n{}", clean().replace(',', ";").replace('.', ",")).into_bytes(),
            clean().replace(',', "  ").replace('\n', "\r").into_bytes(),
            clean()
                .lines()
                .map(|line| format!("\"{}\"\n", line.replace(',', "\",\"").replace('.', ",")))
                .collect::<String>()
                .into_bytes(),
            utf16,
        ];
        for variant in variants {
            assert_eq!(parse(&decode(&variant)), parse(&clean()));
        }
    }

    #[test]
    fn empty_cells_at_a_rows_end_lose_its_last_joint() {
        let frames = parse(&clean().replace("0.24,0.1,2.5,2", ",,,")).unwrap();
        let thumb = Joint::Thumb(Side::Right);
        assert_eq!(
            [0, 1, 2].map(|row| frames[row].body.state(thumb) == Tracking::Lost),
            [false, true, false]
        );
    }

    #[test]
    fn damage_is_named_with_its_line() {
        assert!(
            parse(&clean().replace("0.07,0.1", "none,0.1"))
                .unwrap_err()
                .starts_with("line 2: column 30 holds \"none\"")
        );
        assert!(parse(&clean().replace("00000,", "0000,")).unwrap_err().contains("250.0 frames a second"));
        assert!(parse(&clean()[..clean().len() - 40]).unwrap_err().contains("line 3"));
        assert!(
            parse(&clean().replace(",2,", ",0,").replace(",2\n", ",0\n")).unwrap_err().contains("no person")
        );
    }

    #[test]
    fn damage_is_refused_or_costs_one_row_or_one_joint() {
        let rows = parse(&clean()).unwrap();
        damage::check(2000, (0..clean().len(), "[-0-9eE.,;\"\n ]{1,6}"), |(offset, junk)| {
            let mut text = clean();
            text.insert_str(offset, &junk);
            let Ok(frames) = parse(&text) else { return false };
            assert!(frames.is_sorted_by(|a, b| a.time < b.time));
            assert!((2..=3).contains(&frames.len()));
            assert!(
                frames.iter().flat_map(|frame| frame.body.positions).all(|joint| joint.norm().is_finite())
            );
            let moved = |frame: &TrackedFrame| {
                rows.iter().map(|row| damage::joints_moved(&frame.body, &row.body)).min().unwrap()
            };
            assert!(frames.iter().map(moved).sum::<usize>() <= 1);
            true
        });
    }
}
