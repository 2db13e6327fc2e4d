//! Simple shapes, and the light that they leave on each other.

use std::f32::consts::{PI, TAU};
use std::ops::Range;

use bodycast_model::math::{nearest_on_segment, smoothstep, unit_or, yaw};
use bodycast_model::{Material, Prop, Quat, Scenery, Texture, Vec2, Vec3};

use crate::hash::unit_hash;

/// Metres between the deck's vertices, which is how fine its shadows are.
const GRAIN: f32 = 0.15;

/// A capsule that stands for a shape when shadows are cast.
struct Occluder {
    ends: [Vec3; 2],
    radius: f32,
}

pub struct SceneBuilder {
    deck: Prop,
    painted: Prop,
    occluders: Vec<Occluder>,
}

impl SceneBuilder {
    pub fn new(planks: Texture) -> Self {
        let wood = Material::textured(planks, true);
        Self {
            painted: Prop::empty(Material { texture: None, ..wood.clone() }),
            deck: Prop::empty(wood),
            occluders: Vec::new(),
        }
    }

    /// A square of planks, whose texture repeats every `tile` metres.
    pub fn deck(&mut self, edge: f32, tile: f32) {
        let cells = (2.0 * edge / GRAIN) as u32;
        sheet(&mut self.deck, [cells; 2], |u, v| Vertex {
            position: Vec3::new(2.0 * v - 1.0, 0.0, 2.0 * u - 1.0) * edge,
            normal: Vec3::y(),
            color: Vec3::repeat(1.0),
        });
        self.deck.uvs = self.deck.positions.iter().map(|position| position.xz() / tile).collect();
    }

    /// A flat ring round the origin, coloured by the distance from it.
    pub fn ring(&mut self, radii: Range<f32>, height: f32, color: impl Fn(f32) -> Vec3) {
        let rows = ((radii.end - radii.start) as u32).clamp(1, 44);
        sheet(&mut self.painted, [rows, 128], |u, v| {
            let radius = radii.start + (radii.end - radii.start) * u.powi(3);
            Vertex {
                position: yaw(v * TAU) * Vec3::new(0.0, height, radius),
                normal: Vec3::y(),
                color: color(radius),
            }
        });
    }

    pub fn block(&mut self, centre: Vec3, turn: Quat, size: Vec3, color: Vec3) {
        for (axis, sign) in (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
            let [normal, first, second] =
                [0, 1, 2].map(|step| Vec3::ith((axis + step) % 3, if step < 2 { sign } else { 1.0 }));
            sheet(&mut self.painted, [1, 1], |u, v| {
                let corner = (normal / 2.0 + first * (u - 0.5) + second * (v - 0.5)).component_mul(&size);
                Vertex { position: centre + turn * corner, normal: turn * normal, color }
            });
        }
        let radius = (size.sum() - size.max()) / 4.0;
        let reach = turn * Vec3::ith(size.imax(), size.max() / 2.0 - radius);
        self.occluders.push(Occluder { ends: [centre - reach, centre + reach], radius });
    }

    /// A lumpy ball.
    pub fn blob(&mut self, centre: Vec3, radii: Vec3, color: Vec3, seed: u32) {
        sheet(&mut self.painted, [8, 14], |u, v| {
            let out = yaw(v * TAU) * Vec3::new(0.0, (u * PI).cos(), (u * PI).sin());
            let lump = out.map(|along| (4.0 * along + TAU * unit_hash(seed)).sin()).product();
            let normal = unit_or(out.component_div(&radii), out);
            Vertex {
                position: centre + out.component_mul(&radii) * (1.0 + 0.14 * lump),
                normal,
                color: color * (1.0 + 0.15 * lump),
            }
        });
        // A hill is too large to shade anything near it fairly.
        if radii.x < 5.0 {
            self.occluders.push(Occluder { ends: [centre; 2], radius: radii.mean() });
        }
    }

    /// Bakes the light in, and moves everything by `offset`.
    pub fn finish(self, offset: Vec3) -> Vec<Prop> {
        let Self { deck, painted, occluders } = self;
        let mut props = vec![painted, deck];
        for prop in &mut props {
            for ((position, normal), color) in
                prop.positions.iter_mut().zip(&prop.normals).zip(&mut prop.colors)
            {
                // Few distinct values, so that the file compresses well.
                let lit = color.component_mul(&light(*position, *normal, &occluders));
                *color = lit.map(|channel| (channel.min(1.0) * 1024.0).round() / 1024.0);
                *position += offset;
            }
        }
        props
    }
}

fn light(point: Vec3, normal: Vec3, occluders: &[Occluder]) -> Vec3 {
    let sky = Vec3::new(0.44, 0.43, 0.4).lerp(&Vec3::new(0.58, 0.62, 0.68), 0.5 + 0.5 * normal.y);
    let mut open = 1.0;
    let mut sunny = normal.dot(&Scenery::SUN).max(0.0);
    // Only the ground has vertices enough to hold shadows.
    for Occluder { ends, radius } in occluders.iter().filter(|_| point.y < 0.01 && normal.y > 0.9) {
        let distance = (nearest_on_segment(point, ends[0], ends[1]) - point).norm().max(*radius);
        open *= 1.0 - 0.55 * (radius / distance).powi(2);
        let [from, to] = ends.map(|end| end - Scenery::SUN * end.y / Scenery::SUN.y);
        let blur = GRAIN + 0.07 * ends[0].y.max(ends[1].y);
        let cover =
            smoothstep(radius + blur, radius - blur, (nearest_on_segment(point, from, to) - point).norm());
        sunny *= 1.0 - cover * (2.0 * radius / blur).min(1.0);
    }
    sky * open + Vec3::new(0.53, 0.48, 0.39) * sunny
}

struct Vertex {
    position: Vec3,
    normal: Vec3,
    color: Vec3,
}

/// A grid of cells. `vertex` is given each point's shares of the rows and of the columns.
fn sheet(prop: &mut Prop, [rows, columns]: [u32; 2], vertex: impl Fn(f32, f32) -> Vertex) {
    for (row, column) in (0..=rows).flat_map(|row| (0..=columns).map(move |column| (row, column))) {
        let Vertex { position, normal, color } =
            vertex(row as f32 / rows as f32, column as f32 / columns as f32);
        let here = prop.positions.len() as u32;
        let below = here + columns + 1;
        if row < rows && column < columns {
            prop.triangles.extend([[here, below, below + 1], [here, below + 1, here + 1]]);
        }
        prop.positions.push(position);
        prop.normals.push(normal);
        prop.uvs.push(Vec2::zeros());
        prop.colors.push(color);
    }
}
