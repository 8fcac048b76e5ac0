//! The operator's name, logo and colour.

use actix_web::web::Bytes;

type Rgb = [u8; 3];

const BLACK: Rgb = [0; 3];
const WHITE: Rgb = [255; 3];
/// The backgrounds in `base.css` against which a link stands out least.
const LIGHT_PAGE: Rgb = [0xf5, 0xf6, 0xf8];
const DARK_CARD: Rgb = [0x1b, 0x20, 0x28];
/// WCAG's level AA, for text.
const MIN_CONTRAST: f64 = 4.5;

pub struct Brand {
    pub name: String,
    pub logo: Logo,
    /// Red, green and blue. `None` keeps the colour of the base styles.
    pub color: Option<[u8; 3]>,
}

pub struct Logo {
    pub content_type: &'static str,
    pub bytes: Bytes,
}

impl Default for Logo {
    fn default() -> Self {
        let bytes = Bytes::from_static(include_bytes!("../assets/logo.svg"));
        Self { content_type: "image/svg+xml", bytes }
    }
}

impl Brand {
    /// Buttons take the colour as it is. Links take the nearest shade that can be read in each theme.
    pub(crate) fn css(&self) -> String {
        let Some(color) = self.color else { return String::new() };
        format!(
            ":root {{ --brand: {}; --on-brand: {}; --accent: {}; }}\n\
             @media (prefers-color-scheme: dark) {{ :root {{ --accent: {}; }} }}\n",
            hex(color),
            hex(text_on(color)),
            hex(readable(color, LIGHT_PAGE)),
            hex(readable(color, DARK_CARD)),
        )
    }
}

fn hex([red, green, blue]: Rgb) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn text_on(background: Rgb) -> Rgb {
    if contrast(WHITE, background) >= MIN_CONTRAST { WHITE } else { BLACK }
}

/// Mixes in black or white, a percent at a time, until the colour stands out from `background`.
fn readable(color: Rgb, background: Rgb) -> Rgb {
    let extreme = text_on(background);
    let mix = |percent: u16| -> Rgb {
        std::array::from_fn(|i| {
            ((u16::from(color[i]) * (100 - percent) + u16::from(extreme[i]) * percent) / 100) as u8
        })
    };
    (0..100).map(mix).find(|shade| contrast(*shade, background) >= MIN_CONTRAST).unwrap_or(extreme)
}

fn contrast(one: Rgb, other: Rgb) -> f64 {
    let ratio = (luminance(one) + 0.05) / (luminance(other) + 0.05);
    ratio.max(1.0 / ratio)
}

/// Relative luminance, as WCAG defines it.
fn luminance(color: Rgb) -> f64 {
    let [red, green, blue] = color.map(|channel| match f64::from(channel) / 255.0 {
        value @ ..=0.04045 => value / 12.92,
        value => ((value + 0.055) / 1.055).powf(2.4),
    });
    0.2126 * red + 0.7152 * green + 0.0722 * blue
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    #[test]
    fn a_readable_colour_is_kept() {
        assert!((contrast([0x76; 3], WHITE) - 4.54).abs() < 0.01);
        assert_eq!(readable([0x2f, 0x5f, 0xd0], LIGHT_PAGE), [0x2f, 0x5f, 0xd0]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn every_colour_gives_readable_buttons_and_links(color: Rgb) {
            prop_assert!(contrast(text_on(color), color) >= MIN_CONTRAST);
            for background in [LIGHT_PAGE, DARK_CARD] {
                prop_assert!(contrast(readable(color, background), background) >= MIN_CONTRAST);
            }
        }
    }
}
