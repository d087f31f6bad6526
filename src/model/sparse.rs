//! A compressed sparse matrix.

/// A matrix stored line by line. Whether a line is a row or a column is up to the owner.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Sparse {
    start: Vec<usize>,
    index: Vec<u32>,
    value: Vec<f64>,
}

impl Default for Sparse {
    fn default() -> Self {
        Self { start: vec![0], index: Vec::new(), value: Vec::new() }
    }
}

impl Sparse {
    pub fn lines(&self) -> usize {
        self.start.len() - 1
    }

    pub fn entries(&self) -> usize {
        self.index.len()
    }

    /// Appends a line. Indices must fit 32 bits, which `Model` guarantees.
    pub fn push(&mut self, entries: impl IntoIterator<Item = (usize, f64)>) {
        for (index, value) in entries {
            self.index.push(index as u32);
            self.value.push(value);
        }
        self.start.push(self.index.len());
    }

    pub fn indices(&self, line: usize) -> &[u32] {
        &self.index[self.start[line]..self.start[line + 1]]
    }

    pub fn values(&self, line: usize) -> &[f64] {
        &self.value[self.start[line]..self.start[line + 1]]
    }

    pub fn line(&self, line: usize) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        self.indices(line).iter().zip(self.values(line)).map(|(&index, &value)| (index as usize, value))
    }

    pub fn dot(&self, line: usize, dense: &[f64]) -> f64 {
        self.line(line).map(|(index, value)| value * dense[index]).sum()
    }

    /// The same matrix stored the other way, with `width` lines, each sorted by index.
    pub fn transposed(&self, width: usize) -> Self {
        let mut start = vec![0; width + 1];
        for &index in &self.index {
            start[index as usize + 1] += 1;
        }
        for line in 0..width {
            start[line + 1] += start[line];
        }
        let mut next = start.clone();
        let (mut index, mut value) = (vec![0; self.entries()], vec![0.0; self.entries()]);
        for line in 0..self.lines() {
            for (other, entry) in self.line(line) {
                index[next[other]] = line as u32;
                value[next[other]] = entry;
                next[other] += 1;
            }
        }
        Self { start, index, value }
    }

    /// Starts, indices and values as the C solvers take them; `None` if a count exceeds 31 bits.
    pub fn to_c(&self) -> Option<(Vec<i32>, Vec<i32>, &[f64])> {
        let start = self.start.iter().map(|&at| i32::try_from(at).ok()).collect::<Option<_>>()?;
        let index = self.index.iter().map(|&at| i32::try_from(at).ok()).collect::<Option<_>>()?;
        Some((start, index, &self.value))
    }
}
