//! A bare triangle mesh, in which neighbouring triangles share their vertices.

use std::collections::{BTreeMap, HashMap, HashSet};

use bodycast_model::math::unit_or;
use bodycast_model::{Rigid, RigidExt, Vec3};
use meshopt::{SimplifyOptions, SimplifyVertex};

/// A point on a surface.
#[derive(Clone, Copy, Debug)]
pub struct OrientedPoint {
    pub position: Vec3,
    pub normal: Vec3,
}

impl OrientedPoint {
    #[inline]
    pub fn transformed(&self, transform: &Rigid) -> Self {
        Self { position: transform.apply(self.position), normal: transform.rotation * self.normal }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Mesh {
    pub positions: Vec<Vec3>,
    /// Anticlockwise from outside.
    pub triangles: Vec<[u32; 3]>,
}

impl Mesh {
    pub fn corners(&self, triangle: usize) -> [Vec3; 3] {
        self.triangles[triangle].map(|corner| self.positions[corner as usize])
    }

    /// The triangle's normal, as long as its area.
    pub fn area_vector(&self, triangle: usize) -> Vec3 {
        let [a, b, c] = self.corners(triangle);
        (b - a).cross(&(c - a)) / 2.0
    }

    /// A unit normal for each vertex.
    pub fn normals(&self) -> Vec<Vec3> {
        let mut sums = vec![Vec3::zeros(); self.positions.len()];
        for (triangle, corners) in self.triangles.iter().enumerate() {
            let area = self.area_vector(triangle);
            for &corner in corners {
                sums[corner as usize] += area;
            }
        }
        sums.into_iter().map(|sum| unit_or(sum, Vec3::y())).collect()
    }

    /// How many triangles each edge belongs to. On a closed manifold, always two.
    pub fn edge_uses(&self) -> HashMap<[u32; 2], usize> {
        let mut uses = HashMap::new();
        for (a, b) in self.edges() {
            *uses.entry([a.min(b), a.max(b)]).or_default() += 1;
        }
        uses
    }

    /// The edges that have no triangle on their other side, each as its own triangle runs, sorted.
    pub fn boundary_edges(&self) -> Vec<[u32; 2]> {
        let all: HashSet<(u32, u32)> = self.edges().collect();
        let mut open: Vec<[u32; 2]> =
            self.edges().filter(|&(a, b)| !all.contains(&(b, a))).map(<[u32; 2]>::from).collect();
        open.sort_unstable();
        open
    }

    /// The vertices round each hole, as those edges run. No two holes may touch.
    pub fn boundary_loops(&self) -> Vec<Vec<u32>> {
        let mut next: BTreeMap<u32, u32> =
            self.boundary_edges().into_iter().map(<(u32, u32)>::from).collect();
        let mut loops = Vec::new();
        while let Some((first, mut vertex)) = next.pop_first() {
            let mut vertices = vec![first];
            while let Some(after) = next.remove(&vertex) {
                vertices.push(vertex);
                vertex = after;
            }
            loops.push(vertices);
        }
        loops
    }

    /// On a closed mesh, each vertex's neighbours, once each.
    pub fn neighbours(&self) -> Neighbours {
        Neighbours::new(self.positions.len(), self.edges())
    }

    /// The triangles that share an edge with each triangle.
    pub fn triangle_neighbours(&self) -> Neighbours {
        let owners: HashMap<(u32, u32), u32> =
            self.edges().enumerate().map(|(edge, ends)| (ends, edge as u32 / 3)).collect();
        let across = self
            .edges()
            .enumerate()
            .filter_map(|(edge, (a, b))| Some((edge as u32 / 3, *owners.get(&(b, a))?)));
        Neighbours::new(self.triangles.len(), across)
    }

    pub fn largest_shell(mut self) -> Self {
        let (shells, sizes) = self.neighbours().groups(|_, _| true);
        let largest = (0..sizes.len()).max_by_key(|&shell| sizes[shell]);
        self.triangles.retain(|triangle| Some(shells[triangle[0] as usize]) == largest);
        self.without_unused_vertices()
    }

    /// Collapses edges down to about `triangles`, sparing most those vertices that `has_priority` picks.
    pub fn simplified(&self, triangles: usize, has_priority: impl Fn(Vec3) -> bool) -> Self {
        let mut positions: Vec<[f32; 3]> = self.positions.iter().map(|&position| position.into()).collect();
        let flag = |&position: &Vec3| {
            if has_priority(position) { SimplifyVertex::Priority } else { SimplifyVertex::None }
        };
        let flags: Vec<SimplifyVertex> = self.positions.iter().map(flag).collect();
        let mut indices = self.triangles.as_flattened().to_vec();
        // Even triangles bend better than the long ones that the plain error measure favours.
        let options = SimplifyOptions::RegularizeLight;
        let kept = meshopt::simplify_with_update(
            &mut indices,
            &mut positions,
            &mut [],
            &[],
            0,
            Some(&flags),
            triangles * 3,
            1.0,
            options,
            None,
        );
        let positions = positions.into_iter().map(Vec3::from).collect();
        Self { positions, triangles: indices[..kept].as_chunks().0.to_vec() }
            .without_fins()
            .largest_shell()
            .sealed()
    }

    /// Drops pairs of triangles that lie back to back, which is what a collapsed spike leaves.
    fn without_fins(mut self) -> Self {
        let sorted = |mut triangle: [u32; 3]| {
            triangle.sort_unstable();
            triangle
        };
        let mut copies = HashMap::<[u32; 3], usize>::new();
        for &triangle in &self.triangles {
            *copies.entry(sorted(triangle)).or_default() += 1;
        }
        self.triangles.retain(|&triangle| copies[&sorted(triangle)] % 2 == 1);
        self
    }

    /// Closes the pinholes that collapsing two coincident vertices can leave.
    fn sealed(mut self) -> Self {
        let mut unmatched = HashMap::<(u32, u32), i32>::new();
        for (a, b) in self.edges() {
            *unmatched.entry((a.min(b), a.max(b))).or_default() += if a < b { 1 } else { -1 }
        }
        let directed = |((a, b), excess): ((u32, u32), i32)| {
            std::iter::repeat_n(if excess > 0 { (a, b) } else { (b, a) }, excess.unsigned_abs() as usize)
        };
        let mut rim: Vec<(u32, u32)> = unmatched.into_iter().flat_map(directed).collect();
        rim.sort_unstable();
        while let Some((first, mut last)) = rim.pop() {
            while let Some(slot) = rim.iter().position(|&(from, _)| from == last).filter(|_| last != first) {
                let (_, next) = rim.swap_remove(slot);
                if next != first {
                    self.triangles.push([first, next, last]);
                }
                last = next;
            }
        }
        self
    }

    pub fn without_unused_vertices(mut self) -> Self {
        let mut renumbered = vec![None; self.positions.len()];
        let mut positions = Vec::new();
        for corner in self.triangles.as_flattened_mut() {
            *corner = *renumbered[*corner as usize].get_or_insert_with(|| {
                positions.push(self.positions[*corner as usize]);
                positions.len() as u32 - 1
            });
        }
        Self { positions, triangles: self.triangles }
    }

    fn edges(&self) -> impl Iterator<Item = (u32, u32)> + Clone {
        self.triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)])
    }
}

