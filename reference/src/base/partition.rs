//! Union-find whose joins can be undone.

pub(crate) struct Partition {
    parents: Vec<usize>,
    sizes: Vec<usize>,
}

impl Partition {
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count).collect(), sizes: vec![1; count] }
    }

    pub fn find(&self, mut member: usize) -> usize {
        while self.parents[member] != member {
            member = self.parents[member];
        }
        member
    }

    /// Joins two classes. If they were apart, returns the root that stays and the one put under it.
    pub fn join(&mut self, a: usize, b: usize) -> Option<(usize, usize)> {
        let (a, b) = (self.find(a), self.find(b));
        let (root, child) = if self.sizes[a] < self.sizes[b] { (b, a) } else { (a, b) };
        (a != b).then(|| {
            self.parents[child] = root;
            self.sizes[root] += self.sizes[child];
            (root, child)
        })
    }

    /// Undoes the latest join, which put `child` under another root.
    pub fn split(&mut self, child: usize) {
        self.sizes[self.parents[child]] -= self.sizes[child];
        self.parents[child] = child;
    }
}
