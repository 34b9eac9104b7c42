//! `--sandbox` and `--memory-limit`, on files and a loopback listener of the test's own.

pub mod reduce;

use std::io::ErrorKind;
use std::net::TcpListener;

use crate::ToolTest;
use crate::fakes::{block, project};
use crate::needs::Need::{self, Landlock, Probe};
use crate::needs::PYTHON;
use crate::support::Project;

const LINUX: Need = Probe("test -r /proc/self/smaps_rollup");
const RUNS_32_BIT_CODE: &str = r#"out=$(mktemp) && trap 'rm "$out"' EXIT &&
    echo '.globl _start; _start: mov $1, %eax; xor %ebx, %ebx; int $0x80' |
    gcc -m32 -nostdlib -static -x assembler -o "$out" - && "$out""#;

pub const TESTS: &[ToolTest] = &[
    (
        "confinement::a_case_writes_only_in_its_folder_and_in_what_is_listed",
        &[Landlock],
        a_case_writes_only_in_its_folder_and_in_what_is_listed,
    ),
    (
        "confinement::a_server_and_a_command_that_names_its_phase_work_in_it",
        &[Landlock],
        a_server_and_a_command_that_names_its_phase_work_in_it,
    ),
    ("confinement::a_case_opens_no_connection", &[Landlock, PYTHON], a_case_opens_no_connection),
    ("confinement::a_case_cannot_listen", &[Landlock, PYTHON], a_case_cannot_listen),
    (
        "confinement::a_32_bit_program_runs_but_gets_no_tcp",
        &[Landlock, Probe(RUNS_32_BIT_CODE)],
        a_32_bit_program_runs_but_gets_no_tcp,
    ),
    (
        "confinement::semaphores_and_terminals_work_once_they_are_listed",
        &[Landlock, PYTHON],
        semaphores_and_terminals_work_once_they_are_listed,
    ),
    ("confinement::shared_pages_count_once", &[LINUX, PYTHON], shared_pages_count_once),
    (
        "confinement::warm_and_cold_agree_on_the_memory_limit",
        &[LINUX, PYTHON],
        warm_and_cold_agree_on_the_memory_limit,
    ),
];

fn at(project: &Project, name: &str) -> String {
    project.path(name).display().to_string()
}

fn a_case_writes_only_in_its_folder_and_in_what_is_listed() {
    let project = project("")
        .file("kept", "as it was")
        .file("cache/old", "")
        .file("conform.yaml", "writable: cache");
    let (kept, new, listed) =
        (at(&project, "kept"), at(&project, "new"), at(&project, "cache/new"));
    let sources = [
        format!(
            "mkdir a && echo 1 > a/b && mv a/b c && echo 2 > /dev/null && mktemp && echo 3 > {listed}"
        ),
        format!("touch {new}"),
        format!("echo spoilt | tee {kept}"),
        format!("rm {kept}"),
        format!("ln -s {kept} link && echo spoilt | tee link"),
    ];
    let project = project.file("a.md", sources.map(|it| block("eval", &it)).concat());
    let run = project.report("a.md --impl 'sh {file}' --sandbox");
    assert_eq!(run.verdicts(), "pass crash crash crash crash");
    assert_eq!(
        (project.read("kept"), project.path("new").exists()),
        ("as it was".to_owned(), false)
    );
    project.run("a.md --impl 'sh {file}' --sandbox").says("--sandbox");
    project
        .file("conform.yaml", "writable: absent")
        .run("a.md --sandbox")
        .exits(2)
        .says("conform.yaml:1");
}

fn a_server_and_a_command_that_names_its_phase_work_in_it() {
    let project = project(block("check fail", "echo check > $CONFORM_ANSWER; exit 1"));
    project.run("a.md --impl ./puppet --sandbox").exits(0);
    let server = "#!/bin/sh\ntouch spoilt; touch $TMPDIR/own || exit\necho '{\"protocol\":1}'\nread -r line\n\
                  echo '{\"id\":1,\"status\":\"rejected\",\"phase\":\"check\"}'";
    let project = project.file("server", server);
    project.run("a.md --impl server:./server --sandbox").exits(0);
    assert!(!project.path("spoilt").exists());
}

fn python(sources: &[&str]) -> Project {
    Project::new().file(
        "a.md",
        String::from_iter(sources.iter().map(|it| format!("```python eval\n{it}\n```\n"))),
    )
}

