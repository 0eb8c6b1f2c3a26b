//! The studies `mu-capacity`, `bu-capacity` and `bu-tradeoff`: the measures of a cell, over a fixed
//! number of drops of users (Figures 4 and 5).

use crate::Status;
use crate::limits::MAX_TRIALS;
use crate::measure::{Cells, PointRow, Quantity};
use crate::model::ModelRef;
use crate::parameter::{Domain, Fallback, Parameter, Settings};
use crate::study::kind::{Kind, Plot, quantities_of};
use crate::work::Ledger;

const REALISATIONS: Parameter = Parameter {
    key: "realisations",
    label: "Realisations",
    description: "The drops of users that each result is the mean of.",
    domain: Domain::Integer { min: 1, max: MAX_TRIALS as i64 },
    default: Fallback::Number(5000.0),
    synonyms: &["drops", "trials", "runs", "samples", "iterations", "monte_carlo"],
    ..Parameter::AXIS
};

pub(crate) struct CellMeans(pub(crate) ModelRef);

impl Kind for CellMeans {
    fn parameters(&self) -> Vec<Parameter<'_>> {
        [self.0.parameters(), vec![REALISATIONS]].concat()
    }

    fn quantities(&self) -> Vec<Quantity<'_>> {
        [self.0.properties(), quantities_of(&self.0.shown_measures()), vec![Quantity::STATUS]]
            .concat()
    }

    fn plots(&self) -> Vec<Plot<'_>> {
        Plot::of_model(&self.0, &[], &self.0.shown_measures())
    }

    fn model(&self) -> Option<ModelRef> {
        Some(self.0.clone())
    }

    fn advance(&self, settings: &Settings, ledger: &mut Ledger<'_>) -> Vec<Cells> {
        let mut sample = ledger.sample(&self.0, settings.clone(), None);
        let status = ledger.complete(&mut sample, settings.count(&REALISATIONS));
        // A mean over the drops before one that failed would be biased.
        let measures = if status == Status::Failed { Vec::new() } else { self.0.shown_measures() };
        let measurements = sample.measurements();
        let fill = |row: PointRow| measurements.cells(&measures, &row, true).and(row.cells);
        self.0.rows(settings).into_iter().map(|row| fill(row).with("status", status)).collect()
    }
}
