//! Submits a campaign and follows it to its end: a bar on a terminal, and a line now and then in a
//! log file.

use std::time::{Duration, Instant};

use bmust_common::Campaign;
use bmust_common::wire::{
    CampaignState, CampaignStatus, Control, Doubt, Error, ErrorKind, Notice, NoticeKind,
    PackedResults, Revision,
};
use bmust_worker::Backoff;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};
use serde_json::json;

use crate::failure::Failure;
use crate::input::Loaded;
use crate::output::{self, counted, duration, printable};
use crate::simulators::ShownWarnings;

const BAR_STEPS: f64 = 1000.0;
const FIRST_LINE_AFTER: Duration = Duration::from_secs(5);
const LONGEST_SILENCE: Duration = Duration::from_secs(300);
const NOTICE_INTERVAL: Duration = Duration::from_secs(2);
const SHOWN_FAILURES: u32 = 20;

/// How progress is shown.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Style {
    /// A bar on a terminal, and otherwise a line now and then
    Auto,
    /// A JSON object on a line for each change, for a program to show
    Json,
}

#[derive(Clone, Copy, clap::Args)]
pub(crate) struct ProgressArg {
    /// How to show the progress on stderr
    #[arg(long, env = "BMUST_PROGRESS", default_value = "auto", value_name = "STYLE")]
    progress: Style,
}

/// Submits the campaign, and says what became of the state that it replaced.
pub(crate) async fn submit(
    control: &impl Control,
    Loaded { campaign, simulators, .. }: &Loaded,
) -> Result<CampaignStatus, Failure> {
    for encoded in &simulators.archives {
        control.store_archive(encoded).await?;
    }
    let before = current_revision(control, &campaign.name).await?;
    let status = control.submit(&campaign.source).await?;
    let Some(old) = before else { return Ok(status) };
    let after = current_revision(control, &campaign.name).await?;
    if let Some(new) = after.filter(|new| new.number != old.number) {
        let mut message = format!(
            "This is revision {} of the campaign; revision {} keeps its earlier file and rows.",
            new.number, old.number
        );
        let name = |model: &'_ str| model.rsplit_once('.').map(|(name, _)| name.to_owned());
        for was in old.models.iter().filter(|model| !new.models.contains(model)) {
            if let Some(is) = new.models.iter().find(|model| name(model) == name(was)) {
                message += &format!(" What {was} computed is redone with {is}.");
            }
        }
        output::note(printable(&message));
    }
    Ok(status)
}

async fn current_revision(control: &impl Control, name: &str) -> Result<Option<Revision>, Error> {
    match control.revisions(name).await {
        Ok(revisions) => Ok(revisions.into_iter().find(|revision| revision.is_current)),
        Err(error) if error.kind == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error),
    }
}

/// Follows a campaign that has just been submitted.
pub(crate) struct Follower<'a, C> {
    pub(crate) control: &'a C,
    pub(crate) campaign: &'a Campaign,
    /// From the status that the submission gave.
    pub(crate) source_revision: u64,
    pub(crate) interval: Duration,
    /// Its simulators' warnings are shown in any case.
    pub(crate) shows_notices: bool,
    pub(crate) shown: &'a ShownWarnings,
    pub(crate) style: ProgressArg,
}

impl<C: Control> Follower<'_, C> {
    /// Returns once the campaign has finished, failed, run out of time or been cancelled. It waits
    /// out an outage, and fails if another file replaces the campaign.
    pub(crate) async fn follow(mut self) -> Result<CampaignStatus, Failure> {
        let style = ProgressStyle::with_template("{bar:30} {wide_msg}").map_err(Failure::other)?;
        let bar = ProgressBar::new(BAR_STEPS as u64)
            .with_style(style)
            .with_finish(ProgressFinish::AndClear);
        let (start, mut next_line) = (Instant::now(), FIRST_LINE_AFTER);
        let (mut notices, mut next_notices) = (Vec::new(), Duration::ZERO);
        let mut backoff = Backoff::default();
        let has_notices = self.shows_notices || !self.campaign.archives().is_empty();
        let (is_json, mut last_json) = (self.style.progress == Style::Json, String::new());
        if is_json {
            bar.set_draw_target(ProgressDrawTarget::hidden());
        }
        let name = &self.campaign.name;
        let mut show_json = |progress: f64, summary: &str| {
            let line =
                json!({ "name": name, "progress": progress, "summary": summary }).to_string();
            if is_json && line != last_json {
                output::note(&line);
                last_json = line;
            }
        };
        loop {
            let message = match self.poll().await {
                Ok(None) => return Err(replaced(self.campaign)),
                Ok(Some(status)) if self.has_ended(&status).await => {
                    show_json(status.progress, status.state.as_str());
                    return Ok(status);
                }
                Ok(Some(status)) => {
                    backoff.reset();
                    bar.set_position((status.progress * BAR_STEPS) as u64);
                    if has_notices && start.elapsed() >= next_notices {
                        self.show_new_notices(&mut notices, &bar).await;
                        next_notices = start.elapsed() + NOTICE_INTERVAL;
                    }
                    describe(&status, &notices)
                }
                Err(error) if error.kind == ErrorKind::Unavailable => {
                    backoff.pause().await;
                    format!("{error}; trying again")
                }
                Err(error) => return Err(error.into()),
            };
            if is_json {
                show_json(bar.position() as f64 / BAR_STEPS, &message);
            } else if !bar.is_hidden() {
                bar.set_message(message);
            } else if start.elapsed() >= next_line {
                output::note(message);
                next_line += next_line.min(LONGEST_SILENCE);
            }
            tokio::time::sleep(self.interval).await;
        }
    }

    /// A campaign that was paused by hand may be resumed at any moment.
    async fn has_ended(&self, status: &CampaignStatus) -> bool {
        match status.state {
            CampaignState::Running => false,
            CampaignState::Paused => (self.control.notices(&status.name).await.iter().flatten())
                .any(|notice| notice.kind == NoticeKind::OutOfTime),
            _ => true,
        }
    }

    /// None if the campaign now has another file.
    async fn poll(&mut self) -> Result<Option<CampaignStatus>, Error> {
        let status = self.control.campaign(&self.campaign.name).await?;
        if status.source_revision == self.source_revision {
            return Ok(Some(status));
        }
        let results = self.control.packed_results(&self.campaign.name, None).await?;
        self.source_revision = results.status.source_revision;
        Ok(self.campaign.is_stored_as(&results.source).then_some(results.status))
    }

    /// An error is left to the next poll, which meets it too.
    async fn show_new_notices(&self, shown: &mut Vec<Notice>, bar: &ProgressBar) {
        let Ok(notices) = self.control.notices(&self.campaign.name).await else { return };
        let is_news = |notice: &&Notice| match Doubt::warning_in(&notice.message) {
            Some(_) => is_new_warning(notice, self.shown),
            None => self.shows_notices && !notice.kind.is_information() && !shown.contains(notice),
        };
        for notice in notices.iter().filter(is_news) {
            bar.suspend(|| output::note(printable(&notice.message)));
        }
        if self.shows_notices {
            *shown = notices;
        }
    }
}

