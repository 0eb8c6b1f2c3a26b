//! The spellings of `--db` for a SQLite file.

use crate::support::{Lab, Server};

#[test]
fn other_tools_spellings_reach_the_same_file() {
    let lab = Lab::new();
    lab.run("token create --role viewer --label mine --db sqlite:x.db").succeeded();
    let absolute = lab.path("x.db").display().to_string();
    for name in ["x.db", "file:x.db", "sqlite://x.db?mode=rwc", &format!("sqlite:///{absolute}")] {
        assert!(lab.run(&format!("token list --db {name}")).succeeded().stdout.contains("mine"));
    }
    lab.run("run quick --db sqlite:///x.db").ended(2, &["`--db x.db` or `--db /x.db`"]);
    assert!(lab.files(".").iter().all(|name| name.starts_with("x.db")));
}

#[test]
fn a_file_that_is_named_like_a_url_still_opens() {
    let lab = Lab::new();
    for name in ["sqlite:x.db", "file:x.db", "dbname=x", ":memory:"] {
        lab.run(&format!("token create --role viewer --label old --db ./{name}")).succeeded();
        assert!(lab.run(&format!("token list --db {name}")).succeeded().stdout.contains("old"));
    }
}

#[test]
fn serve_says_when_it_has_made_the_database() {
    let lab = Lab::new();
    let log = || Server::start(&lab, "--db typo.db").process.stderr();
    let (first, second) = (log(), log());
    assert!(first.contains("new, empty database at /") && first.contains("typo.db"), "{first}");
    assert!(!second.contains("empty database"), "{second}");
}
