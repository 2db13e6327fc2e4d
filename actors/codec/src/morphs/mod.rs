//! A level's morph targets, quantised and predicted from neighbouring vertices.
//!
//! docs/PROTOCOL.md specifies the format, and `schemas/vectors/morphs-1.json` freezes it.

mod predictor;

use bodycast_model::{Avatar, BLENDSHAPE_COUNT, Blendshape, MorphTarget, Surface, Vec3, VertexOffset};
use bodycast_schemas::constants::morph::{MAX_MORPH_OFFSETS, MAX_MORPHED_VERTICES, MORPHS_VERSION};
use bodycast_schemas::wire;
use flatbuffers::{FlatBufferBuilder, WIPOffset};

use self::predictor::predictors;
use crate::AvatarError;
use crate::avatar::within;

/// Metres. Halving it would cost two fifths more.
const STEP: f32 = 0.0002;
/// Comes before a residual that needs two bytes.
const ESCAPE: i8 = i8::MIN;
const DAMAGED: AvatarError = AvatarError::Damaged("its morph targets");

/// The surfaces must be as they will arrive.
pub fn write<'a>(surfaces: impl Iterator<Item = &'a Surface>) -> Vec<u8> {
    let mut builder = FlatBufferBuilder::new();
    let surfaces: Vec<_> = surfaces.map(|surface| write_surface(&mut builder, surface)).collect();
    let surfaces = Some(builder.create_vector(&surfaces));
    let root = wire::Morphs::create(
        &mut builder,
        &wire::MorphsArgs { version: MORPHS_VERSION, step: STEP, surfaces },
    );
    builder.finish_minimal(root);
    builder.finished_data().to_vec()
}

fn write_surface<'a>(
    builder: &mut FlatBufferBuilder<'a>,
    surface: &Surface,
) -> WIPOffset<wire::SurfaceMorphs<'a>> {
    let steps_of = |moved: &VertexOffset| moved.offset.map(|metres| (metres / STEP).round() as i16);
    let is_kept = |moved: &&VertexOffset| steps_of(moved).iter().any(|&steps| steps != 0);
    let mut targets: Vec<&MorphTarget> = surface
        .morph_targets
        .iter()
        .filter(|target| target.offsets.iter().any(|moved| is_kept(&moved)))
        .collect();
    targets.sort_by_key(|target| target.shape);
    let mut bits = vec![0_u8; surface.positions.len().div_ceil(8)];
    for moved in targets.iter().flat_map(|target| &target.offsets).filter(is_kept) {
        bits[moved.vertex as usize / 8] |= 1 << (moved.vertex % 8);
    }
    let moving = moving_vertices(&bits);
    let predictors = predictors(surface, &moving);

    let mut residuals = Vec::new();
    for target in &targets {
        let mut axes = [(); 3].map(|()| vec![0_i16; 1 + moving.len()]);
        for moved in &target.offsets {
            let Ok(index) = moving.binary_search(&moved.vertex) else { continue };
            for (values, &steps) in axes.iter_mut().zip(&steps_of(moved)) {
                values[1 + index] = steps;
            }
        }
        for values in &axes {
            for (predictor, value) in predictors.iter().zip(&values[1..]) {
                write_residual(&mut residuals, value.wrapping_sub(predictor.predict(values)));
            }
        }
    }
    let shapes: Vec<u8> = targets.iter().map(|target| target.shape.index() as u8).collect();
    let args = wire::SurfaceMorphsArgs {
        shapes: Some(builder.create_vector(&shapes)),
        moving: Some(builder.create_vector(&bits)),
        residuals: Some(builder.create_vector(&residuals)),
    };
    wire::SurfaceMorphs::create(builder, &args)
}

/// Gives the avatar, which has no flaw, its targets.
pub fn read(bytes: &[u8], avatar: &mut Avatar) -> Result<(), AvatarError> {
    let morphs = flatbuffers::root::<wire::Morphs>(bytes).map_err(|_| DAMAGED)?;
    if morphs.version() != MORPHS_VERSION {
        return Ok(());
    } else if morphs.surfaces().len() != avatar.surfaces.len() {
        return Err(DAMAGED);
    }
    let mut vertex_count = 0;
    let mut offset_count = 0;
    for (surface, stored) in avatar.surfaces.iter_mut().zip(morphs.surfaces()) {
        let shapes = stored.shapes().bytes();
        if stored.moving().len() != surface.positions.len().div_ceil(8) || shapes.len() > BLENDSHAPE_COUNT {
            return Err(DAMAGED);
        }
        let moving = moving_vertices(stored.moving().bytes());
        vertex_count += moving.len();
        within(vertex_count, MAX_MORPHED_VERTICES, "morphed vertices")?;
        if moving.last().is_some_and(|&last| last as usize >= surface.positions.len()) {
            return Err(DAMAGED);
        }
        let predictors = predictors(surface, &moving);
        let mut residuals = stored.residuals().bytes().iter().copied();
        let mut axes = [(); 3].map(|()| vec![0_i16; 1 + moving.len()]);
        for &shape in shapes {
            for values in &mut axes {
                for (predictor, slot) in predictors.iter().zip(1..) {
                    values[slot] =
                        predictor.predict(values).wrapping_add(read_residual(&mut residuals).ok_or(DAMAGED)?);
                }
            }
            let offsets = offsets_of(&moving, &axes, morphs.step());
            offset_count += offsets.len();
            within(offset_count, MAX_MORPH_OFFSETS, "offsets in morph targets")?;
            let shape = Blendshape::numbered(shape.into()).ok_or(DAMAGED)?;
            surface.morph_targets.push(MorphTarget { shape, offsets });
        }
        if residuals.next().is_some() || !shapes.is_sorted() {
            return Err(DAMAGED);
        }
    }
    avatar.morph_flaw().map_or(Ok(()), |flaw| Err(flaw.into()))
}

fn moving_vertices(bits: &[u8]) -> Vec<u32> {
    (0..8 * bits.len() as u32).filter(|vertex| bits[*vertex as usize / 8] >> (vertex % 8) & 1 == 1).collect()
}

fn offsets_of(moving: &[u32], [x, y, z]: &[Vec<i16>; 3], step: f32) -> Vec<VertexOffset> {
    let offsets = moving.iter().zip(1..).filter_map(|(&vertex, slot)| {
        let steps = [x[slot], y[slot], z[slot]];
        (steps != [0; 3]).then(|| VertexOffset { vertex, offset: Vec3::from(steps.map(f32::from)) * step })
    });
    offsets.collect()
}

fn write_residual(out: &mut Vec<u8>, residual: i16) {
    match i8::try_from(residual) {
        Ok(small) if small != ESCAPE => out.push(small as u8),
        _ => {
            out.push(ESCAPE as u8);
            out.extend(residual.to_le_bytes());
        }
    }
}

fn read_residual(bytes: &mut impl Iterator<Item = u8>) -> Option<i16> {
    match bytes.next()? as i8 {
        ESCAPE => Some(i16::from_le_bytes([bytes.next()?, bytes.next()?])),
        small => Some(small.into()),
    }
}

#[cfg(test)]
mod tests;
