//! The console: standard output, standard error, their colours, and the progress bar.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::project::settings::{Color, ReportFormat, Settings};
use crate::run::Observer;

const PATIENCE: Duration = Duration::from_secs(1);

pub struct Console {
    format: ReportFormat,
    colors_stdout: bool,
    pub colors_stderr: bool,
    /// Whether standard error is one.
    pub is_terminal: bool,
    progress: Option<ProgressBar>,
    /// The thread that shows the bar once a run is slow. Dropping the sender stops it.
    timer: Mutex<Option<(Sender<()>, JoinHandle<()>)>>,
    /// The diff, where it goes into a report instead of being printed.
    diff: Mutex<Vec<u8>>,
    /// The first failure to write to standard output.
    failure: OnceLock<io::Error>,
}

impl Console {
    pub fn new(settings: &Settings) -> Self {
        let colors = |auto: ColorChoice| match settings.color.unwrap_or_default() {
            Color::Auto => auto != ColorChoice::Never,
            chosen => chosen == Color::Always,
        };
        let is_terminal = io::stderr().is_terminal();
        let progress = (is_terminal && !settings.quiet).then(|| {
            let style = ProgressStyle::with_template("{bar:30} {pos}/{len} files, {elapsed}")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            ProgressBar::with_draw_target(Some(0), ProgressDrawTarget::hidden()).with_style(style)
        });
        let timer = progress.clone().and_then(|bar| {
            let (stop, stopped) = mpsc::channel();
            let show = move || {
                if stopped.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    bar.enable_steady_tick(PATIENCE / 10);
                }
            };
            Some((stop, std::thread::Builder::new().spawn(show).ok()?))
        });
        Self {
            format: settings.format.unwrap_or_default(),
            colors_stdout: colors(AutoStream::choice(&io::stdout())),
            colors_stderr: colors(AutoStream::choice(&io::stderr())),
            is_terminal,
            progress,
            timer: Mutex::new(timer),
            diff: Mutex::default(),
            failure: OnceLock::new(),
        }
    }

    pub fn hide_progress(&self) {
        if let Some((stop, thread)) =
            self.timer.lock().unwrap_or_else(PoisonError::into_inner).take()
        {
            drop(stop);
            let _ = thread.join();
        }
        self.progress.iter().for_each(ProgressBar::finish_and_clear);
    }

    pub fn to_stdout(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        if self.failure.get().is_none() {
            let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
            if let Err(error) = write(&mut out).and_then(|()| out.flush()) {
                let _ = self.failure.set(error);
            }
        }
    }

    /// There is nowhere to report that this failed.
    pub fn to_stderr(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        let _ = write(&mut BufWriter::with_capacity(1 << 16, io::stderr().lock()));
    }

    pub fn print(&self, bytes: &[u8]) {
        self.to_stdout(|out| out.write_all(bytes));
    }

    pub fn kept_diff(&self) -> Vec<u8> {
        std::mem::take(&mut self.diff.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// A closed pipe is no failure: the reader has seen all it wanted, and the status stays true.
    pub fn close(self) -> Result<(), String> {
        self.hide_progress();
        match self.failure.into_inner() {
            Some(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(format!("cannot write to standard output: {error}"))
            }
            _ => Ok(()),
        }
    }

    fn print_diff(&self, diff: &[u8]) {
        if !self.colors_stdout {
            return self.print(diff);
        }
        self.to_stdout(|out| {
            diff.split_inclusive(|&byte| byte == b'\n').try_for_each(|line| {
                let style = match line {
                    [b'-', b'-', b'-', b' ', ..] | [b'+', b'+', b'+', b' ', ..] => {
                        Style::new().bold()
                    }
                    [b'@', ..] => AnsiColor::Cyan.on_default(),
                    [b'-', ..] => AnsiColor::Red.on_default(),
                    [b'+', ..] => AnsiColor::Green.on_default(),
                    _ => Style::new(),
                };
                style.write_to(out)?;
                out.write_all(line.strip_suffix(b"\n").unwrap_or(line))?;
                writeln!(out, "{style:#}")
            })
        });
    }
}

impl Observer for Console {
    fn chose(&self, files: usize) {
        self.progress.iter().for_each(|bar| bar.inc_length(files as u64));
    }

    fn finished_one(&self) {
        self.progress.iter().for_each(|bar| bar.inc(1));
    }

    fn diff(&self, diff: &[u8]) {
        match (self.format, &self.progress) {
            _ if diff.is_empty() => {}
            (ReportFormat::Json, _) => {
                self.diff.lock().unwrap_or_else(PoisonError::into_inner).extend(diff)
            }
            (ReportFormat::Sarif, _) => {}
            (_, Some(bar)) => bar.suspend(|| self.print_diff(diff)),
            (_, None) => self.print_diff(diff),
        }
    }
}
