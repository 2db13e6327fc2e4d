//! An avatar from an ordinary camera's pictures.
//!
//! `survey` finds the person in each, and `choose` keeps those that make one good turn. `matte` sharpens their outlines
//! for the fit, `solid` closes the fitted body, and `view` paints it. From close-ups alone, `outfit` dresses the rest.

mod actor;
mod choose;
mod flaw;
mod hair;
mod likeness;
mod looks;
mod matte;
mod outfit;
mod quality;
mod shot;
mod sitter;
mod solid;
mod survey;
mod turn;
mod view;

use std::sync::Arc;

use bodycast_model::{Photograph, RigidExt, Vec3};
use rayon::prelude::*;

pub use self::actor::PhotoActor;
use self::choose::{Choice, choose};
pub use self::flaw::PhotoFlaw;
use self::looks::size_head;
pub use self::looks::{Bottom, Build, Figure, Looks, Top, parse_height};
use self::outfit::Outfit;
use self::shot::Shot;
use self::view::PhotoView;
use crate::finish::{Solid, finish};
use crate::fit::{BodyFit, FittedBody, Observation};
use crate::template::Template;
use crate::texture::{ColorView, Palette};
use crate::vision::Networks;
use crate::{PhotoStats, Scan, ScanError, ScanStats};

/// How many pictures are held at their full size at once.
const READ_TOGETHER: usize = 4;
/// Metres. Outlines further than this from the fitted body's are of another pose.
const LARGEST_OUTLINE_GAP: f32 = 0.012;
/// Anyone shorter or taller is built at these, for which every length here is chosen, and then scaled.
const WORKING_HEIGHTS: [f32; 2] = [1.55, 2.0];
/// What an outline tells of the surface between two views, against a depth camera's reading.
const SURFACE_CERTAINTY: f32 = 0.65;

/// Pictures in the order in which they were taken. They are read one by one, since many together are large.
#[derive(Clone)]
pub struct Album {
    /// What to call them in a message.
    pub name: String,
    pub count: usize,
    pub read: Arc<dyn Fn(usize) -> Result<Photograph, ScanError> + Send + Sync>,
}

/// Takes seconds. `begin` hears the name of each step as it starts.
pub fn scan_photos(
    album: &Album,
    looks: &Looks,
    begin: &mut dyn FnMut(&'static str),
) -> Result<Scan, ScanError> {
    begin("finding the person");
    let true_height = looks.height_or_usual();
    let height = true_height.clamp(WORKING_HEIGHTS[0], WORKING_HEIGHTS[1]);
    let (networks, template) = rayon::join(Networks::load, || Template::of_height(height));
    let (networks, mut template) =
        networks.zip(template).ok_or_else(|| PhotoFlaw::NotBuilt.of(&album.name))?;
    let Choice { mut shots, mut advice } = gather(album, &networks, height)?;
    drop(networks);
    let whole = shots.iter().filter(|shot| !shot.is_close_up()).count();
    size_head(&mut template, true_height);
    if whole == 0 {
        looks.impose_on(&mut template);
    }

    begin("tracing the outlines");
    shots.par_iter_mut().for_each(|shot| shot.sharpen_outline(None));

    begin("fitting the body");
    let mut fit = BodyFit::new(&template, &observe(&shots));
    let coverages = fit.coverages(&observe(&shots));
    let whole_shots = shots.par_iter_mut().zip(coverages).take(whole);
    whole_shots.for_each(|(shot, coverage)| shot.sharpen_outline(Some(coverage)));

    begin("fitting clothes and hair");
    let observations = observe(&shots);
    fit.refine(&observations);
    let gaps = fit.outline_gaps(&observations);
    let astray = shots.iter().zip(&gaps).take(whole).filter(|(_, gap)| **gap > LARGEST_OUTLINE_GAP);
    advice.extend(astray.map(|(shot, _)| PhotoFlaw::Moved.of(&shot.name).to_string()));
    let body = fit.finish(&observations, height);

    let Scan { avatar, stats } = build(&body, &shots, looks, begin);
    if let Some(fault) = stats.rig_fault {
        return Err(PhotoFlaw::Rig(fault).of(&album.name));
    }
    let scale = true_height / height;
    let stats = ScanStats {
        height: stats.height * scale,
        frames: shots.iter().map(|shot| shot.index).collect(),
        distance: body.views[0].body_from_camera[0].origin().xz().norm() * scale,
        outline_gap: gaps.iter().sum::<f32>() / gaps.len() as f32,
        photos: Some(PhotoStats {
            whole,
            close_ups: shots.len() - whole,
            is_height_assumed: looks.height.is_none(),
        }),
        advice,
        ..stats
    };
    Ok(Scan { avatar: avatar.scaled(scale), stats })
}

fn gather(album: &Album, networks: &Networks, height: f32) -> Result<Choice, ScanError> {
    let mut surveyed = Vec::new();
    for indices in (0..album.count).collect::<Vec<_>>().chunks(READ_TOGETHER) {
        let look_at = |&index: &usize| Ok(survey::survey(index, (album.read)(index)?, networks, height));
        for outcome in indices.par_iter().map(look_at).collect::<Vec<Result<_, ScanError>>>() {
            surveyed.push(outcome?);
        }
    }
    let mut choice = choose(&album.name, surveyed)?;
    if let Some(face) = choice.shots.iter().find(|shot| shot.is_close_up()) {
        choice.advice.extend(quality::advice_on_face(face).map(|flaw| flaw.of(&face.name).to_string()));
    } else {
        let heads = choice
            .facing_camera()
            .into_par_iter()
            .map(|shot| Ok(survey::head_of(shot, (album.read)(shot.index)?, networks)));
        let heads: Vec<Option<Shot>> = heads.collect::<Result<_, ScanError>>()?;
        choice.shots.extend(heads.into_iter().flatten());
        choice.advice.push(
            "the face was cut from far pictures, and is soft; add a close-up, looking at the camera"
                .to_owned(),
        );
    }
    Ok(choice)
}

fn observe(shots: &[Shot]) -> Vec<Observation<'_>> {
    shots.iter().map(Shot::observation).collect()
}

fn build(body: &FittedBody, shots: &[Shot], looks: &Looks, begin: &mut dyn FnMut(&'static str)) -> Scan {
    begin("making it solid");
    let surface = solid::surface_points(&body.mesh);
    let mut field = solid::voxelized(body);
    let views = PhotoView::all(body, shots, field.bounds());
    let outfit = shots[0].is_close_up().then(|| Outfit::new(looks, body, &views[0]));
    match &outfit {
        Some(outfit) => outfit.put_on(&mut field),
        None => solid::close_skirt(&mut field, &body.joints, &views),
    }
    let overcoat =
        |point: Vec3, normal: Vec3| outfit.as_ref().expect("it is asked only then").paint(point, normal);
    let palette = Palette {
        views: views.iter().map(|view| view as &dyn ColorView).collect(),
        pixel_size: shots[0].pixel_size.max(outfit.as_ref().map_or(0.0, |_| outfit::PIXEL_SIZE)),
        overcoat: outfit.is_some().then_some(&overcoat),
    };
    let is_face = |point: Vec3| (point - body.face.origin()).norm() < 0.13;
    let certainty_at = |point: Vec3| if is_face(point) { 1.0 } else { SURFACE_CERTAINTY };
    let solid = Solid { field, joints: body.joints, surface: &surface, certainty_at: &certainty_at };
    finish(solid, &palette, !looks.still_face, begin).0
}
