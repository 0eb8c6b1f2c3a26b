//! Turns a figure's SVG into PDF and PNG, with the fonts that its text was set in and no others.

use std::error::Error;
use std::sync::Arc;

use krilla::configure::{ConfigurationBuilder, PdfVersion};
use krilla::geom::Size;
use krilla::page::PageSettings;
use krilla::{Document, SerializeSettings};
use krilla_svg::{SurfaceExt, SvgSettings};
use resvg::tiny_skia::{Color, Pixmap, Transform};
use resvg::usvg::{FontFamily, Options, Tree, fontdb};

use super::canvas::Picture;
use super::theme::{Theme, WIDTH};

const PIXELS_PER_INCH: f64 = 400.0;
const METRES_PER_INCH: f64 = 0.0254;

type Fallible<T> = Result<T, Box<dyn Error + Send + Sync>>;

pub(super) fn to_pdf(picture: &Picture, theme: &Theme) -> Fallible<Vec<u8>> {
    let tree = parse(picture)?;
    let scale = theme.in_points(1.0) as f32;
    let size = Size::from_wh(scale * tree.size().width(), scale * tree.size().height());
    let size = size.ok_or("the page has no size")?;
    // pdflatex warns of a figure whose version is above its own.
    let configuration = ConfigurationBuilder::new().with_version(PdfVersion::Pdf15).finish();
    let configuration = configuration.map_err(|error| format!("{error:?}"))?;
    let mut document =
        Document::new_with(SerializeSettings { configuration, ..Default::default() });
    let mut page = document.start_page_with(PageSettings::new(size));
    let mut surface = page.surface();
    surface.draw_svg(&tree, size, SvgSettings::default());
    surface.finish();
    page.finish();
    document.finish().map_err(|error| format!("{error:?}").into())
}

pub(super) fn to_png(picture: &Picture, theme: &Theme) -> Fallible<Vec<u8>> {
    let tree = parse(picture)?;
    let scale = (theme.width_inches * PIXELS_PER_INCH / WIDTH) as f32;
    let [width, height] =
        [tree.size().width(), tree.size().height()].map(|side| (scale * side).round() as u32);
    let mut pixmap = Pixmap::new(width, height).ok_or("the image has no size")?;
    pixmap.fill(Color::WHITE);
    resvg::render(&tree, Transform::from_scale(scale, scale), &mut pixmap.as_mut());

    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    let density = (PIXELS_PER_INCH / METRES_PER_INCH).round() as u32;
    let unit = png::Unit::Meter;
    encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: density, yppu: density, unit }));
    // Every pixel is opaque, so premultiplying by alpha has changed no colour.
    encoder.set_color(png::ColorType::Rgba);
    // A drawing is mostly runs of one colour, which fast compression packs well with no filter.
    encoder.set_deflate_compression(png::DeflateCompression::Level(2));
    encoder.set_filter(png::Filter::NoFilter);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixmap.data())?;
    writer.finish()?;
    Ok(file)
}

fn parse(picture: &Picture) -> Fallible<Tree> {
    let mut options = Options::default();
    let faces: Vec<Option<fontdb::ID>> = (picture.fonts.iter())
        .map(|font| {
            let source = fontdb::Source::Binary(Arc::new(font.data));
            options.fontdb_mut().load_font_source(source).get(font.index as usize).copied()
        })
        .collect();
    options.font_resolver.select_font = Box::new(move |font, _| match font.families().first()? {
        FontFamily::Named(name) => *faces.get(name.strip_prefix('f')?.parse::<usize>().ok()?)?,
        _ => None,
    });
    Ok(Tree::from_str(&picture.svg, &options)?)
}