/// Whether it is a simulator's warning that has not been shown. It counts as shown from now on.
pub(crate) fn is_new_warning(notice: &Notice, shown: &ShownWarnings) -> bool {
    Doubt::warning_in(&notice.message).is_some() && shown.admits(&notice.message)
}

/// The results of a campaign that has ended with `status`, unless another file has replaced it
/// since.
pub(crate) async fn own_results(
    control: &impl Control,
    campaign: &Campaign,
    status: &CampaignStatus,
) -> Result<PackedResults, Failure> {
    let results = control.packed_results(&campaign.name, None).await?;
    let is_own = campaign.is_stored_as(&results.source)
        && (results.status.source_revision == status.source_revision
            || results.status.state == status.state);
    if is_own { Ok(results) } else { Err(replaced(campaign)) }
}

fn replaced(campaign: &Campaign) -> Failure {
    Failure::other(format!(
        "the campaign {:?} was replaced by another file of the same name; give this file a `name` \
         of its own and start it again, and its finished chunks will be reused",
        campaign.name
    ))
}

fn describe(status: &CampaignStatus, notices: &[Notice]) -> String {
    let lacks_workers = notices.iter().any(|notice| notice.kind == NoticeKind::NoWorker);
    let outlook = match (status.state, status.seconds_left) {
        (CampaignState::Paused, _) => "paused".into(),
        _ if lacks_workers => "waiting for a worker".into(),
        (_, Some(seconds)) => format!("about {} left", duration(seconds)),
        (_, None) => "waiting for results".into(),
    };
    let percent = (100.0 * status.progress).floor();
    format!(
        "{percent}%, {} of {} done, {outlook}",
        status.tasks_done,
        counted(status.tasks, "task")
    )
}

/// Prints the campaign's notices on stderr. Doubts come with the file's warnings, or with its export.
pub(crate) async fn show_notices(control: &impl Control, name: &str) -> Result<(), Failure> {
    let notices = control.notices(name).await?;
    for notice in notices.iter().filter(|notice| notice.kind != NoticeKind::Doubt) {
        output::note(printable(&notice.message));
    }
    Ok(())
}

/// The first failed points, each with its reason.
pub(crate) async fn failure_lines(
    control: &impl Control,
    name: &str,
) -> Result<Vec<String>, Failure> {
    let lines = control.failures(name, SHOWN_FAILURES).await?.into_iter().map(|failure| {
        let text = format!("  {}: {}: {}", failure.study, failure.point, failure.reason);
        text.lines().map(printable).collect::<Vec<_>>().join("\n      ")
    });
    Ok(lines.collect())
}

/// Fails unless every point of the campaign has its result.
pub(crate) async fn verdict(
    control: &impl Control,
    status: &CampaignStatus,
) -> Result<(), Failure> {
    match status.state {
        CampaignState::Finished => Ok(()),
        CampaignState::Failed => Err(Failure::other(format!(
            "{} failed, and the rest finished; `bmust retry` or another `bmust run` tries again\n{}",
            counted(status.failed_points, "point"),
            failure_lines(control, &status.name).await?.join("\n")
        ))),
        CampaignState::Paused => Err(Failure::out_of_time(format!(
            "the time limit came with {} of {} done.\nRows with the status \"running\" are \
             provisional. The same command resumes.",
            status.tasks_done,
            counted(status.tasks, "task"),
        ))),
        state => {
            Err(Failure::other(format!("the campaign is {state}, so its results are provisional")))
        }
    }
}
