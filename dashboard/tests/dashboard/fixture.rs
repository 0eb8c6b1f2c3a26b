//! Campaigns whose results are made up, so that the right answers are known.

use bmust_common::wire::{CampaignResults, CampaignState, CampaignStatus};
use bmust_common::{Campaign, Evidence, StudyResults, Value};
use bmust_dashboard::{Figure, Table, View};

pub(crate) type Cells = Vec<(&'static str, Value)>;

/// The parameters of one row.
pub(crate) struct Parameters<'a>(&'a StudyResults, &'a [Value]);

impl Parameters<'_> {
    pub(crate) fn number(&self, name: &str) -> f64 {
        self.find(name).unwrap()
    }

    /// None if the study has no such column, or the row no number in it.
    pub(crate) fn find(&self, name: &str) -> Option<f64> {
        self.1[self.0.column(name)?].as_f64()
    }

    pub(crate) fn is(&self, name: &str, choice: &str) -> bool {
        self.0.column(name).is_some_and(|column| self.1[column].as_str() == Some(choice))
    }
}

pub(crate) struct Run {
    pub(crate) campaign: Campaign,
    pub(crate) studies: Vec<StudyResults>,
}

impl Run {
    /// The rows as they are before any trial, with the cells that `results` gives for each.
    pub(crate) fn new(source: &str, results: impl Fn(&Parameters) -> Cells) -> Self {
        let campaign = Campaign::parse(source).unwrap_or_else(|error| panic!("{error}"));
        let studies = campaign.studies.iter().map(|study| {
            let empty = study.results(Vec::new());
            let rows =
                study.tasks().into_iter().flat_map(|task| task.advance(&Evidence::new()).rows);
            let fill = |mut row: Vec<Value>| {
                for (name, value) in results(&Parameters(&empty, &row)) {
                    row[empty.column(name).unwrap()] = value;
                }
                row
            };
            study.results(rows.map(fill).collect())
        });
        Self { studies: studies.collect(), campaign }
    }

    pub(crate) fn borrowed(&self) -> Vec<&StudyResults> {
        self.studies.iter().collect()
    }

    /// The first figure.
    pub(crate) fn figure(&self, view: &View) -> Figure {
        Figure::new(&self.campaign.presentation.figures[0], &self.borrowed(), view)
    }

    /// The first figure, with all that its declaration says.
    pub(crate) fn declared(&self) -> Figure {
        let (spec, appearances) =
            (&self.campaign.presentation.figures[0], self.campaign.appearances());
        let appearance = appearances.figure(&spec.name);
        Figure::with_appearance(spec, appearance, &self.borrowed(), &View::declared(appearance))
    }

    /// The first table.
    pub(crate) fn table(&self) -> Table {
        Table::new(&self.campaign.presentation.tables[0], &self.borrowed())
    }

    /// One of the files that an export writes.
    pub(crate) fn exported(&self, file: &str) -> String {
        let folder = tempfile::tempdir().unwrap();
        bmust_dashboard::export(&self.results(), folder.path()).unwrap();
        std::fs::read_to_string(folder.path().join(file)).unwrap()
    }

    pub(crate) fn results(&self) -> CampaignResults {
        let status = CampaignStatus {
            name: self.campaign.name.clone(),
            state: CampaignState::Finished,
            priority: self.campaign.priority,
            progress: 1.0,
            seconds_left: None,
            tasks: 1,
            tasks_done: 1,
            failed_points: 0,
            chunks_done: 1,
            cpu_seconds: 12.5,
            created_unix_seconds: 0,
            source_revision: 1,
            studies: Vec::new(),
        };
        CampaignResults {
            status,
            source: self.campaign.source.clone(),
            version: "1.2.3".into(),
            kernel_version: bmust_common::kernel_version(),
            studies: self.studies.clone(),
        }
    }
}

/// A campaign with one `bler` study named `curves`.
pub(crate) fn curves(keys: &str) -> String {
    format!("name = 'c'\n[[study]]\nname = 'curves'\nkind = 'bler'\nlayer = 'broadcast'\n{keys}\n")
}

/// A campaign with one `threshold` study, of both schemes and estimations at three MCS.
pub(crate) fn thresholds(declarations: &str) -> String {
    format!(
        "name = 'c'\n[[study]]\nname = 'limits'\nkind = 'threshold'\nlayer = 'unicast'\n\
         scheme = ['om', 'bmust']\nalpha = 0.75\nunicast_mcs = [4, 12, 20]\n\
         estimation = ['ideal', 'linear']\n{declarations}\n"
    )
}

/// A BLER that falls by a decade in 3 dB; below 1e-5 no errors are seen.
pub(crate) fn waterfall(row: &Parameters) -> Cells {
    let shift_db = 20.0 * (1.0 - row.number("alpha")) + row.number("broadcast_mcs");
    let bler = 1.0 / (1.0 + 10f64.powf((row.number("snr_db") - shift_db) / 3.0));
    if bler < 1e-5 {
        return no_errors(row);
    }
    let (low, high) = (0.8 * bler, (1.25 * bler).min(1.0));
    let ends = [("bler_low", low.into()), ("bler_high", high.into())];
    [[("bler", bler.into()), ("status", "complete".into())], ends].concat()
}

pub(crate) fn no_errors(_: &Parameters) -> Cells {
    vec![("bler_low", 0.0.into()), ("bler_high", 3e-6.into()), ("status", "upper-bound".into())]
}

/// The SNR is the MCS + 5 dB, 6 dB more for BMUST and 2 dB more with linear estimation, with which
/// BMUST never reaches MCS 20. The spectral efficiency is a quarter of the MCS, or half that for OM.
pub(crate) fn ladder(row: &Parameters) -> Cells {
    let (is_bmust, is_linear) = (row.is("scheme", "bmust"), row.is("estimation", "linear"));
    let mcs = row.number("unicast_mcs");
    let mut cells = vec![("spectral_efficiency", (mcs / if is_bmust { 4.0 } else { 8.0 }).into())];
    if is_bmust && is_linear && mcs == 20.0 {
        cells.extend([("status", "not-reached".into()), ("snr_low_db", 42.0.into())]);
    } else {
        let snr_db = mcs + 5.0 + 6.0 * f64::from(is_bmust) + 2.0 * f64::from(is_linear);
        let half_width = if is_linear { 0.4 } else { 0.3 };
        cells.extend([("status", "found".into()), ("snr_db", snr_db.into())]);
        cells.push(("snr_low_db", (snr_db - half_width).into()));
        cells.push(("snr_high_db", (snr_db + half_width).into()));
    }
    cells
}
