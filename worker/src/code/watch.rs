//! Watches the calls that make a campaign's rows, for what its first calls could not show.

use std::collections::{HashMap, HashSet};
use std::sync::{Mutex, MutexGuard, PoisonError};

use bmust_common::code::Call;
use bmust_common::wire::CodeWarning;
use bmust_common::{Point, PointId};

use super::protocol::Reply;
use super::remarks::Remarks;
use super::repeats::Summary;

/// Beyond this many points or warnings it forgets all, and at worst tells of one again.
const MAX_REMEMBERED: usize = 20_000;

#[derive(Default)]
pub(crate) struct Watch(Mutex<State>);

#[derive(Default)]
struct State {
    /// The first call seen at each point, until a second has been compared with it.
    first_calls: HashMap<PointId, Option<FirstCall>>,
    /// Each point with the topic of a warning there.
    known: HashSet<(PointId, String)>,
    /// With the hash of the model's files.
    unreported: Vec<(String, CodeWarning)>,
}

struct FirstCall {
    seed: [u32; 8],
    trials: u64,
    summary: Summary,
}

impl Watch {
    pub(crate) fn see(&self, point: &Point, id: &PointId, call: &Call, reply: &Reply) {
        let Some(model) = point.user_model() else { return };
        let repeat = self.first_call_like(id, call, reply).and_then(|it| it.repeat(reply));
        let repeat =
            repeat.map(|repeat| format!("the model `{}` {}", model.name, repeat.describe()));
        let Remarks { load_warnings, warnings, .. } = &reply.remarks;
        let mut state = self.state();
        for text in load_warnings.iter().chain(warnings).chain(&repeat) {
            if state.known.len() >= MAX_REMEMBERED {
                state.known.clear();
            }
            let is_new = state.known.insert((id.clone(), CodeWarning::topic(text)));
            if is_new && state.unreported.len() < MAX_REMEMBERED {
                state.unreported.push((model.archive.clone(), CodeWarning::new(id.clone(), text)));
            }
        }
    }

    /// The point's first call, once, if `call` can be compared with it.
    fn first_call_like(&self, id: &PointId, call: &Call, reply: &Reply) -> Option<Summary> {
        if let Some(first) = self.state().first_calls.get_mut(id) {
            let is_like =
                |first: &mut FirstCall| first.seed != call.seed && first.trials == call.trials;
            return first.take_if(is_like).map(|first| first.summary);
        }
        let summary = Summary::new(reply);
        let mut state = self.state();
        if state.first_calls.len() >= MAX_REMEMBERED {
            state.first_calls.clear();
        }
        let first = FirstCall { seed: call.seed, trials: call.trials, summary };
        // Another thread may have been quicker.
        let other = state.first_calls.insert(id.clone(), Some(first)).flatten();
        other.filter(|it| it.seed != call.seed && it.trials == call.trials).map(|it| it.summary)
    }

    /// The oldest warnings that are not reported yet, all of one archive, with its hash.
    pub(crate) fn unreported(&self) -> Option<(String, Vec<CodeWarning>)> {
        let state = self.state();
        let (archive, _) = state.unreported.first()?;
        let same = state.unreported.iter().take_while(|(own, _)| own == archive);
        let warnings = same.take(CodeWarning::MAX_PER_CALL).map(|(_, warning)| warning.clone());
        Some((archive.clone(), warnings.collect()))
    }

    pub(crate) fn forget_reported(&self, count: usize) {
        self.state().unreported.drain(..count);
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
