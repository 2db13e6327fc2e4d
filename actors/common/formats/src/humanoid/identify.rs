//! A humanoid is a tree with two forks, each into a pair of long and equal branches.

use bodycast_model::{BONE_COUNT, Bone, Finger, PerBone, Side, Vec3};

use super::names::{finger_of, has_word, side_of};
use super::{Mapping, TreeNode, ancestors, is_complete};

/// Two branches are a pair if the shorter is this share of the longer.
const ALIKE: f32 = 0.85;
/// Shorter pairs than this share of the longest are eyes, breasts or skirts.
const LIMB_LIKE: f32 = 0.4;
/// The least distance between the tops of the arms, in arm lengths. Collarbones start nearer the middle.
const SHOULDERS_APART: f32 = 0.3;
/// The same for the legs, beside which a pelvis may have helper bones.
const HIPS_APART: f32 = 0.08;

const HAND: [&str; 2] = ["hand", "wrist"];
const FOOT: [&str; 2] = ["foot", "ankle"];
const NO_ARMS: [&str; 4] = ["wing", "wings", "fin", "flipper"];

struct Hierarchy<'a> {
    tree: &'a [TreeNode],
    /// Only those that deform, or lead to one that does.
    children: Vec<Vec<usize>>,
    /// Where hands and feet are named, only what leads to one is a limb. A named wing never is otherwise.
    may_be_limb: Vec<bool>,
}

/// A node from which two branches of about the same length hang.
#[derive(Clone, Copy)]
struct Fork {
    node: usize,
    branches: [usize; 2],
    reach: f32,
}

struct Branch {
    node: usize,
    /// To its far end, from the fork.
    reach: f32,
    /// The same from its own first node.
    own_reach: f32,
}

pub fn identify(tree: &[TreeNode]) -> Option<Mapping> {
    let hierarchy = Hierarchy::new(tree);
    let mut forks: Vec<Fork> = (0..tree.len()).filter_map(|node| hierarchy.fork_at(node)).collect();
    let longest = forks.iter().map(|fork| fork.reach).fold(0.0, f32::max);
    forks.retain(|fork| fork.reach > LIMB_LIKE * longest);
    // A root may fork into an upper and a lower body that happen to be equally long.
    let all = forks.clone();
    let leads_to_fork =
        |&branch: &usize| all.iter().any(|fork| ancestors(tree, fork.node).any(|node| node == branch));
    forks.retain(|fork| !fork.branches.iter().all(leads_to_fork));
    let depth = |fork: &Fork| ancestors(tree, fork.node).count();
    forks.sort_by(|a, b| depth(a).cmp(&depth(b)).then(b.reach.total_cmp(&a.reach)));
    let &Fork { node: hips, branches: legs, .. } = forks.first()?;
    let &Fork { node: chest, branches: arms, .. } = forks.get(1)?;

    let mut legs = legs.map(|leg| hierarchy.chain(leg));
    let mut arms = arms.map(|arm| hierarchy.chain(arm));
    let up = hierarchy.at(chest) - hierarchy.at(hips);
    let leg_joints = hierarchy.limb(&legs, &FOOT, HIPS_APART)?;
    let left = hierarchy.leftward(&legs, leg_joints, up);
    for pair in [&mut legs, &mut arms] {
        pair.sort_by(|a, b| hierarchy.at(b[1]).dot(&left).total_cmp(&hierarchy.at(a[1]).dot(&left)));
    }
    let arm_joints = hierarchy.limb(&arms, &HAND, SHOULDERS_APART)?;

    let mut mapping = PerBone([None; BONE_COUNT]);
    for (side, (leg, arm)) in Side::BOTH.into_iter().zip(legs.iter().zip(&arms)) {
        for slot in 0..3 {
            mapping[side.leg()[slot]] = leg.get(leg_joints[slot]).copied();
            mapping[side.arm()[slot + 1]] = arm.get(arm_joints[slot]).copied();
        }
        mapping[side.toes()] = leg.get(leg_joints[2] + 1).copied();
        mapping[side.shoulder()] = arm_joints[0].checked_sub(1).and_then(|slot| arm.get(slot).copied());
        hierarchy.fingers(side, &mut mapping);
    }
    hierarchy.trunk(hips, chest, [arms[0][0], arms[1][0]], &mut mapping);
    is_complete(&mapping).then_some(mapping)
}

impl<'a> Hierarchy<'a> {
    fn new(tree: &'a [TreeNode]) -> Self {
        let mut children = vec![Vec::new(); tree.len()];
        let mut matters = vec![false; tree.len()];
        for node in (0..tree.len()).filter(|&node| tree[node].deforms).flat_map(|node| ancestors(tree, node))
        {
            if let Some(parent) = tree[node].parent.filter(|_| !std::mem::replace(&mut matters[node], true)) {
                children[parent].push(node);
            }
        }
        let ends = [&HAND, &FOOT].map(|words| {
            (0..tree.len()).filter(|&node| has_word(&tree[node].name, words)).collect::<Vec<_>>()
        });
        let is_unnamed = ends.iter().any(|ends| ends.len() < 2);
        let mut may_be_limb: Vec<bool> =
            tree.iter().map(|node| is_unnamed && !has_word(&node.name, &NO_ARMS)).collect();
        for node in ends.iter().flatten().flat_map(|&end| ancestors(tree, end)) {
            may_be_limb[node] = true;
        }
        Self { tree, children, may_be_limb }
    }

