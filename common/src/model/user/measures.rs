//! The measures of a simulator's outputs, their lengths, and the rows that they fill.

use super::declarations::{DEFAULT_INDEX, Declaration, ERROR_OUTPUT, Length, OutOf};
use super::description::UserModel;
use crate::Value;
use crate::measure::{Cells, Measure, Opportunities, PointRow, Quantity, Statistic, Values};
use crate::parameter::{Scale, Settings};

/// In the index of a distribution, it stands for all elements together.
pub(crate) const POOLED: &str = "all";

impl UserModel {
    /// The outputs that a tally has something of.
    pub(super) fn recorded(&self) -> impl Iterator<Item = &String> {
        let histograms = &self.recording.histograms;
        if histograms.is_empty() { self.outputs.iter() } else { histograms.iter() }
    }

    pub(crate) fn declare(&self) -> Vec<Measure<'_>> {
        let outputs = self.recorded().map(|name| self.output(name));
        if !self.recording.histograms.is_empty() {
            return outputs.collect();
        }
        let products = self.recording.products.iter().map(|pair| {
            Measure::hidden("", Statistic::Product(pair.each_ref().map(String::as_str)))
        });
        let rates = self.reading.declared.iter().filter_map(|(name, it)| self.rate(name, it));
        let formulas = self.reading.formulas.iter().map(|(name, formula)| {
            let mut quantity = self.quantity(name, &formula.means());
            if quantity.unit.is_empty() && name.ends_with("_db") {
                quantity.unit = "dB";
            }
            Measure::new(quantity, Statistic::Formula(formula))
        });
        outputs.chain(products).chain(rates).chain(formulas).collect()
    }

    fn output<'a>(&'a self, name: &'a str) -> Measure<'a> {
        let (mut quantity, skips_nan) =
            (self.quantity(name, &[name]), self.recording.skip_nan.contains(name));
        if !self.recording.histograms.is_empty() {
            quantity.along = quantity.along.filter(|_| self.recording.vectors.contains_key(name));
            return Measure { skips_nan, ..Measure::new(quantity, Statistic::Histogram) };
        }
        quantity.count = skips_nan.then_some("trials");
        let statistic = if name == ERROR_OUTPUT { Statistic::BinaryMean } else { Statistic::Mean };
        let (quantity, values) = match self.reading.declared.get(name) {
            Some(declared) if declared.error_rate && name != ERROR_OUTPUT => {
                (quantity.log(), Values::Shares)
            }
            _ if self.reading.flags.contains(name) => (quantity, Values::Flags),
            _ => (quantity, Values::Any),
        };
        Measure { skips_nan, values, ..Measure::new(quantity, statistic) }
    }

    /// None unless this study's calls return what it is made of.
    fn rate<'a>(&'a self, name: &'a str, declared: &'a Declaration) -> Option<Measure<'a>> {
        let (errors, out_of) =
            declared.errors.as_ref().filter(|it| self.outputs.contains(&it.0))?;
        let opportunities = match out_of {
            OutOf::Fixed(count) => Opportunities::Fixed(*count),
            OutOf::Output(all) => {
                Opportunities::Counted(self.outputs.iter().find(|it| *it == all)?)
            }
        };
        let mut quantity = self.quantity(name, &[errors]).log();
        quantity.count =
            Some("errors").filter(|_| !self.outputs.contains(&format!("{name}_errors")));
        Some(Measure::new(quantity, Statistic::Errors(errors, opportunities)))
    }

    /// Of a measure that is made of these outputs. It is a vector if any of them is.
    fn quantity<'a>(&'a self, name: &'a str, outputs: &[&str]) -> Quantity<'a> {
        let declared = self.reading.declared.get(name);
        let label = declared.and_then(|it| it.label.as_deref()).unwrap_or(name);
        let mut quantity = Quantity::estimate(name, label, declared.map_or("", |it| &it.unit));
        quantity.scale = if is_named_like_a_rate(name) { Scale::Log } else { Scale::Linear };
        quantity.along = outputs.iter().find_map(|output| self.index(output));
        quantity
    }

    /// The index of an output that is a vector.
    pub(crate) fn index(&self, output: &str) -> Option<&str> {
        let declared = self.reading.declared.get(output).and_then(|it| it.along.as_deref());
        declared.or(self.recording.vectors.contains_key(output).then_some(DEFAULT_INDEX))
    }

    pub(super) fn indices(&self) -> Vec<&str> {
        let mut indices = Vec::new();
        for index in self.declare().iter().filter_map(|measure| measure.quantity.along) {
            indices.extend(Some(index).filter(|it| !indices.contains(it)));
        }
        indices
    }

    /// The values of an output in one trial, for one combination of the swept keys.
    pub(super) fn width(&self, settings: &Settings, output: &str) -> usize {
        match self.recording.vectors.get(output) {
            Some(Length::Fixed(length)) => *length,
            Some(Length::Argument(key)) => settings.number_of(key).map_or(1, |it| it as usize),
            None => 1,
        }
        .max(1)
    }

    /// The same for a measure.
    pub(super) fn elements(&self, settings: &Settings, measure: &Measure) -> usize {
        let widest = |outputs: &[&str]| outputs.iter().map(|it| self.width(settings, it)).max();
        let elements = match measure.statistic {
            Statistic::Product(pair) => widest(&pair),
            Statistic::Errors(errors, _) => widest(&[errors]),
            Statistic::Formula(formula) => widest(&formula.means()),
            Statistic::Histogram if measure.quantity.along.is_some() => {
                widest(&[measure.name()]).map(|it| it + 1)
            }
            _ => widest(&[measure.name()]),
        };
        elements.unwrap_or(1)
    }

    /// The swept keys that the study sets, each with its values.
    fn swept(&self, settings: &Settings) -> impl Iterator<Item = (&str, Vec<Value>)> {
        let arguments =
            self.sweeps.iter().filter_map(|key| self.arguments.iter().find(|it| it.name == *key));
        let lists =
            arguments.map(|it| (it.name.as_str(), settings.list(&it.parameter(true)).into_owned()));
        lists.filter(|(_, values)| !values.is_empty())
    }

    pub(super) fn combinations(&self, settings: &Settings) -> usize {
        self.swept(settings).map(|(_, values)| values.len()).fold(1, usize::saturating_mul)
    }

    /// A row for each combination of the swept keys and each element. Every index has its own.
    pub(super) fn lay_out(&self, settings: &Settings) -> Vec<PointRow<'_>> {
        let mut combinations = vec![Cells::default()];
        for (key, values) in self.swept(settings) {
            let with_each = |cells: Cells| {
                Vec::from_iter(values.iter().map(|it| cells.clone().with(key, it.clone())))
            };
            combinations = combinations.into_iter().flat_map(with_each).collect();
        }
        let (measures, is_distribution) = (self.declare(), !self.recording.histograms.is_empty());
        let mut elements = Vec::new();
        for index in self.indices() {
            let along = measures.iter().filter(|it| it.quantity.along == Some(index));
            let length = along.map(|measure| self.elements(settings, measure)).max();
            elements.extend((0..length.unwrap_or(0)).map(|element| (index, element)));
        }
        let mut rows = Vec::new();
        for (combination, cells) in combinations.iter().enumerate() {
            let row = |cells| PointRow {
                combination,
                combinations: combinations.len(),
                ..PointRow::new(cells)
            };
            rows.extend(elements.is_empty().then(|| row(cells.clone())));
            rows.extend(elements.iter().map(|&(index, element)| {
                let mut along =
                    self.reading.declared.values().filter(|it| it.along.as_deref() == Some(index));
                let first = along.find_map(|declared| declared.from).unwrap_or(1);
                let number = match element.checked_sub(is_distribution.into()) {
                    Some(place) => Value::Integer(first.saturating_add(place as i64)),
                    None => POOLED.into(),
                };
                row(cells.clone().with(index, number)).along(index, element)
            }));
        }
        rows
    }
}

