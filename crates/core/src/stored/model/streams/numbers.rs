//! Numbers as bytes that compress well.

use std::ops::Range;

/// Takes a number that [`push_varint`](crate::push_varint) wrote off the front of `bytes`.
#[inline]
pub(super) fn take_varint(bytes: &mut &[u8]) -> Option<u64> {
    let mut number = 0;
    for shift in (0..u64::BITS).step_by(7) {
        let byte = *bytes.split_off_first()?;
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(number);
        }
    }
    None
}

/// Byte `i` of every float goes to plane `i`. Rotating left by one bit first gives the exponent a
/// plane of its own, and puts the sign among the low bits that rounding clears.
pub(super) fn to_planes<'a>(lists: impl IntoIterator<Item = &'a [f32]>) -> [Vec<u8>; 4] {
    let mut planes: [Vec<u8>; 4] = Default::default();
    for floats in lists {
        for (at, plane) in planes.iter_mut().enumerate() {
            let byte_of = |float: &f32| (float.to_bits().rotate_left(1) >> (8 * at)) as u8;
            plane.extend(floats.iter().map(byte_of));
        }
    }
    planes
}

/// The floats in four planes that lie one after another.
pub(super) fn from_planes(bytes: &[u8]) -> Option<impl ExactSizeIterator<Item = f32>> {
    some_from_planes(bytes, 0..bytes.len() / 4)
}

/// The floats at these `places` among them. None if there are too few.
pub(super) fn some_from_planes(
    bytes: &[u8],
    places: Range<usize>,
) -> Option<impl ExactSizeIterator<Item = f32>> {
    let count = bytes.len() / 4;
    if !bytes.len().is_multiple_of(4) || places.end > count {
        return None;
    }
    let plane = |at: usize| &bytes[at * count..][places.clone()];
    let low = plane(0).iter().zip(plane(1));
    let high = plane(2).iter().zip(plane(3));
    Some(low.zip(high).map(|((&first, &second), (&third, &fourth))| {
        let rotated = u32::from_le_bytes([first, second, third, fourth]);
        f32::from_bits(rotated.rotate_right(1))
    }))
}
