//! Links to the files that can be downloaded.

use maud::{Markup, html};

use crate::figure::{FigureFormat, SourceFormat};
use crate::table::TableFormat;
use crate::web::address::Address;

/// The address of the file of kind `what`, for the same arguments.
pub(super) fn file(address: &Address, what: &str) -> Address {
    address.on("download").with("what", what)
}

pub(super) fn figure_links(address: &Address) -> Markup {
    let file = file(address, "figure");
    let sources = [
        (SourceFormat::Pgfplots, "pgfplots"),
        (SourceFormat::Matplotlib, "matplotlib script"),
        (SourceFormat::Data, "Its points, for the script"),
    ];
    html! { div.row {
        (links(&file, FigureFormat::ALL.map(FigureFormat::extension)))
        details.menu.end {
            summary.button.compact.drop { "Source" }
            div { @for (format, label) in sources {
                a.choice href=(file.with("format", format.extension())) { (label) }
            } }
        }
    } }
}

pub(super) fn table_links(address: &Address, what: &str) -> Markup {
    links(&file(address, what), TableFormat::ALL.map(TableFormat::extension))
}

fn links(file: &Address, extensions: [&str; 3]) -> Markup {
    html! { div.row role="group" aria-label="Download" { @for extension in extensions {
        a.button.compact href=(file.with("format", extension)) {
            @if extension == "tex" { "LaTeX" } @else { (extension.to_uppercase()) }
        }
    } } }
}
