//! The conversation view's tiles and cameras, and the stored trace that the page reproduces too.

#[path = "../../../schemas/tests/support/trace.rs"]
mod trace;

use bodycast_display::conversation::{Framing, FramingChoice, Rect, Sitter, Tiles};
use bodycast_model::math::yaw;
use bodycast_model::{MemberId, Rigid, RigidExt, Vec2, Vec3};
use trace::{check_trace, table};

const LAPTOP: Vec2 = Vec2::new(1248.0, 560.0);
const PHONE: Vec2 = Vec2::new(374.0, 570.0);
const FRAME: f32 = 1.0 / 60.0;

/// From the viewer's right to their left, each facing some other way.
fn group(count: MemberId, speaker: Option<MemberId>) -> Vec<(MemberId, Sitter)> {
    let sitter = |id: MemberId| {
        let eyes = Rigid::at(Vec3::new(f32::from(id) - 3.0, 1.6, 2.0), yaw(f32::from(id) * 2.0));
        (id, Sitter { eyes, scale: 1.0, is_speaking: speaker == Some(id) })
    };
    (0..count).map(sitter).collect()
}

fn run(tiles: &mut Tiles, seconds: f32, sitters: &[(MemberId, Sitter)], area: Vec2) {
    for _ in 0..(seconds / FRAME).ceil() as usize {
        tiles.handle_frame(FRAME, sitters, &Rigid::identity(), area);
    }
}

fn ids(tiles: &Tiles) -> Vec<MemberId> {
    tiles.tiles.iter().map(|tile| tile.id).collect()
}

#[test]
fn every_face_is_whole_large_and_seen_from_in_front_on_a_laptop_and_a_phone() {
    for (area, least_height) in [(LAPTOP, 100.0), (PHONE, 72.0)] {
        for count in 1..=6 {
            let sitters = group(count, Some(0));
            let mut tiles = Tiles::default();
            run(&mut tiles, 4.0, &sitters, area);
            assert_eq!(ids(&tiles), (0..count).rev().collect::<Vec<_>>());
            for (index, tile) in tiles.tiles.iter().enumerate() {
                let Rect { corner, size } = tile.rect;
                assert!(corner.min() >= 0.0 && (corner + size - area).max() < 0.01);
                let is_apart = |other: Rect| (other.corner + other.size - corner).min() < 0.0;
                assert!(tiles.tiles[..index].iter().all(|other| is_apart(other.rect)));

                let eye = tile.camera.eye(size, 1.0);
                let eyes = sitters[usize::from(tile.id)].1.eyes;
                assert!((eyes.unapply(eye.room_from_eye.origin()) - Vec3::z() * 1.5).norm() < 1e-3);
                // From the chin to the top of the hair.
                assert!(eye.edges[0].y * 1.5 < -0.2 && eye.edges[1].y * 1.5 > 0.15);
                let head_height = 0.23 / 1.5 * eye.focal_length(size.y as u32);
                assert!(head_height > least_height, "{head_height} for {count} in {area:?}");
            }
        }
    }
}

#[test]
fn a_speaker_grows_gently_where_they_are_but_not_for_one_word() {
    let mut tiles = Tiles::default();
    let width = |tiles: &Tiles| tiles.tiles[0].rect.size.x;
    run(&mut tiles, 1.0, &group(3, None), LAPTOP);
    let even = width(&tiles);
    run(&mut tiles, 0.7, &group(3, Some(2)), LAPTOP);
    run(&mut tiles, 1.0, &group(3, None), LAPTOP);
    assert_eq!(width(&tiles), even);
    for _ in 0..180 {
        let before = width(&tiles);
        run(&mut tiles, FRAME, &group(3, Some(2)), LAPTOP);
        assert!((-0.01..5.0).contains(&(width(&tiles) - before)));
    }
    run(&mut tiles, 30.0, &group(3, None), LAPTOP);
    assert!(width(&tiles) > 1.2 * even);
    assert_eq!(ids(&tiles), [2, 1, 0]);
    assert!(tiles.tiles[0].voice.x > 0.5 && tiles.tiles[2].voice.x < -0.5);
}

#[test]
fn in_a_large_room_a_speaker_takes_the_tile_of_someone_who_has_not_spoken() {
    let mut tiles = Tiles::default();
    for speaker in [5, 4, 8] {
        run(&mut tiles, 2.0, &group(9, Some(speaker)), LAPTOP);
    }
    assert_eq!(ids(&tiles), [5, 4, 8, 2, 1, 0]);
}

#[test]
fn the_conversation_follows_its_trace() {
    check_trace("conversation-1.json", |inputs| {
        let area = Vec2::from_fn(|axis, _| inputs["area"][axis].as_f64().unwrap() as f32);
        let mut people: Vec<_> =
            table::<5>(&inputs["people"]).into_iter().map(|row| row.map(|value| value as f32)).collect();
        let mut tiles = Tiles::default();
        let mut framing = FramingChoice::new(Framing::Auto);
        let mut outputs: Vec<Vec<f32>> = Vec::new();
        for [frames, present, speaker, metres, degrees, action] in table(&inputs["steps"]) {
            for _ in 0..frames as usize {
                let mut sitters = Vec::new();
                for ([x, y, z, heading, scale], id) in people.iter_mut().zip(0..) {
                    *x += metres as f32;
                    *heading += degrees as f32;
                    let eyes = Rigid::at(Vec3::new(*x, *y, *z), yaw(heading.to_radians()));
                    let sitter = Sitter { eyes, scale: *scale, is_speaking: f64::from(id) == speaker };
                    sitters.extend((present as u32 >> id & 1 == 1).then_some((id, sitter)));
                }
                tiles.handle_frame(0.07, &sitters, &Rigid::identity(), area);
                framing.handle_others(sitters.len());
            }
            match action as u8 {
                1 => framing.toggle(),
                2 => framing.leave(),
                _ => {}
            }
            for tile in &tiles.tiles {
                let Rect { corner, size } = tile.rect;
                let [low, high] = tile.camera.eye(size, 1.0).edges;
                let camera = tile.camera.position();
                outputs.push(vec![
                    tile.id.into(),
                    corner.x,
                    corner.y,
                    size.x,
                    size.y,
                    tile.voice.x,
                    camera.x,
                    camera.y,
                    camera.z,
                    low.x,
                    high.y,
                ]);
            }
            outputs.push(vec![framing.is_conversation().into()]);
        }
        outputs.into_iter().map(|row| row.into_iter().map(f64::from).collect()).collect()
    });
}
