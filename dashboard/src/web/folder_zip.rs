//! A campaign's folder, as `bmust export` writes it, in one ZIP file.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use axum::body::Body;
use bmust_common::Campaign;
use bmust_common::code::Archive;
use bmust_common::wire::{Control, PackedResults};
use bmust_coordinator::Coordinator;
use futures_util::stream;
use tokio::io::AsyncReadExt;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::error::PageError;
use crate::export::{export_packed, file_stem};

const PIECE_BYTES: usize = 64 << 10;

/// A temporary file with no name, which goes when it is closed.
pub(super) async fn write(
    coordinator: &Coordinator,
    results: PackedResults,
) -> Result<File, PageError> {
    let mut archives = BTreeMap::new();
    for (model, hash) in Campaign::parse(&results.source).iter().flat_map(Campaign::archives) {
        let encoded = coordinator.read_archive(&hash).await?;
        archives.insert(model, Archive::decode(&encoded).map_err(PageError::internal)?);
    }
    let job = move || {
        let folder = tempfile::tempdir().map_err(no_room)?;
        let exported = export_packed(&results, &archives, folder.path());
        let files = exported.map_err(PageError::internal)?.files;
        pack(folder.path(), &files, &file_stem(&results.status.name)).map_err(no_room)
    };
    tokio::task::spawn_blocking(job).await.map_err(PageError::internal)?
}

fn no_room(error: io::Error) -> PageError {
    PageError::internal(format!("The ZIP file needs room in the server's TMPDIR: {error}"))
}

fn pack(folder: &Path, files: &[PathBuf], stem: &str) -> io::Result<File> {
    let mut zip = ZipWriter::new(tempfile::tempfile()?);
    for path in files {
        let mut file = File::open(path)?;
        let about = file.metadata()?;
        let options = SimpleFileOptions::default()
            .compression_level(Some(3))
            .large_file(about.len() >= u64::from(u32::MAX));
        #[cfg(unix)]
        let options =
            options.unix_permissions(std::os::unix::fs::PermissionsExt::mode(&about.permissions()));
        let name = Path::new(stem).join(path.strip_prefix(folder).map_err(io::Error::other)?);
        zip.start_file_from_path(name, options)?;
        io::copy(&mut file, &mut zip)?;
    }
    let mut file = zip.finish()?;
    file.rewind()?;
    Ok(file)
}

/// Sends a file piece by piece.
pub(super) fn body(file: File) -> Body {
    Body::from_stream(stream::try_unfold(tokio::fs::File::from_std(file), async |mut file| {
        let mut piece = Vec::with_capacity(PIECE_BYTES);
        let length = file.read_buf(&mut piece).await?;
        io::Result::Ok((length > 0).then_some((piece, file)))
    }))
}
