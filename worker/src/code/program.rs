//! Lays out a model's files in a folder, and finds the command that starts it there.

use std::ffi::OsString;
use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{self, Path, PathBuf};

use bmust_common::code::{Archive, Program};

const PYTHON_SERVER: &str = include_str!("bmust_serve.py");
const OCTAVE_SERVER: &str = include_str!("bmust_serve.m");

/// The interpreters of this machine. With none given, the usual names are looked up in `PATH`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Interpreters {
    pub python: Option<PathBuf>,
    pub octave: Option<PathBuf>,
}

/// Writes the files to `folder`, which is new.
pub(super) fn unpack(archive: &Archive, folder: &Path) -> io::Result<()> {
    fs::create_dir(folder)?;
    for (path, file) in archive.files() {
        let path = folder.join(path);
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        let mut options = OpenOptions::new();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(
            &mut options,
            if file.is_executable { 0o700 } else { 0o600 },
        );
        options.write(true).create_new(true).open(path)?.write_all(&file.content)?;
    }
    Ok(())
}

/// The program and its arguments. `scratch` takes the script that serves a function's calls.
pub(super) fn command_line(
    program: &Program,
    interpreters: &Interpreters,
    files: &Path,
    scratch: &Path,
) -> Result<Vec<OsString>, String> {
    let script = |name: &str, text: &str| {
        let path = scratch.join(name);
        fs::write(&path, text)
            .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
        Ok::<OsString, String>(path.into())
    };
    match program {
        Program::Python { file, function } => {
            let python =
                interpreter(interpreters.python.as_deref(), &["python3", "python"], "Python")?;
            Ok(vec![
                python,
                "-u".into(),
                script("bmust_serve.py", PYTHON_SERVER)?,
                file.into(),
                function.into(),
            ])
        }
        Program::Octave { file } => {
            let octave =
                interpreter(interpreters.octave.as_deref(), &["octave-cli", "octave"], "Octave")?;
            // A user's start-up file could add folders that no other machine has.
            let flags =
                ["--no-init-file", "--no-history", "--no-window-system", "--quiet"].map(Into::into);
            Ok([
                vec![octave],
                flags.into(),
                vec![script("bmust_serve.m", OCTAVE_SERVER)?, file.into()],
            ]
            .concat())
        }
        Program::Command(words) => {
            let (name, arguments) = words.split_first().ok_or("the model's `command` is empty")?;
            let found = find(Path::new(name), files).ok_or_else(|| {
                let remedy = if files.join(name).is_file() { format!("write it as \"./{name}\"") } else { "install it".into() };
                format!("the program {name:?} is not on this machine's PATH or among the model's files; {remedy}")
            })?;
            Ok([found.into()].into_iter().chain(arguments.iter().map(Into::into)).collect())
        }
        _ => Err("this bmust cannot start that kind of program".into()),
    }
}

fn interpreter(given: Option<&Path>, usual: &[&str], language: &str) -> Result<OsString, String> {
    let names: Vec<&Path> =
        given.map_or_else(|| usual.iter().map(Path::new).collect(), |path| vec![path]);
    let found = names.iter().find_map(|name| find(name, Path::new(".")));
    found.map(Into::into).ok_or_else(|| {
        let (name, flag) = (names[0].display(), language.to_lowercase());
        format!("there is no `{name}` on this machine; install {language}, or give its path with --{flag}")
    })
}

/// As a shell in `folder` would find it. Links stay, since a virtual environment's Python is one.
fn find(name: &Path, folder: &Path) -> Option<PathBuf> {
    let places: Vec<PathBuf> = if name.components().count() > 1 {
        vec![folder.into()]
    } else {
        std::env::split_paths(&std::env::var_os("PATH").unwrap_or_else(|| "/usr/bin:/bin".into()))
            .collect()
    };
    path::absolute(places.iter().map(|place| place.join(name)).find(|path| path.is_file())?).ok()
}
