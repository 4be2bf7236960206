//! Grouping and ordering things that are nearly equal.

use std::f64::consts::TAU;

/// Groups items that are the `same`, given keys that differ by at most `window` for such items.
///
/// Returns each item's group and each group's first item; groups are in order of their first item.
pub(super) fn cluster(
    keys: impl Iterator<Item = f64>,
    window: f64,
    same: impl Fn(usize, usize) -> bool,
) -> (Vec<u32>, Vec<u32>) {
    let mut order: Vec<(f64, u32)> = keys.zip(0..).collect();
    order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let mut groups = vec![0; order.len()];
    let mut leaders: Vec<(f64, u32)> = Vec::with_capacity(order.len());
    for &(key, item) in &order {
        let near = leaders.iter().enumerate().rev().take_while(|(_, l)| key - l.0 <= window);
        let found = { near }.find(|(_, l)| same(l.1 as usize, item as usize)).map(|(i, _)| i);
        groups[item as usize] = found.unwrap_or_else(|| {
            leaders.push((key, item));
            leaders.len() - 1
        }) as u32;
    }
    let mut numbers = vec![u32::MAX; leaders.len()];
    let mut firsts = Vec::with_capacity(leaders.len());
    for (item, group) in (0..).zip(&mut groups) {
        let number = &mut numbers[*group as usize];
        if *number == u32::MAX {
            *number = firsts.len() as u32;
            firsts.push(item);
        }
        *group = *number;
    }
    (groups, firsts)
}

/// Sorts items counter-clockwise by their angles. Of two within `tie` of each other, `precedes`
/// says whether the first comes first.
pub(super) fn sort_round<T>(items: &mut [(f64, T)], tie: f64, precedes: impl Fn(&T, &T) -> bool) {
    items.sort_by(|a, b| a.0.total_cmp(&b.0));
    let count = items.len();
    // Start after the widest gap, so that no tie straddles the two ends.
    let gap = |i: usize| match i {
        0 => items[0].0 + TAU - items[count - 1].0,
        _ => items[i].0 - items[i - 1].0,
    };
    if (0..count).all(|i| gap(i) > tie) {
        return;
    }
    let start = (0..count).max_by(|&a, &b| gap(a).total_cmp(&gap(b))).unwrap_or(0);
    items[..start].iter_mut().for_each(|item| item.0 += TAU);
    items.rotate_left(start);
    // An insertion sort, because it accepts comparisons that rounding has made inconsistent.
    for next in 1..count {
        for i in (1..=next).rev() {
            if items[i].0 - items[i - 1].0 > tie || !precedes(&items[i].1, &items[i - 1].1) {
                break;
            }
            items.swap(i, i - 1);
        }
    }
}
