//! Connected components, by flooding.

use bodycast_model::Plane;

/// The connected regions of the pixels that `is_in` picks, through the steps that `joins` allows.
/// Largest first.
pub fn regions<T: Copy>(
    plane: &Plane<T>,
    is_in: impl Fn(T) -> bool,
    joins: impl Fn(T, T) -> bool,
) -> Vec<Vec<(usize, usize)>> {
    let mut open = plane.map(is_in);
    let mut found = Vec::new();
    for (seed, _) in plane.pixels() {
        if !std::mem::take(&mut open[seed]) {
            continue;
        }
        let mut region = vec![seed];
        let mut next = 0;
        while let Some(&place) = region.get(next) {
            for beside in plane.beside(place) {
                if open[beside] && joins(plane[place], plane[beside]) {
                    open[beside] = false;
                    region.push(beside);
                }
            }
            next += 1;
        }
        found.push(region);
    }
    found.sort_by_key(|region| std::cmp::Reverse(region.len()));
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn regions_split_where_steps_are_not_allowed() {
        let plane = Plane::from_fn(6, 2, |x, _| [1, 1, 1, 5, 0, 5][x]);
        let sizes: Vec<usize> =
            regions(&plane, |value| value > 0, |a, b| a == b).iter().map(Vec::len).collect();
        assert_eq!(sizes, [6, 2, 2]);
    }
}
