//! Writes motion as BVH: centimetres, Y up, with the T-pose as the zero pose.

use bodycast_model::clock::Seconds;
use bodycast_model::{Bone, Pose, Skeleton, Vec3};

const CENTIMETRES: f32 = 100.0;

pub fn to_bvh(skeleton: &Skeleton, poses: &[Pose], frame_time: Seconds) -> String {
    let mut lines = vec!["HIERARCHY".to_owned()];
    let mut order = Vec::new();
    describe(skeleton, Bone::HIPS, 0, &mut lines, &mut order);
    lines.push(format!("MOTION\nFrames: {}\nFrame Time: {frame_time:.7}", poses.len()));
    for pose in poses {
        let angles = order.iter().map(|&bone| {
            // In double precision, since a bent elbow is right at these angles' singularity.
            let mut turn = pose.rotations[bone].cast::<f64>();
            turn.renormalize();
            let (x, y, z) = turn.euler_angles();
            format!(" {:.3} {:.3} {:.3}", z.to_degrees(), y.to_degrees(), x.to_degrees())
        });
        lines.push(centimetres(pose.hips) + &angles.collect::<String>());
    }
    lines.join("\n") + "\n"
}

fn describe(skeleton: &Skeleton, bone: Bone, depth: usize, lines: &mut Vec<String>, order: &mut Vec<Bone>) {
    let indent = "\t".repeat(depth);
    let is_root = bone == Bone::HIPS;
    let kind = if is_root { "ROOT" } else { "JOINT" };
    let channels = if is_root { "6 Xposition Yposition Zposition" } else { "3" };
    let name = bone.name();
    let offset = centimetres(if is_root { Vec3::zeros() } else { skeleton.offsets[bone] });
    lines.push(format!("{indent}{kind} {name}\n{indent}{{\n{indent}\tOFFSET {offset}\n{indent}\tCHANNELS {channels} Zrotation Yrotation Xrotation"));
    order.push(bone);
    for child in bone.children() {
        describe(skeleton, child, depth + 1, lines, order);
    }
    if bone.children().next().is_none() {
        let tip = centimetres(if bone.is_finger() { skeleton.offsets[bone] * 0.7 } else { Vec3::z() * 0.04 });
        lines.push(format!("{indent}\tEnd Site\n{indent}\t{{\n{indent}\t\tOFFSET {tip}\n{indent}\t}}"));
    }
    lines.push(format!("{indent}}}"));
}

fn centimetres(metres: Vec3) -> String {
    let scaled = metres * CENTIMETRES;
    format!("{:.3} {:.3} {:.3}", scaled.x, scaled.y, scaled.z)
}
