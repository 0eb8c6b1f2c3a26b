//! Writes a campaign's results to a folder.

mod names;
mod report;

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{fs, io, panic, process, thread};

use bmust_common::presentation::FigureSpec;
use bmust_common::wire::CampaignResults;
use bmust_common::{Campaign, CampaignError, StudyResults};
use serde_json::json;

use self::names::Names;
pub use self::names::file_stem;
use crate::{Figure, FigureFormat, RenderError, Table, TableFormat, View, data};

const REPORT: &str = "report.html";
const MANIFEST: &str = "manifest.json";
/// The forms of a study's table besides its CSV file.
const STUDY_FORMATS: [TableFormat; 2] = [TableFormat::Json, TableFormat::Latex];

/// Why results could not be exported.
#[derive(Debug, thiserror::Error)]
pub enum ExportError {
    #[error("cannot write {}: {reason}", path.display())]
    Write { path: PathBuf, reason: io::Error },
    #[error("this bmust cannot read the campaign file, which bmust {version} took: {reason}")]
    Source { version: String, reason: CampaignError },
    #[error("the results have the columns of bmust {version}; use that version to draw them")]
    Columns { version: String },
    #[error(transparent)]
    Render(#[from] RenderError),
}

/// Writes every file of a campaign into `folder`, and returns their paths.
///
/// The studies' CSV files come first, so that no later failure can cost them. Each file appears
/// whole or not at all. Other files in the folder stay.
pub fn export(results: &CampaignResults, folder: &Path) -> Result<Vec<PathBuf>, ExportError> {
    fs::create_dir_all(folder)
        .map_err(|reason| ExportError::Write { path: folder.to_owned(), reason })?;
    let mut written = Vec::new();
    let mut write = |name: String, text: String| {
        write_whole(folder.join(name), text.as_bytes()).map(|path| written.push(path))
    };
    let (mut names, study_stems) = name_studies(results);
    for (study, stem) in results.studies.iter().zip(&study_stems) {
        write(format!("{stem}.csv"), study.to_csv())?;
    }

    let contents = Contents::new(results)?;
    let stems = contents.name_files(&mut names);
    let tables = contents.tables();
    for (table, stem) in tables.iter().zip(&stems.tables) {
        for format in TableFormat::ALL {
            write(format!("{stem}.{}", format.extension()), table.file(format))?;
        }
    }
    for (study, stem) in results.studies.iter().zip(&stems.study_tables) {
        let table = Table::of_study(study);
        for format in STUDY_FORMATS {
            write(format!("{stem}.{}", format.extension()), table.file(format))?;
        }
    }
    let figures = contents.figures();
    write(REPORT.into(), report::page(&contents, &figures, &tables))?;
    write(MANIFEST.into(), contents.manifest(&study_stems, &stems))?;
    written.extend(write_figures(&figures, &stems.figures, folder)?);
    Ok(written)
}

/// The tables and comparisons that the campaign file declares.
pub fn declared_tables(results: &CampaignResults) -> Result<Vec<Table>, ExportError> {
    Ok(Contents::new(results)?.tables())
}

/// `report.html`: one page that needs no other file.
pub fn report(results: &CampaignResults) -> Result<String, ExportError> {
    let contents = Contents::new(results)?;
    Ok(report::page(&contents, &contents.figures(), &contents.tables()))
}

/// `manifest.json`: where the results come from, and which file holds what.
pub fn manifest(results: &CampaignResults) -> Result<String, ExportError> {
    let contents = Contents::new(results)?;
    let (mut names, study_stems) = name_studies(results);
    Ok(contents.manifest(&study_stems, &contents.name_files(&mut names)))
}

/// Results, with the declarations of their campaign file.
struct Contents<'a> {
    results: &'a CampaignResults,
    campaign: Campaign,
    studies: Vec<&'a StudyResults>,
}

/// The stems of all files but the studies' CSV files.
struct Stems {
    study_tables: Vec<String>,
    tables: Vec<String>,
    figures: Vec<String>,
}

fn study_names(results: &CampaignResults) -> Vec<&str> {
    results.studies.iter().map(|study| study.name.as_str()).collect()
}

/// The stems of the studies' CSV files, which have the first choice of names.
fn name_studies(results: &CampaignResults) -> (Names, Vec<String>) {
    let mut names = Names::new(&[REPORT, MANIFEST]);
    let stems = names.claim(&study_names(results), &["csv"]);
    (names, stems)
}

impl<'a> Contents<'a> {
    fn new(results: &'a CampaignResults) -> Result<Self, ExportError> {
        let version = results.version.clone();
        let campaign = match Campaign::parse(&results.source) {
            Ok(campaign) => campaign,
            Err(reason) => return Err(ExportError::Source { version, reason }),
        };
        let mut pairs = campaign.studies.iter().zip(&results.studies);
        if !pairs.all(|(study, given)| data::has_columns(given, &study.columns())) {
            return Err(ExportError::Columns { version });
        }
        Ok(Self { results, campaign, studies: results.studies.iter().collect() })
    }

