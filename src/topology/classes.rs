//! The classes of an equivalence that is given pair by pair.

/// A forest over `0..len`, in which each class is a tree with its least member at the root.
pub(crate) struct Classes(Vec<usize>);

impl Classes {
    pub fn new(len: usize) -> Self {
        Self((0..len).collect())
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b)] = a.min(b);
    }

    fn root(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    /// The class of each member, and the members of each class. Classes are in the order of their
    /// least members.
    pub fn finish(mut self) -> (Vec<usize>, Vec<Vec<usize>>) {
        let (mut class_of, mut classes) = (Vec::new(), Vec::new());
        for member in 0..self.0.len() {
            let root = self.root(member);
            if root == member {
                class_of.push(classes.len());
                classes.push(Vec::new());
            } else {
                class_of.push(class_of[root]);
            }
            classes[class_of[member]].push(member);
        }
        (class_of, classes)
    }
}