fn a_case_opens_no_connection() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let place = format!("('127.0.0.1', {})", listener.local_addr().unwrap().port());
    let [plain, fast_open, multipath] = [
        format!("socket().connect({place})"),
        format!("socket().sendto(b'hello', MSG_FASTOPEN, {place})"),
        format!("socket(AF_INET, SOCK_STREAM, 262).connect({place})"),
    ]
    .map(|it| format!("from socket import *\n{it}"));
    let run =
        python(&[&plain, &fast_open, &multipath]).report("a.md --impl preset:python --sandbox");
    for stderr in run.each("/results/0/evidence/stderr") {
        assert!(stderr.contains("PermissionError"), "{stderr}");
    }
    assert_eq!(listener.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
    python(&[&plain]).run("a.md --impl preset:python").exits(0);
    listener.set_nonblocking(false).unwrap();
    listener.accept().unwrap();
}

fn a_case_cannot_listen() {
    let refused = |call: &str| {
        format!("from socket import *\ntry: {call}\nexcept PermissionError: pass\nelse: exit(1)")
    };
    let local = "from socket import *\ns = socket(AF_UNIX); s.bind('own'); s.listen()\n\
                 socket(AF_UNIX).connect('own'); s.accept(); socketpair()";
    let [v4, v6] = ["AF_INET", "AF_INET6"].map(|it| refused(&format!("socket({it}).listen()")));
    python(&[&v4, &v6, local]).run("a.md --impl preset:python --sandbox").exits(0);
}

fn a_32_bit_program_runs_but_gets_no_tcp() {
    // Each makes a TCP socket, by `socket` or by `socketcall`, and exits with the number of the error.
    let calls = [
        "mov $359, %eax; mov $2, %ebx; mov $1, %ecx; xor %edx, %edx",
        "push $0; push $1; push $2; mov $102, %eax; mov $1, %ebx; mov %esp, %ecx",
    ];
    let end = "int $0x80; neg %eax; mov %eax, %ebx; mov $1, %eax; int $0x80";
    let case = |call| block("eval exit=13", &format!(".globl _start; _start: {call}; {end}"));
    let build = "gcc -m32 -nostdlib -static -x assembler -o program {file}";
    let config = format!("implementations: {{as: {{eval: ['{build}', '{{dir}}/program']}}}}");
    let project = project(calls.map(case).concat()).file("conform.yaml", config);
    project.run("a.md --impl as --sandbox").exits(0);
}

fn semaphores_and_terminals_work_once_they_are_listed() {
    let project = python(&[
        "import multiprocessing\nwith multiprocessing.Pool(1) as pool: pool.map(abs, [1])",
        "import os\nos.openpty()",
    ]);
    let passes = |project: &Project| {
        let verdicts =
            project.report("a.md --impl preset:python --sandbox").each("/results/0/verdict");
        Vec::from_iter(verdicts.iter().map(|it| it == "pass"))
    };
    assert_eq!(passes(&project), [false, false]);
    let project = project.file("conform.yaml", "writable: [/dev/shm, /dev/ptmx, /dev/pts]");
    assert_eq!(passes(&project), [true, true]);
}

fn shared_pages_count_once() {
    let forks = |in_child: &str| {
        format!(
            "import os, time\ndata = bytearray(b'x') * (40 << 20)\nfor _ in range(4):\n  \
             if not os.fork(): {in_child}; os._exit(0)\nfor _ in range(4): os.wait()"
        )
    };
    let project = python(&[
        &forks("time.sleep(0.3)"),
        "import subprocess\ndata = b'x' * (80 << 20)\nfor _ in range(200): subprocess.run('true')",
        &forks("data[::4096] = bytes(10240); time.sleep(60)"),
    ]);
    let run = project.report("a.md --impl 'python3 {file}' --memory-limit 128MiB --timeout 30s");
    assert_eq!(run.verdicts(), "pass pass crash");
}

fn warm_and_cold_agree_on_the_memory_limit() {
    let project = python(&[
        "import table, time\ntime.sleep(0.2)",
        "import os, table, time\nos.mkdir('once')\ntable.data[::4096] = bytes(19200); time.sleep(0.2)",
        "import time\nown = b'x' * (75 << 20); time.sleep(0.2)",
        "import table, time\nown = b'x' * (75 << 20); time.sleep(60)",
    ]);
    let shared = "preset: python, env: {PYTHONPATH: lib}";
    let config = format!(
        "implementations:\n  warm: {{{shared}, preload: table}}\n  cold: {{{shared}, warm: false}}"
    );
    let project = project
        .file("conform.yaml", config)
        .file("lib/table.py", "data = bytearray(b'x') * (75 << 20)");
    for name in ["warm", "cold"] {
        let run =
            project.report(&format!("a.md --impl {name} --memory-limit 128MiB --timeout 30s"));
        assert_eq!(run.verdicts(), "pass pass pass crash", "{name}");
    }
    let project = project.file("a.md", "```python eval\npass\n```\n");
    project.run("a.md --impl warm --memory-limit 48MiB").exits(0);
}
