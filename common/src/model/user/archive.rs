//! The files of a simulator as one string of bytes: a line of JSON that lists them, and then their
//! contents. Equal files give equal bytes, so the hash of these names the code.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::document::quoted;
use crate::limits::{MAX_ARCHIVE_BYTES, MAX_ARCHIVE_FILES};

const MAX_PATH_BYTES: usize = 1000;

/// The files of one model. No path in it can lead out of the folder that it is unpacked in.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Archive(BTreeMap<String, ArchivedFile>);

/// One file of a model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ArchivedFile {
    pub content: Vec<u8>,
    pub is_executable: bool,
}

#[derive(Serialize, Deserialize)]
struct Listing {
    path: String,
    bytes: usize,
    executable: bool,
}

impl Archive {
    /// The name of an encoded archive: its SHA-256, in hex.
    pub fn hash(encoded: &[u8]) -> String {
        hex::encode(Sha256::digest(encoded))
    }

    /// Adds a file, whose path has `/` between its parts.
    pub fn add(&mut self, path: &str, content: Vec<u8>, is_executable: bool) -> Result<(), String> {
        let is_bad_letter = |letter: char| letter.is_control() || "\\:".contains(letter);
        let is_bad_part =
            |part: &str| ["", ".", ".."].contains(&part) || part.contains(is_bad_letter);
        if path.len() > MAX_PATH_BYTES || path.split('/').any(is_bad_part) {
            return Err(format!("the path {} cannot be stored with a model", quoted(path)));
        }
        self.0.insert(path.into(), ArchivedFile { content, is_executable });
        if self.0.len() > MAX_ARCHIVE_FILES {
            return Err(format!("a model may have up to {MAX_ARCHIVE_FILES} files"));
        }
        Ok(())
    }

    /// By their paths, in order.
    pub fn files(&self) -> impl Iterator<Item = (&str, &ArchivedFile)> {
        self.0.iter().map(|(path, file)| (path.as_str(), file))
    }

    pub fn contains(&self, path: &str) -> bool {
        self.0.contains_key(path)
    }

    pub fn encode(&self) -> Vec<u8> {
        let list = |(path, file): (&str, &ArchivedFile)| Listing {
            path: path.into(),
            bytes: file.content.len(),
            executable: file.is_executable,
        };
        let listings: Vec<Listing> = self.files().map(list).collect();
        let mut encoded = serde_json::to_vec(&listings).expect("a list of plain values is JSON");
        encoded.push(b'\n');
        self.0.values().for_each(|file| encoded.extend(&file.content));
        encoded
    }

    pub fn decode(encoded: &[u8]) -> Result<Self, String> {
        if encoded.len() > MAX_ARCHIVE_BYTES {
            return Err(format!("a model's files may have up to {MAX_ARCHIVE_BYTES} bytes"));
        }
        let damaged = || "this is not an archive of a model's files".to_owned();
        let line_end = encoded.iter().position(|&byte| byte == b'\n').ok_or_else(damaged)?;
        let listings: Vec<Listing> =
            serde_json::from_slice(&encoded[..line_end]).map_err(|_| damaged())?;
        let (mut archive, mut rest) = (Self::default(), &encoded[line_end + 1..]);
        for Listing { path, bytes, executable } in listings {
            archive.add(
                &path,
                rest.split_off(..bytes).ok_or_else(damaged)?.to_vec(),
                executable,
            )?;
        }
        if rest.is_empty() { Ok(archive) } else { Err(damaged()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_come_back_as_they_were_and_damage_is_refused() {
        let mut archive = Archive::default();
        archive.add("b/größe.txt", b"1\n2".to_vec(), false).unwrap();
        archive.add("a", vec![0, 255], true).unwrap();
        let encoded = archive.encode();
        assert_eq!(Archive::decode(&encoded), Ok(archive));
        assert!((0..encoded.len()).all(|end| Archive::decode(&encoded[..end]).is_err()));
    }

    #[test]
    fn no_stored_path_leaves_its_folder() {
        for path in ["../a", "/a", "a/../../b", "a\\..\\b", "C:a", "", "a/", "./a", "a\nb"] {
            let listing = serde_json::json!([{ "path": path, "bytes": 0, "executable": false }]);
            let refusal = Archive::decode(format!("{listing}\n").as_bytes()).unwrap_err();
            assert!(refusal.contains("cannot be stored"), "{path}");
        }
    }
}