    fn at(&self, node: usize) -> Vec3 {
        self.tree[node].position
    }

    /// The length of the longest way down from a node.
    fn reach(&self, node: usize) -> f32 {
        self.children[node].iter().map(|&child| self.reach_through(node, child)).fold(0.0, f32::max)
    }

    fn reach_through(&self, node: usize, child: usize) -> f32 {
        (self.at(child) - self.at(node)).norm() + self.reach(child)
    }

    /// The nodes on that longest way.
    fn chain(&self, node: usize) -> Vec<usize> {
        let onward = |&node: &usize| {
            self.children[node]
                .iter()
                .copied()
                .max_by(|&a, &b| self.reach_through(node, a).total_cmp(&self.reach_through(node, b)))
        };
        std::iter::successors(Some(node), onward).collect()
    }

    /// A wing may hang from a collar bone, which does not make it an arm.
    fn is_limb_like(&self, node: usize) -> bool {
        let counts = |&node: &usize| self.may_be_limb[node] || !has_word(&self.tree[node].name, &NO_ARMS);
        self.may_be_limb[node] && self.chain(node).into_iter().filter(counts).count() >= 3
    }

    fn fork_at(&self, node: usize) -> Option<Fork> {
        let long_enough = self.children[node].iter().filter(|&&child| self.is_limb_like(child));
        let branches: Vec<Branch> = long_enough
            .map(|&child| Branch {
                node: child,
                reach: self.reach_through(node, child),
                own_reach: self.reach(child),
            })
            .take(64)
            .collect();
        let pairs =
            branches.iter().enumerate().flat_map(|(index, a)| branches[..index].iter().map(move |b| (a, b)));
        let alike = pairs.filter(|(a, b)| a.reach.min(b.reach) > ALIKE * a.reach.max(b.reach));
        // A spine with its arms can be as long as a leg, but never as exactly so as the other leg.
        let score = |&(a, b): &(&Branch, &Branch)| {
            a.reach.min(b.reach) - 20.0 * ((a.reach - b.reach).abs() + (a.own_reach - b.own_reach).abs())
        };
        let (a, b) = alike.max_by(|x, y| score(x).total_cmp(&score(y)))?;
        Some(Fork { node, branches: [a.node, b.node], reach: a.reach })
    }

    /// The places in both chains of a limb's three joints: those that make two long and equal bones.
    fn limb(&self, [chain, twin]: &[Vec<usize>; 2], end_words: &[&str], apart: f32) -> Option<[usize; 3]> {
        let count = chain.len().min(twin.len()).min(24);
        let named = (2..count).find(|&slot| {
            has_word(&self.tree[chain[slot]].name, end_words)
                && !has_word(&self.tree[chain[slot]].name, &["twist", "roll"])
        });
        let end = named.or_else(|| (2..count).find(|&slot| self.children[chain[slot]].len() >= 4));
        let triples = (2..count)
            .flat_map(|c| (1..c).flat_map(move |b| (0..b).map(move |a| [a, b, c])))
            .filter(|triple| end.is_none_or(|end| triple[2] == end));
        let score = |&[a, b, c]: &[usize; 3]| {
            let upper = (self.at(chain[b]) - self.at(chain[a])).norm();
            let lower = (self.at(chain[c]) - self.at(chain[b])).norm();
            let is_apart = (self.at(chain[a]) - self.at(twin[a])).norm() > apart * (upper + lower);
            (upper + lower - 2.0 * (upper - 1.05 * lower).abs()) * if is_apart { 1.0 } else { 0.1 }
        };
        triples.max_by(|a, b| score(a).total_cmp(&score(b)))
    }

    /// By the legs' names; or else by the way the toes point; or else glTF's own left.
    fn leftward(&self, legs: &[Vec<usize>; 2], [top, _, ankle]: [usize; 3], up: Vec3) -> Vec3 {
        let named = legs[0].iter().find_map(|&node| side_of(&self.tree[node].name));
        let by_name = named.map(|side| (self.at(legs[0][top]) - self.at(legs[1][top])) * side.sign());
        let by_toes = |leg: &Vec<usize>| {
            up.cross(&(self.at(*leg.get(ankle + 1)?) - self.at(leg[ankle]))).try_normalize(1e-12)
        };
        // In a mirrored model the names are on the wrong sides, and both feet say so.
        let is_contradicted = |left: &Vec3| {
            legs.iter().all(|leg| by_toes(leg).is_some_and(|toes| toes.dot(&left.normalize()) < -0.8))
        };
        by_name.filter(|left| !is_contradicted(left)).or_else(|| by_toes(&legs[0])).unwrap_or(Vec3::x())
    }

