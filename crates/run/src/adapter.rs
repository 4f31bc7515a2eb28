//! The adapter's process: its lines in and out, and its end.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, Sender, SyncSender};
use std::thread;
use std::time::Duration;

use crate::StartError;
use crate::protocol::{FromAdapter, ToAdapter};

const LONGEST_LINE: usize = 1 << 20;
/// After the `end` line, the adapter has this long to exit by itself.
const TIME_TO_EXIT: Duration = Duration::from_secs(2);
/// When one of its pipes closes or it exits, the other signs of its end have this long to arrive.
const TIME_TO_SETTLE: Duration = Duration::from_millis(300);

/// Leads the adapter's process group. Its input closes when we end, even by `kill -9`, and it then
/// kills the whole group.
const GUARD: &str = "trap '' HUP INT TERM; read nothing; kill -KILL 0";

pub(crate) enum Event {
    Line(FromAdapter),
    /// A line that is not of the protocol, with what is wrong with it.
    Garbage(String),
    /// Nothing more can be said or heard. It has what to say if the adapter has not exited.
    Closed(&'static str),
    Stop,
}

pub(crate) struct Adapter {
    guard: Child,
    input: Option<Sender<Vec<u8>>>,
    exit: Receiver<ExitStatus>,
    status: Option<ExitStatus>,
}

fn shell(script: &str) -> Command {
    let mut command = Command::new("/bin/sh");
    command.arg("-c").arg(script);
    command
}

/// With the leader 0, it gets a group of its own.
fn spawn_in_group(command: &mut Command, leader: u32) -> io::Result<Child> {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, leader as i32);
    command.spawn()
}

/// Fails if the command is empty, or begins with a plain word that the shell does not know.
pub(crate) fn check_command(command: &str) -> Result<(), StartError> {
    let Some(word) = command.split_whitespace().next() else {
        return Err(StartError::Adapter("its command is empty".into()));
    };
    if !word.chars().all(|c| c.is_alphanumeric() || "/._-".contains(c)) {
        return Ok(());
    }
    let mut look_up = shell(r#"case $0 in */*) test -x "$0";; *) command -v -- "$0";; esac"#);
    match look_up.arg(word).stdin(Stdio::null()).output() {
        Ok(found) if found.status.success() => Ok(()),
        Ok(_) => Err(StartError::Adapter(format!("`{word}` is not found, or cannot be executed"))),
        Err(error) => Err(StartError::Adapter(format!("cannot run /bin/sh: {error}"))),
    }
}

impl Adapter {
    pub(crate) fn start(command: &str, events: &SyncSender<Event>) -> io::Result<Self> {
        let mut guard = shell(GUARD);
        guard.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        let (input, lines) = mpsc::channel();
        let (exited, exit) = mpsc::channel();
        let guard = spawn_in_group(&mut guard, 0)?;
        let adapter = Self { guard, input: Some(input), exit, status: None };

        let mut command = shell(command);
        command.stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = spawn_in_group(&mut command, adapter.guard.id())?;
        let (stdin, stdout) = child.stdin.take().zip(child.stdout.take()).expect("both are piped");
        let [for_writer, for_reader, for_waiter] = [(); 3].map(|()| events.clone());
        thread::Builder::new().spawn(move || write_lines(stdin, &lines, &for_writer))?;
        thread::Builder::new().spawn(move || read_lines(stdout, &for_reader))?;
        thread::Builder::new().spawn(move || {
            _ = child.wait().map(|status| exited.send(status));
            // A child of the adapter may keep its output open.
            thread::sleep(TIME_TO_SETTLE);
            _ = for_waiter.send(Event::Closed("has ended"));
        })?;
        Ok(adapter)
    }

    /// It never waits, even if the adapter does not read.
    pub(crate) fn send(&self, lines: &[ToAdapter<'_>]) {
        let mut bytes = Vec::new();
        for line in lines {
            serde_json::to_writer(&mut bytes, line).expect("a line is JSON");
            bytes.push(b'\n');
        }
        if let Some(input) = self.input.as_ref().filter(|_| !bytes.is_empty()) {
            _ = input.send(bytes);
        }
    }

    /// How it has exited, if it has by now or does in a moment.
    pub(crate) fn status(&mut self) -> Option<ExitStatus> {
        self.wait(TIME_TO_SETTLE)
    }

    /// Closes its input, and gives it time to exit.
    pub(crate) fn finish(&mut self) -> Option<ExitStatus> {
        self.input = None;
        self.wait(TIME_TO_EXIT)
    }

    fn wait(&mut self, time: Duration) -> Option<ExitStatus> {
        self.status = self.status.or_else(|| self.exit.recv_timeout(time).ok());
        self.status
    }
}

impl Drop for Adapter {
    fn drop(&mut self) {
        // This closes the guard's input first.
        _ = self.guard.wait();
        self.wait(TIME_TO_SETTLE);
    }
}

fn write_lines(mut stdin: ChildStdin, lines: &Receiver<Vec<u8>>, events: &SyncSender<Event>) {
    if lines.iter().try_for_each(|bytes| stdin.write_all(&bytes)).is_err() {
        // What it wrote before it went, such as a `stop`, counts first.
        thread::sleep(TIME_TO_SETTLE);
        _ = events.send(Event::Closed("has closed its standard input"));
    }
}

fn read_lines(stdout: ChildStdout, events: &SyncSender<Event>) {
    let mut stdout = BufReader::new(stdout);
    let mut line = Vec::new();
    for number in 1u64.. {
        line.clear();
        let read = (&mut stdout).take(LONGEST_LINE as u64 + 1).read_until(b'\n', &mut line);
        let content = line.strip_suffix(b"\n").unwrap_or(&line);
        let event = match read {
            Ok(0) | Err(_) => Event::Closed("has closed its standard output"),
            Ok(_) if content.len() > LONGEST_LINE => {
                Event::Garbage(format!("the adapter's line {number} is longer than 1 MiB"))
            }
            Ok(_) if content.trim_ascii().is_empty() => continue,
            Ok(_) => match FromAdapter::parse(content) {
                Ok(parsed) => Event::Line(parsed),
                Err(cause) => Event::Garbage(format!(
                    "the adapter's line {number} is not of the protocol: {}\nThe line: {}",
                    shortened(cause.as_bytes()),
                    shortened(content)
                )),
            },
        };
        let is_last = !matches!(event, Event::Line(_));
        if events.send(event).is_err() || is_last {
            break;
        }
    }
    // An adapter that is still writing must not die of a closed pipe before it hears of the end.
    _ = io::copy(&mut stdout, &mut io::sink());
}

fn shortened(bytes: &[u8]) -> String {
    const LONGEST_SHOWN: usize = 200;
    let shown = String::from_utf8_lossy(&bytes[..bytes.len().min(LONGEST_SHOWN)]);
    format!("{}{}", shown.trim_end(), if bytes.len() > LONGEST_SHOWN { " ..." } else { "" })
}
