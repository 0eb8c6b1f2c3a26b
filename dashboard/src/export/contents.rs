//! What an export holds, and the name of each file.

use std::sync::Arc;

use bmust_common::presentation::{Appearances, FigureSpec, Presentation};
use bmust_common::wire::{Doubt, Notice, PackedResults};
use bmust_common::{Campaign, CampaignError, PackedStudy};
use serde_json::{Value as Json, json};

use super::names::{Names, PLOTS_FOLDER};
use crate::display;
use crate::doubts::{StudyDoubts, touched_runs};
use crate::figure::{Figure, FigureFormat, SourceFormat, View};
use crate::table::{Table, TableFormat};

pub(super) const REPORT: &str = "report.html";
pub(super) const MANIFEST: &str = "manifest.json";
/// The forms of a study's table besides its CSV file.
pub(super) const STUDY_FORMATS: [TableFormat; 2] = [TableFormat::Json, TableFormat::Latex];

/// Results, with the declarations of their campaign file.
pub(super) struct Contents<'a> {
    pub(super) results: &'a PackedResults,
    /// An error if the file has a kind of study, a model or a key that this binary lacks.
    pub(super) campaign: Result<Campaign, CampaignError>,
    no_presentation: Presentation,
    appearances: Appearances,
    pub(super) studies: Vec<&'a PackedStudy>,
    candidates: Vec<Doubt>,
}

/// The names of the files, without their extensions.
pub(super) struct Stems {
    pub(super) study_csvs: Vec<String>,
    pub(super) study_tables: Vec<String>,
    pub(super) tables: Vec<String>,
    pub(super) figures: Vec<String>,
}

impl<'a> Contents<'a> {
    pub(super) fn new(results: &'a PackedResults) -> Self {
        let campaign = Campaign::parse(&results.source);
        Self {
            results,
            appearances: campaign.as_ref().map(Campaign::appearances).unwrap_or_default(),
            campaign,
            no_presentation: Presentation::default(),
            studies: results.studies.iter().map(Arc::as_ref).collect(),
            candidates: Doubt::candidates(&results.kernel_version, &results.source)
                .into_iter()
                .chain(Doubt::of_warnings(&results.warnings))
                .collect(),
        }
    }

    /// Empty if the file cannot be read.
    pub(super) fn presentation(&self) -> &Presentation {
        self.campaign.as_ref().map_or(&self.no_presentation, |campaign| &campaign.presentation)
    }

    /// Says why there are no figures, if the file cannot be read.
    pub(super) fn notice(&self) -> Option<String> {
        self.campaign.as_ref().err().map(display::unreadable_file)
    }

    pub(super) fn doubts(&self) -> Vec<Notice> {
        self.candidates.iter().filter_map(|it| it.notice(self.studies.iter().copied())).collect()
    }

    /// The first rows of a study, with those in doubt marked.
    pub(super) fn preview(&self, study: &PackedStudy) -> Table {
        Table::preview_of_study(study, &StudyDoubts::new(&self.candidates, study))
    }

    pub(super) fn tables(&self) -> Vec<Table> {
        let fill = |spec| Table::declared(spec, &self.studies, &self.appearances);
        self.presentation().tables.iter().map(fill).collect()
    }

    pub(super) fn figures(&self) -> Vec<Figure> {
        let draw = |spec: &FigureSpec| {
            let appearance = self.appearances.figure(&spec.name);
            let campaigns = [("", self.studies.clone())];
            Figure::of_campaigns(spec, appearance, &campaigns, &View::declared(appearance))
        };
        self.presentation().figures.iter().map(draw).collect()
    }

    /// The studies' CSV files have the first choice of names.
    pub(super) fn stems(&self) -> Stems {
        let shown = self.presentation();
        let studies: Vec<&str> = self.studies.iter().map(|study| study.name.as_str()).collect();
        let tables: Vec<&str> = shown.tables.iter().map(|spec| spec.name.as_str()).collect();
        let figures: Vec<&str> = shown.figures.iter().map(|spec| spec.name.as_str()).collect();
        let mut names = Names::new(&[REPORT, MANIFEST]);
        Stems {
            study_csvs: names.claim(&studies, &["csv"]),
            study_tables: names.claim(&studies, &STUDY_FORMATS.map(TableFormat::extension)),
            tables: names.claim(&tables, &TableFormat::ALL.map(TableFormat::extension)),
            figures: names.claim(&figures, &FigureFormat::ALL.map(FigureFormat::extension)),
        }
    }

    /// The manifest, without the checksums that only a written folder has.
    pub(super) fn manifest(&self, stems: &Stems) -> Json {
        let (results, shown) = (self.results, self.presentation());
        let files = |stem: &str, extensions: &[&str]| -> Vec<String> {
            extensions.iter().map(|extension| format!("{stem}.{extension}")).collect()
        };
        let study_stems = stems.study_csvs.iter().zip(&stems.study_tables);
        let studies = self.studies.iter().zip(study_stems).map(|(study, (csv, others))| {
            let others = files(others, &STUDY_FORMATS.map(TableFormat::extension));
            let files = [files(csv, &["csv"]), others].concat();
            json!({ "name": study.name, "kind": study.kind, "rows": study.rows.len(), "files": files })
        });
        let tables = shown.tables.iter().zip(&stems.tables).map(|(spec, stem)| {
            let files = files(stem, &TableFormat::ALL.map(TableFormat::extension));
            json!({ "name": spec.name, "title": spec.title, "files": files })
        });
        let figures = shown.figures.iter().zip(&stems.figures).map(|(spec, stem)| {
            let mut files = files(stem, &FigureFormat::ALL.map(FigureFormat::extension));
            files.extend(SourceFormat::ALL.iter().map(|&format| source_file(stem, format)));
            json!({ "name": spec.name, "title": spec.title, "files": files })
        });
        let doubts = self.candidates.iter().filter_map(|doubt| {
            let notice = doubt.notice(self.studies.iter().copied())?;
            let touched = self.studies.iter().filter(|study| notice.studies.contains(&study.name));
            let rows = touched.map(|study| (study.name.clone(), json!(touched_runs(doubt, study))));
            Some(json!({ "message": notice.message, "rows": Json::Object(rows.collect()) }))
        });
        json!({
            "campaign": results.status.name,
            "state": results.status.state,
            "seed": self.campaign.as_ref().ok().map(seed),
            "version": results.version,
            "kernel_version": results.kernel_version,
            "cpu_seconds": results.status.cpu_seconds,
            "failed_points": results.status.failed_points,
            "notice": self.notice(),
            "doubts": doubts.collect::<Vec<_>>(),
            "studies": studies.collect::<Vec<_>>(),
            "tables": tables.collect::<Vec<_>>(),
            "figures": figures.collect::<Vec<_>>(),
            "source": results.source,
        })
    }
}

/// A number or a list, as the file has it.
pub(super) fn seed(campaign: &Campaign) -> Json {
    campaign.seeds().map_or(campaign.seed.into(), Json::from)
}

pub(super) fn source_file(stem: &str, format: SourceFormat) -> String {
    format!("{PLOTS_FOLDER}/{stem}.{}", format.extension())
}
