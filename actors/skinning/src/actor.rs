//! The actor that turns received poses into people ready to draw, for each frame of the display, and
//! otherwise sixty times a second.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use bodycast_model::animation::{FaceAnimator, FaceInput, without_morphed_bones};
use bodycast_model::clock::{self, Seconds};
use bodycast_model::skinning::Palette;
use bodycast_model::{
    Avatar, Bone, Capsule, DecodedAvatars, Member, MemberId, Mouths, OwnVoice, PerBone, Pose, Received,
    Rigid, RigidExt, Roster, Shown, SpringSolver, TimedFace, TimedPose, Vec3, Viewpoint, VoiceSource,
    VoiceSources,
};
use bodycast_schemas::constants::physics::COLLISION_RANGE;
use bodycast_schemas::constants::playout::AVATAR_WAIT;
use bodycast_schemas::constants::springs::MOST_SWINGING;
use bodycast_schemas::constants::voice::DEFAULT_HEAD_HEIGHT;
use bodycast_supervisor::{Actor, Context, Outlet, Snapshot, stage_latency};
use metrics::Histogram;

use crate::tag::Tag;
use crate::{Attention, Direction, FacePlayout, Freshness, Physics, Playout};

const TICK: Duration = Duration::from_nanos(1_000_000_000 / 60);

// Boxing either would cost an allocation for each frame.
#[allow(clippy::large_enum_variant)]
pub enum SkinningSample {
    Pose(Received<TimedPose>),
    Face(Received<TimedFace>),
}

impl From<Received<TimedPose>> for SkinningSample {
    fn from(pose: Received<TimedPose>) -> Self {
        Self::Pose(pose)
    }
}

impl From<Received<TimedFace>> for SkinningSample {
    fn from(face: Received<TimedFace>) -> Self {
        Self::Face(face)
    }
}

/// It outlives the actor.
#[derive(Clone)]
pub struct SkinningWiring {
    pub roster: Snapshot<Roster>,
    pub avatars: Snapshot<DecodedAvatars>,
    /// `None` until it has been built, which the first call begins.
    pub stand_in: fn() -> Option<Arc<Avatar>>,
    pub with_physics: bool,
    /// The viewer's head in the room.
    pub listener: Snapshot<Rigid>,
    pub viewpoint: Snapshot<Viewpoint>,
    pub mouths: Snapshot<Mouths>,
    pub own_voice: Snapshot<OwnVoice>,
    /// Nothing of a face is made up.
    pub is_tracked_only: bool,
    /// Written here.
    pub sources: Snapshot<VoiceSources>,
    pub shown: Outlet<Shown>,
}

/// Physics is fitted to an avatar, so the two change together.
struct FittedAvatar {
    avatar: Arc<Avatar>,
    physics: Option<Physics>,
    capsules: Arc<[Capsule]>,
    springs: SpringSolver,
}

impl FittedAvatar {
    /// It reads every vertex, which can take longer than a frame.
    fn new(avatar: Arc<Avatar>, with_physics: bool) -> Self {
        let physics = with_physics.then(|| Physics::new(&avatar));
        let capsules = physics.as_ref().map(Physics::capsules).unwrap_or_default().into();
        Self { avatar, physics, capsules, springs: SpringSolver::default() }
    }
}

#[derive(Default)]
struct Person {
    first_arrival: Seconds,
    playout: Playout,
    face_playout: FacePlayout,
    /// Made when they are first shown.
    animator: Option<FaceAnimator>,
    fitted: Option<FittedAvatar>,
    is_being_fitted: bool,
    /// How long their last pose took from capture to here.
    transit: Seconds,
    tag: Tag,
}

pub struct SkinningActor {
    wiring: SkinningWiring,
    people: HashMap<MemberId, Person>,
    attention: Attention,
    sources: VoiceSources,
    /// When the display last asked for a frame.
    last_request: Seconds,
    playout_latency: Histogram,
    physics_latency: Histogram,
    corrections: Histogram,
}

