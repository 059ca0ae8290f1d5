//! Compresses streams of bytes, and bounds the memory that reading them back can take.

use std::io;

use super::Length;

/// No stream unpacks to more than this many times its stored size, beyond [`ALLOWANCE`].
const MAX_RATIO: usize = 64;
/// So many bytes of a stream may compress without limit.
const ALLOWANCE: usize = 1 << 20;
/// A frame holds at most so many bytes, so that a long stream is compressed on all cores.
const FRAME: usize = 1 << 22;
/// The start of a frame that zstd passes over. Its length follows.
const SKIPPED_FRAME: u32 = 0x184d_2a50;

/// Compresses each piece into a zstd frame. The flag says that there is enough work for threads.
pub type Compress = fn(pieces: &[&[u8]], is_large: bool) -> io::Result<Vec<Vec<u8>>>;

/// How streams are unpacked.
pub trait Decoder {
    /// Fills at most the room that `bytes` has. None if the zstd frames are not valid.
    fn decompress(stored: &[u8], bytes: &mut Vec<u8>) -> Option<()>;

    /// Runs two long jobs, perhaps side by side.
    fn join<A: Send, B: Send>(
        first: impl FnOnce() -> A + Send,
        second: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        (first(), second())
    }
}

/// Needs no C and no threads.
pub struct PureRust;

impl Decoder for PureRust {
    fn decompress(stored: &[u8], bytes: &mut Vec<u8>) -> Option<()> {
        let mut decoder = ruzstd::decoding::FrameDecoder::new();
        decoder.decode_all_to_vec(stored, bytes).ok()
    }
}

/// Appends the `parts` of a stream to `packed`. Each starts a frame, and so gets its own code.
pub(in crate::stored::model) fn pack(
    parts: &[impl AsRef<[u8]>],
    packed: &mut Vec<u8>,
    compress: Compress,
) -> io::Result<Length> {
    let pieces: Vec<&[u8]> = parts
        .iter()
        .flat_map(|part| part.as_ref().chunks(FRAME))
        .collect();
    let unpacked: usize = pieces.iter().map(|piece| piece.len()).sum();

    let start = packed.len();
    for frame in compress(&pieces, unpacked >= FRAME)? {
        packed.extend_from_slice(&frame);
    }
    // A stream that compresses too well is padded, so that the reader can insist on the ratio.
    let least_end = start + least_stored(unpacked);
    while packed.len() < least_end {
        let padding = (least_end - packed.len()).min(FRAME);
        packed.extend(SKIPPED_FRAME.to_le_bytes());
        packed.extend((padding as u32).to_le_bytes());
        packed.resize(packed.len() + padding, 0);
    }
    Ok(Length {
        stored: (packed.len() - start) as u64,
        unpacked: unpacked as u64,
    })
}

/// A stream that is still compressed.
pub(in crate::stored::model) struct Packed<'a> {
    stored: &'a [u8],
    unpacked: u64,
}

/// Takes a stream off the front of `packed`. None if that is too short.
pub(in crate::stored::model) fn take<'a>(
    length: &Length,
    packed: &mut &'a [u8],
) -> Option<Packed<'a>> {
    Some(Packed {
        stored: packed.split_off(..usize::try_from(length.stored).ok()?)?,
        unpacked: length.unpacked,
    })
}

/// None if the stream is not valid.
pub(in crate::stored::model) fn unpack<D: Decoder>(stream: &Packed<'_>) -> Option<Vec<u8>> {
    let stored = stream.stored;
    let unpacked = usize::try_from(stream.unpacked).ok()?;
    if stored.len() < least_stored(unpacked) {
        return None;
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(unpacked).ok()?;
    if !stored.is_empty() {
        D::decompress(stored, &mut bytes)?;
    }
    (bytes.len() == unpacked).then_some(bytes)
}

/// Runs two jobs on `bytes` of a model: side by side, unless it is too small to start threads for.
pub(in crate::stored::model) fn both<D: Decoder, A: Send, B: Send>(
    bytes: usize,
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    if bytes < FRAME {
        return (first(), second());
    }
    D::join(first, second)
}

fn least_stored(unpacked: usize) -> usize {
    unpacked.saturating_sub(ALLOWANCE) / MAX_RATIO
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_run_is_padded_and_refused_without_its_padding() {
        fn compress(pieces: &[&[u8]], _: bool) -> io::Result<Vec<Vec<u8>>> {
            let level = ruzstd::encoding::CompressionLevel::Fastest;
            Ok(pieces
                .iter()
                .map(|&piece| ruzstd::encoding::compress_to_vec(piece, level))
                .collect())
        }
        let opened = |length: &Length, mut packed: &[u8]| {
            unpack::<PureRust>(&take(length, &mut packed).unwrap())
        };

        let zeros = vec![0; 3 * FRAME];
        let mut packed = Vec::new();
        let length = pack(&[&zeros], &mut packed, compress).unwrap();
        assert!(opened(&length, &packed).unwrap() == zeros);

        let bare = compress(&[&zeros], false).unwrap().concat();
        let length = Length {
            stored: bare.len() as u64,
            ..length
        };
        assert!(opened(&length, &bare).is_none());
    }
}
