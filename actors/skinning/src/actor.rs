//! The actor that turns received poses into people ready to draw, for each frame of the display, and
//! otherwise sixty times a second.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use bodycast_model::clock::{self, Seconds};
use bodycast_model::skinning::Palette;
use bodycast_model::{
    Avatar, Bone, Capsule, Jaw, MemberId, PerBone, Pose, Received, RigidExt, Roster, Shown, Soundscape,
    Source, TimedPose, Vec3, Wardrobe,
};
use bodycast_supervisor::{Actor, Context, Outlet, stage_latency};
use metrics::Histogram;
use parking_lot::Mutex;
use tokio::sync::watch;

use crate::{Freshness, Physics, Playout};

const TICK: Duration = Duration::from_nanos(1_000_000_000 / 60);

/// Metres from the viewer beyond which only joint limits apply.
const DISTANT: f32 = 8.0;

/// Someone whose avatar has not come after this long is shown as a stand-in. Sooner, it would only flash.
const AVATAR_WAIT: Seconds = 1.5;

/// `None` until it has been built, which the first call begins.
pub type StandIn = fn() -> Option<Arc<Avatar>>;

#[derive(Default)]
struct Person {
    first_heard: Seconds,
    playout: Playout,
    jaw: Jaw,
    /// Physics is fitted to an avatar, so the two change together.
    body: Option<(Arc<Avatar>, Option<Physics>)>,
    capsules: Arc<[Capsule]>,
    /// How long their last pose took from capture to here.
    transit: Seconds,
}

pub struct SkinningActor {
    roster: watch::Receiver<Roster>,
    wardrobe: watch::Receiver<Wardrobe>,
    stand_in: StandIn,
    with_physics: bool,
    shown: Outlet<Shown>,
    scape: Arc<Mutex<Soundscape>>,
    people: HashMap<MemberId, Person>,
    /// When the display last asked for a frame.
    asked: Seconds,
    waiting: Histogram,
    solving: Histogram,
    corrected: Histogram,
}

impl SkinningActor {
    pub fn new(
        roster: watch::Receiver<Roster>,
        wardrobe: watch::Receiver<Wardrobe>,
        stand_in: StandIn,
        with_physics: bool,
        shown: Outlet<Shown>,
        scape: Arc<Mutex<Soundscape>>,
    ) -> Self {
        let (waiting, solving) = (stage_latency("playout"), stage_latency("physics"));
        Self {
            roster,
            wardrobe,
            stand_in,
            with_physics,
            shown,
            scape,
            people: HashMap::new(),
            asked: f64::MIN,
            waiting,
            solving,
            corrected: metrics::histogram!("bodycast_physics_correction_meters"),
        }
    }

    fn tick(&mut self) {
        let (now, roster, wardrobe) = (clock::now(), self.roster.borrow(), self.wardrobe.borrow());
        self.people.retain(|id, _| roster.contains_key(id));
        let viewer = {
            let mut scape = self.scape.lock();
            scape.people.retain(|id, _| roster.contains_key(id));
            scape.listener.origin()
        };
        let mut timed = TimedPose { time: 0.0, pose: Pose::relaxed(Vec3::zeros()) };
        for (&id, member) in roster.iter() {
            let room_from_person = member.place.room_from_person();
            let at_place = Source { head: room_from_person.apply(Vec3::y() * 1.6), ..Source::default() };
            let mouth = self.scape.lock().people.entry(id).or_insert(at_place).mouth;
            let Some(person) = self.people.get_mut(&id) else { continue };
            let is_overdue = person.body.is_none() && now - person.first_heard > AVATAR_WAIT;
            if let Some(avatar) = member
                .avatar
                .and_then(|hash| wardrobe.get(&hash).cloned())
                .or_else(|| is_overdue.then(self.stand_in)?)
                && !person.body.as_ref().is_some_and(|(worn, _)| Arc::ptr_eq(worn, &avatar))
            {
                let physics = self.with_physics.then(|| Physics::new(&avatar));
                person.capsules = physics.as_ref().map(Physics::capsules).unwrap_or_default().into();
                person.body = Some((avatar, physics));
            }
            let (Some(freshness), Some((avatar, physics))) =
                (person.playout.poll_pose(now, &mut timed), &mut person.body)
            else {
                continue;
            };
            let mut correction = 0.0;
            if let Some(physics) = physics {
                let started = clock::now();
                physics.with_collisions =
                    (room_from_person.apply(timed.pose.hips) - viewer).xz().norm() < DISTANT;
                correction = physics.handle_pose(&mut timed);
                self.corrected.record(correction);
                self.solving.record(clock::now() - started);
            }
            let captured =
                member.motion_began.filter(|_| freshness == Freshness::Live).map(|began| began + timed.time);
            if let Some(captured) = captured {
                self.waiting.record((now - captured - person.transit).max(0.0));
            }
            person.jaw.handle_pose(now, mouth, &mut timed.pose);
            let world = avatar.rig.skeleton.locate(&timed.pose);
            self.scape.lock().people.entry(id).and_modify(|source| {
                source.head = room_from_person.apply(world[Bone::HEAD].origin());
                source.motion_lag = captured.map(|_| now - timed.time);
            });
            self.shown.send(Shown {
                id,
                name: member.name.clone(),
                place: member.place,
                avatar: avatar.clone(),
                time: timed.time,
                captured,
                transit: person.transit,
                played: now,
                is_frozen: freshness == Freshness::Held,
                correction,
                is_speaking: mouth.is_some(),
                capsules: person.capsules.clone(),
                joints: PerBone::from_fn(|bone| world[bone].origin()),
                pose: timed.pose,
                palette: Palette::new(&avatar.rig, &world),
            });
        }
    }
}

impl Actor for SkinningActor {
    const KIND: &'static str = "skinning";
    /// The display is about to draw.
    type Command = ();
    type Sample = Received<TimedPose>;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.every(TICK, |actor, _| {
            // A display that keeps up sets the pace itself, since two clocks would make motion stutter.
            if clock::now() - actor.asked > 1.5 * TICK.as_secs_f64() {
                actor.tick();
            }
        });
    }

    fn handle_command(&mut self, (): (), _: &mut Context<'_, Self>) {
        self.asked = clock::now();
        self.tick();
    }

    fn handle_sample(&mut self, Received { sender, arrived, content }: Received<TimedPose>) {
        if let Some(began) = self.roster.borrow().get(&sender).and_then(|member| member.motion_began) {
            let person = self
                .people
                .entry(sender)
                .or_insert_with(|| Person { first_heard: arrived, ..Person::default() });
            person.playout.handle_pose(arrived, &content, began);
            person.transit = arrived - began - content.time;
        }
    }
}
