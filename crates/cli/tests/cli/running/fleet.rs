//! A `vgoal run` whose adapter is the test itself, through two named pipes.

use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use serde_json::{Value, json};

use crate::run::{Finished, vgoal};

/// Its `sleep` stands for a helper that the adapter leaves behind.
const BRIDGE: &str = r#"sleep 600 >/dev/null 2>&1 & echo $! >"$PIPES/helper"
    exec 3<&0; cat <&3 >"$PIPES/offers" & exec cat "$PIPES/answers""#;

pub(super) struct Fleet {
    pub(super) process: Child,
    offers: BufReader<File>,
    answers: Option<File>,
    pipes: tempfile::TempDir,
    pub(super) start: Value,
}

pub(super) fn with_log(line: &str, log: &Path) -> Command {
    let mut command = vgoal(line);
    command.arg("--log").arg(log);
    command
}

impl Fleet {
    pub(super) fn start(mut command: Command) -> Self {
        let pipes = tempfile::tempdir().unwrap();
        let [offers, answers] = ["offers", "answers"].map(|name| pipes.path().join(name));
        assert!(Command::new("mkfifo").args([&offers, &answers]).status().unwrap().success());
        command.args(["--adapter", BRIDGE, "--time-limit", "120"]).env("PIPES", pipes.path());
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        while !pipes.path().join("helper").exists() {
            assert!(process.try_wait().unwrap().is_none(), "{:?}", process.wait_with_output());
            std::thread::sleep(Duration::from_millis(2));
        }
        let answers = Some(File::options().write(true).open(answers).unwrap());
        let offers = BufReader::new(File::open(offers).unwrap());
        let mut fleet = Self { process, offers, answers, pipes, start: Value::Null };
        fleet.start = fleet.next();
        fleet
    }

    pub(super) fn next(&mut self) -> Value {
        let mut line = String::new();
        self.offers.read_line(&mut line).unwrap();
        serde_json::from_str(&line)
            .unwrap_or_else(|_| panic!("`{line}` is no line of the protocol"))
    }

    pub(super) fn say(&mut self, line: impl std::fmt::Display) {
        self.answers.as_ref().unwrap().write_all(format!("{line}\n").as_bytes()).unwrap();
    }

    /// Reports the first option of an offer as done.
    pub(super) fn carry_out(&mut self, offer: &Value) {
        let action = &offer["options"][0]["action"];
        self.say(json!({"type": "done", "id": offer["id"], "action": action, "more": 1}));
    }

    /// Carries out all offers, and gives the `end` line.
    pub(super) fn work(&mut self) -> Value {
        loop {
            match self.next() {
                end if end["type"] == "end" => return end,
                offer => self.carry_out(&offer),
            }
        }
    }

    /// Passes over offers, and gives the `end` line.
    pub(super) fn end(&mut self) -> Value {
        std::iter::repeat_with(|| self.next()).find(|line| line["type"] == "end").unwrap()
    }

    pub(super) fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.process.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    /// Ends the adapter, waits for vgoal, and fails if any process is left.
    pub(super) fn finish(mut self) -> Finished {
        self.answers = None;
        let finished = self.process.wait_with_output().unwrap().into();
        let helper = std::fs::read_to_string(self.pipes.path().join("helper")).unwrap();
        let is_gone = || {
            std::thread::sleep(Duration::from_millis(2));
            let stat = std::fs::read_to_string(format!("/proc/{}/stat", helper.trim()));
            stat.map_or(true, |stat| stat.contains(") Z "))
        };
        assert!(std::iter::repeat_with(is_gone).take(10_000).any(|gone| gone), "{helper} is left");
        finished
    }
}
