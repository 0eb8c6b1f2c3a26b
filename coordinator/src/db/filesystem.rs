//! Keeps SQLite off network file systems, where its shared memory and locks cannot be trusted.

use std::path::Path;

use bmust_common::wire::{Error, ErrorKind};

const NETWORK_TYPES: [&str; 20] = [
    "afs",
    "beegfs",
    "ceph",
    "ceph-fuse",
    "cifs",
    "gfs2",
    "glusterfs",
    "gpfs",
    "lustre",
    "nfs",
    "nfs4",
    "ocfs2",
    "panfs",
    "pvfs2",
    "rclone",
    "s3fs",
    "smb3",
    "smbfs",
    "sshfs",
    "wekafs",
];

/// Passes where there is no table of mounts to read, that is, outside Linux.
pub(super) fn require_local(path: &Path) -> Result<(), Error> {
    let real = path.ancestors().find_map(|ancestor| ancestor.canonicalize().ok());
    match (real, std::fs::read("/proc/self/mounts")) {
        (Some(real), Ok(mounts)) => check(&String::from_utf8_lossy(&mounts), &real),
        _ => Ok(()),
    }
}

fn check(mounts: &str, path: &Path) -> Result<(), Error> {
    let holders = mounts.lines().filter_map(|line| {
        let mut fields = line.split(' ').skip(1);
        let folder = fields.next()?.replace("\\040", " ").replace("\\134", "\\");
        let kind = fields.next()?.trim_start_matches("fuse.");
        path.starts_with(&folder).then_some((folder.len(), kind))
    });
    // Of mounts on one folder the last is on top, and `max_by_key` takes the last.
    match holders.max_by_key(|&(depth, _)| depth) {
        Some((_, kind)) if NETWORK_TYPES.contains(&kind) => Err(Error::new(
            ErrorKind::Invalid,
            format!(
                "{} is on a network file system ({kind}), where SQLite can corrupt a database; \
                 give --db a file on a local disk, such as /var/tmp/bmust.db, or a postgres:// \
                 URL. Exports and `bmust backup` can go to any file system",
                path.display()
            ),
        )),
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MOUNTS: &str = "/dev/sda1 / ext4 rw 0 0
auto.home /home autofs rw 0 0
filer:/home /home nfs4 rw 0 0
/dev/sdb1 /home/me/ssd xfs rw 0 0
mds@tcp:/fs /work\\040space lustre rw 0 0
me@far: /mnt/far fuse.sshfs rw 0 0";

    #[test]
    fn the_deepest_and_latest_mount_decides() {
        for (path, kind) in
            [("/home/me/a.db", "nfs4"), ("/work space", "lustre"), ("/mnt/far/a", "sshfs")]
        {
            let message = check(MOUNTS, Path::new(path)).unwrap_err().message;
            assert!(message.contains(kind) && message.contains("local disk"), "{message}");
        }
        for path in ["/tmp/a.db", "/home/me/ssd/a.db", "/homely/a.db"] {
            assert_eq!(check(MOUNTS, Path::new(path)), Ok(()));
        }
    }
}
