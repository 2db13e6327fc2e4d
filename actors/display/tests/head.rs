//! The stored trace of heads' boxes, which the page reproduces too.

#[path = "../../../schemas/tests/support/trace.rs"]
mod trace;

use bodycast_model::math::turn_degrees;
use bodycast_model::{Bone, HeadBox, Rig, Rigid, RigidExt, Side, Skeleton, Vec3};
use trace::{check_trace, table};

fn vector([x, y, z]: [f64; 3]) -> Vec3 {
    Vec3::new(x as f32, y as f32, z as f32)
}

#[test]
fn a_head_follows_its_trace() {
    check_trace("head-1.json", |inputs| {
        let mut skeleton = Skeleton::of_height(Skeleton::REFERENCE_HEIGHT);
        for (side, eye) in Side::BOTH.into_iter().zip(table(&inputs["eyes"])) {
            skeleton.offsets[side.eye()] = vector(eye);
        }
        let rig = Rig::bound_in(skeleton.clone(), &skeleton.t_pose());
        let skin = table(&inputs["skin"]).into_iter();
        let head = HeadBox::round(
            &rig,
            skin.map(|[bone, x, y, z]| (vector([x, y, z]), Bone::numbered(bone as usize).unwrap())),
        );
        let sizes = [head.radius(), head.apparent_eye_height(&skeleton), head.portrait_scale(&skeleton)];
        let mut outputs = vec![head.low, head.high, sizes.into()];
        for degrees in table(&inputs["turns"]).into_iter().map(vector) {
            let place = Rigid::at(Vec3::new(1.0, 1.5, -2.0), turn_degrees(degrees.x, degrees.y, degrees.z));
            outputs.extend([head.tag_foot(&place), skeleton.head_under(&place)]);
        }
        outputs.iter().map(|row| row.iter().copied().map(f64::from).collect()).collect()
    });
}
