use super::*;

fn middle_row(row: &[f32], confident: Option<&[u8]>) -> Vec<f32> {
    let depth = Plane::from_fn(row.len(), 4, |x, _| row[x]);
    let is_confident = confident.map(|levels| Plane::from_fn(row.len(), 4, |x, _| levels[x] > 0));
    let fine = doubled(&depth, is_confident.as_ref(), 400.0);
    (0..fine.width).map(|x| (fine[(x, 4)] * 1000.0).round() / 1000.0).collect()
}

#[test]
fn a_slope_stays_straight_and_a_hole_stays_a_hole() {
    assert_eq!(middle_row(&[2.0, 2.02, 2.04], None), [2.0, 2.005, 2.015, 2.025, 2.035, 2.04]);
    assert_eq!(middle_row(&[2.0, 0.0, 2.0], None), [2.0, 2.0, 0.0, 0.0, 2.0, 2.0]);
}

#[test]
fn a_soft_edge_becomes_sharp_where_the_nearer_surface_ends_and_that_curves_away() {
    for (mixed, near_pixels) in [(2.1, 8), (2.5, 7), (2.9, 6)] {
        let row = middle_row(&[2.0, 2.0, 2.0, mixed, 3.0, 3.0], None);
        let (near, far) = row.split_at(near_pixels);
        assert!(
            near[0] == 2.0 && near.is_sorted() && (2.002..2.045).contains(&near[near_pixels - 1]),
            "{row:?}"
        );
        assert!(far.iter().all(|&depth| depth == 3.0), "{row:?}");
    }
}

#[test]
fn a_doubtful_reading_gives_way_to_its_neighbours_but_a_doubtful_wall_is_kept() {
    assert_eq!(middle_row(&[2.0, 1.7, 2.0], Some(&[2, 0, 1])), [2.0; 6]);
    assert_eq!(middle_row(&[6.0, 6.0, 6.0], Some(&[0, 0, 0])), [6.0; 6]);
}
