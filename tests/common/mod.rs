//! Runs the `caext` command in a folder of its own.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

pub type Row = BTreeMap<String, String>;

pub const SAT: &str = "(declare-const x (_ BitVec 4))\n(assert (= x #x3))\n(check-sat)\n";
pub const UNSAT: &str = "(declare-const p Bool)\n(assert (and p (not p)))\n(check-sat)\n";
pub const PROGRAM: &str = env!("CARGO_BIN_EXE_caext");

pub struct Sandbox(tempfile::TempDir);

pub struct Outcome {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

/// A file of the project.
pub fn project(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// Assertions that take the reference far longer than any test: one pigeon more than there are holes.
pub fn pigeons() -> String {
    const HOLES: usize = 16;
    let mut text = String::new();
    for pigeon in 0..=HOLES {
        let places = Vec::from_iter((0..HOLES).map(|hole| format!("p{pigeon}_{hole}")));
        text.extend(places.iter().map(|place| format!("(declare-const {place} Bool)")));
        text += &format!("(assert (or {}))\n", places.join(" "));
        for (hole, place) in places.iter().enumerate() {
            text.extend((0..pigeon).map(|other| format!("(assert (not (and {place} p{other}_{hole})))")));
        }
    }
    text
}

/// Waits for something that is bound to happen soon.
pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(60), "never: {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

pub fn signal(child: &Child, name: &str) {
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -s {name} {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// Runs a shell command here, with `caext` on the path.
    pub fn command(&self, line: &str) -> Command {
        let path =
            format!("{}:{}", Path::new(PROGRAM).parent().unwrap().display(), std::env::var("PATH").unwrap());
        let mut command = Command::new("sh");
        command
            .args(["-c", line])
            .current_dir(self.0.path())
            .env("PATH", path)
            .env("PROJECT", project(""))
            .env("TMPDIR", self.0.path());
        // Copies of the stand-ins have no place in the user's own cache.
        if std::env::var_os("CAEXT_CACHE").is_none() {
            command.env("CAEXT_CACHE", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"));
        }
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn spawn(&self, arguments: &str) -> Child {
        self.command(&format!("exec caext {arguments}")).spawn().unwrap()
    }

    pub fn shell(&self, line: &str, input: &str) -> Outcome {
        let mut child = self.command(line).spawn().unwrap();
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        let output = child.wait_with_output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert!(!stderr.contains("panicked"), "{line}: {stderr}");
        Outcome { code: output.status.code().unwrap(), stdout, stderr }
    }

    /// Runs `caext`, and expects an exit code. Returns all that it printed.
    pub fn expect(&self, code: i32, arguments: &str) -> String {
        let outcome = self.shell(&format!("caext {arguments}"), "");
        assert_eq!(outcome.code, code, "caext {arguments}\n{}{}", outcome.stdout, outcome.stderr);
        outcome.stdout + &outcome.stderr
    }

    pub fn run(&self, arguments: &str) -> String {
        self.expect(0, arguments)
    }

    pub fn rows(&self, folder: &str) -> Vec<Row> {
        csv::Reader::from_path(self.path(folder).join("results.csv"))
            .unwrap()
            .deserialize()
            .map(Result::unwrap)
            .collect()
    }

    /// These columns of a solver's rows, joined by spaces.
    pub fn columns(&self, folder: &str, solver: &str, names: &[&str]) -> Vec<String> {
        let own = self.rows(folder).into_iter().filter(|row| row["solver"] == solver);
        own.map(|row| names.iter().map(|name| &row[*name][..]).collect::<Vec<_>>().join(" ")).collect()
    }

    /// The rows without what varies from run to run.
    pub fn stable_rows(&self, folder: &str) -> Vec<Row> {
        let mut rows = self.rows(folder);
        rows.iter_mut()
            .for_each(|row| row.retain(|name, _| !["wall_s", "cpu_s", "memory_mb"].contains(&&name[..])));
        rows
    }

    pub fn findings(&self, folder: &str) -> Vec<serde_json::Value> {
        let homes = std::fs::read_dir(self.path(folder).join("findings")).into_iter().flatten();
        let read = |home: std::io::Result<std::fs::DirEntry>| {
            serde_json::from_slice(&std::fs::read(home.unwrap().path().join("finding.json")).unwrap())
                .unwrap()
        };
        let mut findings: Vec<serde_json::Value> = homes.map(read).collect();
        findings.sort_by_key(|finding| finding["id"].to_string());
        findings
    }

    /// Who is blamed for what, without repeats.
    pub fn blames(&self, folder: &str) -> Vec<String> {
        let describe = |finding: &serde_json::Value| {
            format!("{} {}", finding["solver"].as_str().unwrap(), finding["kind"].as_str().unwrap())
        };
        self.findings(folder)
            .iter()
            .map(describe)
            .collect::<std::collections::BTreeSet<_>>()
            .into_iter()
            .collect()
    }

    /// Writes an executable shell script that stands in for a solver.
    pub fn stand_in(&self, name: &str, body: &str) -> &Self {
        self.write(&format!("{name}.text"), format!("#!/bin/sh\n{body}\n"));
        // A file that this process had open for writing may be busy in another test's child.
        assert_eq!(self.shell(&format!("cp {name}.text {name} && chmod +x {name}"), "").code, 0);
        self
    }
}