    fn fingers(&self, side: Side, mapping: &mut Mapping) {
        let Some(hand) = mapping[side.hand()] else { return };
        let mut tips: Vec<usize> = (0..self.tree.len())
            .filter(|&node| self.tree[node].deforms && self.children[node].is_empty())
            .collect();
        tips.retain(|&tip| ancestors(self.tree, tip).skip(1).any(|node| node == hand));
        let own_line = |&tip: &usize| {
            let mut line: Vec<usize> = ancestors(self.tree, tip)
                .take_while(|&node| node != hand && self.children[node].len() <= 1)
                .collect();
            line.retain(|&node| !has_word(&self.tree[node].name, &["end", "tip", "nub"]));
            line.reverse();
            // A fourth bone is a metacarpal if it starts much nearer the wrist than the next, else a tip.
            let from_wrist = |slot: usize| (self.at(line[slot]) - self.at(hand)).norm();
            let has_metacarpal = line.len() > 3
                && from_wrist(0) < 0.55 * from_wrist(1)
                && finger_of(&self.tree[line[0]].name) != Some(Finger::Thumb);
            let skipped = if has_metacarpal { 1 } else { 0 };
            line.into_iter().skip(skipped).take(3).collect()
        };
        let mut lines: Vec<Vec<usize>> =
            tips.iter().map(own_line).filter(|line: &Vec<usize>| line.len() >= 2).collect();
        // Unnamed, the thumb starts nearest the wrist and the others follow it across the hand.
        let by_distance = |lines: &mut [Vec<usize>], from: Vec3| {
            lines.sort_by(|a, b| (self.at(a[0]) - from).norm().total_cmp(&(self.at(b[0]) - from).norm()))
        };
        by_distance(&mut lines, self.at(hand));
        if let Some((thumb, others)) = lines.split_first_mut() {
            by_distance(others, self.at(thumb[thumb.len() - 1]));
        }
        for (line, guess) in lines.iter().zip(Finger::ALL) {
            let finger = finger_of(&self.tree[line[0]].name).unwrap_or(guess);
            for (bone, &node) in side.finger(finger).into_iter().zip(line) {
                mapping[bone] = Some(node);
            }
        }
    }

    fn trunk(&self, hips: usize, chest: usize, arms: [usize; 2], mapping: &mut Mapping) {
        let mut spine: Vec<usize> = ancestors(self.tree, chest)
            .take_while(|&node| !ancestors(self.tree, hips).any(|above| above == node))
            .collect();
        spine.reverse();
        let is_named = |node: usize, words: &[&str]| has_word(&self.tree[node].name, words);
        let up = self.at(chest) - self.at(hips);
        let highest = |node: &usize| {
            self.chain(*node).iter().take(3).map(|&node| self.at(node).dot(&up)).fold(f32::MIN, f32::max)
        };
        // The arms may hang from a helper beside the neck, rather than from the chest itself.
        let beside_arms = |&node: &usize| {
            let others = self.children[node].iter().copied().filter(|&child| {
                !arms.iter().any(|&arm| ancestors(self.tree, arm).any(|above| above == child))
            });
            others.max_by(|a, b| highest(a).total_cmp(&highest(b)))
        };
        let neck = spine.iter().rev().find_map(beside_arms);
        let above = neck.map(|neck| self.chain(neck)).unwrap_or_default();
        let head = above.iter().copied().find(|&node| is_named(node, &["head"]));
        let head = head
            .or_else(|| above.iter().take(3).copied().find(|&node| self.children[node].len() > 1))
            .or(above.get(1).or(above.first()).copied());

        mapping[Bone::HIPS] = Some(hips);
        mapping[Bone::HEAD] = head;
        mapping[Bone::NECK] = neck
            .filter(|&neck| Some(neck) != head)
            .or_else(|| spine.pop_if(|&mut last| is_named(last, &["neck"])));
        let slots = [0, spine.len() / 2, spine.len().max(1) - 1];
        for (bone, slot) in
            [Bone::SPINE, Bone::CHEST, Bone::UPPER_CHEST].into_iter().zip(slots).take(spine.len())
        {
            mapping[bone] = Some(spine[slot]);
        }
        // Character Creator hangs them from a bone of the face. The head's own children come last, and win.
        let children = head.map_or(&[][..], |head| &self.children[head]);
        for &node in children.iter().flat_map(|&child| &self.children[child]).chain(children) {
            match side_of(&self.tree[node].name) {
                Some(side) if is_named(node, &["eye"]) && !is_named(node, &["lid", "brow", "lash"]) => {
                    mapping[side.eye()] = Some(node)
                }
                None if is_named(node, &["jaw"]) && !is_named(node, &["upper"]) => {
                    mapping[Bone::JAW] = Some(node)
                }
                _ => {}
            }
        }
    }
}
