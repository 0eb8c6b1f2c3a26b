//! The study `distribution`: the quantiles of a simulator's outputs, over a fixed number of trials.

use super::kind::{Kind, MODEL_KEY, Plot, check_of, each_alone, quantities_of};
use super::mean::STOP_MAX_TRIALS;
use crate::Status;
use crate::measure::{Cells, Quantity};
use crate::model::ModelRef;
use crate::parameter::{Conflict, Domain, Fallback, Parameter, Settings, Usage, units};
use crate::work::{Ledger, Subject};

/// The default grid goes into each tail for as long as so many trials lie beyond.
const TRIALS_IN_A_TAIL: f64 = 10.0;
/// Its steps in each decade of a tail, in tenths.
const TAIL_STEPS: [u32; 6] = [70, 50, 30, 20, 15, 10];

pub(crate) const PROBABILITY: Quantity = Quantity::parameter("probability", "Probability");

const PROBABILITIES: Parameter = Parameter {
    key: "probabilities",
    description: "The values of the CDF whose quantiles are wanted. By default, a fine grid.",
    domain: Domain::Number { min: 1e-12, max: 1.0 - 1e-12 },
    usage: Usage::List,
    synonyms: &["probability", "quantiles", "percentiles"],
    doubt: units::fraction,
    ..Parameter::AXIS
};

const MAX_TRIALS: Parameter = Parameter {
    description: "The trials of each point.",
    default: Fallback::Number(1e5),
    ..STOP_MAX_TRIALS
};

pub(super) struct Distribution(ModelRef);

impl Distribution {
    pub(super) fn new(model: ModelRef, subject: &Subject) -> Result<Self, Conflict> {
        if subject.code.is_none() {
            return Err(Conflict {
                keys: vec![MODEL_KEY, "kind"],
                reason: format!(
                    "the model `{}` has no outputs to take the distribution of",
                    model.name()
                ),
                remedy: "set `model` to the name of your own `[model.NAME]`".into(),
            });
        }
        check_of(&model, &subject.of, &model.measures()).map(|()| Self(model))
    }
}

impl Kind for Distribution {
    fn parameters(&self) -> Vec<Parameter<'_>> {
        [each_alone(&self.0), vec![PROBABILITIES, MAX_TRIALS]].concat()
    }

    fn quantities(&self) -> Vec<Quantity<'_>> {
        let own = vec![Quantity::exact("trials", "Trials", ""), Quantity::STATUS];
        [self.0.properties(), vec![PROBABILITY], quantities_of(&self.0.measures()), own].concat()
    }

    fn plots(&self) -> Vec<Plot<'_>> {
        let names = Vec::from_iter(self.0.measures().iter().map(|measure| measure.name()));
        let plots = Plot::of_model(&self.0, &names, &[]).into_iter();
        plots.map(|plot| Plot { x: vec![PROBABILITY.name], ..plot }).collect()
    }

    fn model(&self) -> Option<ModelRef> {
        Some(self.0.clone())
    }

    fn row_count(&self, settings: &Settings) -> usize {
        self.0.rows(settings).len() * probabilities(settings).len()
    }

    fn advance(&self, settings: &Settings, ledger: &mut Ledger<'_>) -> Vec<Cells> {
        let mut sample = ledger.sample(&self.0, settings.clone(), None);
        let status = ledger.complete(&mut sample, settings.count(&MAX_TRIALS));
        // Quantiles of the trials before one that failed would be biased.
        let measures = if status == Status::Failed { Vec::new() } else { self.0.measures() };
        let (measured, probabilities) = (sample.measurements(), probabilities(settings));
        let (distribution_of, mut rows) = (measured.distributions(), Vec::new());
        for row in self.0.rows(settings) {
            // Of outputs that are not parted, the rows of the pooled values have the distribution.
            let is_pooled = row.element.is_none_or(|(_, element)| element == 0);
            let shown = measures.iter().filter(|it| is_pooled || it.quantity.along.is_some());
            let elements =
                shown.filter_map(|it| Some((it, measured.layout.element(it.name(), &row)?)));
            let distributions = Vec::from_iter(
                elements.map(|(it, element)| (it.name(), distribution_of(it, element))),
            );
            let own = row.cells.with("trials", sample.tally.trials).with("status", status);
            rows.extend(probabilities.iter().map(|&probability| {
                let cells = own.clone().with(PROBABILITY.name, probability);
                distributions
                    .iter()
                    .fold(cells, |cells, (name, it)| cells.with(name, it.quantile(probability)))
            }));
        }
        rows
    }
}

/// By default every percent, and six steps in each decade of the tails.
fn probabilities(settings: &Settings) -> Vec<f64> {
    let given = settings.numbers(&PROBABILITIES);
    if !given.is_empty() {
        return given;
    }
    let least = TRIALS_IN_A_TAIL / settings.number(&MAX_TRIALS);
    // Each is a quotient of whole numbers, so that it is spelt with few digits.
    let wholes = (4..=12).map(|decade| 10u64.pow(decade) as f64);
    let steps = wholes.flat_map(|whole| TAIL_STEPS.map(|step| (f64::from(step), whole)));
    let tails = steps.take_while(|(part, whole)| part / whole >= least);
    let parts = (1..100).map(|percent| (f64::from(percent), 100.0)).chain(tails);
    let mut all: Vec<f64> =
        parts.flat_map(|(part, whole)| [part / whole, (whole - part) / whole]).collect();
    all.sort_by(f64::total_cmp);
    all.dedup();
    all
}
