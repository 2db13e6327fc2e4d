//! What `inspect` says of an avatar's face.

use bodycast_formats::gltf::{FaceReport, ShapeOrigin};
use bodycast_model::{BLENDSHAPE_COUNT, Blendshape};

pub fn face_facts(
    FaceReport { shapes, problem }: &FaceReport,
    wire_bytes: usize,
) -> Vec<(&'static str, String)> {
    if shapes.is_empty() {
        let cause =
            problem.as_deref().unwrap_or("it has no morph target, expression or bone that Bodycast knows");
        return vec![("Face", format!("still: {cause}"))];
    }
    let mut groups: Vec<(&[ShapeOrigin], Vec<Blendshape>)> = Vec::new();
    for (shape, origins) in shapes {
        match groups.iter_mut().find(|(known, _)| known == origins) {
            Some((_, group)) => group.push(*shape),
            None => groups.push((origins, vec![*shape])),
        }
    }
    let summary =
        format!("{} of ARKit's {BLENDSHAPE_COUNT} shapes, in {} kB", shapes.len(), wire_bytes.div_ceil(1000));
    let mut facts = vec![("Face", summary)];
    for (origins, group) in groups {
        let origins: Vec<String> = origins.iter().map(describe).collect();
        facts.push(("Shapes", format!("{}: from {}", list(&group), origins.join(" and "))));
    }
    let missing: Vec<Blendshape> =
        Blendshape::all().filter(|shape| shapes.iter().all(|(own, _)| own != shape)).collect();
    if !missing.is_empty() {
        facts.push(("Lacks", list(&missing)));
    }
    facts
}

fn list(shapes: &[Blendshape]) -> String {
    let names: Vec<&str> = shapes.iter().map(|shape| shape.name()).collect();
    if names.len() == BLENDSHAPE_COUNT { "all".into() } else { names.join(", ") }
}

fn describe(origin: &ShapeOrigin) -> String {
    match origin {
        ShapeOrigin::ArkitTarget => "morph targets with ARKit's names".into(),
        ShapeOrigin::ArkitExpression => "VRM expressions with ARKit's names".into(),
        ShapeOrigin::Target(name) => format!("the morph target {name:?}"),
        ShapeOrigin::Expression(name) => format!("the VRM expression {name:?}"),
        ShapeOrigin::EyeBones => "the eye bones".into(),
        ShapeOrigin::JawBone => "the jaw bone".into(),
    }
}
