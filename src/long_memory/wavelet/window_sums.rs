//! Sums over a sliding window.

/// The sum of each run of `length` consecutive values, in constant time a run.
///
/// A running total would carry the rounding error of a huge value long after the value has left
/// the window. Here nothing is subtracted: the values are cut into blocks of `length`, and each
/// run is the tail of one block plus the head of the next (van Herk 1992).
pub(super) fn window_sums(values: &[f64], length: usize) -> Vec<f64> {
    let mut sums = values.to_vec();
    for block in sums.chunks_mut(length) {
        let mut tail = 0.0;
        for value in block.iter_mut().rev() {
            tail += *value;
            *value = tail;
        }
    }
    sums.truncate(values.len() + 1 - length);
    for (block, next) in sums.chunks_mut(length).zip(values[length..].chunks(length)) {
        let mut head = 0.0;
        for (sum, value) in block[1..].iter_mut().zip(next) {
            head += value;
            *sum += head;
        }
    }
    sums
}
