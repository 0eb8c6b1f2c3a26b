//! Writes a campaign's results to a folder.

mod contents;
mod destination;
mod error;
mod folder;
mod names;
mod previous;
mod report;

use std::collections::BTreeMap;
use std::num::NonZero;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{panic, thread};

use bmust_common::PackedStudy;
use bmust_common::code::Archive;
use bmust_common::wire::PackedResults;

use self::contents::{Contents, REPORT, STUDY_FORMATS, source_file};
pub use self::destination::{claim_folder, prepare_folder};
pub use self::error::ExportError;
pub use self::folder::Exported;
use self::folder::Folder;
pub use self::names::{MODELS_FOLDER, file_stem};
use crate::figure::{Figure, FigureFormat, SourceFormat};
use crate::table::{StudyFile, Table, TableFormat};

/// Writes every file of a campaign into `folder`, and clears out those of an earlier export that
/// are no longer among them. No file that the user made or changed is lost.
///
/// The studies' CSV files come first, so that a later failure does not prevent them. Each file
/// appears whole or not at all. `archives` holds the files of users' simulators, by the model's name.
pub fn export_packed(
    results: &PackedResults,
    archives: &BTreeMap<String, Archive>,
    folder: &Path,
) -> Result<Exported, ExportError> {
    let (contents, out) = (Contents::new(results), Folder::open(folder)?);
    let write_study = |study: &PackedStudy, stem: &str, format: TableFormat| {
        let mut file = StudyFile::new(study, format, |_| true);
        let pieces = std::iter::from_fn(|| file.next_piece(study));
        out.write_pieces(format!("{stem}.{}", format.extension()), pieces)
    };
    let stems = contents.stems();
    for (study, stem) in results.studies.iter().zip(&stems.study_csvs) {
        write_study(study, stem, TableFormat::Csv)?;
    }
    write_models(archives, &results.source, &out)?;
    let tables = contents.tables();
    for (table, stem) in tables.iter().zip(&stems.tables) {
        for format in TableFormat::ALL {
            out.write(format!("{stem}.{}", format.extension()), table.file(format).as_bytes())?;
        }
    }
    for (study, stem) in results.studies.iter().zip(&stems.study_tables) {
        STUDY_FORMATS.into_iter().try_for_each(|format| write_study(study, stem, format))?;
    }
    let figures = contents.figures();
    out.write(REPORT.into(), report::page(&contents, &figures, &tables).as_bytes())?;
    write_figures(&figures, &stems.figures, &out)?;

    let mut exported = out.finish(contents.manifest(&stems), contents.campaign.is_err())?;
    destination::release_claim(folder);
    exported.notes.extend(contents.notice());
    for (figure, stem) in figures.iter().zip(&stems.figures) {
        exported.notes.extend(figure.warnings().iter().map(|it| format!("Figure {stem}: {it}")));
    }
    exported.notes.extend(contents.doubts().into_iter().map(|doubt| doubt.message));
    Ok(exported)
}

/// The tables and comparisons that the campaign file declares; none if this binary cannot read it.
pub(crate) fn declared_tables(results: &PackedResults) -> Vec<Table> {
    Contents::new(results).tables()
}

/// What to print of a run: the declared tables, or else the first rows of each study.
pub fn tables_to_print(results: &PackedResults) -> Vec<Table> {
    let contents = Contents::new(results);
    let previews = || contents.studies.iter().map(|study| contents.preview(study)).collect();
    Some(contents.tables()).filter(|tables| !tables.is_empty()).unwrap_or_else(previews)
}

/// `report.html`: one page that needs no other file.
pub(crate) fn report_of_packed(results: &PackedResults) -> String {
    let contents = Contents::new(results);
    report::page(&contents, &contents.figures(), &contents.tables())
}

/// `manifest.json`: where the results come from, and which file holds what.
pub(crate) fn manifest_of_packed(results: &PackedResults) -> String {
    let contents = Contents::new(results);
    format!("{:#}\n", contents.manifest(&contents.stems()))
}

/// The simulators' files, and a campaign file that runs them from there.
fn write_models(
    archives: &BTreeMap<String, Archive>,
    source: &str,
    out: &Folder,
) -> Result<(), ExportError> {
    for (model, archive) in archives {
        for (path, file) in archive.files() {
            let name = format!("{MODELS_FOLDER}/{}/{path}", model.replace(['/', '\\', '.'], "_"));
            out.write(name.clone(), &file.content)?;
            if file.is_executable {
                out.make_executable(&name)?;
            }
        }
    }
    if archives.is_empty() {
        Ok(())
    } else {
        out.write(format!("{MODELS_FOLDER}/campaign.toml"), source.as_bytes())
    }
}

/// Renders the figures on all cores.
fn write_figures(figures: &[Figure], stems: &[String], out: &Folder) -> Result<(), ExportError> {
    let next = AtomicUsize::new(0);
    let work = || -> Result<(), ExportError> {
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some((figure, stem)) = figures.get(index).zip(stems.get(index)) else {
                return Ok(());
            };
            for format in FigureFormat::ALL {
                out.write(format!("{stem}.{}", format.extension()), &figure.file(format)?)?;
            }
            for &format in SourceFormat::ALL {
                out.write(source_file(stem, format), figure.source(format).as_bytes())?;
            }
        }
    };
    let threads = thread::available_parallelism().map_or(1, NonZero::get).min(figures.len());
    thread::scope(|scope| {
        let handles: Vec<_> = (0..threads).map(|_| scope.spawn(work)).collect();
        handles.into_iter().try_for_each(|it| it.join().unwrap_or_else(|p| panic::resume_unwind(p)))
    })
}
