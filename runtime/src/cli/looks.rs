//! What someone says of themselves, for a scan of photos.

use bodycast_mesh::{Bottom, Build, Figure, Top, parse_height};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

const BUILDS: [(&str, Build); 3] =
    [("slim", Build::Slim), ("average", Build::Average), ("full", Build::Full)];
const FIGURES: [(&str, Figure); 3] =
    [("feminine", Figure::Feminine), ("neutral", Figure::Neutral), ("masculine", Figure::Masculine)];
const TOPS: [(&str, Top); 2] = [("t-shirt", Top::TShirt), ("long-sleeves", Top::LongSleeves)];
const BOTTOMS: [(&str, Bottom); 3] =
    [("trousers", Bottom::Trousers), ("shorts", Bottom::Shorts), ("skirt", Bottom::Skirt)];

#[derive(Args)]
pub struct Looks {
    /// With photos, how tall the person is: 1.78, 178cm or 5'10"
    #[arg(long, value_name = "METRES", value_parser = parse_height)]
    pub height: Option<f32>,
    /// With close-ups alone, the body's build
    #[arg(long, value_parser = one_of(BUILDS), default_value = "average")]
    pub build: Build,
    /// With close-ups alone, the body's shape
    #[arg(long, value_parser = one_of(FIGURES), default_value = "neutral")]
    pub figure: Figure,
    /// With close-ups alone, what it wears above
    #[arg(long, value_parser = one_of(TOPS), default_value = "long-sleeves")]
    pub top: Top,
    /// With close-ups alone, what it wears below
    #[arg(long, value_parser = one_of(BOTTOMS), default_value = "trousers")]
    pub bottom: Bottom,
    /// The top's colour, if not that of the one in the picture
    #[arg(long, value_name = "#RRGGBB", value_parser = color)]
    pub top_color: Option<[u8; 3]>,
    /// The colour of the trousers, shorts or skirt
    #[arg(long, value_name = "#RRGGBB", value_parser = color)]
    pub bottom_color: Option<[u8; 3]>,
    /// Keep the face as it was photographed, as suits dark glasses, a mask or a veil
    #[arg(long)]
    pub still_face: bool,
}

impl From<&Looks> for bodycast_mesh::Looks {
    fn from(
        &Looks { height, build, figure, top, bottom, top_color, bottom_color, still_face }: &Looks,
    ) -> Self {
        Self { height, build, figure, top, bottom, top_color, bottom_color, still_face }
    }
}

fn one_of<T: Copy + Send + Sync + 'static, const N: usize>(
    choices: [(&'static str, T); N],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.map(|(name, _)| name))
        .map(move |chosen| choices.iter().find(|(name, _)| *name == chosen).expect("clap has checked it").1)
}

fn color(text: &str) -> Result<[u8; 3], String> {
    hex::FromHex::from_hex(text.trim_start_matches('#'))
        .map_err(|_| "give a colour such as '#2c6078'".to_owned())
}