/// Whether an output has a usual name of an error rate, which is read on a log scale.
fn is_named_like_a_rate(name: &str) -> bool {
    const RATES: [&str; 7] = ["bler", "ber", "ser", "fer", "wer", "cer", "outage"];
    // As a part of a name, these mostly mean something else.
    const WHOLE: [&str; 8] = ["per", "error", "pe", "p_e", "pout", "p_out", "p_err", "p_error"];
    // These make another quantity of a rate.
    const OTHERS: [&str; 9] =
        ["capacity", "throughput", "gain", "db", "dbm", "log", "log10", "threshold", "power"];
    let name = name.to_lowercase();
    let has = |words: &[&str]| name.split('_').any(|word| words.contains(&word));
    let is_spelt_out = ["error_rate", "error_prob"].iter().any(|it| name.contains(it));
    (has(&RATES) || is_spelt_out || WHOLE.contains(&name.as_str()))
        && !has(&OTHERS)
        && !name.contains("outage_rate")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn error_rates_are_known_by_their_usual_names() {
        let rates = ["BER", "ser_zf", "outage", "per", "bit_error_rate", "p_out"];
        assert!(rates.into_iter().all(is_named_like_a_rate));
        let others = ["rate_per_user", "outage_capacity", "error_power", "ber_gain", "pout_dbm"];
        assert!(!others.into_iter().any(is_named_like_a_rate));
    }
}