impl SkinningActor {
    pub fn new(wiring: SkinningWiring) -> Self {
        Self {
            wiring,
            people: HashMap::new(),
            attention: Attention::default(),
            sources: VoiceSources::new(),
            last_request: f64::MIN,
            playout_latency: stage_latency("playout"),
            physics_latency: stage_latency("physics"),
            corrections: metrics::histogram!("bodycast_physics_correction_meters"),
        }
    }

    fn tick(&mut self, context: &mut Context<'_, Self>) {
        let now = clock::now();
        let roster = self.wiring.roster.load();
        self.people.retain(|id, _| roster.contains_key(id));
        self.sources.retain(|id, _| roster.contains_key(id));
        let is_viewer_speaking = self.wiring.own_voice.load().mouth.is_some();
        self.attention.handle_voices(now, &roster, &self.wiring.mouths.load(), is_viewer_speaking);
        let viewpoint = self.wiring.viewpoint.load();
        let swinging = self.nearest_with_springs();
        for (&id, member) in roster.iter() {
            self.sources.entry(id).or_insert_with(|| VoiceSource {
                head: member.place.room_from_person().apply(Vec3::y() * DEFAULT_HEAD_HEIGHT),
                motion_lag: None,
            });
            self.fit_new_avatar(now, id, member, context);
            if let Some(shown) = self.poll_shown(now, id, member, &viewpoint, swinging.contains(&id)) {
                let source = VoiceSource {
                    head: match viewpoint.close_up_of(id) {
                        Some(close_up) => self.wiring.listener.load().apply(close_up.voice),
                        None => member.place.room_from_person().apply(shown.joints[Bone::HEAD]),
                    },
                    motion_lag: shown.captured.map(|_| now - shown.time),
                };
                self.sources.insert(id, source);
                self.wiring.shown.send(shown);
            }
        }
        self.wiring.sources.publish_if_changed(&self.sources);
    }

    fn nearest_with_springs(&self) -> Vec<MemberId> {
        let viewer = self.wiring.listener.load().origin();
        let distance = |(id, person): (&MemberId, &Person)| {
            person.fitted.as_ref().filter(|fitted| !fitted.avatar.rig.springs.is_empty())?;
            Some(((self.sources.get(id)?.head - viewer).norm(), *id))
        };
        let mut people: Vec<_> = self.people.iter().filter_map(distance).collect();
        people.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        people.into_iter().take(MOST_SWINGING).map(|(_, id)| id).collect()
    }

    /// On another thread. Meanwhile they are shown in what they wore before.
    fn fit_new_avatar(
        &mut self,
        now: Seconds,
        id: MemberId,
        member: &Member,
        context: &mut Context<'_, Self>,
    ) {
        let Some(person) = self.people.get_mut(&id).filter(|person| !person.is_being_fitted) else { return };
        let own = member.avatar.and_then(|hash| self.wiring.avatars.load().get(&hash).cloned());
        let is_overdue = person.fitted.is_none() && now - person.first_arrival > AVATAR_WAIT;
        let Some(avatar) = own.or_else(|| is_overdue.then(self.wiring.stand_in)?) else { return };
        if person.fitted.as_ref().is_some_and(|fitted| Arc::ptr_eq(&fitted.avatar, &avatar)) {
            return;
        }
        person.is_being_fitted = true;
        let with_physics = self.wiring.with_physics;
        let fitting = tokio::task::spawn_blocking(move || FittedAvatar::new(avatar, with_physics));
        context.spawn(fitting, move |actor, fitted, _| {
            if let Some(person) = actor.people.get_mut(&id) {
                person.fitted = Some(fitted.expect("any checked avatar can be fitted"));
                person.is_being_fitted = false;
            }
        });
    }

