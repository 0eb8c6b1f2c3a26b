//! The study `mu-capacity`: multicast with unicast on static channels (Figure 4).

use bmust_capacity::PowerRule;

use super::means::{Means, REALISATIONS};
use crate::model::cell::multicast::{
    ComparedScheme, MulticastCell, RATES, SHARE, compared_schemes,
};
use crate::model::{Cells, Model, ModelRef};
use crate::parameter::{Parameter, Settings};
use crate::plan::Ledger;
use crate::study::kind::{Kind, Plot};
use crate::{Column, Role};

pub(crate) struct MuCapacity;

impl Kind for MuCapacity {
    fn parameters(&self) -> Vec<Parameter<'_>> {
        [MulticastCell.parameters(), vec![REALISATIONS]].concat()
    }

    fn columns(&self) -> Vec<Column> {
        let rate = |role, index: usize, label| {
            Column::new(role, RATES[index], label, "bits/RE").with_interval()
        };
        [
            &[
                Column::new(Role::Parameter, "scheme", "Scheme", ""),
                Column::new(Role::Parameter, "power", "Power", ""),
                Column::new(Role::Parameter, SHARE.key, "Share", ""),
            ][..],
            &rate(Role::Result, 0, "Weighted sum-rate"),
            &rate(Role::Result, 1, "Cell-edge rate"),
            &rate(Role::Detail, 2, "Common rate"),
            &[Column::new(Role::Result, "status", "Status", "")],
        ]
        .concat()
    }

    fn plots(&self) -> Vec<Plot<'_>> {
        let plot = |y| Plot { x: vec!["users", "link_budget_db"], y, log_y: false };
        vec![plot("weighted_sum_rate"), plot("cell_edge_rate")]
    }

    fn model(&self) -> Option<ModelRef> {
        Some(ModelRef::BuiltIn(&MulticastCell))
    }

    fn advance(&self, settings: &Settings, ledger: &mut Ledger<'_>) -> Vec<Cells> {
        let means = Means::gather(&MulticastCell, settings, ledger);
        let row = |(index, compared): (usize, ComparedScheme)| {
            let power = if compared.rule == PowerRule::Optimal { "optimal" } else { "equal" };
            let mut cells = Cells::default()
                .with("scheme", compared.name)
                .with("power", power)
                .with(SHARE.key, compared.share)
                .with("status", means.status);
            for (offset, name) in RATES.into_iter().enumerate() {
                cells = cells.with_interval(name, means.of(index * RATES.len() + offset));
            }
            cells
        };
        compared_schemes(settings).into_iter().enumerate().map(row).collect()
    }
}