    fn tables(&self) -> Vec<Table> {
        let specs = &self.campaign.presentation.tables;
        specs.iter().map(|spec| Table::new(spec, &self.studies)).collect()
    }

    fn figures(&self) -> Vec<Figure> {
        let draw = |spec: &FigureSpec| Figure::new(spec, &self.studies, &View::default());
        self.campaign.presentation.figures.iter().map(draw).collect()
    }

    fn name_files(&self, names: &mut Names) -> Stems {
        let shown = &self.campaign.presentation;
        let tables: Vec<&str> = shown.tables.iter().map(|spec| spec.name.as_str()).collect();
        let figures: Vec<&str> = shown.figures.iter().map(|spec| spec.name.as_str()).collect();
        let study_extensions = STUDY_FORMATS.map(TableFormat::extension);
        Stems {
            study_tables: names.claim(&study_names(self.results), &study_extensions),
            tables: names.claim(&tables, &TableFormat::ALL.map(TableFormat::extension)),
            figures: names.claim(&figures, &FigureFormat::ALL.map(FigureFormat::extension)),
        }
    }

    fn manifest(&self, study_stems: &[String], stems: &Stems) -> String {
        let (results, shown) = (self.results, &self.campaign.presentation);
        let files = |stem: &str, extensions: &[&str]| -> Vec<String> {
            extensions.iter().map(|extension| format!("{stem}.{extension}")).collect()
        };
        let study_stems = study_stems.iter().zip(&stems.study_tables);
        let studies = results.studies.iter().zip(study_stems).map(|(study, (csv, others))| {
            let others = files(others, &STUDY_FORMATS.map(TableFormat::extension));
            let files = [files(csv, &["csv"]), others].concat();
            json!({ "name": study.name, "kind": study.kind, "rows": study.rows.len(), "files": files })
        });
        let tables = shown.tables.iter().zip(&stems.tables).map(|(spec, stem)| {
            let files = files(stem, &TableFormat::ALL.map(TableFormat::extension));
            json!({ "name": spec.name, "title": spec.title, "files": files })
        });
        let figures = shown.figures.iter().zip(&stems.figures).map(|(spec, stem)| {
            let files = files(stem, &FigureFormat::ALL.map(FigureFormat::extension));
            json!({ "name": spec.name, "title": spec.title, "files": files })
        });
        let manifest = json!({
            "campaign": self.campaign.name,
            "state": results.status.state,
            "seed": self.campaign.seed,
            "version": results.version,
            "kernel_version": results.kernel_version,
            "cpu_seconds": results.status.cpu_seconds,
            "failed_points": results.status.failed_points,
            "studies": studies.collect::<Vec<_>>(),
            "tables": tables.collect::<Vec<_>>(),
            "figures": figures.collect::<Vec<_>>(),
            "source": results.source,
        });
        format!("{manifest:#}\n")
    }
}

/// Renders the figures on all cores.
fn write_figures(
    figures: &[Figure],
    stems: &[String],
    folder: &Path,
) -> Result<Vec<PathBuf>, ExportError> {
    let next = AtomicUsize::new(0);
    let work = || -> Result<Vec<PathBuf>, ExportError> {
        let mut written = Vec::new();
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some((figure, stem)) = figures.get(index).zip(stems.get(index)) else {
                return Ok(written);
            };
            for format in FigureFormat::ALL {
                let path = folder.join(format!("{stem}.{}", format.extension()));
                written.push(write_whole(path, &figure.file(format)?)?);
            }
        }
    };
    let threads = thread::available_parallelism().map_or(1, NonZero::get).min(figures.len());
    let mut written = thread::scope(|scope| {
        let handles: Vec<_> = (0..threads).map(|_| scope.spawn(work)).collect();
        let outcomes = handles.into_iter().map(|handle| handle.join());
        let outcomes = outcomes.map(|outcome| outcome.unwrap_or_else(|p| panic::resume_unwind(p)));
        outcomes.collect::<Result<Vec<_>, _>>().map(|paths| paths.concat())
    })?;
    written.sort();
    Ok(written)
}

/// Writes beside the file and then renames, so that a reader never sees half of it.
fn write_whole(path: PathBuf, bytes: &[u8]) -> Result<PathBuf, ExportError> {
    static DRAFTS: AtomicUsize = AtomicUsize::new(0);
    let number = DRAFTS.fetch_add(1, Ordering::Relaxed);
    let draft = path.with_file_name(format!(".bmust-{}-{number}.part", process::id()));
    match fs::write(&draft, bytes).and_then(|()| fs::rename(&draft, &path)) {
        Ok(()) => Ok(path),
        Err(reason) => {
            // The draft may not exist, and the first failure is the one to report.
            let _ = fs::remove_file(&draft);
            Err(ExportError::Write { path, reason })
        }
    }
}