    fn poll_shown(
        &mut self,
        now: Seconds,
        id: MemberId,
        member: &Member,
        viewpoint: &Viewpoint,
        swings: bool,
    ) -> Option<Shown> {
        let person = self.people.get_mut(&id)?;
        let mut timed = TimedPose { time: 0.0, pose: Pose::relaxed(Vec3::zeros()) };
        let freshness = person.playout.poll_pose(now, &mut timed)?;
        let tracked = person.face_playout.poll_face(timed.time);
        let FittedAvatar { avatar, physics, capsules, springs } = person.fitted.as_mut()?;
        let as_sent = std::array::from_fn(|bone| timed.pose.rotations.0[bone]);
        let mut correction = 0.0;
        if let Some(physics) = physics {
            let started = clock::now();
            let hips = member.place.room_from_person().apply(timed.pose.hips);
            physics.with_collisions =
                (hips - self.wiring.listener.load().origin()).xz().norm() < COLLISION_RANGE;
            correction = physics.handle_pose(&mut timed);
            self.corrections.record(correction);
            self.physics_latency.record(clock::now() - started);
        }
        let captured =
            member.motion_began.filter(|_| freshness == Freshness::Live).map(|began| began + timed.time);
        if let Some(captured) = captured {
            self.playout_latency.record((now - captured - person.transit).max(0.0));
        }
        let mouth = self.wiring.mouths.load().get(&id).copied();
        let eyes = member.place.room_from_person() * avatar.rig.skeleton.posed_eyes(&timed.pose);
        let Direction { target, role, is_near } =
            self.attention.direct(id, &eyes, viewpoint, self.wiring.listener.load().origin());
        let input = FaceInput {
            tracked: &tracked,
            mouth,
            target,
            role,
            is_live: freshness == Freshness::Live,
            is_near,
            is_tracked_only: self.wiring.is_tracked_only,
        };
        let animator = person.animator.get_or_insert_with(|| FaceAnimator::new(id.into()));
        let face = animator.handle_frame(now, &input, &mut timed.pose);
        let world = avatar.rig.skeleton.forward_kinematics(&without_morphed_bones(&timed.pose, avatar));
        let mut palette = Palette::new(&avatar.rig, &world);
        if swings {
            palette.springs = springs.handle_frame(now, &avatar.rig, &world);
        }
        Some(Shown {
            id,
            name: member.name.clone(),
            tag: person.tag.of(member),
            place: member.place,
            avatar: avatar.clone(),
            time: timed.time,
            captured,
            transit: person.transit,
            played: now,
            is_frozen: freshness == Freshness::Held,
            correction,
            as_sent,
            is_speaking: mouth.is_some(),
            capsules: capsules.clone(),
            joints: PerBone::from_fn(|bone| world[bone].origin()),
            pose: timed.pose,
            face,
            tracked_regions: tracked.regions,
            palette,
        })
    }
}

impl Actor for SkinningActor {
    const KIND: &'static str = "skinning";
    /// The display is about to draw.
    type Command = ();
    type Sample = SkinningSample;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.every(TICK, |actor, context| {
            // A display that keeps up sets the pace itself, since two clocks would make motion stutter.
            if clock::now() - actor.last_request > 1.5 * TICK.as_secs_f64() {
                actor.tick(context);
            }
        });
    }

    fn handle_command(&mut self, (): (), context: &mut Context<'_, Self>) {
        self.last_request = clock::now();
        self.tick(context);
    }

    fn handle_sample(&mut self, sample: SkinningSample) {
        let (SkinningSample::Pose(Received { sender, arrived, .. })
        | SkinningSample::Face(Received { sender, arrived, .. })) = sample;
        let Some(began) = self.wiring.roster.load().get(&sender).and_then(|member| member.motion_began)
        else {
            return;
        };
        let person = self
            .people
            .entry(sender)
            .or_insert_with(|| Person { first_arrival: arrived, ..Person::default() });
        match sample {
            SkinningSample::Pose(Received { content: pose, .. }) => {
                person.playout.handle_pose(arrived, &pose, began);
                person.transit = arrived - began - pose.time;
            }
            SkinningSample::Face(Received { content: face, .. }) => {
                let gap = person.face_playout.handle_face(&face);
                person.playout.handle_face_arrival(arrived, face.time, gap, began);
            }
        }
    }
}
