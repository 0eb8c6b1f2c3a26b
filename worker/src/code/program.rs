//! Lays out a model's files in a folder, and finds the command that starts it there.

use std::ffi::OsString;
use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{self, Path, PathBuf};

use bmust_common::code::{Archive, Program};

/// The names and texts of a runner's files.
type Runner = &'static [(&'static str, &'static str)];

macro_rules! runner {
    ($folder:literal: $($name:literal),*) => {
        &[$(($name, include_str!(concat!($folder, "/", $name)))),*]
    };
}

const PYTHON_RUNNER: Runner = runner!("python":
    "bmust_arguments.py",
    "bmust_generators.py",
    "bmust_loading.py",
    "bmust_outputs.py",
    "bmust_probe.py",
    "bmust_remarks.py",
    "bmust_seeding.py",
    "bmust_serve.py",
    "bmust_sought.py"
);
const OCTAVE_RUNNER: Runner = runner!("octave":
    "bmust_generators.m",
    "bmust_mark.m",
    "bmust_outputs.m",
    "bmust_serve.m",
    "bmust_signature.m",
    "keyboard.m",
    "pause.m",
    "watch/__wglob__.m",
    "watch/bmust_sought.m",
    "watch/exist.m",
    "watch/fopen.m",
    "watch/stat.m"
);

/// The runner lies beside the folder that Octave starts in, and shadows some of its functions.
const OCTAVE_START: &str = "warning('off', 'Octave:shadowed-function'); \
                            addpath(make_absolute_filename('../bmust_runner')); bmust_serve";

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

/// The function that a runner is to serve.
pub(super) fn function(program: &Program) -> Option<String> {
    match program {
        Program::Python { file, function } => Some(format!("{file}:{function}")),
        Program::Octave { file } => Some(file.clone()),
        _ => None,
    }
}

/// The program and its arguments. `scratch` takes the runner that serves a function's calls.
pub(super) fn command_line(
    program: &Program,
    interpreters: &Interpreters,
    files: &Path,
    scratch: &Path,
) -> Result<Vec<OsString>, String> {
    let folder = scratch.join("bmust_runner");
    let install = |runner: Runner| {
        runner.iter().try_for_each(|(name, text)| {
            let path = folder.join(name);
            let made = path.parent().map_or(Ok(()), fs::create_dir_all);
            made.and_then(|()| fs::write(&path, text))
                .map_err(|error| format!("cannot write {}: {error}", path.display()))
        })
    };
    match program {
        Program::Python { .. } => {
            let python =
                interpreter(interpreters.python.as_deref(), &["python3", "python"], "Python")?;
            install(PYTHON_RUNNER)?;
            Ok(vec![python, "-u".into(), folder.join("bmust_serve.py").into()])
        }
        Program::Octave { .. } => {
            let octave =
                interpreter(interpreters.octave.as_deref(), &["octave-cli", "octave"], "Octave")?;
            install(OCTAVE_RUNNER)?;
            // A user's start-up file could add folders that no other machine has.
            let flags = ["--no-init-file", "--no-history", "--no-window-system", "--quiet"];
            let flags = [&flags[..], &["--eval", OCTAVE_START]].concat();
            Ok([octave].into_iter().chain(flags.into_iter().map(Into::into)).collect())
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
