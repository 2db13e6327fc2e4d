//! A glTF file's bytes, wherever it keeps them, and its accessors as numbers.

use std::cell::{Cell, OnceCell};
use std::path::{Component, Path};

use base64::Engine;
use bodycast_model::MAX_TRIANGLES;
use bytes::Bytes;

use super::document::{Accessor, BufferView, Document, Resource, Skin, item};
use super::nodes::Transform;
use super::{LIMIT_MB, Problem, meshopt_views};
use crate::error::read_limited;

/// The longest accessor that an avatar within the limits can need.
const MAX_ELEMENTS: usize = 3 * MAX_TRIANGLES;
/// Of all buffers and decompressed views together, since a small file can name one large one many times.
const MAX_LOADED_MB: usize = 512;
/// Extensions that change only the shading, which may be ignored, and those that are read.
const UNDERSTOOD: [&str; 10] = [
    "KHR_lights_punctual",
    "KHR_materials_",
    "VRM",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
    "KHR_texture_basisu",
    "EXT_texture_webp",
    "KHR_draco_mesh_compression",
    "EXT_meshopt_compression",
    "KHR_meshopt_compression",
];

/// The gltf crate trusts the length in the header, so that is checked first.
pub fn open_glb(bytes: &[u8]) -> Result<gltf::Glb<'_>, Problem> {
    /// The file's header and its first chunk's.
    const SHORTEST: usize = 20;
    let stated = bytes.get(8..).and_then(<[u8]>::first_chunk);
    let length = stated.map_or(SHORTEST, |&length| u32::from_le_bytes(length) as usize);
    let whole = bytes.get(..length).filter(|whole| whole.len() >= SHORTEST);
    let whole = whole.ok_or(format!("is cut off: {} of its {length} bytes are here", bytes.len()))?;
    gltf::Glb::from_slice(whole).map_err(|error| format!("is damaged: {error}"))
}

pub struct Source<'a> {
    pub document: Document,
    /// With none, it may refer to no other file.
    folder: Option<&'a Path>,
    embedded: Bytes,
    /// Loaded and decompressed only when wanted: morph targets are often most of a file.
    buffers: Vec<OnceCell<Result<Bytes, Problem>>>,
    views: Vec<OnceCell<Result<Bytes, Problem>>>,
    loaded_bytes: Cell<usize>,
}

impl<'a> Source<'a> {
    pub fn open(bytes: &[u8], folder: Option<&'a Path>) -> Result<Self, Problem> {
        let (json, embedded) = match bytes {
            [b'g', b'l', b'T', b'F', ..] => {
                let file = open_glb(bytes)?;
                (
                    String::from_utf8_lossy(&file.json).into_owned(),
                    Bytes::copy_from_slice(&file.bin.unwrap_or_default()),
                )
            }
            _ => (crate::text::decode(bytes), Bytes::new()),
        };
        if !json.trim_start().starts_with('{') {
            let start = String::from_utf8_lossy(&bytes[..bytes.len().min(1024)]);
            return Err(if crate::fbx::is_fbx(&start) {
                crate::fbx::ADVICE
            } else {
                "is not a glTF or VRM file"
            }
            .into());
        }
        let document: Document = serde_json::from_str(json.trim_end_matches('\0'))
            .map_err(|error| format!("is not valid glTF 2.0: {error}"))?;
        if let Some(unknown) = document
            .extensions_required
            .iter()
            .find(|name| !UNDERSTOOD.iter().any(|known| name.starts_with(known)))
        {
            return Err(format!(
                "needs the extension {unknown:?}, which Bodycast cannot read; export it without that"
            ));
        }
        let cells = |count: usize| vec![OnceCell::new(); count];
        Ok(Self {
            buffers: cells(document.buffers.len()),
            views: cells(document.buffer_views.len()),
            document,
            folder,
            embedded,
            loaded_bytes: Cell::new(0),
        })
    }

    pub fn resource(&self, resource: &Resource) -> Result<Bytes, Problem> {
        let Some(uri) = &resource.uri else {
            return resource.buffer_view.map_or(Ok(self.embedded.clone()), |view| self.view(view));
        };
        if let Some((_, encoded)) = uri.strip_prefix("data:").and_then(|data| data.split_once(";base64,")) {
            return base64::prelude::BASE64_STANDARD
                .decode(encoded)
                .map(Bytes::from)
                .map_err(|_| "has damaged base64 data".into());
        }
        let relative = percent_encoding::percent_decode_str(uri).decode_utf8_lossy().replace('\\', "/");
        // An avatar is sent to other people, so it must not be able to pull in any file on this machine.
        if relative.contains("://")
            || !Path::new(&relative)
                .components()
                .all(|part| matches!(part, Component::Normal(_) | Component::CurDir))
        {
            return Err(format!(
                "refers to {relative:?}, outside its own folder; export it as one .glb file"
            ));
        }
        let folder = self.folder.ok_or(format!("needs the file {relative:?}; export it as one .glb file"))?;
        read_limited(&folder.join(relative), LIMIT_MB).map(Bytes::from).map_err(|error| error.to_string())
    }

