//! Results go to stdout, and everything else to stderr.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, Write, stderr, stdout};

pub(crate) use bmust_common::text::duration;
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use crate::failure::Failure;

/// Prints a result and a line end. A reader that has seen enough, as `head` has, is no failure.
pub(crate) fn print(text: impl Display) -> Result<(), Failure> {
    judge(writeln!(stdout(), "{text}"))
}

fn judge(written: io::Result<()>) -> Result<(), Failure> {
    match written {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::other(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

pub(crate) fn json(value: &impl Serialize) -> Result<(), Failure> {
    let mut out = BufWriter::new(stdout().lock());
    let written = serde_json::to_writer_pretty(&mut out, value).map_err(io::Error::from);
    judge(written.and_then(|()| writeln!(out)).and_then(|()| out.flush()))
}

/// Prints a line of progress or advice. Work goes on if no one is there to read it.
pub(crate) fn note(text: impl Display) {
    writeln!(stderr(), "{text}").ok();
}

/// Text from a coordinator or a simulator, made safe for a terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// Prints aligned columns.
pub(crate) fn table<const N: usize>(
    headings: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> Result<(), Failure> {
    let printable = |row: [String; N]| row.map(|cell| printable(&cell));
    let rows: Vec<[String; N]> =
        [headings.map(String::from)].into_iter().chain(rows.into_iter().map(printable)).collect();
    let widths: [usize; N] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].width()).max().unwrap_or(0));
    rows.iter().try_for_each(|row| {
        let pad = |(cell, width): (&String, usize)| {
            format!("{cell}{}", " ".repeat(width + 2 - cell.width()))
        };
        print(row.iter().zip(widths).map(pad).collect::<String>().trim_end())
    })
}

/// `1 point`, `2 points`
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[derive(clap::Args)]
pub(crate) struct JsonFlag {
    /// Print JSON, for a script to read
    #[arg(long, env = "BMUST_JSON", value_parser = clap::builder::BoolishValueParser::new())]
    pub(crate) json: bool,
}
