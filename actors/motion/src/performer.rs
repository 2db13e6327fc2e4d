//! One person's poses and faces, from all that tracks them, at the rate at which they are sent.

use bodycast_model::clock::Seconds;
use bodycast_model::{
    FaceFrame, FaceRegions, LocalInput, MotionFrame, OwnPose, Pacer, Reading, Skeleton, TimedFace, TimedPose,
    TrackedFace,
};

use crate::{FaceOverlay, IkSolver, Retargeter, Solved};

/// A face tracker that has been heard from this lately sets the pace for a body that nothing tracks.
const FACE_PACE: Seconds = 0.1;

/// What comes of one reading.
#[derive(Default)]
pub struct Performed {
    pub face: Option<TimedFace>,
    pub pose: Option<TimedPose>,
    /// Every pose, not only those that are sent.
    pub own: Option<OwnPose>,
}

pub struct Performer {
    retargeter: Retargeter,
    solver: IkSolver,
    overlay: FaceOverlay,
    /// The body's latest, before the face was added.
    body: Option<Solved>,
    is_body_absent: bool,
    /// What a headset that is being worn tracks of the face.
    headset: Option<TrackedFace>,
    pose_pacer: Pacer,
    face_pacer: Pacer,
}

impl Performer {
    pub fn new(skeleton: Skeleton) -> Self {
        Self {
            retargeter: Retargeter::new(skeleton.clone()),
            solver: IkSolver::new(skeleton),
            overlay: FaceOverlay::default(),
            body: None,
            is_body_absent: false,
            headset: None,
            pose_pacer: Pacer::default(),
            face_pacer: Pacer::default(),
        }
    }

    pub fn wear(&mut self, skeleton: &Skeleton) {
        self.retargeter.wear(skeleton.clone());
        self.solver.wear(skeleton.clone());
    }

    pub fn handle_body(&mut self, frame: &MotionFrame) -> Performed {
        let was_absent = std::mem::replace(&mut self.is_body_absent, frame.reading == Reading::Absent);
        let face_sets_pace = self.overlay.time().is_some_and(|time| frame.time - time < FACE_PACE);
        if was_absent && self.is_body_absent && face_sets_pace {
            return Performed::default();
        }
        let solved = self.solve(frame);
        self.finish(solved)
    }

    /// A headset's face is used only while no face tracker sees one.
    pub fn handle_input(&mut self, input: LocalInput) -> Performed {
        let time = input.time;
        self.headset = input.headset.is_some().then_some(input.face);
        let is_tracked = self.overlay.tracked_at(time).regions != FaceRegions::NONE;
        let face = self.headset_face().filter(|_| !is_tracked).and_then(|tracked| self.paced(time, tracked));
        let solved = self.solver.handle_input(input);
        self.body = solved.or(self.body);
        Performed { face, ..self.finish(solved) }
    }

    pub fn handle_face(&mut self, frame: &FaceFrame) -> Performed {
        let time = frame.time;
        self.overlay.handle_frame(frame);
        let yields = frame.tracked.regions == FaceRegions::NONE && self.headset_face().is_some();
        let face = if yields { None } else { self.paced(time, frame.tracked) };
        let solved = if self.is_body_absent {
            self.solve(&MotionFrame { time, reading: Reading::Absent })
        } else {
            // A body whose clip has ended stays as it was, and its head goes on.
            let ended = self.body.filter(|body| time - body.timed.time > TimedPose::LONGEST_GAP);
            ended.map(|body| Solved { timed: TimedPose { time, ..body.timed }, ..body })
        };
        Performed { face, ..self.finish(solved) }
    }

    fn headset_face(&self) -> Option<TrackedFace> {
        self.headset.filter(|face| face.regions != FaceRegions::NONE)
    }

    fn paced(&mut self, time: Seconds, tracked: TrackedFace) -> Option<TimedFace> {
        self.face_pacer.handle_time(time).then_some(TimedFace { time, tracked })
    }

    fn solve(&mut self, frame: &MotionFrame) -> Option<Solved> {
        let tracked = self.retargeter.handle_frame(frame);
        let solved = self.solver.handle_tracked(tracked, !self.is_body_absent);
        self.body = solved.or(self.body);
        solved
    }

    fn finish(&mut self, solved: Option<Solved>) -> Performed {
        let Some(Solved { mut timed, person_from_play_area }) = solved else { return Performed::default() };
        self.overlay.apply_to(&mut timed, self.headset.is_none());
        let mut tracked = self.overlay.tracked_at(timed.time);
        let mut is_from_one_source = self.overlay.time() == Some(timed.time);
        if let Some(face) = self.headset_face().filter(|_| tracked.regions == FaceRegions::NONE) {
            timed.pose.echo_jaw(&face);
            tracked = face;
            is_from_one_source = true;
        }
        let is_due = self.pose_pacer.handle_time(timed.time);
        if is_due && is_from_one_source {
            // The same frames of a fast tracker are then kept of both, and share their packets without waiting.
            self.face_pacer = self.pose_pacer;
        }
        Performed {
            face: None,
            pose: is_due.then_some(timed),
            own: Some(OwnPose { pose: timed.pose, tracked, person_from_play_area }),
        }
    }
}
