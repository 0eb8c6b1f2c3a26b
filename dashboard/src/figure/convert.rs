//! Turns a figure's SVG into PDF and PNG, with the embedded font and no other.

use std::error::Error;
use std::sync::Arc;

use krilla::Document;
use krilla::geom::Size;
use krilla::page::PageSettings;
use krilla_svg::{SurfaceExt, SvgSettings};
use resvg::tiny_skia::{Color, Pixmap, Transform};
use resvg::usvg::{Options, Tree, fontdb};

use super::canvas::{WIDTH, WIDTH_INCHES};
use super::font;

const POINTS_PER_INCH: f64 = 72.0;
const PIXELS_PER_INCH: f64 = 400.0;
const METRES_PER_INCH: f64 = 0.0254;

type Outcome<T> = Result<T, Box<dyn Error + Send + Sync>>;

pub(super) fn to_pdf(svg: &str) -> Outcome<Vec<u8>> {
    let tree = parse(svg)?;
    let scale = (WIDTH_INCHES * POINTS_PER_INCH / WIDTH) as f32;
    let size = Size::from_wh(scale * tree.size().width(), scale * tree.size().height());
    let size = size.ok_or("the page has no size")?;
    let mut document = Document::new();
    let mut page = document.start_page_with(PageSettings::new(size));
    let mut surface = page.surface();
    surface.draw_svg(&tree, size, SvgSettings::default());
    surface.finish();
    page.finish();
    document.finish().map_err(|error| format!("{error:?}").into())
}

pub(super) fn to_png(svg: &str) -> Outcome<Vec<u8>> {
    let tree = parse(svg)?;
    let scale = (WIDTH_INCHES * PIXELS_PER_INCH / WIDTH) as f32;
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

fn parse(svg: &str) -> Outcome<Tree> {
    let mut options = Options::default();
    let faces =
        options.fontdb_mut().load_font_source(fontdb::Source::Binary(Arc::new(font::data())));
    let face = faces.first().copied();
    options.font_resolver.select_font = Box::new(move |_, _| face);
    Ok(Tree::from_str(svg, &options)?)
}