/// A graph's links, grouped by the node they leave.
pub struct Neighbours {
    starts: Vec<usize>,
    targets: Vec<u32>,
}

impl Neighbours {
    fn new(nodes: usize, links: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut starts = vec![0; nodes + 1];
        for (from, _) in links.clone() {
            starts[from as usize] += 1;
        }
        for node in 1..=nodes {
            starts[node] += starts[node - 1];
        }
        let mut targets = vec![0; starts[nodes]];
        for (from, to) in links {
            starts[from as usize] -= 1;
            targets[starts[from as usize]] = to;
        }
        Self { starts, targets }
    }

    #[inline]
    pub fn of(&self, node: usize) -> impl ExactSizeIterator<Item = usize> {
        self.targets[self.starts[node]..self.starts[node + 1]].iter().map(|&target| target as usize)
    }

    /// Each node's connected group, through the links that `joins` allows, and each group's size.
    pub fn groups(&self, joins: impl Fn(usize, usize) -> bool) -> (Vec<usize>, Vec<usize>) {
        let mut groups = vec![usize::MAX; self.starts.len() - 1];
        let mut sizes = Vec::new();
        for seed in 0..groups.len() {
            if groups[seed] != usize::MAX {
                continue;
            }
            groups[seed] = sizes.len();
            let mut pending = vec![seed];
            let mut size = 0;
            while let Some(node) = pending.pop() {
                size += 1;
                for next in self.of(node) {
                    if groups[next] == usize::MAX && joins(node, next) {
                        groups[next] = sizes.len();
                        pending.push(next);
                    }
                }
            }
            sizes.push(size);
        }
        (groups, sizes)
    }
}
