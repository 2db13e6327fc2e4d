//! FBX is only recognised, so as to say how to convert it.

pub const ADVICE: &str = "is FBX, which Bodycast cannot read; convert it in Blender with File > Import > FBX, \
    then File > Export > glTF 2.0, and give the .glb file";

pub fn is_fbx(text: &str) -> bool {
    let is_mark =
        |line: &str| ["Kaydara FBX", "; FBX", "FBXHeaderExtension"].iter().any(|mark| line.starts_with(mark));
    text.lines().take(20).any(is_mark)
}
