//! From a term's count to its value.

static OF_SMALL_COUNTS: [f32; 64] = {
    let mut table = [0.0; 64];
    let mut count = 1;
    while count < table.len() {
        table[count] = 1.0 + ln(count as f64) as f32;
        count += 1;
    }
    table
};

/// By the series of `2·artanh`, since the library's cannot run at compile time.
const fn ln(number: f64) -> f64 {
    let ratio = (number - 1.0) / (number + 1.0);
    let (mut sum, mut power, mut exponent) = (0.0, ratio, 1.0);
    while power > 1e-18 {
        sum += power / exponent;
        power *= ratio * ratio;
        exponent += 2.0;
    }
    2.0 * sum
}

/// `1 + ln count`, or 0 for no count.
#[inline]
pub(super) fn damped(count: u32) -> f32 {
    match OF_SMALL_COUNTS.get(count as usize) {
        Some(&tabled) => tabled,
        None => 1.0 + (count as f32).ln(),
    }
}

/// The value of a term's count, in a row of this `length`.
#[inline]
pub(crate) fn value_in(length: f64) -> impl Fn(u32) -> f32 {
    let scale = ((length + 2.0) as f32).sqrt().recip();
    move |count| scale * damped(count)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_table_has_the_librarys_logarithms() {
        for count in 1..70 {
            assert_eq!(super::damped(count), 1.0 + (count as f32).ln(), "{count}");
        }
    }
}
