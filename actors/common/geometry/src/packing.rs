//! Drops charts into a strip one by one, each where it rests lowest: the horizon packing of Lévy,
//! Petitjean, Ray and Maillot, "Least Squares Conformal Maps" (2002).

use std::f32::consts::FRAC_PI_2;

use bodycast_model::Vec2;
use bodycast_model::math::nalgebra::{Isometry2, UnitComplex};

/// Texels along the side of the cells that charts are fitted on.
const CELL: f32 = 4.0;
/// Texels kept clear round each chart, so that a shrunken texture does not bleed between them.
const GUTTER: f32 = 3.0;
/// JPEG works on squares of this many texels.
const BLOCK: usize = 16;

/// A chart's triangles, in texels.
pub type Outline = Vec<[Vec2; 3]>;

pub struct Packing {
    /// Where each chart goes.
    pub placements: Vec<Isometry2<f32>>,
    /// Of the texture that holds them all.
    pub width: usize,
    pub height: usize,
}

pub fn pack(charts: &[Outline]) -> Packing {
    let orientations: Vec<[Orientation; 4]> = charts.iter().map(orientations_of).collect();
    let area =
        |chart: usize| orientations[chart][0].spans.iter().map(|span| span.bottom - span.top).sum::<i32>();
    let widest =
        orientations.iter().map(|turns| turns[0].spans.len().min(turns[1].spans.len())).max().unwrap_or(1);
    let columns = ((0..charts.len()).map(area).sum::<i32>() as f32 * 1.25).sqrt() as usize;
    let mut horizon = vec![0; columns.max(widest)];
    let mut order: Vec<usize> = (0..charts.len()).collect();
    order.sort_by_key(|&chart| -area(chart));

    let mut placed = vec![Isometry2::identity(); charts.len()];
    for chart in order {
        let options = orientations[chart].iter().flat_map(|orientation| {
            horizon
                .windows(orientation.spans.len())
                .enumerate()
                .map(move |(column, under)| (orientation.rest_on(under), column, orientation))
        });
        let (Landing { row, .. }, column, orientation) =
            options.min_by_key(|(landing, ..)| landing.cost).expect("the strip fits the widest chart");
        for (span, level) in orientation.spans.iter().zip(&mut horizon[column..]) {
            *level = row + span.bottom;
        }
        placed[chart] =
            Isometry2::translation(column as f32 * CELL, row as f32 * CELL) * orientation.local_from_chart;
    }
    let texels = |cells: usize| (cells * CELL as usize).max(1).next_multiple_of(BLOCK);
    let rows = horizon.iter().copied().max().unwrap_or(0) as usize;
    Packing { placements: placed, width: texels(horizon.len()), height: texels(rows) }
}

/// One way of turning a chart, and the rows of cells it then takes in each column.
struct Orientation {
    local_from_chart: Isometry2<f32>,
    spans: Vec<Span>,
}

#[derive(Clone, Copy)]
struct Span {
    top: i32,
    bottom: i32,
}

/// Where a chart comes to rest on a stretch of the horizon.
struct Landing {
    cost: i32,
    row: i32,
}

impl Orientation {
    fn new(chart: &Outline, angle: f32) -> Self {
        let turn = UnitComplex::new(angle);
        let (low, high) = extent(chart.as_flattened(), turn);
        let shift = Vec2::repeat(GUTTER) - low;
        let mut spans =
            vec![Span { top: i32::MAX, bottom: 0 }; ((high.x - low.x + 2.0 * GUTTER) / CELL) as usize + 1];
        for triangle in chart {
            let (low, high) = extent(triangle, turn);
            let low = (low + shift).add_scalar(-GUTTER) / CELL;
            let high = (high + shift).add_scalar(GUTTER) / CELL;
            for Span { top, bottom } in spans.iter_mut().take(high.x as usize + 1).skip(low.x as usize) {
                *top = (*top).min(low.y as i32);
                *bottom = (*bottom).max(high.y as i32 + 1);
            }
        }
        for span in &mut spans {
            span.top = span.top.min(span.bottom);
        }
        Self { local_from_chart: Isometry2::from_parts(shift.into(), turn), spans }
    }

    fn rest_on(&self, horizon: &[i32]) -> Landing {
        let columns = || self.spans.iter().zip(horizon);
        let row = columns().map(|(span, level)| level - span.top).max().unwrap_or(0);
        let buried: i32 = columns().map(|(span, level)| row + span.top - level).sum();
        let reach = self.spans.iter().map(|span| row + span.bottom).max().unwrap_or(0);
        Landing { cost: reach + 2 * buried / self.spans.len() as i32, row }
    }
}

/// The four quarter turns of the angle that gives the smallest bounding box.
fn orientations_of(chart: &Outline) -> [Orientation; 4] {
    let boxed = |angle: f32| {
        let (low, high) = extent(chart.as_flattened(), UnitComplex::new(angle));
        (high - low).product()
    };
    let angles = (0..12).map(|step| step as f32 * FRAC_PI_2 / 12.0).map(|angle| (boxed(angle), angle));
    let tightest = angles.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |(_, angle)| angle);
    [0.0, 1.0, 2.0, 3.0].map(|quarters| Orientation::new(chart, tightest + quarters * FRAC_PI_2))
}

fn extent(points: &[Vec2], turn: UnitComplex<f32>) -> (Vec2, Vec2) {
    let empty = (Vec2::repeat(f32::MAX), Vec2::repeat(f32::MIN));
    points
        .iter()
        .map(|point| turn * point)
        .fold(empty, |(low, high), point| (low.inf(&point), high.sup(&point)))
}
