//! The secrets that a command may have around it without using them. `check` has no token and no
//! database, and must still keep copies of both from a simulator.

use std::{env, fs};

use bmust_common::text;
use bmust_coordinator::database_passwords;

const DATABASE_VARIABLES: [&str; 2] = ["BMUST_DB", "DATABASE_URL"];
const MAX_TOKEN_BYTES: u64 = 1 << 20;

pub(super) fn in_variables() -> impl Iterator<Item = String> {
    let databases = DATABASE_VARIABLES.into_iter().filter_map(|name| env::var(name).ok());
    // A pipe could be read only once, and the command itself may need it.
    let is_plain = |it: fs::Metadata| it.is_file() && it.len() <= MAX_TOKEN_BYTES;
    let file =
        env::var_os("BMUST_TOKEN_FILE").filter(|path| fs::metadata(path).is_ok_and(is_plain));
    let token = file.and_then(|path| text::decode(&fs::read(path).ok()?).ok());
    databases.flat_map(|text| database_passwords(&text)).chain(token.map(|it| it.trim().into()))
}
