//! `bmust allocate`: Algorithm 1 on the user's own channels.

use std::path::PathBuf;

use bmust_common::capacity::{self, Channels, Fading, Goal, Solution};
use bmust_common::matrix::{self, Layout, Options, SnrFile};
use clap::builder::BoolishValueParser;
use serde::Serialize;

use crate::failure::Failure;
use crate::input::{note_code_page, read_bytes};
use crate::output::{self, JsonFlag, counted};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// SNRs in dB with power spread evenly: a row for each user, a column for each channel.
    /// Text, .xlsx, .npy, .npz or .mat
    #[arg(value_name = "SNR.csv")]
    matrix: PathBuf,
    /// The weight of the common rate, where a unicast rate has 1 [default: the number of users]
    #[arg(long, env = "BMUST_COMMON_REWARD", value_name = "X", allow_negative_numbers = true)]
    common_reward: Option<f64>,
    /// The least common rate, in bits/RE
    #[arg(long, env = "BMUST_COMMON_FLOOR", value_name = "RATE", allow_negative_numbers = true)]
    #[arg(default_value_t = 0.0, visible_alias = "floor")]
    common_floor: f64,
    /// Under Rayleigh fading, the SNRs are means
    #[arg(long, env = "BMUST_FADING", default_value = "static", ignore_case = true)]
    fading: FadingArg,
    /// The channels' sizes, in any unit, such as 1,1,2 [default: equal]
    #[arg(long, env = "BMUST_CHANNEL_SIZES", value_name = "SIZES", value_delimiter = ',')]
    channel_sizes: Vec<f64>,
    /// Whether the first row holds headings, where the file leaves it open
    #[arg(long, env = "BMUST_HEADER", value_name = "yes|no", value_parser = BoolishValueParser::new())]
    #[arg(hide_possible_values = true)]
    header: Option<bool>,
    /// Whether the first column holds names, where the file leaves it open
    #[arg(long, env = "BMUST_LABELS", value_name = "yes|no", value_parser = BoolishValueParser::new())]
    #[arg(hide_possible_values = true)]
    labels: Option<bool>,
    /// The SNRs are power ratios, not dB
    #[arg(long, env = "BMUST_LINEAR", value_parser = BoolishValueParser::new())]
    linear: bool,
    /// The file has a column for each user, and a row for each channel
    #[arg(long, env = "BMUST_TRANSPOSE", value_parser = BoolishValueParser::new())]
    transpose: bool,
    /// The sheet or array to read, in a file that has several
    #[arg(long, env = "BMUST_SHEET", value_name = "NAME", visible_alias = "array")]
    sheet: Option<String>,
    #[command(flatten)]
    format: JsonFlag,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum FadingArg {
    Static,
    Rayleigh,
}

/// Rates are in bits/RE. Powers are per RE, where an even spread puts 1 on each channel.
#[derive(Serialize)]
struct Allocation {
    weighted_sum_rate: f64,
    common_reward: f64,
    common_rate: f64,
    unicast_rates: Vec<f64>,
    duality_gap: f64,
    common_powers: Vec<f64>,
    unicast_powers: Vec<f64>,
    /// For each channel, the index in `unicast_rates` of the user that gets its unicast power.
    unicast_users: Vec<usize>,
    /// The names of the users and of the channels, in the order of the lists above.
    users: Vec<String>,
    channels: Vec<String>,
}

pub(crate) fn run(args: &Args) -> Result<(), Failure> {
    let mut options = Options::default();
    options.layout = Layout { header: args.header, labels: args.labels };
    options.linear = args.linear;
    options.transpose = args.transpose;
    options.sheet = args.sheet.clone();
    let bytes = read_bytes(&args.matrix, matrix::MAX_FILE_BYTES)?;
    note_code_page(&args.matrix, &bytes);
    let file = SnrFile::read(&bytes, &options)
        .map_err(|error| Failure::input(format!("{}: {error}", args.matrix.display())))?;
    for note in &file.matrix.notes {
        output::note(format!("note: {note}"));
    }
    let allocation = solve(args, file).map_err(|error| match error {
        capacity::Error::NotConverged { .. } => Failure::other(error),
        _ => Failure::input(error),
    })?;
    if args.format.json { output::json(&allocation) } else { print(&allocation) }
}

fn solve(args: &Args, file: SnrFile) -> Result<Allocation, capacity::Error> {
    let matrix = file.matrix;
    let mut channels = Channels::from_db(&matrix.snr_db)?.with_fading(match args.fading {
        FadingArg::Static => Fading::Static,
        FadingArg::Rayleigh => Fading::Rayleigh,
    });
    if !args.channel_sizes.is_empty() {
        channels = channels.with_sizes(&args.channel_sizes)?;
    }
    let common_reward = args.common_reward.unwrap_or(matrix.users.len() as f64);
    let Solution { powers, rates, weighted_sum_rate, duality_gap, .. } =
        capacity::allocate(&channels, Goal { common_reward, common_floor: args.common_floor })?;
    Ok(Allocation {
        weighted_sum_rate,
        common_reward,
        common_rate: rates.common,
        unicast_rates: rates.unicast,
        duality_gap,
        common_powers: powers.iter().map(|power| power.common).collect(),
        unicast_powers: powers.iter().map(|power| power.unicast).collect(),
        unicast_users: (0..channels.count()).map(|channel| channels.best_user(channel)).collect(),
        users: matrix.users,
        channels: file.channels,
    })
}

fn print(allocation: &Allocation) -> Result<(), Failure> {
    let users = &allocation.users;
    let channels = allocation.unicast_users.iter().enumerate().map(|(channel, &user)| {
        let unicast_power = allocation.unicast_powers[channel];
        [
            allocation.channels[channel].clone(),
            format!("{:.4}", allocation.common_powers[channel]),
            format!("{unicast_power:.4}"),
            if unicast_power > 0.0 { users[user].clone() } else { String::new() },
        ]
    });
    output::table(["Channel", "Common power", "Unicast power", "Unicast user"], channels)?;
    output::print("An even spread puts a power of 1 on each channel.\n")?;
    let rates = users.iter().zip(&allocation.unicast_rates);
    output::table(
        ["User", "Unicast rate"],
        rates.map(|(user, rate)| [user.clone(), format!("{rate:.4}")]),
    )?;
    output::print(format!(
        "\nCommon rate        {:.4} bits/RE\nWeighted sum-rate  {:.4} bits/RE, at a common reward of {}\n\
         Duality gap        {:.1e}, relative\nRead as            {} on {}",
        allocation.common_rate,
        allocation.weighted_sum_rate,
        allocation.common_reward,
        allocation.duality_gap,
        counted(users.len() as u64, "user"),
        counted(allocation.channels.len() as u64, "channel"),
    ))
}