    pub fn view(&self, index: usize) -> Result<Bytes, Problem> {
        let view = item(&self.document.buffer_views, index, "buffer view")?;
        let load = || match &view.extensions.meshopt {
            Some(compressed) => {
                self.counted(meshopt_views::decode(compressed, &self.slice(compressed)?)?.into())
            }
            None => self.slice(view),
        };
        self.views[index].get_or_init(load).clone()
    }

    /// An accessor's elements, each cut or padded with zeros to `N` numbers.
    pub fn numbers<const N: usize>(&self, index: usize) -> Result<Vec<[f32; N]>, Problem> {
        let accessor = item(&self.document.accessors, index, "accessor")?;
        let mut elements = self.dense(accessor)?;
        if let Some(sparse) = &accessor.sparse {
            let places = self.dense::<1>(&Accessor {
                count: sparse.count,
                shape: "SCALAR".into(),
                ..sparse.indices.clone()
            })?;
            let Accessor { buffer_view, byte_offset, .. } = sparse.values;
            for ([place], value) in places.into_iter().zip(self.dense(&Accessor {
                count: sparse.count,
                buffer_view,
                byte_offset,
                ..accessor.clone()
            })?) {
                *elements.get_mut(place as usize).ok_or("has a damaged sparse accessor")? = value;
            }
        }
        Ok(elements)
    }

    /// The skin's inverse bind matrices.
    pub fn matrices(&self, skin: &Skin) -> Result<Vec<Transform>, Problem> {
        let Some(accessor) = skin.inverse_bind_matrices else {
            return Ok(vec![Transform::identity(); skin.joints.len()]);
        };
        Ok(self
            .numbers::<16>(accessor)?
            .iter()
            .map(|columns| Transform::from_column_slice(columns))
            .collect())
    }

    fn counted(&self, loaded: Bytes) -> Result<Bytes, Problem> {
        self.loaded_bytes.update(|bytes| bytes + loaded.len());
        if self.loaded_bytes.get() > MAX_LOADED_MB << 20 {
            return Err(format!("has buffers that unpack to over {MAX_LOADED_MB} MB; simplify it first"));
        }
        Ok(loaded)
    }

    fn slice(&self, view: &BufferView) -> Result<Bytes, Problem> {
        let buffer = item(&self.document.buffers, view.buffer, "buffer")?;
        let load = || match &buffer.uri {
            None => Ok(self.embedded.clone()),
            uri => self.counted(self.resource(&Resource { uri: uri.clone(), buffer_view: None })?),
        };
        let bytes = self.buffers[view.buffer].get_or_init(load).clone()?;
        let start = view.byte_offset as usize;
        let wanted = bytes
            .get(start..start + view.byte_length as usize)
            .ok_or("is cut off: a buffer is shorter than its views")?;
        Ok(bytes.slice_ref(wanted))
    }

    fn dense<const N: usize>(&self, accessor: &Accessor) -> Result<Vec<[f32; N]>, Problem> {
        let count = accessor.count as usize;
        if count > MAX_ELEMENTS {
            return Err(format!(
                "has a mesh beyond the limit of {MAX_TRIANGLES} triangles; simplify it first"
            ));
        }
        let Some(view) = accessor.buffer_view else { return Ok(vec![[0.0; N]; count]) };
        let ComponentType { size, read, full_scale } =
            component(accessor.component_type).ok_or("has an accessor of an unknown type")?;
        let width = ["SCALAR", "VEC2", "VEC3", "VEC4"]
            .iter()
            .position(|&shape| shape == accessor.shape)
            .map_or(16, |index| index + 1);
        let bytes = self.view(view)?;
        let scale = if accessor.normalized { full_scale } else { 1.0 };
        let stride = self.document.buffer_views[view].byte_stride.map_or(size * width, usize::from);
        let element = |index: usize| {
            let start = accessor.byte_offset as usize + index * stride;
            let mut numbers =
                bytes.get(start..start + size * width)?.chunks(size).map(|bytes| read(bytes) / scale);
            Some([(); N].map(|()| numbers.next().unwrap_or(0.0)))
        };
        (0..count)
            .map(element)
            .collect::<Option<_>>()
            .ok_or_else(|| "is damaged: an accessor runs past its buffer view".into())
    }
}

pub struct ComponentType {
    /// In bytes.
    size: usize,
    read: fn(&[u8]) -> f32,
    /// The value that normalises to 1.
    pub full_scale: f32,
}

pub fn component(code: u32) -> Option<ComponentType> {
    let of = |size, full_scale, read| ComponentType { size, read, full_scale };
    Some(match code {
        5120 => of(1, 127.0, |bytes| f32::from(bytes[0] as i8)),
        5121 => of(1, 255.0, |bytes| f32::from(bytes[0])),
        5122 => of(2, 32_767.0, |bytes| f32::from(i16::from_le_bytes([bytes[0], bytes[1]]))),
        5123 => of(2, 65_535.0, |bytes| f32::from(u16::from_le_bytes([bytes[0], bytes[1]]))),
        5125 => of(4, 1.0, |bytes| u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]) as f32),
        5126 => of(4, 1.0, |bytes| f32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]])),
        _ => return None,
    })
}
