//! A hash table of linked chains that has the sizes of gawk's, and like them puts each new link first.

/// The numbers of chains that a table goes through.
const SIZES: [usize; 21] = [
    13, 127, 1021, 8191, 16381, 32749, 65497, 131101, 262147, 524309, 1048583, 2097169, 4194319, 8388617, 16777259,
    33554467, 67108879, 134217757, 268435459, 536870923, 1073741827,
];

/// Ends a chain.
const NOWHERE: u32 = u32::MAX;

#[derive(Default)]
pub struct Chains<T> {
    /// The position of the first link of each chain.
    firsts: Vec<u32>,
    /// What each link holds, and the position of the next.
    links: Vec<(T, u32)>,
    /// The positions of those that are in no chain.
    unused: Vec<u32>,
}

impl<T: Default> Chains<T> {
    /// Readies it to hold `count` keys, one more than it has. If it has to grow for that, it is emptied, and returns
    /// what it held in order.
    pub fn make_room(&mut self, count: usize, most_load: usize) -> Vec<T> {
        let size = match self.firsts.len() {
            _ if count == 1 => SIZES.first(),
            size if count >= (most_load + 1) * size => SIZES.iter().find(|larger| **larger > size),
            _ => None,
        };
        let Some(size) = size else { return Vec::new() };
        let positions: Vec<usize> = self.positions().collect();
        let mut old = std::mem::replace(self, Self { firsts: vec![NOWHERE; *size], ..Self::default() });
        positions.into_iter().map(|position| std::mem::take(&mut old.links[position].0)).collect()
    }

    fn chain(&self, hash: u32) -> Option<usize> {
        (hash as usize).checked_rem(self.firsts.len())
    }

    /// The positions of the links from `first` on.
    fn follow(&self, first: u32) -> impl Iterator<Item = usize> {
        let link = |position: u32| (position != NOWHERE).then_some(position as usize);
        std::iter::successors(link(first), move |position| link(self.links[*position].1))
    }

    fn positions(&self) -> impl Iterator<Item = usize> {
        self.firsts.iter().flat_map(|first| self.follow(*first))
    }

    pub fn push(&mut self, hash: u32, item: T) {
        let Some(chain) = self.chain(hash) else { return };
        let position = self.unused.pop().unwrap_or_else(|| {
            self.links.push((T::default(), NOWHERE));
            self.links.len() as u32 - 1
        });
        self.links[position as usize] = (item, std::mem::replace(&mut self.firsts[chain], position));
    }

    pub fn first_mut(&mut self, hash: u32) -> Option<&mut T> {
        self.find_mut(hash, |_| true)
    }

    pub fn find_mut(&mut self, hash: u32, wanted: impl Fn(&T) -> bool) -> Option<&mut T> {
        let position = self.follow(self.firsts[self.chain(hash)?]).find(|position| wanted(&self.links[*position].0))?;
        Some(&mut self.links[position].0)
    }

    pub fn remove(&mut self, hash: u32, wanted: impl Fn(&T) -> bool) -> Option<T> {
        let (chain, mut before) = (self.chain(hash)?, None);
        let passed = self.follow(self.firsts[chain]).take_while(|position| !wanted(&self.links[*position].0));
        passed.for_each(|position| before = Some(position));
        let position = before.map_or(self.firsts[chain], |before| self.links[before].1);
        let (item, next) = std::mem::take(self.links.get_mut(position as usize)?);
        *before.map_or(&mut self.firsts[chain], |before| &mut self.links[before].1) = next;
        self.unused.push(position);
        Some(item)
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.positions().map(|position| &self.links[position].0)
    }
}
