//! What many cases share is done once, and none of them can tell.

use std::collections::HashSet;

use crate::fakes::{block, project};
use crate::support::{Project, Run};

const GOLDEN: &str = "t --dialect golden --lang toy --impl 'sh {file}' -j 1";

#[test]
fn each_prelude_is_tried_alone_once_for_all_workers() {
    let config = "dialects:\n  mine:\n    read: files\n    lang: toy\n\
        \x20   rules: [{words: eval fail, prelude: 'lib/{{ stem[-1] }}.sh'}]\n";
    let mut project = Project::new().file("conform.yaml", config);
    let log = project.path("log");
    for n in 0..40 {
        project = project.file(&format!("t/{n:02}.toy"), "exit 1\n");
        project =
            project.file(&format!("lib/{}.sh", n % 10), format!("echo {} >> {log:?}\n", n % 10));
    }
    project.run("t --dialect mine --impl 'sh {file}' -j 4").exits(0).says("40 passed");
    assert_eq!(project.read("log").lines().count(), 40 + 10);
}

#[test]
fn neighbours_that_no_case_touches_are_copied_once() {
    let mut project = Project::new().file("t/lib/data", "x");
    let log = project.path("log");
    // A new copy may get the number of an old one, but not its time too.
    let source =
        format!("echo \"$(ls -i --full-time lib/data)|$PWD\" >> {log:?}; echo new > added");
    for n in 0..5 {
        project = project.file(&format!("t/{n}.toy"), &source);
    }
    project.run(GOLDEN).exits(0);
    let log = project.read("log");
    let (copies, folders): (HashSet<&str>, HashSet<&str>) =
        log.lines().filter_map(|it| it.split_once('|')).unzip();
    assert_eq!((copies.len(), folders.len()), (1, 5), "{log}");
}

#[test]
fn no_case_sees_an_earlier_source() {
    let harms = [
        format!("exit\n{}", "echo the rest of a longer source\n".repeat(200)),
        "chmod +x \"$0\"".to_owned(),
        "chmod 500 .".to_owned(),
        "echo spoilt >> \"$0\"; exit".to_owned(),
        "rm \"$0\"; : > other".to_owned(),
        "rm \"$0\"; mkdir \"$0\"".to_owned(),
        "ln \"$0\" \"$KEPT/hard\"".to_owned(),
        "cp \"$0\" \"$KEPT/soft\"; ln -sf \"$KEPT/soft\" \"$0\"".to_owned(),
    ];
    let look = "echo $(ls -ld . * | cut -c1-10) $(ls -A) $(cksum < \"$0\") >> \"$KEPT/log\"";
    let look = block("eval", look);
    let pairs = harms.iter().map(|harm| block("eval", harm) + &look);
    let project = project(look.clone() + &String::from_iter(pairs));
    let mut command = project.command();
    command.args(["a.md", "--impl", "sh {file}", "-j1"]).env("KEPT", project.path(""));
    Run::of(&mut command).exits(0);
    let log = project.read("log");
    let seen = Vec::from_iter(log.lines());
    assert_eq!(seen, vec![seen[0]; harms.len() + 1]);
    assert_eq!(
        [project.read("hard"), project.read("soft")].map(|it| it.trim().to_owned()),
        harms[6..]
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_process_that_outlives_its_case_does_not_hold_the_next_source() {
    let lock = "exec 9<\"$0\"; flock -n 9 || exit 1";
    let survivor = "setsid sh -c ': > up; exec sleep 60' >&- 2>&- &\nuntil rm up 2>&-; do :; done";
    let document = block("eval", &format!("{lock}\n{survivor}")) + &block("eval", lock);
    project(document).run("a.md --impl 'sh {file}' -j1").exits(0).says("2 passed");
}

#[test]
fn no_case_sees_what_an_earlier_one_did_to_its_folder() {
    check_harms(0);
}

/// With this many neighbours, only those are looked at which the system says have changed.
#[test]
fn no_case_sees_what_an_earlier_one_did_among_many_files() {
    check_harms(120);
}

fn check_harms(further_files: usize) {
    let harms = [
        "echo new > added; mkdir -p new/deep lib/sub; echo new > lib/added",
        "printf y > lib/data",
        "cp -p lib/data then; printf y > lib/data; touch -r then lib/data; rm then",
        "rm lib/data",
        "rm -r lib",
        "mv lib/data moved; ln -s ../moved lib/data",
        "mv lib moved; ln -s moved lib",
        "rm -r lib; ln -s \"$SUITE/lib\" lib",
        "rm lib/data; mkdir lib/data",
        "rm lib/data; mkfifo lib/data",
        "chmod +x lib/data",
        "chmod 500 lib",
        "mkdir locked; : > locked/file; chmod 0 locked",
        "chmod 500 .",
        "echo spoilt >> 00-harm.toy",
        "rm -r \"$PWD\"",
        "ln lib/data \"$SUITE/../link\"; printf y > \"$SUITE/../link\"; rm \"$SUITE/../link\"",
        "mv lib moved; mkdir lib; : > lib/other; cp -p moved/data lib",
        "mv lib \"$SUITE/../away\"; printf y > \"$SUITE/../away/data\"; mv \"$SUITE/../away\" lib",
        "echo spoilt >> \"$0\"; exit",
        ": > \"$(printf 'odd\\377')\"",
        "i=0; while [ $i -lt 9000 ]; do : > lib/data; : > 0.toy; i=$((i + 1)); done; : > late",
    ];
    let mut project = Project::new().file("t/lib/data", "x");
    let (suite, log) = (project.path("t"), project.path("log"));
    let look = format!(
        "echo $(ls -ld . lib lib/data | cut -c1-10; find . | sort; cat lib/data *.toy | cksum) >> {log:?}"
    );
    project = project.file("t/0.toy", &look);
    for n in 0..further_files {
        project = project.file(&format!("t/more/{n}"), "");
    }
    for (n, harm) in harms.iter().enumerate() {
        project = project.file(&format!("t/{n:02}-harm.toy"), format!("SUITE={suite:?}; {harm}"));
        project = project.file(&format!("t/{n:02}-look.toy"), &look);
    }
    project.run(GOLDEN).exits(0);
    let log = project.read("log");
    assert_eq!(log.lines().count(), harms.len() + 1);
    assert_eq!(log.lines().collect::<HashSet<_>>().len(), 1, "{log}");
    assert!(log.contains("./lib/data") && !log.contains("added"), "{log}");
    assert_eq!(project.read("t/lib/data"), "x");
}
