//! A material on the wire. A viewer that knows only its first five fields still shows it, plainly.

use bodycast_model::{
    Blend, Filter, Material, MaterialRole, Outline, Sampler, Texture, TextureMap, Toon, Vec3, Wrap,
};
use bodycast_schemas::constants::material::{BRIGHTEST_EMISSION, WIDEST_OUTLINE};
use bodycast_schemas::wire;
use flatbuffers::{FlatBufferBuilder, WIPOffset};

use crate::AvatarError;
use crate::surface::{from_wire, to_wire};

/// `textures` are those of its level.
pub fn write<'a>(
    builder: &mut FlatBufferBuilder<'a>,
    material: &Material,
    textures: &[&Texture],
) -> WIPOffset<wire::Material<'a>> {
    let [base_map, emissive_map, shade_map] = material.maps().map(|map| {
        let (texture, sampler) = map?;
        let index = textures.iter().position(|&known| known == texture)?;
        Some(wire::TextureMap::new(index as u16, &write_sampler(sampler)))
    });
    let sampler = (material.sampler != Sampler::default()).then(|| write_sampler(material.sampler));
    let emissive = (material.emissive != Vec3::zeros()).then(|| to_wire(material.emissive));
    let args = wire::MaterialArgs {
        base_color: Some(builder.create_vector(&material.base_color)),
        texture: base_map.map(|map| map.texture()),
        alpha_cutoff: material.cutoff_without_blending(),
        unlit: material.unlit,
        role: match material.role {
            MaterialRole::General => wire::MaterialRole::General,
            MaterialRole::Eyes => wire::MaterialRole::Eyes,
            MaterialRole::Mouth => wire::MaterialRole::Mouth,
        },
        sampler: sampler.as_ref(),
        single_sided: !material.is_double_sided,
        blend: (material.blend).map(|Blend { order, writes_depth }| {
            wire::Blend::create(builder, &wire::BlendArgs { order, writes_depth })
        }),
        emissive: emissive.as_ref(),
        emissive_map: emissive_map.as_ref(),
        toon: material.toon.as_ref().map(|toon| write_toon(builder, toon, shade_map.as_ref())),
    };
    wire::Material::create(builder, &args)
}

fn write_toon<'a>(
    builder: &mut FlatBufferBuilder<'a>,
    &Toon { shade_color, shift, toony, outline, .. }: &Toon,
    shade_map: Option<&wire::TextureMap>,
) -> WIPOffset<wire::Toon<'a>> {
    let outline = outline.map(|Outline { width, color, lighting_mix }| {
        wire::Outline::create(
            builder,
            &wire::OutlineArgs { width, color: Some(&to_wire(color)), lighting_mix },
        )
    });
    let args = wire::ToonArgs { shade_color: Some(&to_wire(shade_color)), shade_map, shift, toony, outline };
    wire::Toon::create(builder, &args)
}

fn write_sampler(sampler: Sampler) -> wire::Sampler {
    let [across, down] = sampler.wrap.map(|wrap| match wrap {
        Wrap::Repeat => wire::Wrap::Repeat,
        Wrap::Clamp => wire::Wrap::Clamp,
        Wrap::Mirror => wire::Wrap::Mirror,
    });
    let [magnify, minify] = [sampler.magnify, sampler.minify].map(|filter| match filter {
        Filter::Linear => wire::Filter::Linear,
        Filter::Nearest => wire::Filter::Nearest,
    });
    wire::Sampler::new(across, down, magnify, minify, sampler.has_mipmaps)
}

pub fn read(material: &wire::Material<'_>, textures: &[Texture]) -> Result<Material, AvatarError> {
    let texture =
        |index: u16| textures.get(usize::from(index)).cloned().ok_or(AvatarError::Damaged("a material"));
    let map = |map: Option<&wire::TextureMap>| -> Result<Option<TextureMap>, AvatarError> {
        let Some(map) = map else { return Ok(None) };
        Ok(Some(TextureMap { texture: texture(map.texture())?, sampler: read_sampler(map.sampler()) }))
    };
    let mut channels = material.base_color().iter().map(share);
    let blend = material.blend().map(|blend| Blend::new(blend.order().into(), blend.writes_depth()));
    let emissive = material.emissive().map_or(Vec3::zeros(), from_wire);
    let shade_map = map(material.toon().and_then(|toon| toon.shade_map()))?;
    Ok(Material {
        base_color: [(); 4].map(|()| channels.next().unwrap_or(1.0)),
        texture: material.texture().map(texture).transpose()?,
        sampler: material.sampler().map(read_sampler).unwrap_or_default(),
        alpha_cutoff: material.alpha_cutoff().filter(|_| blend.is_none()).map(share),
        blend,
        is_double_sided: !material.single_sided(),
        unlit: material.unlit(),
        toon: material.toon().map(|toon| read_toon(&toon, shade_map)),
        emissive: emissive.map(|light| clamped(light, 0.0, BRIGHTEST_EMISSION)),
        emissive_map: map(material.emissive_map())?,
        role: match material.role() {
            wire::MaterialRole::Eyes => MaterialRole::Eyes,
            wire::MaterialRole::Mouth => MaterialRole::Mouth,
            _ => MaterialRole::General,
        },
    })
}

fn read_toon(toon: &wire::Toon<'_>, shade_map: Option<TextureMap>) -> Toon {
    Toon {
        shade_color: from_wire(toon.shade_color()).map(share),
        shade_map,
        shift: clamped(toon.shift(), -1.0, 1.0),
        toony: share(toon.toony()),
        outline: toon.outline().map(|outline| Outline {
            width: clamped(outline.width(), 0.0, WIDEST_OUTLINE),
            color: from_wire(outline.color()).map(share),
            lighting_mix: share(outline.lighting_mix()),
        }),
    }
}

fn read_sampler(sampler: &wire::Sampler) -> Sampler {
    let wrap = [sampler.wrap_u(), sampler.wrap_v()].map(|wrap| match wrap {
        wire::Wrap::Clamp => Wrap::Clamp,
        wire::Wrap::Mirror => Wrap::Mirror,
        _ => Wrap::Repeat,
    });
    let [magnify, minify] = [sampler.magnify(), sampler.minify()]
        .map(|filter| if filter == wire::Filter::Nearest { Filter::Nearest } else { Filter::Linear });
    Sampler { wrap, magnify, minify, has_mipmaps: sampler.has_mipmaps() }
}

fn share(value: f32) -> f32 {
    clamped(value, 0.0, 1.0)
}

fn clamped(value: f32, low: f32, high: f32) -> f32 {
    if value.is_nan() { high } else { value.clamp(low, high) }
}
