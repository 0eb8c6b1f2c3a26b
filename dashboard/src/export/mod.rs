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
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{panic, thread};

use bmust_common::StudyResults;
use bmust_common::code::Archive;
use bmust_common::wire::CampaignResults;

use self::contents::{Contents, REPORT, STUDY_FORMATS, source_file};
pub use self::destination::{claim_folder, prepare_folder};
pub use self::error::ExportError;
pub use self::folder::Exported;
use self::folder::Folder;
pub use self::names::{MODELS_FOLDER, file_stem};
use crate::figure::{Figure, FigureFormat, SourceFormat};
use crate::table::{StudyFile, Table, TableFormat};

/// As [`export_with_notes`], but returns only the paths of the files.
pub fn export(results: &CampaignResults, folder: &Path) -> Result<Vec<PathBuf>, ExportError> {
    export_with_notes(results, &BTreeMap::new(), folder).map(|exported| exported.files)
}

/// Writes every file of a campaign into `folder`, and clears out those of an earlier export that
/// are no longer among them. No file that the user made or changed is lost.
///
/// The studies' CSV files come first, so that a later failure does not prevent them. Each file
/// appears whole or not at all. `archives` holds the files of users' simulators, by the model's name.
pub fn export_with_notes(
    results: &CampaignResults,
    archives: &BTreeMap<String, Archive>,
    folder: &Path,
) -> Result<Exported, ExportError> {
    write_rows(results, &results.studies.iter().collect::<Vec<_>>(), archives, folder)?.draw()
}

/// As [`export_with_notes`], but frees the rows before it draws the figures, so it needs less memory.
pub fn export_owned(
    results: CampaignResults,
    archives: &BTreeMap<String, Archive>,
    folder: &Path,
) -> Result<Exported, ExportError> {
    let undrawn =
        write_rows(&results, &results.studies.iter().collect::<Vec<_>>(), archives, folder);
    drop(results);
    undrawn?.draw()
}

/// An export that has written all that needs the rows.
pub(crate) struct Undrawn<'a> {
    path: &'a Path,
    out: Folder<'a>,
    figures: Vec<Figure>,
    stems: Vec<String>,
    manifest: serde_json::Value,
    /// Why the campaign's file cannot be read, if it cannot.
    notice: Option<String>,
}

/// The first part of an export. The rows are those of `studies`, and not of `results`.
pub(crate) fn write_rows<'a>(
    results: &CampaignResults,
    studies: &[&StudyResults],
    archives: &BTreeMap<String, Archive>,
    folder: &'a Path,
) -> Result<Undrawn<'a>, ExportError> {
    let (contents, out) = (Contents::borrowing(results, studies), Folder::open(folder)?);
    let write_study = |study: &StudyResults, stem: &str, format: TableFormat| {
        let mut file = StudyFile::new(study, format, |_| true);
        let pieces = std::iter::from_fn(|| file.next_piece(study));
        out.write_pieces(format!("{stem}.{}", format.extension()), pieces)
    };
    let stems = contents.stems();
    for (study, stem) in studies.iter().zip(&stems.study_csvs) {
        write_study(study, stem, TableFormat::Csv)?;
    }
    write_models(archives, &results.source, &out)?;
    let tables = contents.tables();
    for (table, stem) in tables.iter().zip(&stems.tables) {
        for format in TableFormat::ALL {
            out.write(format!("{stem}.{}", format.extension()), table.file(format).as_bytes())?;
        }
    }
    for (study, stem) in studies.iter().zip(&stems.study_tables) {
        STUDY_FORMATS.into_iter().try_for_each(|format| write_study(study, stem, format))?;
    }
    let figures = contents.figures();
    out.write(REPORT.into(), report::page(&contents, &figures, &tables).as_bytes())?;
    let (manifest, notice) = (contents.manifest(&stems), contents.notice());
    Ok(Undrawn { path: folder, out, figures, stems: stems.figures, manifest, notice })
}

impl Undrawn<'_> {
    pub(crate) fn draw(self) -> Result<Exported, ExportError> {
        let Self { path, out, figures, stems, manifest, notice } = self;
        write_figures(&figures, &stems, &out)?;
        let mut exported = out.finish(manifest, notice.is_some())?;
        destination::release_claim(path);
        exported.notes.extend(notice);
        for (figure, stem) in figures.iter().zip(&stems) {
            exported
                .notes
                .extend(figure.warnings().iter().map(|it| format!("Figure {stem}: {it}")));
        }
        Ok(exported)
    }
}

/// The tables and comparisons that the campaign file declares; none if this binary cannot read it.
pub fn declared_tables(results: &CampaignResults) -> Result<Vec<Table>, ExportError> {
    Ok(Contents::new(results).tables())
}

/// `report.html`: one page that needs no other file.
pub fn report(results: &CampaignResults) -> Result<String, ExportError> {
    Ok(report_of_rows(results, &results.studies.iter().collect::<Vec<_>>()))
}

pub(crate) fn report_of_rows(results: &CampaignResults, studies: &[&StudyResults]) -> String {
    let contents = Contents::borrowing(results, studies);
    report::page(&contents, &contents.figures(), &contents.tables())
}

/// `manifest.json`: where the results come from, and which file holds what.
pub fn manifest(results: &CampaignResults) -> Result<String, ExportError> {
    Ok(manifest_of_rows(results, &results.studies.iter().collect::<Vec<_>>()))
}

pub(crate) fn manifest_of_rows(results: &CampaignResults, studies: &[&StudyResults]) -> String {
    let contents = Contents::borrowing(results, studies);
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
