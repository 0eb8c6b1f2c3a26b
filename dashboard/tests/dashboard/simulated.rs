//! Campaigns of a user's simulator, with vectors and distributions whose values are known.

use bmust_common::Value;

use crate::fixture::{Cells, Parameters, Run};

/// A campaign with one study `s` of the model `m`, whose first call has returned scalars, a `rate`
/// for each of 3 users, and an `mse` for each of 10 iterations.
pub(crate) fn source(study: &str, declarations: &str) -> String {
    format!(
        "name = 'c'\n[model.m]\npython = 'sim.py'\n[model.m.output]\n\
         rate = {{ along = 'user', label = 'Rate', unit = 'bit/s/Hz' }}\n\
         mse = {{ along = 'iteration' }}\ntotal = {{ label = 'Sum rate', unit = 'bit/s/Hz' }}\n\
         power = {{ unit = 'W' }}\nmiss = {{ error_rate = true }}\n\
         [[study]]\nname = 's'\nmodel = 'm'\n{study}\n{declarations}\n\
         [lock.m]\narchive = '{}'\narguments = []\n\
         outputs.s = ['ber_mmse', 'ber_zf', 'miss', 'mse', 'power', 'rate', 'total']\n\
         lengths.s = {{ rate = 3, mse = 10 }}\n",
        "0".repeat(64)
    )
}

pub(crate) fn estimate(name: &str, [value, low, high]: [Option<f64>; 3]) -> Cells {
    let cell =
        |end: &str, value: Option<f64>| (&*format!("{name}{end}").leak(), Value::from(value));
    vec![cell("", value), cell("_low", low), cell("_high", high)]
}

/// With an interval of 10% on each side.
pub(crate) fn about(name: &str, value: f64) -> Cells {
    estimate(name, [1.0, 0.9, 1.1].map(|share| Some(share * value)))
}

/// A `mean` study with these keys. User k has the rate k + p, and the total is 10 + p.
pub(crate) fn means(keys: &str, declarations: &str) -> Run {
    Run::new(&source(&format!("kind = 'mean'\nof = 'total'\n{keys}"), declarations), |row| {
        let p = row.find("p").unwrap_or(0.0);
        let mut cells = vec![("status", "complete".into())];
        cells.extend([about("total", 10.0 + p), about("power", 1.0)].concat());
        cells.extend(
            [about("ber_zf", 0.2 / (1.0 + p)), about("ber_mmse", 0.1 / (1.0 + p))].concat(),
        );
        cells.extend(row.find("user").into_iter().flat_map(|user| about("rate", user + p)));
        cells.extend(row.find("iteration").into_iter().flat_map(|it| about("mse", 1.0 / it)));
        cells
    })
}

/// A `distribution` study of `rate`, which is 0 with the probability 0.2, and else uniform up to 8.
/// User k has k more. Beyond 0.9999, the quantile is not known.
pub(crate) fn distribution(keys: &str, declarations: &str) -> Run {
    let quantile = |row: &Parameters| {
        let probability = row.number("probability");
        let value = 10.0 * (probability - 0.2).max(0.0) + row.find("user").unwrap_or(0.0);
        let mut cells = match probability {
            ..=0.9999 => about("rate", value),
            _ => estimate("rate", [None, Some(7.0), None]),
        };
        cells.push(("status", "complete".into()));
        cells
    };
    Run::new(
        &source(&format!("kind = 'distribution'\nof = 'rate'\n{keys}"), declarations),
        quantile,
    )
}
