use bodycast_model::Vec3;

use super::*;
use crate::text::decode;
use crate::{damage, motion};

/// The jaw opens by a hundredth more in each row. As in the app's own, right comes before left for the jaw.
fn take(timecodes: &[String]) -> String {
    let names =
        Blendshape::all().map(|shape| format!(",{}{}", shape.name()[..1].to_uppercase(), &shape.name()[1..]));
    let names = names.collect::<String>().replace("JawLeft,JawRight", "JawRight,JawLeft");
    let rows = timecodes.iter().zip(1..).map(|(timecode, row)| {
        let weight = |column: usize| match column {
            15 => 0.25,
            17 => f64::from(row % 100) / 100.0,
            _ => 0.0,
        };
        let weights: String = (0..52).map(|column| format!(",{:.4}", weight(column))).collect();
        format!("{timecode},61{weights},0.5,-0.1,0.0\n")
    });
    format!("Timecode,BlendShapeCount{names},HeadYaw,HeadPitch,HeadRoll\n{}", rows.collect::<String>())
}

fn clean() -> String {
    take(&["23:59:59:56.500", "23:59:59:58.500", "00:00:00:02.500"].map(String::from))
}

fn read(text: &str) -> Result<Vec<FaceFrame>, String> {
    motion::parse(text).map(|motion| motion.face)
}

#[test]
fn columns_are_found_by_name_and_time_runs_on_past_midnight_and_over_a_gap() {
    let frames = read(&clean()).unwrap();
    let sixtieths: Vec<f64> = frames.iter().map(|frame| (frame.time * 60.0).round()).collect();
    assert_eq!(sixtieths, [0.0, 2.0, 6.0]);
    assert_eq!(
        frames[2].tracked.face,
        Face::with(&[(Blendshape::JAW_RIGHT, 0.25), (Blendshape::JAW_OPEN, 0.03)])
    );
    assert!((frames[0].head.unwrap() * Vec3::z()).x > 0.4);
}

#[test]
fn a_nan_holds_one_weight_for_one_row() {
    let frames = read(&clean().replace("0.0200", "NaN")).unwrap();
    assert_eq!([0, 1, 2].map(|row| frames[row].tracked.face[Blendshape::JAW_OPEN]), [0.01, 0.01, 0.03]);
}

#[test]
fn the_frame_rate_is_found_from_the_timecodes() {
    for (rate, stride) in [(24, 1), (25, 1), (30, 1), (30, 2), (50, 1), (60, 1), (60, 2), (60, 20), (120, 1)]
    {
        let timecode = |frame: u32| format!("10:00:{:02}:{:02}.000", frame / rate, frame % rate);
        let timecodes: Vec<String> = (0..2 * rate).step_by(stride).map(timecode).collect();
        let frames = read(&take(&timecodes)).unwrap();
        let is_even = |pair: &[FaceFrame]| {
            ((pair[1].time - pair[0].time) * f64::from(rate) - stride as f64).abs() < 1e-6
        };
        assert!(frames.len() == timecodes.len() && frames.windows(2).all(is_even), "{rate} {stride}");
    }
}

#[test]
fn a_row_with_no_values_has_no_face() {
    let frames = read(&format!("{}00:00:00:04.500,0\n", clean())).unwrap();
    assert_eq!(frames[3], FaceFrame::absent(frames[3].time));
}

#[test]
fn takes_as_people_save_them_read_the_same() {
    let utf16 = [0xFF, 0xFE].into_iter().chain(clean().encode_utf16().flat_map(u16::to_le_bytes)).collect();
    let quoted = |line: &str| format!("\"{}\"\n", line.replace(',', "\",\""));
    let variants = [
        format!("\u{FEFF}{}", clean().replace('\n', ",\r\n\r\n")).into_bytes(),
        format!("Take 3\n{}", clean().replace(',', ";").replace('.', ",")).into_bytes(),
        clean().to_lowercase().replace(',', "\t").into_bytes(),
        clean().lines().map(quoted).collect::<String>().into_bytes(),
        clean().replace("HeadRoll", "HeadRoll,Notes").into_bytes(),
        utf16,
    ];
    for variant in variants {
        assert_eq!(read(&decode(&variant)), Ok(read(&clean()).unwrap()));
    }
}

#[test]
fn damage_is_named_with_its_line() {
    let cases = [
        (clean().replace("JawOpen", "Jaw"), "line 1: a Live Link Face take needs a column \"jawOpen\""),
        (clean().replace("0.0200", "20"), "line 3: JawOpen is \"20\"; expected a weight from 0 to 1"),
        (clean().replace("23:59:59:58.500", "59:58.5"), "line 3: Timecode is \"59:58.5\""),
        (clean().replace("23:59:59:58", "23:50:59:58"), "line 3: the timecode jumps by -539.967 s"),
        (clean()[..clean().len() - 40].to_owned(), "the file may be cut off"),
        (take(&[]), "no face is tracked"),
    ];
    for (text, expected) in cases {
        let problem = read(&text).unwrap_err();
        assert!(problem.contains(expected), "{problem}");
    }
}

#[test]
fn damage_is_refused_or_costs_one_row_or_one_weight() {
    let rows = parse(&clean()).unwrap();
    damage::check(1000, (0..clean().len(), "[-0-9eE.,;:\"\n ]{1,4}"), |(offset, junk)| {
        let mut text = clean();
        text.insert_str(offset, &junk);
        let Ok(frames) = parse(&text) else { return false };
        assert!(frames.is_sorted_by(|a, b| a.time < b.time) && (2..=3).contains(&frames.len()));
        let changed = |frame: &FaceFrame| {
            let differences = |row: &FaceFrame| {
                Blendshape::all()
                    .filter(|&shape| row.tracked.face[shape] != frame.tracked.face[shape])
                    .count()
            };
            rows.iter().map(differences).min().unwrap()
        };
        let tracked = frames.iter().filter(|frame| frame.tracked.regions != FaceRegions::NONE);
        assert!(tracked.map(changed).sum::<usize>() <= 1);
        true
    });
}
