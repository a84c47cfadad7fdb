//! JPEG pictures in the colours of print, which PDF/A takes only with a profile that they seldom have.

use std::io::Cursor;

use image::codecs::jpeg::JpegEncoder;

/// High enough that a second compression does not show.
const QUALITY: u8 = 95;

/// The picture in RGB; `None` if it is no JPEG in CMYK, or cannot be read.
pub fn converted(jpeg: &[u8]) -> Option<Vec<u8>> {
    (channels(jpeg)? == 4).then_some(())?;
    let (pixels, mut bytes) = (image::load_from_memory(jpeg).ok()?.into_rgb8(), Vec::new());
    let encoder = JpegEncoder::new_with_quality(Cursor::new(&mut bytes), QUALITY);
    pixels.write_with_encoder(encoder).ok()?;
    Some(bytes)
}

/// As the segment that starts the frame gives them.
fn channels(jpeg: &[u8]) -> Option<u8> {
    let mut rest = jpeg.strip_prefix(&[0xff, 0xd8])?;
    loop {
        match *rest {
            [0xff, 0xc0..=0xc2, ..] => return rest.get(9).copied(),
            [0xff, _, high, low, ..] => {
                rest = rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..)?
            }
            _ => return None,
        }
    }
}
