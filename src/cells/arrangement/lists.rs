//! Many short lists in one allocation.

use std::ops::{Index, IndexMut};

#[derive(Debug)]
pub(in crate::cells) struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> Lists<T> {
    /// Puts each item into the list with its number, in the order given.
    pub(crate) fn group(count: usize, items: impl Iterator<Item = (usize, T)>) -> Self {
        let given: Vec<(usize, T)> = items.collect();
        let mut starts = vec![0; count + 1];
        given.iter().for_each(|&(list, _)| starts[list] += 1);
        (0..count).for_each(|list| starts[list + 1] += starts[list]);
        let mut items = given.first().map_or_else(Vec::new, |first| vec![first.1; given.len()]);
        for &(list, item) in given.iter().rev() {
            starts[list] -= 1;
            items[starts[list] as usize] = item;
        }
        Self { starts, items }
    }
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { starts: Vec::new(), items: Vec::new() }
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.starts[list] as usize..self.starts[list + 1] as usize]
    }
}

impl<T> IndexMut<usize> for Lists<T> {
    #[inline]
    fn index_mut(&mut self, list: usize) -> &mut [T] {
        &mut self.items[self.starts[list] as usize..self.starts[list + 1] as usize]
    }
}
