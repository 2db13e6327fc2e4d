//! The vertex streams that a surface may lack.

use bodycast_model::math::unit_or;
use bodycast_model::{Surface, Vec3, VertexShading};
use bodycast_schemas::wire;
use flatbuffers::{FlatBufferBuilder, Vector, WIPOffset};

use crate::AvatarError;
use crate::surface::{from_stream, stream};
use crate::uvs::{self, CodedUvs};

/// Only those streams are set.
pub fn write<'a>(builder: &mut FlatBufferBuilder<'a>, surface: &Surface) -> wire::SurfaceArgs<'a> {
    let VertexShading { colors, normals, emissive_uvs, outline_widths } = &surface.shading;
    let byte = |share: f32| (share * 255.0).round() as u8;
    let emissive_uvs = (!emissive_uvs.is_empty()).then(|| {
        let coded = CodedUvs::new(emissive_uvs, &surface.material);
        let steps = Some(builder.create_vector(&coded.stream));
        wire::UvSet::create(
            builder,
            &wire::UvSetArgs { steps, origin: Some(&coded.origin), step: Some(&coded.step) },
        )
    });
    wire::SurfaceArgs {
        // The root spends the bytes where the eye does, on dark colours.
        colors: write_one(builder, colors, |color| color.map(|channel| byte(channel.sqrt()))),
        normals: write_one(builder, normals, |normal| {
            normal.push(0.0).map(|axis| (axis * 127.0).round() as i8 as u8).into()
        }),
        outline_widths: write_one(builder, outline_widths, |&width| [byte(width), 0, 0, 0]),
        emissive_uvs,
        ..Default::default()
    }
}

pub fn read(surface: &wire::Surface<'_>) -> Result<VertexShading, AvatarError> {
    let count = surface.vertex_count() as usize;
    let share = |byte: u8| f32::from(byte) / 255.0;
    let emissive_uvs =
        surface.emissive_uvs().map(|set| uvs::read(set.steps().bytes(), count, set.origin(), set.step()));
    Ok(VertexShading {
        colors: read_one(surface.colors(), count, |color| color.map(|byte| share(byte).powi(2)))?,
        normals: read_one(surface.normals(), count, |[x, y, z, _]| {
            unit_or(Vec3::from([x, y, z].map(|byte| f32::from(byte as i8))), Vec3::y())
        })?,
        emissive_uvs: emissive_uvs.transpose()?.unwrap_or_default(),
        outline_widths: read_one(surface.outline_widths(), count, |[width, ..]| share(width))?,
    })
}

fn write_one<'a, T>(
    builder: &mut FlatBufferBuilder<'a>,
    values: &[T],
    code: impl Fn(&T) -> [u8; 4],
) -> Option<WIPOffset<Vector<'a, u8>>> {
    (!values.is_empty()).then(|| builder.create_vector(&stream(values.iter().map(code))))
}

fn read_one<T>(
    stored: Option<Vector<'_, u8>>,
    count: usize,
    decode: impl Fn([u8; 4]) -> T,
) -> Result<Vec<T>, AvatarError> {
    let Some(stored) = stored else { return Ok(Vec::new()) };
    Ok(from_stream(stored.bytes(), count)?.into_iter().map(decode).collect())
}
