//! Keeps SQLite off shared file systems, where its shared memory and locks cannot be trusted.

use std::path::Path;

use bmust_common::wire::{Error, ErrorKind};

/// File systems of one kind.
struct FileSystemKind {
    types: &'static str,
    description: &'static str,
    remedy: &'static str,
    /// Release 0.1.0 made databases on these, and a released database must still open.
    opens_existing_files: bool,
}

const NETWORK: FileSystemKind = FileSystemKind {
    types: "afs beegfs ceph ceph-fuse cifs gfs2 glusterfs gpfs lustre nfs nfs4 ocfs2 panfs pvfs2 \
        rclone s3fs smb3 smbfs sshfs wekafs",
    description: "a network file system",
    remedy: "give --db a postgres:// URL, or a file on a local disk that lasts, such as \
        /var/lib/bmust/bmust.db (clusters purge /tmp, /var/tmp and scratch folders)",
    opens_existing_files: false,
};

const UNSAFE_KINDS: [FileSystemKind; 3] = [
    NETWORK,
    FileSystemKind {
        types: "blobfuse blobfuse2 daos davfs dvs gcsfuse juicefs",
        opens_existing_files: true,
        ..NETWORK
    },
    FileSystemKind {
        types: "9p drvfs fakeowner grpcfuse osxfs prl_fs vboxsf virtiofs vmhgfs vmhgfs-fuse",
        description: "a folder that a virtual machine shares with its host",
        remedy: "give --db a file on a local disk of the virtual machine, such as ~/bmust.db in \
            WSL or one in a named Docker volume",
        opens_existing_files: true,
    },
];

/// Passes where there is no table of mounts to read, that is, outside Linux.
pub(super) fn require_local(path: &Path) -> Result<(), Error> {
    let real = path.ancestors().find_map(|ancestor| ancestor.canonicalize().ok());
    match (real, std::fs::read("/proc/self/mounts")) {
        (Some(real), Ok(mounts)) => check(&String::from_utf8_lossy(&mounts), &real, path.is_file()),
        _ => Ok(()),
    }
}

fn check(mounts: &str, path: &Path, exists: bool) -> Result<(), Error> {
    let Some(kind) = mount_type(mounts, path) else { return Ok(()) };
    let has_kind = |known: &&FileSystemKind| known.types.split(' ').any(|listed| listed == kind);
    let Some(known) = UNSAFE_KINDS.iter().find(has_kind) else { return Ok(()) };
    let message = format!(
        "{} is on {} ({kind}), where SQLite can corrupt a database; {}. Exports and \
         `bmust backup` can go to any file system",
        path.display(),
        known.description,
        known.remedy
    );
    if exists && known.opens_existing_files {
        tracing::warn!("{message}");
        return Ok(());
    }
    Err(Error::new(ErrorKind::Invalid, message))
}

fn mount_type<'a>(mounts: &'a str, path: &Path) -> Option<&'a str> {
    let holders = mounts.lines().filter_map(|line| {
        let mut fields = line.split(' ').skip(1);
        let folder = fields.next()?.replace("\\040", " ").replace("\\134", "\\");
        let kind = fields.next()?.trim_start_matches("fuse.");
        path.starts_with(&folder).then_some((folder.len(), kind))
    });
    // Of mounts on one folder the last is on top, and `max_by_key` takes the last.
    holders.max_by_key(|&(depth, _)| depth).map(|(_, kind)| kind)
}

#[cfg(test)]
mod tests {
    use super::*;

    const MOUNTS: &str = "/dev/sda1 / ext4 rw 0 0
auto.home /home autofs rw 0 0
filer:/home /home nfs4 rw 0 0
/dev/sdb1 /home/me/ssd xfs rw 0 0
mds@tcp:/fs /work\\040space lustre rw 0 0
me@far: /mnt/far fuse.sshfs rw 0 0
C:\\134 /mnt/c 9p rw,aname=drvfs 0 0
share /host virtiofs rw 0 0";

    #[test]
    fn the_deepest_and_latest_mount_decides() {
        for (path, kind) in
            [("/home/me/a.db", "nfs4"), ("/work space", "lustre"), ("/mnt/far/a", "sshfs")]
        {
            let message = check(MOUNTS, Path::new(path), true).unwrap_err().message;
            assert!(message.contains(kind) && message.contains("local disk"), "{message}");
        }
        for path in ["/tmp/a.db", "/home/me/ssd/a.db", "/homely/a.db"] {
            assert_eq!(check(MOUNTS, Path::new(path), false), Ok(()));
        }
    }

    #[test]
    fn a_virtual_machines_shared_folder_gets_no_new_database_but_an_old_one_opens() {
        for (path, kind) in [("/mnt/c/Users/me", "9p"), ("/host/a.db", "virtiofs")] {
            let message = check(MOUNTS, Path::new(path), false).unwrap_err().message;
            assert!(message.contains(kind) && message.contains("WSL"), "{message}");
            assert_eq!(check(MOUNTS, Path::new(path), true), Ok(()));
        }
    }
}
